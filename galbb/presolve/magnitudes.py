"""Estimates how large each variable and function of a model typically is.

This is the scaling of Curtis and Reid, carried over to a DAG. On a logarithmic scale, the size of a
product is linear in those of its factors. The rest is a set of springs: the terms of a sum tend to
be alike, a row is like its sides, a variable like its bounds, and the argument of a sine is near 1.
A spring's force is capped (Huber), so that a bound of 1e20 or a term of 1e-12 is outvoted.

A change of the model's units moves the springs' rest with it, and so leaves the scaled model alone.
"""

from collections.abc import Sequence

import cython
from cython.cimports.galbb.interval import codes as c
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Indices,
    Interval,
    Vector,
    finite,
    interval,
    is_zero,
    magnitude,
    midpoint,
    mignitude,
    most,
)
from cython.cimports.galbb.interval.memory import Arena, floats
from cython.cimports.galbb.tape.tape import Tape
from cython.cimports.libc.math import exp2, fabs, log2
from cython.cimports.libc.string import memset

from galbb.model.problem import Problem

GROUND = cython.declare(Index, -1)  # in place of a spring's second node: a size of 1
# A spring's force grows with its stretch up to this many bits, and no further.
ELASTIC_BITS = cython.declare(cython.double, 2.0)
REWEIGHTINGS = cython.declare(Index, 10)
CG_STEPS = cython.declare(Index, 40)
# Strengths. What cannot be, such as a term far above its sum, is FIRM. What is merely unusual, such
# as a term far below it, is USUAL. A HINT is often arbitrary, and a TIE only settles what is free.
FIRM = cython.declare(cython.double, 4.0)
CERTAIN = cython.declare(cython.double, 40.0)
KNOWN = cython.declare(cython.double, 1000.0)
USUAL = cython.declare(cython.double, 1.0)
HINT = cython.declare(cython.double, 0.5)
TIE = cython.declare(cython.double, 1e-3)
# A bound this large is often written in place of none.
VAST = cython.declare(cython.double, 1e5)
# So is a row's side that is VAST beside the other one, or this large beside 0 or its own negative.
NONE = cython.declare(cython.double, 1e15)

Spring = cython.struct(
    a=Index,
    b=Index,
    offset=cython.double,  # it is at rest where size[a] + offset = size[b]
    above=cython.double,  # its strength where the left side is the larger
    below=cython.double,
    weight=cython.double,
)


def magnitudes(
    problem: Problem, known: Sequence[float], least: Sequence[float]
) -> tuple[list, list]:
    """The sizes' binary logarithms: of each variable, and of the objective and each row.

    `known` has the variables' values at a feasible point, or 0 where they tell nothing.
    `least` has sizes that they should not go below, or 0.
    """
    roots = [problem.objective, *problem.rows]
    tape: Tape = Tape(problem.dag, roots)
    net = Net(tape, problem)
    for j, value in enumerate(known):
        net.anchor(j, value, KNOWN, KNOWN)
    for j, value in enumerate(least):
        net.anchor(j, value, 0.0, 2 * KNOWN)
    for _ in range(REWEIGHTINGS):
        net.relax()
        net.reweigh()
        if problem.dag.poll:
            problem.dag.poll()
    net.add_up()
    sizes = floats(net.size, tape.size)
    return sizes[: tape.n], [sizes[tape.position[k]] for k in roots]


