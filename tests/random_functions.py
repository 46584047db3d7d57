"""Functions, boxes and exact values from the random models, for the property tests."""

import random

from oracle import mp, true_value

from galbb.model.dag import Op
from scripts.random_models import RandomModel


def small_box(rng, model):
    """A bounded part of the model's box, round its planted point."""
    problem, size = model.problem, 10 ** rng.uniform(-3, 0.7)
    return [
        (max(lo, v - size * rng.random()), min(hi, v + size * rng.random()))
        for lo, v, hi in zip(problem.lower, model.planted, problem.upper, strict=True)
    ]


def point_in(rng, box):
    return [rng.choice([lo, hi, *[min(rng.uniform(lo, hi), hi)] * 4]) for lo, hi in box]


def model_and_box(seed):
    rng, model = random.Random(seed), RandomModel(seed)
    return rng, model.problem, small_box(rng, model)


def exact_values(dag, roots, x):
    """Each node under the roots in mpmath; None where it is undefined, or too large to work out."""

    def real(c):
        top, bottom = c.as_integer_ratio()
        return mp.mpf(top) / bottom

    values = dict(enumerate(map(mp.mpf, x)))
    for k in dag.reachable(roots):
        op, data, args = dag.op[k], dag.data[k], [values[a] for a in dag.args[k]]
        if op is Op.CONST:
            values[k] = real(data)
        elif op is Op.IF and args[0] is not None:
            values[k] = args[1 if args[0] else 2]
        elif any(a is None or abs(a) > 1e100 for a in args):
            values[k] = None
        elif op is Op.SUM:
            values[k] = mp.fdot(map(real, data), [1, *args])
        elif op is not Op.VAR:
            values[k] = true_value(op, *args, *([real(data)] if op is Op.POWER else []))
    return values


def nearly_holds(interval, y):
    """Allows for the rounding of `exact_values`, and of differences of them."""
    noise = 1e-25 * (1 + abs(y))
    return interval[0] - noise <= y <= interval[1] + noise


def second_difference(dag, node, x, i, j):
    """The entry (i, j) of the Hessian, to some 30 digits."""
    h, total = mp.mpf(2) ** -80, 0
    for a, b in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
        moved = list(map(mp.mpf, x))
        moved[i] += a * h
        moved[j] += b * h
        total += a * b * exact_values(dag, [node], moved)[node]
    return total / (4 * h * h)


def first_difference(dag, node, x, j):
    h = mp.mpf(2) ** -100
    right, left = [[*x[:j], x[j] + step, *x[j + 1 :]] for step in (h, -h)]
    return (exact_values(dag, [node], right)[node] - exact_values(dag, [node], left)[node]) / (
        2 * h
    )


def inner_point(rng, box):
    return [lo + (hi - lo) * rng.uniform(0.05, 0.95) for lo, hi in box]
