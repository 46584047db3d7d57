"""The rules that rest on derivatives over the box: `lagrangian`, `newton` and `monotone`."""

from typing import Any

from galbb.checker.arithmetic import (
    INF,
    NONNEGATIVE,
    ONE,
    ZERO,
    Interval,
    absolute,
    add,
    factor,
    hull,
    is_bounded,
    is_empty,
    is_within,
    meet,
    mul,
    neg,
    point,
    scale,
    sub,
)
from galbb.checker.budget import budget
from galbb.checker.convexity import Matrix, is_semidefinite
from galbb.checker.graph import Sweep
from galbb.checker.operators import SMOOTH
from galbb.checker.parsing import index, items, number, require
from galbb.checker.slopes import slopes
from galbb.checker.state import Judge, State, outside


def lagrangian(state: State, centre: Any, multipliers: Any, terms: Any) -> Judge:
    """The objective is at least the tangent plane of a convexified Lagrangian."""
    graph, problem, n = state.graph, state.problem, state.problem.dag.n
    x = [number(v) for v in items(centre, n)]
    units, alphas, touch, matrix = read_model(n, terms)
    box = Sweep(graph, {j: hull(state.ranges[j], point(x[j])) for j in range(n)})
    at = Sweep(graph, dict(enumerate(map(point, x))))
    weights, constant, gradient = {problem.objective: ONE}, ZERO, [point(ZERO)] * n
    excess = {(i, j): point(-c) for i, row in matrix.items() for j, c in row.items() if j <= i}
    for term in items(multipliers):
        require(len(items(term)) in (2, 4), "a multiplier is a list of 2 or 4")
        k, y = problem.rows[index(term[0], len(problem.rows))][0], number(term[1])
        weights[k] = weights.get(k, ZERO) + y
        if term[2:]:
            rho, target = number(term[2]), number(term[3])
            require(rho > 0 and is_bounded(state.ranges[k]), "a penalty has no bound")
            constant -= max(y * t + rho / 2 * (t - target) ** 2 for t in state.ranges[k])
            constant += add_penalty(box, at, k, rho, target, units, gradient, excess)
        else:
            constant -= scale(y, state.ranges[k])[1]
    require(all(box.regularity(k) == SMOOTH for k in weights), "a function is not smooth")
    require_below_hessian(box, weights, units, excess)

    for k, y in weights.items():
        constant += scale(y, at.derivative(k))[0]
        for j, entry in graph.derivatives(1, k).items():
            gradient[j] = add(gradient[j], scale(y * units[j], at.derivative(entry)))
    # Adding the alphas makes the quadratic convex, so it lies above its tangent plane.
    for j, row in matrix.items():
        row[j] += 2 * alphas[j]
        push = sum(c * touch[i] for i, c in row.items())
        gradient[j] = add(gradient[j], point(push))
        constant -= touch[j] * push / 2
    require(is_semidefinite(matrix), "the alphas are too small to make the Lagrangian convex")
    return parabolas(state, x, units, constant, gradient, alphas)


def add_penalty(
    box: Sweep, at: Sweep, k: int, rho: Any, target: Any, units: list, gradient: list, hessian: dict
) -> Any:
    """Adds a quadratic below rho h^2 / 2, where h is node k less the target. Returns its constant.

    With h = a + e, a linear and e the mean-value error, h^2 >= a^2 / 2 - e^2.
    """
    free = {j for j in box.graph.below(k) if j < len(units) and box[j][0] < box[j][1]}
    h, here, around = sub(at[k], point(target)), slopes(at, k, free), slopes(box, k, free)
    errors = {j: units[j] * absolute(sub(around[j], here.get(j, point(ZERO))))[1] for j in around}
    require((total := sum(errors.values())) < INF, "a penalty has no bound")
    budget.spend(len(free) ** 2)
    for i, slope in here.items():
        pull = scale(rho / 2 * units[i], slope)
        gradient[i] = add(gradient[i], mul(pull, h))
        for j in [j for j in here if j <= i]:
            entry = mul(pull, scale(units[j], here[j]))
            hessian[i, j] = add(hessian.get((i, j), point(ZERO)), entry)
    for j, error in errors.items():
        hessian[j, j] = sub(hessian.get((j, j), point(ZERO)), point(rho * error * total))
    return rho / 4 * absolute(h)[0] ** 2


def parabolas(
    state: State, x: list, units: list, constant: Any, slopes: list, alphas: list
) -> Judge:
    """With s = (z - x) / unit, the objective at z is at least constant + slopes s - alphas s^2."""
    problem, n = state.problem, state.problem.dag.n

    def floor(j: int, z: Interval) -> Any:
        s = scale(1 / units[j], sub(z, point(x[j])))
        return min(_least(slopes[j][0], alphas[j], s), _least(-slopes[j][1], alphas[j], neg(s)))

    floors = [floor(j, state.ranges[j]) for j in range(n)]
    bound = constant + sum(floors)

    def judge(k: int, claim: Interval) -> bool:
        ceiling = state.ranges[problem.objective][1]
        if bound > ceiling or (k == problem.objective and is_within((bound, INF), claim)):
            return True
        if k >= n or bound == -INF:
            return False
        rest = outside(state.ranges[k], claim)[0]
        return is_empty(rest) or bound - floors[k] + floor(k, rest) > ceiling

    return judge


