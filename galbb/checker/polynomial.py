"""The rules `vertices` and `semidefinite`, which bound a polynomial Lagrangian as a whole.

Both write it in t = (x - centre) / radius, which lies in [-1, 1] on the box.
"""

import math
from typing import Any

from galbb.checker.arithmetic import (
    INF,
    ONE,
    ZERO,
    Interval,
    add,
    floor_of,
    is_empty,
    is_within,
    point,
    scale,
)
from galbb.checker.budget import budget
from galbb.checker.convexity import Matrix, is_semidefinite
from galbb.checker.parsing import Refused, index, items, number, require
from galbb.checker.state import Judge, State, outside
from galbb.checker.taylor import parabolas
from galbb.model.dag import Op
from galbb.runtime.floating import default_environment

Polynomial = dict[tuple[int, ...], Any]  # a monomial lists its variables in order, with repeats
MAX_DEGREE, MAX_VERTEX_VARIABLES, MAX_BITS = 16, 22, 20_000


def accumulate(total: Polynomial, weight: Any, p: Polynomial, times: tuple = ()) -> Polynomial:
    budget.spend(len(p))
    for m, c in p.items():
        m = tuple(sorted(m + times)) if times else m
        total[m] = total.get(m, ZERO) + weight * c
    return total


def polynomial_of(state: State, node: int) -> Polynomial:
    graph, dag, known = state.graph, state.graph.dag, state.cache.setdefault(("polynomials",), {})
    for k in [] if node in known else [k for k in graph.below(node) if k not in known]:
        total: Polynomial = {(k,) if k < dag.n else (): ONE}
        if (form := graph.affine[k]) and all(c[0] == c[1] for _, c in [(k, form[0]), *form[1]]):
            total = {(): form[0][0]}
            for a, c in form[1]:
                accumulate(total, c[0], known[a])
        elif dag.op[k] is Op.MUL or graph.exponent.get(k) in range(1, MAX_DEGREE):
            for a in dag.args[k] * int(graph.exponent.get(k, 1)):
                total, factor = {}, total
                for m, c in factor.items():
                    accumulate(total, c, known[a], m)
        elif k >= dag.n:
            raise Refused(f"node {k} is no polynomial")
        require(max(map(len, total)) <= MAX_DEGREE, f"node {k} has a degree over {MAX_DEGREE}")
        bits = max(max(abs(c.numerator), c.denominator).bit_length() for c in total.values())
        require(bits <= MAX_BITS, f"node {k} has a coefficient that is too long to check")
        known[k] = total
    return known[node]


class Frame:
    def __init__(self, state: State, centre: Any, radii: Any) -> None:
        self.state, n = state, state.problem.dag.n
        self.centre, self.radii = [[number(v) for v in items(x, n)] for x in (centre, radii)]
        for j, (c, r) in enumerate(zip(self.centre, self.radii, strict=True)):
            require(is_within(state.ranges[j], (c - r, c + r)), f"variable {j} leaves the frame")
        self.free = [j for j in range(n) if self.radii[j]]

    def shifted(self, p: Polynomial) -> Polynomial:
        p = dict(p)
        for j in {j for m in p for j in m}:
            c, r = self.centre[j], self.radii[j]
            budget.spend(len(p) / 2)
            for m, weight in [(m, p.pop(m)) for m in list(p) if j in m]:
                at, count = m.index(j), m.count(j)
                for q in range(count + 1 if r else 1):
                    lower = m[: at + q] + m[at + count :]
                    term = weight * (math.comb(count, q) * c ** (count - q) * r**q)
                    p[lower] = p.get(lower, ZERO) + term
        return p

    def lagrangian(self, multipliers: Any) -> Polynomial:
        """It is at most the objective at each point that matters."""
        state = self.state
        total = accumulate({(): ZERO}, ONE, polynomial_of(state, state.problem.objective))
        for pair in items(multipliers):
            k, y = state.node(items(pair, 2)[0]), number(pair[1])
            require((top := scale(y, state.ranges[k])[1]) < INF, f"node {k} has no such bound")
            accumulate(total, y, polynomial_of(state, k))[()] -= top
        return self.shifted(total)


