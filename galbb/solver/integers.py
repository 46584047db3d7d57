"""What the default strategy adds for a model with integers."""

from galbb.bounds.lone_point import LonePoint
from galbb.bounds.lp_bound import LpBound
from galbb.branching.pseudocosts import Pseudocosts
from galbb.branching.reliability import Reliability
from galbb.branching.rule import Rule
from galbb.branching.strong import StrongBranching
from galbb.contractors.probing import Probing
from galbb.domain.domain import Domain
from galbb.domain.technique import Technique
from galbb.search.neighbourhoods import Neighbourhoods
from galbb.search.tree import Tree
from galbb.solver.session import Session


def integer_tree(
    session: Session,
    domain: Domain,
    techniques: list[Technique],
    spatial: Rule,
    lp: LpBound,
    points: Technique,
    lagrangian: Technique,
) -> Tree:
    """The LP now runs on every box: branching and rounding both start from its point."""
    limits, costs = session.limits, Pseudocosts(domain.system.n)
    lp.with_effort(10.0, 4)
    lagrangian.with_effort(0.03, 20)
    techniques = [Probing(domain, limits, lp.implications).with_effort(0.1, 0), *techniques]
    techniques.remove(points)
    techniques.insert(techniques.index(lp) + 1, points.with_effort(0.1, 0))
    techniques.append(StrongBranching(domain, limits, lp, costs).with_effort(1.0, 0))
    techniques.append(LonePoint(domain, limits))
    techniques = [t for t in techniques if domain.needs.allows(t.name)]
    rule = Reliability(domain, spatial, costs)
    tree, scout = Tree(domain, techniques, rule, limits), Tree(domain, techniques, rule, limits)
    if domain.needs.allows("neighbourhood search"):
        tree.interlude = Neighbourhoods(tree, scout, session.incumbent.seed)
    return tree


def recall_root(tree: Tree) -> None:
    """Implications and cuts do not travel with the boxes, so a new engine finds them again."""
    if tree.domain.system.integer_count and tree.domain.needs.allows("a second look at the root"):
        tree.revisit_root([t for t in tree.techniques if isinstance(t, Probing | LpBound)])
