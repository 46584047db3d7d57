"""Splits a minimization into blocks that share no variable, whose objectives add up."""

from typing import NamedTuple

from galbb.model.dag import SUM, Dag
from galbb.model.exact import Real
from galbb.model.problem import Problem
from galbb.symbolic.curvature import summands

NONE = -1


class Block(NamedTuple):
    problem: Problem
    variables: list[int]  # in the whole problem
    rows: list[int]
    terms: dict[int, Real]  # its objective, in the whole problem's nodes
    offset: Real


def independent_blocks(problem: Problem, optional: range = range(0)) -> list[Block]:
    """Empty unless two blocks are nonlinear in several variables. All other parts form one more.

    An `optional` row is left out if it would join blocks.
    """
    dag = problem.dag
    terms, offset = summands(dag, problem.objective)
    leader = list(range(dag.n))

    def find(j: int) -> int:
        while j != NONE and leader[j] != j:
            leader[j] = leader[leader[j]]
            j = leader[j]
        return j

    home = dict(enumerate(leader))  # by node: one of its variables
    rows = [k for i, k in enumerate(problem.rows) if i not in optional]
    nodes = [k for k in dag.reachable([*terms, *rows]) if k >= dag.n]
    for k in nodes:
        homes = {find(home[a]) for a in dag.args[k]} - {NONE}
        home[k] = min(homes, default=NONE)
        for j in homes:
            leader[j] = home[k]
    hard = {find(home[k]) for k in nodes if dag.op[k] is not SUM}
    hard &= {find(j) for j in range(dag.n) if leader[j] != j}
    if len(hard) < 2:
        return []

    parts: dict[int, tuple[list[int], dict[int, Real], list[int]]] = {}

    def owner(k: int) -> int:
        j = find(home[k])
        return j if j in hard else NONE

    def part(k: int) -> tuple[list[int], dict[int, Real], list[int]]:
        return parts.setdefault(owner(k), ([], {}, []))

    for j in range(dag.n):
        part(j)[0].append(j)
    for k, weight in terms.items():
        part(k)[1][k] = weight
    for i, k in enumerate(problem.rows):
        if i not in optional:
            part(k)[2].append(i)
        elif len(owners := {owner(j) for j in dag.reachable([k]) if j < dag.n}) == 1:
            parts[owners.pop()][2].append(i)
    return [_extract(problem, *p, 0.0 if at else offset) for at, p in enumerate(parts.values())]


def _extract(
    problem: Problem, variables: list[int], terms: dict[int, Real], rows: list[int], offset: Real
) -> Block:
    old, dag = problem.dag, Dag(len(variables), problem.dag.poll)
    copy = {j: at for at, j in enumerate(variables)}
    for k in old.reachable([*terms, *[problem.rows[i] for i in rows]]):
        if k >= old.n:
            copy[k] = dag.node(old.op[k], tuple([copy[a] for a in old.args[k]]), old.data[k])
    block = Problem(
        dag=dag,
        lower=[problem.lower[j] for j in variables],
        upper=[problem.upper[j] for j in variables],
        objective=dag.sum([copy[k] for k in terms], list(terms.values()), offset),
        rows=[copy[problem.rows[i]] for i in rows],
        row_lower=[problem.row_lower[i] for i in rows],
        row_upper=[problem.row_upper[i] for i in rows],
        integers=frozenset([copy[j] for j in variables if j in problem.integers]),
        start={copy[j]: problem.start[j] for j in variables if j in problem.start},
    )
    return Block(block, variables, rows, terms, offset)