def vertices(state: State, centre: Any, radii: Any, multipliers: Any, tilts: Any) -> Judge:
    """A multilinear function below the Lagrangian has its least value at a vertex."""
    frame = Frame(state, centre, radii)
    p, alphas = frame.lagrangian(multipliers), dict.fromkeys(frame.free, ZERO)
    for degree in range(MAX_DEGREE, 1, -1):
        for m in [m for m in p if len(m) == degree > len(set(m))]:
            # c t^2 q = c q + c q (t^2 - 1), where t^2 - 1 is at most 0.
            at, c = next(i for i in range(degree) if m[i] == m[i + 1]), p.pop(m)
            q = m[:at] + m[at + 2 :]
            p[q] = p.get(q, ZERO) + c
            alphas[m[at]] += c if c > 0 or not q else 0 if q[::2] == q[1::2] else -c
    for j, tilt in zip(frame.free, items(tilts, len(frame.free)), strict=True):
        u = number(tilt)
        accumulate(p, max(alphas[j], ZERO), {(j,): 2 * u, (): -1 - u * u})
    faces = _least_on_faces(p, frame.free)
    bound = min([min(pair) for pair in faces.values()], default=p[()])

    def judge(k: int, claim: Interval) -> bool:
        ceiling = state.ranges[state.problem.objective][1]
        if bound > ceiling or (k == state.problem.objective and is_within((bound, INF), claim)):
            return True
        if k not in faces:
            return False
        (right, left), rest = faces[k], outside(state.ranges[k], claim)[0]
        steps = [(end - frame.centre[k]) / frame.radii[k] for end in rest]
        return is_empty(rest) or all(right + left + t * (right - left) > 2 * ceiling for t in steps)

    return judge


def _least_on_faces(p: Polynomial, free: list[int]) -> dict[int, list[Any]]:
    """At t = 1 and at t = -1, by Walsh's transform in whole numbers that cannot overflow."""
    with default_environment():
        import numpy as np

    require(len(free) <= MAX_VERTEX_VARIABLES, f"over {MAX_VERTEX_VARIABLES} variables are free")
    budget.spend(len(free) * 2 ** len(free) / 200)
    unit = sum([abs(c) for m, c in p.items() if m], ZERO) / 2**61 or ONE
    values, bits = np.zeros(2 ** len(free), np.int64), {j: 1 << at for at, j in enumerate(free)}
    for m, c in p.items():
        values[sum(bits[j] for j in m)] = int(c // unit) if m else 0
    for bit in bits.values():
        plain, signed = values.reshape(-1, 2, bit).transpose(1, 0, 2)
        plain[:], signed[:] = plain + signed, plain - signed
    faces = {}
    for j in reversed(free):
        halves = values.reshape(2, -1)
        faces[j] = [p[()] + unit * (int(half.min()) - len(p)) for half in halves]
        values = np.minimum(*halves)
    return faces


def semidefinite(
    state: State, centre: Any, radii: Any, multipliers: Any, factors: Any, products: Any, rest: Any
) -> Judge:
    """The Lagrangian, less products of linear forms and the parabolas `rest`, is never negative."""
    frame, n = Frame(state, centre, radii), state.problem.dag.n
    p, forms = frame.lagrangian(multipliers), [_factor(frame, hint) for hint in items(factors)]
    for product in items(products):
        (a, x), (b, y) = [forms[index(i, len(forms))] for i in items(product, 3)[:2]]
        weight = number(product[2])
        require((floor := floor_of(scale(weight, x), y)) > -INF, "a product has no bound")
        p[()] += floor
        for m, c in a.items():
            accumulate(p, -weight * c, b, m)
    constant, slopes, alphas = number(items(rest, 3)[0]), [point(ZERO)] * n, [ZERO] * n
    p[()] -= constant
    count = len(frame.free)
    for j, slope, alpha in zip(
        frame.free, items(rest[1], count), items(rest[2], count), strict=True
    ):
        slopes[j], alphas[j] = point(number(slope)), number(alpha)
        accumulate(p, ONE, {(j,): -slopes[j][0], (j, j): alphas[j]})
    matrix: Matrix = {j: {j: ZERO} for j in (-1, *frame.free)}
    for m, c in p.items():
        require(len(m) < 3, "the Lagrangian is not quadratic")
        i, j = (-1, -1, *m)[-2:]
        matrix[i][j] = matrix[j][i] = 2 * c if i == j else c
    require(is_semidefinite(matrix), "what is left of the Lagrangian is not semidefinite")
    return parabolas(state, frame.centre, [r or ONE for r in frame.radii], constant, slopes, alphas)


def _factor(frame: Frame, hint: Any) -> tuple[Polynomial, Interval]:
    """A linear form in t, and its range. It may be close to a multiple of a node."""
    state = frame.state
    form: Polynomial = {(): number(items(hint, 4)[0])}
    for pair in items(hint[1]):
        form[(frame.free[index(items(pair, 2)[0], len(frame.free))],)] = number(pair[1])
    k, weight = state.node(hint[2]), number(hint[3])
    rest = accumulate(dict(form), -weight, frame.shifted(polynomial_of(state, k)) if weight else {})
    middle, spread = rest.pop(()), sum(map(abs, rest.values()), ZERO)
    return form, add(scale(weight, state.ranges[k]), (middle - spread, middle + spread))
