"""The caps on size in the solver's source, and which side of each a run has been on.

A cap in Python is watched: a stand-in notes how each comparison with it comes out. One that is
compiled, or that only cuts a list short, cannot be. It needs a family in `BY_FAMILY`.
"""

import ast
import operator
import random
import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple
from unittest.mock import patch

import galbb

PACKAGE = Path(galbb.__file__).parent
# Nothing in these takes part in a plain solve of a problem that has been read.
APART = {"ampl", "checker", "checkpoint", "cli", "papers", "parallel", "proof", "report"}
# A cap has such a name, or is compared with such an expression.
CAP_NAME = re.compile(r"(MAX|MIN|MOST|LONG|FEW)_|\w+_(ROWS|TERMS)$|LENGTH|SHARING")
SIZE = re.compile(r"len\(.*\)|(.*[._])?(n|size|count|order|length|entries)")

# A watched cap up to this has to be passed at its own value. A higher one may be lowered.
LARGEST = 400
SOME = "low"

# These bound numbers, rounds or the memory of a search, and not the size of a model or its parts.
NOT_SIZES = """
    answer.duals: MAX_PASSES MAX_IMBALANCE; answer.literal_terms: MOST_OFF; bounds.apex: MAX_ROUNDS;
    bounds.cut_rounds: BOX_ROUNDS BATCH; bounds.fitting.design: MAX_PIVOT_MOVES;
    bounds.lp_bound: MAX_ROUNDS; bounds.polynomial.hull: MAX_COLUMNS;
    bounds.polynomial.memory: MAX_BYTES; bounds.semidefinite: MAX_BATCHES;
    contractors.obbt: MAX_WORK; contractors.shaving: MAX_SLICES;
    feasibility.active_set: MAX_AMPLIFICATION MAX_STEPS MAX_HALVINGS;
    feasibility.existence: MAX_DENOMINATOR; feasibility.interior: MAX_LENGTH;
    feasibility.krawczyk: MAX_PASSES; feasibility.ray: MAX_BITS;
    feasibility.redundancy: MAX_EXPONENT; feasibility.witness: MAX_GROWTH;
    heuristics.integer_search: MAX_TRIED MAX_REFUSALS; heuristics.local_search: MAX_REFUSALS;
    interval.growth: MAX_ORDER; interval.memory: LARGE; linalg.factors: MAX_UPDATES;
    linalg.ldl: MAX_WORK; linalg.sparse: MAX_ENTRIES; model.clearing: MAX_DENOMINATOR MAX_POWER;
    model.dag: POLL_EVERY; model.exact: MAX_BITS;
    model.precise: MAX_EXACT_BITS MAX_EXPONENT MAX_SQUARED; model.scaling: MAX_EXPONENT;
    model.short_fractions: MAX_PRODUCT; model.stretches: MAX_DENOMINATOR; nlp.kkt: MAX_SHIFT;
    presolve.forms: MODEST_FACTOR; presolve.magnitudes: VAST; presolve.recession: MAX_DENOMINATOR;
    relaxation.cuts.combinations: NOISE MAX_SLACK MAX_UNITS MAX_CUTS MAX_CHAIN;
    relaxation.cuts.pool: MAX_AGE; search.tree: MAX_ROUNDS BASES_SIZE MAX_UNSPLITTABLE;
    solver.phr: MAX_RHO; symbolic.algebra: MAX_EXPONENT; tape.curve: MAX_EVALUATIONS MAX_LEVELS
"""
# These only shorten a warning or an advice.
WORDING = """
    answer.caveats: NAMED; answer.fractional_powers: MAX_TRIALS; answer.frontier: MOST_RANGES
"""
# Only `--all`, `--report`, or a named alpha or branching rule comes to these.
OTHER_OPTIONS = """
    bounds.alphabb.shifts: MAX_HERTZ MAX_KHARITONOV MAX_DENSE; branching.inference: MAX_PARALLEL;
    enumeration.regions: MAX_SOLUTIONS; enumeration.root_bounds: MAX_VARIABLES MAX_DEGREE;
    enumeration.search: MAX_DOUBTS MAX_UNSPLITTABLE; feasibility.uniqueness: MAX_ENTRIES;
    solver.run_log: MAX_PICTURED_BOXES; symbolic.groebner: MAX_DEGREE MAX_IRREDUCIBLE
"""
# It takes a factorization with 100,000 entries or more to pass these. They only order or end it.
BEYOND_REACH = """
    feasibility.active_set: CROWDED; linalg.elimination: MAX_ENTRIES; linalg.ldl: MAX_ELEMENTS
"""
# By cap that cannot be watched: a family whose size is what the cap measures, or else two of its
# sizes that lie to either side.
BY_FAMILY: dict[str, tuple] = {
    "relaxation.cuts.groups.MAX_FLANKED": ("sparse_quadratics", 4, 8),
    "relaxation.cuts.implications.MAX_SIZE": ("choices", 8, 1100),
    "relaxation.cuts.mir.LENGTH": ("knapsacks", 30, 100),
    "relaxation.lp.duality.MAX_REPAIRS": ("free_levels", 50, 70),
    "relaxation.lp.duality.MAX_AT_ONCE": ("free_levels", 390, 410),
    "relaxation.lifted.LONG_ROW": ("simplex_quadratics",),
    "relaxation.lp.rows.MAX_INLINE": ("low_rank", 3, 8),
    "relaxation.lp.rows.MAX_NESTING": ("shared_sums", 8, 40),
    "model.dag.MAX_FACTORS": ("long_monomials", 8, 61),
    "presolve.implied.BASE_ROWS": ("simplex_quadratics", 8, 25),
    "feasibility.active_set.SHARING": ("scattered_rows", 8, 130),
    "linalg.elimination.MAX_SPARES": ("simplex_quadratics", 20, 41),
    "feasibility.krawczyk.SMALL_ORDER": ("square_systems",),
    "heuristics.local_search.MANY_TERMS": ("pooling", 8, 41),
    "symbolic.curvature.MAX_FACTORS": ("long_monomials", 60, 61),
    "symbolic.fit.MAX_ROWS": ("long_fits",),
    "tape.sparsity.MAX_ENTRIES": ("dense_hessians", 9, 2501),
    "tape.sparsity.MAX_PRODUCTS": ("dense_hessians", 8, 2500),
    "contractors.far_ends.FEW_NODES": ("far_polynomials", 9, 41),
    "bounds.lagrangian.MAX_PENALIZED": ("sparse_quadratics", 201, 202),
    "bounds.taylor_bound.ORDERS": ("cancellations", 12, 13),
}


