"""Cuts off the far ends of ranges, where the orders of growth contradict each other.

Take some ends of the nodes' ranges, and a point that goes beyond 2^k towards one of them. Let T be
the farthest that it goes towards any. Then one node is T or -T, and T bounds the others.
Propagation gives all nodes ends of the form c T^p. If two of those cross, whichever node is the
farthest, there is no such point.
"""

import cython
from cython.cimports.galbb.domain.domain import Domain
from cython.cimports.galbb.domain.technique import Technique
from cython.cimports.galbb.interval import codes as c
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Indices,
    finite,
    interval,
    is_zero,
    magnitude,
    mignitude,
    neg,
    point,
)
from cython.cimports.galbb.interval.elementary import unary
from cython.cimports.galbb.interval.growth import (
    Growth,
    between,
    exponential,
    is_void,
    logarithm,
    negated,
    opposite,
    outgrows,
    over,
    plus,
    raised,
    rooted,
    sharper,
    steady,
    term,
    times,
)
from cython.cimports.libc.math import fabs, ldexp

from galbb.runtime.limits import Limits

# An end beyond this is far, and propagation starts without it.
FAR = cython.declare(cython.double, 1e6)
# The k that are tried. At the first, the lower orders hardly count.
TRIALS = (120, 60, 40, 26, 18, 13, 9, 6, 4, 2)
SWEEPS = cython.declare(Index, 8)
# A checker's sharper inner end can make an outer one worse, so what it is shown has this margin.
MARGIN = cython.declare(cython.double, 1e-12)
EDGE_WORK = cython.declare(cython.double, 120.0)
# Each end takes a propagation of its own. So above this many nodes, only variables are taken.
FEW_NODES = cython.declare(Index, 100)
# A call gives up after this much work, and this share of what the search has done.
CALL_WORK, CALL_SHARE = cython.declare(cython.double, 1e7), cython.declare(cython.double, 0.2)


