"""A function of one variable, cut once into monotone pieces and into convex and concave ones.

The pieces give its exact range on any interval, its inverse, and its convex envelope.
"""

import cython
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Interval,
    add,
    centre,
    clamp,
    empty,
    entire,
    finite,
    hull,
    interval,
    is_bounded,
    is_empty,
    is_subset,
    least,
    magnitude,
    meet,
    midpoint,
    most,
    mul,
    point,
    scale,
    square,
    sub,
    width,
)
from cython.cimports.galbb.interval.codes import SMOOTH
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.galbb.tape.curve import Piece, Pieces
from cython.cimports.galbb.tape.tape import Tape
from cython.cimports.libc.math import fabs

from galbb.symbolic.univariate import Function

MAX_EVALUATIONS = cython.declare(Index, 1500)
MAX_LEVELS = cython.declare(Index, 60)


@cython.final
@cython.cclass
class Curve:
    """Every interval that a method is given must lie within [lo, hi]."""

    def __init__(self, function: Function, lo: float, hi: float) -> None:
        self.tape = Tape(function.dag, function[1:])
        for order in range(3):
            self.at[order] = self.tape.position[function[order + 1]]
        self.arena = Arena()
        self.values = self.arena.intervals(self.tape.size)
        self.decorations = self.arena.indices(self.tape.size)
        self.floats = self.arena.vector(self.tape.size)
        runs, arcs = partition(self, lo, hi, 1), partition(self, lo, hi, 2)
        self.runs, self.run_count = lay_out(self, runs), len(runs)
        self.arcs, self.arc_count = lay_out(self, arcs), len(arcs)

    def derivative(self, x: Interval, order: Index) -> Interval:
        """The natural enclosure. That of a derivative is entire unless all is smooth on x."""
        stop = max(self.at[0], self.at[order], self.at[1] if order else 0) + 1
        self.work += 12 * stop
        self.values[0] = x
        if order == 0:
            for k in range(1, stop):
                self.values[k] = self.tape.enclose(k, self.values)
            return self.values[self.at[0]]
        self.tape.sweep(self.values, self.decorations, stop)
        y = self.values[self.at[order]]
        return y if self.decorations[self.at[0]] == SMOOTH and not is_empty(y) else entire()

    def centred(self, x: Interval) -> Interval:
        """The natural and the mean-value enclosure together."""
        slope = self.derivative(x, 1)
        y = self.values[self.at[0]]
        if is_bounded(slope) and is_bounded(x):
            c = point(midpoint(x))
            y = meet(y, add(self.derivative(c, 0), mul(slope, sub(x, c))))
        return y

    def enclose(self, x: Interval) -> Interval:
        y = empty()
        for i in range(self.run_count):
            part = meet(x, self.runs[i].x)
            if not is_empty(part):
                y = hull(y, over(self, self.runs + i, part))
        return y

    def narrow(self, x: Interval, y: Interval) -> Interval:
        """Narrows x to the points with a value in y."""
        for i in range(self.run_count):
            part = meet(x, self.runs[i].x)
            if is_empty(part):
                continue
            if not is_empty(meet(y, over(self, self.runs + i, part))):
                x.lo = advance(self, self.runs + i, part.lo, part.hi, y)
                break
        else:
            return empty()
        for i in range(self.run_count - 1, -1, -1):
            part = meet(x, self.runs[i].x)
            if not is_empty(part) and not is_empty(meet(y, over(self, self.runs + i, part))):
                x.hi = advance(self, self.runs + i, part.hi, part.lo, y)
                return x
        return empty()

    def estimate(self, t: float, order: Index) -> float:
        self.floats[0] = t
        self.work += 4 * self.at[order]
        for k in range(1, self.at[order] + 1):
            self.floats[k] = self.tape.estimate(k, self.floats)
        return self.floats[self.at[order]]

    def support(self, x: Interval, sign: Index, slope: float) -> float:
        """A lower bound of sign * f(t) - slope * t on x."""
        lowest, best = INF, midpoint(x)
        for i in range(self.arc_count):
            part = meet(x, self.arcs[i].x)
            if is_empty(part):
                continue
            bound = support_on_arc(self, self.arcs + i, part, sign, slope)
            if not bound >= lowest:
                lowest, best = bound, self.touch
        self.touch = best
        return lowest

    def line(self, x: Interval, sign: Index, t: float) -> Interval:
        """(slope, intercept) of a line below sign * f on x, close to its convex envelope at t."""
        slope = sign * self.estimate(t, 1)
        height = sign * self.estimate(t, 0)
        best, reach = interval(0.0, -INF), -INF
        left, right = x.lo, x.hi
        for _ in range(6):
            if finite(slope):
                intercept = self.support(x, sign, slope)
                if finite(intercept) and slope * t + intercept > reach:
                    best, reach = interval(slope, intercept), slope * t + intercept
                if reach >= height - 1e-9 * fabs(height):
                    break
                if self.touch < t:
                    left = self.touch
                else:
                    right = self.touch
            # The envelope at t lies below the chord between the points touched on either side.
            at_left = sign * self.estimate(left, 0)
            chord = (sign * self.estimate(right, 0) - at_left) / (right - left)
            ceiling = at_left + chord * (t - left)
            if not finite(chord) or chord == slope or ceiling - reach < 1e-3 * (height - ceiling):
                break
            slope = chord
        return best

    def range_on(self, lo: float, hi: float) -> tuple[float, float]:
        y = self.enclose(interval(lo, hi))
        return y.lo, y.hi

    def preimage(self, lo: float, hi: float, bottom: float, top: float) -> tuple[float, float]:
        x = self.narrow(interval(lo, hi), interval(bottom, top))
        return x.lo, x.hi

    def envelope(self, lo: float, hi: float, sign: int, t: float) -> tuple[float, float]:
        line = self.line(interval(lo, hi), sign, t)
        return line.lo, line.hi


