"""`--all`: published systems, optima, continua, and the parts that the list rests on."""

import itertools
import json
import math
import random
from pathlib import Path

import numpy as np
import pytest
from command_line import MODELS, call
from formulas import FREE, model, solve
from hypothesis import given, settings
from oracle import seeds

import galbb
from galbb.enumeration import regions as regions
from galbb.feasibility.uniqueness import Uniqueness
from galbb.model.problem import Sos
from galbb.options import Options
from galbb.report.html import page
from galbb.report.summary import Outcome
from galbb.symbolic.groebner import Ideal


def system(rows, bounds):
    names = sorted(
        {
            word
            for word in "".join(c if c.isalnum() else " " for c in " ".join(rows)).split()
            if word[0] == "x"
        }
    )
    return model(
        "; ".join(["min 0", *[f"{row} == 0" for row in rows]]), **dict.fromkeys(names, bounds)
    )


def katsura(n):
    span = range(-n, n + 1)
    rows = [
        " + ".join(f"x{abs(i)} * x{abs(m - i)}" for i in span if abs(m - i) <= n) + f" - x{m}"
        for m in range(n)
    ]
    return [*rows, " + ".join(f"x{abs(i)}" for i in span) + " - 1"]


def cyclic(n):
    runs = [
        [" * ".join(f"x{(i + j) % n}" for j in range(k)) for i in range(n)] for k in range(1, n + 1)
    ]
    return [*map(" + ".join, runs[:-1]), runs[-1][0] + " - 1"]


def noonburg(n):
    others = [" + ".join(f"x{j}^2" for j in range(n) if j != i) for i in range(n)]
    return [f"x{i} * ({others[i]}) - 1.1 * x{i} + 1" for i in range(n)]


def economics(n):
    sums = [[f"x{k}", *[f"x{i} * x{i + k}" for i in range(1, n - k)]] for k in range(1, n)]
    rows = [f"({' + '.join(terms)}) * x{n} - {k}" for k, terms in enumerate(sums, 1)]
    return [*rows, " + ".join(f"x{i}" for i in range(1, n)) + " + 1"]


def brown(n):
    names = [f"x{i}" for i in range(n)]
    return [f"{x} + {' + '.join(names)} - {n + 1}" for x in names[:-1]] + [
        " * ".join(names) + " - 1"
    ]


def wright(n):
    return [f"x{i}^2 - 2 * x{i} + {' + '.join(f'x{j}' for j in range(n))} - 10" for i in range(n)]


LORENTZ = [f"x{i} * x{(i + 1) % 4} - x{i} * x{(i + 2) % 4} - x{(i + 3) % 4} + 1" for i in range(4)]
HIMMELBLAU = [
    "4 * x0^3 + 4 * x0 * x1 + 2 * x1^2 - 42 * x0 - 14",
    "4 * x1^3 + 2 * x0^2 + 4 * x0 * x1 - 26 * x1 - 22",
]
FERRARIS = [
    f"0.5 * sin(x0 * x1) - 0.25 * x1 / {math.pi} - 0.5 * x0",
    f"{1 - 0.25 / math.pi} * (exp(2 * x0) - {math.e}) + {math.e} * (x1 / {math.pi} - 2 * x0)",
]
# With their numbers of real solutions. The last two are in the handbook by Floudas et al.
PUBLISHED = {
    "katsura4": (katsura(4), FREE, 12),
    "katsura5": (katsura(5), FREE, 16),
    "cyclic5": (cyclic(5), FREE, 10),
    "noon3": (noonburg(3), FREE, 7),
    "noon4": (noonburg(4), FREE, 15),
    "eco5": (economics(5), FREE, 4),
    "eco6": (economics(6), FREE, 4),
    "lorentz": (LORENTZ, FREE, 3),
    "wright": (wright(5), FREE, 32),
    "himmelblau": (HIMMELBLAU, (-5, 5), 9),
    "brown": (brown(5), (-2, 2), 2),
}


@pytest.mark.parametrize("name", PUBLISHED)
def test_published_systems(name):
    rows, bounds, count = PUBLISHED[name]
    result = solve(system(rows, bounds), all=True)
    assert (result.status, len(result.solutions)) == ("optimal", count)
    assert all(each.exists and each.unique for each in result.solutions)
    assert len({tuple(np.round(each.x, 5) + 0.0) for each in result.solutions}) == count
    for each in result.solutions:
        assert all(lo <= v <= hi < lo + 1e-7 for v, (lo, hi) in zip(each.x, each.box, strict=True))


def test_a_transcendental_system():
    problem = model(f"min 0; {FERRARIS[0]} == 0; {FERRARIS[1]} == 0", x0=(0.25, 1), x1=(1.5, 6.28))
    found = [each.x for each in solve(problem, all=True).solutions]
    assert np.allclose(found, [[0.29945, 2.83693], [0.5, math.pi]], atol=1e-5)


