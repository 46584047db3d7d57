"""Finds all solutions: a second search, whose cutoff stays one gap above the best value.

It takes only steps that keep every such point. A box that is left small leads to a solution, and
is closed once it lies within that solution's box.
"""

import math
from dataclasses import replace

import numpy as np

from galbb.answer.frontier import unbounded_variables
from galbb.branching.even import Even
from galbb.contractors.newton import Newton
from galbb.domain.domain import Domain
from galbb.enumeration.root_bounds import RootBounds
from galbb.enumeration.sieve import LastLook, Sieve
from galbb.presolve.presolved import presolve
from galbb.presolve.units import choose_units
from galbb.result import Result
from galbb.solver.session import Session
from galbb.solver.strategies import assemble
from galbb.solver.structure import exploit_structure
from galbb.steps import Valid

SLICE_WORK = 1e7
# Once a box cannot be split, the bounds on the roots get this much more work.
PATIENCE = 3e9
# The search ends after so many small boxes in a row that lead to nothing, or cannot be split.
MAX_DOUBTS, MAX_UNSPLITTABLE = 2000, 100


def list_solutions(result: Result, first: Session) -> None:
    """Adds them to the first search's result, which becomes a `limit` if some may be missing."""
    best, limits, result.solutions = first.incumbent, first.limits, []
    if result.status != "optimal" or not best.witness:
        return
    result.trace.is_optimum_proven, sieve, is_complete = True, None, False
    with limits.guarding():
        session = second_session(first)
        domain = exploit_structure(session)
        sieve = Sieve(session, domain)
        known = sieve.entry(best.witness)
        sieve.regions.add(known, np.column_stack([known.point, known.point]))
        is_complete = search(first, session, domain, sieve)
        result.needs_bounds = [] if is_complete else unbounded_variables(session)
    result.solutions = sieve.solutions() if sieve else []
    if not is_complete:
        own = sieve.regions.stop_reason if sieve else None
        result.status, result.stop_reason = "limit", own or limits.reason or "stalled"
        result.needs_bounds = [] if own else result.needs_bounds
    result.nodes, result.seconds = first.nodes, limits.elapsed()


def second_session(first: Session) -> Session:
    old, best = first.presolved, first.incumbent
    # Units that suit the first point alone may be far too fine for the others.
    scaling = replace(choose_units(old.searched), objective=old.scaling.objective)
    presolved = presolve(old.original, first.options.box, substitute=False, scaling=scaling)
    presolved.objective_size, presolved.is_lenient = old.objective_size, old.is_lenient
    presolved.is_sharp = best.is_exact
    session = Session(presolved, first.options, first.limits)
    session.needs = first.needs._replace(valid=first.needs.valid | Valid.ALL_OPTIMA)
    ends = best.witness.existence.objective if best.witness and best.witness.existence else ()
    top = max([best.value, *[end / old.objective_unit for end in ends]])
    session.incumbent.cutoff = math.nextafter(top + best.gap(best.value), math.inf)
    return session


def search(first: Session, session: Session, domain: Domain, sieve: Sieve) -> bool:
    """Whether the list is complete."""
    tree, _ = assemble(session, domain)
    for technique in tree.techniques:
        if sieve.is_system and isinstance(technique, Newton):
            technique.with_effort(1.0, 20)
    tree.techniques[:] = [sieve, *tree.techniques, LastLook(sieve)]
    tree.rule, tree.nodes = Even(domain, tree.rule), first.nodes
    tree.open.capacity = 0  # depth first, which soon shows a continuum
    first.trace.boxes.clear()
    first.log.scaling, session.observers = session.presolved.scaling, first.observers
    session.attach(tree)
    is_wanted = sieve.is_vast.any() and session.presolved.is_sharp
    roots = RootBounds(session.presolved.problem, session.limits) if is_wanted else None
    try:
        while tree.least_open() < domain.cutoff and not session.limits.reason:
            if sieve.regions.stop_reason or sieve.doubts > MAX_DOUBTS:
                return False
            tree.search(math.inf, SLICE_WORK)
            is_stuck = tree.floor < domain.cutoff
            if roots and (bounds := roots.advance(tree.work() + is_stuck * PATIENCE)):
                sieve.bounds, sieve.doubts = bounds, 0
                tree.reopen()
            if len(tree.unsplittable) >= MAX_UNSPLITTABLE:
                return False
            if tree.least_open() >= domain.cutoff:
                tree.receive(sieve.farther())
            first.report(first.bound, tree.nodes, len(tree.open))
    finally:
        first.log.carry(session.tallies())
    if is_whole := tree.is_closed() and not sieve.put_off:
        sieve.regions.finish()
    return is_whole and not sieve.regions.stop_reason
