"""Odd-cycle cuts on products of binaries (Padberg; Barahona and Mahjoub).

d = x + y - 2 x y is 1 where two binaries differ. Round a cycle, an even number of neighbours do.
So for an odd set F of its edges, the sum of 1 - d over F and of d over the rest is at least 1.
"""

from collections import Counter
from functools import partial
from itertools import accumulate

import cython
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Indices,
    Intervals,
    Vector,
    clamp,
    interval,
    is_subset,
    point,
)
from cython.cimports.galbb.interval.codes import MUL
from cython.cimports.galbb.relaxation.cuts.pool import Pool
from cython.cimports.galbb.relaxation.cuts.separator import Separator
from cython.cimports.galbb.tape.grains import is_fractional
from cython.cimports.galbb.tape.system import System

# A cycle is cut if it is shorter than this. Each edge adds a little, so that short cuts win.
SHORT, TOLL = cython.declare(cython.double, 0.98), cython.declare(cython.double, 1e-3)
ROUND_WORK = cython.declare(cython.double, 1e7)


def binary_products(system: System, ranges: Intervals) -> list:
    tape, products = system.tape, []
    for k in range(tape.n, tape.size):
        is_binary: cython.bint = tape.op[k] == MUL and tape.required[k]
        for e in range(tape.first[k], tape.first[k + 1]):
            a = tape.arg[e]
            is_binary &= system.grain[a] == 1 and is_subset(ranges[a], interval(0.0, 1.0))
        if is_binary:
            products.append(k)
    return products


@cython.final
@cython.cclass
class OddCycles(Separator):
    """Dijkstra's method on two copies of the graph: state 2 v + 1 has passed an odd part of F."""

    order: Index
    cursor: Index
    factors: Indices  # by vertex: its node
    first: Indices  # vertex v has the arcs first[v]:first[v + 1]
    heads: Indices
    products: Indices
    differences: Vector  # by arc: d at the LP's point
    distances: Vector  # by state
    previous: Indices
    arcs: Indices
    frontier: Indices

    def __init__(self, pool: Pool, products: list) -> None:
        super().__init__("odd-cycle cuts", pool)
        tape, arena = self.rows.tape, self.arena
        around: dict = {}
        k: Index
        for k in products:
            a, b = tape.arg[tape.first[k]], tape.arg[tape.first[k] + 1]
            around.setdefault(a, []).append((b, k))
            around.setdefault(b, []).append((a, k))
        vertex = {node: v for v, node in enumerate(around)}
        arcs = [arc for own in around.values() for arc in own]
        self.order, self.factors = len(around), arena.indices_of(around)
        self.first = arena.indices_of([0, *accumulate(map(len, around.values()))])
        self.heads = arena.indices_of([vertex[arc[0]] for arc in arcs])
        self.products, self.differences = (
            arena.indices_of([arc[1] for arc in arcs]),
            arena.vector(len(arcs)),
        )
        self.distances, self.previous = arena.vector(2 * self.order), arena.indices(2 * self.order)
        self.arcs, self.frontier = arena.indices(2 * self.order), arena.indices(2 * self.order)

    @cython.cfunc
    def separate(self) -> cython.void:
        values = self.pool.values
        seen: set = set()
        for v in range(self.order):
            for e in range(self.first[v], self.first[v + 1]):
                both = values[self.factors[v]] + values[self.factors[self.heads[e]]]
                self.differences[e] = clamp(both - 2 * values[self.products[e]], interval(0.0, 1.0))
        self.pool.work += 8 * self.first[self.order]
        deadline = self.pool.work + ROUND_WORK
        for _ in range(self.order):
            self.cursor = (self.cursor + 1) % self.order
            if is_fractional(values[self.factors[self.cursor]]) and self.find_cycle(self.cursor):
                self.write(self.cursor, seen)
            if self.pool.work > deadline:
                break

    @cython.cfunc
    @cython.exceptval(check=False)
    def find_cycle(self, start: Index) -> cython.bint:
        distances, frontier = self.distances, self.frontier
        for state in range(2 * self.order):
            distances[state] = SHORT
        distances[2 * start], frontier[0] = 0.0, 2 * start
        count: Index = 1
        while count:
            nearest: Index = 0
            for at in range(count):
                nearest = at if distances[frontier[at]] < distances[frontier[nearest]] else nearest
            state = frontier[nearest]
            if state == 2 * start + 1:
                return True
            count -= 1
            frontier[nearest], v = frontier[count], state >> 1
            self.pool.work += 20 + 2 * count + 6 * (self.first[v + 1] - self.first[v])
            for e in range(self.first[v], self.first[v + 1]):
                for flip in range(2):
                    length = 1 - self.differences[e] if flip else self.differences[e]
                    length += distances[state] + TOLL
                    head: Index = 2 * self.heads[e] + ((state & 1) ^ flip)
                    if length < distances[head]:
                        if distances[head] == SHORT:
                            frontier[count] = head
                            count += 1
                        distances[head], self.previous[head], self.arcs[head] = length, state, e
        return False

    @cython.cfunc
    def write(self, start: Index, seen: set) -> cython.int:
        """The inequality holds for any closed walk."""
        state: Index = 2 * start + 1
        steps: list = []
        while state != 2 * start:
            steps.append((self.products[self.arcs[state]], (state ^ self.previous[state]) & 1))
            state = self.previous[state]
        if (key := frozenset(steps)) in seen:
            return 0
        seen.add(key)
        rows, tape, least_sum = self.rows, self.rows.tape, 1.0
        k: Index
        for k, is_flipped in steps:
            sign = -1.0 if is_flipped else 1.0
            rows.add(k, point(sign))
            rows.add(tape.arg[tape.first[k]], point(-0.5 * sign))
            rows.add(tape.arg[tape.first[k] + 1], point(-0.5 * sign))
            least_sum -= sign < 0
        if rows.reasons is not None:
            edges = [
                (k, tape.arg[tape.first[k]], tape.arg[tape.first[k] + 1], flip) for k, flip in steps
            ]
            facts = [2 * u + side for edge in edges for u in edge[:3] for side in range(2)]
            rows.reasons[rows.count] = partial(as_rounding, rows.sums, edges), facts
        rows.close(interval(-INF, -0.5 * least_sum), -1)
        self.pool.work += 300 * len(steps)
        return self.pool.offer()


def as_rounding(sums: list, edges: list) -> tuple:
    """Each d or 1 - d is the sum of two of McCormick's slacks. Their total is odd."""
    terms: list = []
    weights: Counter = Counter()
    for k, a, b, is_flipped in edges:
        for s in (1, -1):
            t = s if is_flipped else -s
            terms.append((-1, -1, 1, None, ("product", k, s, (1 - s) // 2, t, (1 - t) // 2)))
        for u, weight in ((k, -2), (a, 1), (b, 1)):
            weights[u] += -weight if is_flipped else weight
    terms += [(c, c // 2, 1, None, ("range", u)) for u, c in weights.items() if c]
    return "round", sums, terms, 2, None, []
