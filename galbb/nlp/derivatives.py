"""Values, sparse gradients and the sparse Hessian of a weighted sum, at a point."""

from collections.abc import Mapping, Sequence

import cython
from cython.cimports.galbb.interval import codes as c
from cython.cimports.galbb.interval.arithmetic import Index, Indices, Vector, midpoint
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.galbb.nlp.rules import (
    Partials,
    binary_partials,
    kink_partials,
    raised,
    smoothed,
    unary_partials,
)
from cython.cimports.galbb.tape.sparsity import XX, XY, YY, Sparsity, second_derivatives
from cython.cimports.galbb.tape.tape import Tape
from cython.cimports.libc.string import memcpy, memset


@cython.final
@cython.cclass
class Derivatives(Sparsity):
    """Of the nodes at the tape positions `roots`."""

    def __init__(self, tape: Tape, roots: Sequence[int]) -> None:
        super().__init__(tape, roots)
        arena = self.arena
        self.constant = arena.vector(tape.size)
        self.values = arena.vector(tape.size)
        self.adjoints = arena.vector(tape.size)
        self.slope = arena.vector(tape.edges)
        self.dense = arena.vector(tape.n)
        self.partials = cython.cast(
            cython.pointer(Partials), arena.allocate(tape.size * cython.sizeof(Partials))
        )
        for i in range(self.live_count):
            k = self.live[i]
            self.constant[k] = midpoint(tape.constant[k])
            self.kinked |= is_kink(tape.op[k])
            for e in range(tape.first[k], tape.first[k + 1]):
                self.slope[e] = midpoint(tape.coefficient[e])
        self.hessian = arena.vector(self.entries)
        if self.order > 0:
            self.gradient = arena.vector(self.start[tape.size])
            for j in range(tape.n):
                self.gradient[j] = 1.0
            for i in range(self.live_count):
                chain(self, self.live[i])  # final for the affine nodes

    def evaluate(self, x: Vector) -> cython.void:
        tape = self.tape
        values, first, arg, slope = self.values, tape.first, tape.arg, self.slope
        memcpy(values, x, tape.n * cython.sizeof(cython.double))
        for i in range(self.live_count):
            k = self.live[i]
            op, e = tape.op[k], first[k]
            if op <= c.SUM:
                total = self.constant[k]
                for e in range(first[k], first[k + 1]):
                    total += slope[e] * values[arg[e]]
                values[k] = total
            elif op == c.MUL:
                values[k] = values[arg[e]] * values[arg[e + 1]]
            elif op == c.POWER:
                values[k] = raised(values[arg[e]], self.constant[k])
            elif self.radius > 0 and is_kink(op):
                other = 0.0 if op == c.ABS else values[arg[e + 1]]
                values[k] = smoothed(op, values[arg[e]], other, self.radius)
            else:
                values[k] = tape.estimate(k, values)
        self.work += self.value_cost

    def differentiate(self) -> cython.void:
        """The gradient of every node, at the point last evaluated."""
        for i in range(self.curved_count):
            find_slopes(self, self.curved[i])
            chain(self, self.curved[i])
        self.work += self.gradient_cost

    def pull_back(self, gradient: Vector) -> cython.void:
        """The gradient for the weights in `adjoints`, which it clears. It skips what has none."""
        tape, adjoints = self.tape, self.adjoints
        for i in range(self.live_count - 1, -1, -1):
            k = self.live[i]
            weight, adjoints[k] = adjoints[k], 0.0
            if weight != 0:
                find_slopes(self, k)
                for e in range(tape.first[k], tape.first[k + 1]):
                    adjoints[tape.arg[e]] += weight * self.slope[e]
                self.work += 8 + 2 * (tape.first[k + 1] - tape.first[k])
        memcpy(gradient, adjoints, tape.n * cython.sizeof(cython.double))
        memset(adjoints, 0, tape.n * cython.sizeof(cython.double))
        self.work += self.live_count

    def curve(self) -> cython.void:
        """After `differentiate`: the Hessian for the weights in `adjoints`, which it clears."""
        tape = self.tape
        adjoints, arg = self.adjoints, tape.arg
        memset(self.hessian, 0, self.entries * cython.sizeof(cython.double))
        for i in range(self.curved_count - 1, -1, -1):
            k = self.curved[i]
            weight = adjoints[k]
            if weight == 0:
                continue
            for e in range(tape.first[k], tape.first[k + 1]):
                adjoints[arg[e]] += weight * self.slope[e]
            terms = second_derivatives(tape.op[k])
            e = tape.first[k]
            slot = self.slot + self.first_slot[k]
            if terms & XX:
                slot = add_square(self, slot, arg[e], weight * self.partials[k].xx)
            if terms & XY:
                slot = add_product(self, slot, arg[e], arg[e + 1], weight * self.partials[k].xy)
            if terms & YY:
                add_square(self, slot, arg[e + 1], weight * self.partials[k].yy)
        memset(adjoints, 0, tape.size * cython.sizeof(cython.double))
        self.work += self.hessian_cost

    def at(self, x: Sequence[float], weights: Mapping[int, float]) -> tuple[float, list, list]:
        """The value, gradient and dense Hessian of a weighted sum of roots."""
        arena, n = Arena(), self.tape.n
        self.evaluate(arena.vector_of(x))
        self.differentiate()
        value, gradient, hessian = 0.0, [0.0] * n, [[0.0] * n for _ in range(n)]
        k: Index
        for k, weight in weights.items():
            self.adjoints[k] = weight
            value += weight * self.values[k]
            for p in range(self.start[k], self.start[k + 1]):
                gradient[self.column[p]] += weight * self.gradient[p]
        self.curve()
        for e in range(self.entries):
            i, j = self.entry_row[e], self.entry_column[e]
            hessian[i][j] = hessian[j][i] = self.hessian[e]
        return value, gradient, hessian


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def is_kink(op: Index) -> cython.bint:
    return op in (c.ABS, c.MIN, c.MAX)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def find_slopes(self: Derivatives, k: Index) -> cython.void:
    tape, values, slope = self.tape, self.values, self.slope
    op, e = tape.op[k], tape.first[k]
    if op <= c.SUM:
        return
    x = values[tape.arg[e]]
    if op == c.IF_ELSE:
        slope[e + 1], slope[e + 2] = x != 0, x == 0
        return
    y = values[tape.arg[e + 1]] if op < c.POWER else 0.0
    if is_kink(op):
        self.partials[k] = kink_partials(op, x, y, self.radius)
    elif op < c.POWER:
        self.partials[k] = binary_partials(op, x, y, values[k])
    else:
        self.partials[k] = unary_partials(op, x, self.constant[k], values[k])
    slope[e] = self.partials[k].x
    if op < c.POWER:
        slope[e + 1] = self.partials[k].y


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def chain(self: Derivatives, k: Index) -> cython.void:
    """Node k's gradient from those of its arguments."""
    dense, column, gradient, start = self.dense, self.column, self.gradient, self.start
    for e in range(self.tape.first[k], self.tape.first[k + 1]):
        a, slope = self.tape.arg[e], self.slope[e]
        if slope != 0:  # a branch not taken may be undefined
            for p in range(start[a], start[a + 1]):
                dense[column[p]] += slope * gradient[p]
    for p in range(start[k], start[k + 1]):
        gradient[p] = dense[column[p]]
        dense[column[p]] = 0.0


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def add_square(self: Derivatives, slot: Indices, a: Index, weight: float) -> Indices:
    gradient, hessian = self.gradient, self.hessian
    for p in range(self.start[a], self.start[a + 1]):
        scaled = weight * gradient[p]
        for q in range(self.start[a], p + 1):
            hessian[slot[0]] += scaled * gradient[q]
            slot += 1
    return slot


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def add_product(self: Derivatives, slot: Indices, a: Index, b: Index, weight: float) -> Indices:
    gradient, hessian, column = self.gradient, self.hessian, self.column
    for p in range(self.start[a], self.start[a + 1]):
        scaled = weight * gradient[p]
        for q in range(self.start[b], self.start[b + 1]):
            hessian[slot[0]] += (2 * scaled if column[p] == column[q] else scaled) * gradient[q]
            slot += 1
    return slot
