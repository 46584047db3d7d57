"""The cuts of the present LP, and those of other boxes that may serve again."""

import cython
from cython.cimports.galbb.interval.arithmetic import Index, Intervals
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.galbb.relaxation.cuts.cut import Cut, last_row_as_cut, violation
from cython.cimports.galbb.relaxation.lp.rows import Rows

# Ten times the LP's tolerance.
LEAST_VIOLATION = cython.declare(cython.double, 1e-7)
# An old cut was made for another point, and comes back only if it is this deep.
RECALL_VIOLATION = cython.declare(cython.double, 1e-3)
# A cut leaves the pool after this many boxes whose LP did not end on it.
MAX_AGE = cython.declare(Index, 20)


@cython.final
@cython.cclass
class Pool:
    """A separator closes a row, names the ranges that it used with `rely_on`, and calls `offer`."""

    def __init__(self, rows: Rows) -> None:
        self.rows, self.arena = rows, Arena()
        self.kept: list = []
        self.scope = self.arena.indices(rows.tape.size)

    def begin(self, ranges: Intervals) -> cython.int:
        """Turns to a box. Its cuts will follow the rows that it has now."""
        self.ranges, self.first_row, self.written = ranges, self.rows.count, []
        self.clock += 1
        return 0

    def write(self, cut: Cut) -> cython.int:
        self.written.append(cut)
        cut.last_written = self.clock
        self.work += 40 + 4 * cut.count
        return cut.write(self.rows)

    def recall(self) -> cython.int:
        """Writes the pool's cuts that hold on this box and cut off the LP's point."""
        kept, count = self.kept, 0
        cut: Cut
        for cut in kept:
            cut.is_pooled = cut.is_lasting or cut.last_binding + MAX_AGE >= self.clock
            if cut.is_pooled:
                kept[count] = cut
                count += 1
                if cut.last_written < self.clock and cut.holds_on(self.ranges):
                    self.work += 3 * cut.count
                    if cut.violation(self.point, self.unit) > RECALL_VIOLATION:
                        self.write(cut)
        self.work += 20 * len(kept)
        del kept[count:]
        return 0

    def rely_on(self, k: Index) -> cython.void:
        """The next cut holds only within node k's present range."""
        self.scope[self.scope_count] = k
        self.scope_count += 1

    def offer(self) -> cython.bint:
        """Keeps the last row as a cut if it cuts off the LP's point, and else takes it back."""
        rows = self.rows
        first, sides = rows.first[rows.count - 1], rows.sides[rows.count - 1]
        count, scope_count, self.scope_count = rows.filled - first, self.scope_count, 0
        columns, entries = rows.entry_column + first, rows.entry + first
        self.work += 150 + 15 * count
        if not violation(count, columns, entries, sides, self.point, self.unit) > LEAST_VIOLATION:
            rows.truncate(rows.count - 1)
            return False
        cut = last_row_as_cut(rows, scope_count, self.scope, self.ranges)
        cut.last_written = self.clock
        self.written.append(cut)
        return True

    def keep_for_good(self, cuts: list) -> cython.int:
        """These cuts of the pool, and no others, stay there however long they are idle."""
        cut: Cut
        for cut in self.kept:
            cut.is_lasting = False
        for cut in cuts:
            cut.is_lasting = True
        return 0

    def reward(self, row: Index) -> Cut:
        """The cut in a row on which the LP has ended."""
        cut: Cut = self.written[row - self.first_row]
        cut.last_binding = self.clock
        if not cut.is_pooled:
            cut.is_pooled = True
            self.kept.append(cut)
        return cut
