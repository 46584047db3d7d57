"""Hands out the open boxes of a tree, and takes in what comes back. It owns every box throughout.

A task's boxes count in the bound until its outcome is in. The outcome then replaces them in one
step, so the state between two steps is always fit for a report, a checkpoint or a certificate.
"""

import math
import os
from collections import deque
from collections.abc import Hashable
from dataclasses import replace
from typing import NamedTuple

from galbb.checkpoint import snapshot
from galbb.checkpoint.handover import Best, Parcel, accept_cutoff, show_incumbent
from galbb.parallel.pool import MAX_DEATHS, Lost, Pool
from galbb.parallel.task import Outcome, Plan, Task
from galbb.runtime.limits import Stopped
from galbb.search.box import Box
from galbb.search.tree import Tree
from galbb.solver.session import Session

# A search that ends within this time starts no worker.
SERIAL_SECONDS = 0.3
POLL_SECONDS = 0.05
# A task gets one box for so many that it will search. With fewer boxes it dives, and the
# bound lags. With more, too many change workers and so lose their LP basis.
NODES_PER_BOX = 3
# While there are too few boxes to go round, tasks are this much shorter.
HASTE = 5


class Loan(NamedTuple):
    boxes: list[Box]
    lower: float
    nodes: float  # its share of the node limit
    deaths: int  # of workers that held these boxes


