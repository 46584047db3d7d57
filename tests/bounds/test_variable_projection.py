"""The bound of a least-squares fit, against the best linear parameters in mpmath."""

import math
import random

import pytest
from formulas import FREE, model, parse, solve
from hypothesis import given, settings
from oracle import mp, seeds
from random_functions import exact_values
from techniques_alone import keep_only

from galbb.model.dag import Dag
from galbb.options import Options
from galbb.presolve.presolved import presolve
from galbb.symbolic.fit import find_fit
from galbb.symbolic.simplify import simplify
from scripts.watch import watched_run

# The columns of each family, in the abscissa T and the nonlinear parameters p and q.
FAMILIES = [
    ["exp(p*T)"],
    ["1 - exp(-p*T)"],
    ["T/(p + T)"],
    ["1/(1 + exp(p*(q - T)))"],
    ["1/(1 + exp(-p - q*T))"],
    ["exp(-(p - T)^2/q^2)/q"],
    ["exp(p/T/3 + q*T)"],
    ["1", "exp(p*T)"],
    ["1", "sin(p*T)", "cos(p*T)"],
    ["exp(p*T)", "exp(q*T)"],
    ["1/(1 + p*T + q*T^2)", "T/(1 + p*T + q*T^2)"],
    ["1", "T", "T*T", "1/(p + T)"],
    ["1", "T", "3*exp(-p*T)"],
    ["1", "T", "(2*p + T)^-2"],
]


def random_range(rng):
    """A range, and a point in it."""
    v = rng.choice([-1, 1]) * 10 ** rng.uniform(*rng.choice([(-1, 0.5), (-1, 0.5), (-9, 9)]))
    reach = abs(v) * 10 ** rng.uniform(-3, 0.5)
    lo = rng.choice([v, v - reach, v - reach, min(v, 0.0), -math.inf])
    hi = rng.choice([v + reach, v + reach, max(v, 0.0), math.inf])
    return (lo, hi), v


def random_fit(rng):
    """The objective's text, the columns' texts by row, and the data."""
    family = rng.choice(FAMILIES)
    times = sorted(rng.sample([k / rng.choice([4, 7]) for k in range(1, 25)], 7))
    rows = [[text.replace("T", repr(t)) for text in family] for t in times]
    data = [round(rng.gauss(math.tanh(t - 2) + 2, 10 ** rng.uniform(-2, 0)), 3) for t in times]
    terms = [" + ".join(f"{a}*({c})" for a, c in zip("abcd", row, strict=False)) for row in rows]
    text = " + ".join(f"({term} - {y})^2" for term, y in zip(terms, data, strict=True))
    return text, rows, data


def best_fit(rows, data, p, q):
    """The linear parameters and the sum of squares; None where mpmath cannot tell."""
    dag = Dag(2)
    nodes = [[parse(dag, text, ["p", "q"]) for text in row] for row in rows]
    values = exact_values(dag, [k for row in nodes for k in row], [p, q])
    columns = [[values[k] for k in column] for column in zip(*nodes, strict=True)]
    if any(v is None for column in columns for v in column):
        return None
    sizes = [max(map(abs, column)) or 1 for column in columns]
    matrix = mp.matrix([[v / s for v in c] for c, s in zip(columns, sizes, strict=True)]).T
    with mp.workprec(900):
        if mp.det(matrix.T * matrix) < 1e-120:
            return None
        a = mp.lu_solve(matrix.T * matrix, matrix.T * mp.matrix(data))
        value = mp.norm(matrix * a - mp.matrix(data)) ** 2
    return [v / s for v, s in zip(a, sizes, strict=True)], value


def search(problem, points, cutoff, nodes):
    def prepare(session, tree):
        keep_only(tree, ["variable projection"])

    return watched_run(problem, Options(node_limit=nodes), points, cutoff, prepare).session.tree


@settings(max_examples=250)
@given(seed=seeds)
def test_the_bound_is_below_the_best_fit_at_any_point_of_the_box(seed):
    rng = random.Random(seed)
    text, rows, data = random_fit(rng)
    (p_range, p), (q_range, q) = random_range(rng), random_range(rng)
    if best := best_fit(rows, data, p, q):
        value, free = float(best[1]), dict.fromkeys("abcd", FREE)
        problem = model(f"min {text}", p=p_range, q=q_range, **free)
        cutoff = rng.choice([value * (1 + 1e-9), 2 * value, math.inf])
        assert search(problem, [], cutoff, rng.choice([1, 30])).bound() <= value * (1 + 1e-12)


