"""The parts that options choose, for any method. None stands for the method's own choice."""

from collections.abc import Callable, Iterable
from functools import partial

from galbb.branching.blame import Blame
from galbb.branching.rule import Rule
from galbb.domain.domain import Domain
from galbb.feasibility.incumbent import Incumbent
from galbb.heuristics.integer_search import IntegerSearch
from galbb.heuristics.local_search import LocalSearch
from galbb.options import Options
from galbb.runtime.limits import Limits
from galbb.solver.phr import AugmentedLagrangian
from galbb.tape.system import System


def branching_rule(name: str, domain: Domain, variables: Iterable[int]) -> Rule:
    """`variables` are those that are worth splitting."""
    if name == "blame":
        return Blame(domain)
    from galbb.branching.inference import Inference
    from galbb.branching.least_reduced_axis import LeastReducedAxis

    return (Inference if name == "iir" else LeastReducedAxis)(domain, variables)


def point_search(domain: Domain, limits: Limits, incumbent: Incumbent) -> LocalSearch:
    return (IntegerSearch if domain.system.integer_count else LocalSearch)(
        domain, limits, incumbent
    )


def named_alpha(name: str | None) -> Callable | None:
    """What makes the default method's Alpha, given an order."""
    if name is None:
        return None
    from galbb.bounds.alphabb.shifts import NamedAlpha

    return partial(NamedAlpha, name)


def augmented_lagrangian(options: Options, system: System, first_rho: float) -> AugmentedLagrangian:
    safeguard = 0.0 if options.method == "penalty" else options.safeguard
    return AugmentedLagrangian(
        system, options.rho1 or first_rho, options.gamma, options.tau, safeguard
    )
