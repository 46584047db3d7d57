"""The matrices of a network's cliques are semidefinite, and their cuts hold."""

import random

import numpy as np
import pytest
from formulas import model, solve
from hypothesis import given, settings
from lp_checks import after_each_lp, check_rows
from oracle import seeds

from galbb.model.evaluate import evaluate
from galbb.symbolic.cliques import cliques_of, voltage_cliques
from galbb.symbolic.simplify import simplify

RING = [(0, 1), (1, 2), (2, 3), (3, 0)]


def weights(rng):
    return [f"({rng.choice([-1, 1]) * rng.uniform(0.3, 3)})" for _ in "gb"]


def rectangular(rng):
    """Its variables come in any order, so that a bus may show its imaginary part first."""
    lines = [
        "{0}*(e{i}*e{j} + f{i}*f{j}) + {1}*(f{i}*e{j} - e{i}*f{j})".format(*weights(rng), i=i, j=j)
        for i, j in RING
    ]
    names = rng.sample([f"{part}{i}" for part in "ef" for i in range(4)], 8)
    rows = [f"e{i}^2 + f{i}^2 <= 2" for i in range(4)]
    return model(";".join(["min " + " + ".join(lines), *rows]), **dict.fromkeys(names, (-1, 1)))


def polar(rng):
    def angle(i, j):
        return f"a{i} - a{j}".replace("a0", "0")

    lines = [
        "v{i}*v{j}*({0}*cos({a}) + {1}*sin({a})) + v{i}^2".format(
            *weights(rng), i=i, j=j, a=angle(i, j)
        )
        for i, j in RING
    ]
    bounds = {f"v{i}": (0.5, 1) for i in range(4)} | {f"a{i}": (-1, 1) for i in (1, 2, 3)}
    return model("min " + " + ".join(lines), **bounds)


@pytest.mark.parametrize("network", [rectangular, polar])
@settings(max_examples=15)
@given(seed=seeds)
def test_the_cuts_hold(network, seed):
    rng, cuts = random.Random(seed), []
    problem = network(rng)
    ends = list(zip(problem.lower, problem.upper, strict=True))
    points = [[rng.choice([lo, hi, rng.uniform(lo, hi)]) for lo, hi in ends] for _ in range(4)]

    def check(watch, lp, *rest):
        check_rows(watch, lp, *rest)
        cuts.extend(s.cuts for s in lp.separators if s.name == "eigenvector cuts")

    after_each_lp(problem, points, check, node_limit=3)
    assert cuts


@settings(max_examples=20)
@given(seed=seeds)
def test_each_matrix_has_rank_one(seed):
    rng = random.Random(seed)
    problem = simplify(rectangular(rng))
    cliques = list(
        voltage_cliques(problem, problem.dag.reachable([problem.objective, *problem.rows]))
    )
    values = evaluate(problem.dag, [rng.uniform(-1, 1) for _ in range(problem.n)])
    assert [clique.order for clique in cliques] == [3, 3]
    for clique in cliques:
        matrix = np.zeros((3, 3), complex)
        for place, forms in clique.entries.items():
            matrix[place] = complex(*[sum(c * values[k] for k, c in f.items()) for f in forms])
        assert np.linalg.eigvalsh(matrix, "U")[:2] == pytest.approx([0, 0], abs=1e-12)


def test_a_tree_has_no_cliques():
    assert cliques_of({0: {1}, 1: {0, 2, 3}, 2: {1}, 3: {1}}) == []


def test_a_network_in_a_branch_leaves_the_other_branch_open():
    branch = "sqrt(x)^2 + sqrt(x)*v*cos(a - b) + sqrt(x)*w*cos(a - c) + v*w*cos(b - c)"
    line = "v^2 + w^2 + v*w*sin(c - b) + v*w*cos(c - b) + v*(w*sin(b - c))"
    well = "x*x*x - 30*exp(-1000*(x + 0.6)^2) + 5*x^2"
    bounds = {"x": (-1, 3), "v": (1, 2), "w": (1, 2), **dict.fromkeys("abc", (-1, 1))}
    result = solve(model(f"min ({branch} if x >= 0 else 0) + {line} + {well}", **bounds))
    assert result.status == "optimal" and result.objective == pytest.approx(-26.83, abs=0.01)
