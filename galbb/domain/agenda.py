"""The nodes that propagation has yet to visit: two queues, each in the order of the tape."""

from __future__ import annotations

import cython
from cython.cimports.galbb.interval.arithmetic import Index
from cython.cimports.galbb.interval.bits import Word, Words, insert
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.libc.string import memcpy, memset


@cython.final
@cython.cclass
class Agenda:
    def __init__(self, size: Index) -> None:
        self.size, self.words, self.arena = size, size // 64 + 1, Arena()
        self.stale = cython.cast(Words, self.arena.allocate(2 * self.words * cython.sizeof(Word)))
        self.tight = self.stale + self.words

    def copy(self, other: Agenda) -> cython.void:
        memcpy(self.stale, other.stale, 2 * self.words * cython.sizeof(Word))

    def fill(self) -> cython.void:
        for k in range(self.size):
            insert(self.stale, k)
            insert(self.tight, k)

    def clear(self) -> cython.void:
        memset(self.stale, 0, 2 * self.words * cython.sizeof(Word))
