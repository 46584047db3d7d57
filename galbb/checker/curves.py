"""Facts on a node as a function of one other node, by curvature and bisection."""

from typing import Any, NamedTuple

from galbb.checker.arithmetic import (
    ENTIRE,
    INF,
    ZERO,
    Interval,
    Q,
    absolute,
    add,
    centre,
    hull,
    is_bounded,
    is_empty,
    is_within,
    meet,
    mul,
    point,
    round_down,
    scale,
    sub,
)
from galbb.checker.graph import Graph, Sweep
from galbb.checker.operators import SMOOTH, is_convex
from galbb.checker.state import Judge, State, outside
from galbb.model.dag import Op

MAX_PIECES = 4000  # for the arcs of a curve, and again for one fact
FEW_USES, FEW_PIECES = 6, 100
MAX_LEVELS = 70
NEWTON_STEPS = 60
MAX_DEGREE = 100


class Line(NamedTuple):
    """sign * f(t) - slope * t >= level. If strict, equality may hold only at t = `end`."""

    sign: int
    slope: Any
    level: Any
    is_strict: bool = False
    end: Any = None

    def admits(self, floor: Any, t: Any = INF) -> bool:
        return floor > self.level or (floor == self.level and (t == self.end or not self.is_strict))

    def tilt(self, y: Interval, x: Interval) -> Interval:
        return sub(scale(self.sign, y), scale(self.slope, x))


def curve(state: State, node: Any, base: Any) -> Judge:
    """The rule `curve`: a node narrows its base, or the other way round."""
    k, a = state.node(node), state.node(base)
    function, ranges = curve_of(state, k, a), state.ranges

    def judge(target: int, claim: Interval) -> bool:
        z = ranges[k]
        if target == k and k != a:
            z = meet(z, state.graph.enclose(k, ranges))
            if is_within(z, claim):
                return True
            if not is_empty(claim):
                side = (1, claim[0]) if claim[1] == INF else (-1, -claim[1])
                return function.proves(ranges[a], [Line(side[0], ZERO, side[1])])
        elif target != a:
            return False
        x, end = outside(ranges[a], claim)
        sides = [(1, z[1]), (-1, -z[0])]
        return function.proves(x, [Line(s, ZERO, v, True, end) for s, v in sides if v < INF])

    return judge


def curve_of(state: State, k: int, base: int) -> "Curve":
    if ("curve", k, base) not in state.cache:
        state.cache["curve", k, base] = Curve(*state.graph.function(k, (base,)))
    return state.cache["curve", k, base]


