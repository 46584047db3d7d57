"""A certificate's claim, and the check of the whole file in one pass."""

import hashlib
import math
import os
from collections.abc import Callable, Iterator
from typing import IO, Any, NamedTuple

from galbb.ampl.reader import NlFile, parse_nl, read_nl
from galbb.checker.arithmetic import INF, Interval, absolute, exact, is_empty, own_context, scale
from galbb.checker.blocks import take_block
from galbb.checker.budget import FIRST_WORK, WORK_PER_BYTE, budget
from galbb.checker.equivalence import minimization, read_units, working_problem
from galbb.checker.format import FORMAT, UNBOUNDED, VERSION
from galbb.checker.graph import Graph, Sweep
from galbb.checker.parsing import Refused, index, items, lines, number, rational, require, shown
from galbb.checker.points import check_existence, check_witness
from galbb.checker.ray import check_ray
from galbb.checker.state import State
from galbb.checker.tree import Effort, Tree, approximately
from galbb.errors import GalbbError
from galbb.model.entropy import with_entropy_limits
from galbb.model.exact import Real
from galbb.model.problem import Problem
from galbb.model.reading import Reading
from galbb.model.selectors import Selectors
from galbb.model.short_fractions import ULPS
from galbb.runtime.floating import default_environment, require_unchanged

STATUSES = ("optimal", "infeasible", "unbounded", "limit")
KEYS = {"format", "version", "model", "objno", "status", "bound", "x", "box"}
TOLERANCES = {"abs_gap", "rel_gap", "feas_tol"}
NEW_KEYS = {2: {"exact", "ray", "is_relaxed"}, 3: {"fractions"}}  # by version

# Is told the numbers of boxes and steps checked, and the share of the file that has been read.
OnProgress = Callable[[int, int, float], None]


class Proven(NamedTuple):
    """What a certificate has shown, in the model's own sense."""

    problem: Problem
    objno: int
    status: str
    bound: float | None
    objective: float | None  # at the witness, rounded: the worse end of its enclosure
    objective_at_best: float | None
    attained: float | None  # an exactly feasible point is at least this good
    is_enclosed: bool  # that is within the gap of the bound
    has_ray: bool
    abs_gap: float
    rel_gap: float
    feas_tol: float
    box: float | None
    boxes: int
    steps: int
    is_literal: bool  # terms such as u * log(u / v) count as undefined at u = 0
    is_relaxed: bool = False  # the integers may take any value
    fractions: tuple[tuple[float, Real], ...] = ()  # the numbers that now stand for others
    takes_fractions: bool = True  # or else it is about those numbers as they are
    digest: str = ""  # of the lines that were read


@default_environment()
def verify(
    model: str | os.PathLike[str],
    certificate: str | os.PathLike[str],
    on_progress: OnProgress | None = None,
    share: tuple[int, int] = (0, 1),
) -> Proven:
    """Raises Refused if the proof fails, and a GalbbError if a file cannot be read.

    With the `share` (rank, count), the proof holds only if it does for all ranks below that count.
    """
    nl = read_nl(model)
    if "\0" in os.fspath(certificate):
        raise GalbbError("the certificate's name holds a NUL character")
    try:
        with open(certificate, "rb") as file:
            return check(nl, file, on_progress, share)
    except OSError as error:
        raise GalbbError(f"cannot read {os.fspath(certificate)!r}: {error.strerror}") from None


@default_environment()
@own_context()
def check(
    nl: NlFile,
    file: IO[bytes],
    on_progress: OnProgress | None = None,
    share: tuple[int, int] = (0, 1),
) -> Proven:
    size = file.seek(0, os.SEEK_END) if file.seekable() else 0
    if size:
        file.seek(0)

    def report(boxes: int, steps: int) -> None:
        if on_progress:
            on_progress(boxes, steps, file.tell() / size if size else 0.0)

    def on_read(line: bytes) -> None:
        digest.update(line)
        budget.spend(0 if size else -WORK_PER_BYTE * len(line))  # a pipe has no size

    digest = hashlib.sha256()
    budget.left = FIRST_WORK + WORK_PER_BYTE * (len(nl.problem.dag) + size)
    try:
        proven = check_records(nl, lines(file, size, on_read), Effort(report, *share))
        require_unchanged()
        return proven._replace(digest=digest.hexdigest())
    except RecursionError:
        raise Refused("an expression or a lemma is nested too deeply to check") from None
    finally:
        budget.left = math.inf


