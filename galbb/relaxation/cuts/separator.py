"""What all families of cuts have in common."""

from typing import Self

import cython
from cython.cimports.galbb.interval.arithmetic import INF
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.galbb.relaxation.cuts.pool import Pool


@cython.cclass
class Separator:
    def __init__(self, name: str, pool: Pool) -> None:
        self.name, self.pool, self.rows, self.arena = name, pool, pool.rows, Arena()
        self.share = INF

    def with_share(self, share: float) -> Self:
        self.share = share
        return self

    def separate(self) -> cython.void:
        """Offers the pool rows that may cut off the LP's point, and adds its cost to their work."""
        raise NotImplementedError
