"""Faults are planted, and the audit has to see them, say so, and still give the right answer."""

import math

import pytest
from formulas import FREE, model, solve

from galbb.domain.technique import Technique
from galbb.presolve.implied import FINDERS
from galbb.solver import default, session
from galbb.solver.audit import Audit
from galbb.steps import Fault, StartOver

# From its start, the local solver ends in the worse of two wells.
WELLS, LEAST = "min (x^2 - 1)^2 + x*y/4 + (y - 1)^2", -0.270424


def wells():
    problem = model(WELLS, x=(-2, 2), y=(-2, 2))
    problem.start = {0: 1.0, 1: 1.0}
    return problem


def faults(result):
    return [warning for warning in result.warnings if "fault in galbb" in warning]


def plant_row(monkeypatch, lo, hi):
    """A finder claims this range for the first variable."""
    monkeypatch.setitem(FINDERS, "Horner rows", lambda *_: iter([(0, lo, hi)]))


def test_a_sound_run_has_no_fault():
    result = solve(wells())
    assert result.objective == pytest.approx(LEAST, abs=1e-4) and not result.warnings


@pytest.mark.parametrize("output", [None, "certificate", "checkpoint"])
def test_a_row_that_the_first_point_breaks_is_dropped(monkeypatch, tmp_path, output):
    plant_row(monkeypatch, 1.5, math.inf)
    result = solve(wells(), **({output: str(tmp_path / "out")} if output else {}))
    assert result.status == "optimal" and result.objective == pytest.approx(LEAST, abs=1e-4)
    (warning,) = faults(result)
    assert "breaks a row" in warning and "without Horner rows." in warning


def test_a_row_that_a_later_point_breaks_is_dropped(monkeypatch):
    plant_row(monkeypatch, -0.9, math.inf)
    result = solve(wells())
    assert result.status == "optimal" and result.objective == pytest.approx(LEAST, abs=1e-4)
    assert "without Horner rows." in faults(result)[0]


def test_a_false_row_is_found_among_thousands_of_variables(monkeypatch):
    names = [f"x{j}" for j in range(2000)]
    rows = [f"{a} + {b} <= 3" for a, b in zip(names, names[1:], strict=False)]
    problem = model(";".join(["min 0", *rows]), **dict.fromkeys(names, (0, 2)))
    squares = [problem.dag.mul(j, j) for j in range(problem.n)]
    problem.objective = problem.dag.sum([*squares, 0, 1], [1.0] * problem.n + [-4.0, -4.0])
    plant_row(monkeypatch, -math.inf, 0.5)
    result = solve(problem, node_limit=5)
    assert result.objective == pytest.approx(-7.5) and result.bound <= -7.5 and faults(result)


def test_a_resumed_run_still_says_so(monkeypatch, tmp_path):
    path = str(tmp_path / "run.checkpoint")
    with monkeypatch.context() as patch:
        plant_row(patch, 1.5, math.inf)
        solve(wells(), checkpoint=path, node_limit=1)
    result = solve(wells(), resume=path)
    assert result.status == "optimal" and faults(result)


def plant_bound(monkeypatch, is_used):
    """The first session to which this applies takes 0 for a bound, just before its search."""
    search = default.search

    def faulty(session, *parts):
        if is_used(session.needs):
            session.bound = 0.0
            session.incumbent.offer([-1.0, 1.0], [-1.0, 1.0], None)
        search(session, *parts)

    monkeypatch.setattr(default, "search", faulty)


@pytest.mark.parametrize(("step", "count"), [("symmetry", 1), ("shaving", 2)])
def test_a_beaten_bound_drops_steps_until_it_is_mended(monkeypatch, step, count):
    plant_bound(monkeypatch, lambda needs: needs.allows(step))
    result = solve(wells())
    assert result.status == "optimal" and result.bound <= LEAST + 1e-5
    assert len(faults(result)) == count and "beats a bound" in faults(result)[0]


def test_a_fault_that_cannot_be_mended_leaves_a_point_and_no_bound(monkeypatch):
    plant_bound(monkeypatch, lambda needs: True)
    result = solve(wells())
    assert (result.status, result.bound, result.feasibility) == ("limit", None, "exact")
    assert "claims no bound" in faults(result)[-1]


def test_a_method_of_the_papers_withdraws_a_beaten_bound(monkeypatch):
    report = session.Session.report
    monkeypatch.setattr(session.Session, "report", lambda s, _, *rest: report(s, 100.0, *rest))
    result = solve(wells(), method="alphabb")
    assert (result.status, result.bound) == ("limit", None) and faults(result)


class Probe(Technique):
    """Shows the audit a point that is not on the objective's graph, as a false cut would see it."""

    def __init__(self, domain, limits, lp):
        super().__init__("local search", domain, limits)
        self.lp, self.place, self.steps = lp, domain, set()

    def is_due(self):
        return True

    def apply(self):
        tape = self.place.system.tape
        box = [((lo + hi) / 2,) * 2 for lo, hi in self.place.root_box()]
        true = tape.ranges(box)[0]
        assert self.lp.broken_cut(true) is None
        position = tape.position[self.place.system.problem.objective]
        false = [x if k < len(box) else (x[0] - 9, x[1] - 9) for k, x in enumerate(true)]
        false[position] = self.place.node_ranges()[position]
        self.steps.add(self.lp.broken_cut(false))
        return True


def test_a_cut_that_is_broken_names_its_step(monkeypatch):
    assemble, probes = default.assemble, []

    def probed(session, domain):
        tree, lagrangian = assemble(session, domain)
        (lp,) = [t for t in tree.techniques if t.name == "lifted LP"]
        probes.append(Probe(domain, session.limits, lp))
        tree.techniques[:] = [lp, probes[-1]]
        return tree, lagrangian

    monkeypatch.setattr(default, "assemble", probed)
    solve(model("min exp(x) + exp(y) - 3*x*y; x^2 + y^2 <= 4", x=FREE, y=FREE), node_limit=1)
    assert "tangent cuts" in probes[0].steps


def test_a_separator_that_is_blamed_is_dropped(monkeypatch):
    def check_point(audit):
        if not audit.presolved.faults:
            raise StartOver(Fault("breaks a cut that it had derived", ("tangent cuts",)))

    monkeypatch.setattr(Audit, "check_point", check_point)
    result = solve(wells())
    assert result.status == "optimal" and "without tangent cuts." in faults(result)[0]
    assert "tangent cuts" not in {tally.technique for tally in result.trace.tallies}
