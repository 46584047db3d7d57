"""No rule may cut off a point that meets all ranges, and no working problem may differ."""

import copy
import json
import math
import random
from contextlib import nullcontext, suppress

import pytest
from certificates import VERSION_1, as_file, certify, checked, frozen, opening
from formulas import FREE, model, parse

from galbb.checker import tree
from galbb.checker.arithmetic import EMPTY, INF, Q, exact, hull, is_bounded, point
from galbb.checker.equivalence import intervals, minimization, read_units, working_problem
from galbb.checker.graph import Graph, Sweep
from galbb.checker.implied import implied_rows
from galbb.checker.parsing import Refused
from galbb.checker.state import State
from galbb.model.dag import Op
from galbb.report.verification import statements
from scripts.random_models import RandomModel

SEEDS = range(30)


def drawn(rng, x):
    lo, hi = x
    lo = lo if lo > -INF else min(hi, Q(0)) - 5
    hi = hi if hi < INF else lo + 10
    return lo + (hi - lo) * Q(rng.choice([0, 64, *range(0, 64, 7)]), 64)


def disturbed(rng, value):
    """A step's hints, with some numbers changed."""
    if type(value) is list:
        return [disturbed(rng, item) for item in value]
    if type(value) is float and rng.random() < 0.1:
        return value * rng.choice([-1, 0, 0.5, 0.999, 1.001, 2])
    if type(value) is int and rng.random() < 0.03:
        return rng.choice([-value, value + 1, value - 1])
    return value


