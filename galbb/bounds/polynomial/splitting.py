"""The doubly nonnegative relaxation of a quadratic program, after Burer (2010). It only suggests.

With z = (1, t), the matrix Y stands for z z'. It is semidefinite, and the product of any two linear
factors that are nonnegative on the box is nonnegative: all of McCormick's rows, and those of the
reformulation-linearization technique. Douglas and Rachford's splitting handles the two by turns.
"""

from __future__ import annotations

from typing import NamedTuple

from galbb.runtime.libraries import np

# For an objective of norm 1. These two did best on dense programs of 20 to 40 variables.
PENALTY, RELAXATION = 0.02, 1.7


class Program(NamedTuple):
    """Minimize z' objective z, with factors z >= 0, equalities z = 0 and z' rows z within sides.

    The first factor is 1.
    """

    objective: np.ndarray
    factors: np.ndarray
    equalities: np.ndarray
    rows: np.ndarray
    sides: np.ndarray


class Splitting:
    def __init__(self, program: Program) -> None:
        order = len(program.objective)
        # The one entry that is fixed needs weight, or the whole matrix swings about its scale.
        self.weights = np.ones(len(program.factors))
        self.weights[0] = 0.6 * np.sqrt(order) + 0.5
        self.factors = factors = program.factors * self.weights[:, None]
        _, sizes, directions = np.linalg.svd(program.equalities)
        null = directions[np.count_nonzero(sizes > 1e-9) :].T if len(sizes) else np.eye(order)
        # Z = F Y F' holds the products. It is basis R basis', for a semidefinite R.
        self.basis, triangle = np.linalg.qr(factors @ null)
        self.back = null @ np.linalg.inv(triangle)
        inverse = self.back @ self.basis.T
        varying = np.ones((order, order))
        varying[0, 0] = 0.0
        cost = inverse.T @ (program.objective * varying) @ inverse
        self.unit = PENALTY * float(np.linalg.norm(cost)) + 1e-300
        self.cost = cost / self.unit
        rows = (inverse.T @ (program.rows * varying) @ inverse).reshape(
            len(program.rows), cost.size
        )
        self.norms = np.linalg.norm(rows, axis=1) + 1e-300
        self.rows = rows / self.norms[:, None]
        self.lower, self.upper = (program.sides.T - program.rows[:, 0, 0]) / self.norms
        self.stride = 1 / np.linalg.eigvalsh(self.rows @ self.rows.T).max(initial=1.0)
        self.state, self.y = np.outer(factors[:, 0], factors[:, 0]), np.zeros(len(rows))
        self.excess, self.reduced = np.zeros_like(cost), np.eye(null.shape[1])
        self.work = 3e5 + 4.0 * cost.size * order * (1 + len(rows) / 10)

    def start(self, moments: np.ndarray, products: np.ndarray, y: np.ndarray) -> None:
        """From a guess of Y and of the `multipliers`."""
        self.y = y * self.norms / self.unit
        lifted = self.factors @ moments @ self.factors.T
        dual = products / np.outer(self.unit * self.weights, self.weights) - self.cost
        dual -= (self.y @ self.rows).reshape(dual.shape)
        dual[0, 0] -= (dual * lifted).sum() / lifted[0, 0]
        self.state = lifted + dual

    def iterate(self, count: int) -> None:
        basis, rows, stride, state, y = self.basis, self.rows, self.stride, self.state, self.y
        for _ in range(count):
            values, vectors = np.linalg.eigh(basis.T @ state @ basis)
            first = values.searchsorted(0.0)
            root = vectors[:, first:] * np.sqrt(values[first:])
            lifted = basis @ root
            lifted = lifted @ lifted.T
            trial = 2 * lifted - state - self.cost
            if len(y):
                # One step on the rows' multipliers stands for the projection on them.
                activity = rows @ np.maximum(trial.ravel() - y @ rows, 0.0) + y / stride
                y = stride * (activity - activity.clip(self.lower, self.upper))
                trial -= (y @ rows).reshape(trial.shape)
            products = np.maximum(trial, 0.0)
            products[0, 0] = self.weights[0] ** 2
            state += RELAXATION * (products - lifted)
        self.y, self.excess, self.reduced = y, products - trial, root @ root.T
        order = len(self.reduced)
        self.work += count * (2.5e4 + 90.0 * order**2 + (5.0 + len(y)) * state.size)

    def multipliers(self) -> tuple[np.ndarray, np.ndarray]:
        """Those of the products, and those of the rows."""
        products = self.excess * np.outer(self.unit * self.weights, self.weights)
        return products, self.y * self.unit / self.norms

    def moments(self) -> np.ndarray:
        """About the best Y."""
        moments = self.back @ self.reduced @ self.back.T
        return moments / moments[0, 0]
