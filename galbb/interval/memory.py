"""C arrays that live as long as their owner, and their passage to and from Python."""

from collections.abc import Collection
from typing import Any

import cython
from cython.cimports.cpython.buffer import PyBUF_WRITE
from cython.cimports.cpython.mem import PyMem_RawCalloc, PyMem_RawFree
from cython.cimports.cpython.memoryview import PyMemoryView_FromMemory
from cython.cimports.galbb.interval.arithmetic import Index, Indices, Interval, Intervals, Vector
from cython.cimports.galbb.interval.memory import Link
from cython.cimports.libc.string import memset

from galbb.runtime.libraries import np
from galbb.runtime.limits import make_room

# A larger block could carry a run past its memory limit between two polls.
LARGE = cython.declare(cython.Py_ssize_t, 2**18)


@cython.cclass
class Arena:
    """Hands out zeroed arrays, and frees them all when it goes."""

    def __dealloc__(self) -> None:
        while self.last:
            block, self.last = self.last, cython.cast(Link, self.last[0])
            PyMem_RawFree(block)

    def allocate(self, size: cython.Py_ssize_t) -> cython.p_void:
        is_counted: cython.bint = size > LARGE and make_room(size / 2**20)
        block = cython.cast(Link, PyMem_RawCalloc(size + 32, 1))
        if block == cython.NULL:
            raise MemoryError
        if is_counted:
            memset(block, 0, size)  # a page counts as resident only once it is written
        block[0], self.last = self.last, block
        return block + 2

    def vector(self, count: cython.Py_ssize_t) -> Vector:
        return cython.cast(Vector, self.allocate(count * cython.sizeof(cython.double)))

    def indices(self, count: cython.Py_ssize_t) -> Indices:
        return cython.cast(Indices, self.allocate(count * cython.sizeof(Index)))

    def intervals(self, count: cython.Py_ssize_t) -> Intervals:
        return cython.cast(Intervals, self.allocate(count * cython.sizeof(Interval)))

    def indices_of(self, values: Collection[int]) -> Indices:
        array = self.indices(len(values))
        i: Index
        for i, value in enumerate(values):
            array[i] = value
        return array

    def vector_of(self, values: Collection[float]) -> Vector:
        array = self.vector(len(values))
        i: Index
        for i, value in enumerate(values):
            array[i] = value
        return array

    def intervals_of(self, pairs: Collection[tuple[float, float]]) -> Intervals:
        array = self.intervals(len(pairs))
        i: Index
        for i, pair in enumerate(pairs):
            array[i].lo, array[i].hi = pair
        return array


def vector_view(values: Vector, count: cython.Py_ssize_t) -> Any:
    """A NumPy array over the same memory. It must not outlive the arena."""
    size = count * cython.sizeof(cython.double)
    memory = PyMemoryView_FromMemory(cython.cast(cython.p_char, values), size, PyBUF_WRITE)
    return np.frombuffer(memory, np.float64)


def indices_view(values: Indices, count: cython.Py_ssize_t) -> Any:
    size = count * cython.sizeof(Index)
    memory = PyMemoryView_FromMemory(cython.cast(cython.p_char, values), size, PyBUF_WRITE)
    return np.frombuffer(memory, np.intc)


def floats(values: Vector, count: cython.Py_ssize_t) -> list:
    return [values[i] for i in range(count)]


def pairs(values: Intervals, count: cython.Py_ssize_t) -> list:
    return [(values[i].lo, values[i].hi) for i in range(count)]
