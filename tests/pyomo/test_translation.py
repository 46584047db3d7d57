"""What Pyomo's writer would drop or change reaches galbb as the user meant it."""

import io
import itertools
import math
import random

import pyomo.environ as pyo
import pyomo.kernel as pmo
import pytest
from command_line import hyperbola, written
from pyomo.dae import ContinuousSet, DerivativeVar
from pyomo.gdp import Disjunction
from pyomo.mpec import Complementarity, ComplementarityList, complements

import galbb
import galbb.plugin
from galbb.ampl.reader import read_nl
from galbb.model.evaluate import evaluate
from galbb.pyomo.model import write

WAYS = ["galbb.solve", "galbb", "galbb_v2"]


def solved(model, way="galbb.solve", **options):
    """True if it has an optimum, which is then in its variables. False if it is infeasible."""
    if way == "galbb.solve":
        status = galbb.solve(model, **options).status
    else:
        if way not in pyo.SolverFactory:
            pytest.skip("this Pyomo lacks the newer interface")
        status = str(
            pyo.SolverFactory(way).solve(model, options=options).solver.termination_condition
        )
    assert status in ("optimal", "globallyOptimal", "infeasible")
    return status != "infeasible"


def optimum(model, way="galbb.solve"):
    return pyo.value(model.goal) if solved(model, way) else None


def near(value):
    return pytest.approx(value, rel=2e-4, abs=1e-5)


def pair(condition=lambda x, y: complements(x >= 0, y >= 0)):
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(bounds=(0, 5)), pyo.Var(bounds=(1, 5))
    model.goal = pyo.Objective(expr=model.x - model.y, sense=pyo.maximize)
    model.pair = Complementarity(expr=condition(model.x, model.y))
    return model


def triple(level=2, **keywords):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(3), bounds=(0, 1))
    model.goal = pyo.Objective(expr=model.x[0] + model.x[2], sense=pyo.maximize)
    model.set = pyo.SOSConstraint(var=model.x, sos=level, **keywords)
    return model


def printed(model):
    for variable in model.component_data_objects(pyo.Var):
        variable.set_value(None)
    model.pprint(text := io.StringIO())
    return text.getvalue()


@pytest.mark.parametrize("way", WAYS)
def test_a_condition_keeps_its_own_bounds_and_the_model_stays_as_it_was(way):
    model = pair()
    model.cap = pyo.Constraint(expr=model.x + model.y <= 9)
    model.set = pyo.SOSConstraint(rule=lambda m: [m.x, m.y], sos=2)
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    before = printed(model)
    assert optimum(model, way) == near(-1)
    assert [row.name for row in model.dual] == ["cap"]
    model.dual.clear()
    assert printed(model) == before


def holds(sides, point):
    """By the definition. A side is a lower bound, a function and an upper bound."""
    (a, f, b), (c, g, d) = sorted(sides, key=lambda side: side[0] == -side[2] == -math.inf)
    f, g = f(*point), g(*point)
    if not (a <= f <= b and c <= g <= d):
        return False
    if c == -d == -math.inf:
        return g == 0 or (f == a if g > 0 else f == b)
    return f in (a, b) or g in (c, d)


def random_condition(draw, variables):
    def body():
        i, j, c = draw.randrange(3), draw.randrange(3), draw.randint(-2, 2)
        return draw.choice(
            [lambda *x: x[i], lambda *x: x[i] - x[j - 1] * x[j] + c, lambda *x: 2 * x[i] + c]
        )

    def inequality():
        f, g, c = body(), body(), draw.randint(-1, 1)
        return draw.choice(
            [
                ((c, f, math.inf), f(*variables) >= c),
                ((-math.inf, f, c), c >= f(*variables)),
                ((0, lambda *x: f(*x) - g(*x), math.inf), f(*variables) >= g(*variables)),
            ]
        )

    f, g, c, top = body(), body(), draw.randint(-2, 0), draw.choice([1, 2, math.inf])
    free = (-math.inf, g, math.inf), g(*variables)
    halves = draw.choice(
        [
            [inequality(), inequality()],
            [inequality(), inequality()],
            [((c, f, top), pyo.inequality(c, f(*variables), top)), free],
            [((c, f, c), f(*variables) == c), free],
        ]
    )
    draw.shuffle(halves)
    return [side for side, _ in halves], complements(*[relation for _, relation in halves])


