"""The checker's operators against MPFR, which rounds correctly and shares no code with mpmath."""

import math
from itertools import product

import gmpy2
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from galbb.checker import operators
from galbb.checker.arithmetic import INF, Q, exact, factor, point, shorten
from galbb.checker.convexity import is_semidefinite
from galbb.checker.graph import Graph, Sweep
from galbb.checker.operators import SMOOTH
from galbb.checker.propagation import invert, misses
from galbb.model.dag import Dag, Op

UNARY = [(op, None) for op in Op if op > Op.POWER]
UNARY += [(Op.POWER, Q(p)) for p in (0, 2, 3, -1, -2, 0.5, -0.5, 2.5, 0.3, Q(1, 3), 70)]
BINARY = [op for op in Op if Op.MUL <= op < Op.IF]
EDGES = [0, 1, -1, 2, 0.5, 1 - 2**-53, 1 + 2**-52, 5e-324, 1e-30, math.pi / 2, -math.pi, 3000, 1e19]
numbers = st.one_of(
    st.sampled_from(EDGES).map(Q),
    st.floats(-9, 9).map(exact),
    st.fractions(-3, 3, max_denominator=9).map(Q),
)


@st.composite
def intervals(draw):
    """An interval, and a point of it."""
    lo, t, hi = sorted(draw(numbers) for _ in range(3))
    return (draw(st.sampled_from([lo, lo, t, -INF])), draw(st.sampled_from([hi, hi, t, INF]))), t


def value(op, *args):
    """The value to 2,500 bits; None where it is undefined or beyond MPFR's range."""
    a, b = args[0], args[-1]
    if op in (Op.POW, Op.POWER) and b.denominator == 1 and abs(b) < 100:
        return a ** int(b) if a or b >= 0 else None
    rational = {
        Op.MUL: lambda: a * b,
        Op.DIV: lambda: a / b if b else None,
        Op.MIN: lambda: min(a, b),
        Op.MAX: lambda: max(a, b),
        Op.LT: lambda: Q(a < b),
        Op.LE: lambda: Q(a <= b),
        Op.EQ: lambda: Q(a == b),
        Op.ABS: lambda: abs(a),
        Op.FLOOR: lambda: Q(math.floor(a)),
        Op.CEIL: lambda: Q(math.ceil(a)),
    }
    if op in rational:
        return rational[op]()
    with gmpy2.context(precision=2500) as context:
        u = [gmpy2.mpfr(t) for t in args]
        if op is Op.XLOGX:
            y = u[0] * gmpy2.log(u[0]) if a else u[0]
        else:
            y = context.pow(*u) if op in (Op.POW, Op.POWER) else getattr(gmpy2, op.name.lower())(*u)
        is_usable = gmpy2.is_finite(y) and not context.underflow and abs(gmpy2.get_exp(y)) < 10**5
        return Q(y) if is_usable else None


def unary_value(op, t, p):
    return value(op, t) if p is None else value(op, t, p)


def holds(x, y):
    assert all(type(end) is Q or abs(end) == INF for end in x), "an end is not exact"
    slack = abs(y) / 2**2400
    return x[0] <= y + slack and y - slack <= x[1]


@pytest.mark.parametrize(("op", "p"), UNARY)
@settings(max_examples=30)
@given(intervals())
def test_unary_ranges_and_inverses(op, p, drawn):
    x, t = drawn
    y, enclosure = unary_value(op, t, p), operators.unary(op, x, p)
    if y is None:
        assert abs(t) > 1000 or not operators.regularity(op, x, x, p, enclosure)
        return
    sharp = operators.unary(op, point(t), p)
    assert holds(enclosure, y) and holds(sharp, y)
    if 2**-3000.0 < abs(y) < 2**1000 and abs(y) > Q(1, 2**1000) and abs(t) < 1000:
        assert sharp[1] - sharp[0] < abs(y) / 2**80
    assert not misses(op, p, x, None, sharp)
    assert not any(misses(op, p, x, end, sharp) for end in x if end != t and abs(end) < INF)


@pytest.mark.parametrize("op", [op for op, p in UNARY if p is None])
def test_long_arguments_beside_round_ones(op):
    for centre, bits in product((0, 0.125, 0.25, 0.5, 1, 2, Q(3, 5)), (60, 170, 190, 400)):
        for s, t in product((1, -1), repeat=2):
            argument = s * Q(centre) + Q(t, 2**bits)
            y = value(op, argument)
            assert y is None or holds(operators.unary(op, point(argument)), y)