class Cap(NamedTuple):
    module: str
    name: str
    value: float
    is_compiled: bool

    @property
    def label(self) -> str:
        return f"{self.module.removeprefix('galbb.')}.{self.name}"


@cache
def all_caps() -> list[Cap]:
    return [cap for module, text in _sources().items() for cap in caps_in(module, text)]


def caps_in(module: str, source: str) -> Iterator[Cap]:
    tree = ast.parse(source)
    compared = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Compare):
            sides = list(map(ast.unparse, [node.left, *node.comparators]))
            compared.update(sides if any(map(SIZE.fullmatch, sides)) else ())
    for name, value in _constants(tree):
        if f"len({name})" in compared and isinstance(value, ast.Tuple):
            yield Cap(module, name, len(value.elts), True)
        elif CAP_NAME.match(name) or name in compared:
            is_compiled = ast.unparse(value).startswith("cython.declare")
            text = ast.unparse(value.args[1] if is_compiled else value)
            if re.fullmatch(r"[-+*<e\d. ]+", text):
                yield Cap(module, name, eval(text), is_compiled)


def _constants(tree: ast.Module) -> Iterator[tuple[str, Any]]:
    for statement in tree.body:
        if isinstance(statement, ast.Assign):
            target, value = statement.targets[0], statement.value
            is_many = isinstance(target, ast.Tuple) and isinstance(value, ast.Tuple)
            for name, each in (
                zip(target.elts, value.elts, strict=True) if is_many else [(target, value)]
            ):
                if isinstance(name, ast.Name):
                    yield name.id, each


def size_caps() -> list[Cap]:
    apart = left_out()
    return [cap for cap in all_caps() if cap.label not in apart]


def left_out() -> set[str]:
    listing = ";".join([NOT_SIZES, WORDING, OTHER_OPTIONS, BEYOND_REACH])
    entries = [entry.split(":") for entry in listing.split(";")]
    return {f"{module.strip()}.{name}" for module, names in entries for name in names.split()}


def watched_caps() -> list[Cap]:
    return [cap for cap in size_caps() if not cap.is_compiled]


class StandIn(float):
    """Adds to `sides` whether each comparison found a size above the cap."""

    def __new__(cls, value: float, label: str, sides: set[tuple[str, bool]]) -> "StandIn":
        self = super().__new__(cls, value)
        self.label, self.sides = label, sides
        return self

    def __index__(self) -> int:
        return int(float(self))

    def _compare(test: Callable, if_true: bool) -> Callable:  # noqa: N805
        def compare(self: "StandIn", other: float) -> bool:
            outcome = test(float(self), other)
            self.sides.add((self.label, bool(outcome) == if_true))
            return outcome

        return compare

    def _derive(operation: Callable) -> Callable:  # noqa: N805
        return lambda self, other: StandIn(operation(float(self), other), self.label, self.sides)

    __lt__, __le__ = _compare(operator.lt, True), _compare(operator.le, True)
    __gt__, __ge__ = _compare(operator.gt, False), _compare(operator.ge, False)
    __add__ = __radd__ = _derive(operator.add)
    __mul__ = __rmul__ = _derive(operator.mul)
    __truediv__, __floordiv__ = _derive(operator.truediv), _derive(operator.floordiv)


def lowered(which: str, seed: str) -> dict[str, int]:
    """Low values for one cap or for some. Beyond a cap the code may be weaker, but never wrong."""
    if which != SOME:
        return {which: 1}
    rng = random.Random(seed)
    return {
        cap.label: max(2, round(cap.value ** rng.uniform(0.1, 0.7)))
        for cap in watched_caps()
        if rng.random() < 0.3 and cap.value > 2
    }


@contextmanager
def watching(values: dict[str, int]) -> Iterator[set[tuple[str, bool]]]:
    """With these values in place of some caps' own. Gives the sides that have been seen."""
    sides: set[tuple[str, bool]] = set()
    with ExitStack() as stack:
        for cap in watched_caps():
            stand_in = StandIn(values.get(cap.label, cap.value), cap.label, sides)
            for module in _holders(cap):
                stack.enter_context(patch.object(module, cap.name, stand_in))
        yield sides


@cache
def _holders(cap: Cap) -> list:
    """Its module, and those that import it from there."""
    imports = re.compile(rf"from {cap.module} import (\([^)]*|.*)\b{cap.name}\b")
    names = [cap.module, *[name for name, text in _sources().items() if imports.search(text)]]
    return list(map(import_module, names))


@cache
def _sources() -> dict[str, str]:
    """By module."""
    paths = [p.relative_to(PACKAGE.parent) for p in sorted(PACKAGE.rglob("*.py"))]
    return {
        ".".join(path.with_suffix("").parts).removesuffix(".__init__"): (
            PACKAGE.parent / path
        ).read_text(encoding="utf-8")
        for path in paths
        if path.parts[1] not in APART
    }
