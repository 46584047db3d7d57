"""The one unit of work: search some boxes for a short time, and return what is still open."""

import math
import threading
import time
from collections import OrderedDict
from typing import NamedTuple

from galbb.checkpoint import snapshot
from galbb.checkpoint.handover import Best, Parcel, accept_cutoff, show_incumbent
from galbb.options import Options
from galbb.result import Tally
from galbb.runtime.floating import default_environment, require_unchanged
from galbb.runtime.limits import Limits, resident_megabytes
from galbb.solver.run_log import summed
from galbb.solver.session import Session
from galbb.solver.strategies import assemble, recall_root
from galbb.steps import Needs

SLICE_WORK = 2e6
# A cluster's workers outlive a run, and may serve several at once.
MAX_ENGINES = 4
# Sending a box's LP basis would cost what it saves, so the worker keeps it for the box's return.
MAX_BASES = 10_000


class Plan(NamedTuple):
    """All that a worker needs to build the engine of a run."""

    original: snapshot.Data
    presolved: snapshot.Data
    options: Options
    needs: Needs
    effort: list  # what the techniques have spent and earned so far


class Task(NamedTuple):
    run: str
    plan: Plan | None  # None if the worker should have it already
    seed: int
    boxes: Parcel
    best: Best | None
    multipliers: list[float]
    rho: float
    seconds: float
    nodes: float  # at most
    is_depth_first: bool


class Outcome(NamedTuple):
    open: Parcel
    unsplittable: Parcel
    floor: float
    best: Best | None  # None unless it is better than the task's
    cutoff: float  # the least that anything was pruned by
    nodes: int
    work: float
    seconds: float
    tallies: list[Tally]
    records: bytes  # for the certificate
    megabytes: float


class Engine:
    """A worker's own tree. Its techniques keep what they have learnt from task to task."""

    def __init__(self, plan: Plan, seed: int) -> None:
        presolved = snapshot.build_presolved(plan.presolved, snapshot.build_problem(plan.original))
        self.session = session = Session(presolved, plan.options, Limits(plan.options))
        session.limits.address_space.caps.clear()  # only the coordinator stops a run
        session.needs = plan.needs
        session.incumbent.seed = seed  # its random starts should differ from the root's
        domain = snapshot.build_domain(plan.presolved["root"], session)
        self.tree, self.lagrangian = assemble(session, domain)
        self.tree.take_up(plan.effort)
        session.attach(self.tree)
        recall_root(self.tree)
        self.bases: OrderedDict[float, object] = OrderedDict()

    def perform(self, task: Task) -> Outcome:
        tree, incumbent = self.tree, self.session.incumbent
        domain, n = tree.domain, tree.domain.system.n
        started, work, before = time.monotonic(), domain.work, self.session.tallies()
        if task.best:
            task.best.offer_to(incumbent)
            accept_cutoff(incumbent, task.best.cutoff)
            show_incumbent(tree, incumbent)
        self.lagrangian.set_multipliers(task.multipliers, task.rho)
        if domain.journal is not None:
            domain.journal.forget()
        tree.clear()
        tree.nodes, tree.node_limit = 0, task.nodes
        tree.open.capacity = 0 if task.is_depth_first else math.inf
        tree.receive(task.boxes.boxes(n), self.bases)
        cutoff = domain.cutoff
        # A better incumbent ends the task, so that the others soon have it.
        while tree.least_open() < domain.cutoff == cutoff and tree.nodes < task.nodes:
            tree.search(math.inf, SLICE_WORK)
            self.session.sharpen()
            if time.monotonic() - started > task.seconds:
                break
        self.session.limits.reason = None  # the task's node limit is not the engine's end
        self.bases.update((box.lower, box.basis) for box in tree.open.boxes)
        while len(self.bases) > MAX_BASES:
            self.bases.popitem(last=False)
        is_better = incumbent.value < (task.best.value if task.best else math.inf)
        return Outcome(
            Parcel.of(tree.open.boxes + tree.open.stack, n),
            Parcel.of(tree.unsplittable, n),
            tree.floor,
            Best.of(incumbent) if is_better else None,
            domain.cutoff,
            tree.nodes,
            domain.work - work,
            time.monotonic() - started,
            summed([*self.session.tallies(), *[old.negated() for old in before]]),
            b"" if domain.journal is None else domain.journal.take(),
            resident_megabytes(),
        )


_engines: dict[str, Engine] = {}
_lock = threading.Lock()


@default_environment()
def perform(task: Task) -> Outcome | None:
    """None if this worker needs the plan first."""
    with _lock:
        # An engine that fails stays out of the cache.
        engine = _engines.pop(task.run, None)
        if engine is None:
            if task.plan is None:
                return None
            engine = Engine(task.plan, task.seed)
        outcome = engine.perform(task)
        require_unchanged()
        _engines[task.run] = engine
        if len(_engines) > MAX_ENGINES:
            del _engines[next(iter(_engines))]
        return outcome
