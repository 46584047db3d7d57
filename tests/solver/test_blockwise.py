import pytest
from formulas import FREE, model

from galbb.options import Options
from galbb.presolve.blocks import independent_blocks
from galbb.run import run
from galbb.runtime.limits import Limits
from galbb.symbolic.simplify import simplify

CAMEL = -1.0316284535
PAIRS = [(f"x{i}", f"y{i}") for i in range(8)]


def solve(problem, **settings):
    options = Options(**settings)
    return run(problem, options, Limits(options))


def camels(rest="", step=1, **bounds):
    """Six-hump camels, whose weights rise by `step`."""
    terms = [
        f"{step * i + 1} * (4*{x}**2 - 2.1*{x}**4 + {x}**6/3 + {x}*{y} - 4*{y}**2 + 4*{y}**4)"
        for i, (x, y) in enumerate(PAIRS)
    ]
    box = {name: (-3, 3) for pair in PAIRS for name in pair}
    return model(f"min 7 + {' + '.join(terms)} {rest}", **box, **bounds)


def test_blocks_are_proven_one_by_one():
    result = solve(camels("+ z; z >= 2", z=(0, 5)))
    assert result.status == "optimal"
    assert result.bound <= 36 * CAMEL + 9 <= result.objective + 1e-6
    assert result.objective - result.bound <= 1e-4 * abs(result.objective)
    assert result.nodes < 2000
    assert result.duals == pytest.approx([1.0])


def test_an_infeasible_block_decides():
    assert solve(camels("; a*b >= 3; a + b <= 3", a=(0, 3), b=(0, 3))).status == "infeasible"


def test_an_unbounded_block_decides():
    assert solve(camels("- a*b; a - b >= 0", a=(0, 1e400), b=FREE)).status == "unbounded"


def test_a_stopped_run_keeps_a_point_and_a_bound():
    result = solve(camels(), node_limit=10)
    assert (result.status, result.stop_reason, result.nodes) == ("limit", "nodes", 10)
    assert result.bound <= 36 * CAMEL + 7 <= result.objective + 1e-6


def test_a_row_joins_blocks():
    assert len(independent_blocks(simplify(camels("; x0 + y1 <= 1")))) == 7
    bounds = dict.fromkeys("abcd", (0, 1))
    assert independent_blocks(simplify(model("min a*b + c*d; a + c >= 1", **bounds))) == []


def test_equal_blocks_are_not_joined_by_their_symmetry():
    result = solve(camels(step=0), node_limit=2000)
    assert result.status == "optimal"
    assert result.bound <= 8 * CAMEL + 7 <= result.objective + 1e-6


def test_an_optional_row_stays_inside_a_block():
    bounds = dict.fromkeys("abcd", (0, 1))
    problem = simplify(model("min a*b + c*d; a - b >= 0; b - c >= 0; c - d >= 0", **bounds))
    assert [block.rows for block in independent_blocks(problem, range(3))] == [[0], [2]]


def test_a_block_with_no_bound_at_its_root_is_searched_on():
    text = "min x^2 + y^2 - x*y*cos(x) + a*b"
    result = solve(model(text, x=FREE, y=FREE, a=(-1, 2), b=(-1, 3)), node_limit=50)
    assert result.objective == pytest.approx(-3)
    assert result.status == "optimal" or (result.stop_reason, result.nodes) == ("nodes", 50)


def test_the_boxes_of_the_blocks_count_when_one_tree_takes_over():
    """The jump of the last block stalls it."""
    wide = (-5, 5)
    result = solve(camels("+ ceil(a)*ceil(b); a + b == 0.5", a=wide, b=wide), node_limit=300)
    counts = [progress.nodes for progress in result.trace.history]
    assert counts == sorted(counts) and result.nodes == 300
