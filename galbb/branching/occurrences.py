"""How each variable occurs in a function: the counts behind the weights of IIR."""

from collections import Counter
from functools import cached_property

from galbb.model.dag import DIV, MUL, POWER, Dag, Op

TRIGONOMETRIC = (Op.SIN, Op.COS, Op.TAN)


class Occurrences:
    def __init__(self, dag: Dag, root: int) -> None:
        self.dag, self.root = dag, root

    def of(self, j: int) -> tuple[int, int, int, int]:
        """Its uses; those within a product; whether one is within a trigonometric function; and
        whether one is within an even power or an absolute value."""
        uses, products, waves, folds = self._counts
        return uses[j], products[j], min(waves[j], 1), min(folds[j], 1)

    @cached_property
    def _counts(self) -> list[Counter[int]]:
        dag = self.dag
        counts: list[Counter[int]] = [Counter([self.root]), Counter(), Counter(), Counter()]
        for k in reversed(dag.reachable([self.root])):
            op = dag.op[k]
            is_folded = op is Op.ABS or (op is POWER and dag.data[k] % 2 == 0)
            kinds = (True, op in (MUL, DIV), op in TRIGONOMETRIC, is_folded)
            for count, is_kind in zip(counts, kinds, strict=True):
                if is_kind or count[k]:
                    count.update(dag.args[k])
        return counts
