"""Structure that the root must exploit, or the search would be long."""

import numpy as np
import pytest
from formulas import FREE, model, solve

from galbb.contractors.fbbt import propagate
from galbb.domain.domain import Domain
from galbb.model.evaluate import evaluate
from galbb.options import Options
from galbb.presolve.implied.products import product_rows
from galbb.presolve.presolved import presolve
from galbb.report.progress import progress_line
from galbb.run import run
from galbb.runtime.limits import Limits, Pulse
from galbb.tape.system import System
from scripts.scaling import chain


@pytest.mark.parametrize("relation", ["<=", "=="])
def test_a_quadratic_on_a_sphere_has_a_convex_lagrangian(relation):
    n = 10
    matrix = np.triu(np.random.default_rng(0).integers(-9, 10, (n, n)))
    quadratic = " + ".join(f"{matrix[i, j]}*x{i}*x{j}" for i in range(n) for j in range(i, n))
    norm = " + ".join(f"x{j}^2" for j in range(n))
    problem = model(f"min {quadratic}; {norm} {relation} 1", **{f"x{j}": FREE for j in range(n)})
    result = solve(problem, node_limit=3)
    least = np.linalg.eigvalsh((matrix + matrix.T) / 2)[0]
    assert result.status == "optimal"
    assert result.bound <= least == pytest.approx(result.objective, rel=1e-5)


def test_a_shifted_factor_shares_its_product():
    problem = presolve(model("min (p - 2)*y; p*y >= 3", p=(0, 5), y=(0, 4))).problem
    nodes = problem.dag.reachable([problem.objective, *problem.rows])
    ((row, lo, hi),) = product_rows(problem, nodes, lambda k: (0, 20))
    assert {problem.objective, problem.rows[0]} < set(problem.dag.args[row])
    assert lo == hi == evaluate(problem.dag, [1.5, 2.5])[row] == 0


def test_a_multiple_of_a_difference_joins_its_square():
    wood = (
        "min 100*(b - a^2)^2 + (1 - a)^2 + 90*(d - c^2)^2 + (1 - c)^2"
        " + 10.1*((b - 1)^2 + (d - 1)^2) + 19.8*(b - 1)*(d - 1)"
    )
    result = solve(model(wood, a=FREE, b=FREE, c=FREE, d=FREE), node_limit=10)
    assert result.status == "optimal"
    assert result.bound <= 0 == pytest.approx(result.objective, abs=1e-6)


def test_a_wide_term_does_not_swallow_the_side_of_its_row():
    problem = model("min x; 0.5*x + y >= 3", x=(0, 1e40), y=(0, 1))
    domain = Domain(System(problem, 1e-6))
    assert propagate(domain, 5)
    assert 4 - 1e-8 < domain.node_ranges()[0][0] <= 4


def test_an_unbounded_lp_still_bounds_the_variables():
    octahedron = "; ".join(f"{a}x {b} y {c} z <= 3" for a in ("", "-") for b in "+-" for c in "+-")
    result = solve(model(f"max x*y*z + x/100; {octahedron}", x=FREE, y=FREE, z=FREE), node_limit=1)
    assert 1.01 <= result.bound < 30


def test_the_lp_gives_a_factor_its_sign():
    text = "min w + x/100; w*(y - 0.99*x) == 1; y - z >= 0; z - x >= 0"
    result = solve(model(text, w=FREE, x=(1, 100), y=(0, 1e5), z=(0, 1e5)), node_limit=1)
    assert 0 < result.bound <= 0.01 + 1 / (1e5 - 0.99)


def test_progress_names_the_steps_of_the_root(monkeypatch):
    monkeypatch.setattr("galbb.runtime.limits.PULSE_SECONDS", 0.0)
    options, moments = Options(node_limit=30), []
    limits, problem = Limits(options), chain(200)
    problem.dag.poll = limits.check
    run(problem, options, limits, Pulse(limits, moments.append))
    steps = list(dict.fromkeys(moment.step for moment in moments))
    assert steps[0] == "presolve" and steps.index("first point") < steps.index("lifted LP")
    assert moments[-1].step == "" and "(first point)" in "".join(map(progress_line, moments))
