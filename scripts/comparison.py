"""The benchmark's report: a CSV, a Markdown summary and a performance profile."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from galbb.cli.batch.reference import OK, WRONG
from galbb.cli.batch.sheet import csv_line
from galbb.cli.batch.summary import SHIFT_SECONDS, is_proven, mean_seconds
from galbb.cli.batch.task import Row
from galbb.runtime.output import atomic_write
from scripts.sets import LIBRARIES, WIDER, Model

TITLES = {
    "small": "papers, small",
    "packing": "papers, circle packing",
    "library1": "library 1",
    "library2": "library 2",
    "library3": "library 3",
    **{name: name for name in WIDER},
}
NAMES = {"galbb": "galbb", "scip": "SCIP"}
MEASURES = ("status", "objective", "bound", "seconds", "nodes", "peak_mb", "verdict")
HEADER = (
    "| set | models | proven | mean (s) | ratio of means | wrong claims | peak memory (MB) |\n"
    "|---|--:|--:|--:|--:|--:|--:|"
)


@dataclass
class Comparison:
    models: Sequence[Model]
    rows: dict[str, dict[str, Row]]  # solver -> model's label -> row
    time_limit: float

    def rows_of(self, solver: str, models: Sequence[Model]) -> list[Row] | None:
        """None unless the solver has run them all: figures over different models would mislead."""
        rows = self.rows[solver]
        return [rows[m.label] for m in models] if all(m.label in rows for m in models) else None

    def save(self, folder: Path) -> None:
        with atomic_write(folder / "results.csv") as file:
            file.writelines(map(csv_line, self.records()))
        with atomic_write(folder / "summary.md") as file:
            file.write(self.markdown())
        self.draw_profile(folder / "profile.png")

    def records(self) -> Iterator[list[object]]:
        yield ["set", "name", "held_out", *(f"{s}_{c}" for s in self.rows for c in MEASURES)]
        for model in self.models:
            rows = [rows.get(model.label) for rows in self.rows.values()]
            cells = [getattr(row, measure, None) for row in rows for measure in MEASURES]
            yield [model.set, model.name, int(model.held_out), *cells]

    def markdown(self) -> str:
        lines = [f"Each pair is galbb / SCIP, at {self.time_limit:g} s a model.", ""]
        lines += self._table(self.models)
        if held_out := [model for model in self.models if model.held_out]:
            lines += ["", "The held-out models alone:", "", *self._table(held_out)]
        remarks = [
            f"- {NAMES[solver]}, {row.name} ({row.verdict or row.status}): {row.note}"
            for solver, rows in self.rows.items()
            for model in self.models
            if (row := rows.get(model.label)) and row.verdict != OK
        ]
        return "\n".join(lines + ([""] + remarks if remarks else [])) + "\n"

    def _table(self, models: Sequence[Model]) -> Iterator[str]:
        groups = {title: [m for m in models if m.set == name] for name, title in TITLES.items()}
        if len({m.set for m in models} & set(LIBRARIES)) > 1:
            groups["all libraries"] = [m for m in models if m.set in LIBRARIES]
        yield HEADER
        yield from (self._line(title, group) for title, group in groups.items() if group)

    def _line(self, title: str, models: Sequence[Model]) -> str:
        pair = [self.rows_of(solver, models) for solver in NAMES]
        means = [mean_seconds(rows, self.time_limit) if rows else None for rows in pair]
        proven, mean, wrong, memory = (
            " / ".join(cells)
            for cells in zip(*map(self._figures, pair), strict=True)  # galbb's, then SCIP's
        )
        ratio = f"{means[0] / means[1]:.2f}" if means[0] is not None and means[1] else "-"
        return f"| {title} | {len(models)} | {proven} | {mean} | {ratio} | {wrong} | {memory} |"

    def _figures(self, rows: list[Row] | None) -> list[str]:
        if not rows:
            return ["-"] * 4
        return [
            str(sum(is_proven(row, self.time_limit) for row in rows)),
            f"{mean_seconds(rows, self.time_limit):.3f}",
            str(sum(row.verdict == WRONG for row in rows)),
            f"{max(row.peak_mb or 0 for row in rows):.0f}",
        ]

    def ratios(self) -> dict[str, list[float]]:
        """Per solver and proven model, its shifted time over the best solver's; sorted."""
        times = {
            solver: {
                row.name: (row.seconds or 0.0) + SHIFT_SECONDS
                for row in rows
                if is_proven(row, self.time_limit)
            }
            for solver in self.rows
            if (rows := self.rows_of(solver, self.models))
        }
        return {
            solver: sorted(
                t / min(o.get(name, t) for o in times.values()) for name, t in own.items()
            )
            for solver, own in times.items()
        }

    def draw_profile(self, path: Path) -> None:
        """The profile of Dolan and Moré."""
        from matplotlib.figure import Figure

        figure = Figure(figsize=(7, 4.2), layout="constrained")
        axes = figure.subplots()
        widest = max(2.0, (self.time_limit + SHIFT_SECONDS) / SHIFT_SECONDS)
        for (solver, ratios), dashes in zip(self.ratios().items(), ("-", "--"), strict=False):
            shares = [100 * k / len(self.models) for k in range(len(ratios) + 1)]
            label = f"{NAMES[solver]}: {len(ratios)} proven"
            axes.step(
                [1, *ratios, widest], [*shares, shares[-1]], dashes, where="post", label=label
            )
        axes.set_xscale("log", base=2)
        axes.xaxis.set_major_formatter("{x:g}")
        axes.set(
            xlim=(1, widest),
            ylim=(0, 102),
            xlabel=f"within this factor of the faster solver (seconds + {SHIFT_SECONDS})",
            ylabel="models proven (%)",
            title=f"Performance profile: {len(self.models)} models, {self.time_limit:g} s each",
        )
        axes.grid(alpha=0.3)
        axes.legend(loc="lower right")
        with atomic_write(path, binary=True) as file:
            figure.savefig(file, format="png", dpi=130)
