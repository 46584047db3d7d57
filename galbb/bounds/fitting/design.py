"""The design matrix of a fit on a box of its nonlinear parameters.

Only the span of the columns matters. So a column that runs off or dies out is divided by its
largest entry, and one that adds nothing to the span at t = 0 gives way to its slope in t. That
keeps the rank full on infinite boxes, and on those that touch 0.
"""

import cython
from cython.cimports.galbb.bounds.fitting.columns import Column
from cython.cimports.galbb.bounds.fitting.gram import Gram
from cython.cimports.galbb.bounds.fitting.series import SeriesColumn
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Interval,
    Intervals,
    Vector,
    centre,
    entire,
    hull,
    interval,
    is_zero,
    least,
    midpoint,
    mignitude,
    most,
    mul,
    point,
    sub,
    width,
)
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.galbb.tape.tape import enclosure
from cython.cimports.galbb.tape.taylor import Taylor
from cython.cimports.libc.math import fabs
from cython.cimports.libc.string import memcpy

from galbb.model.dag import Dag
from galbb.symbolic.algebra import Algebra
from galbb.symbolic.fading import find_fading
from galbb.symbolic.fit import Fit
from galbb.symbolic.ratios import Ratios

# Of the Taylor models, by the number of nonlinear parameters.
ORDERS = (1, 5, 4, 3, 3, 2)
# A column whose `blur` is below this is taken as it is.
SHARP = cython.declare(cython.double, 0.1)
# An end of a linear parameter beyond this would drown the residuals in its rounding.
FAR = cython.declare(cython.double, 1e10)
MAX_PIVOT_MOVES = cython.declare(Index, 4)
# Ratios are kept until they have this many entries in all: about 100 MB.
MAX_KEPT = 30_000
WRITING_WORK = cython.declare(cython.double, 1e5)


@cython.final
@cython.cclass
class Design:
    def __init__(self, dag: Dag, fit: Fit) -> None:
        self.dag, self.fit, self.arena = dag, fit, Arena()
        arena, count, k = self.arena, len(fit.weights), len(fit.linear)
        self.taylor = Taylor(len(fit.nonlinear), ORDERS[len(fit.nonlinear)])
        self.gram = Gram(self.taylor, count, len(fit.rows), k)
        self.linear, self.nonlinear = arena.indices_of(fit.linear), arena.indices_of(fit.nonlinear)
        self.weights = arena.vector_of([enclosure(weight).lo for weight in fit.weights])
        self.plain = [
            Column(dag, [[node] for node in column], self.taylor, fit.nonlinear, True)
            for column in fit.columns
        ]
        self.used, self.ratios = list(self.plain), {}
        self.ratio = Ratios(Algebra(dag))
        self.pivots, self.scales = arena.indices(k), arena.vector(k)
        self.box, self.trial = (
            arena.intervals(dag.n),
            self.taylor.models(arena, count + len(fit.rows)),
        )
        self.vanishing = [
            (j, t) for j in range(fit.constants, k) for t in fit.nonlinear if vanishes(self, j, t)
        ]

    def load(self, box: Intervals) -> cython.int:
        """Fills in the Gram matrix, but for the constraints' ranges."""
        gram, is_merged = self.gram, self.fit.is_merged
        column: Column
        for j in range(gram.linear + 1):
            column = self.used[j] = self.plain[j]
            column.enclose(box)
            out = gram.place(gram.given, 0, j)
            column.expand(out)
            if j < gram.linear:
                x = tamed(box[self.linear[j]])
                gram.ranges[gram.first_own + j] = entire() if is_merged else x
                self.scales[j] = 1.0
                if j >= self.fit.constants and not blur(self, out) < SHARP:
                    rescale(self, j, box)
        self.reset_weights()
        return 0

    def load_limits(self, box: Intervals) -> cython.bint:
        """After `load`, replaces the columns that fade or vanish near the box, if any do."""
        gram, first_free = self.gram, self.gram.height
        column: Column
        j: Index
        t: Index
        for j, t in self.vanishing:
            if mignitude(box[t]) < width(box[t]) < INF:
                column, first_free = self.plain[j], gram.first_own
                memcpy(self.box, box, column.tape.n * cython.sizeof(box[t]))
                self.box[t] = hull(box[t], point(0.0))
                column.enclose(self.box)
                column.differentiate(t, gram.place(gram.given, 0, j))
        if self.fading is None:
            found = [(j, find_fading(self.dag, self.fit, j)) for j in range(gram.linear)]
            self.fading = [SeriesColumn(self.taylor, *pair) for pair in found if pair[1]]
        series: SeriesColumn
        for series in self.fading:
            column, t = self.plain[series.column], series.variable
            out = gram.place(gram.given, 0, series.column)
            if series.expand(box[t], column.expansion.model(t), out):
                first_free = gram.count
        # The parameters now stand for other combinations of the columns.
        for i in range(first_free, gram.height):
            gram.ranges[i] = entire()
        self.reset_weights()
        return first_free < gram.height

    def reset_weights(self) -> cython.void:
        """A row with an unbounded entry is left out."""
        gram = self.gram
        for i in range(gram.count):
            gram.weights[i] = self.weights[i]
            for j in range(gram.linear + 1):
                if not gram.place(gram.given, i, j)[self.taylor.size] < 1e100:
                    gram.weights[i] = 0.0

    def sensitivity(self, box: Intervals, j: Index) -> float:
        """How much the columns change along variable j, with the others in the middle."""
        for i in range(self.taylor.count):
            t = self.nonlinear[i]
            self.box[t] = box[t] if t == j else point(centre(box[t]))
        total = 0.0
        column: Column
        for column in self.used[self.fit.constants :]:
            column.enclose(self.box)
            size = 1e-300
            for i in range(self.gram.count):
                size = most(size, mignitude(column.entry(i)))
            for i in range(self.gram.count):
                share = width(column.entry(i)) / size
                total += share if share < 1 else 2 - 1 / share if share < INF else 2.0
        return total


