"""Proves that small steps on some multipliers cancel the reduced costs of free columns exactly."""

from __future__ import annotations

from galbb.runtime.libraries import np

ROUNDOFF = 2.0**-52
PIVOT = 1e-9


def cancelling_steps(
    lower: np.ndarray, upper: np.ndarray, preference: np.ndarray, residual: np.ndarray
) -> list[tuple[int, int, float]]:
    """(row, column, radius) for each column; empty if the rows do not span the columns.

    For every A within [lower, upper] and r with |r| <= residual, some step d has A' d = r, is
    within its radius on these rows, and is zero on the others. Rows of high preference are used.
    """
    with np.errstate(all="ignore"):
        middle = lower / 2 + upper / 2
        # Powers of two scale exactly.
        scales = np.exp2(-np.round(np.log2(np.abs(middle * preference[:, None]).max(axis=0))))
        if not np.all((1e-100 < scales) & (scales < 1e100)):
            return []
        rows = _pivot_rows(middle * scales * preference[:, None])
        if not rows:
            return []
        matrix, spread = (middle[rows] * scales).T, ((upper - lower)[rows] * scales).T
        try:
            inverse = np.linalg.inv(matrix)
        except np.linalg.LinAlgError:
            return []
        # With d = inverse t, the system is (I - E) t = r. So |t| <= 2 |r| if |E| <= 1 / 2. The
        # tests below leave a factor of 2 for their own rounding.
        n = len(rows)
        rounding = (spread + (n + 4) * ROUNDOFF * np.abs(matrix)) @ np.abs(inverse)
        error = np.abs(np.eye(n) - matrix @ inverse) + rounding
        radii = 4 * (residual * scales).max() * np.abs(inverse).sum(axis=1) + 1e-200
        if not (error.sum(axis=1).max() <= 0.25 and np.isfinite(radii).all()):
            return []
    return list(zip(rows, range(n), radii.tolist(), strict=True))


def _pivot_rows(matrix: np.ndarray) -> list[int]:
    """Gaussian elimination with partial pivoting, in place."""
    rows = []
    for j in range(matrix.shape[1]):
        i = int(np.abs(matrix[:, j]).argmax())
        if not abs(matrix[i, j]) > PIVOT:
            return []
        matrix[:, j:] -= np.outer(matrix[:, j] / matrix[i, j], matrix[i, j:])
        rows.append(i)
    return rows
