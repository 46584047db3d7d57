"""Checks the working problem, on which the boxes are proven, against the model as written.

Only one direction matters: at each feasible point of the model, the working problem is defined,
meets its rows, and has no higher objective.
"""

from fractions import Fraction
from itertools import product
from typing import Any

from galbb.checker import parsing
from galbb.checker.algebra import Algebra, Form, accumulate
from galbb.checker.arithmetic import (
    EMPTY,
    ENTIRE,
    INF,
    ONE,
    ZERO,
    Interval,
    exact,
)
from galbb.checker.budget import budget
from galbb.checker.convexity import Matrix, is_semidefinite
from galbb.checker.moves import Minimization, break_symmetry, tighten
from galbb.checker.parsing import index, items, require
from galbb.checker.rewriting import Rewriter, Undefined
from galbb.model.dag import Dag, Op
from galbb.model.exact import Real, demote
from galbb.model.problem import Problem
from galbb.model.scaling import MAX_EXPONENT, Scaling

LARGEST = 2.0**500  # of a unit, its reciprocal and an origin
OPERATORS = {op.name.lower(): op for op in Op if op is not Op.VAR}
BINARY = (Op.MUL, Op.DIV, Op.POW, Op.MIN, Op.MAX, Op.ATAN2, Op.LT, Op.LE, Op.EQ)


def read_units(model: Problem, units: Any) -> Scaling:
    if units is None:
        return Scaling.none(model)
    require(type(units) is dict, "the units are malformed")
    changes = [list(map(_real, items(pair, 2))) for pair in items(units.get("variables"), model.n)]
    is_sane = all(1 / LARGEST < unit < LARGEST and -LARGEST < c < LARGEST for unit, c in changes)
    require(is_sane, "a unit is not positive, or it or an origin is beyond 2^500")
    exponents = [units.get("objective"), *items(units.get("rows"), model.m)]
    is_moderate = all(type(s) is int and abs(s) <= MAX_EXPONENT for s in exponents)
    require(is_moderate, f"an exponent is no whole number within {MAX_EXPONENT} of 0")
    return Scaling([u for u, _ in changes], [c for _, c in changes], exponents[1:], exponents[0])


def _real(value: Any) -> Real:
    q = parsing.rational(value)
    return demote(Fraction(int(q.numerator), int(q.denominator)))


def minimization(model: Problem, scaling: Scaling) -> Minimization:
    """An integer stays one only if it keeps its unit and its origin."""
    scaled = scaling.apply(model.rounded())
    return Minimization(
        scaled.dag,
        intervals(scaled.lower, scaled.upper),
        scaled.dag.sum([scaled.objective], [-1.0 if model.maximize else 1.0]),
        list(zip(scaled.rows, intervals(scaled.row_lower, scaled.row_upper), strict=True)),
        frozenset(j for j in model.integers if (scaling.units[j], scaling.origins[j]) == (1, 0)),
    )


def working_problem(source: Minimization, given: dict[str, Any]) -> Minimization:
    m, bounds = len(source.rows), source.bounds
    kept = [index(j, source.dag.n) for j in items(given.get("variables"))]
    lifted = index(given.get("lifted", 0), len(items(given.get("rows"))) + 1)
    dag = read_dag(len(kept) + lifted, items(given.get("nodes")))
    roots = [index(k, len(dag)) for k in [given.get("objective"), *given["rows"]]]
    # The guards stand before the rows that symmetries add. They are matched last, with nothing.
    guards, places = index(given.get("guards", 0), len(roots)), list(range(1, len(roots)))
    places = places[:m] + places[m + guards :] + places[m:][:guards]
    try:
        for stage in items(given.get("symmetries", [])):
            source = break_symmetry(source, stage)
        if given.get("tight") is not None:
            source = tighten(source, given["tight"])
        ordered, definitions = [roots[i] for i in (0, *places)], roots[len(roots) - lifted :]
        sides = match(source, given.get("solved"), dag, ordered, kept, definitions)
        rows = [(roots[i], x) for i, x in sorted(zip(places, sides, strict=True))]
        bounds = source.bounds
    except Undefined:
        rows = [(roots[0], EMPTY)]
    integers = frozenset(at for at, j in enumerate(kept) if j in source.integers)
    return Minimization(
        dag, [bounds[j] for j in kept] + [ENTIRE] * lifted, roots[0], rows, integers
    )


