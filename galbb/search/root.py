"""What a search has established at its root, taken out of one engine and put into another."""

from cython.cimports.galbb.domain.domain import Domain
from cython.cimports.galbb.interval.arithmetic import Index, interval
from cython.cimports.galbb.interval.memory import pairs
from cython.cimports.galbb.tape.system import System

from galbb.steps import Needs


def implied_rows_of(system: System) -> list:
    """Each as its DAG node and its two sides."""
    sides = pairs(system.exact_sides, system.total)
    return [(system.tape.nodes[system.rows[i]], *sides[i]) for i in range(system.m, system.total)]


def root_ranges(domain: Domain) -> dict:
    """By DAG node."""
    return dict(zip(domain.tape.nodes, pairs(domain.root_ranges, domain.tape.size), strict=True))


def domain_at_root(system: System, ranges: dict, needs: Needs) -> Domain:
    """Takes the ranges as they are: what propagation might add would be in no certificate."""
    domain = Domain(system, needs)
    k: Index
    for k in range(domain.tape.size):
        lo, hi = ranges[domain.tape.nodes[k]]
        domain.overwrite(k, interval(lo, hi))
    domain.agenda.clear()
    domain.keep_as_root()
    system.add_curves(domain.node_ranges(), needs.allows("merged derivatives"))
    return domain
