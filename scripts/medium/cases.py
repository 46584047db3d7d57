"""Which models the soak solves."""

import random
from collections.abc import Iterator
from typing import NamedTuple

from galbb.model.problem import Problem
from scripts.medium import caps
from scripts.medium.draft import Draft
from scripts.medium.families import FAMILIES

# A round has so many small models of each family, and as many again with lowered caps.
SMALL = 3
# These reach a step, or a side of a cap, that few draws do.
RARE = """
    dense_polynomials:8:1 dependent_rows:30:0 entropies:25:0 far_polynomials:9:0
    far_polynomials:9:1 free_polynomials:9:0 free_polytopes:8:0 linked_blocks:11:0
    linked_blocks:20:0 long_fits:9:0 long_fits:9:1 long_fits:201:1 market_splits:9:0
    market_splits:30:0 free_levels:8:0 free_levels:20:0 signs_from_rows:8:0
""".split()


class Case(NamedTuple):
    family: str
    size: int
    seed: int
    low: str = ""  # the label of a cap that is lowered, or `caps.SOME`

    def __str__(self) -> str:
        return f"{self.family}:{self.size}:{self.seed}" + (self.low and f":{self.low}")

    @classmethod
    def named(cls, text: str) -> "Case":
        family, size, seed, *low = text.split(":")
        return cls(family, int(size), int(seed), *low[:1])

    def model(self) -> tuple[Problem, list[float]]:
        """With its planted point."""
        draft = Draft(str(self._replace(low="")))
        return draft.problem(FAMILIES[self.family].write(draft, self.size)), draft.planted


def drawn_cases(turn: int) -> Iterator[Case]:
    """Of each family: small models, the largest, and pairs that have the value of a cap between."""
    edges = sorted({int(cap.value) for cap in caps.size_caps()})
    for name, family in FAMILIES.items():
        rng, sizes = random.Random(f"{name}:{turn}"), family.sizes
        inner = [edge for edge in edges if edge in sizes[:-1]]
        for seed in range(family.draws * turn, family.draws * (turn + 1)):
            edge = rng.choice(inner)
            yield from [Case(name, size, seed) for size in (edge, edge + 1, sizes[-1])]
        count = 2 * SMALL * family.draws
        for seed in range(count * turn, count * (turn + 1)):
            yield Case(name, rng.choice(sizes[:16]), seed, caps.SOME * (seed % 2))


def aimed_cases() -> Iterator[Case]:
    yield from map(Case.named, RARE)
    for cap in caps.size_caps():
        if cap.label in caps.BY_FAMILY:
            family, *sizes = caps.BY_FAMILY[cap.label]
            sizes = sizes or [int(cap.value), int(cap.value) + 1]
            yield from [Case(family, size, 0) for size in sizes]
            if not cap.is_compiled:
                yield Case(family, sizes[-1], 0, cap.label)
