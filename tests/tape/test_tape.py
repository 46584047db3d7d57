"""Sweeps over whole expressions, against mpmath."""

import math

from formulas import model
from hypothesis import given, settings
from oracle import CONTINUOUS, PARTIAL, SMOOTH, mp, seeds
from random_functions import exact_values, model_and_box, nearly_holds, point_in

from galbb.symbolic.simplify import simplify
from galbb.tape.tape import Tape


@settings(max_examples=300)
@given(seeds)
def test_every_node_lies_in_its_range_and_is_defined_if_decorated_so(seed):
    rng, problem, box = model_and_box(seed)
    roots = [problem.objective, *problem.rows]
    tape = Tape(problem.dag, roots)
    ranges, decorations = tape.ranges(box)
    for _ in range(2):
        values = exact_values(problem.dag, roots, point_in(rng, box))
        is_vast = any(v is not None and abs(v) > 1e100 for v in values.values())
        for at, k in enumerate(tape.nodes):
            if values[k] is not None:
                assert nearly_holds(ranges[at], values[k])
            elif not is_vast:
                assert decorations[at] == PARTIAL


@settings(max_examples=300)
@given(seeds)
def test_the_mean_value_form_holds_where_the_function_is_continuous(seed):
    rng, problem, box = model_and_box(seed)
    node = problem.objective
    tape = Tape(problem.dag, [node])
    if tape.ranges(box)[1][tape.position[node]] >= CONTINUOUS:
        x, z = point_in(rng, box), point_in(rng, box)
        at_x, at_z = [exact_values(problem.dag, [node], p)[node] for p in (x, z)]
        terms = [
            sorted((mp.mpf(b) - a) * end for end in slope)
            for a, b, slope in zip(x, z, tape.slopes(box, [(node, 1.0)]), strict=True)
            if a != b
        ]
        if at_x is not None and at_z is not None:
            assert nearly_holds([at_x + sum(t[end] for t in terms) for end in (0, 1)], at_z)


def enclosure(problem):
    tape = Tape(problem.dag, [problem.objective])
    ranges, decorations = tape.ranges(list(zip(problem.lower, problem.upper, strict=True)))
    return ranges[tape.position[problem.objective]], decorations[tape.position[problem.objective]]


def test_a_branch_that_is_not_taken_need_not_be_defined():
    assert enclosure(model("min log(x) if x > 0 else 2", x=(-3, -1))) == ((2, 2), SMOOTH)
    assert enclosure(model("min log(x) if x > 0 else 2", x=(-3, 1))) == ((-math.inf, 2), PARTIAL)


def test_an_odd_exponent_that_no_float_holds_keeps_the_negative_bases():
    (lo, hi), _ = enclosure(simplify(model("min x^(1e17 + 1)", x=(-1, 1))))
    assert lo <= -1 and hi >= 1
