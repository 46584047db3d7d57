"""Cuts that a certificate states once and then names, and the steps that some of them rest on."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

# Fact 2 k is node k's lower end, and 2 k + 1 its upper one. A `Premise` stands for all of its own.
Facts = Iterable[Any]


class Premise:
    """The checker derives it on the root's ranges."""

    facts: Facts

    @cached_property
    def root_facts(self) -> set[int]:
        found: set[int] = set()
        for fact in self.facts:
            found |= fact.root_facts if isinstance(fact, Premise) else {fact}
        return found


class Lemma(Premise):
    """`cut` is a hint, or a function that makes one: most cuts are never written."""

    number, era = 0, -1

    def __init__(self, cut: Any, facts: Facts, scope: list[tuple[int, str, float]]) -> None:
        self.cut, self.facts, self.scope = cut, facts, scope


class CaseSteps(Premise):
    """Called, it gives the steps by which a probed case shows some facts, and then the `last`."""

    def __init__(self, journal: Any, entries: bytes, wanted: list[int], last: list) -> None:
        self.journal, self.entries, self.wanted, self.last = journal, entries, wanted, last

    @cached_property
    def trimmed(self) -> tuple[list, list[int]]:
        return self.journal.steps_of(self.entries, self.wanted)

    @property
    def facts(self) -> Facts:  # type: ignore[override]
        return self.trimmed[1]

    def __call__(self) -> list:
        return self.trimmed[0] + self.last
