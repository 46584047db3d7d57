"""A normal form for expressions, in which equal forms have equal values at feasible points.

A form is a sum of monomials with rational coefficients, and a monomial is a product of powers of
atoms. An atom is a variable, a sum with leading coefficient 1, a root, the logarithm of another
atom's size, or any other operator on forms. A root is a nonnegative form with an exponent strictly
between 0 and 1; all other exponents are whole. Only atoms that are never 0 get negative ones.
"""

import math
import sys
from functools import cache
from typing import Any

import gmpy2

from galbb.checker.arithmetic import ONE, ZERO, Q
from galbb.checker.budget import budget
from galbb.checker.parsing import require

Monomial = tuple[tuple[int, Any], ...]  # (atom, exponent), by atom
Form = dict[Monomial, Any]
Signs = frozenset[int]

ANY, NONZERO = frozenset({-1, 0, 1}), frozenset({-1, 1})
NONNEGATIVE, POSITIVE = frozenset({0, 1}), frozenset({1})
MAX_BITS = 100_000
MAX_EXPANSION = 300_000
PRIME = sys.hash_info.modulus  # the hash of a positive fraction is its residue


def constant(c: Any) -> Form:
    return {(): c} if c else {}


def accumulate(total: Form, form: Form, weight: Any = ONE) -> Form:
    budget.spend(len(form) / 2)
    for monomial, c in form.items():
        total[monomial] = c = total.get(monomial, ZERO) + weight * c
        if not c:
            del total[monomial]
    return total


def signs_of(lo: Any, hi: Any) -> Signs:
    return _signs(lo < 0, lo <= 0 <= hi, hi > 0)


@cache
def _signs(*are_possible: bool) -> Signs:
    return frozenset(
        s for s, is_possible in zip((-1, 0, 1), are_possible, strict=True) if is_possible
    )


@cache
def _times(one: Signs, other: Signs, is_odd: bool) -> Signs:
    """Of a product with an odd or an even power."""
    return frozenset(a * (b if is_odd else abs(b)) for a in one for b in other)


def _size(c: Any) -> int:
    return max(abs(c.numerator), c.denominator).bit_length() - 1


def _whole_factors(c: Any) -> list[tuple[int, int]]:
    """The size of c as powers of at most two whole numbers, which are no powers themselves."""
    factors = []
    for n, q in ((abs(c.numerator), 1), (c.denominator, -1)):
        while 1 < n < 2**4000 and gmpy2.is_power(n):
            k = next(k for k in range(2, 4000) if gmpy2.iroot(n, k)[1])
            n, q = gmpy2.iroot(n, k)[0], q * k
        factors += [(n, q)] * (n > 1)
    return factors


