"""The changes to the nodes' ranges since some moment, so that they can be undone."""

from __future__ import annotations

import cython
from cython.cimports.galbb.domain.agenda import Agenda
from cython.cimports.galbb.interval.arithmetic import Intervals
from cython.cimports.galbb.interval.memory import Arena


@cython.final
@cython.cclass
class Trail:
    def start(self) -> cython.void:
        """Makes the present the moment to return to."""
        for at in range(self.count):
            k = self.changed[at]
            self.old[k], self.has_changed[k] = self.ranges[k], False
        self.count = 0
        self.old_agenda.copy(self.agenda)

    def undo(self) -> cython.void:
        for at in range(self.count):
            k = self.changed[at]
            self.ranges[k], self.has_changed[k] = self.old[k], False
        self.count = 0
        self.agenda.copy(self.old_agenda)

    def hand_over(self, outer: Trail) -> cython.void:
        """Keeps the changes, and leaves it to an earlier trail to undo them."""
        for at in range(self.count):
            k = self.changed[at]
            if not outer.has_changed[k]:
                outer.note(k)
                outer.old[k] = self.old[k]


def new_trail(ranges: Intervals, agenda: Agenda) -> Trail:
    trail: Trail = Trail()
    arena = trail.arena = Arena()
    trail.ranges, trail.agenda, trail.old_agenda = ranges, agenda, Agenda(agenda.size)
    trail.old = arena.intervals(agenda.size)
    trail.changed, trail.has_changed = arena.indices(agenda.size), arena.indices(agenda.size)
    for k in range(agenda.size):
        trail.old[k] = ranges[k]
    trail.start()
    return trail
