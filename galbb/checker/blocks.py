"""A block: a proof of its own, that a sum of some nodes has a bound wherever some rows hold."""

from collections.abc import Iterable
from typing import Any

from galbb.checker.arithmetic import INF, ONE, point
from galbb.checker.equivalence import working_problem
from galbb.checker.lemmas import Lemma
from galbb.checker.parsing import index, items, number, rational, require
from galbb.checker.state import State
from galbb.checker.tree import Effort, Tree
from galbb.model.dag import Op


def take_block(root: State, block: dict[str, Any], records: Iterable[Any], effort: Effort) -> None:
    """Checks the block's records, and makes its bound the next lemma."""
    whole, given, offset = root.problem, block["block"], rational(block.get("offset"))
    require(type(given) is dict, "a block's working problem is missing")
    terms = [
        (root.node(items(pair, 2)[0]), rational(pair[1])) for pair in items(block.get("terms"))
    ]
    data = offset, *[c for _, c in terms]
    goal = whole.dag.node(Op.SUM, tuple(k for k, _ in terms), data)
    root.graph.catch_up()
    rows = [whole.rows[index(i, len(whole.rows))] for i in items(block.get("rows"))]
    bound = INF if block.get("bound", 0) is None else number(block.get("bound"))
    problem = working_problem(whole._replace(objective=goal, rows=rows), given)
    tree = Tree(State(problem, bound), items(given.get("implied", [])), effort)
    for record in records:
        tree.take(record)
    tree.finish()
    root.is_closed |= bound == INF
    root.lemmas.append(lemma := Lemma(root, {"scope": []}))
    cut = [(k, point(c)) for k, c in terms], (bound - offset, INF)
    lemma.cut = cut if bound < INF else ([], (ONE, INF))
