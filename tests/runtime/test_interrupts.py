"""A run that is stopped at any poll of its limits still gives a true answer."""

from itertools import count

import pytest
from formulas import Interrupted, model

from galbb.model import dag
from galbb.options import Options
from galbb.run import run


@pytest.mark.parametrize("whole", ["", "n"])
@pytest.mark.parametrize("side", [2, 99], ids=["feasible", "infeasible"])
def test_every_poll_in_turn(monkeypatch, whole, side):
    monkeypatch.setattr(dag, "POLL_EVERY", 1)  # as a large model polls
    options = Options()
    for polls in count():
        problem = model(f"min x + n; x*n + x^2 >= {side}", whole, x=(0, 1), n=(0, 3))
        limits = Interrupted(options, polls)
        problem.dag.poll = limits.check
        result = run(problem, options, limits)
        assert result.status in ("limit", "optimal" if side == 2 else "infeasible")
        assert side == 99 or result.bound is None or result.bound <= 2
        if not limits.reason:
            break
    assert polls > 10 and result.status != "limit"