def match(
    model: Minimization, solved: Any, dag: Dag, roots: list[int], kept: list[int], lifted: list[int]
) -> list[Interval]:
    """Returns the sides of the working problem's rows.

    Each lifted variable gets the value that its row has while all of those are 0.
    """
    n, m, rewriter = model.dag.n, len(model.rows), Rewriter(model.bounds, model.integers)
    require(len(roots) > m, "the working problem has fewer rows than the model")
    solved_for = {index(items(pair, 2)[1], m): index(pair[0], n) for pair in items(solved)}
    if solved_for:
        rewriter.read(model.dag, model.roots)  # for the signs, on which the solutions' forms depend
    for i, j in solved_for.items():
        rewriter.solve(j, rewriter.forms(model.dag, [model.rows[i][0]])[0], model.rows[i][1])
    originals, sides = rewriter.read(model.dag, model.roots), [x for _, x in model.rows]
    for i, j in solved_for.items():
        originals[i + 1], sides[i] = rewriter.variables[j], model.bounds[j]
    variables = [rewriter.variables[j] for j in kept]
    variables += rewriter.forms(dag, lifted, variables + [{}] * len(lifted))
    copies = rewriter.forms(dag, roots, variables)
    sides.insert(0, (-INF, ZERO))  # the objective's copy may only be lower
    for at, (original, copy) in enumerate(zip(originals, copies, strict=False)):
        excess, (lo, hi) = accumulate(dict(original), copy, -ONE), sides[at]
        # A copy that is off to one side is good for a row that has no bound there.
        signs = [sign for sign, end in ((1, lo), (-1, hi)) if abs(end) == INF]
        is_same = any(is_square(rewriter, excess, s) for s in signs) or rewriter.is_zero(excess)
        name = f"row {at - 1}" if at else "objective"
        require(is_same, f"the working problem's {name} cannot be matched with the model's")
    further = zip(roots[m + 1 :], copies[m + 1 :], strict=True)
    return sides[1:] + [(ZERO, ZERO) if k in lifted and not form else ENTIRE for k, form in further]


def is_square(algebra: Algebra, form: Form, sign: int) -> bool:
    """Whether sign * form is a semidefinite quadratic in some monomials."""
    matrix: Matrix = {}
    for monomial, c in form.items():
        atoms = [a for a, p in monomial for _ in range(2 if p == 2 else 1)]
        if len(atoms) > 2 or any(p not in (1, 2) for _, p in monomial):
            return False
        atoms *= 1 + (len(atoms) == 1 and atoms[0] in algebra.binaries)
        left, right, *_ = [algebra.sums.get(a, {((a, 1),): ONE}) for a in atoms] + [{(): ONE}] * 2
        budget.spend(len(left) * len(right))
        for (u, a), (v, b) in product(left.items(), right.items()):
            weight = sign * c * a * b
            for i, j in ((u, v), (v, u)):
                row = matrix.setdefault(i, {i: ZERO})
                row[j] = row.get(j, ZERO) + weight
    return is_semidefinite(matrix)


def intervals(lower: list[float], upper: list[float]) -> list[Interval]:
    """A lower bound of +inf, or an upper one of -inf, leaves no real number."""
    return [
        (exact(lo), exact(hi)) if lo < INF and hi > -INF else (ONE, -ONE)
        for lo, hi in zip(lower, upper, strict=True)
    ]


def read_dag(n: int, nodes: list[Any]) -> Dag:
    dag = Dag(n)
    for k, node in enumerate(nodes, n):
        name, rest = parsing.tagged(node, OPERATORS, "operator")
        op, args = OPERATORS[name], tuple(index(a, k) for a in items(rest[0] if rest else None))
        arity = {Op.CONST: 0, Op.SUM: len(args) or 1, Op.IF: 3}.get(op, 1 + (op in BINARY))
        count = arity + 1 if op is Op.SUM else int(op in (Op.CONST, Op.POWER))
        require(len(args) == arity, f"node {k} has the wrong number of arguments")
        numbers = tuple(map(parsing.rational, items(rest[1:], count)))
        data = numbers if op is Op.SUM else numbers[0] if numbers else None
        require(dag.node(op, args, data) == k, f"node {k} repeats an earlier one")
    return dag
