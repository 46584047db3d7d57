"""Lagrangian relaxations that fall into small blocks, as a Gibbs energy does into its phases.

There, they are the tangent plane criterion of Baker, Pierce and Luks (1982).
"""

import math
from collections import Counter
from dataclasses import replace

from galbb.model import exact
from galbb.model.dag import MUL, SUM
from galbb.model.exact import Real
from galbb.model.problem import Problem
from galbb.presolve.blocks import Block, independent_blocks
from galbb.presolve.presolved import curved_nodes
from galbb.symbolic.curvature import summands
from galbb.symbolic.simplify import simplify
from galbb.symbolic.span import Span

# The search of a larger block would take as long as that of the whole.
MAX_BLOCK = 8
# A phase has nearly vanished at this share. The amounts add up but for this much rounding.
NEARLY, RESIDUE = 1e-7, 1e-15


def dual_blocks(problem: Problem, multipliers: list[float]) -> list[list[Block]]:
    """Cases, the least of whose optimal values is a bound. A case's value is its blocks' sum."""
    supports = supports_of(problem)
    cases = [problem]
    if (t := weight_of(problem, supports)) is not None:
        rows = [i for i, k in enumerate(problem.rows) if t in supports[k]]
        cases = weight_cases(problem, dualized(problem, rows, multipliers), t)
    found = []
    for case in cases:
        rows = linking_rows(case)
        relaxed = simplify(dualized(case, rows, multipliers))
        blocks = independent_blocks(relaxed) if rows or t is not None else []
        if t is not None and not blocks:
            blocks = [
                Block(
                    relaxed,
                    list(range(relaxed.n)),
                    list(range(relaxed.m)),
                    {relaxed.objective: 1.0},
                    0.0,
                )
            ]
        if not blocks or max(map(size_of, blocks)) > MAX_BLOCK:
            return []
        found.append(blocks)
    return found


def size_of(block: Block) -> int:
    """The number of its variables in nonlinear terms."""
    problem = block.problem
    nodes = problem.dag.reachable([problem.objective, *problem.rows])
    return sum([k < problem.n for k in curved_nodes(problem.dag, nodes)])


def supports_of(problem: Problem) -> dict[int, frozenset[int]]:
    dag = problem.dag
    supports = {j: frozenset([j]) for j in range(dag.n)}
    for k in dag.reachable([problem.objective, *problem.rows]):
        supports.setdefault(k, frozenset().union(*[supports[a] for a in dag.args[k]]))
    return supports


def weight_of(problem: Problem, supports: dict[int, frozenset[int]]) -> int | None:
    """A bounded variable in all of the objective's products, in which every function is affine."""
    dag = problem.dag
    products = [k for k in summands(dag, problem.objective)[0] if dag.op[k] is MUL]
    uses = Counter([j for k in products for j in supports[k]])
    shared = {j for j, count in uses.items() if count == len(products) > 1}
    for k in supports:
        if dag.op[k] is MUL:
            shared -= supports[dag.args[k][0]] & supports[dag.args[k][1]]
        elif k >= dag.n and dag.op[k] is not SUM:
            shared -= supports[k]
    return min([j for j in shared if problem.upper[j] - problem.lower[j] < math.inf], default=None)


def weight_cases(problem: Problem, relaxed: Problem, t: int) -> list[Problem]:
    """The Lagrangian is affine in t, and so least at an end.

    The balances may imply a row for one phase, but not where that phase vanishes. Then the range
    of t is cut just short of there.
    """
    ends, cases = (problem.lower[t], problem.upper[t]), []
    for near, far in (ends, ends[::-1]):
        cases.append(case := fixed(relaxed, t, near))
        short = far + NEARLY * (near - far)
        if abs(short - far) > NEARLY * abs(near - far) / 2 and (
            rows := sums(problem, t, near, far)
        ):
            for coefficients, constant in rows:
                case.rows.append(
                    case.dag.sum(list(coefficients), [*coefficients.values()], constant)
                )
                case.row_lower.append(-4 * RESIDUE / NEARLY)
                case.row_upper.append(4 * RESIDUE / NEARLY)
            cases.append(fixed(relaxed, t, short))
    return cases


def fixed(problem: Problem, t: int, value: float) -> Problem:
    return simplify(problem, {t: problem.dag.const(value + 0.0)})


def sums(problem: Problem, t: int, near: float, far: float) -> list[tuple[dict[int, Real], Real]]:
    """Combinations of the equalities that cancel at t = far, as they are at t = near."""
    n: int = problem.n - 1
    twins = fixed(problem, t, far), fixed(problem, t, near)
    span, found = Span(n), []
    for i, (side, other) in enumerate(zip(problem.row_lower, problem.row_upper, strict=True)):
        forms = [summands(twin.dag, twin.rows[i]) for twin in twins]
        is_linear = all(k < n for terms, _ in forms for k in terms)
        if side != other or not math.isfinite(side) or not is_linear:
            continue
        there, here = [[*[f.get(j, 0.0) for j in range(n)], exact.add(c, -side)] for f, c in forms]
        vector = there + ([0.0] * (n + 1) if here == there else here)
        if not span.extend(vector):
            residue, *coefficients, constant = map(exact.demote, span.reduce(vector)[n:])
            if abs(exact.nearest(residue)) <= RESIDUE and any(coefficients):
                found.append(({j: c for j, c in enumerate(coefficients) if c}, constant))
    return found


def linking_rows(problem: Problem) -> list[int]:
    """The linear rows that join what the objective's terms and the other rows leave apart."""
    dag, supports = problem.dag, supports_of(problem)
    linear = {i for i, k in enumerate(problem.rows) if max(summands(dag, k)[0], default=0) < dag.n}
    others = [k for i, k in enumerate(problem.rows) if i not in linear]
    part = {j: frozenset([j]) for j in range(dag.n)}
    for k in [*summands(dag, problem.objective)[0], *others]:
        joined = frozenset().union(*[part[j] for j in supports[k]])
        part.update(dict.fromkeys(joined, joined))
    return [i for i in sorted(linear) if len({part[j] for j in supports[problem.rows[i]]}) > 1]


def dualized(problem: Problem, rows: list[int], multipliers: list[float]) -> Problem:
    """Moves the rows into the objective. They keep their places, with nothing left in them."""
    dag, bodies = problem.dag, list(problem.rows)
    lower, upper = list(problem.row_lower), list(problem.row_upper)
    terms, weights, offset = [problem.objective], [1.0], exact.real(0.0)
    for i in rows:
        y = multipliers[i] if i < len(multipliers) else 0.0
        side = upper[i] if y > 0 else lower[i]
        if y and math.isfinite(y * side):
            terms, weights = [*terms, bodies[i]], [*weights, y]
            offset = exact.add(offset, exact.mul(-y, side))
        bodies[i], lower[i], upper[i] = dag.const(0.0), -math.inf, math.inf
    objective = dag.sum(terms, weights, offset)
    return replace(problem, objective=objective, rows=bodies, row_lower=lower, row_upper=upper)
