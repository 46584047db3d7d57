"""Warns of a fractional power whose domain cuts off points that the rest of the model allows.

JuMP writes cbrt(x) as x^(1/3), which is undefined for x < 0. Nothing here is a proof.
"""

import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from random import Random

from galbb.contractors.fbbt import propagate
from galbb.domain.domain import Domain
from galbb.model.dag import POWER, SUM, Dag, Op
from galbb.model.problem import Problem
from galbb.model.signs import Signs
from galbb.relaxation.lp.suggestion import suggest
from galbb.tape.system import System
from galbb.tape.tape import Tape

Box = list[tuple[float, float]]

# A base counts as negative below this, which is well clear of an LP solver's tolerances.
NEGATIVE = -1e-5
# Each trial of a base propagates the whole model, so there are only so many.
MAX_TRIALS, SWEEPS, SAMPLES = 8, 20, 30
# Above this many nodes, an LP would take a noticeable time.
MAX_LP_NODES = 3000
# An exponent this near a fraction with a denominator of one digit stands for it, as 0.333 does.
ROUNDED = 1e-3


def cut_off_warnings(problem: Problem) -> list[str]:
    """At most one, for the first such power."""
    dag = problem.dag
    signs = Signs(dag, problem.lower)
    powers = {k: p for k, p in _fractional_powers(problem).items() if not signs(dag.args[k][0])}
    owners = _owners(problem) if powers else {}
    powers = {k: p for k, p in powers.items() if k in owners}
    if not powers:
        return []
    extended, copy = _extended(problem, powers)
    system = System(extended, 0.0)
    domain = Domain(system)
    if not propagate(domain, SWEEPS):
        return []
    ranges, position = domain.node_ranges(), system.tape.position
    bases = {copy[dag.args[k][0]]: k for k in powers}
    for base in [base for base in bases if ranges[position[base]][0] < NEGATIVE][:MAX_TRIALS]:
        if _can_be_negative(system, base):
            return [_sentence(problem, bases[base], powers[bases[base]], owners[bases[base]])]
    return []


def _fractional_powers(problem: Problem) -> dict[int, float]:
    """Their exponents, by node. One may be written as an expression, such as 1/3."""
    dag = problem.dag
    exponents = {k: float(dag.data[k]) for k, op in enumerate(dag.op) if op is POWER}
    if general := {k: dag.args[k][1] for k in range(len(dag)) if dag.op[k] is Op.POW}:
        tape = Tape(dag, list(general.values()))
        ranges = tape.ranges(list(zip(problem.lower, problem.upper, strict=True)))[0]
        for k, exponent in general.items():
            lo, hi = ranges[tape.position[exponent]]
            if math.isfinite(hi - lo) and math.isclose(lo, hi) and math.ceil(lo) > hi:
                exponents[k] = lo
    return {k: p for k, p in exponents.items() if not p.is_integer()}


def _owners(problem: Problem) -> dict[int, int]:
    """By node that always has to be defined: the first row that has it, or -1 for the objective."""
    dag, owners = problem.dag, dict[int, int]()
    for i, root in enumerate([problem.objective, *problem.rows], -1):
        stack = [root]
        while stack:
            if (k := stack.pop()) not in owners:
                owners[k] = i
                stack += dag.args[k][:1] if dag.op[k] is Op.IF else dag.args[k]
    return owners


def _extended(problem: Problem, powers: dict[int, float]) -> tuple[Problem, dict[int, int]]:
    """The problem with these powers defined for negative bases too, and its nodes by the old."""
    old, dag = problem.dag, Dag(problem.n, problem.dag.poll)
    copy = {j: j for j in range(old.n)}
    for k in old.reachable([problem.objective, *problem.rows]):
        args = tuple([copy[a] for a in old.args[k]])
        if k in powers:
            copy[k] = _real_power(dag, args[0], powers[k])
        elif k >= old.n:
            copy[k] = dag.node(old.op[k], args, old.data[k])
    rows = [copy[k] for k in problem.rows]
    return replace(problem, dag=dag, objective=copy[problem.objective], rows=rows), copy


def _real_power(dag: Dag, base: int, p: float) -> int:
    """An odd function if p is a ratio of odd numbers, and otherwise an even one."""
    ratio = Fraction(p).limit_denominator(9)
    if abs(ratio - p) > ROUNDED or not ratio.numerator * ratio.denominator % 2:
        return dag.node(POWER, (dag.node(Op.ABS, (base,)),), p)
    parts = [dag.node(Op.MAX, (dag.sum([base], [sign]), dag.const(0.0))) for sign in (1.0, -1.0)]
    odd = dag.sum([dag.node(POWER, (part,), abs(p)) for part in parts], [1.0, -1.0])
    return odd if p > 0 else dag.node(POWER, (odd,), -1.0)


def _can_be_negative(system: System, base: int) -> bool:
    domain = Domain(system)
    if not (domain.restrict({base: (-math.inf, NEGATIVE)}) and propagate(domain, SWEEPS)):
        return False
    return _is_negative_somewhere(system.problem.dag, base, domain.box()) and _sums_allow(
        system, domain.node_ranges()
    )


def _is_negative_somewhere(dag: Dag, base: int, box: Box) -> bool:
    """Intervals alone would find negative values of x^2 - x y + y^2."""
    tape, draw, x = Tape(dag, [base]), Random(0), [0.0] * dag.n
    variables = [j for j in dag.reachable([base]) if j < dag.n]
    for _ in range(SAMPLES):
        for j in variables:
            lo, hi = box[j]
            near, reach = min(max(0.0, lo), hi), 10 ** draw.uniform(-1, 6)
            x[j] = draw.uniform(max(lo, near - reach), min(hi, near + reach))
        if tape.at(x)[tape.position[base]] < NEGATIVE / 2:
            return True
    return False


def _sums_allow(system: System, ranges: Box) -> bool:
    """Whether all sums can be in their ranges at once. Propagation misses that x >= z >= y > x."""
    problem, position = system.problem, system.tape.position
    dag = problem.dag
    if len(ranges) > MAX_LP_NODES or not any([len(dag.args[k]) > 1 for k in problem.rows]):
        return True
    owners, rows = _owners(problem), []
    for k in [k for k in owners if dag.op[k] is SUM]:
        constant, *coefficients = map(float, dag.data[k])
        form = {position[k]: 1.0}
        for a, c in zip(dag.args[k], coefficients, strict=True):
            form[position[a]] = form.get(position[a], 0.0) - c
        rows.append((form, constant, constant))
    bounds = [(lo, hi) if lo <= hi else (0.0, 0.0) for lo, hi in ranges]  # of an idle branch
    with suppress(MemoryError):
        return suggest([0.0] * len(ranges), bounds, rows, 10 * len(ranges)) is not None
    return True


def _sentence(problem: Problem, power: int, p: float, row: int) -> str:
    base = problem.dag.args[power][0]
    names = [problem.variable_name(j) for j in problem.dag.reachable([base]) if j < problem.n]
    place = "the objective" if row < 0 else f"row {problem.row_name(row)}"
    subject = names[0] if base < problem.n else "its base"
    values = ", ".join(names[:3]) + (" and others" if len(names) > 3 else "")
    return (
        f"the fractional power {p:.4g} in {place} is undefined where {subject} is negative. That "
        f"cuts off values of {values} which the bounds and rows seem to allow. If it is meant, say "
        "so by a bound or a row. For a real root such as JuMP's cbrt(u), use a variable r with "
        "r^3 = u."
    )
