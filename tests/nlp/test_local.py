"""The local solver, on small models with known answers and on large ones."""

import csv
import math
from pathlib import Path

import pytest

from galbb.ampl.reader import read_nl
from galbb.model.dag import Dag, Op
from galbb.model.evaluate import evaluate
from galbb.nlp.solver import LocalSolver
from galbb.nlp.starts import Starts
from galbb.options import Options
from galbb.runtime.limits import Limits
from galbb.tape.tape import Tape

INF = math.inf
FREE = (-INF, INF)
MODELS = Path(__file__).parents[2] / "models"


def solver_for(dag, objective, rows=(), limits=None):
    """`rows` holds (lower, node, upper)."""
    tape = Tape(dag, [objective, *[node for _, node, _ in rows]])
    return LocalSolver(
        tape,
        tape.position[objective],
        [tape.position[node] for _, node, _ in rows],
        [(lo, hi) for lo, _, hi in rows],
        1e-6,
        limits or Limits(Options()),
    )


def total(dag, nodes):
    return dag.sum(nodes, [1.0] * len(nodes))


def square(dag, node, centre=0.0):
    return dag.node(Op.POWER, (dag.sum([node], [1.0], -centre),), 2.0)


def hs071(limits=None):
    dag = Dag(4)
    objective = total(dag, [dag.mul(dag.mul(0, 3), total(dag, [0, 1, 2])), 2])
    product = dag.mul(dag.mul(0, 1), dag.mul(2, 3))
    norm = total(dag, [square(dag, j) for j in range(4)])
    return solver_for(dag, objective, [(25.0, product, INF), (40.0, norm, 40.0)], limits)


def test_finds_the_kkt_point_exactly():
    solver = hs071()
    feasible, x, y = solver.run([1.0, 5.0, 5.0, 1.0], [(1.0, 5.0)] * 4)
    assert feasible and solver.converged and solver.violation < 1e-10
    assert solver.objective_value == pytest.approx(17.0140173)
    assert x[0] == 1.0
    assert y[0] < 0
    slopes = [x[0] * x[3], x[0] * x[3] + 1, x[0] * sum(x[:3])]
    for slope, v in zip(slopes, x[1:], strict=True):
        assert slope + y[0] * math.prod(x) / v + 2 * y[1] * v == pytest.approx(0, abs=1e-9)


def test_repeats_itself_and_counts_its_work():
    solver = hs071()
    first = solver.run([9.0, -2.0, 3.0, math.nan], [(1.0, 5.0)] * 4)
    work = solver.work
    assert solver.run([9.0, -2.0, 3.0, math.nan], [(1.0, 5.0)] * 4) == first
    assert solver.work == pytest.approx(2 * work) and work > 0


def test_returns_the_start_once_a_limit_is_reached():
    limits = Limits(Options())
    limits.stop("interrupt")
    feasible, x, _ = hs071(limits).run([0.0, 2.0, 2.0, 2.0], [(1.0, 5.0)] * 4)
    assert not feasible and x == [1.0, 2.0, 2.0, 2.0]


def test_rows_may_be_variables_constants_or_only_defined():
    dag = Dag(3)
    guard = dag.node(Op.LOG, (dag.sum([1], [1.0], -1.0),))
    rows = [(2.0, 0, INF), (0.0, dag.const(1.0), 1.0), (-INF, guard, INF), (-INF, 1, 3.0)]
    solver = solver_for(dag, dag.sum([0, 1, 2], [3.0, -5.0, 1.0]), rows)
    feasible, x, y = solver.run([0.0, 0.0, 0.0], [FREE, FREE, (7.0, 7.0)])
    assert feasible and x == pytest.approx([2, 3, 7], abs=1e-9)
    assert y == pytest.approx([-3, 0, 0, 5], abs=1e-8)


def test_a_model_without_variables():
    dag = Dag(0)
    solver = solver_for(dag, dag.const(2.0), [(0.0, dag.const(1.0), 0.5)])
    assert solver.run([], []) == (False, [], [0.0])
    assert (solver.objective_value, solver.violation) == (2.0, 0.5)


def test_redundant_equalities():
    dag = Dag(2)
    norm = total(dag, [square(dag, 0), square(dag, 1)])
    rows = [(4.0, norm, 4.0), (12.0, dag.sum([norm], [3.0]), 12.0), (16.0, square(dag, norm), 16.0)]
    feasible, x, _ = solver_for(dag, dag.sum([0, 1], [3.0, 4.0]), rows).run([1.0, -3.0], [FREE] * 2)
    assert feasible and x == pytest.approx([-1.2, -1.6])


def test_complementarity():
    dag = Dag(2)
    objective = total(dag, [square(dag, 0, 2.0), square(dag, 1, 1.0)])
    solver = solver_for(dag, objective, [(0.0, dag.mul(0, 1), 0.0)])
    feasible, x, _ = solver.run([3.0, 0.5], [(0.0, INF)] * 2)
    assert feasible and x == pytest.approx([2, 0], abs=1e-8)


def test_leaves_an_undefined_start():
    dag = Dag(2)
    log = dag.node(Op.LOG, (dag.sum([0, 1], [1.0, -1.0], -50.0),))
    objective = total(dag, [square(dag, log), square(dag, dag.node(Op.DIV, (0, 1)), 52.0)])
    solver = solver_for(dag, objective)
    feasible, x, _ = solver.run([0.0, 0.0], [FREE, (0.0, INF)])
    assert feasible and x == pytest.approx([52, 1])