@settings(max_examples=250)
@given(seed=seeds)
def test_no_point_is_lost_with_bounds_and_rows_on_the_linear_parameters(seed):
    rng = random.Random(seed)
    text, rows, data = random_fit(rng)
    (p_range, p), (q_range, q) = random_range(rng), random_range(rng)
    best = best_fit(rows, data, p, q)
    if not best or not all(1e-30 < abs(v) < 1e30 for v in best[0]):
        return
    a = [float(v) * rng.choice([1, 1, 1.01, 0.5]) for v in best[0]]
    a += [0.0] * (4 - len(a))
    bounds = {
        name: (v - rng.choice([0, abs(v), math.inf]), v + rng.choice([0, abs(v) / 9, math.inf]))
        for name, v in zip("abcd", a, strict=True)
    }
    side = a[0] * p + a[1]
    row = rng.choice(["", f"; a*p + b <= {side + 1e-9 * (abs(side) + abs(a[1]))}"])
    problem, x = model(f"min {text}{row}", p=p_range, q=q_range, **bounds), [p, q, *a]
    value = float(exact_values(problem.dag, [problem.objective], x)[problem.objective])
    cutoff = value * rng.choice([1 + 1e-9, 2])
    assert search(problem, [x], cutoff, rng.choice([1, 30])).bound() <= value * (1 + 1e-12)


def fit_of(formula, times, data):
    terms = [f"({formula.replace('T', repr(t))} - {y})^2" for t, y in zip(times, data, strict=True)]
    return "min " + " + ".join(terms)


TIMES = [0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 7.0]


@pytest.mark.parametrize(
    ("formula", "data", "p"),
    [
        ("a*exp(p*T)", [1.1, 1.4, 1.5, 1.9, 2.4, 3.4, 4.4, 8.2], FREE),
        ("a*(1 - exp(-p*T))", [2.1, 4.0, 5.2, 6.4, 7.7, 8.7, 9.1, 9.8], FREE),
        ("a + b*exp(p*T)", [8.9, 7.0, 5.8, 4.6, 3.3, 2.3, 1.9, 1.3], FREE),
        ("a/(1 + exp(-q - p*T))", [0.9, 1.1, 2.0, 2.6, 5.1, 7.2, 8.9, 9.8], (0, 9)),
        ("a + b*T + c*T*T + d/(p + T)", [9.1, 6.3, 5.6, 5.2, 5.8, 6.6, 7.9, 10.1], (0, math.inf)),
    ],
)
def test_a_fit_with_free_parameters_is_proven(formula, data, p):
    names = {name: FREE for name in "abcdq" if name in formula}
    result = solve(model(fit_of(formula, TIMES, data), p=p, **names), node_limit=2000)
    assert result.status == "optimal" and result.bound > 0


def test_dependent_columns_of_a_linear_fit_are_merged():
    problem = model(
        fit_of("a*T + b*2*T + c*(T + 1) + d", TIMES, range(8)), **dict.fromkeys("abcd", FREE)
    )
    fit = find_fit(simplify(problem))
    assert (fit.linear, fit.is_merged) == ([0, 2], True)
    assert solve(problem, node_limit=1).status == "optimal"


@pytest.mark.parametrize("text", ["(a - 1)^2 - (a*p)^2 + p^2", "(a - 1)^2 + (a - 2)^2 + a*p"])
def test_other_objectives_are_no_fit(text):
    assert find_fit(simplify(model(f"min {text}", a=FREE, p=FREE))) is None


def test_a_long_recursion_keeps_its_variables():
    steps = range(1, 80)
    rows = [f"y{i} - a*y{i - 1}*y{i - 1} == 0" for i in steps]
    squares = " + ".join(f"(c*y{i} - {i % 3})^2" for i in steps)
    states = {f"y{i}": (0, 1) for i in range(80)}
    problem = model(";".join([f"min {squares}", *rows]), a=(0, 2), c=(-5, 5), **states)
    assert presolve(problem).problem.n > 70