@cython.cfunc
def partition(curve: Curve, lo: float, hi: float, order: Index) -> list:
    """Cuts [lo, hi] into (lo, hi, sign) by the sign of a derivative, bisecting level by level."""
    settled, pending = [], [(lo, hi)]
    budget = MAX_EVALUATIONS
    for _ in range(MAX_LEVELS):
        if not pending or budget < len(pending):
            break
        budget -= len(pending)
        level, pending = pending, []
        for lo, hi in level:
            x = interval(lo, hi)
            y = curve.derivative(x, order)
            if order == 1 and y.lo < 0 < y.hi:
                bend, c = curve.derivative(x, 2), point(midpoint(x))
                y = meet(y, add(curve.derivative(c, 1), mul(bend, sub(x, c))))
            sign: Index = 0 if is_empty(y) else 1 if y.lo >= 0 else -1 if y.hi <= 0 else 0
            cut = centre(x)
            fine = width(x) <= (1e-7 if order == 1 else 1e-4) * magnitude(x) < INF
            if sign or fine or not lo < cut < hi:
                settled.append((lo, hi, sign))
            else:
                pending += [(lo, cut), (cut, hi)]
    merged: list = []
    for piece in sorted(settled + [(*ends, 0) for ends in pending]):
        if merged and merged[-1][2] == piece[2]:
            merged[-1] = (merged[-1][0], *piece[1:])
        else:
            merged.append(piece)
    return merged


@cython.cfunc
def lay_out(curve: Curve, cuts: list) -> Pieces:
    pieces = cython.cast(Pieces, curve.arena.allocate(len(cuts) * cython.sizeof(Piece)))
    for i in range(len(cuts)):
        piece = pieces + i
        piece.x.lo, piece.x.hi, piece.sign = cuts[i]
        piece.whole = curve.centred(piece.x)
        piece.left, piece.right = piece.whole, piece.whole
        if finite(piece.x.lo):
            piece.left = curve.derivative(point(piece.x.lo), 0)
        if finite(piece.x.hi):
            piece.right = curve.derivative(point(piece.x.hi), 0)
    return pieces


@cython.cfunc
@cython.exceptval(check=False)
def value_at(curve: Curve, piece: Pieces, t: float) -> Interval:
    """At an infinite end, this encloses the limit."""
    if t == piece.x.lo:
        return piece.left
    return piece.right if t == piece.x.hi else curve.derivative(point(t), 0)


