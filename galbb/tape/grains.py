"""The grain of a node: a number of which all its values are multiples, if integers are whole."""

import cython
from cython.cimports.galbb.interval import codes as c
from cython.cimports.galbb.interval.arithmetic import (
    Index,
    Interval,
    Vector,
    is_zero,
    most,
    mul,
    point,
)
from cython.cimports.galbb.tape.tape import Tape
from cython.cimports.libc.math import fabs, fmod

# A sum's grain is of no use below this share of its largest step.
FINEST = cython.declare(cython.double, 1e-12)


def find_grains(tape: Tape, grains: Vector) -> cython.void:
    """Goes on from the variables' grains. A node that has none gets 0."""
    for k in range(tape.n, tape.size):
        op, e = tape.op[k], tape.first[k]
        if op == c.SUM:
            grains[k] = grain_of_sum(tape, k, grains)
        elif op == c.MUL:
            grains[k] = exactly(mul(point(grains[tape.arg[e]]), point(grains[tape.arg[e + 1]])))
        elif op == c.POWER and grains[tape.arg[e]] > 0 and fmod(grains[tape.arg[e]], 1.0) == 0:
            grains[k] = tape.constant[k].lo > 0 and fmod(exactly(tape.constant[k]) or 0.5, 1.0) == 0
        elif op == c.ABS:
            grains[k] = grains[tape.arg[e]]


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def exactly(x: Interval) -> float:
    """The size of x if it is one number, and else 0."""
    return fabs(x.lo) if x.lo == x.hi else 0.0


@cython.cfunc
@cython.exceptval(check=False)
def grain_of_sum(tape: Tape, k: Index, grains: Vector) -> float:
    """Euclid's algorithm, in which `fmod` is exact."""
    grain, largest = exactly(tape.constant[k]), 0.0
    if grain == 0 and not is_zero(tape.constant[k]):
        return 0.0
    for e in range(tape.first[k], tape.first[k + 1]):
        step = exactly(mul(tape.coefficient[e], point(grains[tape.arg[e]])))
        if step == 0:
            return 0.0
        largest = most(largest, step)
        while step > 0:
            grain, step = step, fmod(grain, step)
    return grain if grain > FINEST * largest else 0.0
