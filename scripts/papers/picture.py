"""The packings of circles in an ellipse, as in Figure 1 of the 2012 paper."""

from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.patches import Circle, Ellipse

from galbb.model.problem import Problem
from galbb.runtime.output import atomic_write

AXES = [(4, 2), (3, 2), (2, 2)]
COUNTS = [2, 3, 4, 5]
# The model, its point, whether that point is feasible, and the status.
Packing = tuple[Problem, list[float] | None, bool, str]


def centres(problem: Problem, x: list[float], a: float, b: float) -> list[tuple[float, float]]:
    value = {problem.variable_name(j): v for j, v in enumerate(x)}
    circles = [[value[f"{name}[{i + 1}]"] for name in "uvs"] for i in range(len(x) // 3)]
    return [((1 + (s - 1) * b**2 / a**2) * u, s * v) for u, v, s in circles]


def draw(packings: dict[str, Packing], path: Path) -> None:
    figure = Figure(figsize=(7.5, 7.6), layout="constrained")
    grid = figure.subplots(len(COUNTS), len(AXES), width_ratios=[a + 1 for a, _ in AXES])
    for count, row in zip(COUNTS, grid, strict=True):
        for (a, b), panel in zip(AXES, row, strict=True):
            problem, x, is_feasible, status = packings[f"pack_{a}x{b}_{count}"]
            panel.add_patch(Ellipse((0, 0), 2 * a, 2 * b, fill=False))
            colour = "#2a6fbb" if is_feasible else "#d1722b"
            for centre in centres(problem, x or [], a, b):
                panel.add_patch(Circle(centre, 1, facecolor=colour, edgecolor="black", alpha=0.5))
            panel.set(xlim=(-a - 1, a + 1), ylim=(-b - 1, b + 1), aspect="equal")
            panel.set_title(f"({a}, {b}), N = {count}: {status}", fontsize=9)
            panel.set_axis_off()
    with atomic_write(path, binary=True) as file:
        figure.savefig(file, format="png", dpi=90, metadata={"Software": None})
