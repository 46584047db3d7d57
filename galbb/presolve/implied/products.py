"""The reformulation-linearization technique (RLT) of Sherali and Adams."""

import math
from collections import Counter
from collections.abc import Iterator

from galbb.model import exact
from galbb.model.dag import MUL, POWER, SUM
from galbb.model.exact import Real
from galbb.model.problem import Problem
from galbb.presolve.implied.row import MAX_TERMS, VAST, Linear, Row, linear_form
from galbb.symbolic.curvature import Range

# The share of an RLT row's products that may be new to the model.
MISSING = 0.3


def product_rows(problem: Problem, nodes: list[int], ranges: Range) -> Iterator[Row]:
    """Linear rows times a factor, and products of sums multiplied out."""
    dag = problem.dag
    direct: dict[tuple[int, int], int] = {}
    factored: list[tuple[int, Linear, Linear]] = []
    for k in dag.polled(nodes):
        if dag.op[k] is MUL or (dag.op[k] is POWER and dag.data[k] == 2):
            a, b = dag.args[k][0], dag.args[k][-1]
            direct[_pair(a, b)] = k
            if SUM in (dag.op[a], dag.op[b]):
                left, right = linear_form(dag, a), linear_form(dag, b)
                is_plain = all(dag.op[u] is not POWER for u in [*left[0], *right[0]])
                count = len(left[0]) * len(right[0])
                # A sum that is too long to look into stays one term, and leaves nothing to expand.
                is_opened = a not in left[0] or b not in right[0]
                if is_plain and is_opened and (count > 1 or a != b) and 0 < count <= MAX_TERMS:
                    factored.append((k, left, right))
    demand = Counter(direct.keys())
    for _, left, right in dag.polled(factored):
        demand.update({_pair(u, v) for u in left[0] for v in right[0]})
    partners: dict[int, list[int]] = {}
    for u, v in demand:
        partners.setdefault(u, []).append(v)
        if u != v:
            partners.setdefault(v, []).append(u)

    def row(left: Linear, right: Linear, whole: int | None = None) -> Row:
        """The product multiplied out, less the node that stands for it whole, is 0."""
        total: dict[int, Real] = {}
        for u, c in [*left[0].items(), (-1, left[1])]:
            for v, d in [*right[0].items(), (-1, right[1])]:
                k = max(u, v) if min(u, v) < 0 else direct.get(_pair(u, v))
                if k is None:
                    k = dag.node(POWER, (u,), 2.0) if u == v else dag.node(MUL, _pair(u, v))
                total[k] = exact.add(total.get(k, 0.0), exact.mul(c, d))
        if whole is not None:
            total[whole] = exact.add(total.get(whole, 0.0), -1.0)
        terms = {k: c for k, c in total.items() if c}
        offset = terms.pop(-1, 0.0)
        return dag.sum(list(terms), list(terms.values()), offset), 0.0, 0.0

    def is_bounded(k: int) -> bool:
        return ranges(k)[1] - ranges(k)[0] < math.inf

    for node, lo, hi in zip(problem.rows, problem.row_lower, problem.row_upper, strict=True):
        if not (partners and (math.isfinite(lo) or math.isfinite(hi))):
            continue
        terms, offset = linear_form(dag, node)
        if not 1 < len(terms) <= MAX_TERMS or not all(k < dag.n for k in terms):
            continue
        for v, count in Counter([v for u in terms for v in partners.get(u, ())]).items():
            missing = len(terms) - count
            if count < 2 or missing > MISSING * len(terms) or not is_bounded(v):
                continue
            demand.update([_pair(u, v) for u in terms])
            if lo == hi:
                yield row((terms, exact.add(offset, -lo)), ({v: 1.0}, 0.0))
            elif (whole := _pair(node, v)) not in direct:
                yield row((terms, offset), ({v: 1.0}, 0.0), dag.node(MUL, whole))
    for k, left, right in dag.polled(factored):
        pairs = {_pair(u, v) for u in left[0] for v in right[0]}
        crossed = [pair for pair in pairs if pair[0] != pair[1]]
        shared = sum([demand[pair] > 1 for pair in crossed])
        # Far out, McCormick's rows say nothing, and a product that cancels is the only hope.
        is_vast = not ranges(k)[1] - ranges(k)[0] < VAST
        if 2 * shared > len(crossed) or (is_vast and 0 < len(crossed) == 2 * shared):
            yield row(left, right, k)


def _pair(u: int, v: int) -> tuple[int, int]:
    return (u, v) if u < v else (v, u)
