"""The parts under the local solver: derivatives, the factorization and the starting points."""

import math

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from galbb.linalg.ldl import solve_dense
from galbb.model.dag import Dag, Op
from galbb.nlp.derivatives import Derivatives
from galbb.nlp.starts import Starts
from galbb.tape.tape import Tape

NAMED = "sqrt exp log log10 sin cos tan asin acos atan sinh cosh tanh asinh atanh"
# Each takes two arguments in (0, 1), the first of them the smaller.
CASES = {
    **{
        name: (lambda d, u, v, op=op: d.node(op, (u,)), lambda u, v, f=f: f(u))
        for name in NAMED.split()
        for op, f in [(Op[name.upper()], getattr(mpmath, name))]
    },
    **{
        f"power {p}": (lambda d, u, v, p=p: d.node(Op.POWER, (u,), p), lambda u, v, p=p: u**p)
        for p in (2.0, 3.0, 7.0, -1.0, 0.3, 40.0)
    },
    "acosh": (
        lambda d, u, v: d.node(Op.ACOSH, (d.sum([u], [1.0], 1.0),)),
        lambda u, v: mpmath.acosh(1 + u),
    ),
    "xlogx": (lambda d, u, v: d.node(Op.XLOGX, (u,)), lambda u, v: u * mpmath.log(u)),
    "abs": (lambda d, u, v: d.node(Op.ABS, (d.sum([u, v], [1.0, -1.0]),)), lambda u, v: v - u),
    "mul": (lambda d, u, v: d.mul(u, v), lambda u, v: u * v),
    "mul by itself": (lambda d, u, v: d.mul(u, u), lambda u, v: u * u),
    "div": (lambda d, u, v: d.node(Op.DIV, (u, v)), lambda u, v: u / v),
    "pow": (lambda d, u, v: d.pow(u, v), lambda u, v: u**v),
    "min": (lambda d, u, v: d.node(Op.MIN, (u, v)), min),
    "max": (lambda d, u, v: d.node(Op.MAX, (u, v)), max),
    "atan2": (lambda d, u, v: d.node(Op.ATAN2, (u, v)), mpmath.atan2),
    "if with an undefined branch": (
        lambda d, u, v: d.node(
            Op.IF, (d.node(Op.LT, (u, v)), u, d.node(Op.SQRT, (d.sum([u, v], [1.0, -1.0]),)))
        ),
        lambda u, v: u,
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_derivatives_match_mpmath(name):
    build, exact = CASES[name]
    dag = Dag(3)
    u, v = dag.mul(0, 1), dag.sum([dag.mul(1, 2), 0], [0.5, 0.25], 0.375)
    node = build(dag, u, v)
    outer = dag.mul(node, 2)
    tape = Tape(dag, [node, outer])
    weights = {tape.position[node]: 2.0, tape.position[outer]: -3.0}
    derivatives = Derivatives(tape, list(weights))

    def f(x, y, z):
        return (2 - 3 * z) * exact(x * y, y * z / 2 + x / 4 + 0.375)

    for x in np.random.default_rng(0).uniform(0.2, 0.6, (2, 3)).tolist():
        value, gradient, hessian = derivatives.at(x, weights)
        axes = np.eye(3, dtype=int)
        with mpmath.workdps(30):
            slopes = [float(mpmath.diff(f, x, a.tolist())) for a in axes]
            bends = [[float(mpmath.diff(f, x, (a + b).tolist())) for a in axes] for b in axes]
        assert value == pytest.approx(float(f(*x)))
        assert gradient == pytest.approx(slopes)
        assert np.array(hessian) == pytest.approx(np.array(bends))


@given(st.integers(0, 10**6), st.integers(1, 40), st.floats(0.05, 1), st.floats(0, 1))
def test_factorization_gives_the_inertia_and_the_solution(seed, size, density, zero_diagonal):
    rng = np.random.default_rng(seed)
    matrix = np.tril(rng.normal(size=(size, size)) * (rng.random((size, size)) < density), -1)
    matrix += np.diag(rng.uniform(1, 2, size - 1), -1)
    matrix += matrix.T + np.diag(rng.normal(size=size) * (rng.random(size) > zero_diagonal))
    eigenvalues = np.linalg.eigvalsh(matrix)
    if min(abs(eigenvalues)) < 1e-3:
        matrix += 1e-2 * np.eye(size)
        eigenvalues += 1e-2
    x = rng.normal(size=size)
    negative, found = solve_dense(matrix.tolist(), (matrix @ x).tolist())
    assert negative == sum(eigenvalues < 0)
    assert found == pytest.approx(x, abs=1e-5)


def test_factorization_reports_a_singular_matrix():
    assert solve_dense([[1.0, 2.0], [2.0, 4.0]], [1.0, 2.0])[0] == -1


BOX = [
    (-math.inf, math.inf),
    (3.0, math.inf),
    (-math.inf, -1e12),
    (-1e8, 1e8),
    (0.0, 1e-9),
    (2.5, 2.5),
    (-1.7e308, 1.7e308),
    (1e308, math.inf),
]


@pytest.mark.parametrize("near", [None, [0.0] * len(BOX), [1.7e308] * len(BOX)])
def test_starts_are_finite_and_in_the_box(near):
    starts = Starts(len(BOX))
    for _ in range(500):
        x = starts.next(BOX, near)
        assert all(lo <= v <= hi and math.isfinite(v) for v, (lo, hi) in zip(x, BOX, strict=True))


def test_starts_repeat_for_a_seed_and_mix_scales():
    def stream(seed):
        starts = Starts(1, seed)
        return [starts.next(BOX[:1])[0] for _ in range(500)]

    assert stream(1) == stream(1) != stream(2)
    assert {math.floor(math.log10(abs(v))) for v in stream(1)} >= set(range(-4, 4))
