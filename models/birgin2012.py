"""Problems A-C and the circle packings of Birgin, Martínez and Prudente (2012)."""

from functools import partial
from itertools import combinations

import pyomo.environ as pyo

from models.notation import minimize, variables


def simple_a() -> pyo.Model:
    """Infeasible."""
    x = variables([-10], [10])
    return minimize(x, x[1], x[1] ** 2 + 1 <= 0)


def simple_b() -> pyo.Model:
    """Feasible, with no Lagrange multiplier at the solution."""
    x = variables([-10], [10])
    return minimize(x, x[1], x[1] ** 2 == 0)


def simple_c() -> pyo.Model:
    """Feasible and regular."""
    x = variables([-10], [10])
    return minimize(x, x[1], x[1] ** 2 <= 1)


def packing(a: float, b: float, count: int) -> pyo.Model:
    """Spread unit circles as far apart as an ellipse with semi-axes a >= b allows.

    A centre lies on the inward normal from the point (u, v) of the ellipse: there at s = 1, and
    on the major axis at s = 0.
    """
    model = pyo.ConcreteModel()
    circles = range(1, count + 1)
    pairs = list(combinations(circles, 2))
    model.u = u = pyo.Var(circles, bounds=(-a, a))
    model.v = v = pyo.Var(circles, bounds=(-b, b))
    model.s = s = pyo.Var(circles, bounds=(0, 1))

    ratio = b**2 / a**2
    x = {i: (1 + (s[i] - 1) * ratio) * u[i] for i in circles}
    y = {i: s[i] * v[i] for i in circles}
    squared_distance = {(i, j): (x[i] - x[j]) ** 2 + (y[i] - y[j]) ** 2 for i, j in pairs}

    model.spread = pyo.Objective(expr=sum(squared_distance.values()), sense=pyo.maximize)
    model.on_ellipse = pyo.Constraint(
        circles, rule=lambda _, i: (u[i] / a) ** 2 + (v[i] / b) ** 2 == 1
    )
    model.inside = pyo.Constraint(
        circles, rule=lambda _, i: (s[i] - 1) ** 2 * (ratio**2 * u[i] ** 2 + v[i] ** 2) >= 1
    )
    model.apart = pyo.Constraint(pairs, rule=lambda _, i, j: squared_distance[i, j] >= 4)
    return model


MODELS = {"simple_a": simple_a, "simple_b": simple_b, "simple_c": simple_c} | {
    f"pack_{a}x{b}_{count}": partial(packing, a, b, count)
    for a, b in [(2, 1), (2, 2), (3, 2), (4, 2)]
    for count in (2, 3, 4, 5)
}
