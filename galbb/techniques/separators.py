"""The separators that a model's structure calls for."""

from cython.cimports.galbb.interval.memory import pairs
from cython.cimports.galbb.lp.lifted import LiftedLp
from cython.cimports.galbb.techniques.domain import Domain

from galbb.cuts.cones import Cones
from galbb.cuts.eigenvectors import Eigenvectors
from galbb.cuts.tangents import Tangents
from galbb.symbolic.cliques import voltage_cliques
from galbb.symbolic.cones import circle_cones, norm_cones, row_cones
from galbb.symbolic.phasors import phasor_cones


def separators_for(domain: Domain, lp: LiftedLp) -> list:
    """What they find holds on the root's ranges, and so in every box."""
    tape, problem = domain.tape, domain.system.problem
    nodes = [tape.nodes[k] for k in range(tape.n, tape.size) if tape.required[k]]
    found: list = [Tangents(lp.pool, lp.groups)]
    if domain.needs.allows("cone cuts"):
        ranges = dict(zip(tape.nodes, pairs(domain.root_ranges, tape.size), strict=True))
        cones = [*row_cones(problem, ranges.__getitem__), *norm_cones(problem.dag, nodes)]
        cones += [*circle_cones(problem.dag, nodes), *phasor_cones(problem, nodes)]
        found += [Cones(lp.pool, cones)] if cones else []
    if domain.needs.allows("eigenvector cuts"):
        present = set(nodes)
        cliques = [each for each in voltage_cliques(problem, nodes) if each.nodes() <= present]
        found += [Eigenvectors(lp.pool, cliques)] if cliques else []
    return found
