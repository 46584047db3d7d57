"""Presolve: the model as a minimization, simplified, and without the variables that rows define."""

import math
import operator
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from graphlib import TopologicalSorter
from typing import NamedTuple

from galbb.model import exact
from galbb.model.dag import POWER, SUM, Dag, Op
from galbb.model.exact import Real
from galbb.model.problem import Problem
from galbb.model.scaling import Scaling
from galbb.presolve import symmetry
from galbb.presolve.epigraphs import tighten_epigraph
from galbb.presolve.levels import Level, fix_levels, levelled
from galbb.steps import Fault
from galbb.symbolic.curvature import summands
from galbb.symbolic.fit import find_fit
from galbb.symbolic.simplify import simplify

EDGED = {Op.SQRT, Op.XLOGX, Op.ASIN, Op.ACOS, Op.ACOSH, Op.POW}
EDGED |= {Op.LT, Op.LE, Op.EQ, Op.IF, Op.ATAN2, Op.FLOOR, Op.CEIL}
MAX_SEARCH = 2000
MAX_FILL = 60
# A longer chain of definitions, such as the states of a discretized ODE, makes the Jacobian dense.
MAX_CHAIN = 20
# A pivot this much smaller than the rest of its row would magnify rounding errors.
SMALL_PIVOT = 1e-3
# The predictions of a fit with so few parameters are all substituted.
MAX_PARAMETERS = 12


class Substitution(NamedTuple):
    """Row `row` defines the variable, with this coefficient, and now holds its bounds."""

    variable: int
    row: int
    coefficient: Real


@dataclass
class Presolved:
    """The model's rows keep their places in `problem`. Rows after them are presolve's own."""

    original: Problem
    problem: Problem
    variables: list[int]  # the node that stands for each of the original's variables, as scaled
    scaling: Scaling
    substitutions: list[Substitution] = field(default_factory=list)
    assumed_box: float | None = None
    symmetries: int = 0  # the bounds and rows that break them
    stages: list[symmetry.Stage] = field(default_factory=list)
    symmetry_rows: range = range(0)
    tight: tuple[int, int] | None = None  # a variable, and the row that it has moved to
    levels: list[Level] = field(default_factory=list)
    objective_size: float = 1.0  # typical of the model's objective, which the default gap follows
    is_lenient: bool = False  # the rows agree only roughly, so a point may be a little further off
    is_sharp: bool = False  # no row is widened
    faults: tuple[Fault, ...] = ()  # of the earlier searches of this run
    noise: float = 0.0  # a violation that is forgiven, whatever the row's terms

    @property
    def sign(self) -> float:
        return -1.0 if self.original.maximize else 1.0

    @property
    def objective_unit(self) -> float:
        """The model's objective is this times the presolved one."""
        return self.sign * 2.0**self.scaling.objective

    @property
    def searched(self) -> Problem:
        """The model, within the box if one is assumed."""
        return self.original.within(self.assumed_box)

    def moved(self, point: list[float], x: list[float]) -> list[float]:
        """A presolved point, with the values that the model's point x gives it."""
        x = levelled(self.levels, self.scaling, x)
        values = dict(zip(self.variables, self.scaling.from_model(x), strict=True))
        return [values.get(k, v) for k, v in enumerate(point)]

    def is_brittle(self) -> bool:
        """Whether it may have lost a point that is feasible up to rounding.

        A substituted row holds exactly, with no widening. So 10 x = 1 puts x just outside the
        domain of sqrt(x - 0.1).
        """
        return bool(self.substitutions) and has_edges(self.original.dag)


def has_edges(dag: Dag) -> bool:
    """Whether some operator jumps, or is defined on the very edge of its domain."""
    return any(
        op in EDGED or (op is POWER and data > 0 and not exact.is_integer(data))
        for op, data in zip(dag.op, dag.data, strict=True)
    )