@cython.final
@cython.cclass
class Net:
    arena: Arena
    tape: Tape
    springs: cython.pointer(Spring)  # type: ignore[valid-type]
    count: Index
    is_free: Indices  # by node: its size is an unknown, and does not follow from its arguments'
    is_void: Indices  # by node: it is 0, and has no size
    is_big: Indices  # by edge: it is a big M, which stands for no bound at all
    has_big: Indices  # by row's node: it has such an edge, and its constants may be big too
    outer: Indices  # by node: the sum that it is only a part of, or else itself
    weight: Vector  # the size of its coefficient there
    gain: Vector  # by edge: the exponent of that argument
    base: Vector  # by node: the size of its constant factor
    size: Vector
    residual: Vector
    direction: Vector
    product: Vector
    diagonal: Vector

    def __init__(self, tape: Tape, problem: Problem) -> None:
        self.arena = arena = Arena()
        self.tape = tape
        capacity = tape.edges + 7 * tape.size + 2 * problem.m
        memory = arena.allocate(capacity * cython.sizeof(Spring))
        self.springs = cython.cast(cython.pointer(Spring), memory)
        self.is_free, self.is_void = arena.indices(tape.size), arena.indices(tape.size)
        self.gain, self.base = arena.vector(tape.edges), arena.vector(tape.size)
        self.size, self.residual = arena.vector(tape.size), arena.vector(tape.size)
        self.direction, self.product = arena.vector(tape.size), arena.vector(tape.size)
        self.diagonal = arena.vector(tape.size)
        self.outer, self.weight = arena.indices(tape.size), arena.vector(tape.size)
        self.flatten([tape.position[k] for k in [problem.objective, *problem.rows]])
        self.is_big, self.has_big = arena.indices(tape.edges), arena.indices(tape.size)
        if problem.integers:
            self.find_big_ms(problem)
        for j in range(tape.n):
            bounds = interval(problem.lower[j], problem.upper[j])
            self.add_variable(j, bounds, problem.start.get(j, 0.0))
        ranges = tape.ranges(list(map(sorted, zip(problem.lower, problem.upper, strict=True))))[0]
        for k in range(tape.n, tape.size):
            self.add_node(k)
            if self.is_free[k] and self.outer[k] == k:
                span = interval(ranges[k][0], ranges[k][1])
                self.anchor(k, magnitude(span), CERTAIN, 0.0)
                self.anchor(k, mignitude(span), 0.0, CERTAIN)
        for node, lo, hi in zip(problem.rows, problem.row_lower, problem.row_upper, strict=True):
            at: Index = tape.position[node]
            sides = [] if self.has_big[at] else sorted({abs(lo), abs(hi)})
            for side in sides:
                is_none = side >= VAST * (sides[0] or NONE / VAST) or -lo == hi >= NONE
                self.anchor(at, side, USUAL, TIE / 2 if is_none else USUAL)

    @cython.cfunc
    @cython.exceptval(check=False)
    def link(self, a: Index, b: Index, offset: float, above: float, below: float) -> cython.void:
        if finite(offset) and not self.is_void[a]:
            self.springs[self.count] = Spring(a, b, offset, above, below, min(above, below))
            self.count += 1

    @cython.cfunc
    @cython.exceptval(check=False)
    def anchor(self, k: Index, value: float, above: float, below: float) -> cython.void:
        self.link(k, GROUND, -log2(fabs(value)), above, below)

    @cython.cfunc
    @cython.exceptval(check=False)
    def add_variable(self, j: Index, bounds: Interval, start: float) -> cython.void:
        self.is_free[j], self.is_void[j] = True, is_zero(bounds)
        self.anchor(j, magnitude(bounds), CERTAIN, HINT if magnitude(bounds) < VAST else TIE / 2)
        self.anchor(j, mignitude(bounds), 0.2 * HINT, CERTAIN)
        if magnitude(bounds) >= VAST > min(-bounds.lo, bounds.hi) > 0:
            self.anchor(j, min(-bounds.lo, bounds.hi), HINT, HINT)
        self.anchor(j, start, HINT, HINT)
        self.anchor(j, 1.0, TIE, TIE)

    @cython.cfunc
    @cython.exceptval(check=False)
    def add_node(self, k: Index) -> cython.void:
        tape = self.tape
        op, first, stop = tape.op[k], tape.first[k], tape.first[k + 1]
        if op in (c.CONST, c.SUM):
            self.add_sum(k)
            return
        a = tape.arg[first]
        if op in (c.MUL, c.DIV):
            self.gain[first], self.gain[first + 1] = 1.0, 1.0 if op == c.MUL else -1.0
            self.is_void[k] = self.is_void[a] or self.is_void[tape.arg[first + 1]]
        elif op in (c.POWER, c.SQRT, c.ABS, c.XLOGX):
            exponent = midpoint(tape.constant[k]) if op == c.POWER else 0.5 if op == c.SQRT else 1.0
            self.gain[first], self.is_void[k] = exponent, self.is_void[a]
            if fabs(exponent) > 20:  # only a base near 1 keeps such a power in range
                self.gain[first] = 0.0
                self.anchor(a, 1.0, FIRM, USUAL)
        elif op in (c.MIN, c.MAX, c.IF_ELSE):
            self.is_free[k] = True
            self.anchor(k, 1.0, TIE, TIE)
            for e in range(stop - 2, stop):
                self.link(tape.arg[e], k, 0.0, USUAL, USUAL)
        elif op in (c.LT, c.LE, c.EQ, c.ATAN2):
            if not self.is_void[tape.arg[first + 1]]:
                self.link(a, tape.arg[first + 1], 0.0, USUAL, USUAL)
        elif op in (c.LOG, c.LOG10):
            self.anchor(a, 1.0, 0.2 * HINT, 0.2 * HINT)
        else:
            self.anchor(tape.arg[stop - 1], 1.0, FIRM, USUAL)
            if op in (c.EXP, c.POW, c.SINH, c.COSH):
                self.is_free[k] = True
                self.anchor(k, 1.0, FIRM, HINT)

    @cython.cfunc
    @cython.exceptval(check=False)
    def add_sum(self, k: Index) -> cython.void:
        tape, outer = self.tape, self.outer[k]
        constant = self.constant_of(k)
        terms: Index = 0 < constant < INF
        for e in range(tape.first[k], tape.first[k + 1]):
            terms += self.is_term(e) * (1 + (self.outer[tape.arg[e]] == outer))
        self.is_void[k], self.is_free[k] = terms == 0, terms > 1 or outer != k
        if self.is_free[k]:
            self.link(outer, GROUND, -log2(constant) - self.weight[k], USUAL, FIRM)
        elif 0 < constant < INF:
            self.base[k] = log2(constant)
        for e in range(tape.first[k], tape.first[k + 1]):
            a, size = tape.arg[e], log2(magnitude(tape.coefficient[e]))
            if self.is_term(e) and not self.is_free[k]:
                self.gain[e], self.base[k] = 1.0, size
            elif self.is_term(e) and self.outer[a] != outer:
                self.link(a, outer, size + self.weight[k], FIRM, USUAL)

    @cython.cfunc
    def find_big_ms(self, problem: Problem) -> cython.int:
        tape, rows = self.tape, {self.tape.position[k] for k in problem.rows}
        for k in range(tape.n, tape.size):
            if tape.op[k] == c.SUM and self.outer[k] in rows:
                for e in range(tape.first[k], tape.first[k + 1]):
                    size = magnitude(tape.coefficient[e]) * exp2(self.weight[k])
                    if size >= VAST and tape.arg[e] in problem.integers:
                        self.is_big[e] = self.has_big[self.outer[k]] = True
        return 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def constant_of(self, k: Index) -> float:
        return 0.0 if self.has_big[self.outer[k]] else magnitude(self.tape.constant[k])

    @cython.cfunc
    def flatten(self, roots: list) -> cython.int:
        """Files write a long sum as many nested ones."""
        tape = self.tape
        uses = self.arena.indices(tape.size)
        for e in range(tape.edges):
            uses[tape.arg[e]] += 1
        for k in range(tape.size):
            self.outer[k] = k
        for root in roots:
            uses[cython.cast(Index, root)] += 1
        for k in range(tape.size - 1, tape.n - 1, -1):
            if tape.op[k] != c.SUM:
                continue
            for e in range(tape.first[k], tape.first[k + 1]):
                a = tape.arg[e]
                if tape.op[a] == c.SUM and uses[a] == 1:
                    self.outer[a] = self.outer[k]
                    self.weight[a] = self.weight[k] + log2(magnitude(tape.coefficient[e]))
        return 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def is_term(self, e: Index) -> cython.bint:
        is_left_out: cython.bint = self.is_big[e] or self.is_void[self.tape.arg[e]]
        return 0 < magnitude(self.tape.coefficient[e]) < INF and not is_left_out

    @cython.cfunc
    @cython.exceptval(check=False)
    def add_up(self) -> cython.void:
        """Given the variables' sizes, each sum gets the sum of its terms' sizes."""
        tape, size = self.tape, self.size
        for k in range(tape.n, tape.size):
            if tape.op[k] == c.SUM and not self.is_void[k]:
                size[k] = log2(self.constant_of(k))
                for e in range(tape.first[k], tape.first[k + 1]):
                    if self.is_term(e):
                        term = size[tape.arg[e]] + log2(magnitude(tape.coefficient[e]))
                        size[k] = most(size[k], term) + log2(1 + exp2(-fabs(size[k] - term)))
            elif not self.is_free[k]:
                self.follow(k, size, self.base[k])

    @cython.cfunc
    @cython.exceptval(check=False)
    def follow(self, k: Index, sizes: Vector, base: float) -> cython.void:
        for e in range(self.tape.first[k], self.tape.first[k + 1]):
            base += self.gain[e] * sizes[self.tape.arg[e]]
        sizes[k] = base

    @cython.cfunc
    @cython.exceptval(check=False)
    def spread(self, sizes: Vector, with_constants: cython.bint) -> cython.void:
        """From the unknowns to all nodes."""
        tape = self.tape
        for k in range(tape.n, tape.size):
            if not self.is_free[k]:
                self.follow(k, sizes, self.base[k] if with_constants else 0.0)

    @cython.cfunc
    @cython.exceptval(check=False)
    def gather(self, forces: Vector, is_squared: cython.bint) -> cython.void:
        """The transpose of `spread`."""
        tape = self.tape
        for k in range(tape.size - 1, tape.n - 1, -1):
            if not self.is_free[k]:
                for e in range(tape.first[k], tape.first[k + 1]):
                    gain = self.gain[e]
                    forces[tape.arg[e]] += (gain * gain if is_squared else gain) * forces[k]
                forces[k] = 0.0

    @cython.cfunc
    @cython.exceptval(check=False)
    def pull(self, sizes: Vector, with_constants: cython.bint, forces: Vector) -> cython.void:
        """The gradient of the springs' energy."""
        self.spread(sizes, with_constants)
        memset(forces, 0, self.tape.size * cython.sizeof(cython.double))
        for at in range(self.count):
            spring = self.springs + at
            force = sizes[spring.a] - (sizes[spring.b] if spring.b != GROUND else 0.0)
            force = spring.weight * (force + spring.offset if with_constants else force)
            forces[spring.a] += force
            if spring.b != GROUND:
                forces[spring.b] -= force
        self.gather(forces, False)

    @cython.cfunc
    @cython.exceptval(check=False)
    def relax(self) -> cython.void:
        """Weighted least squares, by conjugate gradients with a diagonal preconditioner."""
        count, residual, direction = self.tape.size, self.residual, self.direction
        memset(self.diagonal, 0, count * cython.sizeof(cython.double))
        for at in range(self.count):
            self.diagonal[self.springs[at].a] += self.springs[at].weight
            if self.springs[at].b != GROUND:
                self.diagonal[self.springs[at].b] += self.springs[at].weight
        self.gather(self.diagonal, True)
        for k in range(count):
            self.diagonal[k] = 1 / self.diagonal[k] if self.diagonal[k] > 0 else 0.0
            direction[k] = 0.0
        self.pull(self.size, True, residual)
        previous = INF
        for _ in range(CG_STEPS):
            norm = 0.0
            for k in range(count):
                norm += self.diagonal[k] * residual[k] * residual[k]
            if not 1e-8 < norm < INF:
                break
            for k in range(count):
                direction[k] = norm / previous * direction[k] - self.diagonal[k] * residual[k]
            self.pull(direction, False, self.product)
            curvature = 0.0
            for k in range(count):
                curvature += direction[k] * self.product[k]
            if not 0 < curvature < INF:
                break
            for k in range(count):
                self.size[k] += norm / curvature * direction[k]
                residual[k] += norm / curvature * self.product[k]
            previous = norm
        self.spread(self.size, True)

    @cython.cfunc
    @cython.exceptval(check=False)
    def reweigh(self) -> cython.void:
        for at in range(self.count):
            spring = self.springs + at
            stretch = self.size[spring.a] + spring.offset
            stretch -= self.size[spring.b] if spring.b != GROUND else 0.0
            strength = spring.above if stretch > 0 else spring.below
            spring.weight = strength / most(fabs(stretch) / ELASTIC_BITS, 1.0)