def check_records(nl: NlFile, records: Iterator[Any], effort: Effort) -> Proven:
    claim = _next(records)
    model = read_claim(nl, claim)
    box = None if claim["box"] is None else float(claim["box"])
    reading, takes_fractions = Reading(model, box), claim["version"] > 2
    if takes_fractions:
        check_fractions(reading, claim.pop("fractions"))
        model = reading.problem
    searched = model.within(box)
    sign = -1 if model.maximize else 1
    bound = INF if claim["status"] == "infeasible" else -INF
    if claim["bound"] is not None:
        bound = sign * number(claim["bound"])
    value, attained = check_points(searched, claim)
    check_status(claim, bound, value)
    if claim["status"] == "unbounded" and claim.get("ray") is None:
        check_runaway(searched, attained)

    given, tree = _next(records), None
    if given is None and bound > -INF:
        require(plain_bound(searched) >= bound, "the working problem is missing")
    elif given is not None:
        require(type(given) is dict, "the working problem is missing")
        scaling = read_units(model, given.get("units") if claim["version"] > 1 else None)
        scaled = bound / number(2.0**scaling.objective) if -INF < bound < INF else bound
        root = State(working_problem(minimization(searched, scaling), given), scaled)
        tree = Tree(root, items(given.get("implied", [])), effort)
    while (record := _next(records)) != "end":
        if tree is None:
            raise Refused("there are boxes, but no working problem")
        if type(record) is dict and "block" in record:
            take_block(tree.root, record, iter(lambda: _next(records), "join"), effort)
        else:
            tree.take(record)
    require(next(records, records) is records, "the file goes on after its end")
    if tree:
        tree.finish()
    return Proven(
        problem=model,
        objective=None if value is None else approximately(sign * value[1]),
        objective_at_best=None if value is None else approximately(sign * value[0]),
        attained=None if attained is None else sign * _upward(attained[1]),
        is_enclosed=attained is not None and is_within_gap(claim, bound, attained),
        has_ray=claim.get("ray") is not None,
        boxes=effort.boxes,
        steps=effort.steps,
        is_literal=claim["version"] == 1 and with_entropy_limits(model) is not model,
        fractions=tuple(sorted(reading.fractions.items())),
        takes_fractions=takes_fractions,
        **{key: claim[key] for key in Proven._fields if key in claim},
    )


def _upward(t: Any) -> float:
    near = approximately(t)
    return near if near >= t else math.nextafter(near, INF)


def _next(records: Iterator[Any]) -> Any:
    record = next(records, records)
    require(record is not records, "the file is truncated")
    return record


def read_claim(nl: NlFile, claim: Any) -> Problem:
    """Checks the claim's form. Returns the model with the objective that it names."""
    require(type(claim) is dict and claim.get("format") == FORMAT, "this is no galbb certificate")
    version = claim.get("version")
    is_known = type(version) is int and 1 <= version <= VERSION
    require(is_known, f"its version is {shown(version)}; this checker reads up to {VERSION}")
    keys = KEYS | TOLERANCES | {key for v in range(2, version + 1) for key in NEW_KEYS[v]}
    require(claim.keys() == keys, "the claim lacks a key, or has an unknown one")
    require(claim["model"] == nl.digest, "it was made for another model: the hashes differ")
    require(claim["status"] in STATUSES, f"{shown(claim['status'])} is no known status")
    for key in TOLERANCES | ({"box"} if claim["box"] is not None else set()):
        require(number(claim[key]) >= 0, f"{key} is negative")
    require(type(claim.get("is_relaxed", False)) is bool, "is_relaxed is neither true nor false")
    require(version > 1 or nl.problem.is_continuous, "version 1 is for continuous models")
    objno = index(claim["objno"], max(nl.header.objectives, 1) + 1)
    model = nl.problem if objno == 1 else parse_nl(nl.data, nl.problem.name, objno).problem
    if version == 1:
        model = model.literal or model
    model.name, model.row_names = nl.problem.name, nl.problem.row_names
    model.variable_names = nl.problem.variable_names
    claim["is_relaxed"] = claim.get("is_relaxed", False) and bool(model.integers)
    model = model.relaxed() if claim["is_relaxed"] else model
    return Selectors(model).problem if model.sos_sets or model.complements else model


