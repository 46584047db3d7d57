"""Curvature detection: the composition rules, and convex groups that those rules cannot see."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from galbb.model import exact
from galbb.model.dag import CONST, DIV, LOG, MUL, POWER, SUM, Dag, Op
from galbb.model.exact import Real
from galbb.model.operators import OPERATORS
from galbb.runtime.libraries import np

Range = Callable[[int], tuple[float, float]]
Quadratic = dict[tuple[int, int], Real]  # the coefficient of each product of two nodes

MAX_EXACT_ORDER = 12
MAX_ORDER = 400
MAX_FACTORS = 40
# Many rows may share a longer sum, and looking into it for each would take quadratic time.
MAX_INNER_TERMS = 200
# A block this close to convex, relative to its largest eigenvalue, is worth convexifying.
NEARLY_CONVEX = 0.05


class Group(NamedTuple):
    """sign * node is convex in `leaves`, over their ranges. It is a part of `owner`."""

    node: int
    leaves: tuple[int, ...]
    sign: int
    owner: int
    members: tuple[int, ...]  # the terms of `owner` that it covers; none if it needed a shift


def summands(dag: Dag, node: int) -> tuple[dict[int, Real], Real]:
    """A node's terms and its constant, looking through one level of inner sums."""
    if dag.op[node] is CONST:
        return {}, dag.data[node]
    if dag.op[node] is not SUM:
        return {node: 1.0}, 0.0
    terms: dict[int, Real] = {}
    offset, *weights = dag.data[node]
    for a, weight in zip(dag.args[node], weights, strict=True):
        parts = [(a, weight)]
        if dag.op[a] is SUM and len(dag.args[a]) <= MAX_INNER_TERMS:
            shift, *inner = [exact.mul(weight, c) for c in dag.data[a]]
            offset, parts = exact.add(offset, shift), list(zip(dag.args[a], inner, strict=True))
        for k, c in parts:
            terms[k] = exact.add(terms[k], c) if k in terms else c
    return terms, offset


def factors(dag: Dag, node: int) -> dict[int, Real] | None:
    """A product's factors with their exponents; None if there are many."""
    found: dict[int, Real] = {}
    stack = [(node, 1.0)]
    for _ in range(3 * MAX_FACTORS):
        if not stack:
            return found
        k, p = stack.pop()
        if dag.op[k] in (MUL, DIV):
            stack += [(dag.args[k][0], p), (dag.args[k][1], p if dag.op[k] is MUL else -p)]
        else:
            leaf, q = (dag.args[k][0], dag.data[k]) if dag.op[k] is POWER else (k, 1.0)
            found[leaf] = exact.add(found.get(leaf, 0.0), exact.mul(p, q))
    return None


def convex_groups(dag: Dag, nodes: list[int], ranges: Range) -> list[Group]:
    """The convex and concave groups among `nodes`. Their sums are added to the DAG."""
    inner = {a for k in nodes if dag.op[k] in (MUL, DIV) for a in dag.args[k]}
    groups: list[Group] = []
    for k in dag.polled(nodes):
        op = dag.op[k]
        if op is SUM and any(dag.op[a] in (MUL, Op.XLOGX) for a in dag.args[k]):
            terms = summands(dag, k)[0]
            groups += _quadratic_groups(dag, k, terms)
            groups += _entropy_groups(dag, k, terms, ranges)
        elif op in (MUL, DIV) and k not in inner:
            groups += _monomial_groups(dag, k, ranges)
        elif op in (POWER, LOG):
            groups += _norm_groups(dag, k)
    return [group for group in groups if has_true_leaves(dag, group)]


def has_true_leaves(dag: Dag, group: Group) -> bool:
    """False if a leaf is also a step from the node to other leaves, as in log(e^x + e^(e^x)).

    A sweep from the leaves would stop there, and so compute a function that need not be convex.
    """
    leaves = set(group.leaves)

    @cache  # the paths through shared nodes can be exponentially many
    def is_step(k: int, depth: int, is_curved: bool) -> bool:
        is_curved = is_curved or dag.op[k] is not SUM
        return bool(depth and dag.args[k]) and all(
            is_curved if a in leaves else is_step(a, depth - 1, is_curved) for a in dag.args[k]
        )

    return not any(is_step(u, 3 * MAX_FACTORS, False) for u in leaves)


def _monomial_groups(dag: Dag, k: int, ranges: Range) -> Iterator[Group]:
    exponents = factors(dag, k)
    if not exponents or len(exponents) < 2:
        return
    rising = [p for p in exponents.values() if p > 0]
    is_bilinear = all(p == 1 for p in rising)
    degree = 0 if is_bilinear else sum([Fraction(p) for p in exponents.values()])
    if not rising or (len(rising) == 1 and degree >= 1):
        sign = 1
    elif len(rising) == len(exponents) and 0 < degree <= 1:
        sign = -1
    else:
        return
    if all(ranges(u)[0] >= 0 or (p == 2 and sign > 0) for u, p in exponents.items()):
        yield Group(k, tuple(exponents), sign, k, (k,))


