"""The outer loops of Birgin, Floudas and Martínez (2007) and Birgin, Martínez and Prudente (2012).

| method          | algorithm | open boxes | a subproblem is solved to   |
|-----------------|-----------|------------|-----------------------------|
| auglag-2007     | 2.1       | queue      | max(10^-k, gap)             |
| auglag-finite   | 2.2       | best first | max(10^-k, gap / 2)         |
| auglag-adaptive | 3.2       | best first | W_k                         |
| penalty         | 2.2       | best first | as 2.2, with no multipliers |
"""

import math
import random
from collections.abc import Iterator
from typing import NamedTuple

from galbb.domain.domain import Domain
from galbb.nlp.solver import LocalSolver
from galbb.papers.penalized import ShiftedLagrangian
from galbb.papers.requirements import bounded_domain, require_smoothness
from galbb.papers.steps import IntervalTests, LinearReduction
from galbb.papers.subproblem import Subproblem, SubproblemTree
from galbb.solver.parts import augmented_lagrangian, branching_rule
from galbb.solver.phr import MAX_RHO, AugmentedLagrangian, Iterate
from galbb.solver.session import Session

SLICE_WORK = 3e7
RANDOM_STARTS = 10
MAX_ITERATIONS = 200
ADAPTIVE_C = 1.0
# A subproblem is solved to this share of the gap at the finest, which leaves the rest to gamma_k.
SHARE_2007, SHARE_2012 = 0.9, 0.5


class Iteration(NamedTuple):
    """A row of Table 1 of 2012."""

    rho: float
    multipliers: list[float]
    x: list[float]
    f: float
    infeasibility: float
    c: float
    gamma: float
    epsilon: float


def solve(session: Session) -> None:
    for _ in iterations(session):
        pass


def iterations(session: Session) -> Iterator[Iteration]:
    domain = bounded_domain(session)
    if domain is not None:
        require_smoothness(session, domain)
        yield from OuterLoop(session, domain).run()


class OuterLoop:
    def __init__(self, session: Session, domain: Domain) -> None:
        options, limits, system = session.options, session.limits, domain.system
        self.session, self.options, self.domain = session, options, domain
        self.is_2007 = options.method == "auglag-2007"
        self.box = list(zip(system.problem.lower, system.problem.upper, strict=True))
        self.f_range = system.tape.ranges(self.box)[0][system.objective]
        self.phr = augmented_lagrangian(options, system, self.first_rho())
        alpha = options.alpha or "scaled-gerschgorin"
        function = ShiftedLagrangian(system, alpha, options.pieces, limits)
        self.subproblem = Subproblem(function, options.feas_tol)
        steps = [IntervalTests(domain, limits)] if options.interval_tests else []
        if options.box_reduction != "off":
            steps.insert(0, LinearReduction(domain, limits, options.box_reduction == "root"))
        rule = branching_rule(options.branching or "least-reduced-axis", domain, function.variables)
        self.tree = SubproblemTree(domain, steps, rule, limits, self.subproblem, self.is_2007)
        session.attach(self.tree)
        self.known_value = math.inf if self.is_2007 else self.best_local_value()

    def first_rho(self) -> float:
        system = self.domain.system
        start = system.problem.start
        x = [min(max(start.get(j, 1.0), lo), hi) for j, (lo, hi) in enumerate(self.box)]
        phr = AugmentedLagrangian(system, 1.0)
        iterate = phr.at(x)
        squares = sum(shift * shift for shift in phr.shifts(iterate).values())
        return max(1e-6, min(10.0, 2 * abs(iterate.f) / squares)) if squares > 0 else 10.0

    def run(self) -> Iterator[Iteration]:
        session, phr, subproblem = self.session, self.phr, self.subproblem
        for k in range(1, MAX_ITERATIONS + 1):
            self.minimize(k)
            if subproblem.upper == math.inf:  # P_k is empty, or a limit came first
                session.end_iteration(phr.rho, math.nan, math.nan)
                return
            iterate, bound = phr.at(subproblem.x), self.tree.bound()
            session.incumbent.offer(subproblem.x, subproblem.x, subproblem.multipliers)
            f, (f_min, f_max) = iterate.f, self.f_range
            c, infeasibility = max(f - f_min, f_max - f), phr.violation(iterate)
            gamma, epsilon = f - subproblem.upper, subproblem.upper - bound
            is_last = bool(session.limits.reason) or phr.rho >= MAX_RHO or k == MAX_ITERATIONS
            # The c_k test, which is new in 2012, implies the rigorous one.
            if (is_last or (not self.is_2007 and gamma + epsilon < -c)) and bound > f_max:
                bound = math.inf
            session.report(bound, self.tree.nodes, self.tree.waiting())
            session.end_iteration(phr.rho, f, infeasibility)
            y = phr.multipliers
            yield Iteration(phr.rho, y, subproblem.x, f, infeasibility, c, gamma, epsilon)
            is_close = gamma + epsilon <= self.gap(f) or bound >= self.known_value
            is_solved = session.is_proven and is_close and self.is_feasible(iterate)
            if is_solved or is_last or bound == math.inf:
                return
            phr.update(iterate)

    def minimize(self, k: int) -> None:
        """Step 1: a new tree, until the subproblem's precision is reached."""
        session, phr, tree = self.session, self.phr, self.tree
        tree.restart(phr.multipliers, phr.rho)
        self.domain.cutoff = self.known_value
        while not (tree.is_solved or session.limits.reached()):
            # The papers cut f at the best value of L_rho. That of S is as valid, and is lower.
            self.domain.cutoff = min(self.domain.cutoff, self.subproblem.upper)
            tree.search(self.target(k), SLICE_WORK)
            session.report(tree.bound(), tree.nodes, tree.waiting())

    def target(self, k: int) -> float:
        """The bound at which the subproblem's best point will do as x^k."""
        upper = self.subproblem.upper
        if upper == math.inf:
            return upper
        iterate = self.phr.at(self.subproblem.x)
        gap, noise = self.gap(upper), 1e-11 * (1 + abs(upper))
        if self.options.method == "auglag-adaptive":
            target = upper - max(ADAPTIVE_C * self.phr.adaptive_measure(iterate), noise)
            is_feasible = self.is_feasible(iterate)
            return min(target, iterate.f - 0.99 * gap) if is_feasible else target
        is_fixed = self.options.fixed_precision or not self.phr.penalized
        finest = (SHARE_2007 if self.is_2007 else SHARE_2012) * gap
        return upper - max(finest, noise, 0.0 if is_fixed else 10.0**-k)

    def gap(self, value: float) -> float:
        return self.session.incumbent.gap(value)

    def is_feasible(self, iterate: Iterate) -> bool:
        measure = self.phr.progress if self.is_2007 else self.phr.violation
        return measure(iterate) < self.options.feas_tol

    def best_local_value(self) -> float:
        """f^ub, from local solves of the model itself at random points (2012, section 5.2)."""
        system, session = self.domain.system, self.session
        sides = list(zip(system.problem.row_lower, system.problem.row_upper, strict=True))
        tolerance = min(self.options.feas_tol, 1e-8)
        solver = LocalSolver(
            system.tape, system.objective, system.row_positions(), sides, tolerance, session.limits
        )
        draw = random.Random(0).uniform
        for _ in range(RANDOM_STARTS):
            is_feasible, x, multipliers = solver.run([draw(*ends) for ends in self.box], self.box)
            if is_feasible:
                session.incumbent.offer(x, x, multipliers)
        return session.incumbent.value