def read_model(n: int, terms: Any) -> tuple[list, list, list, Matrix]:
    units, alphas, touch = [ONE] * n, [ZERO] * n, [ZERO] * n
    matrix: Matrix = {}
    for term in items(terms):
        j = index(items(term, 5)[0], n)
        units[j], alphas[j], touch[j] = map(number, term[1:4])
        require(units[j] > 0 and j not in matrix, f"variable {j} has no unit, or two")
        matrix[j] = {j: ZERO}
        for pair in items(term[4]):
            require(index(items(pair, 2)[0], n) in matrix, "the matrix is no lower triangle")
            matrix[j][pair[0]] = matrix[pair[0]][j] = number(pair[1])
    return units, alphas, touch, matrix


def require_below_hessian(box: Sweep, weights: dict[int, Any], units: list, excess: dict) -> None:
    """Each Hessian on the box, plus the lower triangle `excess`, must be diagonally dominant."""
    free = {j for j in range(len(units)) if box[j][0] < box[j][1]}  # the others take no step
    terms: dict[tuple[int, int, int], Any] = {}
    for k, y in weights.items():
        for (i, j), entry in box.graph.derivatives(2, k).items():
            if i in free and j in free:
                terms[i, j, entry] = terms.get((i, j, entry), ZERO) + y
    for (i, j, entry), y in terms.items():
        if y:
            part = scale(y * units[i] * units[j], box.derivative(entry))
            excess[i, j] = add(excess.get((i, j), point(ZERO)), part)
    margins = [ZERO] * len(units)
    for (i, j), difference in excess.items():
        if i in free and j in free:
            for k in {i, j}:
                margins[k] += difference[0] if i == j else -absolute(difference)[1]
    for j, margin in enumerate(margins):
        require(margin >= 0, f"the matrix exceeds the Hessian at variable {j}")


def _least(slope: Any, alpha: Any, s: Interval) -> Any:
    """The least value of slope * s - alpha * s^2 over the nonnegative part of s."""
    lo, hi = meet(s, NONNEGATIVE)
    if lo > hi or not hi:
        return INF if lo > hi else ZERO
    if slope == -INF or (hi == INF and (alpha > 0 or (not alpha and slope < 0))):
        return -INF
    points = [min(max(slope / (2 * alpha), lo), hi)] if alpha < 0 else [lo, hi][: 1 + (hi < INF)]
    return min(t * (slope - alpha * t) for t in points)


def newton(state: State, centre: Any, multipliers: Any) -> Judge:
    """The mean-value form of a weighted sum of nodes, solved for one variable."""
    n = state.problem.dag.n
    x = [point(number(v)) for v in items(centre, n)]
    box = Sweep(state.graph, {j: hull(state.ranges[j], x[j]) for j in range(n)})
    at, total, combined = Sweep(state.graph, dict(enumerate(x))), point(ZERO), [point(ZERO)] * n
    for pair in items(multipliers):
        k, y = state.node(items(pair, 2)[0]), number(pair[1])
        for j, slope in slopes(box, k, range(n)).items():
            combined[j] = add(combined[j], scale(y, slope))
        total = add(total, scale(y, sub(state.ranges[k], at[k])))

    def judge(k: int, claim: Interval) -> bool:
        if k >= n:
            return False
        rest = total
        for j in range(n):
            if j != k:
                rest = sub(rest, mul(combined[j], sub(state.ranges[j], x[j])))
        step = factor(sub(state.ranges[k], x[k]), combined[k], rest)
        return is_empty(step) or is_within(add(x[k], step), claim)

    return judge


def monotone(state: State) -> Judge:
    """A variable may be moved, if that harms neither the objective nor any row."""
    problem, graph, start = state.problem, state.graph, state.sweep()

    def is_harmless(
        box: Sweep, k: int, j: int, direction: int, may_rise: bool, may_fall: bool
    ) -> bool:
        if j not in graph.below(k):
            return True
        if may_rise and may_fall:
            return bool(box.regularity(k))
        if box.regularity(k) < SMOOTH:
            return False
        entry = graph.derivatives(1, k).get(j, graph.calculus.zero)
        lo, hi = scale(direction, box.derivative(entry))
        return (may_rise or hi <= 0) and (may_fall or lo >= 0)

    def judge(j: int, claim: Interval) -> bool:
        if j >= problem.dag.n or is_empty(meet(state.region[j], claim)):
            return False
        box, (direction, end) = start, (1, claim[0]) if claim[1] == INF else (-1, claim[1])
        if j in problem.integers and end.denominator > 1:
            return False
        if is_empty(meet(state.ranges[j], claim)):
            # The move ends where the box is known to have no such point, so it has none at all.
            box = state.sweep()
            box.ranges[j] = hull(box[j], point(end))
        return is_harmless(box, problem.objective, j, direction, False, True) and all(
            is_harmless(box, k, j, direction, box[k][1] <= hi, box[k][0] >= lo)
            for k, (lo, hi) in problem.rows
        )

    return judge