@pytest.mark.parametrize("seed", range(30))
def test_random_conditions_against_enumeration(seed):
    draw, model = random.Random(seed), pyo.ConcreteModel()
    ends = [(draw.randint(-2, 1), draw.randint(1, 3)) for _ in range(3)]
    model.x = pyo.Var(range(3), bounds=lambda _, j: ends[j])
    model.n = pyo.Var(range(3), domain=pyo.Integers)
    model.whole = pyo.Constraint(range(3), rule=lambda m, j: m.x[j] == m.n[j])
    model.inner = pyo.Block()
    model.inner.conditions, conditions = ComplementarityList(), []
    for _ in range(2):
        sides, condition = random_condition(draw, list(draw.choice([model.x, model.n]).values()))
        model.inner.conditions.add(condition)
        conditions.append(sides)
    costs = [draw.randint(-5, 5) for _ in range(3)]
    model.goal = pyo.Objective(expr=sum(c * model.x[j] for j, c in enumerate(costs)))
    values = [
        sum(c * v for c, v in zip(costs, point, strict=True))
        for point in itertools.product(*[range(lo, hi + 1) for lo, hi in ends])
        if all(holds(sides, point) for sides in conditions)
    ]
    assert optimum(model) == (near(min(values)) if values else None)


def test_only_active_conditions_count():
    model = pair()
    model.pair.deactivate()
    model.each = Complementarity([0, 1], rule=lambda m, k: (m.x >= k, m.y >= 0))
    model.off = pyo.Block()
    model.off.pair = Complementarity(expr=complements(model.x >= 2, model.y >= 0))
    model.off.deactivate()
    assert optimum(model) is None
    model.each[0].deactivate()
    assert optimum(model) == near(0)


def test_parameters_and_fixed_variables_count_with_their_present_values():
    model = pair()
    model.floor = pyo.Param(initialize=0, mutable=True)
    model.pair.set_value(complements(model.x >= 0, model.y >= model.floor))
    assert optimum(model) == near(-1)
    model.floor = 1
    assert optimum(model) == near(4)
    model.y.fix(2)
    assert optimum(model) == near(-2)
    model.x.fix(1)
    assert optimum(model) is None


@pytest.mark.parametrize(
    "transformation", ["mpec.nl", "mpec.standard_form", "mpec.simple_nonlinear"]
)
def test_a_model_that_the_user_has_transformed(transformation):
    model = pair()
    pyo.TransformationFactory(transformation).apply_to(model)
    assert optimum(model) == near(-1)


def test_a_conflict_names_the_condition():
    model = pair(lambda x, y: complements(x >= -1, y >= 0))
    assert "pair" in galbb.solve(model).conflict


@pytest.mark.parametrize(
    ("condition", "why"),
    [
        (lambda x, y: (x, y), "needs two inequalities"),
        (lambda x, y: (x >= 0, y), "needs two inequalities"),
        (lambda x, y: (x == 1, y >= 2), "needs two inequalities"),
        (lambda x, y: (pyo.inequality(0, x, 1), y >= 0), "needs two inequalities"),
        (lambda x, y: (pyo.inequality(0, x, y), y), "cannot have the bound y"),
        (lambda x, y: (x > 0, y >= 0), "strict"),
        (lambda x, y: (True, y >= 0), "is just True"),
    ],
)
def test_a_condition_without_a_meaning_is_refused(condition, why):
    for way in WAYS[:2]:
        with pytest.raises(galbb.ModelError, match=f"condition pair .*{why}"):
            solved(pair(condition), way)


def test_other_components_are_not_lost_beside_a_condition():
    model = pair()
    model.either = Disjunction(expr=[[model.x >= 1], [model.y >= 2]])
    with pytest.raises(galbb.ModelError, match="either.* is a Disjunct"):
        galbb.solve(model)
    pyo.TransformationFactory("gdp.bigm").apply_to(model)
    assert optimum(model) == near(-2)


