"""A fit: two exponential decays through measured concentrations.

The rates enter nonlinearly, so a local solver can stop at a poor pair. The data are made up.
"""

import pyomo.environ as pyo

import galbb

HOURS = [0.25, 0.5, 1, 1.5, 2, 3, 4, 6, 8, 12]
MG_PER_LITRE = [8.21, 6.32, 4.25, 3.19, 2.71, 2.09, 1.78, 1.17, 0.83, 0.36]

m = pyo.ConcreteModel("decay_fit")
m.amount = pyo.Var(["fast", "slow"], bounds=(0, 20))
m.rate = pyo.Var(["fast", "slow"], bounds=(0.01, 10))
m.order = pyo.Constraint(expr=m.rate["fast"] >= m.rate["slow"])


def predicted(hours: float) -> pyo.Expression:
    return sum(m.amount[k] * pyo.exp(-m.rate[k] * hours) for k in m.amount)


m.error = pyo.Objective(
    expr=sum((predicted(t) - seen) ** 2 for t, seen in zip(HOURS, MG_PER_LITRE, strict=True))
)

if __name__ == "__main__":
    galbb.solve(m, verbose=True)
