"""A certificate's claim, and the check of the whole file in one pass."""

import os
from collections.abc import Callable, Iterator
from typing import IO, Any, NamedTuple

from galbb.ampl.reader import NlFile, parse_nl, read_nl
from galbb.checker.arithmetic import INF, Interval, absolute, is_within, point, scale
from galbb.checker.equivalence import intervals, read_units, working_problem
from galbb.checker.format import FORMAT, UNBOUNDED, VERSION
from galbb.checker.graph import Graph, Sweep
from galbb.checker.parsing import Refused, index, items, lines, number, require, shown
from galbb.checker.state import State
from galbb.checker.tree import Tree, approximately
from galbb.errors import GalbbError
from galbb.model.entropy import with_entropy_limits
from galbb.model.problem import Problem

STATUSES = ("optimal", "infeasible", "unbounded", "limit")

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
    abs_gap: float
    rel_gap: float
    feas_tol: float
    box: float | None
    boxes: int
    steps: int
    is_literal: bool  # terms such as u * log(u / v) count as undefined at u = 0


def verify(
    model: str | os.PathLike[str],
    certificate: str | os.PathLike[str],
    on_progress: OnProgress | None = None,
) -> Proven:
    """Raises Refused if the proof fails, and a GalbbError if a file cannot be read."""
    nl = read_nl(model)
    if "\0" in os.fspath(certificate):
        raise GalbbError("the certificate's name holds a NUL character")
    try:
        with open(certificate, "rb") as file:
            return check(nl, file, on_progress)
    except RecursionError:
        raise Refused("an expression is nested too deeply to check") from None
    except OSError as error:
        raise GalbbError(f"cannot read {os.fspath(certificate)!r}: {error.strerror}") from None


def check(nl: NlFile, file: IO[bytes], on_progress: OnProgress | None = None) -> Proven:
    size = file.seek(0, os.SEEK_END) if file.seekable() else 0
    if size:
        file.seek(0)

    def report(boxes: int, steps: int) -> None:
        if on_progress:
            on_progress(boxes, steps, file.tell() / size if size else 0.0)

    records = lines(file)
    claim = _next(records)
    model = read_claim(nl, claim)
    status, box = claim["status"], claim["box"]
    sign = -1 if model.maximize else 1
    bound = INF if status == "infeasible" else -INF
    if claim["bound"] is not None:
        bound = sign * number(claim["bound"])
    value = None if claim["x"] is None else scale(sign, check_witness(model, claim))
    check_status(claim, bound, value)

    given, tree = _next(records), None
    if given is not None or bound > -INF:
        require(type(given) is dict, "the working problem is missing")
        scaling = read_units(model, given.get("units") if claim["version"] > 1 else None)
        scaled = scaling.apply(model.within(None if box is None else float(box)))
        if -INF < bound < INF:
            bound /= number(2.0**scaling.objective)
        tree = Tree(State(working_problem(scaled, given), bound), report)
    while (record := _next(records)) != "end":
        if tree is None:
            raise Refused("there are boxes, but no working problem")
        tree.take(record)
    require(next(records, records) is records, "the file goes on after its end")
    if tree:
        tree.finish()
    return Proven(
        problem=model,
        objective=None if value is None else approximately(sign * value[1]),
        objective_at_best=None if value is None else approximately(sign * value[0]),
        boxes=tree.boxes if tree else 0,
        steps=tree.steps if tree else 0,
        is_literal=claim["version"] == 1 and with_entropy_limits(model) is not model,
        **{key: claim[key] for key in Proven._fields if key in claim},
    )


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
    keys = {"format", "version", "model", "objno", "status", "bound", "x", "box"}
    tolerances = {"abs_gap", "rel_gap", "feas_tol"}
    require(claim.keys() == keys | tolerances, "the claim lacks a key, or has an unknown one")
    require(claim["model"] == nl.digest, "it was made for another model: the hashes differ")
    require(claim["status"] in STATUSES, f"{shown(claim['status'])} is no known status")
    for key in tolerances | ({"box"} if claim["box"] is not None else set()):
        require(number(claim[key]) >= 0, f"{key} is negative")
    require(nl.problem.is_continuous, "the checker takes continuous models only")
    objno = index(claim["objno"], max(nl.header.objectives, 1) + 1)
    model = nl.problem if objno == 1 else parse_nl(nl.data, nl.problem.name, objno).problem
    if version == 1:
        model = model.literal or model
    model.name, model.row_names = nl.problem.name, nl.problem.row_names
    model.variable_names = nl.problem.variable_names
    return model


def check_witness(model: Problem, claim: dict[str, Any]) -> Interval:
    """Returns the objective's range at the witness."""
    x = [point(number(v)) for v in items(claim["x"], model.n)]
    for j, bounds in enumerate(intervals(model.lower, model.upper)):
        require(is_within(x[j], bounds), f"the witness breaks a bound of {model.variable_name(j)}")
    at, slack = Sweep(Graph(model.dag), dict(enumerate(x))), number(claim["feas_tol"])
    for i, (lo, hi) in enumerate(intervals(model.row_lower, model.row_upper)):
        k, name = model.rows[i], model.row_name(i)
        require(at.regularity(k), f"row {name} may be undefined at the witness")
        require(is_within(at[k], (lo - slack, hi + slack)), f"the witness violates row {name}")
    require(at.regularity(model.objective), "the objective may be undefined at the witness")
    return at[model.objective]


def check_status(claim: dict[str, Any], bound: Any, value: Interval | None) -> None:
    """`bound` and the witness's `value` are those of the minimization."""
    status = claim["status"]
    if status == "infeasible":
        require(claim["bound"] is None and value is None, "an infeasible model has no witness")
    elif status != "limit":
        if value is None:
            raise Refused("the claim needs a witness")
        gap = max(number(claim["abs_gap"]), number(claim["rel_gap"]) * absolute(value)[0])
        if status == "optimal":
            is_close = value[1] - bound <= gap
            require(is_close, "the witness's objective is not within the gap of the bound")
        else:
            require(value[1] < -UNBOUNDED, "the witness's objective is not beyond 1e20 in size")
