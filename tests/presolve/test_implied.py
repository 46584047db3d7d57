"""Each kind of implied row holds at feasible points, in mpmath."""

import math
import random

import pytest
from formulas import FREE, model
from hypothesis import given, settings
from oracle import seeds
from random_functions import exact_values

from galbb.presolve.implied import FINDERS, find_rows
from galbb.presolve.implied.parallel import sign_rows
from galbb.presolve.implied.row import MAX_TERMS
from galbb.symbolic.curvature import MAX_INNER_TERMS
from galbb.symbolic.simplify import required, simplify
from galbb.tape.tape import Tape

POSITIVE, AROUND = (0.125, 4), (-4, 4)
# By finder: the bounds of x, y and z, and models in which it finds rows. Each # becomes a number,
# each P a positive one, each ? a relation whose side is planted, and each @ one whose side is 0.
FAMILIES = {
    "parallel sums": (
        AROUND,
        ["sin(# * (x + 2*y) + #); # * (x + 2*y) + # ?", "exp(#*(x*y - z) + #); x*y - z ?"],
    ),
    "logarithm rows": (
        POSITIVE,
        [
            "#*x^#*y^#*z^# + #*x*y/z; #*x^P*exp(#*y) + #/(x*z^P) ?",
            "P*x^#*y^#*(P*x + P*z) + z; P*(P*y + P*z)/(x^2*y) ?",
        ],
    ),
    "RLT rows": (
        AROUND,
        [
            "#*x*x + #*x*y + #*x*z + #*y*z; #*x + #*y + #*z + # ==",
            "(#*x + #*y + #)*(#*z + #*x + #) + x*y + y*z + x*z + (x + #*y + #)^2",
            "#*x*sin(z) + #*y*sin(z); #*x + #*y ==",
            "#*x*z + #*y*z; #*x + #*y + # <=",
        ],
    ),
    "cleared rows": (POSITIVE, ["x; #*x/y + #*z/y + #*z + # ?", "x; #*x/(y*z) + #/y + # ?"]),
    "reciprocal rows": (POSITIVE, ["x; #*x*y + #*y*z + #*x*z @", "z; #*x*y + #*x + #*y @"]),
    "mean rows": (
        POSITIVE,
        ["z - (P*x^-0.3 + P*y^-0.427777777777778*z^-0.794444444444445)^-0.818181818181818"],
    ),
    "inverse rows": (
        POSITIVE,
        ["z; P*x^2 - P*y^2 @", "z; P*x^1.5 - P*(y + z)^1.5 @", "z; exp(x) - exp(y*z) @"],
    ),
    "minorant": (
        FREE,
        [
            "P*x^4 + P*y^4 + P*z^6 + #*x*y + #*x*y*z + #*x^2*y + #*z + sin(x) + #",
            "P*x^6 + P*y^6 + #*x^3*y^2 + P*x^2*y^2 + #*x^3",
        ],
    ),
    "Horner rows": (
        FREE,
        ["#*x^4 + #*x^2*y + #*x*sin(z) + #*y + #", "z; #*x^3 + #*x*y/(1 + z^2) + #*y^2 ?"],
    ),
    "parabola rows": (FREE, ["#*x^2*y^2 + #*x*y + #*z + #", "z; #*x^2*z^4 + #*x*z^2 + #*y*z ?"]),
    "sums of squares": (
        FREE,
        ["9*x^2 + #*x*y + 8*y^2 + #*y*z + 7*z^2 + #*x", "z; # - 5*x^2 + #*x*y - 4*y^2 + z^3 ?"],
    ),
    "phasor rows": (
        AROUND,
        [
            "x^2 + y^2 + x*y*(#*cos(z) + #*sin(z)) + #*x*y*sin(-z) + #*x*y*cos(-z)",
            "(x*y*sin(1 - z))^2 + #*x*y*cos(z - 1) + (x^2 - x*y*cos(1 - z))^2 + y^2",
        ],
    ),
    "entropy rows": (
        AROUND,
        ["exp(x)*(# + x - log(exp(x) + 2*exp(y))) + 2*exp(y)*(# + y - log(exp(x) + 2*exp(y))) + z"],
    ),
    "quotient rows": (
        POSITIVE,
        ["(#*x + #*z)/sqrt(9*x^2 + #*x*y + 8*y^2 + P)", "z*(x + #)/sqrt(P*y^2 + P*x^2)"],
    ),
    "pole rows": ((0, 4), ["#*log(x) + (y - #)^2/x^2", "#*log(x) + (y + z)/x"]),
    "divided differences": (
        POSITIVE,
        [
            "#*(x - y)/log(x/y) + z",
            "log((x + z)/(y + 1))/(x + z - y - 1)",
            "z*(exp(-2*x) - exp(-2*y))/(x - y)",
            "(exp(-z*x) - exp(-z*y))/(y - x)",
            "(3*x^1.5 - 3*y^1.5)/(y - x) + (z^-2 - y^-2)/(z - y) + (x^0.5 - z^0.5)^2/(x - z)^2",
            "(exp(x - 1) - 1)/(x - 1) + log(y)/(1 - y) + (z^3 - 1)/(z - 1)",
        ],
    ),
}


def filled(rng, template):
    """Short binary numbers, so that the planted sides of polynomial rows are exact."""
    for mark in "#P":
        while mark in template:
            number = rng.randint(1, 12) / 4 * (1 if mark == "P" else rng.choice([-1, 1]))
            template = template.replace(mark, f"({number})", 1)
    return template


