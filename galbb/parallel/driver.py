"""Runs the default method with a pool of workers, from a checkpoint, or into one."""

import math

from galbb.checkpoint import file as checkpoint
from galbb.errors import ClusterError
from galbb.limits import Limits
from galbb.options import Options
from galbb.parallel.coordinator import Coordinator
from galbb.parallel.pool import Pool
from galbb.parallel.task import perform
from galbb.search.tree import Tree
from galbb.solver import default
from galbb.solver.attempts import Attempts
from galbb.solver.session import Session
from galbb.techniques.lagrangian import LagrangianBound

# A young run saves whenever it has doubled its age, from this age on.
FIRST_SAVE_SECONDS = 1.0
# However large a checkpoint is, the search goes on for this many times as long as writing took.
SEARCH_PER_SAVE = 10


class LongRun:
    def __init__(self, options: Options, limits: Limits, digest: str) -> None:
        self.options, self.limits, self.digest = options, limits, digest
        self.coordinator: Coordinator | None = None
        self.resumed: tuple[Tree, LagrangianBound] | None = None
        self.next_save = math.inf
        self.is_loading = False
        if options.checkpoint:
            self.next_save = min(FIRST_SAVE_SECONDS, options.checkpoint_interval)
        self.pool = make_pool(options, limits)

    def resume(self, attempts: Attempts) -> None:
        """Gives `attempts` the session in the checkpoint, if there is one."""
        if self.options.resume is None:
            return
        self.is_loading = True
        with checkpoint.opened(self.options.resume, self.digest, self.options) as saved:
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
            self.save(session)
            raise
        finally:
            if self.coordinator:
                self.coordinator.recall()

    def advance(self, session: Session, tree: Tree, target: float, work: float) -> None:
        if self.pool:
            self.coordinator = self.coordinator or Coordinator(session, tree, self.pool)
            self.coordinator.search(target, work)
        else:
            tree.search(target, work)
        started = self.limits.elapsed()
        if started >= self.next_save and not self.limits.reason:
            self.save(session)
            now = self.limits.elapsed()
            interval = min(self.options.checkpoint_interval, now)
            self.next_save = now + max(interval, SEARCH_PER_SAVE * (now - started))

    def save(self, session: Session | None) -> None:
        if self.options.checkpoint and not self.is_loading:
            lent = self.coordinator.lent_boxes() if self.coordinator else []
            checkpoint.save(self.options.checkpoint, self.digest, self.options, session, lent)

    def close(self) -> None:
        if self.pool:
            self.pool.close()


def make_pool(options: Options, limits: Limits) -> Pool | None:
    if options.scheduler:
        from galbb.parallel.cluster import Cluster

        return Cluster(options.scheduler, perform, options.workers)
    if options.workers and options.workers > 1:
        from galbb.parallel.processes import Processes

        return Processes(options.workers, limits)
    return None