@cython.cfunc
@cython.exceptval(check=False)
def blur(design: Design, models: Vector) -> float:
    """How far a column's entries stray from their middles, as a share of its largest one."""
    taylor, size, total, unbounded = design.taylor, 0.0, 0.0, 0.0
    for i in range(design.gram.count):
        model = models + i * (taylor.size + 1)
        if model[taylor.size] < INF:
            size = most(size, fabs(model[0]))
            total = most(total, taylor.variation(model) + 2 * model[taylor.size])
        else:
            unbounded += 1
    return total / size + unbounded if 1e-50 < size < 1e50 else INF


@cython.cfunc
def rescale(design: Design, j: Index, box: Intervals) -> cython.int:
    """Divides column j by its largest entry, if that makes it sharper."""
    gram, taylor = design.gram, design.taylor
    plain: Column = design.plain[j]
    ratios = find_pivot(design, j, box)
    ratios.enclose(box)
    ratios.expand(design.trial)
    out = gram.place(gram.given, 0, j)
    if not blur(design, design.trial) > blur(design, out):
        memcpy(out, design.trial, gram.first_own * (taylor.size + 1) * cython.sizeof(cython.double))
        own = gram.first_own + j
        plain.enclose(design.box)
        design.used[j], design.scales[j] = ratios, midpoint(plain.entry(design.pivots[j]))
        plain.enclose(box)
        gram.ranges[own] = mul(gram.ranges[own], plain.entry(design.pivots[j]))
    return 0


@cython.cfunc
def find_pivot(design: Design, j: Index, box: Intervals) -> Column:
    """Climbs to about the largest entry in the middle of the box, which it leaves in `box`.

    The entries themselves may all have overflowed or vanished there, so it goes by the ratios.
    """
    for i in range(design.taylor.count):
        t = design.nonlinear[i]
        design.box[t] = point(midpoint(box[t]) if width(box[t]) < INF else centre(box[t]))
    column: Column = design.plain[j]
    pivot, largest = design.pivots[j], 0.0
    for _ in range(MAX_PIVOT_MOVES):
        column.enclose(design.box)
        start = pivot
        for i in range(design.gram.count):
            x = column.entry(i)
            size = least(mignitude(x), 1e300) if width(x) < INF else 1e300
            if size > largest or (size == largest == 1e300 and abs(i - start) > abs(pivot - start)):
                pivot, largest = i, size
        if pivot == start and column is not design.plain[j]:
            break
        column, largest = ratios_of(design, j, pivot), 2.0
    design.pivots[j] = pivot
    return column


@cython.cfunc
def ratios_of(design: Design, j: Index, pivot: Index) -> Column:
    if (j, pivot) not in design.ratios:
        nodes = design.fit.columns[j]
        entries = [design.ratio(k, nodes[pivot]) for k in nodes]
        if len(design.ratios) * len(nodes) > MAX_KEPT:
            design.ratios.clear()
        column = Column(design.dag, entries, design.taylor, design.fit.nonlinear, False)
        design.ratios[j, pivot] = column
        design.taylor.work += WRITING_WORK * len(nodes)
    return design.ratios[j, pivot]


@cython.cfunc
def vanishes(design: Design, j: Index, t: Index) -> cython.bint:
    """Whether column j is 0, or a multiple of a constant column, wherever variable t is 0."""
    column: Column = design.plain[j]
    for at in range(column.tape.n):
        design.box[at] = point(0.0) if at == t else entire()
    column.enclose(design.box)
    if all([is_zero(column.entry(i)) for i in range(column.count)]):
        return True
    other: Column
    for other in design.plain[: design.fit.constants]:
        other.enclose(design.box)
        is_multiple = mignitude(other.entry(0)) > 0
        for i in range(column.count):
            left, right = mul(column.entry(i), other.entry(0)), mul(column.entry(0), other.entry(i))
            is_multiple &= is_zero(sub(left, right))
        if is_multiple:
            return True
    return False


@cython.cfunc
@cython.exceptval(check=False)
def tamed(x: Interval) -> Interval:
    """A wider range, with no finite end beyond FAR."""
    return interval(
        least(x.lo, FAR) if x.lo > -FAR else -INF, most(x.hi, -FAR) if x.hi < FAR else INF
    )
