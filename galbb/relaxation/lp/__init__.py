"""An LP's rows, the solvers that suggest multipliers, and the safe bounds from those."""
