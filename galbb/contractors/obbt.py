"""Box reduction by LPs (OBBT): each variable is minimized and maximized over the relaxation."""

import cython
from cython.cimports.galbb.bounds.lp_bound import LpBound
from cython.cimports.galbb.domain.domain import Domain
from cython.cimports.galbb.domain.technique import Technique
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Indices,
    Intervals,
    add_down,
    add_up,
    div_up,
    finite,
    interval,
    is_bounded,
    least,
    magnitude,
    most,
    mul,
    mul_up,
    point,
    scale,
    width,
)
from cython.cimports.galbb.interval.codes import POWER, SUM
from cython.cimports.galbb.interval.elementary import bend
from cython.cimports.galbb.relaxation.lp.rows import ABOVE, BELOW, Rows
from cython.cimports.galbb.relaxation.lp.scaled import INFEASIBLE, SOLVED

from galbb.runtime.limits import Limits

# At the root, a call may do this much work, plus twice that of the search so far.
ROOT_WORK = cython.declare(cython.double, 5e6)
# After this much in all, the root too has to earn its calls.
ROOT_TOTAL = cython.declare(cython.double, 5e8)
MAX_WORK = cython.declare(cython.double, 3e8)
# A side is left once its LPs so far, bar these first few, have cut less than `LEAST_YIELD` each.
GRACE = cython.declare(Index, 6)
LEAST_YIELD = cython.declare(cython.double, 0.05)
# An LP point this close to an end, as a share of the width, shows that the end cannot move far.
SETTLED = cython.declare(float, 0.02)


