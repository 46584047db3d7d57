"""Looks at the lifted LP after each box."""

import math

from galbb.bounds import exposed
from galbb.interval import exposed as intervals
from galbb.model.dag import Op
from galbb.options import Options
from scripts.watch import holds, watched_run


def after_each_lp(problem, points, check, node_limit=5):
    """Calls check(watch, lp, the watched points of the box, the ranges of the nodes)."""

    def prepare(session, tree):
        watch = session.observers[0]
        [bound] = tree.techniques[:] = [t for t in tree.techniques if t.name == "lifted LP"]
        bound.with_effort(math.inf, 0).wait_for(0)

        def observe(technique, box, domain):
            if technique == bound.name and domain:
                inside = [x for x in watch.points if holds(box, x)]
                check(watch, bound.lp, inside, domain.node_ranges())

        session.observers.append(observe)

    watched_run(problem, Options(node_limit=node_limit), points, math.inf, prepare)


def check_rows(watch, lp, points, _):
    rows = exposed.lp_rows(lp)
    for x in points:
        values = watch.system.tape.ranges([(v, v) for v in x])[0]
        for terms, (bottom, top) in rows:
            activity = (0.0, 0.0)
            for k, weight in terms:
                activity = intervals.add(
                    activity, intervals.binary_range(Op.MUL, weight, values[k])
                )
            if activity[0] > top or activity[1] < bottom:
                watch.alarm(x, math.inf, f"the row {terms} in {bottom, top} cuts off")
