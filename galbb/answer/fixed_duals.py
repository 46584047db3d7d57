"""The duals of a model with its integers fixed, by an LP over the rows that are active."""

import math

from galbb.feasibility.incumbent import Incumbent
from galbb.relaxation.lp.suggestion import solve_lp

# A row or a bound is active within this share of the move that a step can make in it.
ACTIVE = 1e-7
# The point is no KKT point if a step of each variable's size gains this share of the objective.
DESCENT = 1e-3
LP_STEPS = 20_000


def fixed_duals(incumbent: Incumbent) -> list[float] | None:
    """d(optimal objective) / d(row bound). None if the point is not stationary."""
    witness, presolved, check = incumbent.witness, incumbent.presolved, incumbent.check
    if witness is None:
        return None
    problem, x = check.problem, witness.x
    sizes = {
        j: max(abs(x[j]), check.units[j]) for j in range(problem.n) if j not in problem.integers
    }
    duals = [0.0] * problem.m
    if not (sizes and duals):
        return duals
    gradient = check.examiner.tape.gradient(x, [(problem.objective, presolved.sign)])
    cost = [gradient[j] * sizes[j] if j in sizes else 0.0 for j in range(problem.n)]
    unit = max(*map(abs, cost), presolved.objective_size)
    bounds = [(0.0, 0.0)] * problem.n
    for j, size in sizes.items():
        lo, hi = _cone(x[j], problem.lower[j], problem.upper[j], size)
        bounds[j] = max(lo, -1.0), min(hi, 1.0)
    rows, scales = {}, {}
    for i, (value, _, slopes) in enumerate(check.active.linearized(x)):
        form = {j: c * sizes[j] for j, c in slopes.items() if j in sizes}
        scale = scales[i] = max(map(abs, form.values()), default=0.0)
        lo, hi = _cone(value, problem.row_lower[i], problem.row_upper[i], scale)
        if scale and 0 in (lo, hi):
            rows[i] = {j: c / scale for j, c in form.items()}, lo, hi
    cost = [c / unit for c in cost]
    solution = solve_lp(cost, bounds, rows.values(), LP_STEPS)
    if not solution or sum(map(float.__mul__, cost, solution.point)) < -DESCENT:
        return None
    for i, y in zip(rows, solution.duals, strict=True):
        duals[i] = presolved.sign * y * unit / scales[i] + 0.0
    return duals if all(map(math.isfinite, duals)) else None


def _cone(value: float, lower: float, upper: float, size: float) -> tuple[float, float]:
    """The sides of a step."""
    reach = ACTIVE * size + 8 * math.ulp(value)
    return 0.0 if value - lower <= reach else -math.inf, 0.0 if upper - value <= reach else math.inf
