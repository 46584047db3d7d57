"""What is done on a box, and in which order: for a continuous model, and for one with integers.

`with_effort(share, worth)` lets a technique spend this share of what the others do, and earn
`worth` more calls for each box that it closes.
"""

from galbb.bounds.apex import Apex
from galbb.bounds.exact_lp import ExactLp
from galbb.bounds.lagrangian import LagrangianBound
from galbb.bounds.lone_point import LonePoint
from galbb.bounds.lp_bound import LpBound
from galbb.bounds.taylor_bound import TaylorBound
from galbb.bounds.variable_projection import VariableProjection
from galbb.branching.pseudocosts import Pseudocosts
from galbb.branching.reliability import Reliability
from galbb.branching.strong import StrongBranching
from galbb.contractors.far_ends import FarEnds
from galbb.contractors.monotonicity import Monotonicity
from galbb.contractors.newton import Newton
from galbb.contractors.obbt import Obbt
from galbb.contractors.probing import Probing
from galbb.contractors.shaving import Shaving
from galbb.domain.domain import Domain
from galbb.domain.technique import Technique
from galbb.search.neighbourhoods import Neighbourhoods
from galbb.search.tree import Tree
from galbb.solver.dense import dense_technique
from galbb.solver.parts import branching_rule, named_alpha, point_search
from galbb.solver.session import Session

# Easy problems are over before this much work, and are spared the set-up of Taylor models.
EASY_WORK = 5e6
# Where a polynomial program is taken whole, the other techniques keep this part of their shares.
BESIDE_DENSE = 0.2
# There the LP waits until its share would pay for a first solve: this times the nodes, squared.
FIRST_LP_WORK = 300.0


def assemble(session: Session, domain: Domain) -> tuple[Tree, LagrangianBound]:
    strategies = Strategies(session, domain)
    tree = strategies.integer() if domain.system.integer_count else strategies.continuous()
    return tree, strategies.lagrangian


class Strategies:
    """Holds the techniques that others refer to, or that only some models and options have."""

    def __init__(self, session: Session, domain: Domain) -> None:
        self.session, self.domain = session, domain
        limits, options = session.limits, session.options
        self.lagrangian = LagrangianBound(domain, limits)
        self.lagrangian.make_alpha = named_alpha(options.alpha)
        self.lp = lp = LpBound(domain, limits)
        self.obbt = None if options.box_reduction == "off" else Obbt(domain, limits, lp)
        self.apex = Apex(domain, limits, lp)
        domain.system.sharpen(self.apex.cone_rows())
        self.points = point_search(domain, limits, session.incumbent)
        self.exact_lp = ExactLp(domain, limits, lp, session.linear) if session.linear else None
        self.dense = dense_technique(domain, limits)
        self.part = BESIDE_DENSE if self.dense else 1.0
        if self.dense:
            lp.wait_for(FIRST_LP_WORK * len(domain.node_ranges()) ** 2 / BESIDE_DENSE)
        self.obbt_effort = (0.05 * self.part, 1.5) if options.box_reduction == "on" else (0.0, 0.0)
        variables = domain.system.nonlinear_variables()
        self.spatial = branching_rule(options.branching or "blame", domain, variables)

    def continuous(self) -> Tree:
        """Cheapest first."""
        domain, limits, part = self.domain, self.session.limits, self.part
        taylor = TaylorBound(domain, limits, self.lagrangian)
        techniques = self._allowed(
            self.dense and self.dense.with_effort(20, 20),
            VariableProjection(domain, limits).with_effort(2.0 * part, 20),
            self.points.with_effort(0.15 * part, 0),
            Monotonicity(domain, limits).with_effort(0.03 * part, 20),
            Newton(domain, limits).with_effort(0.03 * part, 20),
            self.lagrangian.with_effort(0.1 * part, 20),
            taylor.with_effort(0.05 * part, 20).wait_for(EASY_WORK),
            FarEnds(domain, limits).with_effort(0.03 * part, 5).wait_for(EASY_WORK),
            Shaving(domain, limits).with_effort(0.1 * part, 5),
            self.lp.with_effort(1.0 * part, 4),
            self.exact_lp and self.exact_lp.with_effort(1.0 * part, 20),
            self.obbt and self.obbt.with_effort(*self.obbt_effort),
            self.apex.with_effort(0.03 * part, 20),
        )
        return Tree(domain, techniques, self.spatial, limits)

    def integer(self) -> Tree:
        """The LP runs on every box: branching and rounding both start from its point."""
        domain, limits, part = self.domain, self.session.limits, self.part
        taylor, costs = TaylorBound(domain, limits, self.lagrangian), Pseudocosts(domain.system.n)
        techniques = self._allowed(
            Probing(domain, limits, self.lp.implications).with_effort(0.1, 0),
            self.dense and self.dense.with_effort(20, 20),
            VariableProjection(domain, limits).with_effort(2.0 * part, 20),
            Monotonicity(domain, limits).with_effort(0.03 * part, 20),
            Newton(domain, limits).with_effort(0.03 * part, 20),
            self.lagrangian.with_effort(0.03, 20),
            taylor.with_effort(0.05 * part, 20).wait_for(EASY_WORK),
            FarEnds(domain, limits).with_effort(0.03 * part, 5).wait_for(EASY_WORK),
            Shaving(domain, limits).with_effort(0.1 * part, 5),
            self.lp.with_effort(10.0, 4),
            self.points.with_effort(0.1, 0),
            self.exact_lp and self.exact_lp.with_effort(1.0 * part, 20),
            self.obbt and self.obbt.with_effort(*self.obbt_effort),
            self.apex.with_effort(0.03 * part, 20),
            StrongBranching(domain, limits, self.lp, costs).with_effort(1.0, 0),
            LonePoint(domain, limits),
        )
        rule = Reliability(domain, self.spatial, costs)
        tree, scout = Tree(domain, techniques, rule, limits), Tree(domain, techniques, rule, limits)
        if domain.needs.allows("neighbourhood search"):
            tree.interlude = Neighbourhoods(tree, scout, self.session.incumbent.seed)
        return tree

    def _allowed(self, *techniques: Technique | None) -> list[Technique]:
        return [t for t in techniques if t and self.domain.needs.allows(t.name)]


def recall_root(tree: Tree) -> None:
    """Implications and cuts do not travel with the boxes, so a new engine finds them again."""
    if tree.domain.system.integer_count and tree.domain.needs.allows("a second look at the root"):
        tree.revisit_root([t for t in tree.techniques if isinstance(t, Probing | LpBound)])
