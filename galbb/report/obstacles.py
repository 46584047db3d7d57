"""What will make a model's proof hard, in sentences."""

import math
from collections.abc import Callable, Iterator

from galbb.model.problem import Problem
from galbb.options import ABS_GAP, Options
from galbb.report.document import counted, listed, number
from galbb.report.hardness import Hardness
from galbb.report.survey import Survey

# Beyond these, the LP solver's own tolerances start to cost nodes.
WIDE_COEFFICIENT_RATIO = 1e9
WIDE_RANGE = 1e6
# A function's typical size, in tolerances, below and above which it is worth a warning.
SMALL_SCALE, LARGE_SCALE = 1e3, 1e15
# From these counts on, many models of the test sets stay open for 10 s.
MANY_BRANCHED, MANY_EQUALITIES, MANY_OPERATIONS = 30, 20, 1000


def obstacles(problem: Problem, survey: Survey, sizes: list[float]) -> Iterator[str]:
    if survey.bounds is None:
        yield "Propagation alone proves the model infeasible."
        return
    ranges = [(problem.variable_name(j), low, high) for j, (low, high) in enumerate(survey.bounds)]
    if free := [name for name, low, high in ranges if math.isinf(low) or math.isinf(high)]:
        yield (
            f"{counted(len(free), 'variable')} without finite bounds after propagation: "
            f"{listed(free)}. If the proof does not close, add bounds or use --box."
        )
    if wide := [name for name, low, high in ranges if WIDE_RANGE < high - low < math.inf]:
        yield f"Ranges wider than {WIDE_RANGE:g}, which take many splits: {listed(wide)}."
    if counts := [
        high - low + 1
        for j, (_, low, high) in enumerate(ranges)
        if j in problem.integers and low < high
    ]:
        digits = sum(map(math.log10, counts))
        ways = "infinitely many" if digits == math.inf else f"up to 10^{math.ceil(digits)}"
        yield (
            f"{counted(len(counts), 'integer variable')} left to branch on after propagation. "
            f"They have {ways} combinations."
        )
    yield from _shapes(problem, survey.hardness, set(free))
    if survey.poles:
        names = [function_name(problem, k) for k in survey.poles]
        yield f"Not defined and smooth on the whole box (poles, kinks or jumps): {listed(names)}."
    if survey.divisions:
        places = [
            f"{function_name(problem, k)} (through {listed(names, 3)})"
            for k, variables in survey.divisions
            if (names := [problem.variable_name(j) for j in variables] or ["a constant"])
        ]
        yield (
            f"A denominator can reach 0 in {listed(places)}. The model is undefined there, and a "
            "bound is hard to find nearby. Keep it away from 0 if you can."
        )
    yield from _scale_warnings(problem, survey)
    if sizes and max(sizes) > WIDE_COEFFICIENT_RATIO * min(sizes):
        yield (
            f"Coefficients range from {number(min(sizes), 3)} to {number(max(sizes), 3)}. "
            "Rescaling the variables or rows gives tighter relaxations."
        )


def _shapes(problem: Problem, found: Hardness, free: set[str]) -> Iterator[str]:
    def names(variables: list[int]) -> list[str]:
        return list(map(problem.variable_name, variables))

    choices = {"SOS set": problem.sos_sets, "complementarity row": problem.complements}
    if kinds := [counted(len(each), kind) for kind, each in choices.items() if each]:
        yield f"{' and '.join(kinds)} to branch on. Each is a choice of what may be nonzero."
    if not (found.operations or kinds):
        yield "No term is nonconvex, so no continuous variable has to be branched on."
    elif count := len(found.branched):
        warning = f" With more than {MANY_BRANCHED}, a proof often stays open."
        yield (
            f"{counted(count, 'continuous variable')} to branch on, in terms that may be "
            f"nonconvex: {listed(names(found.branched))}.{warning if count > MANY_BRANCHED else ''}"
        )
    if (squares := found.squares) and squares.nonlinear:
        sentence = (
            f"The objective is a sum of {squares.terms:,} squares, as in a fit. Of its "
            f"{counted(len(squares.parameters), 'parameter')}, these enter nonlinearly: "
            f"{listed(names(squares.nonlinear))}."
        )
        if loose := [name for name in names(squares.nonlinear) if name in free]:
            sentence += (
                " Where a free one is far out, the fit may level off, and such values are hard "
                f"to rule out. Give plausible bounds to {listed(loose)}."
            )
        yield sentence
    if found.equalities >= MANY_EQUALITIES and 0 < found.freedom < found.equalities:
        yield (
            f"{found.equalities:,} nonlinear equalities tie the variables together, as in a "
            f"network of balances or a discretized ODE. About {found.freedom:,} are left to "
            "choose, but galbb searches all, so bounds on flows and states help too."
        )
    if found.switched:
        yield (
            f"Integers switch {counted(len(found.switched), 'row')} by a large coefficient, a "
            f"big M: {listed(list(map(problem.row_name, found.switched)))}. Such rows bind only "
            "deep in the search. The smallest valid coefficients work best."
        )
    if found.operations > MANY_OPERATIONS:
        yield f"The nonconvex functions have {found.operations:,} operations, so each box is slow."


def _scale_warnings(problem: Problem, survey: Survey) -> Iterator[str]:
    feas_tol = Options().feas_tol
    objective, *rows = survey.sizes

    def named(is_far: Callable[[float], bool]) -> str:
        sizes = enumerate(rows)
        return listed([f"{problem.row_name(i)} ({number(s, 1)})" for i, s in sizes if is_far(s)])

    if small := named(lambda size: size < SMALL_SCALE * feas_tol):
        yield (
            f"Rows whose scale is so small that feas_tol ({feas_tol:g}) would hardly bind them: "
            f"{small}. galbb holds them to their own scale; other solvers may not."
        )
    if large := named(lambda size: size > LARGE_SCALE * feas_tol):
        yield (
            f"Rows whose scale is so large that rounding comes near feas_tol ({feas_tol:g}): "
            f"{large}. A point may meet them only up to rounding."
        )
    if objective < SMALL_SCALE * ABS_GAP:
        yield (
            f"The objective's values are small, about {number(objective, 1)}. "
            "The default abs_gap shrinks with them."
        )


def function_name(problem: Problem, k: int) -> str:
    return problem.row_name(k - 1) if k else "objective"