def planted_model(rng, template, bounds, x):
    """Some rows pass through x, up to the rounding of their sides."""
    objective, *rows = filled(rng, template).split(";")
    rows = [
        row.replace("?", rng.choice(["<=", ">=", "=="])).replace("@", "==") + " 0" for row in rows
    ]
    problem = model(";".join([f"min {objective}", *rows]), x=bounds, y=bounds, z=bounds)
    values = exact_values(problem.dag, problem.rows, x)
    for i, k in enumerate(problem.rows):
        if "@" in template:
            sides = (0.0, math.inf) if values[k] > 0 else (-math.inf, 0.0)
            problem.row_lower[i], problem.row_upper[i] = sides
        else:
            problem.row_lower[i] += float(values[k])
            problem.row_upper[i] += float(values[k])
    return simplify(problem)


def is_feasible(problem, values):
    rows = zip(problem.rows, problem.row_lower, problem.row_upper, strict=True)
    return all(lo <= values[k] <= hi for k, lo, hi in rows)


def check(finder, template, seed):
    """Returns the number of rows."""
    rng, bounds = random.Random(seed), FAMILIES[finder][0]
    least = 1 if bounds[0] >= 0 else -32
    planted, *others = [[rng.randint(least, 32) / 8 for _ in "xyz"] for _ in range(5)]
    problem = planted_model(rng, template, bounds, planted)
    roots = [problem.objective, *problem.rows]
    tape = Tape(problem.dag, roots)
    ranges = dict(zip(tape.nodes, tape.ranges([bounds] * 3)[0], strict=True))
    nodes = sorted(required(problem.dag, roots, {}))
    rows = find_rows(finder, problem, nodes, ranges.__getitem__)
    for x in [planted, *others]:
        values = exact_values(problem.dag, roots + [k for k, _, _ in rows], x)
        if values[problem.objective] is not None and (x is planted or is_feasible(problem, values)):
            for k, lo, hi in rows:
                assert lo - 1e-10 <= values[k] <= hi + 1e-10
                assert math.isfinite(lo) or math.isfinite(hi)
    return len(rows)


# The rows of cliques have no sides. tests/relaxation/test_cliques.py covers what they are for.
# Complemented rows need binaries, and have a test of their own.
CLAIMING = [finder for finder in FINDERS if finder not in ("clique rows", "complemented rows")]
CASES = [(finder, template) for finder in CLAIMING for template in FAMILIES[finder][1]]


@pytest.mark.parametrize(("finder", "template"), CASES)
@settings(max_examples=30)
@given(seed=seeds)
def test_implied_rows_hold_at_feasible_points(finder, template, seed):
    check(finder, template, seed)


@pytest.mark.parametrize(("finder", "template"), CASES)
def test_the_family_has_such_rows(finder, template):
    assert any(check(finder, template, seed) for seed in range(5))


@pytest.mark.parametrize(
    ("text", "sides"),
    [
        ("1/(x - 1); x >= 1", [(0, math.inf)]),
        ("1/(x - 1); 3 - 3*x >= 0", [(-math.inf, 0)]),
        ("y*(x^2 - 4); x^2 <= 4", [(-math.inf, 0)]),
        ("1/(x - 1); x >= 2", []),
        ("exp(x - 1); x >= 1", []),
    ],
)
def test_a_row_that_ends_at_the_zero_of_a_factor_gives_its_sign(text, sides):
    problem = simplify(model(f"min {text}", x=FREE, y=FREE))
    nodes = problem.dag.reachable([problem.objective, *problem.rows])
    assert [row[1:] for row in sign_rows(problem, nodes)] == sides


@pytest.mark.parametrize("n", [MAX_TERMS, MAX_TERMS + 1, MAX_INNER_TERMS, MAX_INNER_TERMS + 1])
@pytest.mark.parametrize(
    "text", ["p*({0}) + p*x0", "(p + q)*({0})", "({0})*({0} + 1)", "p*q*({0})"]
)
def test_rlt_rows_hold_however_long_a_sum_is(text, n):
    names = ["p", "q", *[f"x{j}" for j in range(n)]]
    text = f"min {text}; {{0}} <= {n}".format(" + ".join(names[2:]))
    problem = simplify(model(text, **dict.fromkeys(names, (0, 2))))
    nodes = problem.dag.reachable([problem.objective, *problem.rows])
    rows = find_rows("RLT rows", problem, nodes, lambda _: (0.0, 1e9))
    values = exact_values(problem.dag, [k for k, _, _ in rows], [2, 1] + [0.5] * n)
    assert all(lo <= values[k] <= hi for k, lo, hi in rows)


@given(seed=seeds)
def test_a_complemented_row_is_the_row_less_its_side(seed):
    rng = random.Random(seed)
    big = rng.choice([-1, 1]) * 10.0 ** rng.randint(8, 14)
    relation = f"{rng.choice(['<=', '>='])} {big + rng.randint(-12, 12) / 4}"
    text = filled(rng, f"min x; #*x + ({big})*y + ({big})*z {relation}")
    problem = simplify(model(text, x=AROUND, y=(0, 1), z=(0, 1)))
    problem.integers = frozenset({1, 2})
    ((row, lo, hi),) = find_rows("complemented rows", problem, [], None)
    sides = problem.row_lower[0], problem.row_upper[0]
    (side,) = filter(math.isfinite, sides)
    assert (lo, hi) == (sides[0] - side, sides[1] - side)
    x = [rng.randint(-32, 32) / 8, rng.randint(0, 1), rng.randint(0, 1)]
    values = exact_values(problem.dag, [row, *problem.rows], x)
    assert abs(values[row] + side - values[problem.rows[0]]) < 1e-12 * abs(big)
    assert abs(values[row]) < 100 or x[1] == x[2]
