"""A sparse matrix of doubles, written line by line."""

from __future__ import annotations

import cython
from cython.cimports.cpython.mem import PyMem_Free, PyMem_Realloc
from cython.cimports.galbb.interval.arithmetic import Index, Indices, Vector
from cython.cimports.libc.string import memset

MAX_ENTRIES = cython.declare(cython.Py_ssize_t, 2**30)


@cython.final
@cython.cclass
class Sparse:
    """`reserve` makes room, `put` adds an entry to the open line, and `end_line` closes that."""

    def __init__(self, entries: Index = 0) -> None:
        self.reserve(1, entries + 1)
        self.start[0] = 0

    def __dealloc__(self) -> None:
        PyMem_Free(self.start)
        PyMem_Free(self.index)
        PyMem_Free(self.value)

    def reserve(self, lines: Index, entries: Index) -> cython.int:
        """Makes room for so many more."""
        if self.count + lines + 2 > self.line_capacity:
            self.line_capacity = with_spare(self.count + lines + 2)
            size = self.line_capacity * cython.sizeof(Index)
            self.start = cython.cast(Indices, resized(self.start, size))
        if self.filled + entries > self.entry_capacity:
            self.entry_capacity = with_spare(self.filled + entries)
            size = self.entry_capacity * cython.sizeof(Index)
            self.index = cython.cast(Indices, resized(self.index, size))
            size = self.entry_capacity * cython.sizeof(cython.double)
            self.value = cython.cast(Vector, resized(self.value, size))
        return 0

    def transpose(self, source: Sparse, count: Index) -> cython.int:
        """Becomes the transpose of `source`, whose indices are below `count`."""
        self.clear()
        self.reserve(count, source.filled)
        start, index, value = self.start, self.index, self.value
        memset(start, 0, (count + 2) * cython.sizeof(Index))
        for e in range(source.filled):
            start[source.index[e] + 2] += 1
        for j in range(count):
            start[j + 2] += start[j + 1]
        for i in range(source.count):
            for e in range(source.start[i], source.start[i + 1]):
                at = start[source.index[e] + 1]
                start[source.index[e] + 1] = at + 1
                index[at], value[at] = i, source.value[e]
        self.count, self.filled = count, source.filled
        return 0


@cython.cfunc
def with_spare(count: Index) -> Index:
    if not 0 <= count < MAX_ENTRIES:
        raise MemoryError
    return count + count // 2


@cython.cfunc
def resized(block: cython.p_void, size: cython.size_t) -> cython.p_void:
    block = PyMem_Realloc(block, size)
    if block == cython.NULL:
        raise MemoryError
    return block
