"""Problems from formulas, so that a test can state its model in a line."""

import ast
import math
from functools import reduce

from galbb.ampl.opcodes import RULES
from galbb.model.dag import Dag, Op
from galbb.model.entropy import with_entropy_limits
from galbb.model.problem import Problem
from galbb.options import Options
from galbb.run import run
from galbb.runtime.limits import Limits

FREE = (-math.inf, math.inf)
# The opcodes of the .nl format, so that the nodes are those that the reader would make.
OPCODES = {ast.Add: 0, ast.Sub: 1, ast.Mult: 2, ast.Div: 3, ast.Pow: 5, ast.USub: 16}
OPCODES |= {ast.Or: 20, ast.And: 21, ast.Lt: 22, ast.LtE: 23, ast.Eq: 24, ast.GtE: 28, ast.Gt: 29}


def parse(dag, text, names):
    def apply(operator, *operands):
        return RULES[OPCODES[type(operator)]].build(dag, [build(a) for a in operands])

    def build(tree):
        match tree:
            case ast.Constant(value):
                return dag.const(float(value))
            case ast.Name(name):
                return names.index(name)
            case ast.BinOp(left, operator, right) | ast.Compare(left, [operator], [right]):
                return apply(operator, left, right)
            case ast.UnaryOp(operator, operand):
                return apply(operator, operand)
            case ast.BoolOp(operator, operands):
                return apply(operator, *operands)
            case ast.IfExp(test, then, otherwise):
                return dag.node(Op.IF, (build(test), build(then), build(otherwise)))
            case ast.Call(ast.Name(name), [operand]):
                return dag.node(Op[name.upper()], (build(operand),))
            case ast.Call(ast.Name(name), operands):
                return reduce(lambda a, b: dag.node(Op[name.upper()], (a, b)), map(build, operands))
        raise ValueError(ast.dump(tree))

    return build(ast.parse(text.strip().replace("^", "**"), mode="eval").body)


def model(text, whole="", **bounds):
    """From "min x*y; x + y <= 1; x^2 == 2", with a number on each row's right.

    `whole` names the integer variables.
    """
    names = list(bounds)
    dag = Dag(len(names))
    goal, *rows = text.split(";")
    sense, objective = goal.split(maxsplit=1)
    problem = Problem(
        dag=dag,
        lower=[float(lo) for lo, _ in bounds.values()],
        upper=[float(hi) for _, hi in bounds.values()],
        objective=parse(dag, objective, names),
        integers=frozenset(map(names.index, whole.split())),
        maximize=sense == "max",
        variable_names=names,
    )
    for row in rows:
        body, relation, side = row.rsplit(maxsplit=2)
        problem.rows.append(parse(dag, body, names))
        problem.row_lower.append(-math.inf if relation == "<=" else float(side))
        problem.row_upper.append(math.inf if relation == ">=" else float(side))
    return with_entropy_limits(problem)


def solve(problem, **settings):
    options = Options(**settings)
    return run(problem, options, Limits(options))


class Interrupted(Limits):
    """Limits that stop the run after so many polls."""

    def __init__(self, options, polls):
        super().__init__(options)
        self.polls = polls

    def reached(self):
        self.polls -= 1
        if self.polls < 0:
            self.stop("interrupt")
        return super().reached()
