"""Bounds the optimum by a Lagrangian relaxation at the incumbent's multipliers, block by block."""

import math
from collections.abc import Callable
from dataclasses import replace

from galbb.presolve.dual_blocks import dual_blocks
from galbb.result import Tally
from galbb.search.tree import Tree
from galbb.solver.blockwise import Share, advance, total_bound
from galbb.solver.session import Session

# An easy model is over before this much work, and a larger one has blocks that are too many.
FIRST_WORK, MAX_VARIABLES = 3e7, 60
# The first box of each block mostly shows if the relaxation has a gap.
NODE_LIMITS = (1, 100, 50_000)


class Decomposition:
    def __init__(self, session: Session, solve: Callable[[Session], None]) -> None:
        self.session, self.solve = session, solve
        self.tried = math.inf  # the last cutoff

    def attempt(self, tree: Tree) -> None:
        """Proves the incumbent optimal, if the relaxation has no gap."""
        session, best = self.session, self.session.incumbent
        problem = session.presolved.problem
        if tree.work() < FIRST_WORK or problem.n > MAX_VARIABLES or best.multipliers is None:
            return
        if not best.cutoff < self.tried - best.gap(best.value):
            return
        self.tried, started = best.cutoff, session.limits.elapsed()
        lower, upper = map(list, zip(*tree.domain.root_box(), strict=True))
        cases = dual_blocks(replace(problem, lower=lower, upper=upper), best.multipliers)
        is_closed = bool(cases) and self.closes([list(map(Share, blocks)) for blocks in cases])
        tree.nodes = session.nodes
        if is_closed:
            session.report(best.cutoff, session.nodes, 0)
        seconds = session.limits.elapsed() - started
        session.trace.tallies.append(Tally("decomposition", 1, seconds, 0, int(is_closed)))

    def closes(self, cases: list[list[Share]]) -> bool:
        session, best = self.session, self.session.incumbent
        for nodes in NODE_LIMITS:
            for shares in cases:
                gap = 0.9 * (best.value - best.cutoff) / len(shares)
                for share in [share for share in shares if not share.value - share.bound <= gap]:
                    if session.limits.reached() or sum(s.value for s in shares) < best.cutoff:
                        return False
                    if not advance(session, share, self.solve, gap, nodes):
                        return False
        return all(total_bound(shares) >= best.cutoff for shares in cases)
