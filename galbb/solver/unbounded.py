"""When a model counts as unbounded. All evidence starts from an exactly feasible point."""

import math
from collections.abc import Callable

from galbb.feasibility.incumbent import Incumbent
from galbb.feasibility.ray import RaySearch
from galbb.search.tree import Tree

PARTIAL = 0
# After a vast objective is met, the search may spend this much more work on a finite bound, plus
# what it has spent so far.
PATIENCE = 2e7


class Unboundedness:
    """Ask it after each stretch of a search that has no finite bound."""

    def __init__(self, incumbent: Incumbent, poll: Callable[[], None]) -> None:
        self.incumbent = incumbent
        self.has_ray = RaySearch(incumbent, poll)
        self.deadline = math.inf

    def is_shown(self, tree: Tree) -> bool:
        if not (tree.nodes and self.incumbent.is_exact):
            return False
        if self.has_ray():
            return True
        if not self.incumbent.has_run_off:
            return False
        self.deadline = min(self.deadline, 2 * tree.work() + PATIENCE)
        has_waited = tree.work() > self.deadline or tree.floor == -math.inf
        return has_waited and not is_compact(tree)


def is_compact(tree: Tree) -> bool:
    """Whether the objective has bounded variables and no pole, so that only overflow hides its
    bound."""
    system = tree.domain.system
    problem, box = system.problem, tree.domain.root_box()
    variables = [j for j in problem.dag.reachable([problem.objective]) if j < problem.n]
    is_bounded = all(math.isfinite(end) for j in variables for end in box[j])
    return is_bounded and system.tape.ranges(box)[1][system.objective] > PARTIAL
