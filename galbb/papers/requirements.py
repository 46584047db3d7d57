"""What the published methods ask of a model: continuity, a modest size, bounds, smoothness."""

import math
from dataclasses import replace

from galbb.contractors.fbbt import propagate
from galbb.domain.domain import Domain
from galbb.errors import UnsupportedError
from galbb.interval import SMOOTH
from galbb.model.operators import OPERATORS
from galbb.model.problem import Problem
from galbb.solver.session import Session
from galbb.tape.system import System

# Their matrices are dense.
MAX_VARIABLES, MAX_ROWS = 300, 1000
SWEEPS = 100
SHOWN = 5


def listing(names: list[str]) -> str:
    more = f" and {len(names) - SHOWN} more" if len(names) > SHOWN else ""
    return ", ".join(names[:SHOWN]) + more


def require_continuity(problem: Problem, method: str) -> None:
    if problem.integers:
        names = listing([problem.variable_name(j) for j in sorted(problem.integers)])
        cause, way = f"integer variables, such as {names}", ", or the option relax_integrality"
    elif not problem.is_continuous:
        names = listing(
            [each.name for each in problem.sos_sets]
            + [problem.row_name(each.row) for each in problem.complements]
        )
        cause, way = f"SOS sets or complementarity rows, such as {names}", ""
    else:
        return
    raise UnsupportedError(f"method {method} takes no {cause}; use the default method{way}")


def bounded_domain(session: Session) -> Domain | None:
    """The model's own box, with each missing bound taken from the rows.

    None if that shows the model to be infeasible, which is then reported.
    """
    problem, options = session.presolved.problem, session.options
    if problem.n > MAX_VARIABLES or problem.m > MAX_ROWS:
        raise UnsupportedError(
            f"method {options.method} takes up to {MAX_VARIABLES} variables and {MAX_ROWS} rows,"
            f" not {problem.n} and {problem.m}; use the default method"
        )
    domain = Domain(System(problem, options.feas_tol))
    is_finite = problem.n > 0 and all(map(math.isfinite, problem.lower + problem.upper))
    if domain.lower == math.inf or not (is_finite or propagate(domain, SWEEPS)):
        session.report(math.inf, 0, 0)
        return None
    if is_finite:
        return domain
    implied = domain.node_ranges()
    lower = [lo if lo > -math.inf else implied[j][0] for j, lo in enumerate(problem.lower)]
    upper = [hi if hi < math.inf else implied[j][1] for j, hi in enumerate(problem.upper)]
    free = [j for j in range(problem.n) if math.isinf(lower[j]) or math.isinf(upper[j])]
    if free:
        raise UnsupportedError(
            f"method {options.method} needs finite bounds, and there are none for"
            f" {listing([problem.variable_name(j) for j in free])}; add them, or set the option box"
        )
    return Domain(System(replace(problem, lower=lower, upper=upper), options.feas_tol))


def require_smoothness(session: Session, domain: Domain) -> None:
    problem, tape = domain.system.problem, domain.system.tape
    box = list(zip(problem.lower, problem.upper, strict=True))
    decorations = dict(zip(tape.nodes, tape.ranges(box)[1], strict=True))
    rough = [k for k in [problem.objective, *problem.rows] if decorations[k] < SMOOTH]
    culprits = [
        describe(problem, k)
        for k in problem.dag.reachable(rough)
        if decorations[k] < SMOOTH and all(decorations[a] == SMOOTH for a in problem.dag.args[k])
    ]
    if rough:
        raise UnsupportedError(
            f"method {session.options.method} needs functions that are twice differentiable within"
            f" the bounds, and cannot show that for {listing(list(dict.fromkeys(culprits)))};"
            " tighten the bounds, or use the default method"
        )


def describe(problem: Problem, node: int) -> str:
    dag = problem.dag
    name = OPERATORS[dag.op[node]].name
    if dag.data[node] is not None:
        name = f"the power {float(dag.data[node]):g}"
    variables = [problem.variable_name(j) for j in dag.reachable([node]) if j < problem.n]
    return f"{'a quotient' if name == '/' else name} of ({listing(variables)})"
