"""Open boxes, and the heap that hands out the one with the least bound."""

from array import array

import cython
from cython.cimports.cpython.bytes import PyBytes_AS_STRING, PyBytes_FromStringAndSize
from cython.cimports.cpython.mem import PyMem_Free, PyMem_Malloc
from cython.cimports.galbb.domain.domain import Domain
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Indices,
    Interval,
    Intervals,
    Vector,
    clamp,
    least,
)
from cython.cimports.libc.string import memcpy

# A packed box starts with its bound, its depth and the variable of its split.
HEAD = cython.declare(Index, 3)


@cython.final
@cython.no_gc
@cython.cclass
class Box:
    """It stores the ranges in which it differs from the root, and shares its sibling's point."""

    def __dealloc__(self) -> None:
        PyMem_Free(self.ranges)

    def write(self, ranges: Intervals, point: Vector) -> cython.void:
        """Writes out all n ranges, and the point within them."""
        if self.base is not None:
            memcpy(ranges, self.base.ranges, self.n * cython.sizeof(Interval))
        for at in range(self.count):
            ranges[self.variables[at]] = self.ranges[at]
        for j in range(self.n):
            point[j] = clamp(cython.cast(Vector, PyBytes_AS_STRING(self.point))[j], ranges[j])

    def load(self, domain: Domain, lower: float) -> cython.void:
        domain.enter(self.count, self.variables, self.ranges, lower)
        domain.depth, domain.notes.basis = self.depth, self.basis
        point = cython.cast(Vector, PyBytes_AS_STRING(self.point))
        for j in range(self.n):
            domain.notes.point[j] = clamp(point[j], domain.ranges[j])

    def step(self) -> float:
        """From the parent's point into the box, along the variable of the split."""
        value = cython.cast(Vector, PyBytes_AS_STRING(self.point))[self.split]
        return clamp(value, self.ranges[0]) - value

    def bounds(self) -> list:
        numbers = array("d", pack([self], self.n))[HEAD : HEAD + 2 * self.n]
        return list(zip(numbers[::2], numbers[1::2], strict=True))

    def relaxed_point(self) -> list:
        return array("d", pack([self], self.n))[HEAD + 2 * self.n :].tolist()


@cython.cfunc
def blank_box(n: Index, count: Index, point: bytes, lower: float, depth: Index) -> Box:
    box: Box = Box.__new__(Box)
    size = cython.sizeof(Interval) + cython.sizeof(Index)
    box.ranges = cython.cast(Intervals, PyMem_Malloc(count * size + 1))
    if box.ranges == cython.NULL:
        raise MemoryError
    box.variables = cython.cast(Indices, box.ranges + count)
    box.n, box.point, box.lower, box.depth, box.split = n, point, lower, depth, -1
    box.relaxed = -INF
    return box


def frozen(point: Vector, n: Index) -> bytes:
    size = n * cython.sizeof(cython.double)
    return PyBytes_FromStringAndSize(cython.cast(cython.p_char, point), size)


def new_box(n: Index, ranges: Intervals, point: Vector, lower: float, depth: Index) -> Box:
    box = blank_box(n, n, frozen(point, n), lower, depth)
    box.count = n
    for j in range(n):
        box.variables[j], box.ranges[j] = j, ranges[j]
    return box


def part_of(root: Box, domain: Domain, split: Index, point: bytes) -> Box:
    """The domain's box, one level down. Variable `split` comes first, unless that is -1."""
    trail, n = domain.since_root, root.n
    count: Index = 1
    for at in range(trail.count):
        count += trail.changed[at] < n
    box = blank_box(n, count, point, domain.lower, domain.depth + 1)
    box.base, box.split, box.relaxed = root, split, domain.notes.relaxed
    for at in range(-1, trail.count):
        j = split if at < 0 else trail.changed[at]
        if 0 <= j < n and (at < 0 or j != split):
            box.variables[box.count], box.ranges[box.count] = j, domain.ranges[j]
            box.count += 1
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
        box.write(cython.cast(Intervals, at + HEAD), at + HEAD + 2 * n)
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
    """Beyond its capacity, and in a plunge, boxes go on a stack. That is emptied first, and
    deepest first."""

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
        return self.capacity < INF and (len(self.stack) > 0 or len(self.boxes) >= self.capacity)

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

    def surface(self) -> cython.int:
        """Ends a plunge: the stack's boxes go to the heap, if there is room."""
        if self.capacity == INF:
            boxes, self.stack = self.stack, []
            for box in boxes:
                self.push(box)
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
