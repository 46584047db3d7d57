"""What the techniques leave on a box for each other, and for the branching rule."""

import cython
from cython.cimports.galbb.interval.arithmetic import INF, midpoint
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.galbb.tape.system import System


@cython.final
@cython.cclass
class Notes:
    def __init__(self, system: System) -> None:
        self.arena = Arena()
        self.point, self.blame = self.arena.vector(system.n), self.arena.vector(system.tape.size)
        self.plane = self.arena.intervals(system.n)
        for j in range(system.n):
            self.point[j] = midpoint(system.bounds[j])
        self.turn_page()

    def turn_page(self) -> cython.void:
        """Forgets what was true of the last box alone."""
        self.has_blame = self.has_fresh_point = self.is_outdated = False
        self.split = self.fraction = -1
        self.relaxed = self.plane_offset = self.plane_bound = -INF
