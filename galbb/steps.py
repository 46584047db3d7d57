"""What each step of the default method is valid for, and the one filter on that.

A step that is not declared here cannot run, so none is unsound by omission.
"""

from enum import Flag, auto
from typing import NamedTuple


class Valid(Flag):
    """What a step can do, or what a run needs of every step."""

    PLAIN = 0  # it keeps at least one optimal point of a continuous model
    PROOF = auto()  # a certificate has a rule for it
    ALL_OPTIMA = auto()  # it keeps every optimal point
    INTEGERS = auto()  # it stays true if some variables must be whole

    def allows(self, step: str) -> bool:
        """Whether a run with these needs may take the step."""
        return self in STEPS[step]


class Fault(NamedTuple):
    """What the audit has seen, and the steps that were dropped for it."""

    what: str  # empty if the steps were sound, but did not suit the model
    steps: tuple[str, ...]


class StartOver(Exception):
    """The search has to begin again without some steps."""

    def __init__(self, fault: Fault) -> None:
        self.fault = fault


class Needs(NamedTuple):
    """The steps that a run may take."""

    valid: Valid = Valid.PLAIN
    dropped: frozenset[str] = frozenset()

    def allows(self, step: str) -> bool:
        return self.valid.allows(step) and step not in self.dropped


PROOF, ALL_OPTIMA, INTEGERS = Valid.PROOF, Valid.ALL_OPTIMA, Valid.INTEGERS
# True of every feasible point, with a rule in the certificate or without one.
CHECKED, UNCHECKED = PROOF | ALL_OPTIMA | INTEGERS, ALL_OPTIMA | INTEGERS

STEPS = {
    # Presolve.
    "units": CHECKED,
    "levels": INTEGERS,
    "symmetry": PROOF | INTEGERS,
    "substitution": CHECKED,
    "periods": INTEGERS,
    "squares of a convex form": CHECKED,
    "lifted forms": CHECKED,
    "independent blocks": PROOF | INTEGERS,
    "decomposition": Valid.PLAIN,
    # Implied rows.
    "sign rows": UNCHECKED,
    "parallel sums": CHECKED,
    "logarithm rows": CHECKED,
    "RLT rows": CHECKED,
    "cleared rows": CHECKED,
    "reciprocal rows": CHECKED,
    "inverse rows": UNCHECKED,
    "minorant": CHECKED,
    "Horner rows": CHECKED,
    "parabola rows": CHECKED,
    "sums of squares": CHECKED,
    "phasor rows": CHECKED,
    "clique rows": CHECKED,
    "entropy rows": CHECKED,
    "quotient rows": CHECKED,
    "mean rows": UNCHECKED,
    "pole rows": CHECKED,
    "divided differences": UNCHECKED,
    "complemented rows": CHECKED,
    # Techniques.
    "local search": PROOF | INTEGERS,  # each point lowers the cutoff past its equals
    "monotonicity": PROOF | INTEGERS,
    "interval Newton": CHECKED,
    "alphaBB on S": CHECKED,
    "Taylor models": UNCHECKED,
    "variable projection": UNCHECKED,
    "vertex hull": CHECKED,
    "semidefinite bound": CHECKED,
    "far ends": CHECKED,
    "shaving": CHECKED,
    "lifted LP": CHECKED,
    "exact LP": INTEGERS,  # it also lowers the cutoff
    "box-reduction LPs": CHECKED,
    "apex of 0/0": CHECKED,
    "lone point": CHECKED,
    "probing": CHECKED,
    "strong branching": CHECKED,
    "neighbourhood search": PROOF | INTEGERS,
    # Parts of those.
    "bound from before the search": UNCHECKED,
    "merged derivatives": UNCHECKED,
    "backward through jumps": UNCHECKED,
    "growth of exponentials": UNCHECKED,
    "slopes at kinks": UNCHECKED,
    "monotonicity of the objective's variable": INTEGERS,
    "penalties": CHECKED,
    "power means": UNCHECKED,
    "tangent cuts": CHECKED,
    "cone cuts": CHECKED,
    "cones of rows, norms and circles": UNCHECKED,
    "a second look at the root": UNCHECKED,
    "eigenvector cuts": CHECKED,
    "perspective cuts": CHECKED,
    "implied-bound cuts": CHECKED,
    "MIR cuts": CHECKED,
    "Gomory cuts": CHECKED,
    "odd-cycle cuts": CHECKED,
    "sparse alphaBB": UNCHECKED,
    "alphaBB plane": UNCHECKED,
    "rows of irregular operators": UNCHECKED,
    "bounds that lean on each other": UNCHECKED,
}

# Where a fault names no step, the first of these that is still in use goes. What is left in the end
# is propagation, and the search for points.
_SEARCH = {"units", "local search", "neighbourhood search", "lone point"}
_BOUNDS = {"lifted LP", "box-reduction LPs", "strong branching", "shaving", "interval Newton"}
SUSPECTS = (
    tuple(step for step in STEPS if step not in _SEARCH | _BOUNDS),
    tuple(step for step in STEPS if step in _BOUNDS),
)