@pytest.fixture
def probes(monkeypatch):
    """At each step of a check, tries to make its rule cut off a point. Lists the rules so tried."""
    rng, apply, tried = random.Random(0), tree.apply, []

    def probing(state, rule, hints, is_mine):
        n, probe = state.problem.dag.n, state.fork()
        x = [drawn(rng, state.ranges[j]) for j in range(n)]
        x = [Q(v // 1) if j in state.problem.integers else v for j, v in enumerate(x)]
        at = Sweep(state.graph, dict(enumerate(map(point, x))))
        values = {k: at[k] for k in range(state.size) if at.regularity(k) and is_bounded(at[k])}
        if rule != "monotone" and values.keys() >= state.defined:
            for k, y in values.items():
                probe.ranges[k] = hull(probe.ranges[k], y)
            for variant in (hints[:-1], disturbed(rng, hints[:-1])):
                with suppress(Refused):
                    judge = tree.RULES[rule][0](probe, *variant)
                    for k in {claim[0] for claim in hints[-1]} & values.keys():
                        lo, hi = values[k]
                        for claim in (EMPTY, (hi + Q(1, 2**60), INF), (-INF, lo - Q(1, 2**60))):
                            assert not judge(k, claim), (rule, variant, k, claim)
                    tried.append(rule)
        apply(state, rule, hints)

    monkeypatch.setattr(tree, "apply", probing)
    return tried


def test_no_rule_cuts_off_a_point_in_the_kept_proofs(probes):
    for path in VERSION_1.glob("*.nl"):
        checked(*frozen(path.stem))
    assert set(probes) == {"forward", "backward", "curve", "linear", "lagrangian"}


def test_no_rule_cuts_off_a_point_in_random_models(probes, tmp_path):
    verified = 0
    for seed in SEEDS[:12]:
        nl = as_file(RandomModel(seed).problem)
        with suppress(Refused):
            verified += bool(checked(nl, certify(nl, tmp_path, node_limit=3)[1]))
    assert verified >= 11 and probes


def test_a_changed_working_problem_passes_only_if_it_is_still_right(tmp_path):
    rng, refusals = random.Random(0), 0
    names = [op.name.lower() for op in Op]
    for seed in SEEDS:
        problem = RandomModel(seed).problem
        given = certify(as_file(problem), tmp_path, node_limit=0)[1][1]
        scaling = read_units(problem, given and given["units"])
        source, problem = minimization(problem, scaling), scaling.apply(problem)
        bounds = intervals(problem.lower, problem.upper)
        for _ in range(
            12 if given and given["nodes"] and not given["solved"] + given["symmetries"] else 0
        ):
            mutant = copy.deepcopy(given)
            mutant["implied"] = []
            node = rng.choice(mutant["nodes"])
            at = rng.randrange(len(node))
            node[at] = rng.choice(names) if at == 0 else node[1][::-1] if at == 1 else 2.0
            try:
                working = working_problem(source, mutant)
            except Refused:
                refusals += 1
                continue
            x = [point(drawn(rng, x)) for x in bounds]
            ours = Sweep(Graph(working.dag), dict(enumerate(x[j] for j in given["variables"])))
            theirs = Sweep(Graph(problem.dag), dict(enumerate(x)))
            roots = [problem.objective, *problem.rows]
            if all(map(theirs.regularity, roots)) and all(lo <= hi for lo, hi in bounds):
                signs = [-1 if problem.maximize else 1] + [1] * problem.m
                copies = [working.objective, *[k for k, _ in working.rows]]
                sides = [(-INF, 0), *[x for _, x in working.rows]]
                for sign, k, twin in zip(signs, roots, copies, strict=False):
                    lo, hi = sorted(sign * end for end in theirs[k])
                    # A copy may be off to a side on which its function has no bound.
                    bottom, top = sides.pop(0)
                    assert top == INF or ours[twin][0] <= hi
                    assert bottom == -INF or lo <= ours[twin][1]
    assert refusals > 30


@pytest.mark.parametrize(
    ("original", "copy", "lower", "is_valid"),
    [
        ("(x^2)^1.5", "x^3", 0, True),
        ("(x^2)^1.5", "x^3", -1, False),
        ("(x^2)^0.5", "x", -1, False),
        ("log(x * y)", "log(x) + log(y)", 0.5, True),
        ("log(x * y)", "log(x) + log(y)", -1, False),
        ("sqrt(x * y)", "sqrt(x) * sqrt(y)", -1, False),
        ("log(6 * x)", "log(2 * x) + log(3)", -1, True),
        ("x / x + y", "1 + y", -1, True),
        ("1 + y", "x / x + y", -1, False),
        ("x", "sqrt(x)^2", -1, False),
        ("x", "exp(log(x))", 0, False),
        ("x^y", "exp(y * log(x))", 0.5, True),
        ("x^y", "exp(y * log(x))", 0, False),
        ("x^(y + 1)", "exp(y * log(x) + log(x))", 0.5, True),
        ("sin(x * (y + 1))", "sin(x * y + x)", -1, True),
        ("1 / (x * (y - 1))", "-1 / (x - x * y)", -1, True),
        ("sin(x * (y + 1))", "sin(x * y + 2305843009213693952 * x)", -1, False),  # same residue
        ("(x + y) * (x - y)", "x^2 - y^2", -1, True),
        ("cos(y - x)", "cos(x - y)", -1, True),
        ("sin(y - x)", "sin(x - y)", -1, False),
        ("(-x)^1e20", "x^1e20", -1, True),
        ("y", "y + 0 * asin(x)", -1, False),
        ("log(x) if x > 0 else y", "(log(x) if x > 0 else y) + 0 * log(x)", -1, False),
    ],
)
def test_rewrites_need_their_side_conditions(original, copy, lower, is_valid):
    problem, working = [model(f"min {f}", x=(lower, 2), y=(lower, 2)) for f in (original, copy)]
    lines = [opening(problem, None)[0], opening(working, None)[1], "end"]
    if is_valid:
        assert checked(as_file(problem), lines).status == "limit"
    else:
        with pytest.raises(Refused, match="working problem"):
            checked(as_file(problem), lines)


def proves(problem, bound, *steps):
    try:
        return bool(checked(as_file(problem), [*opening(problem, bound), ["1", steps], "end"]))
    except Refused:
        return False


def is_accepted(problem, *steps):
    """Whether the steps hold on the whole box, with a bound that closes nothing."""
    with pytest.raises(Refused) as refusal:
        checked(as_file(problem), [*opening(problem, 1e300), ["1", steps], "end"])
    return "only shown" in str(refusal.value)


def test_a_logarithm_just_above_a_quarter():
    problem = model("min log(x + y)", x=(0.25, 0.25), y=(2.0**-200, 2.0**-200))
    assert proves(problem, -1.387) and not proves(problem, -1.386)


def test_the_exponential_is_as_sharp_near_0_as_the_solvers_logarithm():
    problem = model(f"min x; exp(x) >= {1 - 11 * 2.0**-53!r}", x=(-1, 0))
    bound = -1.2212453270876753e-15
    assert proves(problem, bound, ["backward", problem.rows[0], [[0, ">=", bound]]])


def test_the_bisection_of_a_tail_gives_up():
    problem = model("min x^2.5 - x^2.25 + sin(x)^2 + cos(x)^2", x=(0, INF))
    k = problem.objective
    assert not proves(problem, 0.5, ["curve", k, 0, [[k, ">=", 0.5]]])


def test_shared_roots_are_read_once():
    problem = model("min x", x=(-1, 1), y=(-1, 1))
    dag, u, v = problem.dag, 0, 1
    for _ in range(60):
        u, v = dag.node(Op.SQRT, (dag.mul(dag.mul(u, v), dag.node(Op.SIN, (u,))),)), u
    problem.objective = dag.node(Op.LOG, (u,))
    assert not proves(problem, 0)


@pytest.mark.parametrize(
    ("text", "claims", "is_valid"),
    [
        ("min exp(x) + y", [[0, "<=", 0]], True),
        ("min exp(x) + y", [[0, ">=", 1]], False),
        ("min exp(x) + y", [[0, "<=", -0.5]], False),
        ("min exp(x) + y; x + y >= 1", [[0, "<=", 0]], False),
        ("min exp(x) + y; x + y <= 1", [[0, "<=", 0]], True),
        ("min exp(x) + y; x + y >= -1", [[0, "<=", 0]], True),
        ("min exp(x) + y; log(x) <= 9", [[0, "<=", 0]], False),
        ("min exp(x) + y; floor(x + y) >= 1", [[0, "<=", 0]], False),
        ("min -floor(x) + y", [[0, "<=", 0]], False),
        ("min y", [[0, "<=", 0.25], [0, ">=", 0.75]], False),
    ],
)
def test_moves_must_be_harmless(text, claims, is_valid):
    assert is_accepted(model(text, x=(0, 1), y=(0, 1)), ["monotone", claims]) == is_valid


def test_a_move_may_end_outside_the_ranges():
    problem = model("min x + y; y^2 >= 0.25", x=(0, 1), y=(0, 1))
    lower = [["backward", problem.rows[0], [[1, ">=", 0.5]]]]
    lower += [["forward", problem.objective, [[problem.objective, ">=", 0.5]]]]
    narrowing, move = ["cases", 0, 0.25, lower, []], ["monotone", [[0, "<=", 0]]]
    assert not proves(problem, 0.5, narrowing)
    assert proves(problem, 0.5, narrowing, move)


def test_a_move_must_be_harmless_beyond_the_ranges_too():
    problem = model("min x; x^2 >= 0.25", x=(0, 1))
    narrowing = ["backward", problem.rows[0], [[0, ">=", 0.5]]]
    assert not proves(problem, 1, narrowing, ["monotone", [[0, "<=", 0]]])


@pytest.mark.parametrize(
    "records",
    [
        [["1", [], 0, 0.5], ["2", [], 0, 0.25], ["5", [["monotone", [[0, "<=", 0]]]]]],
        [["1", [["monotone", [[1, "<=", 0]]], ["monotone", [[1, ">=", 1]]]]]],
        [["1", [["monotone", [[1, "<=", 0]]]], 0, 0.5], ["2", [["monotone", [[1, ">=", 1]]]]]],
    ],
)
def test_a_move_may_not_leave_the_box(records):
    problem = model("min x", x=(0, 1), y=(0, 1))
    with pytest.raises(Refused, match=r"\(monotone\): it does not follow"):
        checked(as_file(problem), [*opening(problem, 1), *records, "end"])


@pytest.mark.parametrize(("lower", "is_valid"), [(-2, True), (-4, False)])
def test_the_sign_of_a_sine(lower, is_valid):
    problem = model("min x; sin(x) >= 0", x=(lower, 2))
    assert proves(problem, 0, ["backward", problem.rows[0], [[0, ">=", 0]]]) == is_valid


def test_a_curve_is_cut_at_its_jumps():
    problem = model("min x + 4 * ceil(x)^2", x=(-150.3, 124.7))
    k = problem.objective
    assert proves(problem, -1, ["curve", k, 0, [[k, ">=", -1]]])


def test_a_move_may_not_hide_in_a_case():
    problem = model("min x + y", x=(0, 1), y=(0, 1))
    assert not is_accepted(problem, ["cases", 1, 0.5, [["monotone", [[0, "<=", 0]]]], []])


@pytest.mark.parametrize(
    ("text", "lower", "sign", "is_valid"),
    [
        ("x^2 + 2 * (x * y) + y^2", -1, 1, True),
        ("x^2 + 2.001 * (x * y) + y^2", -1, 1, False),
        ("x^2 + x * y + y^2", -1, -1, False),
        ("x * y", 0, 1, False),
        ("x * y", 0, -1, False),
        ("x^0.5 * y^0.5", 0, -1, True),
        ("x^0.5 * y^0.625", 0, -1, False),
        ("x^2 / y", 0.5, 1, True),
        ("x^2 / y", -1, 1, False),
        ("x^1.5 / y", 0.5, 1, False),
        ("(x^2 + y^2)^0.5", -1, 1, True),
        ("(x^2 + y^2)^0.25", -1, 1, False),
        ("(x^2 + y^2 - 1)^0.5", -1, 1, False),
        ("log(exp(x) + exp(y))", -1, 1, True),
        ("log(exp(x) + exp(y) - 1)", -1, 1, False),
        ("xlogx(x) - x * log(y)", 0, 1, True),
        ("xlogx(x) - 1.5 * (x * log(y))", 0, 1, False),
        ("xlogx(x) + x * log(y)", 0, 1, False),
        ("xlogx(x) + xlogx(y) - xlogx(x + y)", 0, 1, True),
        ("xlogx(x) - xlogx(x + y)", 0, 1, False),
    ],
)
def test_tangents_need_convexity(text, lower, sign, is_valid):
    problem = model(f"min {text}", x=(lower, 2), y=(lower, 2))
    cut = [1, "tangent", problem.objective, sign, [[0, 1], [1, 1.5]]]
    assert is_accepted(problem, ["linear", 0, 0, [], [cut], [], []]) == is_valid


@pytest.mark.parametrize(("upper", "is_valid"), [(1, True), (2, False)])
def test_the_matrix_is_free_at_a_fixed_variable(upper, is_valid):
    problem = model("min x^2 + x * y", x=(-1, 1), y=(1, upper))
    terms = [[0, 1, 0, 0, [[0, 2]]], [1, 1, 9, 0, [[0, 3], [1, 0]]]]
    assert is_accepted(problem, ["lagrangian", [0, 1], [], terms, []]) == is_valid


def test_a_witness_on_a_jump_gets_no_single_value():
    problem = model("min floor(sqrt(x)^2)", x=(2, 2))
    proven = checked(as_file(problem), [opening(problem, None)[0] | {"x": [2]}, None, "end"])
    assert "an objective between 1 and 2," in " ".join(statements(proven))


def test_a_repair_cancels_a_free_variable():
    problem = model("min x; 3 * x >= 1", x=FREE)
    bound, cut = 0.333333, [1 / 3, "range", problem.rows[0]]
    assert exact(1 / 3) * 3 != 1
    for repairs in ([], [[0, 0]]):
        step = ["linear", 0, 1, [], [cut], repairs, [[0, ">=", bound]]]
        assert proves(problem, bound, step) == bool(repairs)
    step[-1][0][2] = bound = math.nextafter(1 / 3, 1)
    assert not proves(problem, bound, step)


def test_cuts_for_maxima_and_kept_sums():
    problem = model("min max(x + 1, 1 - x)", x=(-5, 5))
    k = problem.objective
    left, right = problem.dag.args[k]
    cuts = [[0.5, "extremum", k, left], [0.5, "extremum", k, right], [-0.5, "sum", left]]
    for bound in (1, 1.001):
        step = ["linear", k, 1, [left], cuts, [], [[k, ">=", bound]]]
        assert proves(problem, bound, step) == (bound == 1)


def test_repairs_cancel_free_variables_that_share_their_rows():
    problem = model("min x; 3 * x + y >= 1; 7 * x - 2 * y >= 1", x=FREE, y=FREE)
    cuts = [[2 / 13, "range", problem.rows[0]], [1 / 13, "range", problem.rows[1]]]
    for repairs, bound, is_valid in [
        ([[0, 0], [1, 1]], 0.2307, True),
        ([[0, 0], [1, 1]], 0.2308, False),
        ([[0, 0]], 0.2307, False),
        ([[0, 0], [0, 1]], 0.2307, False),
        ([[0, 0], [1, 0]], 0.2307, False),
    ]:
        assert (
            proves(problem, bound, ["linear", 0, 1, [], cuts, repairs, [[0, ">=", bound]]])
            == is_valid
        )


def with_extras(problem, extra, **keys):
    """The working problem that the checker makes of the model with these further keys."""
    node = parse(problem.dag, extra, problem.variable_names)
    given = opening(problem, None)[1] | keys
    given |= {"rows": [*problem.rows, node]} if keys else {"implied": [node]}
    source = minimization(problem, read_units(problem, None))
    return working_problem(source, json.loads(json.dumps(given))), node


def implied_sides(problem, extra):
    working, node = with_extras(problem, extra)
    return implied_rows(working, State(working, INF).ranges.__getitem__, [node])[0][1]


@pytest.mark.parametrize(
    ("node", "sides"),
    [
        ("x * (x + y) - x^2 - x * y", (0, 0)),
        ("x * (x + y) - x^2 - 2 * x * y", (-INF, INF)),
        ("x * y + 2 * y^2 - y", (0, 0)),
        ("x * y + 2 * y^2 + y", (-INF, INF)),
        ("(x + 1)^2 - 2 * x - 1 + y", (-INF, 3)),
        ("2 * x * y - x^2 - y^2", (-INF, 0)),
        ("2.001 * x * y - x^2 - y^2", (-INF, INF)),
        ("x^2 * y - (2 * x^2 + 2 * x^4 + y^2 + y^4) / 4", (-INF, 0)),
        ("-x^3", (-INF, INF)),
        ("1 - 2 * x^2 - 2 * y", (-5, INF)),
        ("x^2 * exp(x) + y * exp(x) - 3 * exp(x)", (-INF, 0)),
        ("x^3 + x * y - 3 * x", (-INF, INF)),
        ("sin(x - y) + sin(y - x)", (0, 0)),
    ],
)
def test_the_sides_of_implied_rows(node, sides):
    problem = model("min x; x + 2 * y == 1; x^2 + y <= 3", x=FREE, y=FREE)
    assert implied_sides(problem, node) == sides


def test_an_implied_row_must_be_defined():
    with pytest.raises(Refused, match="may be undefined"):
        implied_sides(model("min x", x=(0, 1)), "log(x) - log(x)")


SWAP = [[0, 1, 1], [1, 0, 1]]


@pytest.mark.parametrize(
    ("text", "y", "moves", "row", "why"),
    [
        ("min x * y; x <= 2 ; y <= 2", (-3, 3), SWAP, "x - y", None),
        ("min x * y; x - y <= 2", (-3, 3), [[0, 1, -1], [1, 0, -1]], "x + y", None),
        ("min x * y", (-3, 3), SWAP, "y - x", "cannot be matched"),
        ("min x * y + x", (-3, 3), SWAP, "x - y", "changes the objective"),
        ("min x * y; x <= 2 ; y <= 1", (-3, 3), SWAP, "x - y", "changes the rows"),
        ("min x * y", (-3, 2), SWAP, "x - y", "leaves the bounds"),
        ("min x * y + 0 * log(x)", (-3, 3), SWAP, "x - y", "may be undefined"),
        ("min 1", (-3, 3), [[0, 1, 1]], "x - y", "no permutation"),
        ("min 1", (-3, 3), [""], "x - y", "expected a list"),
    ],
)
def test_symmetries_are_checked(text, y, moves, row, why):
    problem = model(text, x=(-3, 3), y=y)
    with pytest.raises(Refused, match=why) if why else nullcontext():
        working, _ = with_extras(problem, row, symmetries=[[[0, 1], [moves]]])
        assert working.rows[-1][1] == (0, INF)


def test_the_leaves_of_a_tangent_are_independent():
    # The slope of x^3 holds the node x^2, whose value as a leaf must play no part in it.
    problem = model("min x^3; x^2 <= 9", x=(0, 2))
    k = problem.objective
    for square, bound in [(1, -2), (0, -2), (0, 1)]:
        cut = [1, "tangent", k, 1, [[0, 1], [problem.rows[0], square]]]
        assert proves(problem, bound, ["linear", k, 1, [], [cut], [], [[k, ">=", bound]]]) == (
            bound < 0
        )
