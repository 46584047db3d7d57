"""The branch-and-bound loop: best first, with the work on a box left to a list of techniques."""

from collections.abc import Iterable, Mapping

import cython
from cython.cimports.galbb.branching.rule import Rule
from cython.cimports.galbb.domain.domain import Domain
from cython.cimports.galbb.domain.technique import Technique
from cython.cimports.galbb.interval.arithmetic import INF, Index, finite, least, most
from cython.cimports.galbb.search.box import Box, Heap, frozen, new_box, part_of
from cython.cimports.galbb.search.gate import Gate
from cython.cimports.galbb.search.plunge import Plunge

from galbb.runtime.limits import Limits, Stopped

POLL_WORK = cython.declare(float, 1e6)
# The techniques go over a box again if it lost this share of its mean width.
AGAIN = cython.declare(float, 0.15)
AGAIN_AT_ROOT = cython.declare(float, 0.03)
MAX_ROUNDS = cython.declare(Index, 20)
# Open boxes keep their bases while their number times the tape's size is below this: 100 MB or so.
BASES_SIZE = cython.declare(float, 3e7)
MAX_UNSPLITTABLE = cython.declare(Index, 100)


@cython.final
@cython.cclass
class Propagation(Technique):
    """The first step on a box. The gate does the propagating, as it does after every step."""

    @cython.ccall
    def apply(self) -> cython.bint:
        return self.domain.impose()


