"""Ways to run galbb as its users do, and models to run it on."""

import itertools
import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pyomo.environ as pyo

ROOT = Path(__file__).resolve().parent.parent
TRAPS = ROOT / "tests" / "traps"
MODELS = ROOT / "models" / "nl"
GALBB = [sys.executable, "-m", "galbb"]


class Finished(NamedTuple):
    status: int
    out: str
    err: str


def call(capsys, *arguments):
    """Run a command line in this process, which is much quicker than starting one."""
    from galbb.cli import main

    return Finished(main([str(a) for a in arguments]), *capsys.readouterr())


def start(*arguments, **streams):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams}
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    return subprocess.Popen([*GALBB, *map(str, arguments)], text=True, env=environment, **streams)


def hyperbola(sense=pyo.minimize):
    """x + y with x y >= 4: the optimum is 2 sqrt(4) and the dual 1/2, negated when maximizing."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(0.1, 10))
    model.y = pyo.Var(bounds=(0.1, 10))
    model.product = pyo.Constraint(expr=model.x * model.y >= 4)
    model.cost = pyo.Objective(expr=int(sense) * (model.x + model.y), sense=sense)
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return model


def endless(count=14):
    """Points that repel each other in a square: feasible at once, and far too hard to prove."""
    model = pyo.ConcreteModel()
    model.p = pyo.Var(range(count), range(2), bounds=(0, 1), initialize=0.5)
    energy = sum(
        1 / (0.01 + sum((model.p[i, k] - model.p[j, k]) ** 2 for k in range(2)))
        for i, j in itertools.combinations(range(count), 2)
    )
    model.energy = pyo.Objective(expr=energy)
    return model


def written(model, path):
    model.write(str(path), format="nl", io_options={"symbolic_solver_labels": True})
    return path
