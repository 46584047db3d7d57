"""The simplex method for re-solving an LP from a nearby vertex. Nothing that it says is trusted.

Costs are shifted until the vertex is dual feasible. The dual method, with Devex pricing and long
steps, then makes it feasible, and the primal method takes the shifts off.
"""

import cython
from cython.cimports.galbb.interval.arithmetic import INF, Index, least, most
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.galbb.relaxation.lp.scaled import (
    CUT_SHORT,
    FAILED,
    INFEASIBLE,
    SOLVED,
    UNBOUNDED,
)
from cython.cimports.galbb.relaxation.lp.simplex import Blocker, Blockers
from cython.cimports.galbb.relaxation.lp.vertex import AT_LOWER, AT_UPPER, AT_ZERO, LOOSE, Vertex
from cython.cimports.libc.math import fabs

from galbb.runtime.limits import Limits

# Of the scaled LP, for a constraint and for the sign of a multiplier.
TOLERANCE = cython.declare(cython.double, 1e-8)
LEAST_PIVOT = cython.declare(cython.double, 1e-9)
# A pivot below this is avoided where a shorter step offers a much larger one.
SMALL_PIVOT = cython.declare(cython.double, 1e-4)
# The factors are renewed if the two ways to compute a pivot differ by this share.
DRIFT = cython.declare(cython.double, 1e-7)
# Breaks the ties of degenerate LPs.
PERTURBATION = cython.declare(cython.double, 1e-5)
# A run with more steps than this for each constraint is cycling.
STEPS_EACH = cython.declare(Index, 5)
# Pricing more constraints than this would cost more than the rest of a step. A long run needs
# good steps more than cheap ones, so the window widens with each.
WINDOW, WIDENING = cython.declare(Index, 1000), cython.declare(Index, 4)
POLL_WORK = cython.declare(cython.double, 1e7)


@cython.final
@cython.cclass
class Simplex:
    def __init__(self, vertex: Vertex, limits: Limits) -> None:
        self.vertex, self.limits, self.arena = vertex, limits, Arena()
        self.blockers = cython.cast(
            Blockers, self.arena.allocate(vertex.n * cython.sizeof(Blocker))
        )

    def work(self) -> float:
        return self.vertex.work + self.vertex.factors.work

    def start(self) -> cython.int:
        """Sets out from what the vertex holds, each at the side that its multiplier asks for."""
        vertex = self.vertex
        vertex.factor()
        vertex.price()
        for place in range(vertex.n):
            held, sides = (
                vertex.constraints + vertex.active[place],
                vertex.lp.sides[vertex.active[place]],
            )
            if held.multiplier > TOLERANCE and sides.lo > -INF:
                held.side = AT_LOWER
            elif held.multiplier < -TOLERANCE and sides.hi < INF:
                held.side = AT_UPPER
        vertex.locate()
        return 0

    def solve(self, ceiling: float, work: float) -> Index:
        """Stops short once the scaled objective is known to pass `ceiling`, or `work` is spent."""
        vertex = self.vertex
        self.deadline = self.work() + work
        last_step = self.steps + 100 + STEPS_EACH * vertex.count
        shift_costs(vertex)
        status = run_dual(self, ceiling, last_step)
        if status == SOLVED:
            vertex.price()
            status = run_primal(self, last_step)
        return status

    def descend(self, work: float) -> Index:
        """Goes on from a feasible vertex, after a change of the cost."""
        self.deadline = self.work() + work
        self.vertex.price()
        return run_primal(self, self.steps + 100 + STEPS_EACH * self.vertex.count)


@cython.cfunc
@cython.exceptval(check=False)
def shift_costs(vertex: Vertex) -> cython.void:
    """Gives each multiplier the right sign, and a little more."""
    for place in range(vertex.n):
        i = vertex.active[place]
        held, sides = vertex.constraints + i, vertex.lp.sides[i]
        if held.side == AT_ZERO:
            held.multiplier = 0.0
        elif sides.lo < sides.hi:
            size = most(held.side * held.multiplier, 0.0)
            scatter = 1 + (i * 40503 & 1023) / 1024.0
            held.multiplier = held.side * (size + PERTURBATION * scatter)


@cython.cfunc
def must_stop(simplex: Simplex) -> cython.bint:
    work = simplex.work()
    if work > simplex.next_poll:
        if simplex.limits.reached():
            return True
        simplex.next_poll = work + POLL_WORK
    return work > simplex.deadline


@cython.cfunc
def renew(vertex: Vertex) -> cython.int:
    vertex.factor()
    vertex.locate()
    return 0