class Curve:
    """`arcs` cut the range met so far into pieces, each with the sign of the second derivative."""

    def __init__(self, graph: Graph, k: int) -> None:
        self.graph, self.nodes = graph, _polynomial(graph, k) or [k]
        while len(self.nodes) < 3:
            self.nodes.append(graph.derivatives(1, self.nodes[-1]).get(0, graph.calculus.zero))
        self.operator = graph.dag.op[k] if graph.dag.args[k] == (0,) else None
        self.exponent = graph.exponent.get(k)
        self.arcs: list[tuple[Interval, int]] = []
        self.uses = 0
        self.points: dict[Any, Sweep] = {}

    def over(self, x: Interval) -> Sweep:
        return Sweep(self.graph, {0: x})

    def at(self, t: Any, order: int = 0) -> Interval:
        if t not in self.points:
            if len(self.points) > 1000:
                self.points.clear()
            self.points[t] = self.over(point(t))
        y = self.points[t][self.nodes[order]]
        return ENTIRE if order and is_empty(y) else y

    def bend(self, sweep: Sweep) -> Interval | None:
        """The second derivative's range; None unless the function is smooth."""
        if sweep.regularity(self.nodes[0]) < SMOOTH or is_empty(sweep[self.nodes[2]]):
            return None
        return sweep[self.nodes[2]]

    def proves(self, x: Interval, lines: list[Line]) -> bool:
        """Whether one of the lines holds at each point of x where the function is defined."""
        if is_empty(x):
            return True
        if (op := self.operator) and any(
            is_convex(op, -line.sign, x, self.exponent) and self._ends(x, line) for line in lines
        ):
            return True
        # The arcs of a long curve are costly, and pay only where it is used often.
        self.uses += 1
        if not self.arcs and self.uses <= FEW_USES and self._bisects([(x, 0)], lines, FEW_PIECES):
            return True
        self._cover(x)
        arcs = [(part, bend) for arc, bend in self.arcs if not is_empty(part := meet(x, arc))]
        return self._bisects(arcs, lines, MAX_PIECES)

    def _bisects(self, stack: list[tuple[Interval, int]], lines: list[Line], count: int) -> bool:
        for _ in range(count):
            if not stack:
                return True
            part, bend = stack.pop()
            if any(self._holds(part, bend, line) for line in lines):
                continue
            if not lines and is_empty(self.over(part)[self.nodes[0]]):
                continue
            t = centre(part)
            if part[0] == part[1] or (lines and not any(self._is_above(t, line) for line in lines)):
                return False
            stack += [((part[0], t), bend), ((t, part[1]), bend)]
        return False

    def _is_above(self, t: Any, line: Line) -> bool:
        y = self.at(t)
        return is_empty(y) or line.admits(line.tilt(y, point(t))[0], t)

    def _ends(self, x: Interval, line: Line) -> bool:
        """A concave function is least at an end."""
        return is_bounded(x) and all(
            not is_empty(self.at(t)) and self._is_above(t, line) for t in x
        )

    def _holds(self, x: Interval, arc: int, line: Line) -> bool:
        if x[0] == x[1]:
            return self._is_above(x[0], line)
        if arc * line.sign < 0 and self._ends(x, line):
            return True
        if arc * line.sign > 0 and self._holds_if_convex(x, line):
            return True
        sweep = self.over(x)
        if is_empty(y := sweep[self.nodes[0]]) or line.admits(line.tilt(y, x)[0]):
            return True
        if (bend := self.bend(sweep)) is None:
            return False
        t = centre(x)
        step, bend = sub(x, point(t)), scale(line.sign, bend)
        slope = self._slope(t, line)
        slopes = add(slope, mul(bend, step))
        if not is_empty(natural := sweep[self.nodes[1]]):
            slopes = meet(slopes, sub(scale(line.sign, natural), point(line.slope)))
        for end, rise in ((x[0], slopes[0]), (x[1], -slopes[1])):
            if abs(end) < INF and rise >= 0 and (rise > 0 or end != line.end):
                return self._is_above(end, line)
        sag = mul((min(bend[0], ZERO) / 2, ZERO), mul(absolute(step), absolute(step)))
        return line.admits(add(line.tilt(self.at(t), point(t)), add(mul(slope, step), sag))[0])

    def _slope(self, t: Any, line: Line) -> Interval:
        return sub(scale(line.sign, self.at(t, 1)), point(line.slope))

    def _holds_if_convex(self, x: Interval, line: Line) -> bool:
        """Any tangent is a lower bound. Newton's method looks for a good one, inside a bracket."""
        for end, inward in ((x[0], 1), (x[1], -1)):
            if abs(end) < INF and (rise := scale(inward, self._slope(end, line))[0]) >= 0:
                is_rising = rise > 0 or end != line.end or scale(line.sign, self.at(end, 2))[0] > 0
                return is_rising and self._is_above(end, line)
        t = centre(x)
        for _ in range(NEWTON_STEPS):
            slope, height = self._slope(t, line), line.tilt(self.at(t), point(t))
            if line.admits(height[0] + mul(slope, sub(x, point(t)))[0]):
                return True
            if height[1] < line.level or (slope[0] <= 0 <= slope[1]):
                return False
            x = (x[0], t) if slope[0] > 0 else (t, x[1])
            bend = scale(line.sign, self.at(t, 2))[0]
            if bend > 0 and is_bounded(slope) and is_bounded(x):
                t -= slope[0] / bend
                t = t if t.denominator.bit_length() < 100 else round_down(t)
            t = t if x[0] < t < x[1] else centre(x)
        return False

    def _cover(self, x: Interval) -> None:
        if not self.arcs:
            self.arcs = self._partition(x)
        lo, hi = self.arcs[0][0][0], self.arcs[-1][0][1]
        if x[0] < lo or x[1] > hi:
            before = self._partition((x[0], lo)) if x[0] < lo else []
            after = self._partition((hi, x[1])) if x[1] > hi else []
            self.arcs = _merged(before + self.arcs + after)

    def _partition(self, x: Interval) -> list[tuple[Interval, int]]:
        pieces, pending = list[tuple[Interval, int]](), [x]
        for _ in range(MAX_LEVELS):
            if len(pieces) + len(pending) > MAX_PIECES // 4:
                break
            level, pending = pending, []
            for part in level:
                sweep = self.over(part)
                lo, hi = self.bend(sweep) or ENTIRE
                sign = 1 if lo >= 0 else -1 if hi <= 0 else 0
                is_fine = is_bounded(part) and (part[1] - part[0]) * 2**14 <= absolute(part)[1]
                if sign or is_fine or is_empty(sweep[self.nodes[0]]):
                    pieces.append((part, sign))
                else:
                    pending += [(part[0], centre(part)), (centre(part), part[1])]
        return _merged(sorted(pieces + [(part, 0) for part in pending]))


def _merged(pieces: list[tuple[Interval, int]]) -> list[tuple[Interval, int]]:
    arcs = pieces[:1]
    for part, sign in pieces[1:]:
        if sign == arcs[-1][1]:
            part = hull(arcs.pop()[0], part)
        arcs.append((part, sign))
    return arcs


def _polynomial(graph: Graph, k: int) -> list[int] | None:
    """A polynomial and two derivatives in Horner's form, which has a sign on unbounded ranges."""
    dag = graph.dag
    offset, terms = graph.flatten(k)
    coefficients = {0: offset}
    for a, c in terms.items():
        p = Q(1) if a == 0 else graph.exponent.get(a) if dag.args[a] == (0,) else None
        if p is None or p.denominator > 1 or not 0 < p <= MAX_DEGREE or int(p) in coefficients:
            return None
        coefficients[int(p)] = c
    if any(lo < hi for lo, hi in coefficients.values()):
        return None
    nodes = []
    for _ in range(3):
        degree, *lower = sorted({0, *coefficients}, reverse=True)
        exact = {p: c[0] for p, c in coefficients.items()}
        node = dag.const(exact.get(degree, ZERO))
        for p in lower:
            step = dag.node(Op.POWER, (0,), Q(degree - p)) if degree - p > 1 else 0
            node = dag.sum([dag.node(Op.MUL, (node, step))], [Q(1)], exact.get(p, ZERO))
            degree = p
        nodes.append(node)
        coefficients = {p - 1: scale(p, c) for p, c in coefficients.items() if p}
    graph.catch_up()
    return nodes
