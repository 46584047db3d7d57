"""The interval Hessian of a weighted sum of nodes, by the chain rule on the tape.

It is wider than the symbolic one where terms would cancel, but takes no time to set up.
"""

from collections.abc import Sequence

import cython
from cython.cimports.galbb.interval import codes as c
from cython.cimports.galbb.interval.arithmetic import (
    Index,
    Indices,
    Interval,
    Intervals,
    add,
    div,
    entire,
    is_zero,
    mul,
    point,
    scale,
    square,
)
from cython.cimports.galbb.interval.series import series
from cython.cimports.galbb.tape.sparsity import XX, XY, YY, Sparsity, second_derivatives
from cython.cimports.galbb.tape.tape import Tape
from cython.cimports.libc.string import memset


@cython.final
@cython.cclass
class SparseHessian(Sparsity):
    def __init__(self, tape: Tape, roots: Sequence[int]) -> None:
        super().__init__(tape, roots)
        arena = self.arena
        self.adjoints, self.dense = arena.intervals(tape.size), arena.intervals(tape.n + 3)
        self.values = arena.intervals(self.entries)
        self.gradient = arena.intervals(self.start[tape.size] if self.order else tape.n)
        for j in range(tape.n):
            self.gradient[j] = point(1.0)

    def enclose(self, ranges: Intervals) -> cython.void:
        """`ranges` are natural ones, on which each weighted root is SMOOTH. Clears `adjoints`."""
        tape = self.tape
        tape.adjoin(ranges, self.adjoints, tape.size)
        memset(self.values, 0, self.entries * cython.sizeof(Interval))
        for i in range(self.live_count):
            k = self.live[i]
            chain(self, k, ranges)
            terms, weight = second_derivatives(tape.op[k]), self.adjoints[k]
            if not terms or is_zero(weight):
                continue
            slot = self.slot + self.first_slot[k]
            term: Index = XX
            while term <= YY:
                if terms & term:
                    a = tape.arg[tape.first[k] + (term == YY)]
                    b = tape.arg[tape.first[k] + (term != XX)]
                    bend = mul(weight, second_partial(self, k, term, ranges))
                    slot = add_products(self, slot, a, b, term == XY, bend)
                term *= 2
        memset(self.adjoints, 0, tape.size * cython.sizeof(Interval))


@cython.cfunc
@cython.exceptval(check=False)
def chain(hessian: SparseHessian, k: Index, ranges: Intervals) -> cython.void:
    tape, dense, column, start = hessian.tape, hessian.dense, hessian.column, hessian.start
    for e in range(tape.first[k], tape.first[k + 1]):
        a, slope = tape.arg[e], tape.edge_slope(k, e, ranges)
        if not is_zero(slope):
            for p in range(start[a], start[a + 1]):
                dense[column[p]] = add(dense[column[p]], mul(slope, hessian.gradient[p]))
    for p in range(start[k], start[k + 1]):
        hessian.gradient[p], dense[column[p]] = dense[column[p]], point(0.0)


@cython.cfunc
@cython.exceptval(check=False)
def second_partial(hessian: SparseHessian, k: Index, term: Index, ranges: Intervals) -> Interval:
    tape, terms = hessian.tape, hessian.dense + hessian.tape.n
    op, x = tape.op[k], ranges[tape.arg[tape.first[k + 1] - 1]]
    if op in (c.MUL, c.MIN, c.MAX, c.ABS):
        return point(op == c.MUL)
    if op == c.DIV:
        return div(point(-1.0) if term == XY else scale(2.0, ranges[k]), square(x))
    if op >= c.POWER and series(op, x, tape.constant[k], 2, terms):
        return scale(2.0, terms[2])
    return entire()


@cython.cfunc
@cython.exceptval(check=False)
def add_products(
    hessian: SparseHessian, slot: Indices, a: Index, b: Index, is_mixed: cython.bint, bend: Interval
) -> Indices:
    gradient, column, start = hessian.gradient, hessian.column, hessian.start
    for p in range(start[a], start[a + 1]):
        for q in range(start[b], start[b + 1] if is_mixed else p + 1):
            product = square(gradient[p]) if p == q else mul(gradient[p], gradient[q])
            if is_mixed and column[p] == column[q]:
                product = scale(2.0, product)
            hessian.values[slot[0]] = add(hessian.values[slot[0]], mul(bend, product))
            slot += 1
    return slot
