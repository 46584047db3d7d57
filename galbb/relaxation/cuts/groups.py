"""Tangent planes of groups of terms that are convex together, though not one by one."""

import cython
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Intervals,
    Vector,
    clamp,
    entire,
    finite,
    interval,
    is_bounded,
    is_empty,
    least,
    midpoint,
    neg,
    point,
    scale,
    sub,
    width,
)
from cython.cimports.galbb.interval.codes import SMOOTH
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.galbb.relaxation.lp.rows import ABOVE, BELOW, Rows
from cython.cimports.galbb.tape.tape import Tape

from galbb.model.dag import Dag, Op
from galbb.symbolic.curvature import Group
from galbb.symbolic.univariate import nodes_between

# A group with more leaves would fill the LP with dense rows that bound it only along the axes.
MAX_FLANKED = cython.declare(Index, 4)


def is_quadratic(dag: Dag, k: int) -> bool:
    """The quadratic groups are convex everywhere. Others can rest on their leaves' signs."""
    return dag.op[k] in (Op.SUM, Op.MUL) or (dag.op[k] is Op.POWER and dag.data[k] == 2)


@cython.final
@cython.cclass
class ConvexGroup:
    def __init__(self, tape: Tape, group: Group) -> None:
        inner = nodes_between(tape.dag, group.node, group.leaves, tape.size) or []
        self.arena = Arena()
        self.node, self.owner = tape.position[group.node], tape.position[group.owner]
        self.sign = group.sign
        self.needs_signs = False in [is_quadratic(tape.dag, k) for k in inner]
        self.leaf_count, self.inner_count = len(group.leaves), len(inner)
        self.leaves = self.arena.indices_of([tape.position[k] for k in group.leaves])
        self.inner = self.arena.indices_of([tape.position[k] for k in inner])


@cython.final
@cython.cclass
class ConvexGroups:
    """Those of the system's groups that lie on a side which the relaxation needs."""

    def __init__(self, rows: Rows) -> None:
        tape = rows.tape
        self.rows, self.arena = rows, Arena()
        self.members = [
            ConvexGroup(tape, group)
            for group in rows.system.groups
            if rows.needs[cython.cast(Index, tape.position[group.owner])]
            & (BELOW if group.sign > 0 else ABOVE)
        ]
        self.count = len(self.members)
        self.values = self.arena.intervals(tape.size if self.members else 0)
        self.adjoints = self.arena.intervals(tape.size if self.members else 0)

    def flank(self, index: Index, root: Intervals, ranges: Intervals, at: Vector) -> cython.int:
        """Tangents to either side of `at` in each free leaf. One at the optimum bounds no leaf."""
        group: ConvexGroup = self.members[index]
        if group.leaf_count > MAX_FLANKED:
            return 0
        for i in range(group.leaf_count):
            u = group.leaves[i]
            if not is_bounded(root[u]):
                middle, is_free = at[u], not is_bounded(ranges[u])
                for side in range(-1, 2, 2):
                    at[u] = middle + side * (1 + abs(middle))
                    self.tangent(index, ranges, at if is_free else cython.NULL)
                at[u] = middle
        return 0

    def tangent(self, index: Index, ranges: Intervals, at: Vector) -> cython.int:
        """Adds one group's tangent plane near the node values `at`, or an empty row for NULL."""
        rows, tape, values, adjoints = self.rows, self.rows.tape, self.values, self.adjoints
        group: ConvexGroup = self.members[index]
        if at == cython.NULL:
            return rows.close(entire(), group.node)
        for i in range(group.leaf_count):
            u = group.leaves[i]
            t = clamp(at[u], ranges[u]) if finite(at[u]) else midpoint(ranges[u])
            if t == 0 and ranges[u].lo == 0:
                t = 1e-6 * least(width(ranges[u]), 1.0)  # slopes are often infinite at 0
            values[u] = point(t)
        for i in range(group.inner_count):
            k = group.inner[i]
            values[k] = tape.enclose(k, values)
            if is_empty(values[k]) or tape.decorate(k, values) < SMOOTH:
                return rows.close(entire(), group.node)
        if rows.reasons is not None:
            touch = [(group.leaves[i], values[group.leaves[i]].lo) for i in range(group.leaf_count)]
            facts = [2 * group.leaves[i] for i in range(group.leaf_count) if group.needs_signs]
            rows.reasons[rows.count] = ("tangent", group.node, group.sign, touch), facts
        intercept = scale(group.sign, values[group.node])
        adjoints[group.node] = point(group.sign)
        tape.adjoin_over(group.inner, group.inner_count, values, adjoints)
        rows.add(group.node, point(group.sign))
        for i in range(group.leaf_count):
            u = group.leaves[i]
            if is_bounded(adjoints[u]):
                rows.add(u, neg(adjoints[u]))
                intercept = sub(intercept, scale(values[u].lo, adjoints[u]))
            else:
                intercept = entire()
            adjoints[u] = point(0.0)
        return rows.close(interval(intercept.lo, INF), group.node)