def _norm_groups(dag: Dag, k: int) -> Iterator[Group]:
    """A power of at least 1/2 of a sum of squares, and the logarithm of a sum of exponentials."""
    is_log = dag.op[k] is LOG
    if dag.op[dag.args[k][0]] is not SUM or not (is_log or 0.5 <= dag.data[k] < 1):
        return
    terms, offset = summands(dag, dag.args[k][0])
    if offset >= 0 and all(
        c > 0 and (dag.op[a] is Op.EXP if is_log else dag.op[a] is POWER and dag.data[a] == 2)
        for a, c in terms.items()
    ):
        yield Group(k, tuple({dag.args[a][0]: None for a in terms}), 1, k, (k,))


def _entropy_groups(dag: Dag, k: int, terms: dict[int, Real], ranges: Range) -> Iterator[Group]:
    """Sums of x * log(x) - x * log(s), each of which is convex in (x, s)."""
    supply = {dag.args[a][0]: c for a, c in terms.items() if dag.op[a] is Op.XLOGX and c > 0}
    if not supply:
        return
    for a, c in terms.items():
        if dag.op[a] is Op.XLOGX:
            weight = s = dag.args[a][0]
        elif dag.op[a] is MUL and any(dag.op[b] is LOG for b in dag.args[a]):
            weight, logarithm = sorted(dag.args[a], key=lambda b: dag.op[b] is LOG)
            s = dag.args[logarithm][0]
        else:
            continue
        shares, offset = summands(dag, weight)
        needs = {x: exact.mul(-c, share) for x, share in shares.items()}
        if offset or ranges(s)[0] < 0 or not all(n > 0 and x in supply for x, n in needs.items()):
            continue
        leaves = tuple({**needs, **summands(dag, s)[0]})
        if any(dag.op[u] is SUM for u in leaves):
            continue  # it may be the weight, and the group is convex only if that follows its terms
        parts = [dag.node(Op.XLOGX, (x,)) for x in needs]
        covered = all(need <= supply[x] for x, need in needs.items())
        for x, need in needs.items():
            supply[x] = exact.add(supply[x], -need)
        node = dag.sum([a, *parts], [c, *needs.values()])
        yield Group(node, leaves, 1, k, (a, *parts) if covered else ())


def quadratic_blocks(dag: Dag, terms: dict[int, Real]) -> list[dict[int, Real]]:
    """The products and squares among `terms`, in connected blocks with a cross term each."""
    block_of: dict[int, list[int]] = {}
    for k in terms:
        if dag.op[k] is MUL:
            one, other = sorted([block_of.setdefault(u, [u]) for u in dag.args[k]], key=len)
            if one is not other:
                other += one
                block_of.update(dict.fromkeys(one, other))
    blocks: dict[int, dict[int, Real]] = {}
    for k, c in terms.items():
        if dag.op[k] is MUL or (dag.op[k] is POWER and dag.data[k] == 2):
            if dag.args[k][0] in block_of:
                blocks.setdefault(block_of[dag.args[k][0]][0], {})[k] = c
    return list(blocks.values())


def squares(quadratic: Quadratic, order: list[int]) -> list[tuple[Real, dict[int, Real]]] | None:
    """An exact sum of weighted squares, by LDL'; None if the form is not semidefinite."""
    matrix = {u: dict.fromkeys(order, Fraction(0)) for u in order}
    for (u, v), c in quadratic.items():
        matrix[u][v] += Fraction(c) / 2
        matrix[v][u] += Fraction(c) / 2
    result: list[tuple[Real, dict[int, Real]]] = []
    for at, u in enumerate(order):
        pivot, rest = matrix[u][u], [v for v in order[at + 1 :] if matrix[u][v]]
        if pivot < 0 or (not pivot and rest):
            return None
        if pivot:
            line = {v: matrix[u][v] / pivot for v in rest}
            result.append(
                (exact.demote(pivot), {u: 1.0} | {v: exact.demote(line[v]) for v in rest})
            )
            for v in rest:
                for w in rest:
                    matrix[v][w] -= line[v] * matrix[u][w]
    return result


def _is_definite(matrix: np.ndarray, shift: float) -> bool:
    """Proves matrix + shift * I semidefinite, when each entry is within 2 ulps of the truth.

    A floating-point Cholesky that succeeds has a backward error below (n + 1) u trace (Rump).
    """
    n = len(matrix)
    margin = (4 * n + 16) * 2.0**-53 * (np.abs(matrix).sum() + n * abs(shift)) + 1e-290
    try:
        return bool(np.isfinite(np.linalg.cholesky(matrix + (shift - margin) * np.eye(n))).all())
    except np.linalg.LinAlgError:
        return False


