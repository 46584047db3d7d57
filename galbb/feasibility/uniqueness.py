"""Proves that a box holds at most one point that meets a problem's equalities.

Two such points would differ by a vector that some matrix of the interval Jacobian maps to 0. There
is none if |I - C J| maps a positive vector below itself, for any matrix C.
"""

import numpy as np

from galbb.feasibility.witness import Box
from galbb.model.problem import Problem
from galbb.tape.tape import Tape

CONTINUOUS = 2
ROUNDOFF = 2.0**-52
MAX_ENTRIES = 1e6  # of the dense Jacobian


class Uniqueness:
    def __init__(self, problem: Problem) -> None:
        sides = zip(problem.rows, problem.row_lower, problem.row_upper, strict=True)
        self.rows = [k for k, lo, hi in sides if lo == hi]
        self.tape = Tape(problem.dag, self.rows)

    def holds(self, box: Box) -> bool:
        free = [j for j, (lo, hi) in enumerate(box) if lo < hi]
        if not 0 < len(free) <= len(self.rows) <= MAX_ENTRIES / len(box):
            return not free
        decorations = self.tape.ranges(box)[1]
        rows = [k for k in self.rows if decorations[self.tape.position[k]] >= CONTINUOUS]
        slopes = np.array([self.tape.slopes(box, [(k, 1.0)]) for k in rows]).reshape(
            -1, len(box), 2
        )
        slopes = slopes[:, free][(np.abs(slopes[:, free]) < 1e100).all(axis=(1, 2))]
        if len(slopes) < len(free):
            return False
        middle, widths = slopes.mean(axis=2), np.array([box[j][1] - box[j][0] for j in free])
        sizes = np.abs(slopes).max(axis=2)
        weights = 1 / (sizes @ widths + 1e-100)
        inverse = widths[:, None] * np.linalg.pinv(weights[:, None] * middle * widths) * weights
        radii = np.abs(slopes - middle[:, :, None]).max(axis=2) + ROUNDOFF * (len(rows) + 4) * sizes
        miss = np.abs(np.eye(len(free)) - inverse @ middle) + np.abs(inverse) @ radii
        for _ in range(3):  # towards the vector that is mapped least far
            if (miss @ widths + 1e-200 < 0.99 * widths).all():
                return True
            widths = miss @ widths + 1e-3 * widths
        return False
