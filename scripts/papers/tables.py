"""The tables of the page. Each function solves its models, and returns Markdown."""

import math
from collections.abc import Callable

from galbb.bounds.alphabb.hessian import Hessian
from galbb.bounds.alphabb.shifts import Shift
from galbb.options import ALPHAS
from scripts.papers import printed
from scripts.papers.formulations import as_filed, as_published
from scripts.papers.picture import Packing
from scripts.papers.runs import effort, follow, number, solve, table, tolerances

SMALL = list(printed.SHRINKING)
LAGRANGIAN = ["auglag-2007", "auglag-finite", "auglag-adaptive", "penalty"]
PROOF_SECONDS = 60.0  # for the runs that are expected to end with a proof


def by_problem(names: list[str], head: list[str], cells: Callable[[str], list]) -> str:
    return table(["problem", *head], [[name, *cells(name)] for name in names])


def gaps(is_fixed: bool) -> str:
    powers = [2, 3, 4] if is_fixed else [1, 2, 3, 4]

    def cells(name: str) -> list:
        settings = {"fixed_precision": is_fixed, "time_limit": PROOF_SECONDS}
        theirs = (printed.FIXED if is_fixed else printed.SHRINKING)[name]
        return [
            effort(
                solve(as_published(name), "auglag-2007", **settings, **tolerances(10.0**-k, 1e-4)),
                pair,
            )
            for k, pair in zip(powers, theirs, strict=True)
        ]

    return by_problem(SMALL, [f"gap 1e-{k}" for k in powers], cells)


def pieces() -> str:
    def cells(name: str) -> list:
        settings = {"time_limit": PROOF_SECONDS, **tolerances(1e-4)}
        result = solve(as_published(name), "auglag-2007", pieces=2, **settings)
        return [effort(result, printed.PIECEWISE[name]), number(result.objective)]

    return by_problem(SMALL, ["two pieces", "objective"], cells)


def unreduced() -> str:
    def cells(name: str) -> list:
        settings = {"rho1": 10, "time_limit": PROOF_SECONDS, **tolerances(1e-4)}
        results = [
            solve(as_filed(name), "auglag-2007", box_reduction=mode, **settings)
            for mode in ("on", "off")
        ]
        return [*[f"{result.nodes:,}" for result in results], f"{printed.SHRINKING[name][-1][1]:,}"]

    names = [name for name in SMALL if as_filed(name).n <= 3]
    return by_problem(names, ["box reduction", "none", "the paper"], cells)


def first_penalty() -> str:
    def cells(name: str) -> list:
        settings = {"time_limit": PROOF_SECONDS, **tolerances(1e-8)}
        own, ten = [
            solve(as_published(name), "auglag-adaptive", rho1=rho, **settings) for rho in (None, 10)
        ]
        efforts = [effort(result, printed.FINITE[name][-1]) for result in (own, ten)]
        return [number(own.trace.outer[0].rho, 2), *efforts]

    return by_problem(
        ["p01", "p05", "p11", "p13"], ["our ρ_1", "with that", "with ρ_1 = 10"], cells
    )


def medium(seconds: float) -> str:
    def cells(name: str) -> list:
        settings = {"fixed_precision": True, "time_limit": seconds, **tolerances(0.1, 1e-4)}
        off, on = [
            solve(as_published(name), "auglag-2007", box_reduction=mode, **settings)
            for mode in ("off", "on")
        ]
        return [
            *map(effort, (off, on), printed.MEDIUM[name]),
            number(on.objective),
            number(on.bound),
        ]

    head = ["no box reduction", "box reduction", "objective", "bound"]
    return by_problem(list(printed.MEDIUM), head, cells)


def simple_steps(name: str) -> list:
    """As many as the paper prints. It stops at an iterate that may lean on the tolerance."""
    settings = {"box_reduction": "off", "interval_tests": False, "rho1": printed.FIRST_RHO[name]}
    steps = follow(as_filed(name), "auglag-finite", **settings, **tolerances(1e-4))[1]
    return steps[: len(printed.SIMPLE[name])]


def simple() -> str:
    rows = []
    for name, theirs in printed.SIMPLE.items():
        for k, (step, row) in enumerate(zip(simple_steps(name), theirs, strict=True), 1):
            ours = (step.rho, step.multipliers[0], step.x[0], step.gamma)
            pairs = zip(ours, row, (3, 3, 5, 3), strict=True)
            cells = [f"{number(a, digits)} ({number(b, digits)})" for a, b, digits in pairs]
            rows.append([name[-1].upper(), k, *cells])
    return table(["problem", "k", "ρ_k", "λ_k", "x_k", "γ_k"], rows)


