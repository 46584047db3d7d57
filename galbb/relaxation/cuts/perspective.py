"""Perspective cuts (Frangioni and Gentile), for a convex term that a binary switches off.

Where it is off, the term lies above its tangent by a known amount, which the cut adds.
"""

import cython
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Interval,
    add_down,
    clamp,
    entire,
    finite,
    interval,
    is_bounded,
    is_empty,
    least,
    magnitude,
    midpoint,
    mul,
    neg,
    point,
    scale,
    sub,
    width,
)
from cython.cimports.galbb.interval.codes import FLOOR, POWER, SMOOTH
from cython.cimports.galbb.interval.elementary import bend, slope, unary, unary_decoration
from cython.cimports.galbb.relaxation.cuts.implications import Case, Implications
from cython.cimports.galbb.relaxation.cuts.pool import Pool
from cython.cimports.galbb.relaxation.cuts.separator import Separator
from cython.cimports.galbb.relaxation.lp.rows import ABOVE, BELOW

# A case switches a node off if it leaves no more than this share of its width or size.
OFF = cython.declare(cython.double, 1e-5)
# The binary has to be this far from both of its values.
BROKEN = cython.declare(cython.double, 1e-4)
# Each term is tried with at most so many binaries.
MAX_SWITCHES = 4


@cython.final
@cython.cclass
class Perspective(Separator):
    implications: Implications
    version: cython.Py_ssize_t
    switches: dict  # by term: cases, each with the place of the term's argument

    def __init__(self, pool: Pool, implications: Implications) -> None:
        super().__init__("perspective cuts", pool)
        self.implications, self.switches = implications, {}

    @cython.cfunc
    def separate(self) -> cython.void:
        if self.version != self.implications.version:
            self.find_switches()
        values = self.pool.values
        case: Case
        best: Case
        for k, switches in self.switches.items():
            best, place = None, 0
            for case, at in switches:
                if best is None or case.weight(values) > best.weight(values):
                    best, place = case, at
            self.pool.work += 30 * len(switches)
            if BROKEN < best.weight(values) < 1 - BROKEN:
                self.cut(k, best, best.ranges[cython.cast(Index, place)])

    @cython.cfunc
    def find_switches(self) -> cython.int:
        tape, system, ranges = self.rows.tape, self.rows.system, self.pool.ranges
        self.version, self.switches = self.implications.version, {}
        case: Case
        for case in self.implications.cases.values():
            for at in range(case.count):
                a, off = case.nodes[at], case.ranges[at]
                if is_empty(off) or not width(off) < OFF * least(
                    width(ranges[a]), 1 + magnitude(off)
                ):
                    continue
                for e in range(system.first_user[a], system.first_user[a + 1]):
                    k = system.user[e]
                    if (
                        POWER <= tape.op[k] < FLOOR
                        and tape.arg[tape.first[k]] == a
                        and self.rows.needs[k]
                    ):
                        switches = self.switches.setdefault(k, [])
                        switches += [(case, at)] if len(switches) < MAX_SWITCHES else []
        self.pool.work += 10 * self.implications.size
        return 0

    @cython.cfunc
    def cut(self, k: Index, case: Case, off: Interval) -> cython.int:
        pool, rows, tape = self.pool, self.rows, self.rows.tape
        op, p, a = tape.op[k], tape.constant[k], tape.arg[tape.first[k]]
        x = pool.ranges[a]
        sign = bend(op, x, p)
        if not sign or not rows.needs[k] & (BELOW if sign > 0 else ABOVE):
            return 0
        # The LP's point mixes the case with one at which the argument is t.
        t = midpoint(off) + (pool.values[a] - midpoint(off)) / (1 - case.weight(pool.values))
        t = clamp(t, x)
        at_off = unary(op, off, p)
        if not finite(t) or is_empty(at_off) or unary_decoration(op, point(t), p) < SMOOTH:
            return 0
        gradient = scale(sign, slope(op, point(t), p))
        intercept = sub(scale(sign, unary(op, point(t), p)), scale(t, gradient)).lo
        lift = add_down(sub(scale(sign, at_off), mul(gradient, off)).lo, -intercept)
        if not (is_bounded(gradient) and finite(intercept) and 0 < lift < INF):
            return 0
        rows.add(k, point(sign))
        rows.add(a, neg(gradient))
        constant = case.add_weight(rows, point(-lift))
        sides = sub(interval(intercept, INF), constant)
        if rows.reasons is not None:
            tangent, rise = ("tangent", k, sign, ((a, t),)), (case.value - case.other) * lift
            end = (k, ">=", at_off.lo) if sign > 0 else (k, "<=", at_off.hi)
            last = [["forward", k, [end]]]
            rows.reasons[rows.count] = case.reason(
                tangent, 1.0, rise, sides.lo, [2 * a, 2 * a + 1], last
            )
        rows.close(sides, k)
        if not bend(op, entire(), p):
            pool.rely_on(a)
        return pool.offer()