@pytest.mark.parametrize("op", BINARY)
@settings(max_examples=60)
@given(intervals(), intervals())
def test_binary_ranges_and_inverses(op, first, second):
    (x, s), (y, t) = first, second
    z, enclosure = value(op, s, t), operators.binary(op, x, y)
    if z is None:
        assert abs(t) > 1000 or not operators.regularity(op, x, y, None, enclosure)
        return
    sharp = operators.binary(op, point(s), point(t))
    assert holds(enclosure, z) and holds(sharp, z)
    assert all(map(holds, invert(op, x, y, sharp), (s, t)))
    assert holds(factor(x, y, point(s * t)), s)


@pytest.mark.parametrize(("op", "p"), UNARY)
@settings(max_examples=20)
@given(numbers, numbers, st.sampled_from([1, -1]))
def test_convexity(op, p, a, b, sign):
    heights = [unary_value(op, t, p) for t in (a, (2 * a + b) / 3, b)]
    if operators.is_convex(op, sign, (min(a, b), max(a, b)), p) and max(abs(a), abs(b)) < 1000:
        if heights[0] is not None and heights[2] is not None:
            sag = sign * (2 * heights[0] + heights[2] - 3 * heights[1])
            assert sag >= -max(map(abs, heights)) / 2**2400


@pytest.mark.parametrize(("op", "p"), UNARY + [(op, None) for op in BINARY])
def test_derivatives_match_differences(op, p):
    dag = Dag(2)
    inner = dag.node(op, (0, 1) if op in BINARY else (0,), p)
    node = dag.node(Op.IF, (dag.node(Op.LT, (1, 0)), dag.mul(inner, 1), inner))
    graph, h, compared = Graph(dag), Q(1, 2**600), 0

    def f(x, y):
        z = value(op, x, y) if op in BINARY else unary_value(op, x, p)
        return z * y if y < x else z

    for x, y in [(Q(3, 8), Q(5, 4)), (Q(11, 8), Q(3, 4)), (Q(-5, 8), Q(-7, 4))]:
        sweep = Sweep(graph, {0: (x - h, x + h), 1: (y - h, y + h)})
        if sweep.regularity(node) < SMOOTH:
            continue
        truths = {
            0: (f(x + h, y) - f(x, y)) / h,
            1: (f(x, y + h) - f(x, y)) / h,
            (0, 0): (f(x + h, y) - 2 * f(x, y) + f(x - h, y)) / h**2,
            (1, 1): (f(x, y + h) - 2 * f(x, y) + f(x, y - h)) / h**2,
            (1, 0): (f(x + h, y + h) - f(x + h, y) - f(x, y + h) + f(x, y)) / h**2,
        }
        entries = graph.derivatives(1, node) | graph.derivatives(2, node)
        for key, truth in truths.items():
            lo, hi = sweep[entries.get(key, graph.calculus.zero)]
            assert max(abs(lo - truth), abs(hi - truth)) < (1 + abs(truth)) / 2**70
        compared += 1
    assert compared


@given(st.integers(-(2**5000), 2**5000), st.integers(1, 2**5000), st.integers(-5000, 5000))
def test_shortening_rounds_outward(top, bottom, shift):
    t = Q(top, bottom) * Q(2) ** shift
    lo, hi = shorten(point(t))
    assert lo <= t <= hi and lo < INF and hi > -INF


@given(st.lists(st.lists(st.integers(-3, 3), min_size=4, max_size=4), min_size=1, max_size=3))
def test_a_singular_matrix_is_semidefinite_and_nothing_below_it(factors):
    def matrix(shift, scale=1):
        return {
            i: {
                j: Q(sum(r[i] * r[j] for r in factors)) * scale - shift * (i == j) for j in range(4)
            }
            for i in range(4)
        }

    assume(any(map(any, factors)))
    assert is_semidefinite(matrix(0))
    assert not is_semidefinite(matrix(Q(1, 2**300)))
    assert not is_semidefinite(matrix(Q(1, 2**300), scale=Q(3**600 + 1, 3**600)))


@pytest.mark.parametrize("op", [Op.SIN, Op.COS, Op.TAN])
@pytest.mark.parametrize("k", range(1, 6))
def test_periodic_functions_at_huge_fractions(op, k):
    t = Q(2**300, 3) + k
    lo, hi = operators.unary(op, point(t))
    assert lo <= value(op, t) <= hi
