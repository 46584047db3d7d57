import math

import numpy as np
import pytest
from nl_text import SAMPLE

from galbb.ampl.header import parse_header
from galbb.ampl.sol import format_sol

HEADER = parse_header(SAMPLE.encode(), "sample")


def test_layout():
    text = format_sol(HEADER, "galbb: done", 0, np.array([1, 0.1]), [-2.0, 0.0], 1, np.float64(1.5))
    assert text.split("\n") == [
        *("galbb: done", "", "Options", "3", "1", "1", "0", "2", "2", "2", "2"),
        *("-2.0", "0.0", "1.0", "0.1", "objno 0 0", "suffix 6 1 10 0 0", "bestbound", "0 1.5", ""),
    ]


def test_what_is_not_finite_is_left_out():
    text = format_sol(HEADER, "m", 400, [1.0, 2.0], [math.nan, 0.0], 1, -math.inf)
    assert text.endswith("\n2\n0\n2\n2\n1.0\n2.0\nobjno 0 400\n")


def test_a_dropped_objective_has_no_bound():
    assert format_sol(HEADER, "m", 0, None, None, 0, 0.0).endswith("\nobjno -1 0\n")


def test_a_vector_of_the_wrong_size_is_a_bug():
    with pytest.raises(ValueError, match="1 values"):
        format_sol(HEADER, "m", 0, [1.0])


def test_pyomo_reads_the_bound(tmp_path):
    sol = pytest.importorskip("pyomo.opt.plugins.sol")
    path = tmp_path / "m.sol"
    path.write_text(format_sol(HEADER, "galbb: done", 0, [1.0, 0.1], [-2.0, 3.0], 1, 1.5))
    solution = sol.ResultsReader_sol()(str(path), suffixes=["dual", "bestbound"]).solution(0)
    assert solution.variable["v1"]["Value"] == 0.1
    assert solution.constraint["c0"]["Dual"] == -2
    assert solution.objective["o0"]["bestbound"] == 1.5
