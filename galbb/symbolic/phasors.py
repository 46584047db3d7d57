"""The cones of AC power flow (Jabr 2006), recognized from the products in the DAG.

For two complex voltages, V W* = c + i s has c^2 + s^2 = |V|^2 |W|^2. The flows are linear in c, s
and the squared magnitudes, so that cone is most of what the relaxation needs to know.
"""

from collections import Counter
from collections.abc import Iterator

from galbb.model import exact
from galbb.model.dag import MUL, POWER, SUM, Dag, Op
from galbb.model.problem import Problem
from galbb.symbolic.cones import Cone, Form, rotated
from galbb.symbolic.curvature import factors, summands

Voltage = tuple[int, ...]


def phasor_cones(problem: Problem, nodes: list[int]) -> Iterator[Cone]:
    dag = problem.dag
    squares = square_nodes(dag, nodes)
    products = [k for k in nodes if dag.op[k] is MUL]
    if len(squares) > 1 and products:
        yield from polar_cones(dag, products, squares)
        yield from rectangular_cones(problem, products, squares)


def square_nodes(dag: Dag, nodes: list[int]) -> dict[int, int]:
    """By the node that is squared."""
    return {dag.args[k][0]: k for k in nodes if dag.op[k] is POWER and dag.data[k] == 2}


def polar_parts(dag: Dag, exponents: dict) -> tuple[int, int, int] | None:
    """u, v and the wave, of a product u * v * cos(angle) or u * v * sin(angle)."""
    waves = [u for u in exponents if dag.op[u] in (Op.SIN, Op.COS)]
    if len(waves) != 1 or list(exponents.values()) != [1, 1, 1]:
        return None
    u, v = sorted(exponents.keys() - waves)
    return u, v, waves[0]


def polar_cones(dag: Dag, products: list[int], squares: dict[int, int]) -> Iterator[Cone]:
    lines: dict[tuple[int, int, int], dict[Op, int]] = {}
    for k in products:
        if parts := polar_parts(dag, factors(dag, k) or {}):
            u, v, wave = parts
            lines.setdefault((u, v, dag.args[wave][0]), {})[dag.op[wave]] = k
    for (u, v, angle), waves in lines.items():
        if len(waves) == 2 and u in squares and v in squares:
            sides = [{k: 1.0} for k in waves.values()]
            yield rotated({squares[u]: 1.0}, {squares[v]: 1.0}, sides, [(u, angle), (v, None)])


def rectangular_cones(
    problem: Problem, products: list[int], squares: dict[int, int]
) -> Iterator[Cone]:
    voltages = voltage_parts(problem, squares)
    for one, other, found, sign in rectangular_lines(problem, products, voltages):
        sides: list[Form] = [{k: 1.0} for k in found]
        if sign:
            ee, ef, fe, ff = found
            sides = [{ee: 1.0, ff: sign}, {ef: 1.0, fe: -sign}]
        left, right = [{squares[u]: 1.0 for u in voltage} for voltage in (one, other)]
        yield rotated(left, right, sides, [(u, None) for u in one + other])


def voltage_parts(problem: Problem, squares: dict[int, int]) -> dict[int, Voltage]:
    """By part. A voltage is the one or two nodes of a row that bounds their squares' sum."""
    dag = problem.dag
    voltages: dict[int, Voltage] = {}
    for node in problem.rows:
        if dag.op[node] is POWER or (dag.op[node] is SUM and len(dag.args[node]) <= 2):
            terms = summands(dag, node)[0]
            parts = tuple([dag.args[k][0] for k in terms if dag.op[k] is POWER])
            is_plain = len(parts) <= 2 and [squares.get(u) for u in parts] == list(terms)
            if is_plain and not voltages.keys() & parts:
                voltages |= dict.fromkeys(parts, parts)
    return voltages


def rectangular_lines(
    problem: Problem, products: list[int], voltages: dict[int, Voltage]
) -> Iterator[tuple[Voltage, Voltage, list[int], float]]:
    """Two voltages, the products of their parts, and whether those come in the same order: 1 or
    -1, or 0 if a voltage has only one."""
    dag = problem.dag
    product = {dag.args[k]: k for k in products if voltages.keys() >= set(dag.args[k])}
    product |= {(b, a): k for (a, b), k in product.items()}
    lines = sorted({(voltages[a], voltages[b]) for a, b in product if voltages[a] < voltages[b]})
    agreement = agreements(problem, set(product.values())) if lines else Counter()
    for one, other in lines:
        found, sign = [product.get((a, b), -1) for a in one for b in other], 0.0
        if len(found) == 4:
            # Which part is the real one shows in the signs that the model gives the products.
            ee, ef, fe, ff = found
            sign = 1.0 if agreement[frozenset((ee, ff))] >= agreement[frozenset((ef, fe))] else -1.0
        if len(found) > 1 and -1 not in found:
            yield one, other, found, sign


def agreements(problem: Problem, wanted: set[int]) -> Counter[frozenset[int]]:
    """By two products: how often a sum weights them equally, less how often oppositely."""
    dag = problem.dag
    found: Counter[frozenset[int]] = Counter()
    for node in dag.reachable([problem.objective, *problem.rows]):
        if dag.op[node] is SUM:
            earlier: dict[float, tuple[int, float]] = {}
            for k, c in zip(dag.args[node], map(exact.nearest, dag.data[node][1:]), strict=True):
                if k in wanted:
                    other, d = earlier.setdefault(abs(c), (k, c))
                    found[frozenset((k, other))] += 1 if c == d else -1
    return found
