"""The boxes that hold the bound of an open proof down."""

from collections import Counter

from galbb.interval import CONTINUOUS
from galbb.result import Frontier
from galbb.search.box import Box
from galbb.solver.session import Session

# A range that reaches this far is as good as unbounded.
VAST = 1e15
# So many of the boxes with the least bounds are looked at.
LEADING_BOXES = 100
# For their ranges, only as many as have this many together: the run is past its limit by then.
MOST_RANGES = 200_000
# A pole within this relative distance of a box is taken for what keeps it open.
NEAR = 1e-9


def leading_boxes(session: Session) -> list[Box]:
    tree = session.tree
    boxes = tree.unsplittable + tree.open.first(LEADING_BOXES) if tree else []
    return [box for box in boxes if box.lower < session.incumbent.cutoff]


def unbounded_variables(session: Session) -> list[str]:
    tree, presolved = session.tree, session.presolved
    if not tree:
        return []
    unbounded = {
        j
        for box in leading_boxes(session)[: 1 + MOST_RANGES // (presolved.problem.n + 1)]
        for j, (lo, hi) in enumerate(box.bounds())
        if max(-lo, hi) >= VAST
    }
    unbounded.intersection_update(presolved.variables)  # not the lifted forms
    nonlinear = unbounded.intersection(tree.domain.system.nonlinear_variables())
    return [presolved.problem.variable_name(j) for j in sorted(nonlinear or unbounded)]


def frontier(session: Session) -> Frontier:
    presolved, boxes = session.presolved, leading_boxes(session)
    original, variables = presolved.original, presolved.variables
    places = {k: j for j, k in enumerate(variables) if k < presolved.problem.n}
    counts = Counter(places[box.split] for box in boxes if box.split in places)
    order = [j for j, _ in counts.most_common()]
    found = Frontier(
        [*map(original.variable_name, order)], not original.integers.isdisjoint(order[:1])
    )
    stuck = [box for box in boxes if box.split < 0 < box.depth]
    if not (stuck and session.tree):
        return found
    box = min(stuck, key=lambda box: box.lower).bounds()
    system = session.tree.domain.system
    around = [(lo - NEAR * (1 + abs(lo)), hi + NEAR * (1 + abs(hi))) for lo, hi in box]
    decorations = system.tape.ranges(around)[1]
    names = ["the objective", *map(original.row_name, range(original.m))]
    positions = [system.objective, *system.row_positions()]
    singular = [n for n, k in zip(names, positions, strict=False) if decorations[k] < CONTINUOUS]
    x = presolved.scaling.to_model([sum(box[k]) / 2 if k in places else 0.0 for k in variables])
    kept = [places[k] for k in system.nonlinear_variables() if k in places]
    place = [(original.variable_name(j), x[j]) for j in kept]
    return found._replace(stuck_at=place, singular=singular)
