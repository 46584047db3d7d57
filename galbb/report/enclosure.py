"""A picture of where the optimal value lies. It is not to scale: a gap is often next to nothing."""

from galbb.report.charts import text
from galbb.report.document import number, rounded
from galbb.report.summary import Outcome, scope

WIDTH, LEFT, RIGHT = 700, 190, 510


def enclosure(outcome: Outcome) -> str:
    result = outcome.result
    if result.enclosure is None or result.bound is None:
        return ""
    attained = result.enclosure[0 if outcome.maximize else 1]
    if attained is not None:
        point = (
            rounded(attained, up=not outcome.maximize),
            "an exactly feasible point",
            "not optimal",
        )
    elif result.objective is not None:
        point = number(result.objective), "a point within tolerance", ""
    else:
        point = "?", "no point found", ""
    bound = outcome.bound_text(result.bound), "proven bound", "ruled out"
    ends = (point, bound) if outcome.maximize else (bound, point)
    # Without an exact point, the optimum may lie anywhere beyond the bound.
    start = 0 if attained is None and outcome.maximize else LEFT
    end = WIDTH if attained is None and not outcome.maximize else RIGHT
    marks = [
        f'<rect y="22" width="{WIDTH}" height="22"/>',
        f'<rect class="held" x="{start}" y="22" width="{end - start}" height="22"/>',
        _label((start + end) / 2, 37, "the optimum" if result.x else "the optimum, if any", "end"),
    ]
    for x, edge, (value, name, beyond) in zip((LEFT, RIGHT), (0, WIDTH), ends, strict=True):
        marks += [f'<path class="edge" d="M{x} 19v28"/>', _label(x, 13, value, "end")]
        marks += [_label(x, 61, name), _label((x + edge) / 2, 37, beyond)]
    title = f"Where the optimal value lies{scope(result)} (not to scale)"
    return (
        f'<figure class="enclosure"><h2>{title}</h2><svg viewBox="0 0 {WIDTH} 66" role="img" '
        f'aria-label="{title}">{"".join(marks)}</svg></figure>\n'
    )


def _label(x: float, y: float, words: str, style: str = "") -> str:
    return f'<text class="{style}" x="{x}" y="{y}" text-anchor="middle">{text(words)}</text>'
