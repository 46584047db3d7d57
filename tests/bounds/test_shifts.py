"""The nine alpha methods: one soundness suite for all, and the values of the 1998 paper."""

import itertools
import math

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from galbb.bounds.alphabb.shifts import Shift
from galbb.options import ALPHAS
from scripts.papers.printed import HESSIAN, WIDTHS

UNIFORM = ALPHAS[:7]


def alphas(name, matrix, widths):
    return Shift(name, len(widths)).alphas(matrix, widths)


def random_matrix(seed, n):
    """Sparse or dense, thin or thick, nearly singular or not, and badly scaled."""
    rng = np.random.default_rng(seed)
    factor = rng.normal(size=(n, rng.integers(1, n + 1))).round(rng.choice([0, 15]))
    middle = factor @ factor.T * rng.choice([1, 1, -1]) + rng.choice([0, 1]) * rng.normal(
        size=(n, n)
    )
    radius = rng.choice([0, 1e-9, 1]) * rng.random((n, n))
    units = 10.0 ** rng.integers(-4, 5, n) if rng.random() < 0.4 else np.ones(n)
    scale = np.outer(units, units) * (rng.random((n, n)) < rng.choice([0.5, 1]))
    lo, hi = [np.triu(scale * (middle + sign * radius)) for sign in (-1, 1)]
    return np.stack([lo + np.triu(lo, 1).T, hi + np.triu(hi, 1).T], -1), 10 ** rng.uniform(-3, 3, n)


def vertices(matrix):
    """Hertz's matrices. If these are semidefinite, so is the whole family."""
    for signs in itertools.product([1, -1], repeat=len(matrix) - 1):
        yield np.where(np.outer((1, *signs), (1, *signs)) > 0, matrix[..., 0], matrix[..., 1])


@pytest.mark.parametrize("name", ALPHAS)
@settings(max_examples=30)
@given(st.integers(0, 10**6), st.integers(1, 4))
def test_the_shifted_family_is_semidefinite(name, seed, n):
    matrix, widths = random_matrix(seed, n)
    alpha = alphas(name, matrix.tolist(), widths)
    assert min(alpha) >= 0
    with mpmath.workdps(80):
        shift = mpmath.diag([2 * mpmath.mpf(a) + mpmath.mpf("1e-50") for a in alpha])
        for vertex in vertices(matrix):
            mpmath.cholesky(mpmath.matrix(vertex.tolist()) + shift, tol=0)  # raises otherwise


@pytest.mark.parametrize("name", ALPHAS)
@pytest.mark.parametrize("n", [6, 9, 11, 51])
def test_large_orders_and_their_handovers_are_sound(name, n):
    matrix, widths = random_matrix(n, n)
    shift = np.diag(alphas(name, matrix.tolist(), widths))
    for vertex in itertools.islice(vertices(matrix), 40):
        assert np.linalg.eigvalsh(vertex + 2 * shift)[0] >= -1e-12 * np.abs(vertex).max()


@settings(max_examples=40)
@given(st.integers(0, 10**6), st.integers(1, 5))
def test_hertz_is_exact_and_the_iterative_methods_improve_on_their_starts(seed, n):
    matrix, widths = random_matrix(seed, n)
    found = {name: np.array(alphas(name, matrix.tolist(), widths)) for name in ALPHAS}
    least = min(np.linalg.eigvalsh(vertex)[0] for vertex in vertices(matrix))
    assert found["hertz"][0] == pytest.approx(max(-least / 2, 0), abs=1e-11 * np.abs(matrix).max())
    assert found["h-matrix"] @ widths**2 <= found["e-matrix"] @ widths**2
    assert found["least-separation"] @ widths**2 <= found["lower-hessian"] @ widths**2


@pytest.mark.parametrize("name", ALPHAS)
def test_an_infinite_entry_gives_no_alpha(name):
    assert alphas(name, [[(-np.inf, 0.0)]], [1.0]) is None


@pytest.mark.parametrize(
    ("name", "eigenvalue"),
    list(
        zip(
            UNIFORM,
            [-43.8415, -43.7624, -41.0785, -115.219, -43.7624, -42.6986, -41.0652],
            strict=True,
        )
    ),
)
def test_least_eigenvalues_of_the_illustrative_example(name, eigenvalue):
    assert alphas(name, HESSIAN, WIDTHS) == pytest.approx([-eigenvalue / 2] * 2, rel=5e-6)


@pytest.mark.parametrize(
    ("name", "alpha"),
    [
        ("scaled-gerschgorin-ones", (1.9207, 21.9207)),
        ("scaled-gerschgorin", (1.4207, 22.6707)),
        ("least-separation", (1.9075, 21.9406)),
    ],
)
def test_nonuniform_shifts_of_the_illustrative_example(name, alpha):
    assert alphas(name, HESSIAN, WIDTHS) == pytest.approx(alpha, abs=1e-4)


def test_the_h_matrix_method_finds_a_nonuniform_shift():
    matrix = [[(5.0, 5.1), (0.9, 1.0)], [(0.9, 1.0), (-4.0, -3.9)]]
    first, second = alphas("h-matrix", matrix, [1.0, 1.0])
    assert first < 0.6 * alphas("e-matrix", matrix, [1.0, 1.0])[0] and second > 2


@pytest.mark.parametrize("name", ALPHAS)
@pytest.mark.parametrize("widths", [(math.inf, math.inf), (math.inf, 1.0), (5e-324, 1e308)])
def test_widths_that_overflow_give_no_false_shift(name, widths):
    zero, one = (0.0, 0.0), (1.0, 1.0)
    alphas = Shift(name, 2).alphas([[zero, one], [one, zero]], widths)
    assert alphas is None or 4 * alphas[0] * alphas[1] >= 1
