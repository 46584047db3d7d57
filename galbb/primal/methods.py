"""Shares the search for points between the two local methods, by how each has done."""

BARRIER, LPS = 0, 1
# Small models are over before the barrier has spent this much, and need no second method.
HEAD_START = 1e7
# In a bilinear model of this many variables, the LPs go first.
NETWORK_SIZE = 100
# Neither method gets less than this share of the work.
LEAST_SHARE = 0.1
# How much of a method's record still counts after each solve that improves on the best point.
MEMORY = 0.7


class Methods:
    def __init__(self) -> None:
        self.work = [0.0, 0.0]
        self.last_work = [0.0, 0.0]
        self.merits = [1.0, 1.0]
        self.head_start = HEAD_START

    def expect_network(self, n: int) -> None:
        if n >= NETWORK_SIZE and self.head_start > 0:
            self.head_start, self.merits = -100 * HEAD_START, [1.0, 4.0]

    def next(self) -> int:
        share = min(max(self.merits[LPS] / sum(self.merits), LEAST_SHARE), 1 - LEAST_SHARE)
        barrier = self.work[BARRIER] - self.head_start
        return LPS if self.work[LPS] * (1 - share) < barrier * share else BARRIER

    def record(self, method: int, work: float, is_as_good: bool, is_better: bool) -> None:
        self.work[method] += work
        self.last_work[method] = work
        if is_better:
            self.merits = [MEMORY * merit for merit in self.merits]
        self.merits[method] += 1.0 if is_better else 0.2 * is_as_good
