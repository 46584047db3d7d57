"""Runs the default method with a pool of workers, from a checkpoint, or into one."""

import math
from collections.abc import Callable

from galbb.bounds.lagrangian import LagrangianBound
from galbb.checkpoint import file as checkpoint
from galbb.domain.domain import Domain
from galbb.errors import ClusterError, OutputError
from galbb.model.reading import Reading
from galbb.options import Options
from galbb.parallel.coordinator import Coordinator
from galbb.parallel.pool import Pool
from galbb.parallel.task import perform
from galbb.runtime.limits import Limits, unguarded
from galbb.search.tree import Tree
from galbb.solver import default
from galbb.solver.attempts import Attempts
from galbb.solver.session import Session

# A young run saves whenever it has doubled its age, from this age on.
FIRST_SAVE_SECONDS = 1.0
# However large a checkpoint is, the search goes on for this many times as long as writing took.
SEARCH_PER_SAVE = 10


class LongRun:
    def __init__(
        self,
        attempts: Attempts,
        reading: Reading,
        digest: str,
        on_warning: Callable[[str], None] | None = None,
    ) -> None:
        self.attempts, self.digest, self.on_warning = attempts, digest, on_warning
        self.reading = reading
        self.options, self.limits = options, limits = attempts.options, attempts.limits
        self.coordinator: Coordinator | None = None
        self.resumed: tuple[Tree, LagrangianBound] | None = None
        self.next_save = math.inf
        self.is_loading = options.resume is not None
        self.is_failing = False  # the last checkpoint could not be written
        if options.checkpoint:
            self.next_save = min(FIRST_SAVE_SECONDS, options.checkpoint_interval)
        self.pool = make_pool(options, limits)

    def search(self) -> None:
        """In place of `Attempts.search`."""
        self.limits.watchers.append(self.save_before_tree)
        try:
            self.resume()
            self.attempts.search(self.solve)
        finally:
            self.limits.watchers.remove(self.save_before_tree)
            if self.pool:
                self.pool.close()

    def resume(self) -> None:
        """Gives the attempts the session in the checkpoint, if there is one."""
        if self.options.resume is None:
            return
        attempts = self.attempts
        session: Session | None
        with checkpoint.opened(self.options.resume, self.digest, self.options) as saved:
            is_reread = saved.is_literal and self.reading.problem is not self.reading.model
            if is_reread or saved.has_false_row:
                # Its boxes say nothing. Its point may.
                x = saved.point()
                session = attempts.start_over(x and self.reading.from_model(x))
            else:
                session = saved.session(attempts.problem, self.limits, attempts.on_progress)
                self.resumed = saved.search(session) if session else None
        self.is_loading, attempts.session = False, session
        if session:
            session.presolved.problem.dag.poll = self.limits.check

    def solve(self, session: Session) -> None:
        """In place of `default.solve`."""
        session.advance = lambda tree, target, work: self.advance(session, tree, target, work)
        resumed, self.resumed, self.coordinator = self.resumed, None, None
        try:
            if resumed:
                default.search(session, *resumed)
            else:
                default.solve(session)
        except ClusterError:
            self.try_to_save()
            raise
        finally:
            if self.coordinator:
                self.coordinator.recall()

    def advance(self, session: Session, tree: Tree, target: float, work: float) -> None:
        if not tree.is_past_root:
            search_root(session, tree, target, work)
        elif self.pool:
            self.coordinator = self.coordinator or Coordinator(session, tree, self.pool)
            self.coordinator.search(target, work)
        else:
            tree.search(target, work)
        self.save_if_due()

    def save_before_tree(self) -> None:
        """Until there are boxes, any poll will do: a point and a bound are all there is to save."""
        if not has_boxes(self.attempts.session):
            self.save_if_due()

    def save_if_due(self) -> None:
        started = self.limits.elapsed()
        if started >= self.next_save and not self.limits.reason:
            self.next_save = math.inf  # saving polls too
            self.try_to_save()
            now = self.limits.elapsed()
            interval = min(self.options.checkpoint_interval, now)
            self.next_save = now + max(interval, SEARCH_PER_SAVE * (now - started))

    def try_to_save(self) -> None:
        try:
            with unguarded():
                self.save()
        except OutputError as error:
            if self.on_warning and not self.is_failing:
                self.on_warning(f"{error}; the last checkpoint stays, and the next may succeed")
            self.is_failing = True
        else:
            self.is_failing = False

    def save(self) -> None:
        session = self.attempts.session
        if not self.options.checkpoint or self.is_loading:
            return
        if self.limits.exhaustion is not None and has_boxes(session):
            raise MemoryError  # wherever that struck, a box may have been on its way
        lent = self.coordinator.lent_boxes() if self.coordinator else []
        checkpoint.save(self.options.checkpoint, self.digest, self.options, session, lent)


def has_boxes(session: Session | None) -> bool:
    return bool(session and session.tree and session.tree.is_past_root)


def search_root(session: Session, tree: Tree, target: float, work: float) -> None:
    """Takes note of the bound after each technique, for the checkpoints on the way."""

    def note_bound(technique: str, before: object, domain: Domain | None) -> None:
        if domain and not tree.is_past_root:
            session.bound = max(session.bound, min(domain.lower, domain.cutoff))

    before = session.bound
    tree.gate.observers.append(note_bound)
    try:
        tree.search(target, work)
    finally:
        tree.gate.observers.remove(note_bound)
    session.bound = before  # the tree has it now, and no higher than its records show


def make_pool(options: Options, limits: Limits) -> Pool | None:
    if options.scheduler:
        from galbb.parallel.cluster import Cluster

        return Cluster(options.scheduler, perform, options.workers)
    if options.workers and options.workers > 1:
        from galbb.parallel.processes import Processes

        return Processes(options.workers, limits)
    return None
