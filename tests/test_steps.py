"""Every step says what it is valid for, and every operator has all of its rules."""

import math

import pytest
from formulas import model
from oracle import mp, true_value

from galbb.checker.arithmetic import Q, point
from galbb.checker.graph import Graph, Sweep
from galbb.model.chain_rule import ChainRule
from galbb.model.dag import Dag, Op
from galbb.model.evaluate import evaluate
from galbb.model.precise import precise_ranges
from galbb.nlp.solver import LocalSolver
from galbb.options import Options
from galbb.presolve.implied import FINDERS
from galbb.presolve.presolved import presolve
from galbb.runtime.limits import Limits
from galbb.solver import default
from galbb.solver.session import Session
from galbb.steps import STEPS, Needs, Valid
from galbb.symbolic.derivatives import Derivatives
from galbb.tape.tape import Tape

OPERATORS = [op for op in Op if op not in (Op.VAR, Op.CONST, Op.SUM, Op.IF)]


def techniques(needs):
    session = Session(presolve(model("min x*y", x=(0, 1), y=(-1, 1))), Options(), Limits(Options()))
    session.needs = Needs(needs)
    tree, _ = default.assemble(session, default.exploit_structure(session))
    return {technique.name for technique in tree.techniques}


def test_a_run_takes_only_the_steps_that_meet_its_needs():
    everything = techniques(Valid.PLAIN)
    assert everything | FINDERS.keys() <= STEPS.keys()
    assert everything - techniques(Valid.PROOF) == {
        "Taylor models",
        "variable projection",
    }
    assert everything - techniques(Valid.ALL_OPTIMA) == {"monotonicity", "local search"}


def test_a_step_that_is_not_declared_cannot_run():
    with pytest.raises(KeyError):
        Valid.PLAIN.allows("a new idea")


@pytest.mark.parametrize("op", OPERATORS, ids=lambda op: op.name)
def test_an_operator_has_its_value_and_its_slope_everywhere(op):
    dag, x = Dag(2), [1.3 if op is Op.ACOSH else 0.3, 0.7]
    args, data = (0, 1) if op < Op.POWER else (0,), 2.5 if op is Op.POWER else None
    node = dag.node(op, args, data)

    def function(t):
        return true_value(op, t, *([mp.mpf(data or x[1])] if op <= Op.POWER else []))

    value, slope = float(function(mp.mpf(x[0]))), float(mp.diff(function, x[0]))
    tape, box = Tape(dag, [node]), [(v, v) for v in x]
    checked = Sweep(Graph(dag), {j: point(Q(v)) for j, v in enumerate(x)})[node]
    values = [evaluate(dag, x)[node], tape.at(x)[-1], *tape.ranges(box)[0][-1], *checked]
    values += precise_ranges(dag, [node], x)[0]
    assert list(map(float, values)) == pytest.approx([value] * len(values), rel=1e-12)

    slopes = list(tape.slopes(box, [(node, 1.0)])[0])
    for rules in (ChainRule(dag), Derivatives(dag)):
        entry = rules.gradient(node).get(0)
        slopes.append(0.0 if entry is None else evaluate(dag, x)[entry])
    assert slopes == pytest.approx([slope] * len(slopes), rel=1e-12, abs=1e-30)

    # With the local solver's slope, the multiplier of x >= 0.3 or x <= 0.3 is the negative.
    sides = (x[0], math.inf) if slope >= 0 else (-math.inf, x[0])
    solver = LocalSolver(tape, tape.size - 1, [0], [sides], 1e-6, Limits(Options()))
    _, _, (multiplier,) = solver.run(x, [(x[0] - 0.1, x[0] + 0.1), (x[1], x[1])])
    assert multiplier == pytest.approx(-slope, rel=1e-4, abs=1e-6)


def test_the_kernels_refuse_an_operator_that_they_do_not_know():
    dag = Dag(1)
    with pytest.raises(NotImplementedError):
        Tape(dag, [dag.node(len(Op), (0,))])
