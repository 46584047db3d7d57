"""A search in a file, in the format of docs/checkpoint-format.md.

Boxes go through in blocks, so that neither writing nor reading needs much memory of its own.
"""

import hashlib
import json
import math
import os
import re
import stat
import sys
from array import array
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain, islice
from typing import IO, Any, cast

from galbb import __version__
from galbb.bounds.exact_lp import FORGIVEN
from galbb.bounds.lagrangian import LagrangianBound
from galbb.checkpoint import snapshot
from galbb.checkpoint.handover import Best, Parcel, accept_cutoff, show_incumbent
from galbb.checkpoint.migration import forces_product_to_zero, from_version_1
from galbb.checkpoint.snapshot import all_spelt, floats, spelt
from galbb.errors import CheckpointError
from galbb.feasibility.incumbent import Incumbent
from galbb.model.problem import Problem
from galbb.options import ABS_GAP, Options
from galbb.result import OuterIteration, Progress, Tally
from galbb.runtime.limits import Limits
from galbb.runtime.output import atomic_write
from galbb.search.box import Box, packed_size
from galbb.search.tree import Tree
from galbb.solver.parts import augmented_lagrangian
from galbb.solver.session import Session
from galbb.solver.strategies import assemble, recall_root

VERSION = 3
SIGNATURE = re.compile(rb"galbb checkpoint (\d{1,9})\n")
BLOCK_BYTES = 2**18
HASH_BYTES = 32
# Other values of these options would make it another problem.
BINDING = ("objno", "box", "feas_tol", "relax_integrality")


class Hashed:
    """A file for writing that keeps the hash of what it was given."""

    def __init__(self, file: IO[bytes]) -> None:
        self.file, self.hash = file, hashlib.sha256()

    def write(self, data: bytes) -> None:
        self.hash.update(data)
        self.file.write(data)


def little_endian(doubles: bytes) -> bytes:
    """From this machine's byte order to the file's, or back."""
    if sys.byteorder == "little":
        return doubles
    numbers = array("d", doubles)
    numbers.byteswap()
    return numbers.tobytes()


def block_sizes(count: int, n: int) -> list[int]:
    size = BLOCK_BYTES // packed_size(n) + 1
    return [min(size, count - start) for start in range(0, count, size)]


def save(
    path: str, digest: str, options: Options, session: Session | None, lent: list[Box]
) -> None:
    """`lent` are the boxes that are out with workers."""
    proof = session and session.certificate
    if proof:
        proof.drain()
    is_recorded = options.certificate is not None and not (proof and proof.failure)
    state: snapshot.Data = {
        "galbb": __version__,
        "model": digest,
        "options": {name: getattr(options, name) for name in (*BINDING, "abs_gap", "rel_gap")},
        "is_recorded": is_recorded,
        "presolved": session and snapshot.describe(session),
        "incumbent": session and describe_best(Best.of(session.incumbent)),
        "bound": spelt(lasting_bound(session)),
        "search": None,
    }
    tree = session.tree if session and state["presolved"]["root"] else None
    if session and tree:
        state["search"] = describe_search(session, tree, len(lent))
    with atomic_write(path, binary=True) as raw:
        file = Hashed(raw)
        file.write(f"galbb checkpoint {VERSION}\n".encode())
        file.write(json.dumps(state, separators=(",", ":"), allow_nan=False).encode() + b"\n")
        if session and tree:
            n = tree.domain.system.n
            piles = (tree.unsplittable, lent, tree.open.boxes, tree.open.stack)
            boxes = chain(*piles)
            for size in block_sizes(sum(map(len, piles)), n):
                file.write(little_endian(Parcel.of(list(islice(boxes, size)), n).data))
            if proof and is_recorded:
                for box in chain(*piles):
                    file.write(b"%x\n" % cast(Any, box).name)
                proof.save(cast(IO[bytes], file))
        raw.write(file.hash.digest())


def describe_best(best: Best | None) -> snapshot.Data | None:
    return best and {
        "x": best.x,
        "point": all_spelt(best.point),
        "multipliers": best.multipliers and all_spelt(best.multipliers),
    }


