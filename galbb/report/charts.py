"""Inline SVG charts of a run: convergence and time per technique, and what all charts share."""

import math
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from typing import NamedTuple

from galbb.ampl.source import printable
from galbb.result import Progress, Tally

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#999999")
WIDTH = 460
MOST_BARS = 8
LEFT, RIGHT, TOP, BOTTOM = 72, 16, 10, 42
HUGE = 1e300  # views stay within this, so that their width is finite


def text(value: str) -> str:
    return escape(printable(value))


class Scale(NamedTuple):
    """Maps low..high to the pixels start..end."""

    low: float
    high: float
    start: float
    end: float

    def __call__(self, value: float) -> float:
        """Values beyond the view land on its edge."""
        share = (min(max(value, self.low), self.high) - self.low) / (self.high - self.low)
        return round(self.start + share * (self.end - self.start), 1)

    def ticks(self) -> Iterator[tuple[float, str]]:
        rough = (self.high - self.low) / 5
        power = 10.0 ** math.floor(math.log10(rough))
        step = next((k * power for k in (1, 2, 5) if k * power >= rough), 10 * power)
        for k in range(math.ceil(self.low / step), math.floor(self.high / step) + 1):
            yield self(k * step), f"{k * step:.7g}"


def view(low: float, high: float, margin: float = 0.0) -> tuple[float, float]:
    """A finite range about low..high that is wide enough to draw."""
    low, high = (min(max(end, -HUGE), HUGE) for end in (low, high))
    least = 1e-5 * max(abs(low), abs(high), 1e-9)
    pad = margin * (high - low) + (least if high - low < least else 0.0)
    return low - pad, high + pad


class Plot:
    """A framed plot with ticks on both axes."""

    def __init__(self, x: tuple[float, float], y: tuple[float, float], height: int) -> None:
        self.height = height
        self.x = Scale(*x, LEFT, WIDTH - RIGHT)
        self.y = Scale(*y, height - BOTTOM, TOP)

    def svg(self, title: str, x_label: str, y_label: str, marks: Iterable[str]) -> str:
        floor, middle = self.y.start, (self.y.start + TOP) / 2
        axes = [f'<path class="frame" d="M{LEFT} {TOP}H{self.x.end}V{floor}H{LEFT}z"/>']
        for at, label in self.x.ticks():
            axes.append(f'<path class="frame" d="M{at} {floor}v4"/>')
            axes.append(_label(at, floor + 17, label, "middle"))
        for at, label in self.y.ticks():
            axes.append(f'<path class="frame" d="M{LEFT} {at}h-4"/>')
            axes.append(_label(LEFT - 7, at + 4, label, "end"))
        axes.append(_label((LEFT + self.x.end) / 2, self.height - 6, x_label, "middle"))
        axes.append(f'<g transform="rotate(-90)">{_label(-middle, 11, y_label, "middle")}</g>')
        return _svg(title, self.height, [*marks, *axes])


def figure(title: str, svg: str, legend: Sequence[tuple[str, str]] = (), note: str = "") -> str:
    keys = "".join(
        f'<span><i style="background:{colour}"></i>{text(name)}</span> ' for name, colour in legend
    )
    return f"<figure><h2>{title}</h2>{svg}<figcaption>{keys}{note}</figcaption></figure>"


def convergence(history: Sequence[Progress]) -> str:
    """The best objective and the proven bound over time; nothing if neither was ever finite."""
    series = {
        name: [(t, v) for t, v in points if v is not None and math.isfinite(v)]
        for name, points in (
            ("best objective", [(p.seconds, p.objective) for p in history]),
            ("proven bound", [(p.seconds, p.bound) for p in history]),
        )
    }
    values = [v for points in series.values() for _, v in points]
    if not values:
        return ""
    # The first bounds can be off by many orders of magnitude, and would flatten all the rest.
    last = [points[-1][1] for points in series.values() if points]
    reach = 100 * max(max(last) - min(last), 0.1 * max(map(abs, last)), 0.1)
    shown = [v for v in values if abs(v - last[0]) <= reach]
    end = history[-1].seconds
    plot = Plot(view(0.0, 1.03 * end), view(min(shown), max(shown), 0.06), 250)
    marks = []
    legend: list[tuple[str, str]] = []
    for (name, points), colour in zip(series.items(), COLOURS, strict=False):
        if points:
            pixels = list(dict.fromkeys((plot.x(t), plot.y(v)) for t, v in points))
            steps = "".join(f"H{x}V{y}" for x, y in pixels[1:])
            start = f"M{pixels[0][0]} {pixels[0][1]}"
            marks.append(f'<path class="line" stroke="{colour}" d="{start}{steps}H{plot.x(end)}"/>')
            radius = 3 if legend else 5  # the two ends coincide when the gap closes
            marks.append(
                f'<circle cx="{plot.x(end)}" cy="{pixels[-1][1]}" r="{radius}" fill="{colour}"/>'
            )
            legend.append((name, colour))
    title = "Bound and best objective"
    note = "" if len(shown) == len(values) else "Far-off early values lie on the frame."
    return figure(title, plot.svg(title, "seconds", "objective", marks), legend, note)


def technique_times(tallies: Sequence[Tally]) -> str:
    timed = sorted((t for t in tallies if t.seconds > 0), key=lambda t: -t.seconds)
    if not timed:
        return ""
    if rest := timed[MOST_BARS:]:
        timed[MOST_BARS:] = [Tally("all others", 0, sum(t.seconds for t in rest), 0, 0)]
    pitch, left = 20, 150
    scale = Scale(0.0, max(t.seconds for t in timed), 0, WIDTH - left - 90)
    marks = []
    for k, tally in enumerate(timed):
        top, length = k * pitch + 3, max(scale(tally.seconds), 1.0)
        marks += [
            _label(left - 7, top + 11, tally.technique, "end"),
            f'<rect x="{left}" y="{top}" width="{length}" height="14" fill="{COLOURS[0]}"/>',
            _label(left + length + 5, top + 11, f"{1000 * tally.seconds:,.2f} ms", "start"),
        ]
    title = "Time per technique"
    return figure(title, _svg(title, pitch * len(timed) + 4, marks))


def _label(x: float, y: float, words: str, anchor: str) -> str:
    return f'<text x="{x:g}" y="{y:g}" text-anchor="{anchor}">{text(words)}</text>'


def _svg(title: str, height: int, marks: Iterable[str]) -> str:
    opening = f'<svg viewBox="0 0 {WIDTH} {height}" role="img" aria-label="{title}">'
    return opening + "".join(marks) + "</svg>"