@cython.final
@cython.cclass
class Obbt(Technique):
    """Works on the LP that `bound` has just solved, with the objective held below the cutoff."""

    bound: LpBound
    ties_down: cython.bint
    cost: Intervals
    cursors: Indices  # for the lower ends and the upper ones: the column last taken
    loose: dict  # by end: its bound, if that leans on unbounded columns
    is_loose: Indices  # by node: the relaxation of a nonconvex term rests on its range
    is_wanted: Indices  # by end: 2 j for column j's lower one, 2 j + 1 for its upper one

    def __init__(self, domain: Domain, limits: Limits, bound: LpBound) -> None:
        super().__init__("box-reduction LPs", domain, limits)
        self.bound, self.ties_down = bound, domain.needs.allows("bounds that lean on each other")
        self.cursors = self.arena.indices_of([self.system.n - 1] * 2)
        self.cost = self.arena.intervals(domain.tape.size)
        self.is_wanted = self.arena.indices(2 * domain.tape.size)

    @cython.ccall
    def is_due(self) -> cython.bint:
        is_ready = self.bound.is_solved and self.bound.visit == self.domain.visits
        is_ready &= not self.domain.notes.is_outdated
        has_root_budget = self.domain.depth == 0 and self.work < ROOT_TOTAL
        return is_ready and (has_root_budget or self.allowance() > 0)

    @cython.ccall
    def apply(self) -> cython.bint:
        before = self.bound.lp.work()
        self.bound.is_solved = False
        budget = ROOT_WORK + 2 * self.domain.work if self.domain.depth == 0 else MAX_WORK
        is_open = self.reduce(before + (MAX_WORK if self.is_void() else least(budget, MAX_WORK)))
        self.domain.work += self.bound.lp.work() - before
        return is_open

    @cython.cfunc
    @cython.exceptval(check=False)
    def is_void(self) -> cython.bint:
        """Whether unbounded columns leave the root with no bound. Then they are all reduced."""
        return self.domain.depth == 0 and self.bound.is_void

    @cython.cfunc
    def reduce(self, deadline: float) -> cython.bint:
        domain, lp = self.domain, self.bound.lp
        rows: Rows = lp.rows
        void = self.is_void()
        if self.system.integer_count and self.is_loose == cython.NULL:
            self.find_loose()
        for j in range(rows.width):
            k = rows.node[j]
            x = domain.ranges[k]
            wanted = x.lo < x.hi and self.system.is_nonlinear_input[k]
            if self.system.integer_count:
                wanted &= self.is_loose[k] and width(x) > self.system.grain[k]
            wanted &= j < self.system.n or (domain.depth == 0 and domain.tape.op[k] == SUM)
            wanted |= domain.depth == 0 and x.lo < x.hi and self.is_reciprocal(k)
            self.is_wanted[2 * j] = wanted or (void and x.lo == -INF)
            self.is_wanted[2 * j + 1] = wanted or (void and x.hi == INF)
        ceiling, value = domain.ranges[self.system.objective].hi, lp.values[self.system.objective]
        if void and self.ties_down:
            # A Farkas ray would be as void as the bound, so the LP is kept feasible.
            ceiling = most(ceiling, value + 1e-3 * (1 + abs(value)))
        lp.cap_objective(ceiling)
        self.loose = {}
        first: Index = self.calls & 1
        return (
            self.reduce_side(first, deadline)
            and self.reduce_side(1 - first, deadline)
            and self.tie_down(self.loose)
        )

    @cython.cfunc
    def find_loose(self) -> cython.int:
        tape, needs = self.domain.tape, self.bound.lp.rows.needs
        self.is_loose = self.arena.indices(tape.size)
        for k in range(tape.size - 1, tape.n - 1, -1):
            is_loose: cython.bint = tape.op[k] > SUM and needs[k]
            if is_loose and tape.op[k] >= POWER:
                shape = bend(
                    tape.op[k], self.domain.root_ranges[tape.arg[tape.first[k]]], tape.constant[k]
                )
                is_loose = needs[k] != (BELOW if shape > 0 else ABOVE if shape < 0 else 0)
            for e in range(tape.first[k], tape.first[k + 1]):
                self.is_loose[tape.arg[e]] |= is_loose or self.is_loose[k]
        return 0

    @cython.cfunc
    def reduce_side(self, side: Index, deadline: float) -> cython.bint:
        """Takes the ends on one side in a row, so that each LP starts near its optimum."""
        domain, lp, void = self.domain, self.bound.lp, self.is_void()
        rows: Rows = lp.rows
        credit = GRACE * LEAST_YIELD
        for _ in range(rows.width):
            if lp.work() > deadline or (credit <= 0 and not void):
                break
            self.cursors[side] = (self.cursors[side] + 1) % rows.width
            end: Index = 2 * self.cursors[side] + side
            if not self.is_wanted[end] or self.is_settled(end):
                continue
            if self.limits.reached():
                break
            j, sign = end // 2, -1.0 if end & 1 else 1.0
            self.cost[j] = point(sign)
            lp.solver.set_cost(self.cost)
            status = lp.solver.ask_highs(True, MAX_WORK) if void else lp.solver.descend(MAX_WORK)
            floor = -INF
            if status == SOLVED:
                floor = lp.safe.derive(self.cost, lp.solver.dual, domain.ranges)
                lp.safe.explain(domain.journal, lp.solver.dual, rows.node[j], 1 - 2 * (end & 1))
                self.settle_ends()
                if floor == -INF and self.ties_down:
                    self.loose[end] = self.loose_bound()
            self.cost[j] = point(0.0)
            if status == INFEASIBLE:
                return not self.bound.is_refuted()
            old = domain.ranges[rows.node[j]]
            if not domain.narrow(rows.node[j], scale(sign, interval(floor, INF))):
                return False
            kept = width(domain.ranges[rows.node[j]]) / width(old)
            credit += (1 - kept if kept <= 1 else 0.5 if floor > -INF else 0.0) - LEAST_YIELD
        return True

    @cython.cfunc
    @cython.exceptval(check=False)
    def is_reciprocal(self, k: Index) -> cython.bint:
        """Rows may be linear in a variable's reciprocal, and then bound that exactly."""
        tape = self.domain.tape
        is_power: cython.bint = tape.op[k] == POWER and tape.constant[k].lo == -1
        return is_power and tape.arg[tape.first[k]] < tape.n

    @cython.cfunc
    @cython.exceptval(check=False)
    def is_settled(self, end: Index) -> cython.bint:
        x = self.domain.ranges[self.bound.lp.rows.node[end // 2]]
        value = self.bound.lp.solver.primal[end // 2]
        if self.domain.depth == 0 and (value < 0 < x.hi if end & 1 else x.lo < 0 < value):
            return False  # however small the step, it may give a sign
        margin = SETTLED * (width(x) if is_bounded(x) else abs(value))
        return x.hi - value <= margin if end & 1 else value - x.lo <= margin

    @cython.cfunc
    @cython.exceptval(check=False)
    def settle_ends(self) -> cython.void:
        for end in range(2 * self.bound.lp.rows.width):
            if self.is_wanted[end] and self.is_settled(end):
                self.is_wanted[end] = False

    @cython.cfunc
    def loose_bound(self) -> tuple:
        """The last bound as floor - noise * M, where M is the largest size among some columns."""
        lp = self.bound.lp
        safe, rows = lp.safe, lp.rows
        # A multiplier that is only noise would bring in columns that nothing bounds.
        lp.solver.drop_slight_multipliers()
        safe.derive(self.cost, lp.solver.dual, self.domain.ranges)
        floor, noise, columns = safe.base, 0.0, []
        for j in range(rows.width):
            term = mul(safe.reduced[j], self.domain.ranges[rows.node[j]]).lo
            if term > -INF:
                floor = add_down(floor, term)
            else:
                noise = add_up(noise, magnitude(safe.reduced[j]))
                columns.append(j)
        return floor, noise, columns

    @cython.cfunc
    def tie_down(self, loose: dict) -> cython.bint:
        """Turns loose bounds that only lean on each other into finite ones.

        At any one point, M <= reach + noise * M, so M <= reach / (1 - noise).
        """
        rows: Rows = self.bound.lp.rows
        ranges = self.domain.ranges
        j: Index
        while loose:
            held = {
                j
                for j in range(rows.width)
                if (2 * j in loose or finite(ranges[rows.node[j]].lo))
                and (2 * j + 1 in loose or finite(ranges[rows.node[j]].hi))
            }
            kept = {
                end: (floor, noise, columns)
                for end, (floor, noise, columns) in loose.items()
                if floor > -INF and noise < 0.5 and held.issuperset(columns)
            }
            if len(kept) == len(loose):
                break
            loose = kept
        reach = 0.0
        for floor, _, columns in loose.values():
            reach = most(reach, abs(floor))
            for j in columns:
                x = ranges[rows.node[j]]
                reach = most(reach, most(-x.lo if x.lo > -INF else 0, x.hi if x.hi < INF else 0))
        for end, (floor, noise, _) in loose.items():
            side = interval(add_down(floor, -mul_up(noise, div_up(reach, 0.5))), INF)
            j = end // 2
            if not self.domain.narrow(rows.node[j], scale(-1.0 if end & 1 else 1.0, side)):
                return False
        return True
