"""The tree as the papers have it: each technique runs once on a box, and nothing propagates."""

import cython
from cython.cimports.galbb.branching.rule import Rule
from cython.cimports.galbb.domain.domain import Domain
from cython.cimports.galbb.domain.technique import Technique
from cython.cimports.galbb.interval.arithmetic import INF, interval
from cython.cimports.galbb.search.box import Box
from cython.cimports.galbb.search.tree import Tree

from galbb.runtime.limits import Limits


@cython.final
@cython.cclass
class Unpropagated(Technique):
    """Applies a technique, and leaves the gate nothing to pass on."""

    inner: Technique

    def __init__(self, inner: Technique) -> None:
        super().__init__(inner.name, inner.domain, inner.limits)
        self.inner = inner

    @cython.ccall
    def is_due(self) -> cython.bint:
        return self.inner.is_due()

    @cython.ccall
    def apply(self) -> cython.bint:
        domain = self.domain
        is_open = self.inner.apply()
        is_open = is_open and domain.narrow(self.system.objective, interval(-INF, domain.cutoff))
        domain.is_pending = False
        return is_open


@cython.final
@cython.cclass
class Entry(Technique):
    """Closes a box whose inherited bound has come to exceed the cutoff."""

    @cython.ccall
    def apply(self) -> cython.bint:
        return self.domain.impose()


@cython.cclass
class PlainTree(Tree):
    def __init__(self, domain: Domain, techniques: list, rule: Rule, limits: Limits) -> None:
        super().__init__(domain, [Unpropagated(step) for step in techniques], rule, limits)
        self.entry = Unpropagated(Entry("inherited bound", domain, limits))

    def contract(self, box: Box) -> cython.bint:
        return self.enter(box, box.lower) and self.work_on_box()

    def enter(self, box: Box, lower: float) -> cython.bint:
        box.load(self.domain, lower)
        return self.gate.admit(self.entry)

    def work_on_box(self) -> cython.bint:
        technique: Technique
        for technique in self.techniques:
            if technique.is_due() and not self.must_stop() and not self.gate.admit(technique):
                return False
        return True

    def may_go_on(self) -> cython.bint:
        """Whether the limits allow another box."""
        if self.nodes >= self.node_limit:
            self.limits.stop("nodes")
            return False
        return not self.must_stop()
