"""Sparse Gaussian elimination in intervals."""

from heapq import heapify, heappop, heappush

from galbb.checker.arithmetic import ONE, ZERO, Interval, div, has_zero, mul, point, shorten, sub
from galbb.checker.budget import budget

Equation = dict[int, Interval]  # coefficients by unknown; the right side comes as unknown n
NOTHING = point(ZERO)


def solve(equations: list[Equation]) -> list[Interval] | None:
    """Encloses the solution for each choice of reals, with the diagonal's entries as the pivots.

    None if one of those may be 0. The equations are used up.
    """
    n = len(equations)
    for p, row in enumerate(equations):
        waiting = [q for q in row if q < p]
        heapify(waiting)
        while waiting:
            weight = shorten(row.pop(q := heappop(waiting)))
            budget.spend(len(equations[q]))
            for r, c in equations[q].items():
                if r < p and r not in row:
                    heappush(waiting, r)
                row[r] = sub(row.get(r, NOTHING), mul(weight, c))
        if has_zero(pivot := row.pop(p, NOTHING)):
            return None
        inverse = div(point(ONE), pivot)
        row |= {q: shorten(mul(inverse, c)) for q, c in row.items()}
    solution = [NOTHING] * n
    for p in reversed(range(n)):
        total = equations[p].pop(n, NOTHING)
        for q, c in equations[p].items():
            total = sub(total, mul(c, solution[q]))
        solution[p] = shorten(total)
    return solution
