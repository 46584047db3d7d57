"""The relaxations of earlier boxes, from which that of a box within one of them starts."""

from __future__ import annotations

from collections import deque
from typing import NamedTuple

from galbb.bounds.polynomial.quadratic import QuadraticProgram
from galbb.bounds.polynomial.splitting import Splitting
from galbb.runtime.libraries import np

MAX_BYTES = 3e7


class Solved(NamedTuple):
    centre: np.ndarray
    radius: np.ndarray
    names: list[tuple[int, int]]  # of the linear rows' factors
    units: np.ndarray
    products: np.ndarray
    y: np.ndarray  # by function
    moments: np.ndarray


class Memory:
    def __init__(self, n: int) -> None:
        self.solved: deque[Solved] = deque(maxlen=int(MAX_BYTES / (40 * (n + 15) ** 2)))

    def keep(
        self, centre: np.ndarray, radius: np.ndarray, program: QuadraticProgram, solver: Splitting
    ) -> None:
        products, y = solver.multipliers()
        by_function = np.zeros(program.count)
        by_function[program.rows] = y
        moments = solver.moments()
        if np.isfinite(products.sum() + moments.sum()):
            names, units = program.names, program.units
            self.solved.appendleft(
                Solved(centre, radius, names, units, products, by_function, moments)
            )

    def start(
        self, centre: np.ndarray, radius: np.ndarray, program: QuadraticProgram, solver: Splitting
    ) -> None:
        for old in self.solved:
            if (np.abs(centre - old.centre) + radius <= old.radius * (1 + 1e-6)).all():
                break
        else:
            return
        was_free = old.radius > 0
        shift = (centre - old.centre)[was_free] / old.radius[was_free]
        scale = radius[was_free] / old.radius[was_free]
        k, kept = len(scale), np.flatnonzero(scale)
        if len(kept) != program.order - 1:
            return
        # Each old factor is a multiple of a new one, plus a constant.
        change = np.zeros((len(old.products), len(program.program.factors)))
        change[0, 0] = 1.0
        for side, sign in enumerate((1, -1)):
            change[1 + side * k : 1 + (side + 1) * k, 0] = (1 + sign * shift - scale) / 2
            change[1 + side * k + kept, 1 + side * len(kept) + np.arange(len(kept))] = scale[kept]
        for at, name in enumerate(program.names):
            if name in old.names:
                place = old.names.index(name)
                change[1 + 2 * k + place, 1 + 2 * len(kept) + at] = (
                    program.units[at] / old.units[place]
                )
        # The old relaxation's spread is kept about its point, as far as that lies in the box.
        t = old.moments[0, 1:]
        spread = (old.moments[1:, 1:] - np.outer(t, t))[np.ix_(kept, kept)]
        z = np.append(1.0, ((t - shift)[kept] / scale[kept]).clip(-1, 1))
        room = np.sqrt(
            np.minimum((1 - z[1:] ** 2) / (np.abs(np.diag(spread)) + 1e-12), scale[kept] ** -2.0)
        )
        moments = np.outer(z, z)
        moments[1:, 1:] += spread * np.outer(room, room)
        solver.start(moments, change.T @ old.products @ change, old.y[program.rows])
