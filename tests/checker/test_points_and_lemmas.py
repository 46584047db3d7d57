"""Exact points, rays, integers, lemmas, blocks and the newer rules: each holds; damage shows."""

import copy
import gzip
import io
import itertools
import random
import subprocess
from contextlib import suppress
from functools import cache

import pytest
from certificates import (
    JUNK,
    VERSION_1,
    as_file,
    certify,
    checked,
    frozen,
    opening,
    places,
    steps,
    text,
)
from command_line import GALBB, MODELS, ROOT, call
from formulas import FREE, model
from hypothesis import given
from oracle import seeds

from galbb.ampl.reader import read_nl
from galbb.checker import claim, lemmas, parsing, tree
from galbb.checker.arithmetic import ZERO, Q, add, hull, is_empty, meet, mul, point
from galbb.checker.budget import budget
from galbb.checker.graph import Sweep
from galbb.checker.growth import UNKNOWN, Orders
from galbb.checker.operators import unary
from galbb.checker.parsing import Refused
from galbb.model.dag import Op
from galbb.model.problem import Complement, Sos
from galbb.report.verification import statements, verification
from scripts.random_programs import RandomProgram

VERSION_2 = VERSION_1.with_name("v2")
TRAPS = [
    path
    for kind in ("integer", "scale")
    for path in (ROOT / "tests" / f"traps-{kind}").glob("*.nl")
]


def dense(count, degree, rows):
    rng, names = random.Random(count), [f"x{j}" for j in range(count)]
    monomials = [
        m for d in range(1, degree + 1) for m in itertools.combinations_with_replacement(names, d)
    ]
    terms = [f"{rng.randint(-9, 9)} * {' * '.join(m)}" for m in monomials]
    halves = [" + ".join(terms[at : at + 50]) for at in range(0, len(terms), 50)]
    return model(f"min ({') + ('.join(halves)}); {rows}", **dict.fromkeys(names, (0, 1)))


def power_flow():
    lines = [(0, 1), (1, 2), (0, 2)]
    flows = [
        f"v{a} * v{b} * ({c} * cos(t{a} - t{b}) + {4 - c} * sin(t{a} - t{b}))"
        for c, (a, b) in enumerate(lines, 1)
    ]
    bounds = {f"v{a}": (0.5, 1.5) for a in range(3)} | {f"t{a}": (-3, 3) for a in range(3)}
    return model(f"min 2 * v0^2 + 3 * v1^2 + 2 * v2^2 + {' + '.join(flows)}", **bounds)


def long_forms():
    names = [f"x{j}" for j in range(8)]
    one, other = [
        " + ".join(f"{(j * k) % 7 - 3.5} * {x}" for j, x in enumerate(names)) for k in (2, 3)
    ]
    return model(
        f"min sin({one}) * ({other}); {' + '.join(names)} <= 2", **dict.fromkeys(names, (0, 1))
    )


def covariance():
    rng, names = random.Random(1), [f"n{j}" for j in range(7)]
    pairs = itertools.combinations(names, 2)
    terms = [f"{rng.uniform(-0.3, 0.3)} * {a} * {b}" for a, b in pairs] + [
        f"{a}^2 - 2.7 * {a}" for a in names
    ]
    return model(f"min {' + '.join(terms)}", " ".join(names), **dict.fromkeys(names, (0, 5)))


def with_sets():
    problem = model("min (x - 1)^2 + (y - 2)^2 + (z - 3)^2; x - z >= 0", x=(0, 9), y=FREE, z=(0, 9))
    problem.sos_sets, problem.complements = (
        (Sos("s", 1, (0, 1)),),
        (Complement(0, 2, 0.0, FREE[1]),),
    )
    return problem


