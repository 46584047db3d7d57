"""A change of units is exact."""

import random
from fractions import Fraction

from hypothesis import given, settings
from oracle import mp, seeds
from random_functions import exact_values

from galbb.model.scaling import Scaling
from galbb.presolve.units import choose_units
from scripts.metamorphic import rewrite
from scripts.random_models import RandomModel


def precisely(q):
    return mp.mpf(q.numerator) / q.denominator


@settings(max_examples=100)
@given(seeds)
def test_the_scaled_problem_holds_each_point_with_its_values(seed):
    problem = rewrite(RandomModel(seed).problem, seed).problem
    scaling, rng = choose_units(problem), random.Random(seed)
    scaled = scaling.apply(problem)
    for ends in (problem.lower, problem.upper):
        x = [end if abs(end) < 1e100 else rng.uniform(-2, 2) for end in ends]
        changes = zip(x, scaling.units, scaling.origins, strict=True)
        y = [(Fraction(v) - Fraction(c)) / Fraction(u) for v, u, c in changes]
        for j, v in enumerate(x):
            if problem.lower[j] <= v <= problem.upper[j]:
                assert scaled.lower[j] <= y[j] <= scaled.upper[j]
        if any(q.denominator.bit_count() > 1 for q in y):
            continue  # mpmath would round it, perhaps across a jump
        roots, copies = [problem.objective, *problem.rows], [scaled.objective, *scaled.rows]
        theirs = exact_values(problem.dag, roots, x)
        ours = exact_values(scaled.dag, copies, list(map(precisely, y)))
        for k, copy, s in zip(roots, copies, [scaling.objective, *scaling.rows], strict=True):
            if theirs[k] is not None and ours[copy] is not None:
                assert abs(mp.ldexp(ours[copy], s) - theirs[k]) <= 1e-40 * (1 + abs(theirs[k]))


def test_a_well_scaled_model_is_left_alone():
    problem = RandomModel(1).problem
    assert Scaling.none(problem).apply(problem) is problem
