"""Compiles the presolved problem, with all the structure that its root ranges reveal."""

from galbb.contract.domain import Domain
from galbb.contract.propagation import propagate
from galbb.interval.system import System
from galbb.methods.session import Session
from galbb.model.curvature import convex_groups
from galbb.model.implied import implied_rows
from galbb.model.simplify import required

SWEEPS = 50


def exploit_structure(session: Session) -> Domain:
    problem, feas_tol = session.presolved.problem, session.options.feas_tol
    system = System(problem, feas_tol)
    domain = Domain(system)
    if not propagate(domain, SWEEPS):
        return Domain(system)  # the tree finds the same, and gives the reason
    ranges = dict(zip(system.tape.nodes, domain.node_ranges(), strict=True))
    # What is found becomes a root, which has to be defined. So the branches of IFs are left out.
    nodes = sorted(required(problem.dag, [problem.objective, *problem.rows], {}))
    groups = convex_groups(problem.dag, nodes, ranges.__getitem__)
    # A certificate has no rule for implied rows.
    is_certified = getattr(session.options, "certificate", None)
    implied = [] if is_certified else implied_rows(problem, nodes, ranges.__getitem__)
    if groups or implied:
        system = System(problem, feas_tol, implied, groups)
        domain = Domain(system)
        if not propagate(domain, SWEEPS):
            return Domain(system)
    system.add_curves(domain.node_ranges())
    domain.revisit()
    return domain
