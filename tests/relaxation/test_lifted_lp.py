"""Every row of the lifted LP holds at feasible points, and no multipliers give a wrong bound."""

import math
import random
from fractions import Fraction

import pytest
from formulas import model
from hypothesis import given, settings
from lp_checks import after_each_lp, check_rows
from oracle import seeds

from galbb.bounds import exposed
from scripts.random_models import RandomModel
from scripts.sampling import feasible_samples


def sampled(seed):
    random_model = RandomModel(seed)
    points = [x for x, _ in feasible_samples(random_model.problem, random_model.planted, seed)]
    return random_model.problem, points[:: 1 + len(points) // 10]


@settings(max_examples=200)
@given(seeds)
def test_every_row_holds_at_the_sampled_points(seed):
    after_each_lp(*sampled(seed), check_rows)


@pytest.mark.parametrize(
    "text",
    [
        "min log(exp(x - 3) + exp(exp(x - 3))) - 2*exp(x - 3) + x*y",  # a leaf above a leaf
        "min x^2*y^-1.5*z^0.5 + x*z/y; x*y*z >= 1",  # logarithms of monomials
        "min x*z + y*z - x*y; x + y + z == 4",  # products with an equality
        "min x*y; x/z + y/z <= 3",  # a cleared denominator
        "min x*log(x/(x + y)) + y*log(y/(x + y)) + x*y*z",
        "min atan2(x - 1, y) + x^y + max(x, z) - min(y, z) + x*z",
    ],
)
def test_the_rows_of_each_structure(text):
    problem, counts = model(text, x=(0.25, 3), y=(0.25, 3), z=(0.25, 3)), []
    grid = [k / 4 for k in range(1, 13)]
    points = [(x, y, 4 - x - y) for x in grid[::2] for y in grid[::2] if 1 <= x + y <= 3.75]

    def check(watch, lp, inside, ranges):
        counts.append(sum(watch.estimate(x) < math.inf for x in inside))
        check_rows(watch, lp, inside, ranges)

    after_each_lp(problem, points, check, node_limit=10)
    assert sum(counts) >= 10


@settings(max_examples=120)
@given(seeds)
def test_arbitrary_multipliers_prove_nothing_false(seed):
    rng = random.Random(seed)

    def check(watch, lp, points, ranges):
        sides = [row[1] for row in exposed.lp_rows(lp)]
        for is_ray in (False, True) * 3:
            share, size = rng.random(), 10.0 ** rng.choice([0, 0, -8, 8, 300])
            duals = [
                size
                * rng.choice([1, rng.random()])
                * rng.choice([lo > -math.inf, -(hi < math.inf)])
                if rng.random() < share
                else 0.0
                for lo, hi in sides
            ]
            bound = exposed.safe_bound(lp, duals, ranges, is_ray)
            for x in points:
                if bound > (0 if is_ray else watch.estimate(x)):
                    watch.alarm(x, math.inf if is_ray else bound, f"{duals} cut off")

    after_each_lp(*sampled(seed), check, node_limit=2)


@pytest.mark.parametrize("noise", [0, 1e-15])
def test_the_right_multipliers_prove_the_optimum_over_free_columns(noise):
    free, bounds = (-math.inf, math.inf), []
    problem = model("min x - z; x - y >= 1; y - z >= 0.1", x=free, y=free, z=free)

    def check(_, lp, __, ranges):
        duals = [0.0, 1 + noise, 1 - noise] + [0.0] * (len(exposed.lp_rows(lp)) - 3)
        bounds.append(exposed.safe_bound(lp, duals, ranges, False))

    after_each_lp(problem, [], check, node_limit=1)
    assert 1.1 - 1e-8 < bounds[0] <= 1 + Fraction(0.1)
