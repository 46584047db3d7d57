"""A design with a binary choice: does a heat exchanger pay, or should steam heat the whole feed?

A hot stream at 150 C can preheat a feed that has to go from 30 to 140 C. The exchanger has a fixed
cost, and its area has economies of scale, which makes the model nonconvex.
"""

import pyomo.environ as pyo

import galbb

HOT_FLOW, FEED_FLOW = 10, 15  # kW/K
TRANSFER = 0.5  # kW/(m2 K)
MOST_DUTY = 1100  # kW

m = pyo.ConcreteModel("heat_recovery")
m.built = pyo.Var(domain=pyo.Binary)
m.duty = pyo.Var(bounds=(0, MOST_DUTY))
m.area = pyo.Var(bounds=(0, 500))  # m2
m.steam = pyo.Var(bounds=(0, 2000))  # kW

hot_end, cold_end = 120 - m.duty / FEED_FLOW, 120 - m.duty / HOT_FLOW
mean_difference = (hot_end * cold_end * (hot_end + cold_end) / 2) ** (1 / 3)  # Chen's approximation

m.switch = pyo.Constraint(expr=m.duty <= MOST_DUTY * m.built)
m.sizing = pyo.Constraint(expr=m.duty == TRANSFER * m.area * mean_difference)
m.balance = pyo.Constraint(expr=m.duty + m.steam == FEED_FLOW * (140 - 30))
m.yearly_cost = pyo.Objective(expr=8000 * m.built + 2500 * m.area**0.6 + 40 * m.steam)

if __name__ == "__main__":
    galbb.solve(m, verbose=True)
