"""What each step of the default method is valid for, and the one filter on that.

A step that is not declared here cannot run, so none is unsound by omission.
"""

from enum import Flag, auto


class Valid(Flag):
    """What a step can do, or what a run needs of every step."""

    PLAIN = 0  # it keeps at least one optimal point of a continuous model
    PROOF = auto()  # a certificate has a rule for it
    ALL_OPTIMA = auto()  # it keeps every optimal point
    INTEGERS = auto()  # it stays true if some variables must be whole

    def allows(self, step: str) -> bool:
        """Whether a run with these needs may take the step."""
        return self in STEPS[step]


PROOF, ALL_OPTIMA, INTEGERS = Valid.PROOF, Valid.ALL_OPTIMA, Valid.INTEGERS
# True of every feasible point, with a rule in the certificate or without one.
CHECKED, UNCHECKED = PROOF | ALL_OPTIMA | INTEGERS, ALL_OPTIMA | INTEGERS

STEPS = {
    # Presolve.
    "units": CHECKED,
    "symmetry": PROOF | INTEGERS,
    "substitution": CHECKED,
    "periods": INTEGERS,
    "squares of a convex form": UNCHECKED,
    "lifted forms": UNCHECKED,
    "independent blocks": INTEGERS,
    "decomposition": Valid.PLAIN,
    # Implied rows.
    "sign rows": UNCHECKED,
    "parallel sums": UNCHECKED,
    "logarithm rows": CHECKED,
    "RLT rows": CHECKED,
    "cleared rows": UNCHECKED,
    "reciprocal rows": UNCHECKED,
    "inverse rows": UNCHECKED,
    "minorant": CHECKED,
    "Horner rows": CHECKED,
    "parabola rows": CHECKED,
    "sums of squares": CHECKED,
    "phasor rows": UNCHECKED,
    "clique rows": UNCHECKED,
    "entropy rows": UNCHECKED,
    "quotient rows": UNCHECKED,
    "mean rows": UNCHECKED,
    "pole rows": UNCHECKED,
    "divided differences": UNCHECKED,
    "complemented rows": UNCHECKED,
    # Techniques.
    "local search": CHECKED,
    "monotonicity": PROOF | INTEGERS,
    "interval Newton": UNCHECKED,
    "alphaBB on S": CHECKED,
    "Taylor models": UNCHECKED,
    "variable projection": UNCHECKED,
    "vertex hull": UNCHECKED,
    "semidefinite bound": UNCHECKED,
    "far ends": UNCHECKED,
    "shaving": CHECKED,
    "lifted LP": CHECKED,
    "box-reduction LPs": CHECKED,
    "apex of 0/0": CHECKED,
    "lone point": UNCHECKED,
    "probing": UNCHECKED,
    "strong branching": UNCHECKED,
    "neighbourhood search": UNCHECKED,
    # Parts of those.
    "ranges from before the search": UNCHECKED,
    "merged derivatives": UNCHECKED,
    "backward through jumps": UNCHECKED,
    "monotonicity at kinks": INTEGERS,
    "monotonicity of the objective's variable": INTEGERS,
    "penalties": UNCHECKED,
    "power means": UNCHECKED,
    "cone cuts": UNCHECKED,
    "eigenvector cuts": UNCHECKED,
    "perspective cuts": UNCHECKED,
    "implied-bound cuts": UNCHECKED,
    "MIR cuts": UNCHECKED,
    "Gomory cuts": UNCHECKED,
    "odd-cycle cuts": UNCHECKED,
    "sparse alphaBB": UNCHECKED,
    "alphaBB plane": UNCHECKED,
    "rows of irregular operators": UNCHECKED,
    "bounds that lean on each other": UNCHECKED,
}
