"""Measures how the set-up, and the time for a box, grow with the size of a model.

    python -m scripts.scaling [--sizes 10000 100000] [--shapes NAME...]

The set-up is all that comes between reading the file and the first box. A run can stop only when it
polls its limits, so the longest time between two polls is how long an interrupt may wait. All
times are CPU times.
"""

import argparse
import gc
import math
import time
import traceback
from collections.abc import Callable

from galbb.model.dag import Dag, Op
from galbb.model.problem import Problem
from galbb.options import Options
from galbb.run import run
from galbb.runtime.limits import Limits

BOX_SIZES = (20, 100, 200, 1000)
BOXES = (100, 600)


def problem_of(dag: Dag, objective: int, rows: list[int], lo: float, hi: float) -> Problem:
    return Problem(
        dag=dag,
        lower=[-1.0] * dag.n,
        upper=[2.0] * dag.n,
        objective=objective,
        rows=rows,
        row_lower=[lo] * len(rows),
        row_upper=[hi] * len(rows),
    )


def chain(n: int, is_equality: bool = False) -> Problem:
    """A nonconvex objective and rows that each couple neighbours: six nodes a variable."""
    dag = Dag(n)
    waves = [dag.node(Op.SIN, (dag.sum([j], [3.0], j % 7 / 3),)) for j in range(n)]
    products = [dag.mul(j, (j + 1) % n) for j in range(n)]
    objective = dag.sum(waves + products, [1.0] * n + [(-1) ** j * 1.5 for j in range(n)])
    squares = [dag.node(Op.POWER, (j,), 2.0) for j in range(n)]
    rows = [dag.sum([squares[j], products[j], (j + 2) % n], [1.0, 0.5, -1.0]) for j in range(n - 2)]
    return problem_of(dag, objective, rows, 0.5 if is_equality else -math.inf, 0.5)


def nested(depth: int, step: Callable[[Dag, int, int], int], n: int = 3) -> Problem:
    """One expression, with each node an argument of the next."""
    dag, node, level = Dag(n), 0, 0
    while len(dag) < depth + n:
        level += 1
        node = step(dag, node, level)
    return problem_of(dag, node, [], 0.0, 0.0)


def sine_step(dag: Dag, node: int, level: int) -> int:
    return dag.node(Op.SIN, (node,)) if level % 2 else dag.sum([node, level % 3], [1.1, 0.3])


def horner_step(dag: Dag, node: int, level: int) -> int:
    return dag.mul(node, level % 3) if level % 2 else dag.sum([node], [0.3], 0.1)


def sum_step(dag: Dag, node: int, level: int) -> int:
    return dag.sum([node, dag.mul(level % dag.n, (level + 1) % dag.n)], [1.0, (-1.0) ** level])


def shared(size: int) -> Problem:
    """Many rows over one long sum."""
    dag = Dag(size // 4)
    total = dag.sum([dag.node(Op.COS, (j,)) for j in range(dag.n)], [1.0] * dag.n)
    rows = [dag.sum([dag.mul(j, total), j], [1.0, 1.0]) for j in range(dag.n)]
    return problem_of(dag, total, rows, -math.inf, 5.0)


SHAPES: dict[str, Callable[[int], Problem]] = {
    "inequalities": lambda size: chain(size // 6),
    "equalities": lambda size: chain(size // 6, is_equality=True),
    "shared": shared,
    "nested-sines": lambda size: nested(size, sine_step),
    "nested-products": lambda size: nested(size, horner_step),
    "nested-sums": lambda size: nested(size, sum_step, n=size // 2),
}


class TimedLimits(Limits):
    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self.first = self.last = time.process_time()
        self.longest, self.place = 0.0, ""

    def reached(self) -> bool:
        now = time.process_time()
        if now - self.last > self.longest:
            callers = [frame.name for frame in traceback.extract_stack(limit=5)[:-1]]
            self.longest, self.place = now - self.last, " > ".join(callers)
        self.last = now
        return super().reached()


def measure(problem: Problem, node_limit: int) -> tuple[float, TimedLimits, int]:
    """The seconds that a run takes, its record of polls, and its boxes."""
    gc.collect()  # or the last run's garbage would count in this one
    options = Options(node_limit=node_limit)
    limits = TimedLimits(options)
    problem.dag.poll = limits.check
    nodes = run(problem, options, limits).nodes
    limits.reached()
    return limits.last - limits.first, limits, nodes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sizes", type=int, nargs="+", default=[10_000, 100_000])
    parser.add_argument("--shapes", nargs="+", choices=[*SHAPES, "boxes"])
    parser.add_argument("--boxes", type=int, default=0, help="go on for so many boxes")
    arguments = parser.parse_args()
    for name in arguments.shapes or [*SHAPES, "boxes"]:
        for size in arguments.sizes if name in SHAPES else ():
            seconds, limits, _ = measure(SHAPES[name](size), arguments.boxes)
            print(
                f"{name:16}{size:7} nodes: {seconds:6.2f} s, {1e6 * seconds / size:4.0f} us a node;"
                f" longest wait {limits.longest:.2f} s, before {limits.place}",
                flush=True,
            )
        for n in BOX_SIZES if name == "boxes" else ():
            (early, _, few), (late, _, many) = [measure(chain(n), limit) for limit in BOXES]
            print(f"{n:6} variables: {1e3 * (late - early) / max(many - few, 1):.2f} ms a box")


if __name__ == "__main__":
    main()
