"""Special ordered sets, from the variables' suffixes `sosno` and `ref`.

AMPL's own suffixes `sos` and `sosref` only point out what its binaries and rows enforce already.
"""

import math
from itertools import pairwise

from galbb.errors import ModelError
from galbb.model.problem import Sos

NUMBER, WEIGHT = SUFFIXES = ("sosno", "ref")


def sos_sets(suffixes: dict[str, dict[int, float]], file: str) -> tuple[Sos, ...]:
    """A positive number names a set of type 1, and a negative one a set of type 2."""
    members: dict[int, list[tuple[float, int]]] = {}
    for j, number in suffixes[NUMBER].items():
        if not number.is_integer():
            raise ModelError(f"{file}: the suffix `{NUMBER}` of v{j} is {number}, not an integer")
        weight = suffixes[WEIGHT].get(j, 0.0)
        if number and not math.isfinite(weight):
            raise ModelError(f"{file}: the suffix `{WEIGHT}` of v{j} is {weight}")
        if number:
            members.setdefault(int(number), []).append((weight, j))
    sets = []
    for number, weighted in members.items():
        weighted.sort()
        ties = [(i, j) for (a, i), (b, j) in pairwise(weighted) if a == b]
        if ties and number < 0 and len(weighted) > 2:
            raise ModelError(
                f"{file}: the suffix `{WEIGHT}` gives v{ties[0][0]} and v{ties[0][1]} the same "
                f"weight, so the SOS2 set with `{NUMBER}` {number} has no order"
            )
        width = 1 if number > 0 else 2
        sets.append(Sos(f"_sos{width}[{abs(number)}]", width, tuple([j for _, j in weighted])))
    return tuple(sets)
