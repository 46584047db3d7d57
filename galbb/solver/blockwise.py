"""Solves independent blocks one by one. In one tree, their numbers of boxes would multiply."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from galbb.model import exact
from galbb.model.evaluate import evaluate
from galbb.model.scaling import Scaling
from galbb.options import is_long
from galbb.presolve.blocks import Block, independent_blocks
from galbb.presolve.presolved import Presolved
from galbb.proof.writer import Blocks, Proof
from galbb.result import Tally
from galbb.runtime.limits import SubLimits
from galbb.solver.session import Session

# Every block gets these many boxes before any gets more, so a stopped run has a point and a bound.
NODE_LIMITS = (1, 300, None, None)
# Workers and checkpoints serve one tree, so such a run turns to that if a block is hard.
LONG_RUN_NODE_LIMITS = (1, 300, 3000)
# A block's rows are presolved, and one that cancelled has only rounding errors as its terms. So a
# block forgives a violation this small. The whole point is judged on the model.
RESIDUE = 1e-14


class Share:
    """What is known of one block."""

    def __init__(self, block: Block) -> None:
        self.block = block
        self.bound, self.value = -math.inf, math.inf
        self.point: list[float] | None = None
        self.multipliers: list[float] | None = None
        self.proof: Proof | None = None  # of the bound, for a certificate


def solve_blockwise(session: Session, solve: Callable[[Session], None]) -> None:
    """Gives the session a point and a bound, which prove it unless some block gives trouble."""
    presolved = session.presolved
    if session.certificate and is_long(session.options):
        return  # a checkpoint holds the records of one tree only
    # Rows that break a symmetry would chain equal blocks together, and no optimum needs them.
    shares = list(map(Share, independent_blocks(presolved.problem, presolved.symmetry_rows)))
    if not shares:
        return
    options, started = session.options, session.limits.elapsed()
    try:
        for nodes in LONG_RUN_NODE_LIMITS if is_long(options) else NODE_LIMITS:
            value = session.incumbent.value
            gap = session.incumbent.gap(value if value < math.inf else 0.0) / (2 * len(shares))
            for share in shares:
                if session.is_proven or session.limits.reached():
                    return
                is_open = not share.value - share.bound <= gap
                if is_open and not advance(session, share, solve, gap, nodes):
                    return
                if share.bound == math.inf:
                    break
            _combine(session, shares)
    finally:
        seconds = session.limits.elapsed() - started
        session.trace.tallies.append(Tally("independent blocks", len(shares), seconds, 0, 0))
        if not session.is_proven:
            _combine(session, shares)


def advance(
    session: Session, share: Share, solve: Callable[[Session], None], gap: float, nodes: int | None
) -> bool:
    """Searches one block afresh from its best point. False if it is stalled or unbounded."""
    problem, total = share.block.problem, session.options.node_limit
    if total is not None:
        total += session.earlier_nodes
        if session.nodes >= total:
            session.limits.stop("nodes")
            return False
        nodes = min(nodes or total, total - session.nodes)
    # Until every block has a point, the whole has no value from which to take a relative gap.
    rel_gap = session.options.rel_gap if session.incumbent.point is None else 0.0
    options = replace(session.options, abs_gap=gap, rel_gap=rel_gap, node_limit=nodes, report=None)
    presolved = Presolved(problem, problem, list(range(problem.n)), Scaling.none(problem))
    presolved.noise, presolved.is_lenient = RESIDUE, session.presolved.is_lenient
    presolved.faults = session.presolved.faults
    inner = Session(presolved, options, SubLimits(session.limits))
    if session.audit:
        inner.start_audit()
    before = session.nodes
    inner.log.on_progress = lambda progress: session.report(
        session.bound, before + progress.nodes, progress.open_boxes
    )
    if share.point is not None:
        inner.incumbent.restore(share.point, share.point, share.multipliers)
    solve(inner)
    session.log.carry(inner.tallies())
    best = inner.incumbent
    if inner.certificate and session.certificate:
        proof = inner.certificate.as_block(presolved)
        session.certificate.failure = session.certificate.failure or inner.certificate.failure
        share.proof = proof if inner.bound > share.bound else share.proof
    share.bound, share.value = max(share.bound, inner.bound), best.value
    share.point, share.multipliers = best.point, best.multipliers
    return not inner.is_unbounded and bool(inner.is_proven or inner.limits.reason)


def _combine(session: Session, shares: list[Share]) -> None:
    presolved = session.presolved
    if all(share.point is not None for share in shares):
        x, y = [0.0] * presolved.problem.n, [0.0] * presolved.problem.m
        for share in shares:
            for j, value in zip(share.block.variables, share.point or (), strict=True):
                x[j] = value
            for i, value in zip(share.block.rows, share.multipliers or (), strict=False):
                y[i] = value
        values = evaluate(presolved.problem.dag, x)
        has_multipliers = all(share.multipliers is not None for share in shares)
        original = presolved.scaling.to_model([values[k] for k in presolved.variables])
        session.incumbent.offer(x, original, y if has_multipliers else None)
    if (bound := total_bound(shares)) > -math.inf:
        if session.certificate:
            proofs = [(s.block, s.bound, s.proof) for s in shares if s.proof]
            session.certificate.blocks = Blocks(bound, proofs)
        session.report(bound, session.nodes, 0)


def total_bound(shares: list[Share]) -> float:
    bounds = [share.bound for share in shares]
    if infinite := [bound for bound in bounds if math.isinf(bound)]:
        return max(infinite)
    return exact.enclose(exact.demote(sum(map(Fraction, bounds), Fraction(0))))[0]
