"""What the soak has to have seen: each step at work, and each cap from both sides."""

from collections.abc import Iterator, Sequence

from scripts.medium import caps
from scripts.medium.cases import RARE, Case
from scripts.medium.check import Outcome, check

# A step with no tally is left out of so many models at most, to see whether that changes anything.
TRIALS = 150
# The tally of this step counts what it has found as calls.
COUNTED_BY_CALLS = "independent blocks"


def tallied_steps(outcomes: Sequence[Outcome]) -> dict[str, Case | None]:
    """By step with a line in `--stats`: a case in which it found a row, narrowed, cut or pruned."""
    found: dict[str, Case | None] = {}
    for outcome in outcomes:
        for name, calls, _, reductions, prunes in outcome.tallies:
            has_fired = reductions or prunes or (calls and name == COUNTED_BY_CALLS)
            found[name] = found.get(name) or (outcome.case if has_fired else None)
    return found


def first_changed(step: str, outcomes: Sequence[Outcome]) -> Case | None:
    """A case that takes another course without the step. Runs repeat, so the step has acted.

    The quickest of each family come first, and then the cases that are aimed at rare steps.
    """
    usable = [o for o in outcomes if step in o.asked and o.course and not o.failure]
    usable.sort(key=lambda outcome: outcome.seconds)
    families = [outcome.case.family for outcome in usable]
    turns = {o.case: families[:at].count(families[at]) for at, o in enumerate(usable)}
    usable.sort(key=lambda o: min(turns[o.case], 0.5) if str(o.case) in RARE else turns[o.case])
    for outcome in usable[:TRIALS]:
        is_changed = check(outcome.case, [step]).course not in (None, outcome.course)
        if is_changed and check(outcome.case).course == outcome.course:
            return outcome.case
    return None


def lowering_cases(outcomes: Sequence[Outcome]) -> Iterator[Case]:
    """For each high cap that no model has passed: the quickest that met it, with it lowered."""
    plain = sorted([o for o in outcomes if not o.case.low], key=lambda outcome: outcome.seconds)
    for cap in caps.watched_caps():
        if cap.value > caps.LARGEST and not any((cap.label, True) in o.sides for o in outcomes):
            met = [outcome.case for outcome in plain if (cap.label, False) in outcome.sides]
            yield from [case._replace(low=cap.label) for case in met[:3]]


def one_sided_caps(outcomes: Sequence[Outcome]) -> Iterator[str]:
    """Those beyond the largest models may have been lowered to get above them."""
    seen = {side for outcome in outcomes for side in outcome.sides}
    plain = {side for outcome in outcomes if not outcome.case.low for side in outcome.sides}
    for cap in [cap for cap in caps.size_caps() if cap.label not in caps.BY_FAMILY]:
        if cap.is_compiled:
            yield f"{cap.label} is compiled, and has no entry in scripts/medium/caps.py"
        elif (cap.label, True) not in (seen if cap.value > caps.LARGEST else plain):
            yield f"no model is above {cap.label}"
        elif (cap.label, False) not in plain:
            yield f"no model is within {cap.label}"