WIDE = (-3, 3)
KINDS = {
    "vertices": lambda: dense(7, 3, "x0 * x1 + x2 * x3 >= 0.4"),
    "semidefinite": lambda: dense(23, 2, "x0 + x1 + x2 == 1; x3 + x4 - x5 <= 0.5; x6 * x7 >= 0.1"),
    "hermitian": power_flow,
    "growth": lambda: model(
        "min (x - 1)^2 + (x - y)^2 + (y - z)^3 + (z - u)^4 + (u - v)^4; "
        f"x + y^2 + z^3 == {2 + 18**0.5}; y - z^2 + u == {8**0.5 - 2}; x * v == 2",
        **dict.fromkeys("xyzuv", FREE),
    ),
    "natural": lambda: model(
        "min n; n^2 - 2 * k^2 == 0", "n k", n=(131836323, 131836323), k=(93222357, 93222359)
    ),
    "lifted": long_forms,
    "squares": covariance,
    "sets": with_sets,
    "tight": lambda: model("min t; (n - 2.6)^2 + x * n - t <= 0", "n", t=FREE, n=(0, 9), x=(-1, 1)),
    "block": lambda: model(
        "min 3 + x * y - sin(3 * x + y) + u * v * cos(u) + w; u^2 + v^2 <= 4",
        x=WIDE,
        y=WIDE,
        u=WIDE,
        v=WIDE,
        w=(1, 2),
    ),
    "first": lambda: model(
        "min x * y * z^2; x * y + y * z - x * z <= 0; x + y + z >= 4; y >= 0.5",
        x=(0.25, 9),
        y=(0, 9),
        z=(0.25, 9),
    ),
    "ray": lambda: model(
        "min y - x + sin(x); x - 2 * y <= 1.5; y - x / 2 + z^2 == 0", x=(0, FREE[1]), y=FREE, z=WIDE
    ),
    "exact": lambda: model("min x + y; x^2 + y^2 == 1; 2 * x^2 + 2 * y^2 == 2", x=WIDE, y=WIDE),
}


@pytest.fixture(scope="module")
def proof(tmp_path_factory):
    """By kind, or by the seed of a random program: its model, and a copy of its certificate."""

    @cache
    def made(kind):
        nl = as_file(KINDS[kind]() if kind in KINDS else RandomProgram(kind).problem)
        return nl, certify(nl, tmp_path_factory.mktemp("proof"), node_limit=300)[1]

    return lambda kind: (made(kind)[0], copy.deepcopy(made(kind)[1]))


def refused(nl, lines, why=None):
    with pytest.raises(Refused, match=why):
        checked(nl, lines)


def hints(lines, word):
    """The lists that begin with a word, wherever they stand."""
    return [h[k] for h, k in places(lines) if type(h[k]) is list and h[k][:1] == [word]]


@pytest.mark.parametrize("path", sorted(TRAPS), ids=lambda path: path.stem)
def test_the_traps_verify(path, tmp_path):
    result, lines = certify(path, tmp_path, node_limit=300)
    proven = checked(path, lines)
    assert (proven.status, proven.bound) == (result.status, result.bound)
    assert proven.attained is not None or result.feasibility != "exact"


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_verifies(kind, proof):
    status = {"ray": "unbounded", "natural": "infeasible"}.get(kind, "optimal")
    proven = checked(*proof(kind))
    assert proven.status == status and proven.is_enclosed == (status == "optimal")


@pytest.mark.parametrize("kind", sorted(KINDS.keys() - {"ray", "natural"}))
def test_a_bound_above_the_optimum(kind, proof):
    nl, lines = proof(kind)
    lines[0]["bound"] = checked(nl, lines).attained + 1e-3
    refused(nl, lines)


@pytest.mark.parametrize(
    ("kind", "place"),
    [("vertices", 3), ("semidefinite", 3), ("semidefinite", 5)],
)
def test_changed_multipliers(kind, place, proof):
    nl, lines = proof(kind)
    assert hints(lines, kind)
    for step in steps(lines, kind):
        for at, entry in enumerate(step[place]):
            entry[-1] *= 3 - at % 2 * 2.5
    refused(nl, lines, rf"\({kind}\)")


@pytest.mark.parametrize("kind", ["vertices", "semidefinite"])
def test_a_frame_that_misses_part_of_the_box(kind, proof):
    nl, lines = proof(kind)
    step = next(steps(lines, kind))
    step[2] = [radius / 2 for radius in step[2]]
    refused(nl, lines, "leaves the frame")