def check_fractions(reading: Reading, pairs: Any) -> None:
    """The list must be that of the checker's own reading, or the claim is about another model."""
    listed = {}
    for pair in items(pairs):
        written, fraction = float(number(items(pair, 2)[0])), rational(pair[1])
        is_near = abs(fraction - number(written)) <= ULPS * number(math.ulp(written))
        require(is_near, f"the fraction for {written!r} is not within {ULPS} ulps of it")
        is_read = written in reading.fractions and exact(reading.fractions[written]) == fraction
        require(is_read, f"the model's reading does not take {written!r} for that fraction")
        listed[written] = fraction
    for written in sorted(reading.fractions.keys() - listed.keys()):
        raise Refused(f"the claim does not list the fraction that {written!r} stands for")


def check_points(model: Problem, claim: dict[str, Any]) -> tuple[Interval | None, Interval | None]:
    """The minimization's values at the witness, and at an exactly feasible point."""
    proof, sign, value, attained = claim.get("exact"), -1 if model.maximize else 1, None, None
    if claim["x"] is not None:
        graph = Graph(model.dag)
        value, is_exact = check_witness(model, graph, claim["x"], claim["feas_tol"])
        value = scale(sign, value)
        attained = value if is_exact else None
    if proof is not None:
        require(value, "the exact point needs a witness")
        box = check_existence(model, graph, proof)
        attained = scale(sign, box[model.objective])
    if claim.get("ray") is not None:
        require(proof is not None, "the ray needs an exact point")
        check_ray(model, box, claim["ray"])
    return value, attained


def is_within_gap(claim: dict[str, Any], bound: Any, value: Interval) -> bool:
    gap = max(number(claim["abs_gap"]), number(claim["rel_gap"]) * absolute(value)[0])
    return value[1] - bound <= gap


def check_status(claim: dict[str, Any], bound: Any, value: Interval | None) -> None:
    """`bound` and the witness's `value` are those of the minimization."""
    status = claim["status"]
    if status == "infeasible":
        require(claim["bound"] is None and value is None, "an infeasible model has no witness")
    elif status != "limit":
        if value is None:
            raise Refused("the claim needs a witness")
        if status == "optimal":
            is_close = is_within_gap(claim, bound, value)
            require(is_close, "the witness's objective is not within the gap of the bound")
        else:
            is_vast = claim.get("ray") is not None or value[1] < -UNBOUNDED
            require(is_vast, "the witness's objective is not beyond 1e20 in size")
            require(bound == -INF, "an unbounded model has no bound")


def check_runaway(model: Problem, attained: Interval | None) -> None:
    """A vast value proves no more than itself. Within a tolerance, it does not even do that."""
    is_vast = attained is not None and attained[1] < -UNBOUNDED
    require(is_vast, "no exactly feasible point is shown to have an objective beyond 1e20")
    require(plain_bound(model) == -INF, "the variables' bounds give the objective a bound")


def plain_bound(model: Problem) -> Any:
    """That of the minimization, by its enclosure over the variables' bounds."""
    plain = minimization(model, read_units(model, None))
    if any(map(is_empty, plain.bounds)):
        return INF
    return Sweep(Graph(plain.dag), dict(enumerate(plain.bounds)))[plain.objective][0]
