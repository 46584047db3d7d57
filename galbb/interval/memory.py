"""C arrays that live as long as their owner, and their passage to and from Python."""

from collections.abc import Collection
from typing import Any

import cython
import numpy as np
from cython.cimports.cpython.buffer import PyBUF_WRITE
from cython.cimports.cpython.bytearray import PyByteArray_AS_STRING
from cython.cimports.cpython.memoryview import PyMemoryView_FromMemory
from cython.cimports.galbb.interval.arithmetic import Index, Indices, Interval, Intervals, Vector


@cython.cclass
class Arena:
    """Hands out zeroed arrays, and frees them all when it goes."""

    def __init__(self) -> None:
        self.blocks: list = []

    def allocate(self, size: cython.Py_ssize_t) -> cython.p_void:
        self.blocks.append(bytearray(size + 16))
        return PyByteArray_AS_STRING(self.blocks[-1])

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
