"""What a certificate shows by a point: a tolerance that it meets, or an exact point beside it."""

from typing import Any

from galbb.checker.algebra import Form, accumulate, constant
from galbb.checker.arithmetic import (
    HUGE,
    ZERO,
    Interval,
    Q,
    add,
    is_bounded,
    is_within,
    point,
    round_down,
    sub,
)
from galbb.checker.elimination import solve
from galbb.checker.equivalence import intervals
from galbb.checker.graph import Graph, Sweep
from galbb.checker.parsing import Refused, index, items, number, rational, require
from galbb.checker.rewriting import Rewriter
from galbb.checker.slopes import slopes
from galbb.model.problem import Problem

# A box that fails is replaced by a far smaller one round a better point, so many times.
REFINEMENTS, NARROW = 2, Q(1, 2**80)

Pivot = tuple[int, int, Any]  # a row, a variable, and the value that the row is to have


def check_witness(model: Problem, graph: Graph, x: Any, feas_tol: Any) -> tuple[Interval, bool]:
    """Returns the objective's range at the witness, and whether that is exactly feasible."""
    at = within_bounds(model, graph, [point(number(v)) for v in items(x, model.n)], "the witness")
    slack, is_exact = number(feas_tol), True
    for i, (lo, hi) in enumerate(intervals(model.row_lower, model.row_upper)):
        value = at[model.rows[i]]
        if not is_within(value, (lo - slack, hi + slack)):
            raise Refused(f"the witness violates row {model.row_name(i)}")
        is_exact &= is_within(value, (lo, hi))
    return at[model.objective], is_exact


def within_bounds(model: Problem, graph: Graph, box: list[Interval], name: str) -> Sweep:
    """Each point of the box must meet the bounds, be whole where asked, and be in the domain."""
    for j, (x, bounds) in enumerate(zip(box, intervals(model.lower, model.upper), strict=True)):
        if not (x[0] <= x[1] and is_bounded(x) and is_within(x, bounds)):
            raise Refused(f"{name} breaks a bound of {model.variable_name(j)}")
        if j in model.integers and not (x[0] == x[1] and x[0].denominator == 1):
            raise Refused(f"{name} has no whole value for {model.variable_name(j)}")
    sweep = Sweep(graph, dict(enumerate(box)))
    for i, k in enumerate(model.rows):
        if not sweep.regularity(k):
            raise Refused(f"row {model.row_name(i)} may be undefined at {name}")
    require(sweep.regularity(model.objective), f"the objective may be undefined at {name}")
    return sweep


def check_existence(model: Problem, graph: Graph, proof: Any) -> Sweep:
    """Returns the enclosures over a box that holds an exactly feasible point."""
    require(type(proof) is dict, "the exact point is malformed")
    sides, pivots = intervals(model.row_lower, model.row_upper), list[Pivot]()
    box = [
        (number(items(v, 2)[0]), number(v[1])) if type(v) is list else point(rational(v))
        for v in items(proof.get("box"), model.n)
    ]
    for hint in items(proof.get("pivots")):
        i, j = index(items(hint, 3)[0], model.m), index(hint[1], model.n)
        pivots.append((i, j, value := rational(hint[2])))
        require(is_within(point(value), sides[i]), f"row {i} may not have that value")
    require(len({j for _, j, _ in pivots}) == len(pivots), "a variable is a pivot twice")
    require(all(lo <= hi for lo, hi in box), "the exact point's box is empty")
    sweep = within_bounds(model, graph, with_root(model, graph, box, pivots), "the exact point")
    met = {i for i, _, _ in pivots}
    doubtful = [
        i for i, k in enumerate(model.rows) if not (i in met or is_within(sweep[k], sides[i]))
    ]
    for i, value in zip(doubtful, implied_values(model, sweep, pivots, doubtful), strict=True):
        is_met = value is not None and is_within(point(value), sides[i])
        require(is_met, f"the exact point is not shown to meet row {model.row_name(i)}")
    return sweep


def with_root(model: Problem, graph: Graph, box: list[Interval], pivots: list[Pivot]) -> list:
    """A box in which the pivots' rows have their values, by the interval Newton method.

    If Newton's step from a point of the box, with all slopes over the box, stays within it, then
    the box holds a root (Brouwer).
    """
    place = {j: p for p, (_, j, _) in enumerate(pivots)}

    def newton(centre: list[Interval], around: list[Interval]) -> list[Interval] | None:
        at, over = Sweep(graph, dict(enumerate(centre))), Sweep(graph, dict(enumerate(around)))
        equations = []
        for i, _, side in pivots:
            row = {place[j]: c for j, c in slopes(over, model.rows[i], place).items()}
            equations.append(row | {len(pivots): sub(point(side), at[model.rows[i]])})
        steps = solve(equations)
        return steps and [
            add(x, steps[place[j]]) if j in place else x for j, x in enumerate(centre)
        ]

    centre = [point((lo + hi) / 2) for lo, hi in box]
    box = [x if j in place else centre[j] for j, x in enumerate(box)]
    for _ in range(REFINEMENTS + 1 if pivots else 0):
        image = newton(centre, box)
        if image and all(map(is_within, image, box)):
            return image
        better = newton(centre, centre)
        if not (better and all(-HUGE < lo and hi < HUGE for lo, hi in better)):
            break
        radii = {j: 4 * (hi - lo) + abs(lo) * NARROW for j in place for lo, hi in [better[j]]}
        least = max(radii.values()) * NARROW
        for j, radius in radii.items():
            middle, radius = round_down(better[j][0]), radius + least
            centre[j], box[j] = point(middle), (middle - radius, middle + radius)
    require(not pivots, "Newton's method does not show that the rows meet in the box")
    return box


def implied_values(model: Problem, box: Sweep, pivots: list[Pivot], rows: list[int]) -> list[Any]:
    """The value of each row that is a combination of the pivots' rows, plus a constant."""
    if not rows:
        return []
    rewriter, basis = Rewriter([box[j] for j in range(model.n)]), dict[Any, Form]()
    forms = rewriter.forms(model.dag, [model.rows[i] for i in (*rows, *[p[0] for p in pivots])])

    def reduced(form: Form, side: Any = ZERO) -> Form:
        form = accumulate(constant(-side), rewriter.expanded(form) or form)
        while form and (leading := max(form)) in basis:
            accumulate(form, basis[leading], -form[leading] / basis[leading][leading])
        return form

    zeros = zip(forms[len(rows) :], [side for _, _, side in pivots], strict=True)
    for form, side in sorted(zeros, key=lambda pair: len(pair[0])):
        if (form := reduced(form, side)) and max(form):
            basis[max(form)] = form
    rests = map(reduced, forms[: len(rows)])
    return [rest.get((), ZERO) if rest.keys() <= {()} else None for rest in rests]