def test_a_form_that_is_not_semidefinite_or_has_other_angles(proof):
    nl, lines = proof("hermitian")
    for hint in hints(lines, "hermitian"):
        hint[1][0][1] = 0.0
    refused(nl, lines, "not semidefinite")
    nl, lines = proof("hermitian")
    for hint in hints(lines, "hermitian"):
        hint[2] = [[u, None] for u, _ in hint[2]]
    refused(nl, lines, "another angle")


@pytest.mark.parametrize(
    ("weights", "end", "is_valid"),
    [([1, 1], 1.06, True), ([1, 1], 0.999, False), ([1, -1], 1.06, False), ([0, 0], 1.06, False)],
)
def test_a_step_of_newtons_method(weights, end, is_valid):
    problem = model("min x; x^2 + y == 2; x - y == 0", x=(0.9, 1.3), y=(0.5, 1.5))
    step = ["newton", [1.1, 1], list(zip(problem.rows, weights, strict=True)), [[0, "<=", end]]]
    lines = [*opening(problem, 1.3), ["1", [step], 0, 0], "end"]
    refused(as_file(problem), lines, "box 3 has no record" if is_valid else "newton")


@pytest.mark.parametrize("damage", ["start", "trace", "case", "limit"])
def test_damaged_orders_of_growth(damage, proof):
    nl, lines = proof("growth")
    for _, _, _, starts, cases, claims in steps(lines, "growth"):
        if damage == "start":
            starts[0][1] = [-1, 0, 1, 0]
        for case in cases if damage == "trace" else ():
            case[1][0][2] = [1, 9, 1, 9]
        cases[:] = [] if damage == "case" else cases
        claims[0][2] /= 1e9 if damage == "limit" else 1
    refused(nl, lines, "growth")


@given(seeds)
def test_growths_hold_the_values_far_out(seed):
    rng = random.Random(seed)
    orders, t = Orders(k := rng.choice([1, 4])), Q(rng.choice([4, 7, 1000])) ** (2 * k)

    def value(term):
        return term[0] * unary(Op.POWER, point(t), term[1])[0]

    def drawn():
        terms = [(Q(rng.randint(-6, 6), 2), Q(rng.randint(-2, 4), 2)) for _ in range(3)]
        lo, middle, hi = sorted(terms, key=value)
        return (rng.choice([lo, lo, UNKNOWN[0]]), rng.choice([hi, hi, UNKNOWN[1]])), value(middle)

    (x, u), (y, v), q = drawn(), drawn(), rng.choice([2, 3, -1, -2])
    cases = [(orders.plus(x, y), u + v), (orders.times(x, y), u * v)]
    cases += [(orders.over(x, y), u / v), (orders.raised(y, Q(q)), v**q)] if v else []
    cases += [(orders.rooted(UNKNOWN, Q(-1), y), 1 / v)] if v else []
    assert all(value(lo) <= w <= value(hi) for (lo, hi), w in cases)


def test_a_larger_penalty(tmp_path):
    path = MODELS / "p01.nl"
    lines = certify(path, tmp_path)[1]
    penalties = [term for step in steps(lines, "lagrangian") for term in step[2] if term[2:]]
    assert penalties and checked(path, lines)
    for term in penalties:
        term[2] *= 1e4
    refused(path, lines, "lagrangian")


def test_a_node_that_has_a_value(proof):
    nl, lines = proof("natural")
    next(steps(lines, "natural"))[-1] = [[0, "none"]]
    refused(nl, lines, "natural")


@pytest.mark.parametrize(
    ("kind", "change"),
    [
        ("lifted", {"lifted": 1}),
        ("tight", {"tight": [2, 0]}),
        ("tight", {"tight": [1, 0]}),
        ("tight", {"tight": None}),
        ("first", {"implied": []}),
    ],
)
def test_a_changed_working_problem(kind, change, proof):
    nl, lines = proof(kind)
    assert all(lines[1][key] for key in change)
    lines[1] |= change
    refused(nl, lines)


def test_squares_above_their_form(proof):
    nl, lines = proof("squares")
    objective = lines[1]["nodes"][lines[1]["objective"] - 7]
    objective[-1] *= 1.001
    refused(nl, lines, "objective cannot be matched")


