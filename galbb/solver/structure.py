"""Compiles the presolved problem, with all the structure that its root ranges reveal."""

import math
from collections import defaultdict
from collections.abc import Callable
from typing import Any

from galbb.contractors.fbbt import propagate
from galbb.domain.domain import Domain
from galbb.model.problem import Problem
from galbb.presolve.implied import FINDERS, REVEALING, SCREENED, find_rows
from galbb.presolve.implied.parallel import sign_rows
from galbb.presolve.implied.row import Row
from galbb.result import Tally
from galbb.solver.parts import point_search
from galbb.solver.session import Session
from galbb.steps import Valid
from galbb.symbolic.curvature import Range, convex_groups
from galbb.symbolic.means import mean_groups
from galbb.symbolic.simplify import required
from galbb.tape.system import System

SWEEPS = 50
ENTIRE = (-math.inf, math.inf)


def seek_first_point(session: Session) -> Domain:
    """Propagates, and solves locally. An early cutoff bounds free variables and often ends the
    run, before any analysis."""
    if session.first_domain is None:
        problem, needs = session.presolved.problem, session.needs
        # The first point must not come from the far side of a pole either.
        signs = sign_rows(problem, defined_nodes(problem)) if needs.allows("sign rows") else []
        domain = Domain(System(problem, session.options.feas_tol, signs), needs)
        session.first_domain = domain
        if not propagate(domain, SWEEPS):
            domain.close()
            return domain
        if needs.allows("bound from before the search"):
            session.report(domain.lower, session.nodes, 1)
        if needs.allows("local search") and not seek_vertex(session):
            search = point_search(domain, session.limits, session.incumbent)
            tallied(session, "first point", search.first_points)
    return session.first_domain


def seek_vertex(session: Session) -> bool:
    """Whether that gave a point. On a free direction, the local solver's would drift far out."""
    if session.presolved.problem.integers or not session.linear:
        return False
    session.limits.step = "first point"
    session.linear.seek_point()
    return session.incumbent.witness is not None


def defined_nodes(problem: Problem) -> list[int]:
    """What is found becomes a root, which has to be defined. So branches of IFs are left out."""
    return sorted(required(problem.dag, [problem.objective, *problem.rows], {}))


def exploit_structure(session: Session) -> Domain:
    """The domain of the root. Where it is found empty, the tree finds so again and says why."""
    problem, feas_tol = session.presolved.problem, session.options.feas_tol
    needs, nodes = session.needs, defined_nodes(problem)
    domain, session.first_domain = seek_first_point(session), None
    system, domain.cutoff = domain.system, session.incumbent.cutoff
    if not propagate(domain, SWEEPS):
        return Domain(system, needs)
    ranges = dict(zip(system.tape.nodes, domain.node_ranges(), strict=True))
    range_of = defaultdict(lambda: ENTIRE, ranges).__getitem__
    found = implied_rows(session, nodes, range_of)
    implied = [row for rows in found.values() for row in rows]
    if revealed := [row[0] for finder in REVEALING for row in found.get(finder, ())]:
        nodes = sorted(required(problem.dag, nodes + revealed, {}))
    groups = tallied(session, "convex groups", convex_groups, problem.dag, nodes, range_of)
    if needs.allows("power means"):
        groups += tallied(session, "power means", mean_groups, problem.dag, nodes, range_of)
    if groups or implied:
        first, system = domain, System(problem, feas_tol, implied, groups)
        if session.audit and implied:
            session.audit.follow_rows(system, ranges)
        domain = Domain(system, needs)
        domain.cutoff = session.incumbent.cutoff
        if domain.journal:
            domain.journal.start_from(first.journal)
        if not (domain.restrict(ranges) and propagate(domain, SWEEPS)):
            domain.close()
            return domain
    merges = needs.allows("merged derivatives")
    tallied(session, "univariate curves", system.add_curves, domain.node_ranges(), merges)
    domain.revisit()
    return domain


def implied_rows(session: Session, nodes: list[int], ranges: Range) -> dict[str, list[Row]]:
    """By finder."""
    problem, rows = session.presolved.problem, {}
    for finder in filter(session.needs.allows, FINDERS):
        rows[finder] = tallied(session, finder, find_rows, finder, problem, nodes, ranges)
        if rows[finder] and finder in SCREENED and Valid.PROOF in session.needs.valid:
            from galbb.proof.screening import provable

            rows[finder] = provable(problem, ranges, rows[finder])
    return rows


def tallied(session: Session, name: str, step: Callable[..., list], *arguments: Any) -> list:
    """Runs a step of the set-up. What it finds counts as its reductions."""
    session.limits.step = name
    session.limits.check()
    started = session.limits.elapsed()
    found = step(*arguments)
    session.trace.tallies.append(Tally(name, 1, session.limits.elapsed() - started, len(found), 0))
    return found
