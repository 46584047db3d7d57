"""The stage-wise tree of Pedamallu, Özdamar and Csendes (section 2.3), as a minimization."""

from heapq import heapify, heappop, heappush

import cython
from cython.cimports.galbb.branching.inference import Inference
from cython.cimports.galbb.branching.rule import Rule
from cython.cimports.galbb.domain.domain import Domain
from cython.cimports.galbb.domain.technique import Technique
from cython.cimports.galbb.interval.arithmetic import INF, Index, least, midpoint
from cython.cimports.galbb.papers.tree import PlainTree
from cython.cimports.galbb.search.box import Box, new_box

from galbb.runtime.limits import Limits

# Local search starts once more partitions than this in a row have deleted no area.
PATIENCE = cython.declare(Index, 2)


@cython.final
@cython.cclass
class StagedTree(PlainTree):
    """Boxes are tested as they are made. `techniques` are the tests, and then the local search.

    The lists B_s and B_(s+1) are heaps of (key, rank, box).
    """

    inference: Inference
    local: Technique
    current: list
    following: list
    unsearched: list
    is_deepening: cython.bint  # children join the current stage, until its first local search
    idle: Index  # nc: partitions in a row that have not raised the total area deleted
    stage_cutoff: float  # at the end of the stage before
    stage = cython.declare(cython.Py_ssize_t, visibility="readonly")

    def __init__(self, domain: Domain, techniques: list, rule: Rule, limits: Limits) -> None:
        super().__init__(domain, techniques, rule, limits)
        self.local = self.techniques.pop()
        self.inference = Inference(domain, ())
        self.current, self.following, self.unsearched = [], [], []
        self.is_deepening, self.stage, self.stage_cutoff = True, 1, INF

    def all_techniques(self) -> list:
        return [self.entry, *self.techniques, self.local]

    def waiting(self) -> int:
        return len(self.current) + len(self.following)

    @cython.ccall
    def bound(self) -> float:
        bound = least(self.open.least_bound(), least(self.floor, self.domain.cutoff))
        for entry in self.current + self.following:
            bound = least(bound, cython.cast(Box, entry[2]).lower)
        return bound

    def advance(self, work: float) -> bool:
        """Goes on until `work` is spent or a stage ends. False if the stop rule holds."""
        domain = self.domain
        deadline = domain.work + work
        if self.open.boxes and self.may_go_on():
            self.admit(self.open.pop())
            self.search_locally()  # stage zero
            self.is_deepening, self.stage_cutoff = True, domain.cutoff
        while self.current and domain.work < deadline and self.may_go_on():
            box: Box = heappop(self.current)[2]
            box.rank = -1  # it is in no list now
            if self.contract(box):
                self.idle = 0 if self.partition(box) else self.idle + 1
            if self.idle > PATIENCE:
                self.search_locally()
        if self.current:
            return True
        # The paper's rule needs a feasible point to compare with.
        gain = self.stage_cutoff - domain.cutoff
        is_improving = domain.cutoff == INF or gain > 1e-9 * (1 + abs(domain.cutoff))
        if not (self.following and is_improving):
            return False
        self.current, self.following = self.following, []
        self.stage, self.stage_cutoff, self.is_deepening = self.stage + 1, domain.cutoff, True
        return True

    @cython.cfunc
    def admit(self, box: Box) -> cython.bint:
        """Tests a new box, and lists it unless it is closed."""
        domain = self.domain
        if self.nodes < self.node_limit:
            self.nodes += 1
            if not self.contract(box):
                return False
            box.lower = domain.lower
        self.made += 1
        box.rank = self.made
        key = box.lower if domain.cutoff < INF else -self.inference.total_uncertainty()
        heappush(self.current if self.is_deepening else self.following, (key, box.rank, box))
        self.unsearched.append(box)
        return True

    @cython.cfunc
    def partition(self, box: Box) -> cython.bint:
        """Bisects the box in hand along all selected variables. True if a child was deleted."""
        if isinstance(self.rule, Inference):
            variables = cython.cast(Inference, self.rule).select()
        else:
            variables = [j for j in [self.rule.choose()] if j >= 0]
        if not variables:
            self.write_off(box.lower)
            self.unsearched.append(box)
            box.rank, self.idle = 0, PATIENCE
            return False
        is_deleted = False
        sides: Index
        for sides in range(1 << len(variables)):
            child = new_box(box.n, box.ranges, self.domain.notes.point, box.lower, box.depth + 1)
            for at in range(len(variables)):
                j: Index = variables[at]
                if sides >> at & 1:
                    child.ranges[j].lo = midpoint(box.ranges[j])
                else:
                    child.ranges[j].hi = midpoint(box.ranges[j])
            is_deleted |= not self.admit(child)
        return is_deleted

    @cython.cfunc
    def search_locally(self) -> cython.int:
        """In every listed box that has had no local search, the most promising first."""
        had_point = self.domain.cutoff < INF
        box: Box
        for _, _, box in sorted([(box.lower, at, box) for at, box in enumerate(self.unsearched)]):
            if box.rank >= 0 and not self.limits.reached() and self.contract(box):
                self.gate.admit(self.local)
        self.unsearched, self.idle, self.is_deepening = [], 0, False
        if self.domain.cutoff < INF and not had_point:
            for boxes in (self.current, self.following):
                boxes[:] = [(box.lower, rank, box) for _, rank, box in boxes]
                heapify(boxes)
        return 0
