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
