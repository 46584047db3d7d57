"""The simplex method reaches the optimum that HiGHS does, from a cold start and from a warm one."""

import math
import random

import numpy as np
import pytest
from formulas import model
from hypothesis import given, settings
from oracle import seeds
from scipy.optimize import LinearConstraint, milp

from galbb.bounds import exposed
from galbb.bounds.lp_bound import LpBound
from galbb.domain.domain import Domain
from galbb.options import Options
from galbb.runtime.limits import Limits
from galbb.search.box import pack
from galbb.search.tree import Tree
from galbb.solver.parts import branching_rule
from galbb.tape.system import System


def quadratic_program(rng):
    """Small whole coefficients make the LPs degenerate, and some rows repeat others."""
    names = [f"x{j}" for j in range(rng.randint(3, 12))]

    def form(products):
        terms = [*rng.sample(names, 3), *["*".join(rng.choices(names, k=2)) for _ in products]]
        return " + ".join(f"({rng.choice([-3, -2, -1, 1, 2])})*{term}" for term in terms)

    forms = [form(range(rng.choice([0, 2, 6]))) for _ in range(rng.randint(1, 8))]
    rows = [f"{f} {rng.choice(['<= 1', '>= -1', '== 0'])}" for f in rng.choices(forms, k=6)]
    return model("; ".join([f"min {form(range(25))}", *rows]), **dict.fromkeys(names, (-1, 2)))


def searched(problem, nodes):
    limits, domain = Limits(Options()), Domain(System(problem, 1e-6))
    bound = LpBound(domain, limits)
    tree = Tree(domain, [bound], branching_rule("blame", domain, range(problem.n)), limits)
    tree.node_limit = nodes
    tree.search(math.inf, math.inf)
    return tree, bound.lp


def optimum_by_highs(lp, ranges):
    (cost, constant), rows = exposed.lp_cost(lp), exposed.lp_rows(lp)
    matrix = [[dict(terms).get(k, (0, 0))[0] for k in cost] for terms, _ in rows]
    result = milp(
        list(cost.values()),
        constraints=LinearConstraint(matrix, *np.transpose([sides for _, sides in rows])),
        bounds=tuple(np.transpose([ranges[k] for k in cost])),
    )
    return result.fun + constant if result.success else math.inf


@settings(max_examples=60)
@given(seeds)
def test_each_bound_is_the_optimum_of_its_lp(seed):
    rng = random.Random(seed)
    problem = quadratic_program(rng)
    (tree, lp), basis = searched(problem, 1), None
    for _ in range(5):
        box = [sorted(rng.sample([-1, -0.25, 0.5, 1.25, 2], 2)) for _ in range(problem.n)]
        ranges = tree.domain.system.tape.ranges(
            box if rng.random() < 0.3 else [(-1, b) for _, b in box]
        )[0]
        bound, basis = exposed.resolve(lp, ranges, basis)
        assert bound == pytest.approx(optimum_by_highs(lp, ranges), abs=1e-4)


def test_a_warm_start_survives_the_cuts_that_it_ends_on():
    problem = model("min exp(x) + exp(y) + x^4 - 3*x*y; x + y^2 <= 2", x=(-2, 2), y=(-2, 2))
    tree, lp = searched(problem, 1)
    ranges, basis = tree.domain.node_ranges(), tree.open.boxes[0].basis
    assert lp.pool.kept
    assert exposed.resolve(lp, ranges, basis)[0] > exposed.resolve(lp, ranges, None)[0] + 0.01
    _, basis = exposed.resolve(lp, ranges, basis)
    steps = lp.solver.simplex.steps
    exposed.resolve(lp, ranges, basis)
    assert lp.solver.simplex.steps <= steps + 1


def test_an_open_box_holds_only_what_has_changed():
    names = {f"x{j}": (-1, 2) for j in range(200)}
    text = " + ".join(f"x{j}*x{j + 1}*x{j + 2}" for j in range(198))
    tree, _ = searched(model(f"min {text}", **names), 7)
    root = tree.domain.root_box()
    for box in tree.open.boxes:
        assert 0 < sum(a != b for a, b in zip(box.bounds(), root, strict=True)) <= box.count <= 7
        assert len(pack([box], 200)) == 8 * (3 + 3 * 200)
