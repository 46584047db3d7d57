"""Families of models, each of which has a structure that some steps look for.

A family adds its variables and rows to a draft, and returns the objective. Its `size` is the
number that the code has caps on: mostly that of the variables, or of the terms in a sum.
"""

import math
from collections.abc import Callable
from itertools import combinations, pairwise
from typing import NamedTuple

from galbb.model.dag import Op
from scripts.medium.draft import FREE, Draft, Term, apply, cos, exp, log, product, sin, total

Writer = Callable[[Draft, int], Term]


class Family(NamedTuple):
    write: Writer
    sizes: range
    nodes: int  # the limit of each search
    draws: int  # a family with many variants is drawn more often


FAMILIES: dict[str, Family] = {}


def family(least: int, most: int, nodes: int = 6, draws: int = 1) -> Callable[[Writer], Writer]:
    def register(write: Writer) -> Writer:
        FAMILIES[write.__name__] = Family(write, range(least, most + 1), nodes, draws)
        return write

    return register


def triples(x: list[Term]) -> list[tuple[Term, Term, Term]]:
    """Each shares a variable with the next."""
    return list(zip(x[::2], x[1::2], x[2::2], strict=False))


def edges(d: Draft, n: int, chords: int) -> list[tuple[int, int]]:
    """A ring, with some short chords."""
    ring = [(i, (i + 1) % n) for i in range(n)]
    ring += [(i, (i + d.rng.randint(2, 3)) % n) for i in d.rng.sample(range(n), chords)]
    return sorted({(min(edge), max(edge)) for edge in ring})


# Sums and operators.


def long_sum(d: Draft, x: list[Term]) -> Term:
    """Positive, and about 1."""
    term = d.rng.choice([lambda u: u, lambda u: u, lambda u: u**2, exp, lambda u: u * x[0]])
    weight = d.rng.choice([lambda: 1.0, d.positive])
    return total([weight() * term(u) for u in x] + d.rng.choice([[], [], [1.0]]))


@family(8, 400, draws=4)
def products_with_sums(d: Draft, n: int) -> Term:
    x = d.variables(n, d.rng.choice([0, 0, 0.25]), 1)
    p, q = [d.variable(d.rng.choice([0, 1]), 3, d.rng.random() < 0.5, 2) for _ in "pq"]
    s, t = long_sum(d, x), long_sum(d, x[: d.rng.choice([3, n])])
    terms = [p * s, q * t, (p + q) * s, s * t * (1 / n), s * (p - 1), p * q * s]
    for term in d.some(terms, d.rng.randint(0, 2)):
        d.plant(term + d.linear(d.some([p, q, s], 1)))
    d.plant(d.rng.choice([s, total(x), p + q]), "<>=")
    return d.linear(d.some(terms, 2)) + d.linear(u**2 for u in x) + d.number() * n * p**2


@family(8, 400, draws=3)
def functions_of_sums(d: Draft, n: int) -> Term:
    x, p = d.variables(n, 0.125, 1, False), d.variable(1, 3, d.rng.random() < 0.3)
    s, t = long_sum(d, x), long_sum(d, x)
    mean = s * (1 / n)
    terms = [mean**2, mean**0.5, exp(-mean), log(s), s * log(s), p * log(s), sin(mean), s / t]
    terms += [p / mean, mean / p, apply(Op.ABS, mean - p), apply(Op.MIN, mean, p), s - t]
    terms += [(exp(mean) - exp(p)) / (mean - p - 4), mean**1.5 * p**-0.5, (s + p) * (1 / n)]
    for term in d.some(terms, 3):
        d.plant(term + d.linear(d.some(x, 2)))
    d.plant(s, "<>=")
    return d.linear(d.some(terms, 3)) + d.linear(x) * (1 / n) * d.rng.choice([1, log(p)])


@family(8, 400)
def shared_sums(d: Draft, n: int) -> Term:
    """Sums within sums, each of them scaled and used again."""
    x = d.variables(n, -1, 1)
    sums = [d.linear(d.rng.choice([u, u, u**2, u * x[0]]) for u in x)]
    for _ in range(8):
        sums[0] *= d.rng.choice([0.5, -2.0, -1.0])
    for _ in range(12):
        sums.append(d.rng.choice([0.5, -1.0, 1.0]) * sums[-1] + d.linear(d.some(x, 2)))
    for term in d.some(sums, d.rng.choice([0, 1, 4])):
        d.plant(term + d.number() * x[1] * x[2], "<>=")
    return sums[-1] + d.linear(u * v for u, v in pairwise(x[:8]))


