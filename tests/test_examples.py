"""The bundled examples, run as scripts and held against answers that are found another way."""

import math
import runpy

import numpy as np
import pytest
from command_line import ROOT
from scipy.optimize import brentq, curve_fit


def solved(name, capsys):
    script = runpy.run_path(str(ROOT / "examples" / f"{name}.py"), run_name="__main__")
    assert capsys.readouterr().out.startswith(f"{name}: optimal, proven global minimum")
    return script, script["m"]


def test_the_fit(capsys):
    script, m = solved("decay_fit", capsys)

    def curve(t, a, k, b, h):
        return a * np.exp(-k * t) + b * np.exp(-h * t)

    expected = curve_fit(curve, script["HOURS"], script["MG_PER_LITRE"], [7, 2, 4, 0.2])[0]
    found = [each[k].value for k in ("fast", "slow") for each in (m.amount, m.rate)]
    assert found == pytest.approx(expected, rel=1e-3)


def test_the_design(capsys):
    m = solved("heat_recovery", capsys)[1]
    duty = np.linspace(1, 1100, 10_000)
    hot, cold = 120 - duty / 15, 120 - duty / 10
    area = duty / (0.5 * np.cbrt(hot * cold * (hot + cold) / 2))
    least = (8000 + 2500 * area**0.6 + 40 * (1650 - duty)).min()
    assert m.built.value == 1 and m.yearly_cost() == pytest.approx(least, rel=1e-4)
    assert least < 40 * 1650


def test_the_equilibrium(capsys):
    m = solved("ammonia", capsys)[1]

    def mass_action(extent):
        n2, h2, nh3, total = 1 - extent, 3 - 3 * extent, 2 * extent, 4 - 2 * extent
        return math.log(nh3**2 * total**2 / (n2 * h2**3 * 200**2)) + 2 * 4.67

    assert m.moles["NH3"].value == pytest.approx(2 * brentq(mass_action, 0.01, 0.99), rel=1e-4)