@pytest.mark.parametrize(
    ("text", "whole", "bounds", "expected"),
    [
        ("min 0; (x - 1)^2 * (x + 2) == 0", "", FREE, [-2, 1]),
        ("min 0; (x - 1) * (x - 1.00001) == 0", "", FREE, [1, 1.00001]),
        ("min 0; sin(x) == 0", "", (0, 10), [0, math.pi, 2 * math.pi, 3 * math.pi]),
        ("min 0; x^2 == 4; x >= 0", "", FREE, [2]),
        ("min 0; x^2 == 4e-18", "", (-1e-8, 1e-8), [-2e-9, 2e-9]),
        ("min 0; x^2 <= 2", "x", FREE, [-1, 0, 1]),
        ("min (x^2 - 1)^2", "", FREE, [-1, 1]),
        ("min (x^2 - 1)^2 + 1e-7 * x", "", FREE, [-1, 1]),
        ("min (x^2 - 1)^2 + 1e-3 * x", "", FREE, [-1.000125]),
        ("max x^2", "", (-3, 3), [-3, 3]),
        ("max cos(x)", "", (-1, 14), [0, 2 * math.pi, 4 * math.pi]),
        ("min (x - 0.5)^2", "x", (-9, 9), [0, 1]),
        ("min (x - 200)^2 * (x - 201)^2", "", FREE, [200, 201]),
        ("min cos(x)", "", (1000, 1019), [k * math.pi for k in (319, 321, 323)]),
        ("min 0; sin(x) == 0", "", (1e9, 1e9 + 10), [(318309887 + k) * math.pi for k in range(3)]),
        ("min 0; x^3 - 3 * x^2 + 3 * x == 1", "", (-1, 2), [1]),
    ],
)
def test_one_variable(text, whole, bounds, expected):
    result = solve(model(text, whole, x=bounds), all=True)
    assert (result.status, len(result.solutions)) == ("optimal", len(expected))
    for each, x in zip(result.solutions, expected, strict=True):
        (lo, hi), slack = each.box[0], 1e-12 * abs(x)
        assert lo - slack <= x <= hi + slack and hi - lo < 0.2


@pytest.mark.parametrize(
    ("text", "bounds", "count"),
    [
        ("min 1 + x^2 + y^2", (-3, 3), 1),
        ("min x^2 + y^6", (-3, 3), 1),
        ("min x^2 + y^8", (-3, 3), 1),
        ("min 1e4 + (x^2 - 1)^2 + y^2", (-3, 3), 2),
        ("min 1e6 + (x^2 - 1)^2 + y^2", (-3, 3), 2),
        ("min sin(x) + (y - 1)^2", (0, 100), 16),
        ("min x; max(x, y) <= 1; y * (y - 1) == 0", (0, 3), 2),
        ("min 4 * x^2 - 2.1 * x^4 + x^6 / 3 + x * y - 4 * y^2 + 4 * y^4", FREE, 2),
    ],
)
def test_each_optimum_is_listed_once(text, bounds, count):
    result = solve(model(text, x=bounds, y=bounds), all=True)
    assert (result.status, len(result.solutions)) == ("optimal", count)


@pytest.mark.parametrize(
    ("text", "bounds"),
    [
        ("min 0; x + y == 601", (300, 301)),
        ("min 0; (x - 300)^2 + (y - 300)^2 == 1", (0, 2000)),
        ("min max(abs(x - 1000) - 1, 0) + abs(y - 9)", (0, 2000)),
        ("min abs(x - 1) + abs(x + 1) + y^2", (-3, 3)),
        ("min (x^2 + y^2 - 1)^2", FREE),
    ],
)
def test_a_continuum_that_is_small_or_has_kinks(text, bounds):
    assert solve(model(text, x=bounds, y=bounds), all=True).stop_reason == "continuum"


def test_the_optima_of_a_symmetric_model_are_all_kept():
    problem = model("min x * y * z; x^2 + y^2 + z^2 == 3", x=FREE, y=FREE, z=FREE)
    signs = [tuple(np.round(each.x)) for each in solve(problem, all=True).solutions]
    assert sorted(signs) == [(-1, -1, -1), (-1, 1, 1), (1, -1, 1), (1, 1, -1)]


def test_the_binaries_of_a_set_do_not_repeat_a_solution():
    problem = model("min 0; x^2 - x == 0; y^2 - 2 * y == 0", x=(-5, 5), y=(-5, 5))
    problem.sos_sets = (Sos("s", 1, (0, 1)),)
    assert [each.x for each in solve(problem, all=True).solutions] == [[0, 0], [0, 2], [1, 0]]


@pytest.mark.parametrize(
    "text",
    ["min 0; x^2 + y^2 == 1", "min 0; x + y <= 1", "min (x - y)^2", "min x^2", "min 0; x^2 == 1"],
)
def test_a_continuum(text):
    result = solve(model(text, x=(-2, 2), y=(-2, 2)), all=True)
    assert (result.status, result.stop_reason) == ("limit", "continuum")
    assert 0 < len(result.solutions) < 10 and not any(each.unique for each in result.solutions)


