"""Open boxes, and the heap that hands out the one with the least bound."""

import cython
from cython.cimports.cpython.mem import PyMem_Free, PyMem_Malloc
from cython.cimports.galbb.interval.arithmetic import INF, Index, Interval, Intervals, Vector, clamp
from cython.cimports.galbb.interval.memory import floats, pairs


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


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def precedes(a: Box, b: Box) -> cython.bint:
    return a.lower < b.lower or (a.lower == b.lower and a.rank < b.rank)


@cython.final
@cython.cclass
class Heap:
    def __init__(self) -> None:
        self.boxes: list = []

    def __len__(self) -> int:
        return len(self.boxes)

    def push(self, box: Box) -> cython.int:
        boxes = self.boxes
        at = len(boxes)
        boxes.append(box)
        while at and precedes(box, boxes[(at - 1) // 2]):
            boxes[at] = boxes[(at - 1) // 2]
            at = (at - 1) // 2
        boxes[at] = box
        return 0

    def pop(self) -> Box:
        boxes = self.boxes
        top: Box = boxes[0]
        last: Box = boxes.pop()
        count, at = len(boxes), 0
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
        return cython.cast(Box, self.boxes[0]).lower if self.boxes else INF
