"""Lets a model be written as the papers print it: over x[1], ..., x[n]."""

from collections.abc import Sequence
from typing import Any

import pyomo.environ as pyo


def variables(lower: Sequence[float], upper: Sequence[float]) -> pyo.Var:
    bounds = dict(enumerate(zip(lower, upper, strict=True), start=1))
    x = pyo.Var(list(bounds), bounds=bounds)
    x.construct()
    return x


def minimize(x: pyo.Var, objective: Any, *rows: Any, sense: int = pyo.minimize) -> pyo.Model:
    model = pyo.ConcreteModel()
    model.x = x
    model.f = pyo.Objective(expr=objective, sense=sense)
    model.c = pyo.ConstraintList()
    for row in rows:
        model.c.add(row)
    return model


def maximize(x: pyo.Var, objective: Any, *rows: Any) -> pyo.Model:
    return minimize(x, objective, *rows, sense=pyo.maximize)
