"""Compiles the presolved problem, with all the structure that its root ranges reveal."""

from collections.abc import Callable
from typing import Any

from galbb.model.problem import Problem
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


def seek_first_point(session: Session) -> Domain:
    """Propagates, and solves locally. An early cutoff bounds free variables and often ends the
    run, before any analysis."""
    if session.first_domain is None:
        problem, is_certified = session.presolved.problem, session.certificate is not None
        # The first point must not come from the far side of a pole either.
        signs = [] if is_certified else sign_rows(problem, defined_nodes(problem))
        domain = Domain(System(problem, session.options.feas_tol, signs), is_certified)
        session.first_domain = domain
        if not propagate(domain, SWEEPS):
            domain.close()
            return domain
        if not is_certified:
            session.report(domain.lower, session.nodes, 1)
        search = LocalSearch(domain, session.limits, session.incumbent)
        tallied(session, "first point", search.first_points)
    return session.first_domain


def defined_nodes(problem: Problem) -> list[int]:
    """What is found becomes a root, which has to be defined. So branches of IFs are left out."""
    return sorted(required(problem.dag, [problem.objective, *problem.rows], {}))


def exploit_structure(session: Session) -> Domain:
    """The domain of the root. Where it is found empty, the tree finds so again and says why."""
    problem, feas_tol = session.presolved.problem, session.options.feas_tol
    is_certified, nodes = session.certificate is not None, defined_nodes(problem)
    domain, session.first_domain = seek_first_point(session), None
    system, domain.cutoff = domain.system, session.incumbent.cutoff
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