def lasting_bound(session: Session | None) -> float:
    """Without a search there are no tallies, so a bound that needs their warning is left out."""
    if session is None or any(tally.technique == FORGIVEN for tally in session.tallies()):
        return -math.inf
    return session.bound


def describe_search(session: Session, tree: Tree, lent: int) -> snapshot.Data:
    phr = session.phr
    assert phr is not None
    return {
        "unsplittable": len(tree.unsplittable),
        "open": len(tree.open) + lent,
        "cutoff": spelt(min(session.incumbent.cutoff, tree.domain.cutoff)),
        "floor": spelt(tree.floor),
        "bound": spelt(session.bound),
        "multipliers": all_spelt(phr.multipliers),
        "rho": phr.rho,
        "nodes": tree.nodes,
        "work": tree.work(),
        "iterations": session.trace.outer,
        "tallies": session.tallies(),
    }


class Checkpoint:
    """A file that is whole, and fits the model and the options."""

    def __init__(self, path: str, file: IO[bytes], digest: str, options: Options) -> None:
        self.path, self.file, self.options = path, file, options
        self.end = os.fstat(file.fileno()).st_size - HASH_BYTES
        self.version = self.check_integrity()
        self.state: snapshot.Data = json.loads(file.readline())
        is_blank = not self.state["model"] and self.state["presolved"] is None
        if self.state["model"] != digest and not is_blank:
            raise self.refusal("it is a checkpoint of another model")
        self.state["options"].setdefault("relax_integrality", False)
        for name in BINDING:
            if (value := self.state["options"][name]) != getattr(options, name):
                raise self.refusal(
                    f"its boxes were pruned with {name} {shown(value)}, "
                    f"which says nothing for {name} {shown(getattr(options, name))}"
                )
        if options.certificate and not self.state["is_recorded"]:
            raise self.refusal("it holds no proof for a certificate, since its run kept none")

    @property
    def is_literal(self) -> bool:
        """Whether its run took every number of the model as the double that it is."""
        return self.version < 3

    @property
    def has_false_row(self) -> bool:
        return self.version < 3 and forces_product_to_zero(self.state)

    def point(self) -> list[float] | None:
        return self.state["incumbent"] and floats(self.state["incumbent"]["x"])

    def refusal(self, cause: str) -> CheckpointError:
        return refusal(self.path, cause)

    def check_integrity(self) -> int:
        """Returns the version, and leaves the file after its first line."""
        signature = SIGNATURE.fullmatch(self.file.readline(100))
        if not signature:
            raise self.refusal("it is not a galbb checkpoint, or its start is damaged")
        if not 1 <= int(signature[1]) <= VERSION:
            raise self.refusal(
                f"it has format version {int(signature[1])}, "
                f"and galbb {__version__} reads versions up to {VERSION}"
            )
        self.file.seek(0)
        whole = hashlib.sha256()
        for block in self.rest():
            whole.update(block)
        if whole.digest() != self.file.read():
            raise self.refusal("it is damaged or cut short: its checksum does not match")
        self.file.seek(signature.end())
        return int(signature[1])

    def rest(self) -> Iterator[bytes]:
        while block := self.file.read(max(0, min(BLOCK_BYTES, self.end - self.file.tell()))):
            yield block

    def session(
        self, problem: Problem, limits: Limits, on_progress: Callable[[Progress], None] | None
    ) -> Session | None:
        """None if the run has to start afresh, as when it was stopped during presolve."""
        if self.version == 1:
            from_version_1(self.state, problem)
        if self.state["presolved"] is None:
            return None
        # A stop halfway through loading would leave nothing to report or to save.
        poll, problem.dag.poll = problem.dag.poll, None
        presolved = snapshot.build_presolved(self.state["presolved"], problem)
        session = Session(presolved, self.options, limits, on_progress)
        holds_up = self.restore_point(session.incumbent)
        problem.dag.poll = poll
        return session if holds_up else None

    def restore_point(self, incumbent: Incumbent) -> bool:
        """False if the point cannot answer for the boxes that it closed. Version 1 let a point
        close them that leans on `feas_tol`, and had a wider gap for a small objective."""
        best, search, saved = self.state["incumbent"], self.state["search"], self.state["options"]
        if best:
            x, multipliers = floats(best["x"]), best["multipliers"] and floats(best["multipliers"])
            is_taken = incumbent.restore(floats(best["point"]), x, multipliers)
            if not is_taken and (self.version > 2 or not incumbent.check.examiner.examine(x)):
                raise self.refusal("its best point is not feasible")
        if search is None or accept_cutoff(incumbent, float(search["cutoff"])):
            return True
        options = self.options
        is_tighter = options.abs_gap != saved["abs_gap"] or options.rel_gap < saved["rel_gap"]
        if is_tighter or not best:
            abs_gap = ABS_GAP if saved["abs_gap"] is None else saved["abs_gap"]
            raise self.refusal(
                f"its boxes were pruned at abs_gap {abs_gap:g} and rel_gap "
                f"{saved['rel_gap']:g}, which does not support a tighter gap"
            )
        return False

    def search(self, session: Session) -> tuple[Tree, LagrangianBound] | None:
        """None if the run was stopped before it had searched its root."""
        search: Any = self.state["search"]
        if search is None:
            # A certificate starts again with the root, and can claim only what that proves.
            if not session.certificate:
                session.bound = float(self.state.get("bound", -math.inf))
            return None
        session.incumbent.seed = search["nodes"]  # the seed of new random starts
        root = self.state["presolved"]["root"]
        domain = snapshot.build_domain(root, session)
        tree, lagrangian = assemble(session, domain)
        show_incumbent(tree, session.incumbent)
        recall_root(tree)
        tree.clear()
        self.load_boxes(session, tree, search["unsplittable"], search["open"])
        tree.write_off(float(search["floor"]))
        tree.work_elsewhere = search["work"]
        tree.nodes = session.nodes = session.earlier_nodes = search["nodes"]
        session.bound = float(search["bound"])
        session.phr = augmented_lagrangian(session.options, domain.system, search["rho"])
        session.phr.multipliers, session.phr.rho = floats(search["multipliers"]), search["rho"]
        session.trace.outer = [OuterIteration(*row) for row in search["iterations"]]
        session.log.carry(Tally(*row) for row in search["tallies"])
        session.attach(tree)
        return tree, lagrangian

    def load_boxes(self, session: Session, tree: Tree, unsplittable: int, open: int) -> None:
        file, n = self.file, tree.domain.system.n
        names_at = file.tell() + (unsplittable + open) * packed_size(n)
        if not file.tell() <= names_at <= self.end:
            raise ValueError("boxes are missing")

        def read(count: int) -> list[Box]:
            nonlocal names_at
            data, names = little_endian(file.read(count * packed_size(n))), None
            if session.certificate:
                boxes_at = file.tell()
                file.seek(names_at)
                names = [int(file.readline(), 16) for _ in range(count)]
                names_at = file.tell()
                file.seek(boxes_at)
            return Parcel(data, names).boxes(n)

        for box in read(unsplittable):
            tree.shelve(box)
        for size in block_sizes(open, n):
            tree.receive(read(size))
        if session.certificate:
            file.seek(names_at)
            for block in self.rest():
                session.certificate.append(block)


@contextmanager
def opened(path: str, digest: str, options: Options) -> Iterator[Checkpoint]:
    try:
        if not stat.S_ISREG(os.stat(path).st_mode):
            raise refusal(path, "it is not a file")
        with open(path, "rb") as file:
            yield Checkpoint(path, file, digest, options)
    except OSError as error:
        raise refusal(path, error.strerror or str(error)) from None
    except (ValueError, TypeError, LookupError, ArithmeticError, RecursionError) as error:
        raise refusal(path, f"its contents are malformed ({error!r:.80})") from error


def refusal(path: str, cause: str) -> CheckpointError:
    return CheckpointError(f"cannot resume from {path!r}: {cause}")


def shown(value: float | None) -> str:
    return "none" if value is None else repr(value)
