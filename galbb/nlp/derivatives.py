"""Values, sparse gradients and the sparse Hessian of a weighted sum, at a point.

Gradients go forward through the tape. The Hessian is then a sum over the nonlinear nodes: the
node's adjoint, times its own second derivatives, times the outer products of its arguments'
gradients.
"""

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
from cython.cimports.galbb.tape.tape import Tape
from cython.cimports.libc.string import memcpy, memset

# The most multiplications that the gradients, or the Hessian, may take.
MAX_PRODUCTS = cython.declare(cython.double, 2e7)
MAX_ENTRIES = cython.declare(cython.double, 3e6)

# Which second derivatives of an operator can be nonzero.
XX = cython.declare(Index, 1)
XY = cython.declare(Index, 2)
YY = cython.declare(Index, 4)


@cython.final
@cython.cclass
class Derivatives:
    """Of the nodes at the tape positions `roots`."""

    def __init__(self, tape: Tape, roots: Sequence[int]) -> None:
        self.tape = tape
        self.arena = arena = Arena()
        self.constant = arena.vector(tape.size)
        self.values = arena.vector(tape.size)
        self.adjoints = arena.vector(tape.size)
        self.slope = arena.vector(tape.edges)
        self.dense = arena.vector(tape.n)
        self.partials = cython.cast(
            cython.pointer(Partials), arena.allocate(tape.size * cython.sizeof(Partials))
        )
        list_nodes(self, roots)
        self.order = 0
        if lay_out_gradients(self):
            self.order = 2 if lay_out_hessian(self) else 1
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
        tape = self.tape
        values, arg, slope = self.values, tape.arg, self.slope
        for i in range(self.curved_count):
            k = self.curved[i]
            op, e = tape.op[k], tape.first[k]
            x = values[arg[e]]
            if op == c.IF_ELSE:
                slope[e + 1], slope[e + 2] = x != 0, x == 0
            elif op != c.SUM:
                y = values[arg[e + 1]] if op < c.POWER else 0.0
                if is_kink(op):
                    self.partials[k] = kink_partials(op, x, y, self.radius)
                elif op < c.POWER:
                    self.partials[k] = binary_partials(op, x, y, values[k])
                else:
                    self.partials[k] = unary_partials(op, x, self.constant[k], values[k])
                slope[e] = self.partials[k].x
                if op < c.POWER:
                    slope[e + 1] = self.partials[k].y
            chain(self, k)
        self.work += self.gradient_cost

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
def second_derivatives(op: Index) -> Index:
    if op == c.MUL:
        return XY
    if op == c.DIV:
        return XY | YY
    if c.POW <= op <= c.ATAN2:
        return XX | XY | YY
    return XX if c.POWER <= op <= c.ABS else 0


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


@cython.cfunc
def list_nodes(self: Derivatives, roots: Sequence[int]) -> cython.int:
    tape = self.tape
    used, is_curved = self.arena.indices(tape.size), self.arena.indices(tape.size)
    self.live, self.curved = self.arena.indices(tape.size), self.arena.indices(tape.size)
    k: Index
    for k in roots:
        used[k] = True
    for k in range(tape.size - 1, tape.n - 1, -1):
        if used[k]:
            for e in range(tape.first[k], tape.first[k + 1]):
                used[tape.arg[e]] = True
    for k in range(tape.n, tape.size):
        if not used[k]:
            continue
        op = tape.op[k]
        self.live[self.live_count] = k
        self.live_count += 1
        self.constant[k] = midpoint(tape.constant[k])
        self.kinked |= is_kink(op)
        self.value_cost += 4 if op <= c.DIV or op == c.POWER else 20
        is_curved[k] = op > c.SUM
        for e in range(tape.first[k], tape.first[k + 1]):
            self.slope[e] = midpoint(tape.coefficient[e])
            self.value_cost += 1
            is_curved[k] |= is_curved[tape.arg[e]]
        if is_curved[k]:
            self.curved[self.curved_count] = k
            self.curved_count += 1
    return 0


