"""The separators that a model's structure calls for."""

import cython
from cython.cimports.galbb.domain.domain import Domain
from cython.cimports.galbb.interval.memory import pairs
from cython.cimports.galbb.relaxation.cuts.implications import Implications
from cython.cimports.galbb.relaxation.cuts.odd_cycles import binary_products
from cython.cimports.galbb.relaxation.lifted import LiftedLp

from galbb.relaxation.cuts.combinations import Gomory, Mir
from galbb.relaxation.cuts.cones import Cones
from galbb.relaxation.cuts.eigenvectors import Eigenvectors
from galbb.relaxation.cuts.implied_bounds import ImpliedBounds
from galbb.relaxation.cuts.odd_cycles import OddCycles
from galbb.relaxation.cuts.perspective import Perspective
from galbb.relaxation.cuts.tangents import Tangents
from galbb.symbolic.cliques import voltage_cliques
from galbb.symbolic.cones import circle_cones, norm_cones, row_cones
from galbb.symbolic.phasors import phasor_cones

# Shares of the LP's work, beyond the root. Gomory cuts pay at the root alone: they are dense.
IMPLIED_BOUNDS_SHARE, MIR_SHARE, ODD_CYCLES_SHARE = 0.03, 0.05, 0.2


def separators_for(domain: Domain, lp: LiftedLp, implications: Implications) -> list:
    """What they find holds on the root's ranges, and so in every box."""
    tape, problem = domain.tape, domain.system.problem
    nodes = [tape.nodes[k] for k in range(tape.n, tape.size) if tape.required[k]]
    found: list = [Tangents(lp.pool, lp.groups)] if domain.needs.allows("tangent cuts") else []
    if domain.needs.allows("cone cuts"):
        cones = []
        if domain.needs.allows("cones of rows, norms and circles"):
            ranges = dict(zip(tape.nodes, pairs(domain.root_ranges, tape.size), strict=True))
            cones += [*row_cones(problem, ranges.__getitem__), *norm_cones(problem.dag, nodes)]
            cones += circle_cones(problem.dag, nodes)
        cones += phasor_cones(problem, nodes)
        found += [Cones(lp.pool, cones)] if cones else []
    if domain.needs.allows("eigenvector cuts"):
        present = set(nodes)
        cliques = [each for each in voltage_cliques(problem, nodes) if each.nodes() <= present]
        found += [Eigenvectors(lp.pool, cliques)] if cliques else []
    return found + (integer_separators(domain, lp, implications) if problem.integers else [])


@cython.cfunc
def integer_separators(domain: Domain, lp: LiftedLp, implications: Implications) -> list:
    pool, products = lp.pool, binary_products(domain.system, domain.root_ranges)
    found = [
        Perspective(pool, implications),
        ImpliedBounds(pool, implications).with_share(IMPLIED_BOUNDS_SHARE),
        Mir(pool, lp.solver, implications, lp.fixed_count).with_share(MIR_SHARE),
        Gomory(pool, lp.solver).with_share(0.0),
    ]
    found += [OddCycles(pool, products).with_share(ODD_CYCLES_SHARE)] if len(products) > 2 else []
    return [separator for separator in found if domain.needs.allows(separator.name)]