def test_endless_solutions_end_the_list(monkeypatch):
    monkeypatch.setattr(regions, "MAX_SOLUTIONS", 20)
    result = solve(model("min 0; sin(x) == 0.5", x=FREE), all=True)
    assert (result.stop_reason, len(result.solutions)) == ("solutions", 20)


def test_a_pole_is_no_solution():
    result = solve(model("min 0; tan(x) - x == 0", x=(1, 5)), all=True)
    assert [each.x[0] for each in result.solutions] == [pytest.approx(4.4934094579)]


def test_limits_and_no_solution():
    result = solve(system(katsura(5), FREE), all=True, node_limit=60)
    assert (result.status, result.stop_reason) == ("limit", "nodes") and result.solutions
    result = solve(model("min 0; x^2 == -1", x=FREE), all=True)
    assert (result.status, result.solutions) == ("infeasible", [])
    assert solve(model("min x", x=(0, 1))).solutions is None


def test_the_command_line_and_the_api(capsys):
    path = MODELS / "p04.nl"
    listed = json.loads(call(capsys, "solve", path, "--all", "--json")[1])["solutions"]
    assert listed == [vars(each) for each in galbb.solve(path, all=True).solutions]
    assert listed[0].keys() == {"x", "objective", "box", "exists", "unique"}
    assert "Found 1 solution" in call(capsys, "solve", path, "--all")[1]
    with pytest.raises(galbb.OptionError, match="one optimum only"):
        galbb.solve(path, all=True, workers=2)


def test_the_picture_marks_each_solution():
    problem = system(HIMMELBLAU, (-5, 5))
    html = page(Outcome("h", problem, Options(all=True), solve(problem, all=True)))
    assert html.count('<circle class="best"') == 9 and "Solutions" in html


def planted(rng):
    """Three quadrics through two points with short coordinates."""
    points = [[rng.randint(-40, 40) / 4 for _ in range(3)] for _ in range(2)]
    points[1][0] = points[0][0] + rng.choice([1, 0.25, 8])
    equations = []
    for _ in range(3):
        p = {(i, j): float(rng.randint(-3, 3)) for i in range(3) for j in range(i, 3)}
        p |= {(j,): float(rng.randint(-3, 3)) for j in (1, 2)}
        u, v = [sum(c * math.prod(x[j] for j in m) for m, c in p.items()) for x in points]
        slope = (u - v) / (points[1][0] - points[0][0])
        equations.append(p | {(0,): slope, (): -u - slope * points[0][0]})
    return points, equations


@given(seeds)
@settings(max_examples=60)
def test_no_root_lies_beyond_the_radii(seed):
    points, equations = planted(random.Random(seed))
    ideal = Ideal(3, equations)
    list(ideal.steps())
    radii = ideal.radii() or [math.inf] * 3
    assert all(abs(v) <= radius for x in points for v, radius in zip(x, radii, strict=True))


@given(seeds)
@settings(max_examples=60)
def test_a_box_with_two_roots_is_never_called_unique(seed):
    points, equations = planted(random.Random(seed))
    rows = [
        " + ".join(" * ".join([f"({c})", *[f"x{j}" for j in m]]) for m, c in p.items())
        for p in equations
    ]
    box = [(min(ends) - 1e-9, max(ends)) for ends in zip(*points, strict=True)]
    assert not Uniqueness(system(rows, FREE)).holds(box)


@pytest.mark.parametrize("seed", range(25))
def test_all_optima_of_binaries_are_those_of_enumeration(seed):
    """Probing and cuts can leave one point of a box, which then cannot be split."""
    rng, names = random.Random(seed), [f"x{j}" for j in range(11)]
    points = np.array(list(itertools.product([0, 1], repeat=len(names))))
    cost = [rng.choice([-1, 1]) for _ in names]
    a, b, c = ([rng.randint(-7, 6) for _ in names] for _ in "abc")
    side = rng.choice(points @ b)

    def form(weights):
        return " + ".join(f"({w})*{name}" for w, name in zip(weights, names, strict=True))

    text = f"min {form(cost)}; {form(a)} >= -20; {form(b)} == {side}; {form(c)} <= 3"
    result = solve(model(text, " ".join(names), **dict.fromkeys(names, (0, 1))), all=True)
    feasible = points[(points @ a >= -20) & (points @ b == side) & (points @ c <= 3)]
    optima = feasible[feasible @ cost == (feasible @ cost).min(initial=99)]
    assert result.status == ("optimal" if len(optima) else "infeasible")
    assert [solution.x for solution in result.solutions] == optima.tolist()


def test_a_box_that_the_techniques_reduce_to_a_point_is_listed():
    result = galbb.solve(Path(__file__).parents[1] / "faults" / "all_stalls.nl", all=True)
    assert (result.status, len(result.solutions)) == ("optimal", 3)
