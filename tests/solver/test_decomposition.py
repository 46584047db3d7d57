"""The Lagrangian's blocks add up to a bound, whatever the multipliers."""

import math
import random

import pytest
from formulas import model, solve
from hypothesis import given, settings
from oracle import seeds

from galbb.model.evaluate import evaluate
from galbb.presolve import dual_blocks as module
from galbb.presolve.dual_blocks import dual_blocks
from galbb.symbolic.simplify import simplify

FEED = (0.4, 0.35, 0.25)


def gibbs(a, b, c, total="1"):
    """Of a regular solution with a miscibility gap, for these amounts."""
    ideal = " + ".join(f"{n}*log({n}/({total}))" for n in (a, b, c))
    return f"({ideal} + (3.2*{a}*{b} + 2.9*{a}*{c} + 1.1*{b}*{c})/({total}))"


def in_amounts(phases):
    names = [[f"{n}{p}" for n in "abc"] for p in range(phases)]
    energy = " + ".join(gibbs(*own, " + ".join(own)) for own in names)
    rows = [f"{' + '.join(own[i] for own in names)} == {z}" for i, z in enumerate(FEED)]
    bounds = {n: (1e-7, z) for own in names for n, z in zip(own, FEED, strict=True)}
    return model(";".join([f"min {energy}", *rows]), **bounds)


def in_fractions():
    """The second phase's fractions add up to 1 only by the balances."""
    rows = [f"t*{u} + (1 - t)*{v} == {z}" for u, v, z in zip("abc", "pqr", FEED, strict=True)]
    text = [f"min t*{gibbs(*'abc')} + (1 - t)*{gibbs(*'pqr')}", *rows, "a + b + c == 1"]
    return model(";".join(text), **dict.fromkeys("abcpqr", (1e-7, 1)), t=(0, 1))


def case_value(blocks, x):
    """Infinite if x misses a row."""
    total = 0.0
    for block, variables, *_ in blocks:
        values = evaluate(block.dag, [x[j] for j in variables])
        rows = zip(block.rows, block.row_lower, block.row_upper, strict=True)
        is_met = all(lo - 1e-12 <= values[k] <= hi + 1e-12 for k, lo, hi in rows)
        total += values[block.objective] if is_met else math.inf
    return total


@settings(max_examples=40)
@given(seed=seeds)
def test_some_case_is_below_each_feasible_point(seed):
    rng = random.Random(seed)
    multipliers = [rng.gauss(0, 3) for _ in range(4)]
    first = [z * rng.uniform(0.05, 0.95) for z in FEED]
    second, t = [z - n for z, n in zip(FEED, first, strict=True)], sum(first)
    fractions = [n / t for n in first] + [n / (1 - t) for n in second]
    vanished = [*FEED, *(rng.random() for _ in FEED), 1.0]
    for problem, x in [
        (in_amounts(2), first + second),
        (in_fractions(), [*fractions, t]),
        (in_fractions(), vanished),
    ]:
        value = evaluate(problem.dag, x)[problem.objective]
        cases = dual_blocks(simplify(problem), multipliers)
        assert min(case_value(blocks, x) for blocks in cases) <= value + 1e-9


def test_the_balances_give_the_second_phase_its_sum():
    [(coefficients, constant)] = module.sums(simplify(in_fractions()), 6, 0.0, 1.0)
    assert sorted(coefficients) == [3, 4, 5]
    assert [float(c / -constant) for c in coefficients.values()] == pytest.approx([1, 1, 1])


def test_three_phases_are_proven_by_the_tangent_plane():
    result, split = solve(in_amounts(3)), solve(in_fractions())
    assert result.status == split.status == "optimal"
    assert result.objective == pytest.approx(split.objective, rel=2e-4)
    assert any(t.technique == "decomposition" and t.prunes for t in result.trace.tallies)


def test_a_relaxation_with_a_gap_proves_nothing(monkeypatch):
    monkeypatch.setattr("galbb.solver.decomposition.FIRST_WORK", 0)
    wells = " + ".join(f"sin(3*x{p})*cos(2*y{p}) - x{p}^2 - y{p}^2" for p in range(3))
    rows = "x0 + x1 + 2*x2 == 1; y0 + 2*y1 + y2 + x0 == 0.5; x0 - x1 + x2 - y0 <= 1"
    bounds = {f"{n}{p}": (-2, 2) for p in range(3) for n in "xy"}
    result = solve(model(f"min {wells}; {rows}", **bounds), rel_gap=1e-8)
    assert result.status == "optimal"
    assert not any(t.technique == "decomposition" and t.prunes for t in result.trace.tallies)


def test_a_resumed_run_gets_all_its_nodes(tmp_path, monkeypatch):
    saved = str(tmp_path / "phases.checkpoint")
    with monkeypatch.context() as patch:
        patch.setattr("galbb.solver.decomposition.FIRST_WORK", math.inf)
        solve(in_amounts(3), node_limit=300, checkpoint=saved)
    assert solve(in_amounts(3), node_limit=600, resume=saved).nodes == 900
