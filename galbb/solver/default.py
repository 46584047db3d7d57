"""The default method on a presolved problem: in independent blocks, or else in one tree."""

from galbb.bounds.lagrangian import LagrangianBound
from galbb.result import Tally
from galbb.search.tree import Tree
from galbb.solver.auglag import outer_loop
from galbb.solver.blockwise import solve_blockwise
from galbb.solver.decomposition import Decomposition
from galbb.solver.session import Session
from galbb.solver.strategies import assemble
from galbb.solver.structure import exploit_structure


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