@family(8, 130, nodes=12)
def all_operators(d: Draft, n: int) -> Term:
    x = [d.variable(0.25, 2, d.rng.random() < 0.1 * (n % 2)) for _ in range(n)]

    def term() -> Term:
        u, v, w = d.some(x, 3)
        unary = d.rng.choice([op for op in Op if op > Op.POWER])
        inside = {Op.ACOSH: 1 + u * v}.get(unary, (u + v) * 0.125)
        jump = apply(d.rng.choice([Op.FLOOR, Op.CEIL]), 2 * u + v + 1 / 16)
        test = apply(d.rng.choice([Op.LT, Op.LE]), u, v + 1 / 16)
        binary = apply(d.rng.choice([Op.MIN, Op.MAX, Op.ATAN2, Op.POW, Op.DIV]), u, v)
        branch = apply(Op.IF, test, w, u * w)
        return d.rng.choice([apply(unary, inside), binary, binary, jump, branch])

    for _ in range(n // 2):
        d.plant(d.linear([term(), *d.some(x, d.rng.randint(0, 1))]))
    return d.linear(term() for _ in range(n))


@family(8, 400, nodes=12)
def jumps_of_sums(d: Draft, n: int) -> Term:
    """No sum with a rounded number comes near a jump, where the oracle would misread it."""
    x, y = d.variables(n, 0, 3, True), d.variable(0, 2)
    steps = [apply(op, total(0.1 * u for u in x) + 0.05) for op in (Op.FLOOR, Op.CEIL)]
    steps.append(apply(Op.FLOOR, total([*x, y]) * 0.125))
    test = apply(Op.LE, d.conic(x), n + 1 / 16)
    d.plant(d.linear(steps) + y)
    d.plant(d.linear(x) + test)
    return d.linear([*steps, test, *x[:8]]) + (d.conic(x) / 3 + y) ** 0.5


@family(8, 101)
def cut_ranges(d: Draft, n: int) -> Term:
    """Fractional powers, whose domains end within the box."""
    x = [d.variable(-2, 4, at=d.positive()) for _ in range(n)]
    d.plant(d.linear(x), "<>=")
    return d.linear((u + v) ** d.rng.choice([0.4, 1.5]) for u, v in pairwise(x)) + d.linear(x)


@family(8, 60)
def kinks(d: Draft, n: int) -> Term:
    """Monotone in spite of them, and with a variable that is the objective."""
    x, t = d.variables(n - 1, -1, 2), d.variable(-n, 8 * n)
    slopes = [apply(Op.ABS, u - v) * 0.25 + 2 * u + sin(u * v) * 0.25 for u, v in pairwise(x)]
    if n % 2:
        return total(slopes) + t
    d.plant(total(u * v for u, v in pairwise(x)) - exp(t * (1 / n)), ">", 2.0)
    return t


@family(8, 210)
def curves(d: Draft, n: int) -> Term:
    """Functions of one variable, with this degree or this many nodes."""
    x = d.variables(8, -1, 1)
    powers = [*range(1, 6), n]
    waves = d.linear(sin(x[1] * (1 + k / 16)) for k in range(n // 2))
    d.plant(d.linear(x), "<>=")
    bumps = [u * exp(d.number() * u) - d.positive() * u**2 * exp(u) for u in x[2:]]
    return d.linear(x[0] ** p for p in powers) + waves + total(bumps) + x[0] * x[1]


@family(8, 14, nodes=150)
def cancellations(d: Draft, n: int) -> Term:
    x = d.variables(n, 0, 0.5)
    d.plant(total(x))
    return total(sin(u * v + w) - sin(u * v + w + 0.125) + 0.125 * w**2 for u, v, w in triples(x))


# Products.


@family(8, 101)
def pooling(d: Draft, n: int) -> Term:
    """Flows times the shares of the sources in a pool."""
    sources = d.rng.choice([3, n // 2])
    shares = [d.variable(0, 1, at=0.5 * (i < 2)) for i in range(sources)]
    flows = d.variables(min(n - sources, 240 // sources), 0, 4)
    d.require(total(shares), "=", 1)
    d.plant(total(flows), "<")
    for flow in flows:
        d.plant(d.linear(share * flow for share in shares), "<")
    return total(d.linear(s * flow for s in shares) - d.positive() * flow for flow in flows)


@family(8, 41)
def simplex_quadratics(d: Draft, n: int) -> Term:
    """A row of this length, times each of its variables."""
    x, y = d.variables(n, 0, 1), d.variables(2, -1, 2)
    d.plant(d.conic(x), "<=")
    forms = (d.linear(x[:3]) + 1) * d.linear([*x[1:3], *y])
    return d.linear(u * v for u in x for v in y) + forms + d.linear(u * v for u, v in pairwise(x))


@family(8, 401)
def sparse_quadratics(d: Draft, n: int) -> Term:
    """Convex, nearly so, or indefinite."""
    x = d.variables(n, *d.rng.choice([(-2, 2), (-2, 2), FREE]))
    diagonal = d.rng.choice([2.0, 2.5, 1.96, 0.5] if d.bounds[0] != FREE else [2.0, 2.5])
    form = total([diagonal * u**2 for u in x] + [-2 * u * v for u, v in pairwise(x)])
    for u, v, w in triples(x)[::4]:
        d.plant(d.linear([u * v, w]), "<>=")
    d.plant(d.linear(d.some(x, d.rng.choice([19, 20, 21, 22]))) + x[0] ** 2, "<>=")
    return form + d.linear(x)


@family(8, 121, nodes=3)
def dense_quadratics(d: Draft, n: int, rows: int | None = None) -> Term:
    x = d.variables(n, d.rng.choice([0, -1]), 1)
    pairs = [u * v for u, v in combinations(x, 2) if d.rng.random() < 16 / n]
    for _ in range(d.rng.choice([0, 2]) if rows is None else rows):
        d.plant(d.linear(d.some(x, 5)))
    for _ in range(d.rng.randint(0, 2)):
        d.plant(d.linear(d.some(pairs, 8)))
    return d.linear([*pairs, *x, *[u**2 for u in x]])


@family(8, 41, nodes=3)
def quadratics_with_rows(d: Draft, rows: int) -> Term:
    return dense_quadratics(d, 24, rows)


@family(8, 23)
def dense_polynomials(d: Draft, n: int) -> Term:
    x = d.variables(n, d.rng.choice([0, -1]), 1)
    terms = [product(d.rng.choices(x, k=d.rng.randint(2, 4))) for _ in range(9 * n)]
    terms.append(product(d.rng.choices(x, k=d.rng.choice([2, 8, 9]))))
    for _ in range(d.rng.choice([0, 2, 2, 101])):
        d.plant(d.linear(d.some(terms, 3) + d.some(x, 2)), room=1.0)
    d.plant((0.5 * x[0] + 0.5 * x[1]) ** d.rng.choice([3, 12, 13]))
    return d.linear(terms + x)


@family(8, 400)
def low_rank(d: Draft, n: int) -> Term:
    x = d.variables(n, 0, 1)
    a, b, c = [d.conic(x) * 2.0 ** -n.bit_length() + 1 for _ in "abc"]
    for _ in range(3):
        d.plant(d.linear(d.some(x, n // 2)))
    return d.rng.choice([a * b * c, a / b + b / c, a * b - c**2]) + d.linear(d.some(x, 4)) * 0.125


@family(8, 65)
def free_polynomials(d: Draft, n: int) -> Term:
    x = d.variables(n, *FREE)
    for u, v, w in d.rng.sample(triples(x), 3):
        horner = d.positive() * u**4 + d.linear([u**2 * v, u * sin(w), v])
        parabola = d.positive() * u**2 * v**2 + d.linear([u * v, w])
        definite = 9 * u**2 + d.linear([u * v, v * w]) + 8 * v**2 + 7 * w**2
        d.plant(d.rng.choice([horner, parabola, definite]), "<>", 2.0)
    mixed = [d.linear([u * v, u * v * w, u**2 * v]) for u, v, w in triples(x)]
    return total(12 * u**4 + 3 * u**6 for u in x) + total(mixed)


@family(8, 41, nodes=20)
def far_polynomials(d: Draft, n: int) -> Term:
    """Only orders of growth can bound the variables."""
    x = d.variables(n, *FREE)
    rise = d.rng.choice([lambda u: u**4, lambda u: exp(u) + exp(-u)])
    return total(rise(u) + d.number() * u**3 * sin(v) for u, v in pairwise([*x, x[0]]))


@family(8, 41)
def free_polytopes(d: Draft, n: int) -> Term:
    """Only the LP can bound the variables, and its rows cancel only up to rounding."""
    x = d.variables(n, *FREE)
    for u, v, w in zip(x, [*x[1:], x[0]], [*x[2:], *x[:2]], strict=True):
        a, b = d.rng.random(), d.rng.random()
        for weight in (0.3, -0.7):
            d.plant(u + weight * a * v + weight * b * w, "|", 1.0)
    return d.linear(u * v for u, v in pairwise(x))


# Signomials, cones and quotients.


@family(8, 70)
def signomials(d: Draft, n: int) -> Term:
    x = d.variables(n, 0.5, 2)

    def monomial(count: int) -> Term:
        powers = d.rng.choice([[-1, -0.5], [1, -1, 0.5, 2], [1 / 128], [1]])
        return product(u ** d.rng.choice(powers) for u in d.some(x, count))

    for u, v, w in triples(x)[:8]:
        rows = [d.linear([u / v, w / v, w]), d.conic([monomial(3), monomial(2) * (u + w)])]
        d.plant(d.rng.choice(rows), "<")
        a, b, c = map(d.at, (u, v, w))
        d.require(c * u * v + a * v * w - 2 * b * u * w, d.rng.choice("<>"))
        d.require(b**2 * u**2 - a**2 * v**2, d.rng.choice("<>"))
    d.plant(d.linear(u / x[0] for u in x[1:]))
    return d.conic(monomial(3) for _ in range(n // 2)) + d.number() * monomial(n) ** 0.125


@family(8, 61)
def long_monomials(d: Draft, n: int) -> Term:
    x = d.variables(n, 0.75, 1.25)
    powers = d.rng.choice([[-0.5, -1], [1 / 128], [1], [1, -1, 2]])
    d.plant(total(x), "<>=")
    whole = product(u ** d.rng.choice(powers) for u in x)
    return (
        d.number() * whole
        + d.linear(x) * 0.125
        + (half := product(x[: n // 2])) * log(2 * x[0]) * half
    )


@family(8, 401)
def cones(d: Draft, n: int) -> Term:
    x = d.variables(n, -1, 1)
    t, u = [d.variable(0, 8 * n, at=4 * n) for _ in "tu"]
    form = total([3 * v**2 for v in x] + [d.rng.choice([-1, 1]) * v * w for v, w in pairwise(x)])
    d.require(d.rng.choice([form - t**2, form - t * u, (form + 1) ** 0.5 - t]), "<")
    d.plant(log(total(exp(v) for v in x)) + d.conic(v**2 for v in x[:4]) ** 0.5, "<")
    ratio = d.linear(x[:2]) * (9 * x[0] ** 2 + x[0] * x[1] + 8 * x[1] ** 2 + 1) ** -0.5
    return d.linear(x) + t + u + ratio


@family(8, 210)
def power_means(d: Draft, n: int) -> Term:
    x = d.variables(n, 0.125, 4)
    d.plant(d.conic(x), "<")
    d.plant(d.conic(u**3 for u in x) ** (1 / 3 + 1e-9), "<")
    ces = [
        (d.positive() * u**-0.3 + v**-0.427777777777778 * w**-0.794444444444445)
        ** -0.818181818181818
        for u, v, w in triples(x)[:6]
    ]
    return -total(ces) - d.conic(u**-0.5 for u in x) ** -2 * n**2


@family(8, 41)
def quotients(d: Draft, n: int) -> Term:
    """Each is 0/0 or has a pole somewhere in the box."""
    x = [d.variable(0.25, 4, at=1 + j % 3 / 2) for j in range(n)]
    s = d.variable(0, 4, at=1)
    likelihood = n * log(s) + total((u - 5) ** 2 for u in x) / s**2
    terms = [
        d.rng.choice([(u - v) / log(u / v), (exp(-u) - exp(-w)) / (u - w), (u**3 - v**3) / (u - v)])
        for u, v, w in triples(x)
    ]
    mean = total(x) * 2.0 ** -n.bit_length()
    terms.append((exp(mean) - exp(s + 2)) / (mean - s - 2))
    d.plant(d.linear(x), "<>=")
    return d.linear(terms) + likelihood


@family(8, 41, nodes=20)
def ratios_on_cones(d: Draft, n: int) -> Term:
    x = d.variables(n - 2, 0, 2)
    weights = [d.positive() for _ in x]
    p = d.variable(0, 8 * n, at=sum(c * d.at(u) for c, u in zip(weights, x, strict=True)))
    q = d.variable(0, 8 * n, at=sum(map(d.at, x)))
    d.require(total(c * u for c, u in zip(weights, x, strict=True)) - p, "=")
    d.require(total(x) - q, "=")
    d.plant(p * q + q**2, "<")
    return p / q


@family(8, 101)
def signs_from_rows(d: Draft, n: int) -> Term:
    x = [d.variable(-4, 4, at=1 + d.positive()) for _ in range(n)]
    for u in x:
        d.require(3 * u, ">", 3)
    d.plant(total(x), "<")
    return d.conic(1 / (u - 1) for u in x) + sin(0.5 * total(x) + 1) + d.conic(x)


# Entropies.


@family(8, 210)
def entropies(d: Draft, n: int) -> Term:
    if d.rng.random() < 0.4:
        y = d.variables(n, -3, 1)
        amounts = list(map(exp, y))
        logs = [u - log(total(amounts)) for u in y]
    else:
        least = d.rng.choice([0, 0, 2**-20])
        amounts = [d.variable(least, 2, at=1 + j % 4 / 4) for j in range(n)]
        whole = total(amounts)
        logs = [log(u / whole) for u in amounts]
    for _ in range(3):
        d.plant(d.conic(d.some(amounts, n // 2)), "=")
    mixing = total(amounts) * log(total(0.5 * u for u in amounts)) * (n % 2)
    return total(u * (d.number() + v) for u, v in zip(amounts, logs, strict=True)) + mixing


@family(9, 61, nodes=400)
def phases(d: Draft, n: int) -> Term:
    """A regular solution with a miscibility gap. What three phases leave are idle variables."""
    feed = [0.375, 0.375, 0.25]
    amounts = [[d.variable(1e-7, z, at=z * share) for z in feed] for share in (0.5, 0.25, 0.25)]
    for i, z in enumerate(feed):
        d.require(total(phase[i] for phase in amounts), "=", z)
    ab, ac, energy = 3 + d.positive() / 8, 2.75 + d.positive() / 8, []
    for a, b, c in amounts:
        whole = total([a, b, c])
        energy += [u * log(u / whole) for u in (a, b, c)]
        energy.append((ab * a * b + ac * a * c + 1.125 * b * c) / whole)
    return total(energy + d.variables(n - 9, 0, 1))


# Networks and systems.


@family(4, 101)
def rectangular_power_flow(d: Draft, buses: int) -> Term:
    e = [d.variable(0, 1.25, at=1) for _ in range(buses)]
    f = [d.variable(-1, 1, at=d.rng.randint(-2, 2) / 8) for _ in range(buses)]
    for i in range(buses):
        d.plant(e[i] ** 2 + f[i] ** 2, "|", 0.125)
    flows = [
        d.linear([e[i] * e[j] + f[i] * f[j], f[i] * e[j] - e[i] * f[j]])
        for i, j in edges(d, buses, buses // 3)
    ]
    for one, other in pairwise(flows[:8]):
        d.plant(one - other)
    return total(flows)


@family(4, 101)
def polar_power_flow(d: Draft, buses: int) -> Term:
    v = d.variables(buses, 0.75, 1.25)
    angles = [d.variable(0, 0), *d.variables(buses - 1, -1, 1)]
    lines = edges(d, buses, buses // 3) if buses != 7 else combinations(range(buses), 2)
    flows = [
        v[i] * v[j] * d.linear([cos(a := angles[i] - angles[j]), sin(a)]) + v[i] ** 2 + v[j] ** 2
        for i, j in lines
    ]
    for one, other in pairwise(flows[:8]):
        d.plant(one - other)
    return total(flows) + v[0] * v[1] * d.linear(map(sin, angles[1:])) * (buses > 8)


@family(8, 101)
def angles(d: Draft, n: int) -> Term:
    x = d.variables(n, *d.rng.choice([FREE, (-20, 20)]))
    d.plant(d.linear(map(cos, x)))
    return d.linear(sin(u + d.rng.randint(1, 2) * v) + cos(u) for u, v in pairwise(x)) + sin(
        total(x)
    )


@family(8, 400)
def free_levels(d: Draft, n: int) -> Term:
    """Free variables that only their differences bind, so that all can shift together."""
    x, curved = d.variables(n, *FREE), d.rng.random() < 0.5
    drops = [(x[i] - x[j]) * d.rng.choice([1, 0.1, 0.7]) for i, j in edges(d, n, n // 4)]
    for drop in drops:
        d.plant(drop, "|", d.positive())
    return d.linear(drops) + (d.linear(u**2 for u in drops[:6]) if curved else 0)


@family(8, 60, draws=2)
def rising_levels(d: Draft, n: int) -> Term:
    """Variables that can rise together, up to a bound that may be vast, and slacks that cost."""
    x = d.variables(n, 0, d.rng.choice([math.inf, math.inf, 1e20]))
    slacks = d.variables(4, 0, 9, whole=d.rng.random() < 0.3)
    for at, (i, j) in enumerate(edges(d, n, n // 2)):
        drop = (x[i] - x[j]) * d.rng.choice([0.3, 0.7, 4.2])
        d.plant(drop + slacks[at % 4] if at % 3 == 0 else drop, "|", d.positive())
    d.plant(d.conic(x), ">")
    return d.conic(slacks) + (sin(x[0] - x[1]) if d.rng.random() < 0.4 else 0)


@family(8, 101, nodes=20)
def square_systems(d: Draft, n: int) -> Term:
    x = [d.variable(v - 0.25, v + 0.5, at=v) for v in [d.number() / 4 for _ in range(n)]]
    for u, v, w in zip(x, [*x[1:], x[0]], [*x[2:], *x[:2]], strict=True):
        kink = apply(Op.ABS, w - d.at(w)) * 0.25 if n % 2 else w**3
        d.plant(3 * u + u * v + d.rng.choice([-2.5, 2.5]) * v + kink, "=")
    return d.linear(x)


@family(8, 65)
def dependent_rows(d: Draft, n: int) -> Term:
    """One equality follows from the others, which only exact algebra shows."""
    x = [d.variable(0, 4, at=d.positive() + 0.5) for _ in range(n)]
    one, other = d.conic(x) * d.conic(x), d.linear(u**3 for u in x)
    for body in [one, other, one + other, *[3 * u - v for u, v in pairwise(x[3:])]]:
        d.plant(body, "=")
    return d.conic((u - d.at(u) - 0.1) ** 2 for u in x)


@family(8, 130, nodes=1)
def scattered_rows(d: Draft, n: int) -> Term:
    """Equalities in no good order, which share a variable and a long sum."""
    x = [d.variable(v - 0.25, v + 0.5, at=v) for v in [d.number() / 4 for _ in range(n)]]
    shared = total(u**2 for u in x[:8]) * 2.0**-6
    for u in x[2:]:
        d.plant(12 * u + u**3 + d.linear(d.some(x, 3)) + x[0] + shared, "=")
    return d.linear(x)


@family(8, 130)
def chains(d: Draft, n: int) -> Term:
    """Each state is defined by the last one, as in a discretized control problem."""
    controls = d.variables(n, -1, 1)
    states = [d.variable(*d.rng.choice([FREE, (-8, 8)])) for _ in range(n + 1)]
    bend = d.rng.choice([lambda u: u, lambda u: u, sin])
    for u, (before, after) in zip(controls, pairwise(states), strict=True):
        d.plant(after - 0.5 * bend(before) + d.number() * u, "=")
    d.plant(states[0], "=")
    d.plant(d.linear(states[1:]))
    return d.linear(u**2 for u in controls) + states[-1]


# Fits.


def fitted(d: Draft, predictions: list[Term]) -> Term:
    return total((y - d.number()) ** 2 for y in predictions)


@family(7, 46, nodes=10)
def wide_fits(d: Draft, n: int) -> Term:
    """So many parameters, of which some are nonlinear."""
    rates = d.variables(min(d.rng.choice([1, 1, 2, 5, 6]), n // 2), -1, 1)
    a = d.variables(n - len(rates), *d.rng.choice([FREE, (-4, 4)]))
    predictions = []
    for t in [i / 16 for i in range(n + 6)]:
        columns = [exp(rate * t) for rate in rates]
        columns += [math.cos(k * t) if k > 3 else t**k for k in range(len(a) - len(rates))]
        predictions.append(total(u * column for u, column in zip(a, columns, strict=True)))
    return fitted(d, predictions)


@family(8, 201)
def long_fits(d: Draft, n: int) -> Term:
    """So many data, at times with a variable or a row for each prediction."""
    a, rate = d.variables(3, *FREE), d.variable(-2, 2)
    slope = d.rng.choice([0, 1 / 64, 1 / 64])
    predictions = [a[0] + a[1] * (i * slope) + a[2] * exp(rate * (i / 64)) for i in range(n)]
    kind = d.rng.randrange(3)
    for at, prediction in enumerate(predictions if kind else ()):
        if kind == 1:
            d.plant(prediction, room=8.0)
        else:
            predictions[at] = d.variable(*FREE)
            d.plant(predictions[at] - prediction, "=")
    return fitted(d, predictions)


@family(2, 10)
def rational_fits(d: Draft, terms: int) -> Term:
    """So many terms in a denominator, and in each factor of an exponent."""
    a, rate = d.variables(7, -4, 4), d.variable(0, 2)
    predictions = []
    for t in [i / 16 for i in range(1, 12)]:
        series = [(rate * t) ** (k + 1) for k in range(terms)]
        column = exp(-d.conic(series) * d.conic(series) * 2.0**-12) / (1 + total(series))
        predictions.append(a[0] * column + total(u * math.cos(k * t) for k, u in enumerate(a[1:])))
    return fitted(d, predictions)


# Symmetries and blocks.


@family(4, 25, nodes=12)
def packings(d: Draft, circles: int) -> Term:
    side, whole = math.ceil(circles**0.5), d.rng.random() < 0.3
    centres = [
        (d.variable(-side, side, whole, i % side), d.variable(-side, side, whole, i // side))
        for i in range(circles)
    ]
    r = d.variable(0, 4, at=1)
    for (a, b), (u, v) in combinations(centres, 2):
        d.require((a - u) ** 2 + (b - v) ** 2 - r, ">")
    return -r


@family(8, 210, nodes=12)
def symmetric_sums(d: Draft, n: int) -> Term:
    x = d.variables(n, -2, 2, d.rng.random() < 0.3)
    d.plant(total(u**2 for u in x), "<")
    odd = d.rng.choice([0, 1]) * total(x) * 0.125
    return total(u**4 - 3 * u**2 for u in x) + total(x) ** 2 * (d.number() / n) + odd


@family(8, 400, nodes=30)
def blocks(d: Draft, n: int) -> Term:
    x, width = d.variables(n, -1, 2), d.rng.choice([2, 4, n // 2])
    parts = [x[at : at + width] for at in range(0, n, width)][:12]
    for part in parts:
        d.plant(d.linear(part), "<>=")
    terms = [d.linear([u * v, u**2, sin(u + v)]) for part in parts for u, v in pairwise(part)]
    return total(terms) + d.linear(x)


@family(8, 20, nodes=600)
def linked_blocks(d: Draft, n: int) -> Term:
    """Small blocks or two large ones, which only a linear row joins."""
    x, width = d.variables(n, -2, 2), 2 if n % 2 else n // 2
    d.plant(d.conic(x), "<" if n % 2 else "=", 2.0)
    pairs = [pair for at in range(0, n, width) for pair in pairwise(x[at : at + width])]
    return total(sin(3 * u) * cos(2 * v) + d.number() * u * v + u**2 for u, v in pairs)


# Integers.


@family(4, 101, nodes=20)
def facilities(d: Draft, sites: int) -> Term:
    """Convex costs that binaries switch off, by a big M or its complement."""
    z = [d.variable(0, 1, True, 1 if j < 2 else None) for j in range(sites)]
    x = [d.variable(0, d.rng.choice([4, math.inf]), at=d.at(on) * d.positive()) for on in z]
    big = d.rng.choice([4, 100, 2.0**24])
    for u, on in zip(x, z, strict=True):
        d.require(u - big * on, "<")
    for on in d.some(z, 5):
        if d.at(on) >= (d.at(x[0]) > 0) and d.rng.random() < 0.8:
            d.require(x[0] - big * on, "<")
        d.require(x[1] + 2.0**24 * on, "<", 2.0**24 + 3)
    d.plant(total(x), ">", 0.0)
    return d.conic(d.rng.choice([u**2, exp(0.5 * u)]) for u in x) + 2 * d.conic(z)


@family(8, 210, nodes=60)
def knapsacks(d: Draft, n: int) -> Term:
    x = d.variables(n, 0, d.rng.choice([1, 1, 3]), True)
    slack = d.variable(0, 2)
    for _ in range(4):
        d.plant(d.conic(d.some(x, d.rng.choice([6, n]))) - slack, "<", d.positive() / 3)
    return 4 * slack**2 - d.conic(x) + d.linear(u * v for u, v in pairwise(x[:4]))


@family(8, 30, nodes=1500)
def market_splits(d: Draft, n: int) -> Term:
    """Their bound stays at 0, so that only the search for points makes headway."""
    x, misses = d.variables(n, 0, 1 if n > 12 else 3, True), []
    for _ in range(3):
        weights = [d.rng.randint(1, 99) for _ in x]
        target = sum(c * d.at(u) for c, u in zip(weights, x, strict=True))
        misses.append(apply(Op.ABS, total(c * u for c, u in zip(weights, x, strict=True)) - target))
    return total(misses)


@family(8, 101, nodes=12)
def cuts_of_graphs(d: Draft, n: int) -> Term:
    x = d.variables(n, 0, 1, True)
    return d.conic(2 * x[i] * x[j] - x[i] - x[j] for i, j in edges(d, n, n))


@family(8, 41, nodes=12)
def convex_integer_forms(d: Draft, n: int) -> Term:
    x = d.variables(n, -1, 1 if n > 8 else 0, True)
    factor = [[d.number() for _ in x] for _ in range(d.rng.choice([n - 1, 2 * n]))]
    form = total(
        (1 + (i != j)) * sum(f[i] * f[j] for f in factor) / 16 * x[i] * x[j]
        for i in range(n)
        for j in range(i + 1)
    )
    d.plant(d.rng.choice([form, d.linear(x)]), "<")
    return form + n * d.linear(x)


@family(8, 12, nodes=60)
def vast_integers(d: Draft, n: int) -> Term:
    """Doubles cannot tell whether these squares are equal."""
    x = d.variables(n - 2, 0, 1, True)
    base = d.rng.randint(2**29, 2**30)
    u, v = d.variable(base, base + 3, True, base + 2), d.variable(base, base + 3, True, base + 1)
    d.require(u**2 - v**2 - 2 * v, ">", 1)
    d.require(u**2 - v**2 - 2 * v, "<", 1)
    return (u - base - 0.5) ** 2 - 3 * (v - base) + d.conic(x) + sin(u * v * 2.0**-20)


@family(8, 101, nodes=4)
def choices(d: Draft, n: int) -> Term:
    """One of the binaries is 1, so that each implies all the others."""
    z = [d.variable(0, 1, True, j == 0) for j in range(n)]
    x = d.variable(0, 4)
    d.require(total(z), "=", 1)
    d.plant(x * d.conic(z) + x**2, ">")
    return d.linear(z) + d.conic(z) * x - d.linear(u * v for u, v in pairwise(z[:8]))


# The rest.


@family(8, 101, nodes=1)
def dense_hessians(d: Draft, n: int) -> Term:
    x = d.variables(n, -1, 1)
    waves = [sin(d.linear(x) * (1 / n) + u**2) for u in x[: 1 if n % 2 else 8]]
    d.plant(waves[0] + d.linear(x), "=")
    return d.linear(waves) + d.conic(u**2 for u in x)


@family(8, 101, nodes=200)
def rays(d: Draft, n: int) -> Term:
    """Unbounded, unless the last row closes the cone."""
    x, y = d.variables(n - 2, 0, math.inf), d.variables(2, -1, 1)
    for u, v in pairwise(x):
        d.plant(u - v + y[0] * y[1], "<")
    if n % 2:
        d.plant(x[-1] * 2.0**-20 + exp(-x[0]), "<")
    return y[0] * y[1] - d.conic(x)