@cython.cclass
class Tree:
    """Every feasible point with an objective up to the cutoff has its match in an open box."""

    def __init__(self, domain: Domain, techniques: list, rule: Rule, limits: Limits) -> None:
        self.domain, self.rule, self.limits = domain, rule, limits
        self.entry = Propagation("propagation", domain, limits)
        self.techniques = techniques
        self.gate, self.open = Gate(domain), Heap()
        self.plunge = Plunge(domain) if domain.system.integer_count else None
        self.unsplittable: list = []
        self.floor, self.node_limit, self.pruned_bound = INF, INF, -INF
        self.lent = self.lost = INF
        root = new_box(domain.system.n, domain.ranges, domain.notes.point, domain.lower, 0)
        root.name = None if domain.journal is None else domain.journal.name
        self.add(root)

    def all_techniques(self) -> list:
        return [self.entry, *self.techniques]

    def work(self) -> float:
        return self.domain.work + self.work_elsewhere

    def effort(self) -> list:
        return [(technique.work, technique.gain, technique.calls) for technique in self.techniques]

    def take_up(self, effort: list) -> None:
        """Goes on from another tree's `effort`, so that no technique has to prove itself again."""
        technique: Technique
        for technique, (work, gain, calls) in zip(self.techniques, effort, strict=True):
            technique.work, technique.gain, technique.calls = work, gain, calls
            self.domain.work += work

    def least_open(self) -> float:
        """The least bound of a box that is still to be searched, here or by a worker."""
        return least(self.open.least_bound(), self.lent)

    def bound(self) -> float:
        """The proven lower bound of the objective; infinite if there is no feasible point."""
        unexplored = least(self.least_open(), self.floor)
        return most(self.pruned_bound, least(unexplored, self.domain.cutoff))

    def is_closed(self) -> bool:
        unexplored = least(self.least_open(), self.floor)
        return unexplored == INF or unexplored >= self.domain.cutoff

    def search(self, target: float, work: float) -> None:
        """Until the bound reaches `target`, the cutoff or the floor falls, or `work` is spent."""
        domain = self.domain
        cutoff, floor, deadline = domain.cutoff, self.floor, domain.work + work
        if self.interlude is not None and self.is_past_root:
            self.interlude()
        while self.open.least_bound() < domain.cutoff and not self.must_stop():
            if self.nodes >= self.node_limit:
                self.limits.stop("nodes")
                break
            self.pruned_bound = self.bound()
            box = self.open.pop()
            if box.lower >= domain.cutoff:
                continue
            self.nodes += 1
            if self.floor == INF:
                self.floor_sharpness = domain.system.sharp_count
            try:
                is_open = self.contract(box)
            except Stopped:
                self.nodes -= 1
                self.open.push(box)  # a checkpoint needs every box
                raise
            if box.split >= 0 and finite(box.lower):
                gap = least(domain.cutoff - box.lower, 1 + abs(box.lower))
                gain = least((domain.lower - box.lower) / gap, 1.0) if is_open else 1.0
                self.rule.learn(box.split, gain)
            if (
                box.split >= 0
                and box.relaxed > -INF
                and (domain.notes.relaxed > -INF or not is_open)
            ):
                rise = (domain.notes.relaxed if is_open else domain.cutoff) - box.relaxed
                self.rule.record(box.split, box.step(), rise, not is_open)
            if is_open:
                self.branch()
            elif domain.journal is not None:
                domain.journal.end()
            if self.plunge is not None:
                self.plunge.review(self.open, not is_open)
            if box.depth == 0:
                self.limits.step = ""
            self.is_past_root = True
            has_news = domain.cutoff < cutoff or self.floor < floor
            if has_news or domain.work > deadline or self.bound() >= target:
                break

    def contract(self, box: Box) -> cython.bint:
        """Applies the techniques in their order, and again while they pay. False if closed."""
        domain, gate = self.domain, self.gate
        box.load(domain, box.lower)
        if domain.journal is not None:
            domain.journal.begin(box.name)
        if not gate.admit(self.entry):
            return False
        technique: Technique
        while domain.round < MAX_ROUNDS:
            gate.progress, cutoff = 0.0, domain.cutoff
            is_unfinished = domain.notes.is_outdated = False
            for technique in self.techniques:
                if box.depth == 0:
                    domain.keep_as_root()
                    self.limits.step = technique.name
                if technique.is_due() and not self.must_stop() and not gate.admit(technique):
                    return False
                is_unfinished |= technique.is_unfinished
            if (
                gate.progress < (AGAIN if box.depth else AGAIN_AT_ROOT)
                and not domain.notes.is_outdated
            ):
                if box.depth or (domain.cutoff == cutoff and not is_unfinished):
                    break
            domain.round += 1
        if box.depth == 0:
            domain.keep_as_root()
        return True

    def revisit_root(self, techniques: list) -> None:
        """Lets these techniques learn from a root that another engine has searched.

        They must keep every optimal point, since that engine's boxes rely on what it kept.
        """
        self.domain.enter(0, cython.NULL, cython.NULL, -INF)
        self.domain.depth = 0
        for technique in (self.entry, *techniques):
            if not self.gate.admit(technique):
                return
            self.domain.keep_as_root()

    def branch(self) -> cython.int:
        domain = self.domain
        j, n = self.rule.choose(), domain.system.n
        if self.root is None or domain.depth == 0:
            self.root = new_box(n, domain.root_ranges, domain.notes.point, -INF, 0)
        point = frozen(domain.notes.point, n)
        last: Index = (
            1 if self.plunge is None or j < 0 else self.plunge.first_side(j, self.rule.cut)
        )
        turn: Index
        for turn in range(2 if j >= 0 else 1):
            side: Index = last if turn else 1 - last
            box = part_of(self.root, domain, j, point)
            if domain.journal is not None:
                box.name = 2 * domain.journal.name + side
            if j < 0:
                self.shelve(box)
                break
            box.ranges[0] = domain.half(j, self.rule.cut, side)
            if len(self.open.boxes) * domain.tape.size < BASES_SIZE or self.open.is_full():
                box.basis = domain.notes.basis
            self.add(box)
        if domain.journal is not None:
            domain.journal.end(j, self.rule.cut)
        return 0

    def add(self, box: Box) -> cython.int:
        # Boxes with no bound at all go depth first, which soon shows if they never get one.
        self.made += 1
        box.rank = self.made if box.lower > -INF and self.plunge is None else -self.made
        return self.open.push(box) if self.plunge is None else self.open.pile(box)

    def shelve(self, box: Box) -> cython.int:
        """Takes note of a box that is too small to split."""
        self.floor = least(self.floor, box.lower)
        if len(self.unsplittable) < MAX_UNSPLITTABLE:
            self.unsplittable.append(box)
        else:
            self.write_off(box.lower)
        return 0

    def write_off(self, bound: float) -> None:
        """Takes note of boxes with this bound that will not be searched."""
        self.lost, self.floor = least(self.lost, bound), least(self.floor, bound)

    def sharpen(self, rows: Iterable[int]) -> None:
        """Holds these rows exactly from now on, which may close boxes that could not be split."""
        system = self.domain.system
        system.sharpen(rows)
        if self.floor == INF or system.sharp_count <= self.floor_sharpness:
            return
        self.floor_sharpness = system.sharp_count
        # A certificate has one record for a box, and those boxes have had theirs.
        if self.domain.journal is None:
            self.reopen()
        self.gave_up_early |= self.floor < self.domain.cutoff

    def reopen(self) -> None:
        """Gives the boxes that could not be split another turn."""
        boxes, self.unsplittable, self.floor = self.unsplittable, [], self.lost
        self.receive(boxes)

    def lend(self, count: cython.Py_ssize_t) -> list:
        """Removes the boxes that are next in turn. The caller answers for them, through `lent`."""
        boxes: list = []
        self.open.surface()
        while len(boxes) < count and self.open.least_bound() < self.domain.cutoff:
            box = self.open.pop()
            if box.lower < self.domain.cutoff:
                box.basis = None
                boxes.append(box)
        return boxes

    def receive(self, boxes: list, bases: Mapping | None = None) -> None:
        """`bases` are by bound, which a box shares only with its near relatives."""
        box: Box
        for box in boxes:
            if box.lower < self.domain.cutoff:
                # Another box's is a better start than none.
                box.basis = (bases or {}).get(box.lower) or self.domain.notes.basis
                self.add(box)
        self.open.surface()

    def clear(self) -> None:
        """Forgets all boxes, in order to take up others of the same root."""
        self.open, self.unsplittable = Heap(), []
        self.floor = self.lost = INF
        self.pruned_bound, self.is_past_root = -INF, True

    def must_stop(self) -> cython.bint:
        if self.domain.work >= self.next_poll:
            self.next_poll = self.domain.work + POLL_WORK
            self.is_stopped = self.limits.reached()
        return self.is_stopped
