"""SOS sets and complementarity rows, as binaries that select a case and rows that hold in it.

A row is a product, such as (1 - z) x = 0, so no bound of x is needed or made up. A set's binaries
fall along its order, and branching on one of them is the dichotomy of Beale and Tomlin.
"""

import math
from dataclasses import replace
from itertools import pairwise

from galbb.model.dag import Dag
from galbb.model.problem import Complement, Problem, Sos


class Selectors:
    """`problem` is the model with more variables and rows, each named after what it serves."""

    def __init__(self, model: Problem) -> None:
        self.model = model
        self.sets = [each for each in model.sos_sets if len(each.members) > each.width]
        count = sum([len(each.members) - each.width for each in self.sets])
        count += sum([math.isfinite(end) for each in model.complements for end in each[2:]])
        self.names = [model.variable_name(j) for j in range(model.n)]
        # By new row: the row that it holds to a side, unless this binary is 1.
        self.holds: dict[int, tuple[int, int]] = {}
        self.problem = problem = widened(model, count)
        for each in self.sets:
            self._add_set(each)
        for complement in model.complements:
            self._add_complement(complement)
        problem.variable_names = self.names

    def _binary(self, name: str) -> int:
        self.names.append(name)
        return len(self.names) - 1

    def _add_row(self, name: str, node: int, lower: float, upper: float) -> None:
        problem = self.problem
        problem.rows.append(node)
        problem.row_lower.append(lower)
        problem.row_upper.append(upper)
        problem.row_names = problem.row_names or []
        problem.row_names.append(name)

    def _add_set(self, sos: Sos) -> None:
        """Step k is 1 if the first member that may be nonzero is at place k or later."""
        dag, last = self.problem.dag, len(sos.members) - sos.width
        steps = {k: self._binary(sos.name) for k in range(1, last + 1)}
        for pair in pairwise(steps.values()):
            self._add_row(sos.name, dag.sum(pair, [1.0, -1.0]), 0.0, math.inf)
        for place, j in enumerate(sos.members):
            # The member is 0 if the window ends before it, or starts after it.
            reached, passed = steps.get(place - sos.width + 1), steps.get(place + 1)
            terms = {k: c for k, c in ((reached, -1.0), (passed, 1.0)) if k is not None}
            is_off = dag.sum(list(terms), list(terms.values()), float(reached is not None))
            self._add_row(sos.name, dag.mul(is_off, j), 0.0, 0.0)

    def _add_complement(self, complement: Complement) -> None:
        i, j, lower, upper = complement
        dag, name = self.problem.dag, self.model.row_name(i)
        for end, sides in ((lower, (-math.inf, 0.0)), (upper, (0.0, math.inf))):
            if math.isfinite(end):
                is_there = self._binary(name)
                self._add_row(name, dag.mul(is_there, dag.sum([j], [1.0], -end)), 0.0, 0.0)
                self.holds[self.problem.m] = i, is_there
                is_away = dag.sum([is_there], [-1.0], 1.0)
                self._add_row(name, dag.mul(is_away, self.problem.rows[i]), *sides)


def widened(model: Problem, count: int) -> Problem:
    """The model's variables and rows, and so many binaries after them."""
    old, dag = model.dag, Dag(model.n + count, model.dag.poll)
    copy = {j: j for j in range(model.n)}
    for k in old.reachable([model.objective, *model.rows]):
        if k >= old.n:
            copy[k] = dag.node(old.op[k], tuple([copy[a] for a in old.args[k]]), old.data[k])
    return replace(
        model,
        dag=dag,
        lower=model.lower + [0.0] * count,
        upper=model.upper + [1.0] * count,
        objective=copy[model.objective],
        rows=[copy[k] for k in model.rows],
        row_lower=list(model.row_lower),
        row_upper=list(model.row_upper),
        integers=model.integers.union(range(model.n, dag.n)),
        sos_sets=(),
        complements=(),
        row_names=[model.row_name(i) for i in range(model.m)],
        literal=None,
    )