def test_first_steps_are_checked_and_come_first(proof):
    nl, lines = proof("first")
    refused(nl, [*lines[:-1], lines[2], "end"], "come after a box")
    lines[2]["first"].append(["forward", lines[1]["objective"], [[0, ">=", 8.0]]])
    refused(nl, lines, "does not follow")


@pytest.mark.parametrize("key", ["bound", "offset", "terms", "rows"])
def test_a_changed_block(key, proof):
    nl, lines = proof("block")
    block = next(line for line in lines if type(line) is dict and "block" in line and line["rows"])
    block[key] = [] if key in ("terms", "rows") else block[key] + 0.5
    refused(nl, lines)


@pytest.mark.parametrize(
    ("change", "why"),
    [
        ({"pivots": []}, "not shown to meet row"),
        ({"pivots": [[0, 0, 1.5]]}, "may not have that value"),
        ({"pivots": [[0, 0, 1], [1, 0, 2]]}, "a pivot twice"),
        ({"pivots": [[0, 0, 1], [1, 1, 2]]}, "Newton"),
        ({"pivots": [[0, 0, 1]], "box": [[0.1, 0.2], 1.5]}, "Newton"),
        ({"pivots": [], "box": ["3/5", "9/b"]}, "not shown to meet row"),
    ],
)
def test_a_damaged_exact_point(change, why, proof):
    nl, lines = proof("exact")
    lines[0]["exact"] |= change
    refused(nl, lines, why)


def test_an_exact_point_that_is_far_worse_encloses_nothing(proof):
    nl, lines = proof("exact")
    lines[0]["exact"] = {"pivots": [], "box": ["3/5", "4/5"]}
    proven = checked(nl, lines)
    assert proven.attained == pytest.approx(1.4) and "optimal" not in verification(proven, 0)[0][0]


def test_a_point_that_only_meets_the_tolerance_is_called_just_that(tmp_path):
    path = next(path for path in TRAPS if path.stem == "tiny_water_ph")
    lines = certify(path, tmp_path)[1]
    assert "verified, optimal" in verification(checked(path, lines), 0)[0][0]
    lines[0]["exact"] = None
    proven = checked(path, lines)
    assert "optimal" not in verification(proven, 0)[0][0]
    assert any(line.startswith("Not proven: that any point") for line in statements(proven))


def test_newtons_method_far_beyond_the_doubles():
    nl = as_file(model("min z; (x - y)^2 == -1e-9", x=FREE, y=FREE, z=(0, 1)))
    exact = {"box": [f"{1 - 2**5000:x}/1", f"{-(2**5000):x}/1", 0], "pivots": [[0, 0, -1e-9]]}
    stated = {"version": 2, "x": [0, 0, 0], "feas_tol": 1, "ray": None, "is_relaxed": False}
    refused(nl, [opening(nl.problem, None)[0] | stated | {"exact": exact}, None, "end"], "Newton")


def test_an_objective_at_the_end_of_the_doubles():
    nl = as_file(model("min 1e300 * x", x=(-1.5e8, 0)))
    lines = [opening(nl.problem, None)[0] | {"x": [-1.5e8]}, None, "end"]
    assert checked(nl, lines).attained == pytest.approx(-1.5e308)


def test_forged_work_and_names_are_refused():
    problem = model("min x", x=(0, 1))
    nl, lines = as_file(problem), opening(problem, 0.5)
    refused(nl, [lines[0], lines[1] | {"implied": [2]}, "end"], "index below")
    step = ["linear", 0, 1, [], [[1, "lemma", 0]], [], []]
    refused(nl, [*lines, {"scope": [], "cut": ["lemma", 0]}, ["1", [step]], "end"], "too deeply")
    lines[1]["nodes"] = [["const", [], 3], *[["power", [k], 15] for k in range(1, 10)]]
    step = ["vertices", [0.5], [0.5], [[10, 0]], [0], []]
    refused(nl, [*lines, ["1", [step]], "end"], "too long to check")


