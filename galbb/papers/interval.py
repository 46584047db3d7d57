"""Interval partitioning (Pedamallu, Özdamar and Csendes). A stage counts as an outer iteration."""

import math

from galbb.papers.requirements import bounded_domain
from galbb.papers.slsqp import Slsqp
from galbb.papers.stages import StagedTree
from galbb.papers.steps import IntervalTests
from galbb.solver.parts import branching_rule
from galbb.solver.session import Session

SLICE_WORK = 3e7


def solve(session: Session) -> None:
    limits, incumbent = session.limits, session.incumbent
    domain = bounded_domain(session)
    if domain is None:
        return
    steps = [IntervalTests(domain, limits), Slsqp(domain, limits, incumbent)]
    rule = branching_rule(session.options.branching or "iir", domain, range(domain.system.n))
    tree = StagedTree(domain, steps, rule, limits)
    session.attach(tree)
    is_running = True
    while is_running:
        stage = tree.stage
        is_running = tree.advance(SLICE_WORK)
        session.report(tree.bound(), tree.nodes, tree.waiting())
        is_running = is_running and not (session.is_proven or limits.reason)
        if tree.stage > stage or not is_running:
            witness = incumbent.witness
            violation = max(witness.violations, default=0.0) if witness else math.nan
            session.end_iteration(0.0, incumbent.value, violation)
