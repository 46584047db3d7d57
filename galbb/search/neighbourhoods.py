"""Searches for a better point with many integers fixed as in the best one. It proves nothing.

By turns, the free ones are those in which a leading box's LP differs (RINS, after Danna, Rothberg
and Le Pape), and some that share rows. Their share adapts to how the searches end.
"""

import random
from typing import Any

import cython
from cython.cimports.galbb.domain.domain import Domain
from cython.cimports.galbb.interval.arithmetic import INF, Index, Intervals, point
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.galbb.search.box import new_box
from cython.cimports.galbb.search.tree import Tree
from cython.cimports.libc.math import fabs, round

# The searches may take this share of the other work. Each success earns so many more searches.
SHARE, WORTH = 0.15, 1.5
# One search may do the work of so many boxes.
BOXES = 30
# With fewer open integers, the tree itself is as quick.
LEAST_INTEGERS = 12
FIRST_FREE, STEP = 0.3, 1.25
LEADING_BOXES = 15


@cython.final
@cython.cclass
class Neighbourhoods:
    """`scout` is a second tree on the same domain and techniques, whose boxes are thrown away."""

    arena: Arena
    tree: Tree
    scout: Tree
    box: Intervals
    random: Any
    free_shares: list
    turns: Index
    credit: float
    first_nodes: cython.Py_ssize_t  # the tree's, and its work, at the first call
    first_work: float
    work: float

    def __init__(self, tree: Tree, scout: Tree, seed: int) -> None:
        self.tree, self.scout, self.arena = tree, scout, Arena()
        self.box, self.random = self.arena.intervals(tree.domain.system.n), random.Random(seed)
        self.free_shares, self.first_nodes = [FIRST_FREE, FIRST_FREE], -1

    def __call__(self) -> None:
        tree, scout, domain = self.tree, self.scout, self.tree.domain
        if self.first_nodes < 0:
            self.first_nodes, self.first_work = tree.nodes, domain.work
        budget = (
            BOXES
            * (domain.work - self.first_work - self.work)
            / (tree.nodes - self.first_nodes + 1)
        )
        if (
            domain.notes.incumbent == cython.NULL
            or not 0 < budget < SHARE * domain.work + self.credit - self.work
        ):
            return
        system, root = domain.system, domain.root_ranges
        integers = [
            system.integers[at]
            for at in range(system.integer_count)
            if root[system.integers[at]].lo < root[system.integers[at]].hi
        ]
        if len(integers) < LEAST_INTEGERS or not tree.open:
            return
        kind, self.turns = self.turns % 2, self.turns + 1
        self.random.shuffle(integers)
        order = self.by_nearness(integers) if kind else self.by_difference(integers)
        j: Index
        for j in range(system.n):
            self.box[j] = root[j]
        for j in order[int(self.free_shares[kind] * len(order)) :]:
            self.box[j] = point(round(domain.notes.incumbent[j]))
        before, cutoff = domain.work, domain.cutoff
        scout.clear()
        scout.receive([new_box(system.n, self.box, domain.notes.incumbent, tree.bound(), 1)])
        journal, domain.journal = domain.journal, None
        try:
            while (
                scout.least_open() < domain.cutoff
                and domain.work < before + budget
                and not scout.must_stop()
            ):
                scout.search(INF, before + budget - domain.work)
        finally:
            domain.journal = journal
        domain.work += 300 * len(integers)
        self.work += domain.work - before
        self.credit += WORTH * (domain.work - before) if domain.cutoff < cutoff else 0.0
        if domain.cutoff == cutoff:
            share = self.free_shares[kind] * (STEP if scout.least_open() >= cutoff else 1 / STEP)
            self.free_shares[kind] = min(max(share, 0.05), 0.9)

    @cython.cfunc
    def by_difference(self, integers: list) -> list:
        best, leaders = self.tree.domain.notes.incumbent, self.tree.open.first(LEADING_BOXES)
        x = self.random.choice(leaders).relaxed_point()
        differences = {j: -fabs(x[j] - best[cython.cast(Index, j)]) for j in integers}
        return sorted(integers, key=differences.__getitem__)

    @cython.cfunc
    def by_nearness(self, integers: list) -> list:
        """Breadth first through the tape, from an integer that is off its lower end."""
        domain: Domain = self.tree.domain
        system, tape, best = domain.system, domain.tape, domain.notes.incumbent
        k: Index
        active = [k for k in integers if best[k] > domain.root_ranges[k].lo]
        queue = (active or integers)[:2]
        seen = {*queue, system.objective}
        for k in queue:
            around = [tape.arg[e] for e in range(tape.first[k], tape.first[k + 1])]
            around += [
                system.user[e] for e in range(system.first_user[k], system.first_user[k + 1])
            ]
            fresh = [u for u in around if u not in seen]
            seen.update(fresh)
            queue += fresh
        domain.work += 200 * tape.edges
        places = dict(zip(queue, range(len(queue)), strict=True))
        return sorted(integers, key={j: places.get(j, INF) for j in integers}.__getitem__)
