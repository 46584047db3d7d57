"""The complementarity conditions and SOS sets of a Pyomo model, in forms that an .nl file keeps.

Pyomo's own translation merges a condition's bounds with those of its variable, and loses members
of sets. The user's model is only read here.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap, ComponentSet
from pyomo.core.expr import (
    EqualityExpression,
    InequalityExpression,
    RangedExpression,
    is_potentially_variable,
)
from pyomo.core.expr.numvalue import is_fixed, native_logical_types
from pyomo.core.kernel.block import IBlock
from pyomo.mpec.complementarity import Complementarity, ComplementarityData
from pyomo.network import Port
from pyomo.repn.util import categorize_valid_components

from galbb.ampl.sos import NUMBER, WEIGHT
from galbb.errors import ModelError, UnsupportedError

KNOWN = {pyo.Block, pyo.Objective, pyo.Constraint, pyo.Var, pyo.Param, pyo.Expression, pyo.Set}
KNOWN |= {pyo.RangeSet, pyo.ExternalFunction, pyo.Suffix, pyo.SOSConstraint, Port, Complementarity}
# What `mpec.nl` and `mpec.standard_form` leave on the row `c` of a condition.
NL_MARK, STANDARD_MARK = "_complementarity", "_complementarity_type"


class Side(NamedTuple):
    """Half of a condition. None stands for an infinite bound."""

    lower: float | None
    body: Any
    upper: float | None

    @property
    def bounds(self) -> int:
        return (self.lower is not None) + (self.upper is not None)


class OrderedSet(NamedTuple):
    name: str
    level: int
    members: list[tuple[Any, float]]  # each variable, with its weight


class StandIn:
    """`model` is what to write. It is the user's own, if that has no conditions and no sets."""

    def __init__(self, original: Any) -> None:
        self.names = ComponentMap()  # of the components that were added
        self.originals = ComponentMap()  # of those among them that only restate the user's
        self.needed = ComponentSet()  # the variables that the file must have, even if no row does
        self.model = original
        conditions, sets = list(_conditions(original)), list(_sets(original))
        if not (conditions or sets):
            return
        if unknown := categorize_valid_components(original, valid=KNOWN)[1]:
            kind, (first, *_) = next(iter(unknown.items()))
            raise ModelError(f"{first.name} is a {kind.__name__}, which an .nl file cannot hold")
        self.model = model = pyo.ConcreteModel(name=original.name or "unknown")
        if isinstance(original, IBlock):
            self._restate_kernel(original)
        else:
            rows = [row for row in _active(original, pyo.Constraint) if not _is_replaced(row)]
            model.rows = pyo.Reference(rows, ctype=pyo.Constraint)
            model.goals = pyo.Reference(_active(original, pyo.Objective), ctype=pyo.Objective)
        model.copies, model.definitions = pyo.VarList(), pyo.ConstraintList()
        for name in (NUMBER, WEIGHT):
            model.add_component(
                name, pyo.Suffix(direction=pyo.Suffix.EXPORT, datatype=pyo.Suffix.INT)
            )
        for condition in conditions:
            self._add_condition(condition)
        for number, each in enumerate(sets, 1):
            self._add_set(number, each)

    def users(self, components: list[Any]) -> dict[int, Any]:
        """The user's own, by their places among these components of `model`."""
        return {
            k: self.originals.get(each, each)
            for k, each in enumerate(components)
            if each in self.originals or each not in self.names
        }

    def _restate_kernel(self, original: Any) -> None:
        """A `Reference` cannot hold the components of pyomo.kernel."""
        rows, goals = self.model.rows, self.model.goals = pyo.ConstraintList(), pyo.ObjectiveList()
        for row in _active(original, pyo.Constraint):
            if hasattr(row, NL_MARK):
                raise UnsupportedError(
                    f"{row.name} is marked as complementary; use a ConcreteModel"
                )
            if row.has_lb() or row.has_ub():
                self.originals[rows.add((row.lb, row.body, row.ub))] = row
        for goal in _active(original, pyo.Objective):
            self.originals[goals.add(goal.expr, goal.sense)] = goal
        self.names.update([(new, old.name) for new, old in self.originals.items()])

    def _copy(self, name: str, side: Side) -> Any:
        """A new variable that equals the side's body, and has its bounds."""
        variable = self.model.copies.add()
        variable.bounds = side.lower, side.upper
        self.names[variable] = self.names[self.model.definitions.add(variable == side.body)] = name
        return variable

    def _add_condition(self, condition: Any) -> None:
        """The file pairs a variable's bounds with the sign of a row, whose constant Pyomo drops."""
        name, (bounded, signed) = condition.name, _paired(condition)
        variable, body = bounded.body, signed.body
        if bounded.bounds and bounded.lower == bounded.upper:  # then the other side is free
            self.names[self.model.definitions.add((bounded.lower, variable, bounded.upper))] = name
            return
        if not _has_just_these_bounds(bounded):
            variable = self._copy(f"{name}.bounded", bounded)
        if signed.lower or not _is_free_variable(body):
            body = self._copy(f"{name}.signed", Side(None, body - (signed.lower or 0), None))
        row = pyo.Constraint(expr=body >= 0)  # any side will do: without one, the row is skipped
        self.model.add_component(f"condition{len(self.names)}", row)
        setattr(row, NL_MARK, (bounded.lower is not None) + 2 * (bounded.upper is not None))
        row._vid, self.names[row] = id(variable), name
        self.needed.add(variable)

    def _add_set(self, number: int, each: OrderedSet) -> None:
        if each.level not in (1, 2):
            raise UnsupportedError(f"{each.name} is an SOS set of type {each.level}, not 1 or 2")
        members = sorted(each.members, key=lambda member: member[1])
        for (first, a), (second, b) in pairwise(members):
            if not a < b and each.level == 2 and len(members) > 2:
                raise ModelError(
                    f"the weights of {first.name} and {second.name} leave the SOS2 set "
                    f"{each.name} without an order"
                )
        numbers, places = self.model.component(NUMBER), self.model.component(WEIGHT)
        for place, (variable, _) in enumerate(members, 1):
            # The file has no fixed variables, and gives each of the others one set at most.
            if variable.fixed or variable in numbers:
                variable = self._copy(f"{each.name}.member[{place}]", Side(None, variable, None))
            numbers[variable], places[variable] = number if each.level == 1 else -number, place
            self.needed.add(variable)


