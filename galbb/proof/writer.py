"""Writes a certificate. The boxes are spooled as they come, and the claim is put in front."""

import gzip
import io
import json
import math
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from fractions import Fraction
from typing import IO, Any, NamedTuple

from galbb.errors import OutputError
from galbb.model.dag import CONST, POWER, SUM, VAR
from galbb.presolve.blocks import Block
from galbb.presolve.presolved import Presolved
from galbb.proof.journal import ROOT, Journal
from galbb.runtime.output import atomic_write, write_error
from galbb.tape.system import System
from galbb.tape.tape import Tape

Proof = tuple[dict[str, Any] | None, bytes]  # a working problem, and its records


class Blocks(NamedTuple):
    """A bound that is the sum of those of independent blocks."""

    bound: float
    proofs: list[tuple[Block, float, Proof]]


class Writer:
    """If the spool fails, the search goes on without it, and `finish` raises the `failure`."""

    def __init__(self, path: str) -> None:
        self.path = path
        self.system: System | None = None
        self.journal: Journal | None = None
        self.blocks: Blocks | None = None
        self.has_others = False  # records of workers, or of an earlier run
        self.failure: OutputError | None = None
        self.spool: IO[bytes] = io.BytesIO()
        with self._spooling():
            # Beside the target, since the usual folder for temporary files may be in memory.
            is_file = os.path.isfile(path) or not os.path.exists(path)
            folder = os.path.dirname(os.path.realpath(path)) if is_file else None
            self.spool = tempfile.TemporaryFile(dir=folder)

    def follow(self, system: System, journal: Journal) -> None:
        """The records name the nodes of this system."""
        self.system, self.journal = system, journal

    def drain(self) -> None:
        self._keep(self.journal.take() if self.journal else b"")

    def append(self, chunk: bytes) -> None:
        """Adds another journal's records. A box must come after its parent."""
        self.drain()
        self.has_others = True
        if self.journal:
            self.journal.forget()
        self._keep(chunk)

    def save(self, file: IO[bytes]) -> None:
        """Copies the records so far."""
        self.drain()
        if self.failure:
            raise self.failure
        self.spool.seek(0)
        try:
            shutil.copyfileobj(self.spool, file)
        finally:
            self.spool.seek(0, os.SEEK_END)

    def close_root(self, presolved: Presolved) -> dict[str, Any] | None:
        """Returns the working problem."""
        if self.journal and self.journal.name == ROOT and not self.has_others:
            self.journal.end()  # the search never finished the root box
        return working_problem(presolved, self.system) if self.system else None

    def as_block(self, presolved: Presolved) -> Proof:
        problem, records = self.close_root(presolved), io.BytesIO()
        with self.spool, suppress(OutputError):  # the whole takes over the `failure`
            self.save(records)
        return problem, records.getvalue()

    def finish(self, claim: dict[str, Any], presolved: Presolved, bound: float) -> None:
        """`bound` is the proven one of the presolved problem."""
        with self.spool, atomic_write(self.path, binary=True) as file:
            if is_evident(claim, presolved):
                file.write(packed(claim, None))
            elif self.failure:
                raise self.failure
            elif self.blocks and self.blocks.bound >= bound:
                write_blocks(file, claim, presolved, self.blocks)
            else:
                file.write(packed(claim, self.close_root(presolved)))
                self.save(file)
            file.write(packed("end"))

    def _keep(self, records: bytes) -> None:
        if records and not self.failure:
            with self._spooling():
                self.spool.write(records)
                self.spool.flush()

    @contextmanager
    def _spooling(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.failure = write_error(self.path, error)
            with suppress(OSError):
                self.spool.close()  # which gives its space to the other files
            self.spool = io.BytesIO()


def is_evident(claim: dict[str, Any], presolved: Presolved) -> bool:
    """Whether the claim has no bound, or one that a linear objective has over the bounds."""
    model = presolved.searched
    if claim["bound"] is None:
        return claim["status"] != "infeasible"
    dag = model.dag
    if (
        dag.op[model.objective] not in (CONST, VAR, SUM)
        or max(dag.args[model.objective], default=0) >= dag.n
    ):
        return False
    tape = Tape(dag.copy(polls=False), [model.objective])
    lo, hi = tape.ranges(list(zip(model.lower, model.upper, strict=True)))[0][
        tape.position[model.objective]
    ]
    return hi <= claim["bound"] if model.maximize else lo >= claim["bound"]


def packed(*lines: Any) -> bytes:
    text = "".join([json.dumps(line, separators=(",", ":")) + "\n" for line in lines])
    return gzip.compress(text.encode(), compresslevel=1, mtime=0)


def write_blocks(file: IO[bytes], claim: dict, presolved: Presolved, blocks: Blocks) -> None:
    """Each block ends as a lemma, and the root adds those up."""
    system = System(replace(presolved.problem, dag=presolved.problem.dag.copy(polls=False)), 0.0)
    position, goal = system.tape.position, system.tape.position[presolved.problem.objective]
    file.write(packed(claim, working_problem(presolved, system)))
    for block, bound, (problem, records) in blocks.proofs:
        problem = (problem or {}) | {"variables": block.variables}
        head: dict[str, Any] = {
            "block": problem,
            "rows": block.rows,
            "bound": bound if bound < math.inf else None,
        }
        head["terms"] = [(position[k], exactly(c)) for k, c in block.terms.items()]
        file.write(packed(head | {"offset": exactly(block.offset)}) + records + packed("join"))
    cuts = [(1, "lemma", at) for at in range(len(blocks.proofs))]
    step: tuple = "linear", goal, 1, [], cuts, [], [(goal, ">=", blocks.bound)]
    file.write(packed(["1", [step] if blocks.bound < math.inf else []]))


def working_problem(presolved: Presolved, system: System) -> dict[str, Any]:
    problem, tape = presolved.problem, system.tape
    dag, position = problem.dag, tape.position
    nodes = []
    for k in tape.nodes[problem.n :]:
        op, data = dag.op[k], dag.data[k]
        numbers = data if op is SUM else [data] if op in (CONST, POWER) else []
        nodes.append([op.name.lower(), [position[a] for a in dag.args[k]], *map(exactly, numbers)])
    solved = {j: row for j, row, _ in presolved.substitutions}
    added, scaling = presolved.symmetry_rows, presolved.scaling
    units = {
        "variables": [
            [exactly(u), exactly(c)] for u, c in zip(scaling.units, scaling.origins, strict=True)
        ],
        "rows": list(scaling.rows),
        "objective": scaling.objective,
    }
    kept = [j for j, k in enumerate(presolved.variables) if k < problem.n and j not in solved]
    return {
        "units": None if scaling.is_identity else units,
        "variables": kept,
        "lifted": problem.n - len(kept),
        "symmetries": [
            [order, [[(j, image, int(sign)) for j, (image, sign) in g.items()] for g in maps]]
            for order, maps in presolved.stages
        ],
        "tight": presolved.tight,
        "solved": in_order(presolved, solved),
        "nodes": nodes,
        "objective": position[problem.objective],
        "rows": [position[k] for k in problem.rows],
        "guards": added.start - presolved.original.m if added else 0,
        "implied": system.implied_positions(),
    }


def in_order(presolved: Presolved, solved: dict[int, int]) -> list[tuple[int, int]]:
    """The pairs (variable, row), each after those whose variables its row uses."""
    model, dag = presolved.original, presolved.original.dag.copy(polls=False)
    order, seen, stack = [], set(), list(solved)
    while stack:
        j = stack.pop()
        if j < 0:
            order.append((~j, solved[~j]))
        elif j not in seen:
            seen.add(j)
            stack += [~j, *[k for k in dag.reachable([model.rows[solved[j]]]) if k in solved]]
    return order


def exactly(number: float | Fraction) -> float | str:
    if isinstance(number, float):
        return number
    return f"{number.numerator:x}/{number.denominator:x}"