def test_thousands_of_conditions_and_sets_are_written(tmp_path):
    model, count = pyo.ConcreteModel(), 1000
    model.x = pyo.Var(range(count + 2), bounds=(0, 1))
    model.pairs = Complementarity(range(count), rule=lambda m, j: (m.x[j] <= 1, m.x[j + 1] >= 0.5))
    model.sets = pyo.SOSConstraint(range(count), rule=lambda m, j: [m.x[j], m.x[j + 2]], sos=1)
    record = write(model, tmp_path / "m.nl", None, symbolic_solver_labels=True)
    file = read_nl(tmp_path / "m.nl")
    assert len(file.problem.complements) == len(file.problem.sos_sets) == count
    assert len(record.variables) == count + 2 and not record.rows and not file.warnings


@pytest.mark.parametrize("way", WAYS)
def test_a_member_that_no_row_has_keeps_its_neighbours_apart(way):
    model = triple()
    assert optimum(model, way) == near(1)
    model.x[1].setlb(0.5)
    model.set.level = 1
    assert optimum(model, way) == near(0)


@pytest.mark.parametrize(("level", "fixed", "value"), [(1, 0, 1), (1, 1, 0), (2, 0, 1), (2, 1, 1)])
def test_a_fixed_member(level, fixed, value):
    model = triple(level)
    model.x[1].fix(fixed)
    assert optimum(model) == near(value) and model.x[1].value == fixed


def test_members_of_several_sets():
    model = triple(1, index=[0, 1])
    model.goal.expr += 1.5 * model.x[1]
    model.other = pyo.SOSConstraint(var=model.x, sos=1, index=[1, 2])
    assert optimum(model) == near(2)


def test_weights_give_the_order():
    assert optimum(triple(weights={0: 0.2, 1: 0.7, 2: 0.4})) == near(2)
    assert optimum(triple(weights={0: 0.7, 1: 0.4, 2: 0.2})) == near(1)
    with pytest.raises(galbb.ModelError, match=r"x\[1\] and x\[2\] leave the SOS2 set set"):
        galbb.solve(triple(weights={0: 1, 1: 2, 2: 2}))
    with pytest.raises(galbb.UnsupportedError, match="type 3"):
        galbb.solve(triple(3))


def test_a_set_that_is_given_by_suffixes():
    model = triple()
    model.set.deactivate()
    model.sosno, model.ref = (
        pyo.Suffix(direction=pyo.Suffix.EXPORT),
        pyo.Suffix(direction=pyo.Suffix.EXPORT),
    )
    model.sosno[model.x] = -4
    model.ref.update((model.x[j], j) for j in range(3))
    assert optimum(model) == near(1)
    model.sosno[model.x[1]] = 0
    assert optimum(model) == near(2)


def kernel_triple():
    model = pmo.block()
    model.x = x = pmo.variable_list(pmo.variable(lb=0, ub=1) for _ in range(3))
    model.goal = pmo.objective(x[0] + x[2], sense=pmo.maximize)
    model.inner = pmo.block()
    model.inner.set = pmo.sos2(x, weights=[1, pmo.parameter(2), 3])
    model.inner.cap = pmo.linear_constraint([x[0], x[2]], [1, 1], ub=1.5)
    model.dual = pmo.suffix(direction=pmo.suffix.IMPORT)
    return model


@pytest.mark.parametrize("way", WAYS)
def test_a_kernel_model(way):
    model = kernel_triple()
    model.x[1].fix(0)
    model.shared = pmo.sos1([model.x[0], model.x[2]])
    assert optimum(model, way) == near(1) and len(model.dual) == 1
    model.inner.set.deactivate()
    model.shared.deactivate()
    assert optimum(model, way) == near(1.5) and model.dual[model.inner.cap] == near(1)
    model.second = pmo.objective(model.x[0])
    with pytest.raises(galbb.ModelError, match="2 active objectives"):
        solved(model, way)


def two_objectives():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(0, 3))
    model.linear = pyo.Objective(expr=-model.x)
    model.curved = pyo.Objective(expr=(model.x - 1) ** 2)
    return model


@pytest.mark.parametrize("way", WAYS)
def test_objectives_count_as_declared(way):
    model = two_objectives()
    assert solved(model, way, objno=1) and model.x.value == near(3)
    assert solved(model, way, objno=2) and model.x.value == pytest.approx(1, abs=0.01)