@cython.cfunc
def run_dual(simplex: Simplex, ceiling: float, last_step: cython.Py_ssize_t) -> Index:
    vertex = simplex.vertex
    window: Index = WINDOW
    while simplex.steps < last_step:
        if vertex.factors.is_worn():
            renew(vertex)
        window = min(window + WIDENING, vertex.count)
        i = most_violated(vertex, window)
        if i < 0:
            return SOLVED
        if vertex.objective > ceiling:
            # The shifts can make the objective look higher than the multipliers prove.
            proven = dual_objective(vertex)
            if proven > ceiling:
                return CUT_SHORT
        if must_stop(simplex):
            return CUT_SHORT
        simplex.steps += 1
        joining, sides = vertex.constraints + i, vertex.lp.sides[i]
        side: Index = AT_LOWER if joining.value < sides.lo else AT_UPPER
        level = sides.lo if side == AT_LOWER else sides.hi
        vertex.express(i)
        chosen = choose_blocker(simplex, side, fabs(level - joining.value))
        if chosen < 0:
            simplex.culprit, simplex.culprit_side = i, side
            return INFEASIBLE
        blocker = simplex.blockers[chosen]
        if simplex.passed:
            flip_passed(simplex)
        place, pivot = vertex.weights.index[blocker.at], vertex.weights.value[blocker.at]
        vertex.factors.add_at_row(place, 1.0)
        vertex.find_direction()
        is_drifting: cython.bint = not fabs(joining.rate - pivot) <= DRIFT * fabs(pivot)
        if is_drifting and vertex.factors.etas.count:
            vertex.advance(0.0)
            renew(vertex)
            continue
        weight = joining.weight / (pivot * pivot)
        for at in range(vertex.moving_count):
            moved = vertex.constraints + vertex.moving[at]
            moved.weight = most(moved.weight, weight * moved.rate * moved.rate)
        vertex.constraints[vertex.active[place]].weight = most(weight, 1.0)
        vertex.advance((level - joining.value) / pivot)
        vertex.exchange(blocker.at, i, side, side * most(blocker.room, 0.0) / blocker.rate)
    return FAILED


@cython.cfunc
@cython.exceptval(check=False)
def dual_objective(vertex: Vertex) -> float:
    """What the multipliers of the rows prove for the unshifted cost."""
    lp, matrix, total = vertex.lp, vertex.lp.matrix, 0.0
    reduced = vertex.direction.value
    for j in range(vertex.n):
        reduced[j] = lp.cost[j]
    for place in range(vertex.n):
        i = vertex.active[place]
        y = vertex.constraints[i].multiplier
        if i >= vertex.n and y != 0:
            total += y * vertex.constraints[i].value
            for e in range(matrix.start[i], matrix.start[i + 1]):
                reduced[matrix.index[e]] -= y * matrix.value[e]
            vertex.work += 2 * (matrix.start[i + 1] - matrix.start[i])
    for j in range(vertex.n):
        if reduced[j] != 0:
            total += reduced[j] * (lp.sides[j].lo if reduced[j] > 0 else lp.sides[j].hi)
    vertex.work += 10 * vertex.n
    return total


@cython.cfunc
@cython.exceptval(check=False)
def most_violated(vertex: Vertex, window: Index) -> Index:
    """Looks at the latest suspects, and clears those that are not violated."""
    best, top = cython.declare(Index, -1), 0.0
    while best < 0 < vertex.suspect_count:
        kept: Index = max(vertex.suspect_count - window, 0)
        vertex.work += 4 * (vertex.suspect_count - kept)
        for at in range(kept, vertex.suspect_count):
            i = vertex.suspects[at]
            suspect, sides = vertex.constraints + i, vertex.lp.sides[i]
            violation = most(sides.lo - suspect.value, suspect.value - sides.hi)
            suspect.is_suspect = (violation > TOLERANCE) & (suspect.side == LOOSE)
            vertex.suspects[kept] = i
            kept += suspect.is_suspect
            if suspect.is_suspect and (best < 0 or violation * violation > top * suspect.weight):
                best, top = i, violation * violation / suspect.weight
        vertex.suspect_count = kept
    return best


@cython.cfunc
@cython.exceptval(check=False)
def list_blockers(simplex: Simplex, side: Index, violation: float) -> Index:
    """Leaves out those beyond one that ends the step on its own."""
    vertex, weights, reach = simplex.vertex, simplex.vertex.weights, INF
    count: Index = 0
    for at in range(weights.filled):
        i = vertex.active[weights.index[at]]
        held, sides = vertex.constraints + i, vertex.lp.sides[i]
        is_free: cython.bint = held.side == AT_ZERO
        rate = fabs(weights.value[at]) if is_free else held.side * side * weights.value[at]
        room = 0.0 if is_free else held.side * held.multiplier
        if (rate > LEAST_PIVOT) & (sides.lo < sides.hi) & (room <= reach * rate):
            relief = rate * (sides.hi - sides.lo)
            simplex.blockers[count] = Blocker(at, rate, room, relief)
            count += 1
            if relief >= violation:
                reach = least(reach, (most(room, 0.0) + TOLERANCE) / rate)
    return count


