"""The problem that a search works on, as JSON data: for workers, and for checkpoints.

Open boxes mean something only for the presolved problem and the root that they came from. Both
are written out in full, so that nothing depends on presolve doing the same again.
docs/checkpoint-format.md describes the fields.
"""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from galbb.domain.domain import Domain
from galbb.model.dag import CONST, POWER, SUM, Dag, Op
from galbb.model.exact import Real
from galbb.model.problem import Problem
from galbb.model.scaling import Scaling
from galbb.presolve.levels import Level
from galbb.presolve.presolved import Presolved, Substitution
from galbb.search.root import domain_at_root, implied_rows_of, root_ranges
from galbb.solver.session import Session
from galbb.steps import Fault
from galbb.symbolic.curvature import Group
from galbb.tape.system import System

Data = dict[str, Any]


def spelt(number: Real) -> float | str:
    """JSON has neither fractions nor infinities."""
    if isinstance(number, Fraction):
        return f"{number.numerator:x}/{number.denominator:x}"
    return float(number) if math.isfinite(number) else str(float(number))


def real(number: float | str) -> Real:
    if isinstance(number, str) and "/" in number:
        numerator, denominator = number.split("/")
        return Fraction(int(numerator, 16), int(denominator, 16))
    return float(number)


def all_spelt(numbers: Iterable[Real]) -> list[float | str]:
    return [spelt(number) for number in numbers]


def floats(numbers: Iterable[float | str]) -> list[float]:
    return [float(number) for number in numbers]


def describe_problem(problem: Problem, also: Iterable[int] = ()) -> tuple[Data, dict[int, int]]:
    """The data, and the new number of each node. Their order stays, and so does a tape's."""
    dag, n = problem.dag, problem.n
    kept = dag.reachable([*range(n), problem.objective, *problem.rows, *also])
    new = {k: at for at, k in enumerate(kept)}
    nodes = []
    for k in kept[n:]:
        op, data = dag.op[k], dag.data[k]
        numbers = data if op is SUM else [data] if op in (CONST, POWER) else []
        nodes.append([op.name.lower(), [new[a] for a in dag.args[k]], *all_spelt(numbers)])
    return {
        "lower": all_spelt(problem.lower),
        "upper": all_spelt(problem.upper),
        "integers": sorted(problem.integers),
        "nodes": nodes,
        "objective": new[problem.objective],
        "maximize": problem.maximize,
        "rows": [new[k] for k in problem.rows],
        "row_lower": all_spelt(problem.row_lower),
        "row_upper": all_spelt(problem.row_upper),
        "start": [[j, spelt(value)] for j, value in problem.start.items()],
        "names": [problem.variable_name(j) for j in range(n)],
    }, new


def build_problem(data: Data) -> Problem:
    dag = Dag(len(data["lower"]))
    for at, (name, args, *numbers) in enumerate(data["nodes"], dag.n):
        op, values = Op[name.upper()], tuple(map(real, numbers))
        k = dag.node(op, tuple(args), values if op is SUM else values[0] if values else None)
        if k != at or not all(0 <= a < k for a in args):
            raise ValueError(f"node {at} is malformed")
    return Problem(
        dag=dag,
        lower=floats(data["lower"]),
        upper=floats(data["upper"]),
        integers=frozenset(data.get("integers", ())),
        objective=data["objective"],
        maximize=data["maximize"],
        rows=data["rows"],
        row_lower=floats(data["row_lower"]),
        row_upper=floats(data["row_upper"]),
        start={j: float(value) for j, value in data["start"]},
        variable_names=data["names"],
    )


def describe(session: Session) -> Data:
    """The presolved problem, and its root once that has been searched."""
    presolved, tree, region = session.presolved, session.tree, session.incumbent.region
    ranges = root_ranges(tree.domain) if tree and tree.is_past_root else {}
    problem, new = describe_problem(presolved.problem, [*presolved.variables, *ranges])
    root, scaling = None, presolved.scaling
    if tree and tree.is_past_root:
        system = tree.domain.system
        root = {
            "ranges": [[new[k], *all_spelt(ends)] for k, ends in ranges.items()],
            "region": [all_spelt(ends) for ends in region or ()],
            "implied": [[new[k], *all_spelt(sides)] for k, *sides in implied_rows_of(system)],
            "groups": [
                [new[node], [new[k] for k in leaves], sign, new[owner], [new[k] for k in members]]
                for node, leaves, sign, owner, members in system.groups
            ],
        }
    return {
        "problem": problem,
        "variables": [new[k] for k in presolved.variables],
        "substitutions": [[j, i, spelt(c)] for j, i, c in presolved.substitutions],
        "assumed_box": presolved.assumed_box,
        "stages": [[order, [list(g.items()) for g in maps]] for order, maps in presolved.stages],
        "symmetry_rows": [presolved.symmetry_rows.start, presolved.symmetry_rows.stop],
        "units": {
            "variables": [
                all_spelt(pair) for pair in zip(scaling.units, scaling.origins, strict=True)
            ],
            "rows": list(scaling.rows),
            "objective": scaling.objective,
        },
        "objective_size": presolved.objective_size,
        "is_lenient": presolved.is_lenient,
        "is_sharp": presolved.is_sharp,
        "tight": presolved.tight,
        "levels": [
            [pivot, list(direction.items()), list(rates.items()), is_rounded]
            for pivot, direction, rates, is_rounded in presolved.levels
        ],
        "faults": presolved.faults,
        "root": root,
    }


def build_presolved(data: Data, original: Problem) -> Presolved:
    substitutions = [Substitution(j, i, real(c)) for j, i, c in data["substitutions"]]
    problem = build_problem(data["problem"])
    units, pairs = data["units"], [tuple(map(real, pair)) for pair in data["units"]["variables"]]
    scaling = Scaling(
        [u for u, _ in pairs], [c for _, c in pairs], units["rows"], units["objective"]
    )
    presolved = Presolved(original, problem, data["variables"], scaling, substitutions)
    presolved.assumed_box = data["assumed_box"]
    presolved.objective_size = float(data["objective_size"])
    presolved.is_lenient, presolved.is_sharp = data["is_lenient"], data["is_sharp"]
    presolved.stages = [(order, list(map(dict, maps))) for order, maps in data["stages"]]
    presolved.tight = data.get("tight")
    presolved.levels = [
        Level(pivot, dict(direction), dict(rates), is_rounded)
        for pivot, direction, rates, is_rounded in data.get("levels", ())
    ]
    presolved.faults = tuple(Fault(what, tuple(steps)) for what, steps in data.get("faults", ()))
    presolved.symmetry_rows = range(*data["symmetry_rows"])
    return presolved


def build_domain(root: Data, session: Session) -> Domain:
    """The groups and implied rows hold within the root's ranges, where every box starts from."""
    implied = [(k, float(lo), float(hi)) for k, lo, hi in root["implied"]]
    groups = [
        Group(node, tuple(leaves), sign, owner, tuple(members))
        for node, leaves, sign, owner, members in root["groups"]
    ]
    system = System(session.presolved.problem, session.options.feas_tol, implied, groups)
    session.incumbent.region = [(float(lo), float(hi)) for lo, hi in root["region"]]
    ranges = {k: (float(lo), float(hi)) for k, lo, hi in root["ranges"]}
    return domain_at_root(system, ranges, session.needs)
