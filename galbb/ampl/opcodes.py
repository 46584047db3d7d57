"""What each .nl operator is in DAG nodes. All arithmetic here is exact."""

from collections.abc import Callable, Sequence
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

from galbb.model import exact
from galbb.model.dag import CONST, Dag, Op

Build = Callable[[Dag, Sequence[int]], int]

# In place of an arity: the file gives a count of operands, or of slopes.
LIST, SLOPES = -1, -2
COMPARISONS = (Op.LT, Op.LE, Op.EQ)


class Rule(NamedTuple):
    arity: int
    build: Build


class BadOperands(Exception):
    """An operator was given operands that the format does not allow."""


def _node(op: Op) -> Build:
    return lambda dag, args: dag.node(op, tuple(args))


def _swapped(op: Op) -> Build:
    return lambda dag, args: dag.node(op, (args[1], args[0]))


def _chain(op: Op) -> Build:
    return lambda dag, args: reduce(lambda a, b: dag.node(op, (a, b)), args)


def _sum(dag: Dag, args: Sequence[int]) -> int:
    return dag.sum(args, (1.0,) * len(args))


def _minus(dag: Dag, args: Sequence[int]) -> int:
    return dag.sum(args, (1.0, -1.0))


def _negate(dag: Dag, args: Sequence[int]) -> int:
    if dag.op[args[0]] is CONST:  # so that x^-2 has a constant exponent
        return dag.const(0 - dag.data[args[0]])
    return dag.sum(args, (-1.0,))


def _power(dag: Dag, args: Sequence[int]) -> int:
    return dag.pow(args[0], args[1])


def _less(dag: Dag, args: Sequence[int]) -> int:
    return dag.node(Op.MAX, (_minus(dag, args), dag.const(0.0)))


def _not(dag: Dag, a: int) -> int:
    return dag.node(Op.EQ, (a, dag.const(0.0)))


def _truth(dag: Dag, a: int) -> int:
    """1 where a is not 0, and 0 where it is."""
    return a if dag.op[a] in COMPARISONS else _not(dag, _not(dag, a))


def _all(dag: Dag, args: Sequence[int]) -> int:
    """Operands after the first false one need not be defined."""
    false, last = dag.const(0.0), _truth(dag, args[-1])
    return reduce(lambda rest, a: dag.node(Op.IF, (a, rest, false)), args[-2::-1], last)


def _any(dag: Dag, args: Sequence[int]) -> int:
    """Operands after the first true one need not be defined."""
    true, last = dag.const(1.0), _truth(dag, args[-1])
    return reduce(lambda rest, a: dag.node(Op.IF, (a, true, rest)), args[-2::-1], last)


def _iff(dag: Dag, args: Sequence[int]) -> int:
    return dag.node(Op.EQ, (_truth(dag, args[0]), _truth(dag, args[1])))


def _piecewise_linear(dag: Dag, args: Sequence[int]) -> int:
    """The first slope times u, plus (max(u, b) - max(0, b)) times the step at each breakpoint b."""
    *table, u = args
    if any(dag.op[k] is not CONST for k in table):
        raise BadOperands("the slopes and breakpoints of a piecewise-linear term must be numbers")
    slopes, breakpoints = [dag.data[k] for k in table[::2]], table[1::2]
    if any(dag.data[a] > dag.data[b] for a, b in pairwise(breakpoints)):
        raise BadOperands("the breakpoints of a piecewise-linear term must not decrease")
    terms, coefficients = [u], [slopes[0]]
    constant: exact.Real = 0.0
    for (before, after), b in zip(pairwise(slopes), breakpoints, strict=True):
        step = exact.add(after, -before)
        terms.append(dag.node(Op.MAX, (u, b)))
        coefficients.append(step)
        if dag.data[b] > 0:
            constant = exact.add(constant, -exact.mul(step, dag.data[b]))
    return dag.sum(terms, coefficients, constant)


FUNCTIONS = {
    13: Op.FLOOR,
    14: Op.CEIL,
    15: Op.ABS,
    37: Op.TANH,
    38: Op.TAN,
    39: Op.SQRT,
    40: Op.SINH,
    41: Op.SIN,
    42: Op.LOG10,
    43: Op.LOG,
    44: Op.EXP,
    45: Op.COSH,
    46: Op.COS,
    47: Op.ATANH,
    49: Op.ATAN,
    50: Op.ASINH,
    51: Op.ASIN,
    52: Op.ACOSH,
    53: Op.ACOS,
}

RULES = {
    **{code: Rule(1, _node(op)) for code, op in FUNCTIONS.items()},
    0: Rule(2, lambda dag, args: dag.sum(args, (1.0, 1.0))),
    1: Rule(2, _minus),
    2: Rule(2, lambda dag, args: dag.mul(args[0], args[1])),
    3: Rule(2, _node(Op.DIV)),
    5: Rule(2, _power),
    6: Rule(2, _less),
    11: Rule(LIST, _chain(Op.MIN)),
    12: Rule(LIST, _chain(Op.MAX)),
    16: Rule(1, _negate),
    20: Rule(2, _any),
    21: Rule(2, _all),
    22: Rule(2, _node(Op.LT)),
    23: Rule(2, _node(Op.LE)),
    24: Rule(2, _node(Op.EQ)),
    28: Rule(2, _swapped(Op.LE)),
    29: Rule(2, _swapped(Op.LT)),
    30: Rule(2, lambda dag, args: _not(dag, dag.node(Op.EQ, tuple(args)))),
    34: Rule(1, lambda dag, args: _not(dag, args[0])),
    35: Rule(3, _node(Op.IF)),
    48: Rule(2, _node(Op.ATAN2)),
    54: Rule(LIST, _sum),
    64: Rule(SLOPES, _piecewise_linear),
    70: Rule(LIST, _all),
    71: Rule(LIST, _any),
    72: Rule(3, _node(Op.IF)),  # implies-else
    73: Rule(2, _iff),
    76: Rule(2, _power),
    77: Rule(1, lambda dag, args: dag.pow(args[0], dag.const(2.0))),
    78: Rule(2, _power),
}

REFUSED = {
    4: "mod (remainder)",
    55: "div",
    56: "precision",
    57: "round",
    58: "trunc",
    59: "count",
    60: "numberof",
    61: "numberof",
    62: "atleast",
    63: "atmost",
    65: "if with string values",
    66: "exactly",
    67: "not atleast",
    68: "not atmost",
    69: "not exactly",
    74: "alldiff",
    75: "not alldiff",
    79: "logistic",
    80: "signpow",
}
