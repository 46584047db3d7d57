"""The natural enclosure of every node. It holds at all points of a box, feasible or not."""

import cython
from cython.cimports.galbb.interval.arithmetic import Interval, Intervals
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.galbb.tape.tape import Tape
from cython.cimports.libc.string import memcmp, memcpy


@cython.final
@cython.cclass
class Natural:
    def __init__(self, tape: Tape) -> None:
        self.tape, self.arena = tape, Arena()
        self.ranges = self.arena.intervals(tape.size)
        self.decorations = self.arena.indices(tape.size)

    def sweep(self, box: Intervals) -> float:
        """Turns to this box. Returns the work that it took."""
        tape = self.tape
        size = tape.n * cython.sizeof(Interval)
        if self.is_swept and not memcmp(self.ranges, box, size):
            return 0.0
        memcpy(self.ranges, box, size)
        tape.sweep(self.ranges, self.decorations, tape.size)
        self.is_swept = True
        return 8 * (tape.size + tape.edges)
