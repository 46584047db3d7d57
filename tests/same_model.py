"""Checks that two .nl files state the same problem."""

import math
import random

import pytest

from galbb.ampl.reader import read_nl
from galbb.model.evaluate import evaluate


def sample_point(problem, rng):
    """A point of the box, of moderate size and positive where the box allows."""
    point = []
    for lower, upper in zip(problem.lower, problem.upper, strict=True):
        start = min(max(lower, 0.0), upper)
        point.append(rng.uniform(start, min(upper, start + 2)))
    return point


def values_at(problem, x):
    """The objective, and each row's distances to its bounds: writers move constants about."""
    values = evaluate(problem.dag, x)
    rows = zip(problem.rows, problem.row_lower, problem.row_upper, strict=True)
    slacks = [s for k, lower, upper in rows for s in (values[k] - lower, upper - values[k])]
    return [values[problem.objective], *slacks]


def assert_same_model(ours, theirs):
    a, b = read_nl(ours).problem, read_nl(theirs).problem
    assert (a.lower, a.upper, a.maximize, a.start) == (b.lower, b.upper, b.maximize, b.start), ours
    rng = random.Random(0)
    finite = 0
    for _ in range(3):
        x = sample_point(b, rng)
        expected = values_at(b, x)
        assert values_at(a, x) == pytest.approx(expected, rel=1e-9, abs=1e-9, nan_ok=True), ours
        finite += sum(map(math.isfinite, expected))
    assert finite, ours