@cython.cfunc
@cython.exceptval(check=False)
def over(curve: Curve, run: Pieces, part: Interval) -> Interval:
    if run.sign == 0:
        return run.whole if is_subset(run.x, part) else curve.centred(part)
    left, right = value_at(curve, run, part.lo), value_at(curve, run, part.hi)
    return interval(left.lo, right.hi) if run.sign > 0 else interval(right.lo, left.hi)


@cython.cfunc
@cython.exceptval(check=False)
def advance(curve: Curve, run: Pieces, start: float, stop: float, y: Interval) -> float:
    """Moves from `start` towards `stop` on a monotone run, while the values stay outside y."""
    if run.sign == 0:
        return start
    # Seen with this sign the function falls along the way, towards `level`.
    sign: float = run.sign if stop < start else -run.sign
    level = scale(sign, y).hi
    excess = scale(sign, value_at(curve, run, start)).lo - level if finite(start) else INF
    if not (excess > 0 and finite(level)):
        return start
    shortfall = level - sign * curve.estimate(stop, 0)
    step: Index
    for step in range(10):
        span = interval(least(start, stop), most(start, stop))
        t = start + (stop - start) * 0.999 * excess / (excess + shortfall)
        if step & 1 or not span.lo < t < span.hi:
            t = centre(span)
        if not span.lo < t < span.hi:
            break
        height = scale(sign, curve.derivative(point(t), 0)).lo
        if height > level:
            start, excess = t, height - level
        else:
            stop, shortfall = t, level - height
        if excess < 0.01 * shortfall < INF and step > 1:
            break
    return start


@cython.cfunc
@cython.exceptval(check=False)
def tilted(y: Interval, sign: Index, slope: float, x: Interval) -> float:
    return INF if is_empty(y) else sub(scale(sign, y), scale(slope, x)).lo


@cython.cfunc
@cython.exceptval(check=False)
def support_on_arc(curve: Curve, arc: Pieces, x: Interval, sign: Index, slope: float) -> float:
    bend = point(sign * arc.sign) if arc.sign else scale(sign, curve.derivative(x, 2))
    if bend.hi <= 0 and is_bounded(x):
        left = tilted(value_at(curve, arc, x.lo), sign, slope, point(x.lo))
        right = tilted(value_at(curve, arc, x.hi), sign, slope, point(x.hi))
        curve.touch = x.lo if left < right else x.hi
        return least(left, right)
    t = stationary_point(curve, x, sign, slope) if bend.lo >= 0 else midpoint(x)
    curve.touch = t
    natural = -INF if bend.lo >= 0 else tilted(curve.derivative(x, 0), sign, slope, x)
    if bend.lo == -INF:
        return natural
    step = sub(x, point(t))
    drift = mul(sub(scale(sign, curve.derivative(point(t), 1)), point(slope)), step)
    sag = scale(least(bend.lo, 0.0), scale(0.5, square(step)))
    start = tilted(curve.values[curve.at[0]], sign, slope, point(t))
    return most(add(add(interval(start, INF), drift), sag).lo, natural)  # a NaN gives way


@cython.cfunc
@cython.exceptval(check=False)
def stationary_point(curve: Curve, x: Interval, sign: Index, slope: float) -> float:
    """Where the convex sign * f has about this slope: Newton's method inside a bracket."""
    if finite(x.lo) and sign * curve.estimate(x.lo, 1) >= slope:
        return x.lo
    if finite(x.hi) and sign * curve.estimate(x.hi, 1) <= slope:
        return x.hi
    bracket = x
    t = curve.touch if x.lo < curve.touch < x.hi else centre(x)
    for _ in range(30):
        excess = sign * curve.estimate(t, 1) - slope
        if excess > 0:
            bracket.hi = t
        else:
            bracket.lo = t
        step = excess / (sign * curve.estimate(t, 2))
        if fabs(step) <= 1e-10 * least(fabs(t) + 1e-3, width(x)):
            break
        t = t - step if bracket.lo < t - step < bracket.hi else centre(bracket)
    # Towards an infinite end the tangent has to rise.
    nudge = 1e-8 * (fabs(t) + 1e-3)
    nudged = t + nudge if x.hi == INF else t - nudge if x.lo == -INF else t
    return clamp(nudged if finite(nudged) else t, x)
