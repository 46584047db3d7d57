"""An equilibrium: the mixture of nitrogen, hydrogen and ammonia with the least Gibbs energy.

1 mol of N2 and 3 mol of H2 react as ideal gases at 700 K and 200 bar.
"""

import pyomo.environ as pyo

import galbb

PRESSURE = 200  # bar
# The Gibbs energy of formation over RT, and the atoms of each element.
FORMATION = {"N2": 0.0, "H2": 0.0, "NH3": 4.67}
ATOMS = {"N": {"N2": 2, "NH3": 1}, "H": {"H2": 2, "NH3": 3}}
FEED = {"N": 2, "H": 6}

m = pyo.ConcreteModel("ammonia")
m.moles = pyo.Var(list(FORMATION), bounds=(0, 4))
total = sum(m.moles.values())


@m.Constraint(list(ATOMS))
def balance(m: pyo.Model, element: str) -> object:
    return sum(count * m.moles[gas] for gas, count in ATOMS[element].items()) == FEED[element]


m.gibbs = pyo.Objective(
    expr=sum(n * (FORMATION[gas] + pyo.log(PRESSURE * n / total)) for gas, n in m.moles.items())
)

if __name__ == "__main__":
    galbb.solve(m, verbose=True)
