"""Compiles the presolved problem, with all the structure that its root ranges reveal."""

from galbb.contract.domain import Domain
from galbb.contract.propagation import propagate
from galbb.interval.system import System
from galbb.methods.session import Session
from galbb.model.curvature import convex_groups
from galbb.model.implied import implied_rows
from galbb.search.primal import LocalSearch

SWEEPS = 50


def exploit_structure(session: Session) -> Domain:
    """The domain of the root. Where it is found empty, the tree finds so again and says why."""
    problem, feas_tol = session.presolved.problem, session.options.feas_tol
    # A certificate has no rule for implied rows.
    is_certified = getattr(session.options, "certificate", None)
    system = System(problem, feas_tol)
    domain = Domain(system)
    if not propagate(domain, SWEEPS):
        return Domain(system)
    if not is_certified:
        session.report(domain.lower, 0, 1)
        # An early cutoff bounds free variables and often ends the run, before any analysis.
        LocalSearch(domain, session.limits, session.incumbent).probe()
        if not propagate(domain, SWEEPS):
            return Domain(system)
    ranges = dict(zip(system.tape.nodes, domain.node_ranges(), strict=True))
    groups = convex_groups(problem.dag, system.tape.nodes, ranges.__getitem__)
    implied = [] if is_certified else implied_rows(problem, system.tape.nodes, ranges.__getitem__)
    if groups or implied:
        system = System(problem, feas_tol, implied, groups)
        domain = Domain(system)
        if not (domain.restrict(ranges) and propagate(domain, SWEEPS)):
            return Domain(System(problem, feas_tol, implied))
    system.add_curves(domain.node_ranges())
    domain.revisit()
    return domain
