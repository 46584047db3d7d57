"""Where the gradients of the nodes, and the Hessian of a weighted sum of them, can be nonzero.

Gradients go forward through the tape. The Hessian is then a sum over the nonlinear nodes: the
node's adjoint, times its own second derivatives, times the outer products of its arguments'
gradients.
"""

from collections.abc import Sequence

import cython
from cython.cimports.galbb.interval import codes as c
from cython.cimports.galbb.interval.arithmetic import Index, Indices
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.galbb.tape.sparsity import XX, XY, YY
from cython.cimports.galbb.tape.tape import Tape
from cython.cimports.libc.string import memcpy

# The most multiplications that the gradients, or the Hessian, may take.
MAX_PRODUCTS = cython.declare(cython.double, 2e7)
MAX_ENTRIES = cython.declare(cython.double, 3e6)


@cython.cclass
class Sparsity:
    """Of the nodes at the tape positions `roots`."""

    def __init__(self, tape: Tape, roots: Sequence[int]) -> None:
        self.tape, self.arena = tape, Arena()
        list_nodes(self, roots)
        self.order = 0 if not lay_out_gradients(self) else 2 if lay_out_hessian(self) else 1


def second_derivatives(op: Index) -> Index:
    if op == c.MUL:
        return XY
    if op == c.DIV:
        return XY | YY
    if c.POW <= op <= c.ATAN2:
        return XX | XY | YY
    return XX if c.POWER <= op <= c.ABS else 0


@cython.cfunc
def list_nodes(self: Sparsity, roots: Sequence[int]) -> cython.int:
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
        self.value_cost += 4 if op <= c.DIV or op == c.POWER else 20
        is_curved[k] = op > c.SUM
        for e in range(tape.first[k], tape.first[k + 1]):
            self.value_cost += 1
            is_curved[k] |= is_curved[tape.arg[e]]
        if is_curved[k]:
            self.curved[self.curved_count] = k
            self.curved_count += 1
    return 0


@cython.cfunc
def lay_out_gradients(self: Sparsity) -> cython.bint:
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
    self.start, self.column = start, column
    self.gradient_cost = 2 * self.value_cost + products + used
    return True


@cython.cfunc
def lay_out_hessian(self: Sparsity) -> cython.bint:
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
    return True


@cython.cfunc
@cython.exceptval(check=False)
def entry_of(self: Sparsity, table: Indices, buckets: Index, i: Index, j: Index) -> Index:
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