def _active(model: Any, kind: Any) -> list[Any]:
    return list(model.component_data_objects(kind, active=True))


def _conditions(model: Any) -> Iterator[Any]:
    """Also those that the user has put through one of the two transformations."""
    for block in () if isinstance(model, IBlock) else model.block_data_objects(active=True):
        yield from block.component_data_objects(Complementarity, active=True, descend_into=False)
        if isinstance(block, ComplementarityData):
            row = block.component("c")
            if (hasattr(row, NL_MARK) or hasattr(row, STANDARD_MARK)) and row.active:
                yield block


def _is_replaced(row: Any) -> bool:
    return hasattr(row, NL_MARK) and isinstance(row.parent_block(), ComplementarityData)


def _paired(condition: Any) -> tuple[Side, Side]:
    """One side with bounds, and one that may be above its lower bound (or 0) only where the first
    is at its lower bound, and below only at the upper."""
    relations = getattr(condition, "_args", ())
    if not relations:
        raise ModelError(f"the complementarity condition {condition.name} is empty")
    sides = [_side(condition.name, relation) for relation in relations]
    if all([side.bounds == 1 for side in sides]):
        rising = [s if s.upper is None else Side(-s.upper, -s.body, None) for s in sides]
        first, second = sorted(rising, key=_has_just_these_bounds, reverse=True)
        return first, second
    for k in (0, 1):
        is_double = isinstance(relations[k], RangedExpression | EqualityExpression)
        if is_double and not sides[1 - k].bounds:
            return sides[k], sides[1 - k]
    raise ModelError(
        f"the complementarity condition {condition.name} needs two inequalities with a finite "
        "bound each, or else a range or an equality beside a plain expression"
    )


def _side(name: str, relation: Any) -> Side:
    if type(relation) in native_logical_types:
        raise ModelError(f"a side of the complementarity condition {name} is just {relation}")
    if isinstance(relation, EqualityExpression):
        return Side(0, relation.arg(0) - relation.arg(1), 0)
    if not isinstance(relation, InequalityExpression | RangedExpression):
        return Side(None, relation, None)
    if relation.strict not in (False, (False, False)):
        raise ModelError(f"the complementarity condition {name} has a strict inequality")
    if isinstance(relation, RangedExpression):
        lower, body, upper = relation.args
    elif not is_potentially_variable(relation.arg(0)):
        lower, body, upper = relation.arg(0), relation.arg(1), None
    elif not is_potentially_variable(relation.arg(1)):
        lower, body, upper = None, relation.arg(0), relation.arg(1)
    else:
        lower, body, upper = 0, relation.arg(1) - relation.arg(0), None
    return Side(_bound(name, lower, -math.inf), body, _bound(name, upper, math.inf))


def _bound(name: str, bound: Any, absent: float) -> float | None:
    if bound is None or (is_fixed(bound) and pyo.value(bound) == absent):
        return None
    if not (is_fixed(bound) and math.isfinite(pyo.value(bound))):
        raise ModelError(f"the complementarity condition {name} cannot have the bound {bound}")
    return pyo.value(bound)


def _is_free_variable(body: Any) -> bool:
    return is_potentially_variable(body) and body.is_variable_type() and not body.fixed


def _has_just_these_bounds(side: Side) -> bool:
    """A further bound of the variable does no harm: the file says which ones take part."""
    if not (_is_free_variable(side.body) and side.body.is_continuous()):
        return False
    return side.lower in (None, side.body.lb) and side.upper in (None, side.body.ub)


def _sets(model: Any) -> Iterator[OrderedSet]:
    for sos in _active(model, pyo.SOSConstraint):
        members = sos.items() if isinstance(model, IBlock) else sos.get_items()
        yield OrderedSet(sos.name, sos.level, [(v, pyo.value(w)) for v, w in members])
    weights, by_number = _suffix(model, WEIGHT), dict[float, OrderedSet]()
    for variable, number in _suffix(model, NUMBER).items():
        if number:
            empty = OrderedSet(f"{NUMBER}[{number}]", 1 if number > 0 else 2, [])
            by_number.setdefault(number, empty).members.append((variable, weights.get(variable, 0)))
    yield from by_number.values()


def _suffix(model: Any, name: str) -> Any:
    """Its values by variable. As in Pyomo, an outer block and a single variable prevail."""
    values = ComponentMap()
    for suffix in reversed(list(model.component_objects(pyo.Suffix, active=True))):
        if suffix.local_name == name and suffix.export_enabled():
            values.update(suffix)
    for key in [key for key in values if isinstance(key, pyo.Var) and key.is_indexed()]:
        value = values.pop(key)
        values.update([(each, value) for each in key.values() if each not in values])
    return values
