"""Open boxes, and the heap that hands out the one with the least bound."""

import cython
from cython.cimports.cpython.mem import PyMem_Free, PyMem_Malloc
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Interval,
    Intervals,
    Vector,
    clamp,
    least,
)
from cython.cimports.galbb.interval.memory import floats, pairs
from cython.cimports.libc.string import memcpy

# A packed box starts with its bound, its depth and the variable of its split.
HEAD = cython.declare(Index, 3)


@cython.final
@cython.no_gc
@cython.cclass
class Box:
    """Three numbers a variable: its range, and where the parent's relaxation was least."""

    def __dealloc__(self) -> None:
        PyMem_Free(self.ranges)

    def bounds(self) -> list:
        return pairs(self.ranges, self.n)

    def relaxed_point(self) -> list:
        return floats(self.point, self.n)


def new_box(n: Index, ranges: Intervals, point: Vector, lower: float, depth: Index) -> Box:
    box: Box = Box.__new__(Box)
    size = cython.sizeof(Interval) + cython.sizeof(cython.double)
    box.ranges = cython.cast(Intervals, PyMem_Malloc(n * size + 1))
    if box.ranges == cython.NULL:
        raise MemoryError
    box.point = cython.cast(Vector, box.ranges + n)
    box.n, box.lower, box.depth, box.split = n, lower, depth, -1
    for j in range(n):
        box.ranges[j], box.point[j] = ranges[j], clamp(point[j], ranges[j])
    return box


def packed_size(n: Index) -> int:
    return (HEAD + 3 * n) * cython.sizeof(cython.double)


def pack(boxes: list, n: Index) -> bytes:
    """The boxes as doubles: for each its head, its ranges and its point."""
    data = bytearray(len(boxes) * packed_size(n))
    at = cython.cast(Vector, cython.cast(cython.p_char, data))
    box: Box
    for box in boxes:
        at[0], at[1], at[2] = box.lower, box.depth, box.split
        memcpy(at + HEAD, box.ranges, 3 * n * cython.sizeof(cython.double))
        at += HEAD + 3 * n
    return bytes(data)


def unpack(data: bytes, n: Index) -> list:
    """Undoes `pack`. The root box does not travel."""
    at = cython.cast(Vector, cython.cast(cython.p_char, data))
    boxes = []
    for _ in range(len(data) // packed_size(n)):
        if not (at[0] >= -INF and 1 <= at[1] < 2e9 and -1 <= at[2] < n):
            raise ValueError("a box is malformed")
        ranges, depth = cython.cast(Intervals, at + HEAD), cython.cast(Index, at[1])
        box = new_box(n, ranges, at + HEAD + 2 * n, at[0], depth)
        box.split = cython.cast(Index, at[2])
        boxes.append(box)
        at += HEAD + 3 * n
    return boxes


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def precedes(a: Box, b: Box) -> cython.bint:
    return a.lower < b.lower or (a.lower == b.lower and a.rank < b.rank)


@cython.final
@cython.cclass
class Heap:
    """Beyond its capacity, boxes go on a stack, which is emptied first and deepest first."""

    def __init__(self) -> None:
        self.boxes: list = []
        self.stack: list = []
        self.capacity = INF

    def __len__(self) -> int:
        return len(self.boxes) + len(self.stack)

    def first(self, count: cython.Py_ssize_t) -> list:
        """Some of the boxes with the least bounds."""
        return (self.boxes[:count] + self.stack[:count])[:count]

    def is_full(self) -> cython.bint:
        return len(self.stack) > 0 or len(self.boxes) >= self.capacity

    def push(self, box: Box) -> cython.int:
        if self.is_full():
            return self.pile(box)
        boxes = self.boxes
        at = len(boxes)
        boxes.append(box)
        while at and precedes(box, boxes[(at - 1) // 2]):
            boxes[at] = boxes[(at - 1) // 2]
            at = (at - 1) // 2
        boxes[at] = box
        return 0

    def pile(self, box: Box) -> cython.int:
        stack = self.stack
        at = len(stack)
        while at and cython.cast(Box, stack[at - 1]).depth > box.depth:
            at -= 1
        stack.insert(at, box)
        lower: float = cython.cast(Box, stack[at - 1]).least_below if at else INF
        for k in range(at, len(stack)):
            box = stack[k]
            box.least_below = lower = least(lower, box.lower)
        return 0

    def pop(self) -> Box:
        if self.stack:
            return self.stack.pop()
        boxes = self.boxes
        top: Box = boxes[0]
        last: Box = boxes.pop()
        count, at = len(boxes), 0
        child: cython.Py_ssize_t
        while 2 * at + 1 < count:
            child = 2 * at + 1
            child += child + 1 < count and precedes(boxes[child + 1], boxes[child])
            if not precedes(boxes[child], last):
                break
            boxes[at], at = boxes[child], child
        if count:
            boxes[at] = last
        return top

    def least_bound(self) -> float:
        lower: float = cython.cast(Box, self.boxes[0]).lower if self.boxes else INF
        return least(lower, cython.cast(Box, self.stack[-1]).least_below) if self.stack else lower
