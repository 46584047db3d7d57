"""Finds the parts of a model in which one ulp of a number can decide between two answers."""

from galbb.model.dag import Dag, Op
from galbb.model.edges import EDGES, decisive_edges, edge_argument, has_edge
from galbb.model.problem import Problem
from galbb.model.short_fractions import is_arbitrary, meant

STEPS, COMPARISONS = (Op.FLOOR, Op.CEIL), (Op.LT, Op.LE, Op.EQ)
JUMPS = frozenset([*STEPS, *COMPARISONS, Op.IF])


def jump_arguments(dag: Dag, k: int) -> tuple[int, ...]:
    """An IF jumps with its test alone."""
    return dag.args[k][:1] if dag.op[k] is Op.IF else dag.args[k]


def _meeting(lower: list[float], upper: list[float]) -> list[int]:
    """The places at which two bounds cross, but stand for one number."""
    pairs = enumerate(zip(lower, upper, strict=True))
    return [at for at, (lo, hi) in pairs if lo > hi and meant(lo) == meant(hi)]


class Decisive:
    """The jumps, edges and crossed bounds; `nodes` are all that they depend on.

    A real variable among those brings in all that limits it: its bounds, its rows and the domains
    that it is in. An integer does not, since no ulp moves it.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, dag = problem, problem.dag
        self.rows = set(_meeting(problem.row_lower, problem.row_upper))
        seeds = _meeting(problem.lower, problem.upper) + [problem.rows[i] for i in self.rows]
        is_plain = not seeds and JUMPS.union(EDGES).isdisjoint(dag.op)
        self.reachable = [] if is_plain else dag.reachable([problem.objective, *problem.rows])
        self.jumps = [k for k in self.reachable if dag.op[k] in JUMPS]
        self.edges = decisive_edges(problem, self.reachable)
        seeds += [a for k in self.jumps for a in jump_arguments(dag, k)]
        seeds += [edge_argument(dag, k) for k in self.edges]
        self.nodes: set[int] = set()
        if seeds:
            self._spread(seeds)
        self.reals = sorted(j for j in self.nodes if j < dag.n and j not in problem.integers)

    def _spread(self, stack: list[int]) -> None:
        problem, dag, above = self.problem, self.problem.dag, set[int]()
        users, rows_at = dag.users(self.reachable), dict[int, list[int]]()
        in_domains = {edge_argument(dag, k) for k in self.reachable if has_edge(dag, k)}
        for i, k in enumerate(problem.rows):
            # An arbitrary side may have been computed from the row's own doubles, and fit those.
            if not (is_arbitrary(problem.row_lower[i]) and is_arbitrary(problem.row_upper[i])):
                rows_at.setdefault(k, []).append(i)
        while stack:
            if (k := stack.pop()) in self.nodes:
                continue
            self.nodes.add(k)
            stack += dag.args[k]
            climbing = [k] if k < problem.n and k not in problem.integers else []
            while climbing:
                if (node := climbing.pop()) not in above:
                    above.add(node)
                    climbing += users.get(node, ())
                    self.rows.update(rows_at.get(node, ()))
                    stack += [node] * (node in rows_at or node in in_domains)
