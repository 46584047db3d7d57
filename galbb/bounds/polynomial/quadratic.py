"""A quadratic program on a box as matrices, and what any multipliers of its relaxation prove."""

from __future__ import annotations

from typing import NamedTuple

from galbb.bounds.polynomial.splitting import Program
from galbb.runtime.libraries import np

ROUNDOFF = 2.0**-52
# Each linear inequality adds a row and a column to the matrix of products.
MAX_INEQUALITIES = 30
# A linear row whose sides are this close, as a share of its size, is taken as an equality.
NARROW = 1e-6


class Minorant(NamedTuple):
    """At every feasible z = (1, t), the objective is at least

    z' matrix z + constant + sum of (slopes[j] t[j] + bends[j] t[j]^2 / 2).
    """

    matrix: np.ndarray
    constant: float
    slopes: np.ndarray
    bends: np.ndarray
    # What it was made of: the multipliers of the rows, of the products, and of the equalities.
    y: np.ndarray
    products: np.ndarray
    weights: np.ndarray
    error: float  # of rounding, in all entries of the matrix together
    pull: float  # the most that an error in the functions is multiplied by


class QuadraticProgram:
    """Function f is z' matrices[f] z. The first is the objective, and the others have `sides`."""

    def __init__(self, matrices: np.ndarray, sides: np.ndarray) -> None:
        self.order = order = matrices.shape[1]
        constants = matrices[:, 0, 0]
        sizes = np.abs(matrices).sum(axis=(1, 2))
        spreads = sizes - np.abs(constants)
        # Sides that the whole box meets are dropped.
        lower = np.where(sides[:, 0] > constants - spreads, sides[:, 0], -np.inf)
        upper = np.where(sides[:, 1] < constants + spreads, sides[:, 1], np.inf)
        is_curved = [matrix[1:, 1:].any() for matrix in matrices]
        factors: list[np.ndarray] = []
        equalities, misses, rows, units = [], [], [], []
        self.names: list[tuple[int, int]] = []  # of the factors that are rows: function and sign
        self.tied: list[tuple[int, float]] = []  # of the equalities: function and weight
        for f in np.flatnonzero(np.isfinite(lower) | np.isfinite(upper)).tolist():
            form, unit = 2 * matrices[f, 0], power_of_two(spreads[f] + 1e-100)
            if not is_curved[f] and sides[f, 1] - sides[f, 0] < NARROW * spreads[f]:
                form[0] = constants[f] - sides[f, 0]
                equalities.append(form / unit)
                self.tied.append((f, 1 / unit))
                misses.append((sides[f, 1] - sides[f, 0] + 4 * ROUNDOFF * spreads[f]) / unit)
            elif is_curved[f] or len(factors) >= MAX_INEQUALITIES:
                rows.append(f)
            else:
                for sign, side in ((1, lower[f]), (-1, upper[f])):
                    if np.isfinite(side):
                        form[0] = constants[f] - side + sign * 4 * ROUNDOFF * spreads[f]
                        factors.append(sign * form / unit)
                        self.names.append((f, sign))
                        units.append(unit)
        ends = np.hstack([np.ones((order - 1, 1)), np.eye(order - 1)]) / 2
        bounds = [np.eye(1, order), ends, ends * np.where(np.arange(order), -1, 1)]
        self.misses, self.units = np.array(misses), np.array(units)
        self.count, self.rows = len(matrices), rows
        self.program = Program(
            matrices[0],
            np.vstack([*bounds, *factors]),
            np.array(equalities).reshape(-1, order),
            matrices[rows],
            np.column_stack([lower, upper])[rows],
        )
        self.inverse = np.linalg.pinv(self.program.equalities, 1e-9)

    def minorant(self, products: np.ndarray, y: np.ndarray) -> Minorant:
        """Takes the multipliers of the products, and those of the rows."""
        objective, factors, equalities, rows, sides = self.program
        k = self.order - 1
        # The relaxation leaves out the functions' constants.
        level = products[0, 0] + objective[0, 0] + y @ rows[:, 0, 0]
        products = np.maximum(products + products.T, 0.0) / 2
        pressed = np.where(y > 0, sides[:, 1], sides[:, 0])
        y = np.where(np.isfinite(pressed), y, 0.0)
        pressed = y * np.where(y != 0, pressed, 0.0)
        products[0, 0] = level = level - pressed.sum()
        matrix = objective + np.tensordot(y, rows, 1) - factors.T @ products @ factors
        matrix[0, 0] -= pressed.sum()
        spans = np.abs(factors).sum(axis=1)
        size = np.abs(objective).sum() + np.abs(y) @ np.abs(rows).sum(axis=(1, 2))
        size += np.abs(pressed).sum() + spans @ np.abs(products) @ spans

        # These multiples of the equalities leave only the matrix's part on their null space.
        half = self.inverse.T @ matrix
        weights = half @ self.inverse @ equalities / 2 - half
        push = equalities.T @ weights
        matrix += push + push.T
        pulls = 2 * np.abs(weights).sum(axis=1)
        size += pulls @ np.abs(equalities).sum(axis=1)

        # The products that involve one variable alone are kept, since they can narrow it.
        up, down = np.arange(1, k + 1), np.arange(k + 1, 2 * k + 1)
        rise, fall = products[0, up], products[0, down]
        rise2, fall2, both = products[up, up] / 4, products[down, down] / 4, products[up, down] / 2
        constant = level + (rise + fall + rise2 + fall2 + both).sum()
        error = (2 * len(factors) + len(rows) + len(equalities) + 20) * ROUNDOFF * size
        return Minorant(
            np.tril(matrix) + np.tril(matrix, -1).T,
            constant - 2 * (error + pulls @ self.misses) - 1e-200,
            rise - fall + 2 * (rise2 - fall2),
            2 * (rise2 + fall2 - both),
            y,
            products,
            weights,
            2 * error,
            1 + np.abs(y).sum() + pulls @ [weight for _, weight in self.tied],
        )

    def hints(self, minorant: Minorant, nodes: list[int]) -> tuple[list, list, list]:
        """For a certificate: the multipliers, the factors and their products, but for those in one
        variable alone. `nodes` are by function."""
        _, factors, equalities, _, _ = self.program
        k, count, tied = self.order - 1, len(factors), len(equalities)
        sources = [(0, 0.0)] * (2 * k + 1)
        sources += [
            (f, sign / unit) for (f, sign), unit in zip(self.names, self.units, strict=True)
        ]
        sources += self.tied + [(0, 0.0)] * tied
        forms = np.vstack([factors, equalities, minorant.weights]).tolist()
        weights = np.triu(2 * minorant.products - np.diag(minorant.products.diagonal()))
        up = np.arange(1, k + 1)
        weights[0, : 2 * k + 1] = weights[up, up] = weights[up, up + k] = weights[
            up + k, up + k
        ] = 0
        products = [(a, b, weights[a, b]) for a, b in np.argwhere(weights).tolist()]
        return (
            [(nodes[f], y) for f, y in zip(self.rows, minorant.y.tolist(), strict=True) if y],
            [
                (form[0], [(p, c) for p, c in enumerate(form[1:]) if c], nodes[f], weight)
                for form, (f, weight) in zip(forms, sources, strict=True)
            ],
            products + [(count + e, count + tied + e, -2) for e in range(tied)],
        )


def power_of_two(size: float) -> float:
    return float(np.exp2(np.round(np.log2(size))))