@cython.cfunc
@cython.exceptval(check=False)
def choose_blocker(simplex: Simplex, side: Index, violation: float) -> Index:
    """Harris's ratio test, which passes groups of blockers while the violation outlasts them.

    Returns -1 if it outlasts them all.
    """
    blockers, count = simplex.blockers, list_blockers(simplex, side, violation)
    chosen: Index = -1
    first: Index = 0
    while first < count:
        reach = INF
        for at in range(first, count):
            reach = least(reach, (most(blockers[at].room, 0.0) + TOLERANCE) / blockers[at].rate)
        end, best = first, first
        for at in range(first, count):
            if blockers[at].room <= reach * blockers[at].rate:
                blockers[at], blockers[end] = blockers[end], blockers[at]
                best = end if blockers[end].rate > blockers[best].rate else best
                violation -= blockers[end].relief
                end += 1
        simplex.vertex.work += 4 * (count - first)
        if chosen < 0 or blockers[best].rate > least(SMALL_PIVOT, 0.1 * blockers[chosen].rate):
            chosen, simplex.passed = best, first
        if not violation > TOLERANCE or end == first:
            return chosen
        first = end
    return -1


@cython.cfunc
@cython.exceptval(check=False)
def flip_passed(simplex: Simplex) -> cython.void:
    vertex = simplex.vertex
    for at in range(simplex.passed):
        place = vertex.weights.index[simplex.blockers[at].at]
        held, sides = (
            vertex.constraints + vertex.active[place],
            vertex.lp.sides[vertex.active[place]],
        )
        vertex.factors.add_at_row(place, held.side * (sides.hi - sides.lo))
        held.side = -held.side
    vertex.find_direction()
    vertex.advance(1.0)


@cython.cfunc
def run_primal(simplex: Simplex, last_step: cython.Py_ssize_t) -> Index:
    vertex = simplex.vertex
    for place in range(vertex.n):
        vertex.constraints[vertex.active[place]].weight = 1.0
    while simplex.steps < last_step:
        if vertex.factors.is_worn():
            renew(vertex)
            vertex.price()
        place = most_profitable(vertex)
        if place < 0:
            return SOLVED
        if must_stop(simplex):
            return CUT_SHORT
        simplex.steps += 1
        released = vertex.active[place]
        leaving = vertex.constraints + released
        vertex.factors.add_at_row(place, 1.0 if leaving.multiplier < 0 else -1.0)
        vertex.find_direction()
        i = first_in_the_way(vertex, released)
        if i < 0:
            vertex.advance(0.0)
            return UNBOUNDED
        joining, sides = vertex.constraints + i, vertex.lp.sides[i]
        side: Index = AT_UPPER if joining.rate > 0 else AT_LOWER
        level = sides.lo if side == AT_LOWER else sides.hi
        vertex.advance(most((level - joining.value) / joining.rate, 0.0))
        if i == released:
            leaving.side = side
            continue
        vertex.express(i)
        weights, own = vertex.weights, cython.declare(Index, -1)
        for at in range(weights.filled):
            own = at if weights.index[at] == place else own
        if own < 0:
            return FAILED
        weight = leaving.weight / (weights.value[own] * weights.value[own])
        for at in range(weights.filled):
            held = vertex.constraints + vertex.active[weights.index[at]]
            held.weight = most(held.weight, weight * weights.value[at] * weights.value[at])
        joining.weight, leaving.weight = most(weight, 1.0), 1.0
        vertex.exchange(own, i, side, leaving.multiplier / weights.value[own])
    return FAILED


@cython.cfunc
@cython.exceptval(check=False)
def most_profitable(vertex: Vertex) -> Index:
    """The place of the active constraint whose multiplier has the wrong sign by the most."""
    best, top = cython.declare(Index, -1), 0.0
    for place in range(vertex.n):
        i = vertex.active[place]
        held = vertex.constraints + i
        profit = fabs(held.multiplier) if held.side == AT_ZERO else -held.side * held.multiplier
        if profit > TOLERANCE and profit * profit > top * held.weight:
            if vertex.lp.sides[i].lo < vertex.lp.sides[i].hi:
                best, top = place, profit * profit / held.weight
    vertex.work += 2 * vertex.n
    return best


@cython.cfunc
@cython.exceptval(check=False)
def first_in_the_way(vertex: Vertex, released: Index) -> Index:
    """Harris's ratio test. It may be the released constraint's other side."""
    best, reach, top = cython.declare(Index, -1), INF, 0.0
    for choosing in range(2):
        for at in range(vertex.moving_count):
            i = vertex.moving[at]
            moved, sides = vertex.constraints + i, vertex.lp.sides[i]
            rate = fabs(moved.rate)
            room = sides.hi - moved.value if moved.rate > 0 else moved.value - sides.lo
            if rate > LEAST_PIVOT and room < INF and (moved.side == LOOSE or i == released):
                if not choosing:
                    reach = least(reach, (most(room, 0.0) + TOLERANCE) / rate)
                elif room <= reach * rate and rate > top:
                    best, top = i, rate
    vertex.work += 10 * vertex.moving_count
    return best
