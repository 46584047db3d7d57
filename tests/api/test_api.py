import signal
from concurrent.futures import ThreadPoolExecutor

import pyomo.environ as pyo
import pytest
from command_line import TRAPS, endless, hyperbola, written

import galbb
from galbb.job import solve_file
from galbb.options import Options
from galbb.runtime import interrupts

SMALL = TRAPS / "max_with_offset.nl"


def test_the_public_surface_is_all_there():
    assert all(callable(getattr(galbb, name)) for name in galbb.__all__)
    assert not hasattr(galbb, "solve_all")


def test_solve_is_silent_unless_asked(capfd):
    result = galbb.solve(SMALL, rel_gap=1e-6)
    assert isinstance(result, galbb.Result)
    assert (result.status, result.objective) == ("optimal", pytest.approx(-13))
    assert capfd.readouterr() == ("", "")
    galbb.solve(str(SMALL), verbose=True)
    assert "proven global maximum" in capfd.readouterr().out


def test_a_pyomo_model_receives_point_and_duals():
    model = hyperbola(pyo.maximize)
    result = galbb.solve(model)
    assert result.objective == pytest.approx(pyo.value(model.cost)) == pytest.approx(-4, rel=1e-4)
    assert model.dual[model.product] == pytest.approx(-0.5, abs=1e-3)


def test_a_pyomo_model_with_every_variable_fixed():
    model = hyperbola()
    model.x.fix(2)
    model.y.fix(3)
    assert galbb.solve(model).objective == 5
    model.y.fix(1)
    assert galbb.solve(model).status == "infeasible"


def test_errors_are_galbbs_own(tmp_path):
    foreign = hyperbola()
    foreign.erf = pyo.ExternalFunction(library="absent.so", function="erf")
    foreign.row = pyo.Constraint(expr=foreign.erf(foreign.x) <= 1)
    unwritable = hyperbola()
    unwritable.choice = pyo.LogicalConstraint(expr=pyo.BooleanConstant(True))
    for error, words, model, options in [
        (galbb.ModelError, "no such file", tmp_path / "absent.nl", {}),
        (galbb.ModelError, "not int", 3, {}),
        (galbb.ModelError, "concrete", pyo.AbstractModel(), {}),
        (galbb.ModelError, "Pyomo cannot write", unwritable, {}),
        (galbb.UnsupportedError, "^unknown, line .*imported function", foreign, {}),
        (galbb.OptionError, "did you mean box", SMALL, {"bx": 1}),
        (galbb.OutputError, "folder", SMALL, {"report": tmp_path}),
    ]:
        with pytest.raises(error, match=words):
            galbb.solve(model, **options)


def test_an_interrupt_gives_a_result_and_the_handlers_come_back(tmp_path):
    before = signal.getsignal(signal.SIGINT), signal.getsignal(signal.SIGTERM)
    path = written(endless(5), tmp_path / "endless.nl")
    outcome = solve_file(path, Options(time_limit=60), lambda _: signal.raise_signal(signal.SIGINT))
    assert (outcome.result.status, outcome.result.stop_reason) == ("limit", "interrupt")
    assert (signal.getsignal(signal.SIGINT), signal.getsignal(signal.SIGTERM)) == before


def test_a_signal_before_the_run_is_kept_and_a_much_later_one_aborts(monkeypatch):
    with interrupts.Interrupts() as signals:
        signal.raise_signal(signal.SIGTERM)
        assert solve_file(SMALL, Options(), interrupts=signals).result.stop_reason == "interrupt"
        monkeypatch.setattr(interrupts, "PATIENCE_SECONDS", -1.0)
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)


def test_solve_works_outside_the_main_thread():
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(galbb.solve, SMALL).result().status == "optimal"
