"""Cuts, probing, strong branching and squares, against every whole point of small programs."""

import math
from collections import Counter
from fractions import Fraction

import pytest
from formulas import model
from hypothesis import given, settings
from hypothesis import strategies as st
from lp_checks import check_rows

from galbb.contractors.fbbt import propagate
from galbb.domain.domain import Domain
from galbb.model.precise import precise_ranges
from galbb.options import Options
from galbb.presolve.presolved import presolve
from galbb.presolve.squares import write_as_squares
from galbb.tape.system import System
from scripts import soak
from scripts.random_programs import RandomProgram
from scripts.sampling import feasible_samples
from scripts.watch import holds, watched_run

SEEDS = st.integers(0, 10**6)
CUTS = ["perspective", "implied-bound", "MIR", "Gomory", "odd-cycle"]


def checked_search(seed):
    """Every row of every LP holds at the best points of its box. Returns what each step found."""
    program = RandomProgram(seed)
    points = [x for x, _ in feasible_samples(program.problem, program.planted, seed)]

    def prepare(session, tree):
        tree.techniques[:] = [t for t in tree.techniques if t.name != "monotonicity"]
        watch, [bound] = session.observers[0], [t for t in tree.techniques if t.name == "lifted LP"]

        def observe(technique, box, domain):
            if technique == bound.name and domain:
                check_rows(watch, bound.lp, [x for x in watch.points if holds(box, x)][:12], None)

        session.observers.append(observe)

    watched = points[:8] + points[8 :: 1 + len(points) // 20]
    watch = watched_run(program.problem, Options(node_limit=4), watched, math.inf, prepare)
    return Counter({tally.technique: tally.reductions for tally in watch.session.tallies()})


@given(SEEDS)
@settings(max_examples=40)
def test_no_cut_and_no_step_drops_a_whole_point(seed):
    checked_search(seed)


def test_the_programs_bring_out_every_cut_and_step():
    found = sum(map(checked_search, range(60)), Counter())
    assert all(found[name] for name in [*[f"{cut} cuts" for cut in CUTS], "probing"])


@given(SEEDS)
@settings(max_examples=60)
def test_answers_agree_with_enumeration(seed):
    assert soak.check(5 * seed + 4) in ("optimal", "infeasible", "limit")


@given(SEEDS, st.lists(st.floats(-1e3, 1e3), min_size=14, max_size=14))
@settings(max_examples=40)
def test_squares_lie_just_below_their_form(seed, x):
    program = RandomProgram(seed)
    problem, n = program.problem, program.dag.n
    problem.objective, problem.rows = program.convex_form(), []
    problem.row_lower = problem.row_upper = []
    before = presolve(problem.relaxed(), substitute=False)
    nodes = [before.problem.objective, write_as_squares(before).problem.objective]
    dag = before.problem.dag
    ((lo, hi),) = precise_ranges(dag, [dag.sum(nodes, [1.0, -1.0])], x[:n])
    assert 0 <= hi and lo <= 1e-9 * sum(v * v for v in x) + 1e-90
    assert n < 6 or nodes[0] != nodes[1]


@given(
    st.lists(st.sampled_from([0.25, 1, 2, 3, 6, 0.1, 0.2, 1e9]), min_size=3, max_size=3), st.data()
)
def test_a_grain_keeps_every_value_of_its_node(steps, data):
    a, b, c = steps
    n, k = data.draw(st.tuples(st.integers(-9, 9), st.integers(-9, 9)))
    value = Fraction(a) * n * k - Fraction(b) * abs(k) + Fraction(c) * n**3
    lo, hi = math.nextafter(value, -math.inf), math.nextafter(value, math.inf)
    problem = model(f"min n; {a}*n*k - {b}*abs(k) + {c}*n^3 == 0", "n k", n=(-9, 9), k=(-9, 9))
    problem.row_lower, problem.row_upper = [lo], [hi]
    domain = Domain(System(problem, 0.0))
    assert propagate(domain, 20) and holds(domain.node_ranges(), [n, k])


@pytest.mark.parametrize("text", ["(n - 0.3)^2", "exp(n/2)", "-log(n + 4)", "1/(n + 3.5)"])
def test_the_lp_of_a_convex_function_of_an_integer_is_exact(text):
    problem = model(f"min {text} + n/7", "n", n=(-3, 40))
    points = [[float(n)] for n in range(-3, 41)]

    def prepare(_, tree):
        tree.techniques[:] = [t for t in tree.techniques if t.name == "lifted LP"]

    watch = watched_run(problem, Options(node_limit=1), points, math.inf, prepare)
    assert watch.session.bound == pytest.approx(min(watch.values), abs=1e-7)