def _quadratic_groups(dag: Dag, k: int, terms: dict[int, Real]) -> Iterator[Group]:
    for block in quadratic_blocks(dag, terms):
        leaves = sorted({u for a in block for u in dag.args[a]})
        diagonal = [c for a, c in block.items() if dag.op[a] is POWER]
        if len(leaves) > MAX_ORDER or len(diagonal) < len(leaves):
            continue
        sign = 1 if diagonal[0] > 0 else -1
        quadratic: Quadratic = {
            (dag.args[a][0], dag.args[a][-1]): sign * c for a, c in block.items()
        }
        at = {u: i for i, u in enumerate(leaves)}
        matrix = np.zeros((len(leaves), len(leaves)))
        for (u, v), c in quadratic.items():
            matrix[at[u], at[v]] += exact.nearest(c) / 2
        if len(quadratic) < len(block) or not np.abs(matrix).max() < 1e100:
            continue
        if any((v, u) in quadratic for u, v in quadratic if u != v):
            continue
        matrix += matrix.T
        low, high = np.linalg.eigvalsh(matrix)[[0, -1]].tolist()
        if low < -NEARLY_CONVEX * high:
            continue
        shift = 0.0
        if not _is_definite(matrix, 0.0) and (
            len(leaves) > MAX_EXACT_ORDER or squares(quadratic, leaves) is None
        ):
            shift = max(-low, 0.0) * 1.001 + 1e-14 * len(leaves) ** 2 * high
            if not _is_definite(matrix, shift):
                continue
        weights = [
            exact.add(c, sign * shift) if dag.op[a] is POWER else c for a, c in block.items()
        ]
        yield Group(
            dag.sum(list(block), weights), tuple(leaves), sign, k, () if shift else (*block,)
        )


def curvatures(dag: Dag, roots: list[int], ranges: Range) -> list[str]:
    """For each root: constant, linear, convex, concave or unknown."""
    nodes = dag.reachable(roots)
    groups: dict[int, list[Group]] = {}
    for group in convex_groups(dag, nodes, ranges):
        groups.setdefault(group.owner, []).append(group)
    fixed: set[int] = set()
    signs: dict[int, set[int]] = {}  # those s for which s * node is convex

    def bends(weight: Real, node: int) -> set[int]:
        return {s if weight > 0 else -s for s in signs[node]} if weight else {1, -1}

    for k in nodes:
        op, args = dag.op[k], dag.args[k]
        varying = [a for a in args if a not in fixed]
        if k >= dag.n and not varying:
            fixed.add(k)
        known = [g for g in groups.get(k, []) if all(len(signs[u]) == 2 for u in g.leaves)]
        covered = {a: g.sign for g in known for a in g.members}
        if not varying:
            signs[k] = {1, -1}
        elif op is SUM:
            terms = summands(dag, k)[0].items()
            signs[k] = {1, -1}.intersection(
                *[{covered[a]} if a in covered else bends(c, a) for a, c in terms]
            )
        elif k in covered:
            signs[k] = {covered[k]}
        elif op in (Op.MIN, Op.MAX):
            signs[k] = {1 if op is Op.MAX else -1} & signs[args[0]] & signs[args[1]]
        elif op is MUL and len(varying) == 1:
            lo, hi = ranges(sum(args) - varying[0])
            signs[k] = bends(lo + hi, varying[0]) if lo * hi > 0 else set()
        else:
            slope, bend = _shape(op, dag.data[k], *ranges(args[0])) if len(args) == 1 else (0, 0)
            fits = len(signs[args[0]]) == 2 or slope * bend in signs[args[0]]
            signs[k] = {bend} if bend and fits else set()
    names = {(-1, 1): "linear", (1,): "convex", (-1,): "concave", (): "unknown"}
    return ["constant" if k in fixed else names[tuple(sorted(signs[k]))] for k in roots]


def _shape(op: Op, p: Real, lo: float, hi: float) -> tuple[int, int]:
    """The signs of a unary operator's slope and bend on [lo, hi]; 0 where they vary."""
    slopes, bends = OPERATORS[op].slope, OPERATORS[op].bend
    if op is POWER:
        slope, bend = (1 if p > 0 else -1), (-1 if 0 < p < 1 else 1)
        if not exact.is_integer(p):
            return slope, bend
        if p < 0 and lo < 0 < hi:
            return 0, 0
        mirror = -1 if p % 2 else 1
        slopes, bends = (-mirror * slope, slope), (mirror * bend, bend)
    sides = [side for side, used in enumerate((lo < 0, hi > 0 or lo >= 0)) if used]
    slope, bend = [
        (pair[sides[0]] or 0) if pair[sides[0]] == pair[sides[-1]] else 0
        for pair in (slopes, bends)
    ]
    return slope, bend
