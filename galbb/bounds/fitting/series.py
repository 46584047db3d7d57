"""The Taylor models of a fading column, from its power series, divided by the leading power."""

import cython
from cython.cimports.galbb.interval.arithmetic import (
    Index,
    Interval,
    Vector,
    add,
    contains,
    div,
    hull,
    magnitude,
    mignitude,
    most,
    mul,
    point,
)
from cython.cimports.galbb.interval.codes import EXP, POWER
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.galbb.interval.powers import power
from cython.cimports.galbb.interval.series import series
from cython.cimports.galbb.tape.tape import enclosure
from cython.cimports.galbb.tape.taylor import Taylor
from cython.cimports.libc.math import log

from galbb.symbolic.fading import Fading

# The series is used while no rate times s is above these, for a power and for exp.
POWER_REACH = cython.declare(cython.double, 0.25)
EXP_REACH = cython.declare(cython.double, 1.5)


@cython.final
@cython.cclass
class SeriesColumn:
    def __init__(self, taylor: Taylor, column: int, fading: Fading) -> None:
        self.taylor, self.column, self.variable = taylor, column, fading.variable
        self.count, self.length = len(fading.rates), len(fading.terms)
        self.exponent, self.arena = float(fading.exponent), Arena()
        arena, count = self.arena, self.count
        self.factors, self.rates = arena.intervals(count), arena.intervals(count)
        self.terms, self.sizes = arena.intervals(self.length * count), arena.vector(self.length)
        self.coefficients, self.power = arena.intervals(self.length + 1), taylor.models(arena, 1)
        for i in range(count):
            self.factors[i], self.rates[i] = (
                enclosure(fading.factors[i]),
                enclosure(fading.rates[i]),
            )
            self.reach = most(self.reach, magnitude(self.rates[i]))
            for m in range(self.length):
                self.terms[m * count + i] = enclosure(fading.terms[m][i])
                self.sizes[m] = most(self.sizes[m], magnitude(self.terms[m * count + i]))

    def expand(self, x: Interval, variable: Vector, out: Vector) -> cython.bint:
        """`variable` is the model of the variable, whose range is x. False if that is too far."""
        taylor, length, is_power = self.taylor, self.length, self.exponent != 0
        s = div(point(1.0), x) if is_power else x
        if not 0 < magnitude(s) * self.reach < (POWER_REACH if is_power else EXP_REACH):
            return False
        lead = leading_power(self, s)
        remainder = power(s, point(length - lead))
        for i in range(self.count):
            u = add(point(is_power), mul(self.rates[i], hull(s, point(0.0))))
            series(POWER if is_power else EXP, u, point(self.exponent), length, self.coefficients)
            term = mul(self.coefficients[length], power(self.rates[i], point(length)))
            taylor.set(out + i * (taylor.size + 1), mul(mul(self.factors[i], term), remainder))
        for m in range(length):
            if self.sizes[m] == 0:
                continue
            taylor.compose(
                self.power, POWER, point(lead - m if is_power else m - lead), variable, x
            )
            plain = power(s, point(m - lead))
            if m == lead or not self.power[taylor.size] < 0.5 * (plain.hi - plain.lo):
                taylor.set(self.power, point(1.0) if m == lead else plain)
            for i in range(self.count):
                taylor.add(out + i * (taylor.size + 1), self.terms[m * self.count + i], self.power)
        taylor.work += 60 * length * self.count
        return True


@cython.cfunc
@cython.exceptval(check=False)
def leading_power(column: SeriesColumn, s: Interval) -> Index:
    """That of the largest term. If s may be 0, that of the first one, so as not to divide by 0."""
    lead, largest = 0, -1e300
    for m in range(column.length):
        if column.sizes[m] > 0:
            if contains(s, 0.0):
                return m
            size = log(column.sizes[m]) + 0.5 * m * (log(magnitude(s)) + log(mignitude(s)))
            if size > largest:
                lead, largest = m, size
    return lead
