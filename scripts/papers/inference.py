"""The worked example of the interval inference rule: 1 - (10 x1 + 6 x1 x2 - 6 x3 x4) = 0."""

from itertools import product

from galbb.branching.inference import Inference
from galbb.domain.domain import Domain
from galbb.model.dag import Dag
from galbb.model.problem import Problem
from galbb.tape.system import System

BOX = [(-2.0, 4.0), (0.0, 10.0), (-2.0, 1.0), (-10.0, 0.0)]


def rule_on(box: list[tuple[float, float]]) -> Inference:
    dag = Dag(4)
    row = dag.sum([0, dag.mul(0, 1), dag.mul(2, 3)], [-10.0, -6.0, 6.0], 1.0)
    lower, upper = map(list, zip(*box, strict=True))
    problem = Problem(
        dag=dag,
        lower=lower,
        upper=upper,
        objective=dag.const(0.0),
        rows=[row],
        row_lower=[0.0],
        row_upper=[0.0],
    )
    return Inference(Domain(System(problem, 1e-6)), range(4))


def worked_example() -> tuple[list[int], float, list[float]]:
    """The source variables, the box's uncertainty, and its children's in rising order."""
    rule = rule_on(BOX)
    sources = rule.sources_of_row(0)
    halves = [
        [(lo, (lo + hi) / 2), ((lo + hi) / 2, hi)] if j in sources else [(lo, hi)]
        for j, (lo, hi) in enumerate(BOX)
    ]
    children = [rule_on(list(box)).total_uncertainty() for box in product(*halves)]
    return sources, rule.total_uncertainty(), sorted(children)
