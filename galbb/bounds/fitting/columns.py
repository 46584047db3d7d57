"""A column of a fit on a box: its entries as intervals, as Taylor models, or as slopes."""

from collections.abc import Sequence

import cython
from cython.cimports.galbb.interval.arithmetic import (
    Index,
    Interval,
    Intervals,
    Vector,
    add,
    entire,
    is_empty,
    is_zero,
    meet,
    mul,
    point,
)
from cython.cimports.galbb.interval.codes import CONTINUOUS, PARTIAL
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.galbb.tape.expansion import Expansion
from cython.cimports.galbb.tape.tape import Tape
from cython.cimports.galbb.tape.taylor import Taylor
from cython.cimports.libc.string import memcpy

from galbb.model.dag import Dag


@cython.final
@cython.cclass
class Column:
    """Each entry is a list of forms: nodes that agree where they are defined."""

    def __init__(
        self, dag: Dag, entries: list, taylor: Taylor, variables: Sequence[int], is_defined: bool
    ) -> None:
        nodes = [k for forms in entries for k in forms]
        self.tape = tape = Tape(dag, nodes)
        self.arena, self.expansion = Arena(), Expansion(tape, taylor, variables)
        self.count, self.forms, self.is_defined = len(entries), len(entries[0]), is_defined
        self.nodes = self.arena.indices_of([tape.position[k] for k in nodes])
        self.ranges, self.slopes = self.arena.intervals(tape.size), self.arena.intervals(tape.size)
        self.decorations = self.arena.indices(tape.size)

    def enclose(self, box: Intervals) -> cython.void:
        """Turns to a box."""
        tape = self.tape
        memcpy(self.ranges, box, tape.n * cython.sizeof(Interval))
        tape.sweep(self.ranges, self.decorations, tape.size)
        self.expansion.taylor.work += 12 * (tape.size + tape.edges)

    def entry(self, i: Index) -> Interval:
        x = entire()
        for at in range(i * self.forms, (i + 1) * self.forms):
            if holds(self, self.nodes[at]):
                x = meet(x, self.ranges[self.nodes[at]])
        return entire() if is_empty(x) else x

    def expand(self, out: Vector) -> cython.void:
        """Writes each entry's best model."""
        expansion, taylor = self.expansion, self.expansion.taylor
        expansion.sweep(self.ranges)
        for i in range(self.count):
            model = out + i * (taylor.size + 1)
            taylor.set(model, self.entry(i))
            for at in range(i * self.forms, (i + 1) * self.forms):
                k = self.nodes[at]
                if holds(self, k) and expansion.model(k)[taylor.size] < model[taylor.size]:
                    taylor.copy(model, expansion.model(k))

    def differentiate(self, j: Index, out: Vector) -> cython.void:
        """Writes the range of each entry's slope in variable j."""
        tape, taylor, slopes = self.tape, self.expansion.taylor, self.slopes
        for k in range(tape.size):
            slopes[k] = point(k == j)
            for e in range(tape.first[k], tape.first[k + 1]):
                if not is_zero(slopes[tape.arg[e]]):
                    part = mul(tape.edge_slope(k, e, self.ranges), slopes[tape.arg[e]])
                    slopes[k] = add(slopes[k], part)
        for i in range(self.count):
            k = self.nodes[i * self.forms]
            slope = slopes[k] if self.decorations[k] >= CONTINUOUS else entire()
            taylor.set(out + i * (taylor.size + 1), slope)
        taylor.work += 20 * tape.edges


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def holds(column: Column, k: Index) -> cython.bint:
    return column.is_defined or column.decorations[k] > PARTIAL