def presolve(
    original: Problem,
    box: float | None = None,
    substitute: bool = True,
    break_symmetry: bool = False,
    scaling: Scaling | None = None,
    fix_level: bool = False,
) -> Presolved:
    problem, scaling = original.within(box), scaling or Scaling.none(original)
    is_assumed = (problem.lower, problem.upper) != (original.lower, original.upper)
    problem = scaling.apply(problem.rounded())
    if problem.maximize:
        negated = problem.dag.sum([problem.objective], [-1.0])
        problem = replace(problem, objective=negated, maximize=False)
    problem = simplify(problem)
    problem, levels = fix_levels(problem, scaling) if fix_level else (problem, [])
    broken, stages = symmetry.break_symmetry(problem) if break_symmetry else (problem, [])
    result = Presolved(original, broken, list(range(problem.n)), scaling, levels=levels)
    result.symmetries = broken.m - problem.m + sum(map(operator.ne, broken.lower, problem.lower))
    result.stages, result.symmetry_rows = stages, range(problem.m, broken.m)
    result.assumed_box = box if is_assumed else None
    if substitute:
        eliminate(result)
    return result


def eliminate(presolved: Presolved) -> None:
    """Replaces fixed variables by their values, and defined ones by their definitions."""
    if presolved.problem.integers:
        presolved.problem, presolved.tight = tighten_epigraph(presolved.problem)
    problem = presolved.problem
    fixed = {
        j: problem.dag.const(lo + 0.0)
        for j, (lo, hi) in enumerate(zip(problem.lower, problem.upper, strict=True))
        if lo == hi and math.isfinite(lo)
    }
    # A fit is often written with a variable for each prediction, which hides its structure.
    free = problem.n - len(fixed)
    equalities = sum(map(operator.eq, problem.row_lower, problem.row_upper))
    may_be_fit = 0 < free - equalities <= min(MAX_PARAMETERS, free // 2)
    for is_eager in (True, False) if may_be_fit else (False,):
        definitions = dict(fixed)
        chosen = choose_substitutions(problem, definitions, is_eager)
        if not definitions or (is_eager and len(chosen) < equalities):
            continue
        if is_eager and longest_chain(problem.dag, definitions) > MAX_CHAIN:
            continue
        reduced = substituted(problem, chosen, definitions)
        if is_eager and not find_fit(reduced):
            continue
        nodes = {j: reduced.rows[i] for j, i, _ in chosen}
        nodes |= {j: reduced.dag.const(problem.lower[j] + 0.0) for j in fixed}
        nodes |= {j: at for at, j in enumerate(j for j in range(problem.n) if j not in definitions)}
        presolved.problem, presolved.variables = reduced, [nodes[j] for j in range(problem.n)]
        presolved.substitutions = chosen
        return


def longest_chain(dag: Dag, definitions: dict[int, int]) -> int:
    """The most definitions that lie one within the other, also through nonlinear terms."""
    below = {k: dag.args[k] for k in dag.reachable(definitions.values())}
    below |= {j: (k,) for j, k in definitions.items()}
    lengths: dict[int, int] = {}
    for k in TopologicalSorter(below).static_order():
        lengths[k] = (k in definitions) + max([lengths[a] for a in below[k]], default=0)
    return max(lengths.values())


def substituted(
    problem: Problem, chosen: list[Substitution], definitions: dict[int, int]
) -> Problem:
    rows, lower, upper = list(problem.rows), list(problem.row_lower), list(problem.row_upper)
    for j, i, _ in chosen:
        rows[i], lower[i], upper[i] = j, problem.lower[j], problem.upper[j]
    return simplify(replace(problem, rows=rows, row_lower=lower, row_upper=upper), definitions)


def choose_substitutions(
    problem: Problem, definitions: dict[int, int], is_eager: bool = False
) -> list[Substitution]:
    """Adds to `definitions` the variables that are better off defined by an equality.

    If eager, it takes one for each equality, and stops at the first that has none.
    """
    dag, n = problem.dag, problem.n
    equalities = [
        i
        for i, (lo, hi) in enumerate(zip(problem.row_lower, problem.row_upper, strict=True))
        if lo == hi and math.isfinite(lo)
    ]
    if not equalities:
        return []
    nodes = dag.reachable([problem.objective, *problem.rows])
    uses = Counter([a for k in nodes for a in dag.args[k] if a < n])
    nonlinear = curved_nodes(dag, nodes)
    # With integers, the objective's own form tells its grain and its convexity.
    goal, *more = summands(dag, problem.objective)[0] or [-1]
    goal = goal if problem.integers and not more else -1
    chosen = []
    below: Counter[int] = Counter()  # by variable: the length of the chain of definitions
    above: Counter[int] = Counter()
    for i in equalities:
        terms, offset = summands(dag, problem.rows[i])
        live = [k for k in terms if k not in definitions or dag.args[definitions[k]]]
        is_linear = all(k < n for k in terms)
        largest = max([abs(exact.nearest(terms[k])) for k in live if k < n], default=0.0)
        candidates = []
        for j in live:
            if j >= n or j in definitions:
                continue
            if abs(exact.nearest(terms[j])) <= (0.0 if j == goal else SMALL_PIVOT * largest):
                continue
            if j in problem.integers and not is_whole_twin(problem, i, j, terms, offset):
                continue
            is_free = problem.lower[j] == -math.inf and problem.upper[j] == math.inf
            # Inside a nonlinear term a variable is worth more than its definition: it has bounds
            # of its own and can be branched on. Only a multiple of another variable is as good.
            is_sparse = uses[j] <= 2 or (is_linear and (uses[j] - 1) * len(terms) <= MAX_FILL)
            if is_eager or (is_linear and len(live) <= 2) or (j not in nonlinear and is_sparse):
                candidates.append((not is_free, j in nonlinear, uses[j], -j))
        for *_, last in sorted(candidates)[:3]:
            j = -last
            others = [k for k in terms if k != j]
            depth = (len(live) > 2) + max([below[k] for k in others], default=0)
            patience = len(dag) if j == goal else MAX_SEARCH
            if depth + above[j] <= MAX_CHAIN and not reaches(
                problem, others, j, definitions, patience
            ):
                below[j] = depth
                for k in others:
                    above[k] = max(above[k], above[j] + (len(live) > 2))
                weights = [exact.div(-terms[k], terms[j]) for k in others]
                rest = exact.div(exact.add(problem.row_lower[i], -offset), terms[j])
                definitions[j] = dag.sum(others, weights, rest)
                chosen.append(Substitution(j, i, terms[j]))
                if j in nonlinear:
                    nonlinear.update(others)
                break
        if is_eager and not (chosen and chosen[-1].row == i):
            break
    return chosen


def is_whole_twin(problem: Problem, i: int, j: int, terms: dict[int, Real], offset: Real) -> bool:
    """Whether row i makes variable j a whole multiple of one other integer, plus a whole number."""
    numbers = [*terms.values(), exact.add(problem.row_lower[i], -offset)]
    is_pair = len(terms) == 2 and problem.integers.issuperset(terms)
    if is_pair and problem.lower[j] > -1 and problem.upper[j] < 2:
        # Simplification has used that it is its own square, which its definition has to be too.
        (k,) = terms.keys() - {j}
        line = exact.div(-terms[k], terms[j]), exact.div(numbers[-1], terms[j])
        return line in ((1, 0), (-1, 1)) and (problem.lower[k], problem.upper[k]) == (0, 1)
    return is_pair and all(exact.is_integer(exact.div(c, terms[j])) for c in numbers)


def curved_nodes(dag: Dag, nodes: list[int], leaves: Collection[int] = ()) -> set[int]:
    """The nodes under a nonlinear operator, down to the leaves."""
    curved: set[int] = set()
    for k in reversed(nodes):
        if k not in leaves and (dag.op[k] is not SUM or k in curved):
            curved.update(dag.args[k])
    return curved


def reaches(
    problem: Problem, nodes: list[int], j: int, definitions: dict[int, int], patience: int
) -> bool:
    """Whether the nodes may depend on variable j. A longer search counts as yes."""
    seen, stack = set(nodes), list(nodes)
    while stack and j not in seen and len(seen) < patience:
        k = stack.pop()
        fresh = {definitions[k]} if k in definitions else set(problem.dag.args[k])
        stack += fresh - seen
        seen |= fresh
    return bool(stack) or j in seen
