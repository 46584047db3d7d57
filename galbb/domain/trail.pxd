cimport cython

from galbb.interval.arithmetic cimport Index, Indices, Intervals
from galbb.interval.memory cimport Arena
from galbb.domain.agenda cimport Agenda


@cython.final
cdef class Trail:
    cdef Arena arena
    cdef Intervals ranges
    cdef Agenda agenda
    cdef Intervals old  # by node: its range at the start, if it has changed since
    cdef Agenda old_agenda
    cdef Indices changed
    cdef Index count
    cdef Indices has_changed  # by node

    cdef inline void note(self, Index k) noexcept:
        """Before node k's range changes."""
        if not self.has_changed[k]:
            self.has_changed[k], self.old[k] = True, self.ranges[k]
            self.changed[self.count] = k
            self.count += 1

    cdef void start(self) noexcept
    cdef void undo(self) noexcept
    cdef void hand_over(self, Trail outer) noexcept


cdef Trail new_trail(Intervals ranges, Agenda agenda)
