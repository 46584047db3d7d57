"""The default strategy: how the model is prepared, and what is done on a box, cheapest first."""

from galbb.bounds.apex import Apex
from galbb.bounds.exact_lp import ExactLp
from galbb.bounds.lagrangian import LagrangianBound
from galbb.bounds.lp_bound import LpBound
from galbb.bounds.taylor_bound import TaylorBound
from galbb.bounds.variable_projection import VariableProjection
from galbb.contractors.far_ends import FarEnds
from galbb.contractors.monotonicity import Monotonicity
from galbb.contractors.newton import Newton
from galbb.contractors.obbt import Obbt
from galbb.contractors.shaving import Shaving
from galbb.domain.domain import Domain
from galbb.result import Tally
from galbb.search.tree import Tree
from galbb.solver.auglag import outer_loop
from galbb.solver.blockwise import solve_blockwise
from galbb.solver.decomposition import Decomposition
from galbb.solver.dense import dense_technique
from galbb.solver.integers import integer_tree
from galbb.solver.parts import branching_rule, named_alpha, point_search
from galbb.solver.session import Session
from galbb.solver.structure import exploit_structure

# Easy problems are over before this much work, and are spared the set-up of Taylor models.
EASY_WORK = 5e6
# Where a polynomial program is taken whole, the other techniques keep this part of their shares.
BESIDE_DENSE = 0.2
# There the LP waits until its share would pay for a first solve: this times the nodes, squared.
FIRST_LP_WORK = 300.0


def solve(session: Session) -> None:
    presolved = session.presolved
    kept = {k for k in presolved.variables if k < presolved.problem.n}
    removed = presolved.original.n - len(kept)
    session.trace.tallies += [
        Tally("read and presolve", 1, session.limits.elapsed(), removed, 0),
        Tally("levels", 1, 0.0, len(presolved.levels), 0),
        Tally("symmetry", 1, 0.0, presolved.symmetries, 0),
        Tally("lifted forms", 1, 0.0, presolved.problem.n - len(kept), 0),
    ]
    is_lp = session.linear and not presolved.problem.integers
    if session.needs.allows("independent blocks") and not is_lp:
        solve_blockwise(session, solve_whole)
    if not (session.is_proven or (session.nodes and session.limits.reason)):
        solve_whole(session)


def solve_whole(session: Session) -> None:
    domain = exploit_structure(session)
    tree, lagrangian = assemble(session, domain)
    tree.nodes = session.nodes
    search(session, tree, lagrangian)


def search(session: Session, tree: Tree, lagrangian: LagrangianBound) -> None:
    outer_loop(session, tree, lagrangian, Decomposition(session, solve_whole))


def assemble(session: Session, domain: Domain) -> tuple[Tree, LagrangianBound]:
    """`with_effort(share, worth)`: a technique may spend this share of what the others do, and
    earns `worth` more calls for each box that it closes."""
    limits, options = session.limits, session.options
    lagrangian = LagrangianBound(domain, limits)
    lagrangian.make_alpha = named_alpha(options.alpha)
    lp = LpBound(domain, limits)
    reduction = Obbt(domain, limits, lp)
    apex = Apex(domain, limits, lp)
    domain.system.sharpen(apex.cone_rows())
    points = point_search(domain, limits, session.incumbent).with_effort(0.15, 0)
    techniques = [
        VariableProjection(domain, limits).with_effort(2.0, 20),
        points,
        Monotonicity(domain, limits).with_effort(0.03, 20),
        Newton(domain, limits).with_effort(0.03, 20),
        lagrangian.with_effort(0.1, 20),
        TaylorBound(domain, limits, lagrangian).with_effort(0.05, 20).wait_for(EASY_WORK),
        FarEnds(domain, limits).with_effort(0.03, 5).wait_for(EASY_WORK),
        Shaving(domain, limits).with_effort(0.1, 5),
        lp.with_effort(1.0, 4),
        reduction.with_effort(0.05, 1.5),
        apex.with_effort(0.03, 20),
    ]
    if session.linear:
        exact = ExactLp(domain, limits, lp, session.linear).with_effort(1.0, 20)
        techniques.insert(techniques.index(lp) + 1, exact)
    if dense := dense_technique(domain, limits):
        for technique in techniques:
            technique.share *= BESIDE_DENSE
        lp.wait_for(FIRST_LP_WORK * len(domain.node_ranges()) ** 2 / BESIDE_DENSE)
        techniques.insert(0, dense.with_effort(20, 20))
    if options.box_reduction == "root":
        reduction.with_effort(0, 0)
    elif options.box_reduction == "off":
        techniques.remove(reduction)
    rule = branching_rule(options.branching or "blame", domain, domain.system.nonlinear_variables())
    if domain.system.integer_count:
        return integer_tree(session, domain, techniques, rule, lp, points, lagrangian), lagrangian
    techniques = [t for t in techniques if domain.needs.allows(t.name)]
    return Tree(domain, techniques, rule, limits), lagrangian
