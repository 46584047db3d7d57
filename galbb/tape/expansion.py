"""The Taylor model of every node of a tape, about the middle of a box."""

from collections.abc import Sequence

import cython
from cython.cimports.galbb.interval import codes as c
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Intervals,
    Vector,
    is_empty,
    meet,
    mul,
    point,
    width,
)
from cython.cimports.galbb.interval.elementary import unary
from cython.cimports.galbb.interval.memory import Arena, floats
from cython.cimports.galbb.tape.tape import Tape
from cython.cimports.galbb.tape.taylor import Taylor


@cython.final
@cython.cclass
class Expansion:
    """Variable j is model[0] + model[1 + i] * t_i, if it is the i-th of `variables` and bounded."""

    def __init__(self, tape: Tape, taylor: Taylor, variables: Sequence[int]) -> None:
        self.tape, self.taylor, self.arena = tape, taylor, Arena()
        self.variables = self.arena.indices_of(variables)
        self.models, self.spare = taylor.models(self.arena, tape.size), taylor.models(self.arena, 2)
        self.ranges = self.arena.intervals(tape.size)

    def sweep(self, known: Intervals) -> cython.bint:
        """A node's model and range hold wherever it is defined and the nodes lie in `known`.

        False if some node that has to be defined has no such point.
        """
        tape, taylor, ranges = self.tape, self.taylor, self.ranges
        for k in range(tape.n):
            ranges[k] = known[k]
            taylor.set(self.model(k), known[k])
        for i in range(taylor.count):
            model = self.model(self.variables[i])
            if model[taylor.size] < INF:
                model[1 + i], model[taylor.size] = model[taylor.size], 0.0
        is_open = True
        for k in range(tape.n, tape.size):
            model, x = self.model(k), meet(tape.enclose(k, ranges), known[k])
            is_expanded = not is_empty(x) and expand(self, k, model)
            if is_expanded:
                x = meet(x, taylor.bound(model))
            if not (is_expanded and model[taylor.size] < 0.5 * width(x)):
                taylor.set(model, x)
            ranges[k] = x
            is_open &= not (tape.required[k] and is_empty(x))
        taylor.work += 25 * (tape.size + tape.edges)
        return is_open

    def on_box(self, box: Sequence[tuple[float, float]]) -> list:
        """The model at each position."""
        arena, tape = Arena(), self.tape
        self.sweep(arena.intervals_of([*box, *[(-INF, INF)] * (tape.size - tape.n)]))
        return [floats(self.model(k), self.taylor.size + 1) for k in range(tape.size)]


@cython.cfunc
@cython.exceptval(check=False)
def expand(expansion: Expansion, k: Index, out: Vector) -> cython.bint:
    """False if the operator has no rule."""
    tape, taylor, ranges = expansion.tape, expansion.taylor, expansion.ranges
    op, e = tape.op[k], tape.first[k]
    if op <= c.SUM:
        taylor.set(out, tape.constant[k])
        for e in range(tape.first[k], tape.first[k + 1]):
            taylor.add(out, tape.coefficient[e], expansion.model(tape.arg[e]))
        return True
    a, b = tape.arg[e], tape.arg[tape.first[k + 1] - 1]
    left, right, spare = expansion.model(a), expansion.model(b), expansion.spare
    none = point(0.0)
    taylor.set(out, none)
    if op >= c.POWER:
        taylor.compose(out, op, tape.constant[k], left, ranges[a])
    elif op == c.MUL:
        taylor.add_product(out, 1.0, left, right)
    elif op == c.DIV:
        taylor.compose(spare, c.POWER, point(-1.0), right, ranges[b])
        taylor.add_product(out, 1.0, left, spare)
    elif op == c.POW and ranges[a].lo > 0:
        exponent = spare + taylor.size + 1
        taylor.compose(spare, c.LOG, none, left, ranges[a])
        taylor.set(exponent, none)
        taylor.add_product(exponent, 1.0, right, spare)
        x = meet(mul(ranges[b], unary(c.LOG, ranges[a], none)), taylor.bound(exponent))
        taylor.compose(out, c.EXP, none, exponent, x)
    else:
        return False
    return True