def test_other_ways_to_give_objno():
    model = two_objectives()
    model.set = pyo.SOSConstraint(rule=lambda m: [m.x], sos=1)
    results = pyo.SolverFactory("galbb").solve(model, options_string="ObjNo=1")
    assert results.problem.upper_bound == near(-3)
    assert galbb.solve(model, objno=0).objective == 0
    with pytest.raises(galbb.GalbbError, match="objno"):
        galbb.solve(model, objno=3)


@pytest.mark.parametrize(
    ("domain", "bounds", "is_feasible"),
    [(pyo.Reals, (2, 1), False), (pyo.Integers, (0.2, 0.8), False), (pyo.Integers, (0.2, 1), True)],
)
def test_an_unused_variable_without_a_value(domain, bounds, is_feasible):
    model = hyperbola()
    model.idle = pyo.Var(domain=domain, bounds=bounds)
    assert solved(model) == is_feasible and model.idle.value is None


def test_a_derivative_has_to_be_discretized():
    model = pyo.ConcreteModel()
    model.t = ContinuousSet(bounds=(0, 1))
    model.x = pyo.Var(model.t, bounds=(0, 5))
    model.slope = DerivativeVar(model.x)
    model.law = pyo.Constraint(model.t, rule=lambda m, t: m.slope[t] == 2)
    model.goal = pyo.Objective(expr=model.x[1])
    with pytest.raises(galbb.UnsupportedError, match=r"slope\[0\] is a derivative"):
        galbb.solve(model)
    pyo.TransformationFactory("dae.finite_difference").apply_to(model, nfe=2)
    assert optimum(model) == near(2)


@pytest.mark.parametrize("way", WAYS)
def test_a_named_multiple_of_a_variable_keeps_its_factor(way):
    model = pyo.ConcreteModel()
    model.x, model.offset = pyo.Var(bounds=(1, 2)), pyo.Param(initialize=0, mutable=True)
    model.flow = pyo.Expression(expr=3 * (model.x + model.offset))
    model.cap = pyo.Constraint(expr=model.flow <= 4)
    model.goal = pyo.Objective(expr=model.flow, sense=pyo.maximize)
    assert optimum(model, way) == near(4)


def random_model(draw):
    """Shared expressions over variables, fixed ones and parameters, of which many are 0 or 1."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(4), initialize=lambda *_: draw.uniform(-1, 1))
    model.x[3].fix(draw.choice([0, 1, 2]))
    model.p = pyo.Param(range(2), initialize=lambda *_: draw.choice([0, 1, -2]), mutable=True)
    model.named, model.rows = pyo.Expression(pyo.Any), pyo.ConstraintList()
    pool = [*model.x.values(), *model.p.values()]
    for k in range(14):
        a, b, c = draw.choice(pool), draw.choice(pool), draw.choice([-1, 2, 3])
        test = pyo.Expr_if(model.x[0] <= a + 0.01, a, b)
        term = draw.choice([a + b, a - b, a * b, c * a, c * (a + b), -a, a / c, pyo.sin(a), test])
        if draw.random() < 0.6:
            model.named[k] = term
            term = model.named[k]
        pool.append(term)
        if term.is_potentially_variable() and draw.random() < 0.7:
            model.rows.add(term <= 0)
    return model


def test_the_file_has_the_values_of_the_model(tmp_path):
    for seed in range(100):
        record = write(random_model(random.Random(seed)), tmp_path / "m.nl", None)
        problem = read_nl(tmp_path / "m.nl").problem
        values = evaluate(problem.dag, [each.value for each in record.variables.values()])
        for i, row in record.rows.items():
            excess = values[problem.rows[i]] - problem.row_upper[i]
            assert excess == pytest.approx(pyo.value(row.body), abs=1e-9), seed


def test_an_ordinary_model_gets_the_file_that_pyomo_writes(tmp_path):
    write(hyperbola(), tmp_path / "own.nl", None, symbolic_solver_labels=True)
    written(hyperbola(), tmp_path / "plain.nl")
    for ending in ("nl", "row", "col"):
        assert (tmp_path / f"own.{ending}").read_text() == (
            tmp_path / f"plain.{ending}"
        ).read_text()