@cython.final
@cython.cclass
class FarEnds(Technique):
    growths: cython.pointer[Growth]
    rests: cython.pointer[Growth]
    is_stale: Indices  # by node: it, or one of its arguments, has changed
    is_taken: Indices  # by end: 2 j for node j's lower one, 2 j + 1 for its upper one
    k: float
    has_changed: cython.bint
    takes_exponentials: cython.bint
    # For a certificate: the growths that the latest refutation began with, and its steps.
    starts: list
    trace: list
    source: Index  # the node whose operator is in use
    refutations: dict  # by end

    def __init__(self, domain: Domain, limits: Limits) -> None:
        super().__init__("far ends", domain, limits)
        size = domain.tape.size
        room = self.arena.allocate((size + domain.tape.edges + 1) * cython.sizeof(Growth))
        self.growths = cython.cast(cython.pointer[Growth], room)
        self.rests, self.is_stale = self.growths + size, self.arena.indices(size)
        self.is_taken = self.arena.indices(2 * size)
        self.takes_exponentials = domain.needs.allows("growth of exponentials")

    @cython.ccall
    def is_due(self) -> cython.bint:
        is_due = False
        for j in range(self.system.n):
            x = self.domain.ranges[j]
            if self.system.is_nonlinear_input[j] and magnitude(x) > FAR:
                is_due = True
                if mignitude(x) > FAR:
                    self.first_turn = 0.0  # or the search might give up on the box first
        return is_due and self.allowance() > 0

    @cython.ccall
    def apply(self) -> cython.bint:
        domain, tape = self.domain, self.domain.tape
        for end in range(2 * tape.size):
            node: Index = end // 2
            is_curved: cython.bint = tape.op[node] > c.SUM or self.system.is_nonlinear_input[node]
            is_curved &= node < tape.n or tape.size <= FEW_NODES
            self.is_taken[end] = is_curved and tape.required[node] and self.reach(end) > FAR
        deadline = CALL_WORK + (1 + CALL_SHARE) * domain.work
        for self.k in TRIALS:
            limit = ldexp(1.0, cython.cast(cython.int, self.k))
            if not self.keep_refuted(limit, deadline):
                break
            if domain.journal is not None:
                self.explain()
            kept = interval(-INF, limit)
            for end in range(2 * tape.size):
                if self.is_taken[end] and not domain.narrow(
                    end // 2, kept if end & 1 else neg(kept)
                ):
                    return False
        return True

    @cython.cfunc
    def explain(self) -> cython.int:
        count = 2 * self.domain.tape.size
        ends = [end for end in range(count) if self.is_taken[end]]
        cases = [(end, self.refutations[end]) for end in ends if end in self.refutations]
        step = ["growth", int(self.k), ends, self.starts if cases else [], cases]
        return self.domain.journal.hint(step, list(range(count)))

    @cython.cfunc
    @cython.exceptval(check=False)
    def reach(self, end: Index) -> float:
        return self.domain.ranges[end // 2].hi if end & 1 else -self.domain.ranges[end // 2].lo

    @cython.cfunc
    def keep_refuted(self, limit: float, deadline: float) -> cython.bint:
        """Drops ends until none of the others can be the farthest. False if none is left."""
        count, checked, end = 2 * self.domain.tape.size, 0, 0
        self.refutations = {}
        while checked < count:
            if self.is_taken[end] and self.reach(end) >= limit:
                if self.domain.work > deadline or self.limits.reached():
                    return False
                if not self.is_refuted(end):
                    self.is_taken[end], checked, self.refutations = False, 0, {}
                elif self.trace is not None:
                    self.refutations[end] = self.trace
            end, checked = (end + 1) % count, checked + 1
        for end in range(count):
            if self.is_taken[end]:
                return True
        return False

    @cython.cfunc
    @cython.exceptval(check=False)
    def is_refuted(self, end: Index) -> cython.bint:
        domain, tape, farthest = self.domain, self.domain.tape, term(1.0, 1.0)
        for at in range(tape.size):
            x = domain.ranges[at]
            near = steady(interval(x.lo if x.lo > -FAR else -INF, x.hi if x.hi < FAR else INF))
            if self.is_taken[2 * at] and near.lo.c == -INF:
                near.lo = opposite(farthest)
            if self.is_taken[2 * at + 1] and near.hi.c == INF:
                near.hi = farthest
            self.growths[at], self.is_stale[at] = near, True
        if domain.journal is not None:
            self.starts, self.trace = [], []
            for at in range(tape.size):
                self.starts += [(at, listed(self.growths[at]))] if tape.required[at] else []
        domain.work += 5 * tape.size
        pivot = between(farthest, farthest)
        self.growths[end // 2] = pivot if end & 1 else negated(pivot)
        for _ in range(SWEEPS):
            self.has_changed = False
            for at in range(tape.n, tape.size):
                if self.is_stale[at] and tape.required[at] and not self.forward(at):
                    return True
            for at in range(tape.size - 1, tape.n - 1, -1):
                if self.is_stale[at] and tape.required[at]:
                    self.is_stale[at] = False
                    if not self.backward(at):
                        return True
            if not self.has_changed:
                break
        return False

    @cython.cfunc
    @cython.exceptval(check=False)
    def touch(self, node: Index) -> cython.void:
        self.has_changed = self.is_stale[node] = True
        for e in range(self.system.first_user[node], self.system.first_user[node + 1]):
            self.is_stale[self.system.user[e]] = True

    @cython.cfunc
    @cython.exceptval(check=False)
    def narrow(self, node: Index, y: Growth) -> cython.bint:
        x = self.growths[node]
        if self.trace is not None:
            y.lo.c, y.hi.c = y.lo.c - MARGIN * fabs(y.lo.c), y.hi.c + MARGIN * fabs(y.hi.c)
        if is_void(between(x.lo, y.hi), self.k) or is_void(between(y.lo, x.hi), self.k):
            if self.trace is not None:
                self.trace.append((self.source, node, None))
            return False
        if outgrows(y.lo, x.lo) or outgrows(x.hi, y.hi):
            self.growths[node] = sharper(x, y)
            if self.trace is not None:
                self.trace.append((self.source, node, listed(self.growths[node])))
            self.touch(node)
        return True

    @cython.cfunc
    @cython.exceptval(check=False)
    def forward(self, node: Index) -> cython.bint:
        tape, x, k = self.domain.tape, self.growths, self.k
        first, stop, op = tape.first[node], tape.first[node + 1], tape.op[node]
        self.domain.work += EDGE_WORK * (stop - first)
        self.source = node
        if op == c.SUM:
            total = steady(tape.constant[node])
            for e in range(first, stop):
                total = plus(total, times(steady(tape.coefficient[e]), x[tape.arg[e]], k), k)
            return self.narrow(node, total)
        if op == c.POWER:
            return self.narrow(node, raised(x[tape.arg[first]], tape.constant[node], k))
        if op in (c.MUL, c.DIV):
            a, b = x[tape.arg[first]], x[tape.arg[first + 1]]
            return self.narrow(node, times(a, b if op == c.MUL else raised(b, point(-1.0), k), k))
        if op in (c.EXP, c.LOG, c.LOG10, c.SINH, c.COSH) and self.takes_exponentials:
            return self.narrow(node, transcendental(op, x[tape.arg[first]], k))
        return True

    @cython.cfunc
    @cython.exceptval(check=False)
    def backward(self, node: Index) -> cython.bint:
        tape, x, k = self.domain.tape, self.growths, self.k
        first, op = tape.first[node], tape.op[node]
        self.domain.work += 2 * EDGE_WORK * (tape.first[node + 1] - first)
        self.source = node
        if op == c.SUM:
            return self.invert_sum(node)
        if op in (c.EXP, c.LOG) and self.takes_exponentials:
            inverse: Index = c.LOG if op == c.EXP else c.EXP
            return self.narrow(tape.arg[first], transcendental(inverse, x[node], k))
        if op == c.LOG10 and self.takes_exponentials:
            return self.narrow(tape.arg[first], exponential(times(log_of_ten(), x[node], k), k))
        if op not in (c.POWER, c.MUL, c.DIV):
            return True
        a, b = tape.arg[first], tape.arg[tape.first[node + 1] - 1]
        if op == c.POWER:
            return self.narrow(a, rooted(x[a], tape.constant[node], x[node], k))
        if op == c.MUL:
            return self.narrow(a, over(x[node], x[b], k)) and self.narrow(b, over(x[node], x[a], k))
        return self.narrow(a, times(x[node], x[b], k)) and self.narrow(b, over(x[a], x[node], k))

    @cython.cfunc
    @cython.exceptval(check=False)
    def invert_sum(self, node: Index) -> cython.bint:
        """`rests` holds what the node's value leaves after the terms that come before each."""
        tape, x, k = self.domain.tape, self.growths, self.k
        first, stop = tape.first[node], tape.first[node + 1]
        self.rests[first] = plus(x[node], steady(neg(tape.constant[node])), k)
        for e in range(first, stop - 1):
            part = times(steady(neg(tape.coefficient[e])), x[tape.arg[e]], k)
            self.rests[e + 1] = plus(self.rests[e], part, k)
        later = steady(point(0.0))
        for e in range(stop - 1, first - 1, -1):
            a, weight = tape.arg[e], steady(tape.coefficient[e])
            if not is_zero(tape.coefficient[e]):
                if not self.narrow(a, over(plus(self.rests[e], later, k), weight, k)):
                    return False
                later = plus(later, times(negated(weight), x[a], k), k)
        return True


@cython.cfunc
@cython.exceptval(check=False)
def transcendental(op: Index, x: Growth, k: float) -> Growth:
    """exp, log, log10, sinh or cosh."""
    if op == c.LOG10:
        return over(logarithm(x, k), log_of_ten(), k)
    if op in (c.EXP, c.LOG):
        return exponential(x, k) if op == c.EXP else logarithm(x, k)
    mirrored = exponential(negated(x), k)
    twice = plus(exponential(x, k), mirrored if op == c.COSH else negated(mirrored), k)
    return times(steady(point(0.5)), twice, k)


@cython.cfunc
@cython.exceptval(check=False)
def log_of_ten() -> Growth:
    return steady(unary(c.LOG, point(10.0), point(0.0)))


@cython.cfunc
def listed(x: Growth) -> list:
    lo = [x.lo.c, x.lo.p] if finite(x.lo.c) else [None, 0]
    return lo + ([x.hi.c, x.hi.p] if finite(x.hi.c) else [None, 0])
