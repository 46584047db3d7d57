"""What all families of cuts have in common."""

import cython
from cython.cimports.galbb.cuts.pool import Pool
from cython.cimports.galbb.interval.memory import Arena


@cython.cclass
class Separator:
    def __init__(self, name: str, pool: Pool) -> None:
        self.name, self.pool, self.rows, self.arena = name, pool, pool.rows, Arena()

    def separate(self) -> cython.void:
        """Offers the pool rows that may cut off the LP's point, and adds its cost to their work."""
        raise NotImplementedError
