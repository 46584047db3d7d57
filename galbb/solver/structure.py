"""Compiles the presolved problem, with all the structure that its root ranges reveal."""

from collections.abc import Callable
from typing import Any

from galbb.presolve.implied import CERTIFIABLE, FINDERS, find_rows
from galbb.presolve.implied.parallel import sign_rows
from galbb.primal.local_search import LocalSearch
from galbb.result import Tally
from galbb.solver.session import Session
from galbb.symbolic.curvature import convex_groups
from galbb.symbolic.simplify import required
from galbb.tape.system import System
from galbb.techniques.domain import Domain
from galbb.techniques.propagation import propagate

SWEEPS = 50


def exploit_structure(session: Session) -> Domain:
    """The domain of the root. Where it is found empty, the tree finds so again and says why."""
    problem, feas_tol = session.presolved.problem, session.options.feas_tol
    is_certified = session.certificate is not None
    # What is found becomes a root, which has to be defined. So the branches of IFs are left out.
    nodes = sorted(required(problem.dag, [problem.objective, *problem.rows], {}))
    # The first point must not come from the far side of a pole either.
    system = System(problem, feas_tol, [] if is_certified else sign_rows(problem, nodes))
    domain = Domain(system, is_certified)
    if not propagate(domain, SWEEPS):
        return Domain(system, is_certified)
    if not is_certified:
        session.report(domain.lower, session.nodes, 1)
    # An early cutoff bounds free variables and often ends the run, before any analysis.
    tallied(
        session, "first point", LocalSearch(domain, session.limits, session.incumbent).first_points
    )
    if not propagate(domain, SWEEPS):
        return Domain(system, is_certified)
    ranges = dict(zip(system.tape.nodes, domain.node_ranges(), strict=True))
    groups = tallied(
        session, "convex groups", convex_groups, problem.dag, nodes, ranges.__getitem__
    )
    known = {}
    if is_certified:
        # Its checker starts from the bounds, so that is where logarithms have to be defined.
        natural = system.tape.ranges(list(zip(problem.lower, problem.upper, strict=True)))[0]
        known["logarithm rows"] = dict(zip(system.tape.nodes, natural, strict=True))
    implied = [
        row
        for finder in (CERTIFIABLE if is_certified else FINDERS)
        for row in tallied(
            session,
            finder,
            find_rows,
            finder,
            problem,
            nodes,
            known.get(finder, ranges).__getitem__,
        )
    ]
    if groups or implied:
        system = System(problem, feas_tol, implied, groups)
        domain = Domain(system, is_certified)
        domain.cutoff = session.incumbent.cutoff
        if not ((is_certified or domain.restrict(ranges)) and propagate(domain, SWEEPS)):
            return Domain(System(problem, feas_tol, implied), is_certified)
    tallied(session, "univariate curves", system.add_curves, domain.node_ranges(), is_certified)
    domain.revisit()
    return domain


def tallied(session: Session, name: str, step: Callable[..., list], *arguments: Any) -> list:
    """Runs a step of the set-up. What it finds counts as its reductions."""
    session.limits.check()
    started = session.limits.elapsed()
    found = step(*arguments)
    session.trace.tallies.append(Tally(name, 1, session.limits.elapsed() - started, len(found), 0))
    return found
