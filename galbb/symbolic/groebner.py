"""Bounds on all roots of a polynomial system, from Buchberger's algorithm in exact arithmetic.

Once each variable has a power among the leading monomials, only finitely many monomials are not
reducible. At a root, their values form an eigenvector of the matrix of multiplication by x[j], with
the eigenvalue x[j] (Stickelberger). So that matrix's spectral radius bounds x[j].
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from heapq import heapify, heappop, heappush
from typing import Any

from gmpy2 import mpq

from galbb.model.exact import Real
from galbb.runtime.libraries import np
from galbb.symbolic.polynomials import Powers

Polynomial = dict[int, Any]  # by monomial
BITS = 12  # for each exponent, of which the highest stays clear
MAX_DEGREE, MAX_IRREDUCIBLE = 200, 400
SQUARINGS = 6
ROUNDOFF = 2.0**-52


class Ideal:
    """A monomial is a number: those add as monomials multiply, and compare in grevlex order."""

    def __init__(self, n: int, equations: list[dict[Powers, Real]]) -> None:
        self.n, self.mask = n, (1 << BITS * n) - 1
        self.guards = sum([1 << BITS * (j + 1) - 1 for j in range(n)])
        self.variables = [(1 << BITS * n) - (1 << BITS * j) for j in range(n)]
        self.waiting = [
            {
                sum([self.variables[j] for j in m]): mpq(*c.as_integer_ratio())
                for m, c in p.items()
                if c
            }
            for p in equations
        ]
        self.leaders: list[int] = []
        self.tails: list[Polynomial] = []  # at a root, each equals its leader
        self.active: list[int] = []  # those whose leader no later one divides
        self.work = 0.0  # in operations on short coefficients

    def divides(self, a: int, b: int) -> bool:
        return ((-b & self.mask | self.guards) - (-a & self.mask)) & self.guards == self.guards

    def exponents(self, m: int) -> list[int]:
        return [-m >> BITS * j & (1 << BITS) - 1 for j in range(self.n)]

    def lcm(self, a: int, b: int) -> int:
        powers = map(max, self.exponents(a), self.exponents(b))
        return sum([p * x for p, x in zip(powers, self.variables, strict=True)])

    def divisor(self, m: int) -> int | None:
        self.work += len(self.active) / 4
        return next((i for i in self.active if self.divides(self.leaders[i], m)), None)

    def steps(self) -> Iterator[None]:
        """Completes the basis, and pauses after each step of a reduction."""
        pairs: list[tuple[int, int, int]] = []
        while self.waiting or pairs:
            if self.waiting:
                p = self.waiting.pop()
            else:
                top, i, j = heappop(pairs)
                p = {m + top - self.leaders[i]: c for m, c in self.tails[i].items()}
                for m, c in self.tails[j].items():
                    p[m + top - self.leaders[j]] = p.get(m + top - self.leaders[j], 0) - c
            yield from self.reduce(p)
            if p:
                if sum(self.exponents(max(p))) > MAX_DEGREE:
                    return
                pairs = self.include(p, pairs)

    def reduce(self, p: Polynomial) -> Iterator[None]:
        """In place."""
        heap = [-m for m in p]
        heapify(heap)
        while heap:
            m = -heappop(heap)
            if not p[m]:
                del p[m]
            elif (i := self.divisor(m)) is not None:
                weight, shift = p.pop(m), m - self.leaders[i]
                for term, c in self.tails[i].items():
                    if (term := term + shift) in p:
                        p[term] += weight * c
                    else:
                        p[term] = weight * c
                        heappush(heap, -term)
                self.work += len(self.tails[i]) * (1 + weight.denominator.bit_length() / 100)
                yield

    def include(self, p: Polynomial, pairs: list) -> list:
        """Returns the pairs that are left to reduce, by the criteria of Gebauer and Moeller."""
        new, scale = len(self.leaders), -p[lead := max(p)]
        self.leaders.append(lead)
        self.tails.append({m: c / scale for m, c in p.items() if m != lead})
        tops = [self.lcm(lead, other) for other in self.leaders]
        pairs = [
            (top, i, j)
            for top, i, j in pairs
            if top in (tops[i], tops[j]) or not self.divides(lead, top)
        ]
        kept: list[int] = []
        for top, is_needed, i in sorted(
            [(tops[i], tops[i] != lead + self.leaders[i], i) for i in self.active]
        ):
            if not any(self.divides(other, top) for other in kept):
                kept.append(top)
                pairs += [(top, i, new)] * is_needed
        self.active = [i for i in self.active if not self.divides(lead, self.leaders[i])] + [new]
        self.work += 5 * len(tops) + len(pairs)
        heapify(pairs)
        return pairs

    def radii(self) -> list[float] | None:
        """A bound on the size of each variable at every root; None if the basis gives none."""
        basis = [0]
        for m in basis:
            fresh = {m + x for x in self.variables}.difference(basis)
            basis += [each for each in sorted(fresh) if self.divisor(each) is None]
            if len(basis) > MAX_IRREDUCIBLE:
                return None
        # Each monomial in terms of those, as middles and radii.
        forms = {
            m: np.stack([row, 0 * row]) for m, row in zip(basis, np.eye(len(basis)), strict=True)
        }
        stack = [m + x for m in basis for x in self.variables]
        with np.errstate(all="ignore"):
            while stack:
                if (m := stack[-1]) in forms or (i := self.divisor(m)) is None:
                    stack.pop()
                    continue
                terms = [term + m - self.leaders[i] for term in self.tails[i]]
                if missing := [term for term in terms if term not in forms]:
                    stack += missing
                    continue
                weights = np.array(
                    [[float(c) if abs(c) < 1e100 else math.inf for c in self.tails[i].values()]]
                )
                parts = np.array([forms[term] for term in terms]).reshape(-1, 2, len(basis))
                forms[m] = _product(
                    np.stack([weights, 0 * weights + 1e-300]), parts.transpose(1, 0, 2)
                )[:, 0]
            matrices = [np.stack([forms[m + x] for m in basis], axis=1) for x in self.variables]
            return [_spectral_radius(matrix) for matrix in matrices]


def _product(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Of matrices that are given as middles and radii."""
    slack = (b.shape[1] + 4) * ROUNDOFF
    radii = np.abs(a[0]) @ (b[1] + slack * np.abs(b[0])) + a[1] @ (np.abs(b[0]) + b[1])
    return np.stack([a[0] @ b[0], (1 + slack) * radii + 1e-150])


def _spectral_radius(matrix: np.ndarray) -> float:
    """It is at most the k-th root of any norm of the k-th power."""
    best, exponent = math.inf, 0.0
    for squarings in range(SQUARINGS):
        norm = float(np.abs(matrix).sum(axis=(0, 2)).max())
        if not norm < 1e100:
            break
        shift = math.frexp(norm + 1e-100)[1]
        exponent += shift / 2**squarings
        best = min(best, 1.001 * 2**exponent)
        matrix = _product(np.ldexp(matrix, -shift), np.ldexp(matrix, -shift))
    return best