def finite(is_tight: bool) -> str:
    methods = ["auglag-finite", *([] if is_tight else ["penalty"]), "auglag-adaptive"]

    def cells(name: str) -> list:
        settings = tolerances(1e-8 if is_tight else 1e-4 if name in SMALL else 0.1)
        results = [
            solve(as_published(name), m, time_limit=PROOF_SECONDS, **settings) for m in methods
        ]
        theirs = printed.FINITE[name][3:] if is_tight else printed.FINITE[name][:3]
        return [*map(effort, results, theirs), number(results[0].objective, 11 if is_tight else 7)]

    return by_problem(list(printed.FINITE), [*[f"`{m}`" for m in methods], "objective"], cells)


def packings(seconds: float) -> tuple[str, dict[str, Packing]]:
    rows, pictured = [], {}
    for name, (objective, *theirs) in printed.PACKINGS.items():
        problem, settings = as_filed(name), {"time_limit": seconds, **tolerances(1e-4)}
        first, steps = follow(problem, "auglag-finite", **settings)
        second = solve(problem, "auglag-adaptive", **settings)
        status = "open" if first.status == "limit" else first.status
        pictured[name] = (
            problem,
            first.x or (steps[-1].x if steps else None),
            bool(first.x),
            status,
        )
        answer = "infeasible" if status == "infeasible" else number(first.objective)
        answer += f" ({'infeasible' if objective is None else number(objective)})"
        rows.append([name, *map(effort, (first, second), theirs), answer, number(first.bound)])
    return table(
        ["problem", "`auglag-finite`", "`auglag-adaptive`", "objective", "bound"], rows
    ), pictured


def unchanged() -> str:
    """Problems 1-16 as they are filed, by the five methods that prove them."""
    rows = []
    for method in [*LAGRANGIAN, "alphabb"]:
        settings = {"time_limit": PROOF_SECONDS, **tolerances(1e-4)}
        results = {name: solve(as_filed(name), method, **settings) for name in SMALL}
        slowest = max(results, key=lambda name: results[name].seconds)
        proven = sum(result.status == "optimal" for result in results.values())
        nodes = sum(result.nodes for result in results.values())
        time = f"{slowest}, {results[slowest].seconds:.1f} s"
        rows.append([f"`{method}`", f"{proven} of {len(SMALL)}", f"{nodes:,}", time])
    return table(["method", "proven", "nodes in all", "slowest"], rows)


def shifts() -> str:
    problem = as_filed("illustrative")
    box = list(zip(problem.lower, problem.upper, strict=True))
    symbolic = Hessian(problem.dag, [problem.objective]).on_box(box, [1.0])

    def separation(alpha: list[float]) -> float:
        return math.fsum(a * w**2 for a, w in zip(alpha, printed.WIDTHS, strict=True)) / 4

    rows = []
    for name, (x, y, d_max, count, *_) in printed.SHIFTS.items():
        alpha, own = [Shift(name, 2).alphas(m, printed.WIDTHS) for m in (printed.HESSIAN, symbolic)]
        result = solve(problem, "alphabb", alpha=name, rel_gap=1e-3, box_reduction="off")
        rows.append(
            [
                f"`{name}`",
                f"{-2 * alpha[0]:.4f}" if ALPHAS.index(name) <= ALPHAS.index("hertz") else "",
                f"{alpha[0]:.4f}, {alpha[1]:.4f} ({x}, {y})",
                f"{separation(alpha):.2f} ({d_max})",
                f"{separation(own):.2f}",
                f"{result.nodes // 2} ({count})",
            ]
        )
    return table(["`--alpha`", "λ_min", "α", "d_max", "d_max, our Hessian", "splits"], rows)


def alkylation() -> str:
    rows = []
    for name, (*_, once, always) in printed.SHIFTS.items():
        settings = {"alpha": name, "rel_gap": 1e-3, "time_limit": PROOF_SECONDS}
        results = [
            solve(as_filed("alkylation"), "alphabb", box_reduction=mode, **settings)
            for mode in ("root", "on")
        ]
        cells = [f"{r.nodes // 2} ({n})" for r, n in zip(results, (once, always), strict=True)]
        rows.append([f"`{name}`", *cells, number(results[1].objective), results[1].status])
    return table(["`--alpha`", "one update", "an update a node", "objective", "status"], rows)


def applications() -> str:
    def cells(name: str) -> list:
        optimum, stages, searches = printed.APPLICATIONS[name]
        result = solve(as_filed(name), "interval", time_limit=PROOF_SECONDS)
        return [
            f"{number(result.objective, 9)} ({number(optimum, 9)})",
            f"{result.outer_iterations} ({stages})",
            f"{result.trace.tallies[-1].calls:,} ({searches})",
            number(result.bound),
            result.stop_reason or result.status,
        ]

    head = ["objective", "stages", "local searches", "bound", "end"]
    return by_problem(list(printed.APPLICATIONS), head, cells)
