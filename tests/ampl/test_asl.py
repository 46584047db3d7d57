"""The reader and the .sol writer against the AMPL Solver Library itself."""

import shutil
import subprocess
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from nl_text import EXPRESSIONS, SAMPLE, SMOOTH, minimize

from galbb.ampl.reader import read_header, read_nl
from galbb.ampl.sol import format_sol
from galbb.errors import GalbbError
from galbb.model.evaluate import evaluate
from galbb.symbolic.derivatives import Derivatives
from galbb.symbolic.simplify import simplify

INCLUDE = Path("/usr/include/ampl-netlib-solvers")
# The symbolic Hessians of larger models take too long for a test.
MAX_NODES = 10_000


@pytest.fixture(scope="session")
def asl(tmp_path_factory):
    if not (INCLUDE / "asl.h").exists() or not shutil.which("cc"):
        pytest.skip("needs libamplsolver-dev and a C compiler")
    program = tmp_path_factory.mktemp("asl") / "asl_oracle"
    source = Path(__file__).with_name("asl_oracle.c")
    subprocess.run(["cc", f"-I{INCLUDE}", source, "-o", program, "-lamplsolver", "-lm"], check=True)

    def run(mode, path, numbers=()):
        given = np.asarray(numbers, float).tobytes()
        done = subprocess.run([program, mode, path], input=given, capture_output=True)
        assert done.returncode == 0, (path, done.stderr)
        return done.stdout if mode == "sol" else np.frombuffer(done.stdout)

    return run


@pytest.fixture(scope="session", params=["nl-samples", "coconut"])
def models(request, data):
    found = {}
    for path in sorted((data / request.param).rglob("*.nl")):
        try:
            found[path] = read_nl(path).problem
        except GalbbError:
            assert request.param == "nl-samples"  # test_samples.py says which are refused
    assert len(found) > 20
    return found


def random_points(problem, count):
    """Points within the bounds, and of moderate size where those allow it."""
    lower, upper = np.array(problem.lower), np.array(problem.upper)
    centre = np.clip(1.0, lower, upper)
    low, high = np.maximum(lower, centre - 1.5), np.minimum(upper, centre + 1.5)
    return low + (high - low) * np.random.default_rng(0).random((count, problem.n))


def values(problem, points):
    nodes = [problem.objective, *problem.rows]
    return np.array([np.array(evaluate(problem.dag, x))[nodes] for x in points])


def assert_same(ours, theirs, label, tolerance=1e-9):
    ours, theirs = (np.where(np.isfinite(v), v, np.nan).ravel() for v in (ours, theirs))
    np.testing.assert_allclose(ours, theirs, rtol=tolerance, atol=tolerance, err_msg=str(label))


def compare_derivatives(asl, path, problem, points):
    """Each gradient, and a random sum of the Hessians. Returns how many points had them all."""
    problem = simplify(problem.relaxed())
    n, functions = problem.n, [problem.objective, *problem.rows]
    derivatives = Derivatives(problem.dag)
    gradients = [derivatives.gradient(f) for f in functions]
    hessians = [derivatives.hessian(f) for f in functions]
    weights = np.random.default_rng(2).uniform(0.5, 1.5, (len(points), len(functions)))
    answers = asl("derivatives", path, np.hstack([points, weights])).reshape(len(points), -1, n)
    compared = 0
    for x, weight, theirs in zip(points, weights, answers, strict=True):
        if not np.isfinite(theirs).all():
            continue
        value = evaluate(problem.dag, x)
        ours = np.zeros_like(theirs)
        jacobian, hessian = ours[:-n], ours[-n:]
        for f in range(len(functions)):
            for j, node in gradients[f].items():
                jacobian[f, j] = value[node]
            for (i, j), node in hessians[f].items():
                hessian[i, j] += weight[f] * value[node]
        hessian += np.tril(hessian, -1).T
        assert_same(ours, theirs, path)
        compared += 1
    return compared


@pytest.mark.parametrize("expression", EXPRESSIONS)
def test_each_operator_has_the_value_and_domain_that_asl_gives_it(asl, tmp_path, expression):
    path = tmp_path / "model.nl"
    path.write_bytes(minimize(expression))
    points = np.random.default_rng(1).uniform(-2, 2, (60, 3))
    ours = values(read_nl(path).problem, points)
    assert np.isfinite(ours).any()
    assert_same(ours, asl("values", path, points), expression, 1e-13)


def test_sense_bounds_and_start(asl, models):
    for path, problem in models.items():
        bounds = zip(
            problem.lower + problem.row_lower, problem.upper + problem.row_upper, strict=True
        )
        start = [problem.start.get(j, 0.0) for j in range(problem.n)]
        ours = [problem.maximize, *(b for pair in bounds for b in pair), *start]
        assert ours == asl("model", path).tolist(), path


def test_integers_and_complementarities(asl, data):
    paths = [*(data / "nl-samples").rglob("*.nl"), *(data / "sets" / "integer").glob("*.nl")]
    paths += (Path(__file__).parents[1] / "traps-integer").glob("*.nl")
    compared = 0
    for path in paths:
        with suppress(GalbbError):
            problem = read_nl(path).problem
            partners = {each.row: each.variable + 1 for each in problem.complements}
            ours = [j in problem.integers for j in range(problem.n)]
            ours += [partners.get(i, 0) for i in range(problem.m)]
            assert ours == asl("kinds", path).tolist(), path
            compared += not problem.is_continuous
    assert compared > 25


def test_values(asl, models):
    for path, problem in models.items():
        points = random_points(problem, 3)
        theirs = asl("values", path, points)
        assert_same(values(problem, points), theirs, path)
        assert_same(values(simplify(problem.relaxed()), points), theirs, path)


def test_gradients_and_hessians(asl, models):
    compared = [
        compare_derivatives(asl, path, problem, random_points(problem, 2))
        for path, problem in models.items()
        if len(problem.dag) <= MAX_NODES
    ]
    assert np.count_nonzero(compared) > 0.9 * len(models)


@pytest.mark.parametrize("expression", SMOOTH)
def test_derivatives_of_each_smooth_operator(asl, tmp_path, expression):
    path = tmp_path / "model.nl"
    path.write_bytes(minimize(expression))
    points = np.random.default_rng(1).uniform(-2, 2, (30, 3))
    assert compare_derivatives(asl, path, read_nl(path).problem, points)


@pytest.mark.parametrize("first_line", ["g3 1 1 0", "g0", "g9 2 1 0 0 4 20 0 4 0", "g3 1 3 0 1e-7"])
@pytest.mark.parametrize("x", [[0.1, -1e-300], None])
@pytest.mark.parametrize("duals", [[1 / 3, 2e30], None])
def test_asl_reads_our_sol(asl, tmp_path, first_line, x, duals):
    path = tmp_path / "model.nl"
    path.write_text(SAMPLE.replace("g3 1 1 0", first_line))
    message = f"galbb: stopped\n\n{'a' * 511}\nOptions"
    text = format_sol(read_header(path), message, 402, x, duals, 1, 12.1)
    path.with_suffix(".sol").write_text(text)
    answer = asl("sol", path)
    missing = [np.nan] * 2
    # ASL's reader skips suffixes, and reads the code only after a point.
    expected = [402 if x else -1, *(x or missing), *(duals or missing)]
    np.testing.assert_array_equal(np.frombuffer(answer[:40]), expected)
    assert answer[40:].decode().split() == ["galbb:", "stopped", "a" * 511, ">", "Options"]
