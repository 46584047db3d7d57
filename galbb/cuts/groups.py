"""Tangent planes of groups of terms that are convex together, though not one by one."""

import cython
from cython.cimports.galbb.interval.arithmetic import (
    INF,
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
from cython.cimports.galbb.lp.rows import Rows
from cython.cimports.galbb.tape.tape import Tape

from galbb.model.dag import Dag, Op
from galbb.symbolic.curvature import Group
from galbb.symbolic.univariate import nodes_between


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

    def tangent(
        self, rows: Rows, ranges: Intervals, at: Vector, values: Intervals, adjoints: Intervals
    ) -> cython.int:
        """Adds the tangent plane near the node values `at`. `adjoints` are zero, and stay so."""
        tape: Tape = rows.tape
        for i in range(self.leaf_count):
            u = self.leaves[i]
            t = clamp(at[u], ranges[u]) if finite(at[u]) else midpoint(ranges[u])
            if t == 0 and ranges[u].lo == 0:
                t = 1e-6 * least(width(ranges[u]), 1.0)  # slopes are often infinite at 0
            values[u] = point(t)
        for i in range(self.inner_count):
            k = self.inner[i]
            values[k] = tape.enclose(k, values)
            if is_empty(values[k]) or tape.decorate(k, values) < SMOOTH:
                return rows.close(entire(), self.node)
        if rows.cuts is not None:
            touch = [(self.leaves[i], values[self.leaves[i]].lo) for i in range(self.leaf_count)]
            facts = [2 * self.leaves[i] for i in range(self.leaf_count) if self.needs_signs]
            rows.cuts[rows.count] = ("tangent", self.node, self.sign, touch), facts
        intercept = scale(self.sign, values[self.node])
        adjoints[self.node] = point(self.sign)
        tape.adjoin_over(self.inner, self.inner_count, values, adjoints)
        rows.add(self.node, point(self.sign))
        for i in range(self.leaf_count):
            u = self.leaves[i]
            if is_bounded(adjoints[u]):
                rows.add(u, neg(adjoints[u]))
                intercept = sub(intercept, scale(values[u].lo, adjoints[u]))
            else:
                intercept = entire()
            adjoints[u] = point(0.0)
        return rows.close(interval(intercept.lo, INF), self.node)