def test_a_minimum_on_kinks():
    dag = Dag(2)
    distance = dag.node(Op.ABS, (dag.sum([square(dag, 0)], [1.0], -3.0),))
    worst = dag.node(Op.MAX, (1, dag.sum([1], [-2.0], 3.0)))
    feasible, x, _ = solver_for(dag, total(dag, [distance, worst])).run([1.0, 5.0], [FREE] * 2)
    assert feasible and x == pytest.approx([math.sqrt(3), 1], abs=1e-7)


def test_a_minimum_where_the_slope_is_infinite():
    dag = Dag(1)
    solver = solver_for(dag, dag.node(Op.POWER, (0,), 0.3))
    assert solver.run([0.5], [(0.0, 1.0)])[:2] == (True, [0.0])


def test_returns_a_feasible_point_far_along_an_unbounded_curve():
    dag = Dag(2)
    solver = solver_for(dag, dag.sum([0], [-1.0]), [(1.0, dag.mul(0, 1), INF)])
    assert solver.run([1.0, 1.0], [FREE] * 2)[0]
    assert solver.objective_value < -1e20


def test_an_infeasible_model_gives_its_least_violation():
    dag = Dag(2)
    solver = solver_for(dag, 0, [(-INF, total(dag, [square(dag, 0), square(dag, 1)]), -1.0)])
    assert not solver.run([3.0, 4.0], [(1.0, 5.0)] * 2)[0]
    assert solver.violation == pytest.approx(3) and not solver.converged


def test_restore_projects_and_ignores_the_objective():
    dag = Dag(2)
    solver = solver_for(dag, 0, [(1.0, total(dag, [square(dag, 0), square(dag, 1)]), 1.0)])
    feasible, x, _ = solver.run([0.63, 0.84], [FREE] * 2, feasibility_only=True)
    assert feasible and x == pytest.approx([0.6, 0.8]) and solver.violation < 1e-10


def chain(n):
    """Nearest to a target, on a chain of nonlinear equalities and one row over all variables."""
    dag = Dag(n)
    links = [dag.sum([square(dag, j), j + 1], [1.0, 1.0]) for j in range(0, n - 1, 2)]
    steps = [square(dag, dag.sum([j, j + 1], [1.0, -1.0])) for j in range(n - 1)]
    rows = [(2.0, link, 2.0) for link in links] + [(-INF, total(dag, range(n)), 1.1 * n)]
    return solver_for(dag, total(dag, steps), rows)


def test_work_grows_linearly_on_a_sparse_model():
    small, large = chain(500), chain(5000)
    for solver, n in ((small, 500), (large, 5000)):
        feasible, x, _ = solver.run([0.5] * n, [(0.0, 10.0)] * n)
        assert feasible and x == pytest.approx([1.0] * n, abs=1e-6)
    assert large.work < 20 * small.work


def test_a_model_too_dense_for_a_hessian_is_still_projected():
    n = 3000
    dag = Dag(n)
    solver = solver_for(dag, 0, [(4.0, square(dag, total(dag, range(n))), 4.0)])
    feasible, x, _ = solver.run([1e-3] * n, [FREE] * n)
    assert feasible and sum(x) == pytest.approx(2) and not solver.converged


with (MODELS / "reference.csv").open(encoding="utf-8") as file:
    REFERENCES = [row for row in csv.DictReader(file) if row["objective"]]


@pytest.mark.parametrize("row", REFERENCES, ids=lambda row: row["name"])
def test_multistart_reaches_the_reference(row):
    problem = read_nl(MODELS / "nl" / f"{row['name']}.nl").problem
    sign = -1.0 if problem.maximize else 1.0
    rows = list(zip(problem.row_lower, problem.rows, problem.row_upper, strict=True))
    solver = solver_for(problem.dag, problem.dag.sum([problem.objective], [sign]), rows)
    box, starts = list(zip(problem.lower, problem.upper, strict=True)), Starts(problem.n)
    goal = sign * float(row["objective"]) + float(row["tolerance"])
    for _ in range(100):
        feasible, x, _ = solver.run(starts.next(box), box)
        if feasible and solver.objective_value <= goal:
            break
    values = evaluate(problem.dag, x)
    assert sign * values[problem.objective] <= goal
    assert all(lo <= v <= hi for v, (lo, hi) in zip(x, box, strict=True))
    assert all(lo - 1e-6 <= values[node] <= hi + 1e-6 for lo, node, hi in rows)


def test_does_not_trade_violation_for_objective():
    dag = Dag(1)
    solver = solver_for(dag, 0, [(0.0, square(dag, 0), 0.0)])
    feasible, x, _ = solver.run([-1.0], [(-10.0, 10.0)])
    assert feasible and abs(x[0]) < 1e-5


def test_leaves_a_start_on_a_saddle():
    dag = Dag(2)
    wells = total(dag, [square(dag, square(dag, 0), 1.0), square(dag, 1)])
    feasible, x, _ = solver_for(dag, wells).run([0.0, 0.0], [FREE] * 2)
    assert feasible and [abs(v) for v in x] == pytest.approx([1, 0], abs=1e-8)