def test_a_point_that_is_not_whole(proof):
    nl, lines = proof("tight")
    lines[0]["x"][1] += 1e-9
    refused(nl, lines, "no whole value for n")


def test_a_relaxed_claim_cannot_lean_on_integers(proof, tmp_path):
    nl, lines = proof("tight")
    lines[0]["is_relaxed"] = True
    refused(nl, lines)
    proven = checked(nl, certify(nl, tmp_path, relax_integrality=True)[1])
    assert proven.is_relaxed and "relaxed" in verification(proven, 0)[0][0]


@pytest.mark.parametrize(
    ("ray", "why"),
    [
        ([[0, 2], [1, 1.001]], "may leave row"),
        ([[0, -2], [1, -1]], "breaks a bound of x"),
        ([[0, 1], [1, 1]], "does not run off"),
        ([], "does not run off"),
        (None, "beyond 1e20"),
    ],
)
def test_a_damaged_ray(ray, why, proof):
    nl, lines = proof("ray")
    assert checked(nl, lines).has_ray
    lines[0]["ray"] = ray
    refused(nl, lines, why)


def program_with(proof, word):
    return next(found for seed in range(200) if hints((found := proof(seed))[1], word))


def test_a_cut_that_is_rounded_too_far(proof):
    nl, lines = program_with(proof, "round")
    for hint in hints(lines, "round"):
        hint[4] = -9.5 if hint[4] is None else hint[4] - 1
    refused(nl, lines, "may exceed the side")


def test_a_switch_that_claims_too_much(proof):
    nl, lines = program_with(proof, "switch")
    for hint in hints(lines, "switch"):
        hint[5] += 0.5
    refused(nl, lines, "does not hold where")


def test_a_secant_between_fractions(proof):
    nl, lines = program_with(proof, "secant")
    for holder in [h[k] for h, k in places(lines) if type(h[k]) is list and "secant" in h[k]]:
        holder[-1] += 0.5
    refused(nl, lines, "not affine in a whole number")


def test_a_lemma_out_of_its_scope_or_forgotten(proof):
    nl, lines = program_with(proof, "switch")
    refused(
        nl, [part for line in lines for part in [line, "forget"][: 1 + ("cut" in line)]], "index"
    )
    for line in [line for line in lines if type(line) is dict and "cut" in line]:
        line["scope"].append([0, "none"])
    refused(nl, lines, "not within the lemma's scope")