class Coordinator:
    def __init__(self, session: Session, tree: Tree, pool: Pool) -> None:
        self.session, self.tree, self.pool = session, tree, pool
        self.run = os.urandom(8).hex()
        self.plan: Plan | None = None
        self.informed: set[Hashable] = set()  # the workers that have the plan
        self.out: dict[Hashable, Loan] = {}
        self.suspects: deque[Loan] = deque()  # the boxes of dead workers, one by one
        self.tasks = 0
        self.box_rate = 0.0  # the boxes that keep a worker busy for a second

    def search(self, target: float, work: float) -> None:
        """In place of `Tree.search`, which it calls until the first worker is up."""
        tree, limits = self.tree, self.session.limits
        if limits.elapsed() < SERIAL_SECONDS:
            tree.search(target, work)
            return
        if tree.least_open() >= tree.domain.cutoff or limits.reached():
            return
        self.hand_out()
        for worker, reply in self.pool.collect(POLL_SECONDS if self.tasks else 0.0):
            if loan := self.out.pop(worker, None):
                self.settle(worker, loan, reply)
        self.hand_out()
        if not self.tasks:
            tree.search(target, work)
        elif tree.nodes >= tree.node_limit:
            limits.stop("nodes")

    def lent_boxes(self) -> list[Box]:
        return [box for loan in (*self.out.values(), *self.suspects) for box in loan.boxes]

    def recall(self) -> None:
        """Gives up on the tasks that are out, and returns their boxes to the tree."""
        self.tree.receive(self.lent_boxes())
        self.out, self.suspects, self.tree.lent = {}, deque(), math.inf

    def hand_out(self) -> None:
        tree, workers = self.tree, self.pool.workers()
        idle = [worker for worker in workers if worker not in self.out]
        while idle and not self.session.limits.reason:
            nodes = self.node_share(len(idle))
            is_scarce = len(tree.open) < 2 * len(workers)
            seconds = self.pool.task_seconds / (HASTE if is_scarce else 1)
            is_depth_first = tree.open.is_full()
            if nodes < 1:
                break
            worker = idle.pop()
            if self.suspects:
                loan = self.suspects.popleft()
            else:
                wanted = min(self.box_rate * seconds, len(tree.open) / len(workers))
                if not (boxes := self.choose(worker, max(1, int(wanted)))):
                    break
                loan = Loan(boxes, min(box.lower for box in boxes), nodes, 0)
            self.out[worker] = loan
            self.pool.submit(worker, self.task(worker, loan, seconds, is_depth_first))
        loans = (*self.out.values(), *self.suspects)
        tree.lent = min([loan.lower for loan in loans], default=math.inf)

    def choose(self, worker: Hashable, count: int) -> list[Box]:
        """Leading boxes. One whose basis another worker has is passed over, but only once."""
        if self.tree.open.is_full():
            return self.tree.lend(count)
        boxes = self.tree.lend(2 * count)
        boxes.sort(key=lambda box: box.maker not in (None, worker))
        for box in boxes[count:]:
            box.maker = worker if box.maker == worker else None
        self.tree.receive(boxes[count:])
        return boxes[:count]

    def node_share(self, idle: int) -> float:
        if self.tree.node_limit == math.inf:
            return math.inf
        promised = sum(loan.nodes for loan in self.out.values())
        return math.ceil((self.tree.node_limit - self.tree.nodes - promised) / idle)

    def task(self, worker: Hashable, loan: Loan, seconds: float, is_depth_first: bool) -> Task:
        incumbent, phr = self.session.incumbent, self.session.phr
        assert phr is not None
        plan = None if worker in self.informed else self.make_plan()
        self.informed.add(worker)
        self.tasks += 1
        return Task(
            self.run,
            plan,
            incumbent.seed + self.tasks,
            # On a stack, the last comes first.
            Parcel.of(loan.boxes[::-1] if is_depth_first else loan.boxes, phr.system.n),
            Best.of(incumbent),
            incumbent.multipliers or phr.multipliers,
            phr.rho,
            seconds,
            loan.nodes,
            is_depth_first,
        )

    def make_plan(self) -> Plan:
        if self.plan is None:
            session = self.session
            options = replace(
                session.options,
                time_limit=None,
                node_limit=None,
                memory_limit=None,
                report=None,
                certificate=None,
            )
            original = snapshot.describe_problem(session.presolved.original)[0]
            effort = self.tree.effort()
            self.plan = Plan(original, snapshot.describe(session), options, session.needs, effort)
        return self.plan

    def settle(self, worker: Hashable, loan: Loan, reply: Outcome | Lost | None) -> None:
        if isinstance(reply, Outcome):
            self.absorb(worker, loan, reply)
            return
        self.informed.discard(worker)
        if reply is None and not loan.deaths:
            self.tree.receive(loan.boxes)
            return
        # One box at a time, and none of its halves: that singles out a box that is to blame.
        deaths = loan.deaths + (reply is not None)
        self.suspects.extendleft(Loan([box], box.lower, 1, deaths) for box in loan.boxes)
        if deaths > MAX_DEATHS:
            self.session.limits.stop("workers")

    def absorb(self, worker: Hashable, loan: Loan, outcome: Outcome) -> None:
        session, tree, incumbent = self.session, self.tree, self.session.incumbent
        n = tree.domain.system.n
        if outcome.best:
            try:
                outcome.best.offer_to(incumbent)
            except Stopped:
                tree.receive(loan.boxes)
                return
        if not accept_cutoff(incumbent, outcome.cutoff):
            # The worker pruned by a point that does not hold up here.
            tree.write_off(max(outcome.cutoff, loan.lower))
        if incumbent.cutoff < tree.domain.cutoff or outcome.best:
            show_incumbent(tree, incumbent)
        boxes = outcome.open.boxes(n)
        for box in boxes:
            box.maker = worker
        tree.receive(boxes)
        for box in outcome.unsplittable.boxes(n):
            tree.shelve(box)
        tree.write_off(outcome.floor)
        tree.nodes += outcome.nodes
        tree.work_elsewhere += outcome.work
        session.log.carry(outcome.tallies)
        if session.certificate:
            session.certificate.append(outcome.records)
        # A worker that ran out of boxes should have had more.
        enough = outcome.nodes / NODES_PER_BOX if outcome.open.data else 2 * len(loan.boxes)
        self.box_rate += (enough / (outcome.seconds + 1e-3) - self.box_rate) / 4