class Algebra:
    def __init__(self) -> None:
        self.atoms: dict[tuple, int] = {}
        self.sums: dict[int, Form] = {}  # atoms that equal a form
        self.roots: dict[int, Form] = {}
        self.logarithms: dict[int, int] = {}  # of whole numbers
        self.sizes: dict[int, Form] = {}  # by logarithm: the form whose size it takes
        self.exponents: dict[int, Form] = {}  # by exponential or root: its logarithm
        self.facts: dict[Monomial, Signs] = {}
        self.asked: set[Monomial] = set()  # the facts that have been looked up
        self.is_outdated = False  # one of those has changed since
        self.residues: dict[int, int] = {}  # by sum
        self.firsts: dict[int, Form] = {}  # by residue
        self.binaries: set[int] = set()  # the atoms that are their own squares

    def atom(self, *key: Any) -> int:
        return self.atoms.setdefault(key, len(self.atoms))

    def opaque(self, *key: Any) -> Form:
        return {((self.atom(*key), 1),): ONE}

    def single(self, form: Form) -> tuple[Monomial, Any]:
        """The form as one term."""
        if len(form) < 2:
            return next(iter(form.items()), ((), ZERO))
        lead = form[max(form)]
        scaled = accumulate({}, form, 1 / lead)
        atom = self.atom("sum", frozenset(scaled.items()))
        if atom not in self.sums:
            self.sums[atom], self.residues[atom] = scaled, self._residue(scaled)
        return ((atom, 1),), lead

    def product(self, *factors: tuple[Form, int]) -> Form:
        """Of forms with whole exponents."""
        weight, exponents = ONE, dict[int, Any]()

        def include(form: Form, p: int) -> None:
            nonlocal weight
            monomial, c = self.single(form)
            require(c or p >= 0, "a function divides by zero")
            require(_size(c) * abs(p) <= MAX_BITS, "a coefficient is too long to check")
            weight *= c ** (p if _size(c) or not p else 2 - p % 2)  # 0 and 1 allow any exponent
            for atom, q in monomial:
                exponents[atom] = exponents.get(atom, 0) + p * q

        for factor in factors:
            include(*factor)
        while spilled := [a for a, p in exponents.items() if a in self.roots and p // 1]:
            whole = int(exponents[root := max(spilled)] // 1)
            exponents[root] -= whole
            include(self.roots[root], whole)
        budget.spend(2 + len(exponents))
        for atom in self.binaries.intersection(exponents):
            exponents[atom] = min(exponents[atom], 1)
        monomial = tuple(sorted(item for item in exponents.items() if item[1]))
        if len(monomial) == 1 and monomial[0][1] == 1 and monomial[0][0] in self.sums:
            return accumulate({}, self.sums[monomial[0][0]], weight)
        return {monomial: weight} if weight else {}

    def power(self, form: Form, p: Any) -> Form:
        """The form must be nonnegative unless p is whole, and nonzero if p is negative."""
        monomial, c = self.single(form)
        if _size(c) * abs(p) > MAX_BITS:
            return self.opaque("power", frozenset(form.items()), p)
        if p.denominator == 1 or not c:
            return self.product((form, math.ceil(p)))
        # With one factor of unknown sign and an odd exponent, `assume` has settled that sign too.
        scale = [(constant(Q(n)), p * q) for n, q in _whole_factors(c)]
        parts = scale[:]
        for atom, q in monomial:
            signs = self.fact(((atom, 1),))
            if atom not in self.roots and NONZERO <= signs:
                return self._roots([*scale, ({monomial: c / abs(c)}, p)])
            base = self.roots.get(atom) or {((atom, 1),): -ONE if -1 in signs else ONE}
            parts.append((base, p * q))
        return self._roots(parts)

    def _roots(self, parts: list[tuple[Form, Any]]) -> Form:
        factors: list[tuple[Form, int]] = []
        for base, p in parts:
            atom = self.atom("root", frozenset(base.items()))
            if atom not in self.roots:
                self.roots[atom], self.exponents[atom] = base, self.logarithm(base)
            self.assume({((atom, 1),): ONE}, self.signs(base) & NONNEGATIVE)
            factors.append(({((atom, p),): ONE}, 1))
        return self.product(*factors)

    def logarithm(self, form: Form) -> Form:
        """Of the form's size. Where that is 0, the value is some real number."""
        monomial, c = self.single(form)
        total: Form = {}
        for n, q in _whole_factors(c):
            accumulate(total, self._whole_logarithm(n), q)
        for atom, p in monomial:
            if atom in self.exponents:
                accumulate(total, self.exponents[atom], p)
            else:
                self.sizes[self.atom("log", atom)] = {((atom, 1),): ONE}
                accumulate(total, self.opaque("log", atom), p)
        return total

    def exponential(self, form: Form) -> Form:
        """That of a combination of logarithms is a product of powers."""
        powers = []
        for monomial, c in form.items():
            base = (
                self.sizes.get(monomial[0][0]) if _plain(monomial[:1]) == monomial != () else None
            )
            if not base or (signs := self.signs(base)) not in ({1}, {-1}):
                self.exponents[atom := self.atom("exp", frozenset(form.items()))] = form
                self.learn(((atom, 1),), POSITIVE)
                return {((atom, 1),): ONE}
            powers.append((self.power(accumulate({}, base, Q(*signs)), c), 1))
        return self.product(*powers)

    def _whole_logarithm(self, n: int) -> Form:
        self.logarithms[atom := self.atom("log of", n)] = n
        self.sizes[atom] = constant(Q(n))
        return self.opaque("log of", n)

    def fact(self, monomial: Monomial) -> Signs:
        self.asked.add(monomial)
        return self.facts.get(monomial, ANY)

    def learn(self, monomial: Monomial, signs: Signs) -> None:
        if not (known := self.facts.get(monomial, ANY)) <= signs:
            self.facts[monomial] = known & signs
            self.is_outdated |= monomial in self.asked

    def signs(self, form: Form) -> Signs:
        """The signs that the form can have."""
        monomial, c = self.single(form)
        product = POSITIVE
        for atom, p in monomial:
            product = _times(product, self.fact(((atom, 1),)), p % 2 == 1)
        return _times(product & self.fact(monomial), signs_of(c, c), True) if c else signs_of(c, c)

    def signs_of_sum(self, terms: list[tuple[Form, Any]]) -> Signs:
        total = {0}
        for form, weight in terms:
            signs = _times(self.signs(form), signs_of(weight, weight), True)
            if NONZERO <= total | signs:
                return ANY
            total = {a or b for a in total for b in signs}
        return frozenset(total)

    def assume(self, form: Form, signs: Signs) -> None:
        """Takes note of a fact about all feasible points."""
        if signs == ANY or not form:
            return
        monomial, c = self.single(form)
        signs = frozenset(s if c > 0 else -s for s in signs)
        if 0 not in signs:
            for atom, _ in monomial:
                if 0 in self.facts.get(((atom, 1),), ANY):
                    self.learn(((atom, 1),), NONZERO)
                    self.assume(self.roots.get(atom, {}), NONZERO)
        self.learn(monomial, signs)
        # If all factors but one have a strict sign, that of the last follows.
        if len(monomial) > 1 or monomial[:1] != _plain(monomial):
            for atom, p in monomial:
                others = self.signs({tuple(item for item in monomial if item[0] != atom): ONE})
                if p % 2 == 1 and others in ({1}, {-1}):
                    self.assume({((atom, 1),): Q(*others)}, signs)

    def factored(self, form: Form) -> Form:
        """An equal form that came earlier, or whose negative did, if that is no longer."""
        residue = self._residue(form)
        first = self.firsts.setdefault(residue, form)
        if first is form:
            self.firsts.setdefault(-residue % PRIME, accumulate({}, form, -ONE))
            return form
        if len(first) > len(form) or not self.is_zero(accumulate(dict(form), first, -ONE)):
            return form
        self.assume(first, self.signs(form))
        return first

    def _residue(self, form: Form) -> int:
        """A hash that multiplying out does not change. It only suggests forms to compare."""
        total = 0
        for monomial, c in form.items():
            term = hash(c) if c > 0 else -hash(-c)
            for atom, p in monomial:
                value = self.residues.get(atom, pow(atom + 99, atom + 99, PRIME))
                term = term * pow(value, int(p.numerator) % (PRIME - 1), PRIME) % PRIME
            total += term
        return total % PRIME

    def is_zero(self, form: Form) -> bool:
        return self.expanded(form, clears=True) == {}

    def expanded(self, form: Form, clears: bool = False) -> Form | None:
        """With its sums multiplied out; None if that takes too long. If it `clears` denominators
        too, the result is a multiple of the form."""
        room = MAX_EXPANSION
        while form:
            sums = {(p > 0, a) for m in form for a, p in m if a in self.sums and (clears or p > 0)}
            if not (sums or (clears and self._split_logarithms(form))):
                break
            if not sums:
                continue
            is_above, atom = max(sums)
            expanded: Form = {}
            unit: Form = {((atom, 1),): ONE}
            for monomial, c in form.items():
                term = {monomial: c}
                if not is_above:
                    parts = [self.product((term, 1), (unit, 1))]
                elif dict(monomial).get(atom, 0) > 0:
                    parts = [
                        self.product((term, 1), (unit, -1), ({m: d}, 1))
                        for m, d in self.sums[atom].items()
                    ]
                else:
                    parts = [term]
                if (room := room - len(parts)) <= 0:
                    return None
                for part in parts:
                    accumulate(expanded, part)
            form = expanded
        return form

    def _split_logarithms(self, form: Form) -> bool:
        """Lets log(a * b) be the sum log(a) + log(b), if the form has another multiple of a."""
        numbers = {
            atom: self.logarithms[atom]
            for m in form
            for atom, _ in m
            if atom in self.logarithms and atom not in self.sums
        }
        for atom, n in numbers.items():
            for other in numbers.values():
                if 1 < (shared := math.gcd(n, other)) < n:
                    parts = self._whole_logarithm(shared), self._whole_logarithm(n // shared)
                    self.sums[atom] = accumulate(*parts)
                    return True
        return False


def _plain(monomial: Monomial) -> Monomial:
    return tuple((atom, 1) for atom, _ in monomial)
