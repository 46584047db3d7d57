"""Shares the search for points between the local methods, by how each has done."""

BARRIER, LPS, PENALTIES = METHODS = range(3)
# Small models are over before the barrier has spent this much, and need no second method.
HEAD_START = 1e7
# In a bilinear model of this many variables, the LPs go first.
NETWORK_SIZE = 50
# With fewer variables, factorizations are so cheap that a first-order method has no advantage.
PACKING_SIZE = 50
# No method counts for less than this share of all merit.
LEAST_SHARE = 0.1
# How much of a method's record still counts after each solve that improves on the best point.
MEMORY = 0.7


class Methods:
    def __init__(self) -> None:
        self.work = [0.0] * len(METHODS)
        self.last_work = [0.0] * len(METHODS)
        self.merits = [1.0] * len(METHODS)
        self.head_start, self.usable = HEAD_START, METHODS

    def expect(self, n: int, is_bilinear: bool) -> None:
        self.usable = METHODS if n >= PACKING_SIZE else METHODS[:PENALTIES]
        if is_bilinear and n >= NETWORK_SIZE and self.head_start > 0:
            self.head_start, self.merits = -100 * HEAD_START, [1.0, 4.0, 1.0]

    def next(self) -> int:
        floor = LEAST_SHARE * sum(self.merits)
        spent = [self.work[BARRIER] - self.head_start, *self.work[LPS:]]
        return min(self.usable, key=lambda method: spent[method] / max(self.merits[method], floor))

    def record(self, method: int, work: float, is_as_good: bool, is_better: bool) -> None:
        self.work[method] += work
        self.last_work[method] = work
        if is_better:
            self.merits = [MEMORY * merit for merit in self.merits]
        self.merits[method] += 1.0 if is_better else 0.2 * is_as_good
