"""The closed boxes of a two-variable model, drawn over the contours of its objective."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import cycle, pairwise

from galbb.model.evaluate import evaluate
from galbb.model.problem import Problem
from galbb.report.charts import COLOURS, Plot, figure, view
from galbb.result import Result

LEVELS = 12
MOST_SAMPLES = 56  # per axis
# Evaluation is interpreted: a large DAG gets a coarser grid, and a huge one no contours.
NODE_BUDGET = 200_000
MOST_ROWS = 12

Grid = Sequence[Sequence[float]]
Point = tuple[float, float]


def box_map(problem: Problem, result: Result) -> str:
    if problem.n != 2:
        return ""
    plot = Plot(_window(problem, result, 0), _window(problem, result, 1), 400)
    outlines: dict[str, dict[str, None]] = defaultdict(dict)
    for box in result.trace.boxes:
        (left, bottom), (right, top) = ((plot.x(x), plot.y(y)) for x, y in (box.lower, box.upper))
        outlines[box.technique][f"M{left} {bottom}H{right}V{top}H{left}z"] = None
    legend = list(zip(outlines, cycle(COLOURS), strict=False))
    marks = [
        f'<path class="boxes" fill="{colour}" stroke="{colour}" d="{"".join(outlines[name])}"/>'
        for name, colour in legend
    ]
    marks += _contours(problem, plot)
    note = "Thin lines are contours of the objective"
    note += ", thick ones the edges of rows." if problem.m else "."
    for x, y in _points(result):
        marks.append(f'<circle class="best" cx="{plot.x(x)}" cy="{plot.y(y)}" r="5"/>')
    if result.x is not None:
        note += (
            " The dots are the solutions." if result.solutions else " The dot is the best point."
        )
    closed = sum(tally.prunes for tally in result.trace.tallies)
    if len(result.trace.boxes) < closed:
        note += f" Of {closed:,} closed boxes, {len(result.trace.boxes):,} are drawn."
    elif result.status in ("optimal", "infeasible"):
        note += " Blank parts were cut away as boxes shrank."
    title = "Boxes, by what closed them"
    svg = plot.svg(title, problem.variable_name(0), problem.variable_name(1), marks)
    return figure(title, svg, legend, note)


def _points(result: Result) -> list[list[float]]:
    return [each.x for each in result.solutions or ()] or ([result.x] if result.x else [])


def _window(problem: Problem, result: Result, j: int) -> tuple[float, float]:
    """The bounds of variable j; where it has none, the surroundings of the points."""
    low, high = problem.lower[j], problem.upper[j]
    values = [x[j] for x in _points(result)] or [min(max(0.0, low), high)]
    values = [v for v in values if math.isfinite(v)] or [0.0]
    reach = 2 * max(1.0, *map(abs, values))
    low = low if math.isfinite(low) else min(values) - reach
    high = high if math.isfinite(high) else max(values) + reach
    return view(min(low, high), max(low, high))


def _contours(problem: Problem, plot: Plot) -> Iterator[str]:
    count = min(MOST_SAMPLES, math.isqrt(NODE_BUDGET // len(problem.dag)))
    if count < 8:
        return
    xs, ys = (
        [axis.low + (axis.high - axis.low) * k / (count - 1) for k in range(count)]
        for axis in (plot.x, plot.y)
    )
    samples = [[evaluate(problem.dag, (x, y)) for x in xs] for y in ys]

    def path(node: int, levels: Sequence[float], style: str) -> str:
        grid = [[values[node] for values in line] for line in samples]
        strokes = (
            f"M{plot.x(a[0])} {plot.y(a[1])}L{plot.x(b[0])} {plot.y(b[1])}"
            for level in levels
            for a, b in level_set(xs, ys, grid, level)
        )
        return f'<path class="{style}" d="{"".join(strokes)}"/>'

    heights = (values[problem.objective] for line in samples for values in line)
    finite = sorted(filter(math.isfinite, heights), reverse=problem.maximize)
    if finite:
        # Quantiles, closer together near the best values, show the basins at any scale.
        shares = ((k / (LEVELS + 1)) ** 1.7 for k in range(1, LEVELS + 1))
        levels = sorted({finite[int(share * len(finite))] for share in shares})
        yield path(problem.objective, levels, "contour")
    for i, row in enumerate(problem.rows[:MOST_ROWS]):
        sides = filter(math.isfinite, {problem.row_lower[i], problem.row_upper[i]})
        yield path(row, sorted(sides), "edge")


def level_set(
    xs: Sequence[float], ys: Sequence[float], grid: Grid, level: float
) -> Iterator[tuple[Point, Point]]:
    """Marching squares: the segments on which grid[y][x] meets `level`."""
    for (y0, below), (y1, above) in pairwise(zip(ys, grid, strict=True)):
        for k, (x0, x1) in enumerate(pairwise(xs)):
            heights = (below[k], below[k + 1], above[k + 1], above[k])
            if not min(heights) <= level < max(heights) or not math.isfinite(sum(heights)):
                continue
            corners = list(zip((x0, x1, x1, x0), (y0, y0, y1, y1), heights, strict=True))
            crossings = []
            for (xa, ya, a), (xb, yb, b) in pairwise([*corners, corners[0]]):
                if (a > level) != (b > level):
                    t = (level / 2 - a / 2) / (b / 2 - a / 2 or 1.0)  # halves cannot overflow
                    crossings.append((xa + t * (xb - xa), ya + t * (yb - ya)))
            yield from zip(crossings[::2], crossings[1::2], strict=True)