def test_no_cut_that_the_checker_accepts_drops_a_point(proof, monkeypatch):
    """Each cut is derived again from disturbed hints, and held against a point of the box."""
    rng, derive, kinds = random.Random(0), lemmas.derive, set()

    def disturbed(value):
        if type(value) is list:
            return [disturbed(item) for item in value]
        is_changed = type(value) is float and rng.random() < 0.15
        return (
            rng.choice([0.0, -value, value + 0.5, value - 1, 1.1 * value]) if is_changed else value
        )

    def around_a_point(state):
        """A point of the box, and the box with its ranges widened to hold that."""
        problem, probe, x = state.problem, state.fork(), []
        for j, (lo, hi) in enumerate(state.ranges[: problem.dag.n]):
            lo, hi = max(lo, Q(-50)), min(hi, Q(50))
            t = lo + (hi - lo) * Q(rng.choice([0, 0, 0, 1, 2, 3, 4]), 4)
            x.append(point(Q(t // 1) if j in problem.integers else t))
        at = Sweep(state.graph, dict(enumerate(x)))
        probe.ranges = [hull(old, at[k]) for k, old in enumerate(state.ranges)]
        probe.root, probe.lemmas = probe, [copy.copy(lemma) for lemma in state.lemmas]
        for lemma in probe.lemmas:
            lemma.cut, lemma.rows = None, {}
        return at, probe

    def probing(state, hint):
        for variant in [hint, disturbed(hint)] * (hint[0] in ("round", "switch", "secant")):
            at, probe = around_a_point(state)
            with suppress(Refused), monkeypatch.context() as inner:
                inner.setattr(lemmas, "derive", derive)
                (terms, sides), total = derive(probe, variant), point(ZERO)
                for k, c in terms:
                    total = add(total, mul(c, at[k]))
                assert not is_empty(meet(total, sides)), variant
                kinds.add(hint[0])
        return derive(state, hint)

    monkeypatch.setattr(lemmas, "derive", probing)
    for seed in range(25):
        nl, lines = proof(seed)
        assert checked(nl, lines).status != "limit"
    assert kinds == {"round", "switch", "secant"}


@pytest.mark.parametrize("kind", ["tight", "block", "ray", "exact", "sets", "hermitian", 0, 2])
def test_fuzzed_values_get_a_verdict_and_never_a_false_one(kind, proof):
    (nl, lines), rng, refusals = proof(kind), random.Random(0), 0
    best = checked(nl, lines)
    for _ in range(40):
        mutant = copy.deepcopy(lines)
        spots = list(places(mutant))
        (holder, key), (source, at) = rng.choice(spots), rng.choice(spots)
        holder[key] = copy.deepcopy(rng.choice([rng.choice(JUNK), source[at]]))
        try:
            proven = checked(nl, mutant)
            assert proven.box is not None or not (proven.bound or -1e300) > best.attained
        except Refused as refusal:
            assert str(refusal).isprintable()
            refusals += 1
    assert refusals >= 5


@pytest.mark.parametrize("data", [b"[" + b"[]," * 20_000_000, b"[" + b"0," * 20_000_000])
def test_a_small_file_that_unpacks_to_a_long_line_is_not_parsed(data, monkeypatch):
    monkeypatch.setattr(parsing, "DECODER", None)
    refused(frozen("example")[0], gzip.compress(data), "unpacks to over 100 times")


def test_a_line_with_too_many_lists_is_not_parsed(monkeypatch):
    monkeypatch.setattr(parsing, "DECODER", None)
    refused(frozen("example")[0], b"[" + b"[]," * 2**22, "has over 4,194,304 lists")


def test_the_limit_on_work(monkeypatch):
    monkeypatch.setattr(claim, "FIRST_WORK", 0)
    monkeypatch.setattr(claim, "WORK_PER_BYTE", 0.01)
    refused(*frozen("mixture"), "operations for each byte")
    assert budget.left == float("inf")


def test_each_step_is_judged_by_exactly_one_share(proof, monkeypatch):
    nl, lines = frozen("p08")
    apply, judged = tree.apply, []
    monkeypatch.setattr(tree, "apply", lambda *given: judged[-1].append(given[3]) or apply(*given))
    for rank in range(3):
        judged.append([])
        claim.check(read_nl(nl), io.BufferedReader(io.BytesIO(text(lines))), None, (rank, 3))
    assert {sum(marks) for marks in zip(*judged, strict=True)} == {1}


@pytest.mark.parametrize("damaged", [None, 0, 1, 2])
def test_workers(damaged, tmp_path):
    path, lines = frozen("example")
    if damaged is not None:
        lines[4][1][damaged][-1][0][-1] = [9, -9, 9][damaged]
    (tmp_path / "proof").write_bytes(text(lines))
    command = [*GALBB, "verify", path, tmp_path / "proof", "--workers", "3"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (int(damaged is not None), "")
    assert ("verified" if damaged is None else f"step {damaged + 1}") in done.stdout


def test_an_integer_run_with_workers_and_a_checkpoint_verifies(tmp_path, capsys):
    path, proof_file, saved = VERSION_2 / "knapsack.nl", tmp_path / "proof", tmp_path / "saved"
    common = ["solve", path, "--certificate", proof_file, "--checkpoint", saved]
    call(capsys, *common, "--node-limit", "2")
    call(capsys, *common, "--resume", saved, "--workers", "2")
    assert checked(path, proof_file.read_bytes()).is_enclosed


@pytest.mark.parametrize("name", ["example", "mixture", "knapsack"])
def test_the_kept_files_still_verify(name):
    assert claim.verify(VERSION_2 / f"{name}.nl", VERSION_2 / f"{name}.certificate").is_enclosed


def test_the_example_of_the_specification_is_the_kept_one():
    example = (VERSION_2 / "example.certificate").read_text()
    assert example in (ROOT / "docs" / "certificate-format.md").read_text()
