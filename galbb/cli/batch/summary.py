"""What a batch amounts to: models proven, the mean time, and whatever went wrong."""

from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import geometric_mean

from galbb.cli.batch.reference import BETTER, WRONG
from galbb.cli.batch.task import FAILURES, PROOFS, VERIFIED, Row
from galbb.report.document import Facts, Headline, Paragraph, Part, counted, listed

SHIFT_SECONDS = 0.1


def is_proven(row: Row, time_limit: float | None) -> bool:
    in_time = time_limit is None or (row.seconds or 0.0) <= time_limit
    return row.status in PROOFS and row.verdict != WRONG and in_time


def mean_seconds(rows: Sequence[Row], time_limit: float | None) -> float:
    """The shifted geometric mean, with an unproven model counted at the limit."""
    times = (
        (row.seconds or 0.0) if time_limit is None or is_proven(row, time_limit) else time_limit
        for row in rows
    )
    return max(0.0, geometric_mean(t + SHIFT_SECONDS for t in times) - SHIFT_SECONDS)


def went_well(rows: Sequence[Row]) -> bool:
    return not any(row.verdict == WRONG or row.status in FAILURES or row.is_refused for row in rows)


def summary(rows: Sequence[Row], time_limit: float | None, checked: bool) -> Iterator[Part]:
    """Wrong claims come last, where the eye lands."""
    proven = sum(is_proven(row, time_limit) for row in rows)
    within = "" if time_limit is None else f" within {time_limit:g} s each"
    tone = "good" if proven == len(rows) else "neutral"
    yield Headline(f"{proven:,} of {counted(len(rows), 'model')} proven{within}", tone)
    if not rows:
        return

    statuses = Counter(row.status for row in rows).most_common()
    largest = max(rows, key=lambda row: row.peak_mb or 0.0)
    wrong = [row for row in rows if row.verdict == WRONG]
    facts = [
        ("statuses", ", ".join(f"{count:,} {status}" for status, count in statuses)),
        ("mean time", f"{mean_seconds(rows, time_limit):.3f} s (shifted geometric)"),
        ("peak memory", f"{largest.peak_mb or 0:.0f} MB ({largest.name})"),
    ]
    if checked:
        compared = sum(row.verdict is not None for row in rows)
        facts.append(("wrong claims", f"{len(wrong):,} of {compared:,} checked"))
        if missing := [r.name for r in rows if r.verdict is None and r.status not in FAILURES]:
            facts.append(("no reference", listed(missing)))
    refused = [row for row in rows if row.is_refused]
    if written := sum(row.certificate is not None for row in rows):
        verified = sum(row.certificate == VERIFIED for row in rows)
        facts.append(("certificates", f"{written:,} written, {verified:,} verified"))
    yield Facts(facts)

    if refused:
        yield Headline(f"{counted(len(refused), 'certificate')} refused", "warning")
        yield from (Paragraph(f"{row.name}: {row.certificate}") for row in refused)

    better = [row for row in rows if row.verdict == BETTER]
    failed = [row for row in rows if row.status in FAILURES]
    for title, group in [
        (f"{counted(len(better), 'point')} better than the reference", better),
        (f"{counted(len(failed), 'model')} failed", failed),
        (f"*** {counted(len(wrong), 'wrong claim').upper()} ***", wrong),
    ]:
        if group:
            yield Headline(title, "warning")
            yield from (Paragraph(f"{row.name}: {row.note}") for row in group)