@cython.cfunc
def lay_out_gradients(self: Derivatives) -> cython.bint:
    tape, arena = self.tape, self.arena
    capacity: Index = 4 * (tape.n + tape.edges)
    start, column, seen = (
        arena.indices(tape.size + 1),
        arena.indices(capacity),
        arena.indices(tape.n),
    )
    for j in range(tape.n):
        column[j], start[j + 1] = j, j + 1
    used: Index = tape.n
    done: Index = 0
    products = 0.0
    for k in range(tape.n, tape.size):
        if done < self.live_count and self.live[done] == k:
            done += 1
            if used + tape.n > capacity:
                capacity *= 2
                larger = arena.indices(capacity)
                memcpy(larger, column, used * cython.sizeof(Index))
                column = larger
            for e in range(tape.first[k], tape.first[k + 1]):
                a = tape.arg[e]
                products += start[a + 1] - start[a]
                for p in range(start[a], start[a + 1]):
                    if seen[column[p]] != k:
                        seen[column[p]], column[used] = k, column[p]
                        used += 1
            if products > MAX_PRODUCTS or used > MAX_ENTRIES:
                return False
        start[k + 1] = used
    self.start, self.column, self.gradient = start, column, arena.vector(used)
    self.gradient_cost = 2 * self.value_cost + products + used
    return True


@cython.cfunc
def lay_out_hessian(self: Derivatives) -> cython.bint:
    tape, arena, start = self.tape, self.arena, self.start
    self.first_slot = arena.indices(tape.size)
    products = 0.0
    for i in range(self.curved_count):
        k = self.curved[i]
        terms = second_derivatives(tape.op[k])
        a, b = tape.arg[tape.first[k]], tape.arg[tape.first[k + 1] - 1]
        left: float = start[a + 1] - start[a]
        right: float = start[b + 1] - start[b]
        self.first_slot[k] = cython.cast(Index, products)
        products += left * (left + 1) / 2 if terms & XX else 0
        products += left * right if terms & XY else 0
        products += right * (right + 1) / 2 if terms & YY else 0
        if products > MAX_PRODUCTS:
            return False
    self.hessian_cost = self.value_cost + 1.5 * products

    most = cython.cast(Index, min(products, 0.5 * tape.n * (tape.n + 1.0)))
    if most > MAX_ENTRIES:
        return False
    self.slot = slot = arena.indices(cython.cast(Index, products))
    self.entry_row, self.entry_column = arena.indices(most), arena.indices(most)
    scratch = Arena()
    buckets = 2 * most + 1
    table = scratch.indices(buckets)
    for i in range(self.curved_count):
        k = self.curved[i]
        for term in (XX, XY, YY):
            if not second_derivatives(tape.op[k]) & cython.cast(Index, term):
                continue
            a = tape.arg[tape.first[k] + (term == YY)]
            b = tape.arg[tape.first[k] + (term != XX)]
            for p in range(start[a], start[a + 1]):
                for q in range(start[b], start[b + 1] if term == XY else p + 1):
                    slot[0] = entry_of(self, table, buckets, self.column[p], self.column[q])
                    slot += 1
    self.hessian = arena.vector(self.entries)
    return True


@cython.cfunc
@cython.exceptval(check=False)
def entry_of(self: Derivatives, table: Indices, buckets: Index, i: Index, j: Index) -> Index:
    """The Hessian's entry (i, j), made if it is new. `table` hashes the entries, from 1."""
    if i < j:
        i, j = j, i
    key: cython.ulonglong = cython.cast(cython.ulonglong, i) * self.tape.n + j
    at = cython.cast(Index, (key * cython.cast(cython.ulonglong, 2654435761) >> 7) % buckets)
    while table[at]:
        if self.entry_row[table[at] - 1] == i and self.entry_column[table[at] - 1] == j:
            return table[at] - 1
        at = at + 1 if at + 1 < buckets else 0
    self.entry_row[self.entries], self.entry_column[self.entries] = i, j
    self.entries += 1
    table[at] = self.entries
    return self.entries - 1
