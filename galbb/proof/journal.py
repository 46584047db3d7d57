"""The journal of a box: each narrowing with its reason, trimmed to what the outcome rests on.

Trimming is a liveness analysis. Going backward, an entry is kept if the fact that it sets is
needed, and the facts that its rule read are then needed in turn.
"""

import gzip
import json
from typing import Any

import cython
from cython.cimports.cpython.mem import PyMem_Free, PyMem_Realloc
from cython.cimports.galbb.interval import codes as c
from cython.cimports.galbb.interval.arithmetic import INF, Index, Indices, Interval, is_empty
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.galbb.proof.journal import (
    BACKWARD,
    CASE,
    CLASH,
    CURVE,
    FORWARD,
    GIVEN,
    HIGH,
    HINTED,
    HULL,
    JOIN,
    LOW,
    NO_VALUE,
    OBJECTIVE,
    UNEXPLAINED,
    Entries,
    Entry,
)
from cython.cimports.galbb.tape.system import System
from cython.cimports.libc.string import memcpy, memset

from galbb.proof.lemmas import Lemma

ROOT = 1
MAX_ENTRIES = cython.declare(Index, 1 << 28)
# A checker is told to forget its lemmas once it has so many. Those still in use are stated again.
MAX_LEMMAS = 50_000


@cython.final
@cython.cclass
class Journal:
    """Say `because` or `hint`, then narrow the domain. `begin` and `end` enclose a box."""

    def __init__(self, system: System) -> None:
        self.system, self.tape, self.arena = system, system.tape, Arena()
        self.bound = self.tape.size
        self.needed = self.arena.indices(2 * self.bound + 2)
        self.joined = self.arena.indices(2 * self.bound + 2)
        self.inner = self.arena.indices(2 * self.bound + 2)
        self.hints: list = []
        self.lines: list = []
        self.name: object = ROOT
        self.first_case, self.lemma_count = -1, -1

    def __dealloc__(self) -> None:
        PyMem_Free(self.entries)

    def because(self, rule: Index, subject: Index) -> cython.void:
        self.rule, self.subject = rule, subject
        self.step += 1

    def hint(self, step: list, facts: list) -> cython.int:
        """The next narrowings follow from these facts, by a step that lacks only its claims."""
        self.because(HINTED, len(self.hints))
        self.hints.append((step, facts))
        return 0

    def box_facts(self) -> list:
        return list(range(2 * self.tape.n))

    def push(
        self, rule: Index, subject: Index, node: Index, side: Index, value: float
    ) -> cython.void:
        if self.count == self.capacity:
            capacity = 2 * self.capacity + 1024
            grown = cython.cast(Entries, cython.NULL)
            if capacity < MAX_ENTRIES:
                size = capacity * cython.sizeof(Entry)
                grown = cython.cast(Entries, PyMem_Realloc(self.entries, size))
            if grown == cython.NULL:
                self.is_full = True
                return
            self.entries, self.capacity = grown, capacity
        entry = self.entries + self.count
        entry.rule, entry.subject, entry.step = rule, subject, self.step
        entry.node, entry.side, entry.value = node, side, value
        self.count += 1

    def changed(self, k: Index, old: Interval, x: Interval) -> cython.void:
        """Node k lies in x wherever it is defined."""
        if is_empty(x):
            self.push(self.rule, self.subject, k, NO_VALUE, 0.0)
            return
        if x.lo > old.lo and not x.hi < old.lo:
            self.push(self.rule, self.subject, k, LOW, x.lo)
        if x.hi < old.hi and not x.lo > old.hi:
            self.push(self.rule, self.subject, k, HIGH, x.hi)

    def narrowed(self, k: Index, old: Interval, x: Interval) -> cython.void:
        self.changed(k, old, x)
        if is_empty(x) or x.lo > old.hi or x.hi < old.lo:
            self.push(CLASH, k, k, 0, 0.0)

    def raised(self, old: float, bound: float, ceiling: float) -> cython.void:
        if bound > old:
            self.push(self.rule, self.subject, self.bound, LOW, bound)
        if bound > ceiling or old > ceiling or bound == INF:
            self.push(CLASH, self.bound, self.system.objective, 0, 0.0)

    def open_case(self, j: Index, half: Index, cut: float) -> cython.void:
        """What follows assumes that variable j is below the cut (half 0) or above it (half 1)."""
        self.push(CASE, self.case_start, j, LOW if half else HIGH, cut)
        self.case_start = self.count - 1
        self.first_case = self.first_case if half else self.case_start

    def join(self, is_empty: cython.bint) -> cython.void:
        self.push(JOIN, self.case_start, 0, is_empty, 0.0)
        self.because(HULL, 0)
        self.first_case = -1

    def case(self) -> bytes:
        """The entries of the case in hand."""
        start = cython.cast(cython.p_char, self.entries + self.case_start + 1)
        return start[: (self.count - self.case_start - 1) * cython.sizeof(Entry)]

    def steps_of(self, case: bytes, facts: list) -> tuple:
        """The steps by which a `case` shows these facts, and the facts that they start from."""
        copy, entries, arena = bytearray(case), self.entries, Arena()
        needed = arena.indices(2 * self.bound + 2)
        for fact in facts:
            needed[cython.cast(Index, fact)] = True
        self.entries = cython.cast(Entries, cython.cast(cython.p_char, copy))
        try:
            steps = trim(self, 0, len(case) // cython.sizeof(Entry), needed)
        finally:
            self.entries = entries
        return steps, [at for at in range(2 * self.bound) if needed[at]]

    def start_from(self, earlier: "Journal") -> None:
        """Takes the propagation of a tape with fewer nodes as its first steps."""
        place = [self.tape.position[k] for k in earlier.tape.nodes]
        for fact in range(2 * earlier.bound):
            earlier.needed[fact] = True
        steps = [
            [rule, *[place[k] for k in nodes], [(place[k], *rest) for k, *rest in claims]]
            for rule, *nodes, claims in trim(earlier, 0, earlier.count, earlier.needed)
        ]
        self.write({"first": steps})

    def begin(self, name: object) -> cython.int:
        """The root box also takes over what was derived before the search."""
        if name != ROOT:
            self.count, self.step, self.hints, self.first_case = 0, 0, [], -1
        self.name = name
        return 0

    def end(self, j: Index = -1, cut: float = 0.0) -> cython.int:
        """Records the box. It is a leaf, unless variable j is split at the cut."""
        if self.is_full:
            raise MemoryError
        if self.first_case >= 0:  # a limit has cut a case short
            self.count, self.first_case = self.first_case, -1
        clear(self, self.needed)
        self.needed[2 * self.bound] = True
        if j >= 0:
            for fact in range(2 * (self.tape.size if self.name == ROOT else self.tape.n)):
                self.needed[fact] = True
        record = [f"{self.name:x}", trim(self, 0, self.count, self.needed)]
        if self.lemma_count > MAX_LEMMAS:
            self.forget()
        self.write([*record, j, cut] if j >= 0 else record)
        self.name = None
        return 0

    def write(self, record: object) -> None:
        text = json.dumps(
            record, separators=(",", ":"), check_circular=False, allow_nan=False, default=self.spell
        )
        self.lines.append(text + "\n")

    def spell(self, part: Any) -> Any:
        """What is left to be made in a hint. A lemma is written before the record that names it."""
        if not isinstance(part, Lemma):
            return part()
        if self.lemma_count < 0:
            self.lemma_count = 0
            self.write("forget")
        if part.era != self.era:
            self.write({"scope": part.scope, "cut": part.cut})
            part.number, part.era = self.lemma_count, self.era
            self.lemma_count += 1
        return part.number

    def forget(self) -> None:
        """For when another journal's records may come before the next ones."""
        self.lemma_count = -1
        self.era += 1

    def take(self) -> bytes:
        """The records since the last call, as a gzip member."""
        text, self.lines = "".join(self.lines), []
        return gzip.compress(text.encode(), compresslevel=1, mtime=0) if text else b""


@cython.cfunc
@cython.exceptval(check=False)
def clear(journal: Journal, facts: Indices) -> cython.void:
    memset(facts, 0, (2 * journal.bound + 2) * cython.sizeof(Index))


@cython.cfunc
def trim(journal: Journal, start: Index, stop: Index, needed: Indices) -> list:
    """The steps among these entries that lead to `needed`, which becomes what they start from."""
    steps: list = []
    is_joined = False
    while stop > start:
        last = journal.entries + stop - 1
        first = stop - 1
        if last.rule == CLASH:
            clear(journal, needed)
            needed[2 * last.subject] = needed[2 * last.node + HIGH] = True
            steps, is_joined = [], False
        elif last.rule == JOIN:
            first = journal.entries[last.subject].subject
            if last.side:
                clear(journal, needed)
            if last.side or is_joined:
                steps.append(trim_cases(journal, first, last.subject, stop - 1))
            is_joined = False
        else:
            while first > start and is_same_step(journal.entries + first - 1, last):
                first -= 1
            if last.rule == HULL:
                is_joined |= join_needs(journal, first, stop, is_joined)
            elif step := trim_step(journal, first, stop, needed):
                steps.append(step)
        stop = first
    steps.reverse()
    return steps


@cython.cfunc
@cython.exceptval(check=False)
def is_same_step(one: Entries, other: Entries) -> cython.bint:
    return one.step == other.step and one.rule == other.rule


@cython.cfunc
@cython.exceptval(check=False)
def join_needs(journal: Journal, start: Index, stop: Index, is_begun: cython.bint) -> cython.bint:
    """Moves the needed facts that a hull sets to `joined`. False if there are none."""
    found = False
    for at in range(start, stop):
        fact = 2 * journal.entries[at].node + journal.entries[at].side
        if journal.needed[fact]:
            if not (found or is_begun):
                clear(journal, journal.joined)
            journal.needed[fact], journal.joined[fact], found = False, True, True
    return found


@cython.cfunc
def trim_cases(journal: Journal, left: Index, right: Index, stop: Index) -> list:
    step = ["cases", journal.entries[left].node, journal.entries[left].value]
    half: Index
    for half in range(2):
        start = right if half else left
        memcpy(journal.inner, journal.joined, (2 * journal.bound + 2) * cython.sizeof(Index))
        step.append(trim(journal, start + 1, stop if half else right, journal.inner))
        journal.inner[2 * journal.entries[start].node + journal.entries[start].side] = False
        for fact in range(2 * journal.bound + 2):
            journal.needed[fact] |= journal.inner[fact]
    return step


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def claim_need(entry: Entries, needed: Indices) -> cython.bint:
    """Whether the entry sets a needed fact, which then is needed no longer."""
    fact = 2 * entry.node
    if entry.side == NO_VALUE:
        return needed[fact] or needed[fact + 1]
    is_needed, needed[fact + entry.side] = needed[fact + entry.side], False
    return is_needed


@cython.cfunc
def trim_step(journal: Journal, start: Index, stop: Index, needed: Indices) -> list | None:
    """One step, with the claims that are needed. None if the checker needs no such step."""
    rule, k = journal.entries[start].rule, journal.entries[start].subject
    kept = stop
    for at in range(stop - 1, start - 1, -1):
        if claim_need(journal.entries + at, needed):
            kept -= 1
            journal.entries[kept] = journal.entries[at]
    if kept == stop or rule == GIVEN:
        return None
    if rule == OBJECTIVE:
        needed[2 * journal.system.objective] = True
        return None
    if rule == UNEXPLAINED:
        raise AssertionError("a technique narrowed the box without a reason for the certificate")
    claims: list = []
    for at in range(kept, stop):
        entry = journal.entries + at
        node = journal.system.objective if entry.node == journal.bound else entry.node
        if entry.side == NO_VALUE or not -INF < entry.value < INF:
            claims.append((node, "none"))
        else:
            claims.append((node, "<=" if entry.side == HIGH else ">=", entry.value))
        if rule != HINTED:
            need_inputs(journal, entry, needed)
    if rule == HINTED:
        step, facts = journal.hints[k]
        for fact in facts:
            if type(fact) is int:
                needed[cython.cast(Index, fact)] = True
            elif journal.name == ROOT:  # every other box starts from all of the root's facts
                for premise in fact.root_facts:
                    journal.needed[cython.cast(Index, premise)] = True
        return [*step, claims]
    if rule == CURVE:
        return ["curve", k, journal.system.base[k], claims]
    return ["forward" if rule == FORWARD else "backward", k, claims]


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def need_range(k: Index, needed: Indices) -> cython.void:
    needed[2 * k] = needed[2 * k + 1] = True


@cython.cfunc
@cython.exceptval(check=False)
def need_inputs(journal: Journal, entry: Entries, needed: Indices) -> cython.void:
    """Marks the facts that a step of propagation read."""
    tape, k = journal.tape, entry.subject
    if entry.side == NO_VALUE:
        need_range(entry.node, needed)
    if entry.rule == CURVE:
        need_range(journal.system.base[k], needed)
        if entry.node != k:
            need_range(k, needed)
            return
    side = entry.side
    if tape.op[k] == c.SUM and entry.rule == BACKWARD:
        # An upper end of one term rests on that of the sum and the lower ends of the others.
        for e in range(tape.first[k], tape.first[k + 1]):
            if tape.arg[e] == entry.node:
                side = end_of_term(tape.coefficient[e], side)
        need_end(k, side, needed)
        side = end_of_term(Interval(-1.0, -1.0), side)
    elif entry.rule == BACKWARD:
        need_range(k, needed)
    for e in range(tape.first[k], tape.first[k + 1]):
        if tape.op[k] == c.SUM:
            if tape.arg[e] != entry.node:
                need_end(tape.arg[e], end_of_term(tape.coefficient[e], side), needed)
        elif entry.rule == FORWARD and c.SQRT <= tape.op[k] <= c.LOG10:
            need_end(tape.arg[e], side, needed)
        else:
            need_range(tape.arg[e], needed)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def end_of_term(coefficient: Interval, side: Index) -> Index:
    """The end of a range that gives this end of its multiple; NO_VALUE if it may be either."""
    if side == NO_VALUE or coefficient.lo > 0:
        return side
    return 1 - side if coefficient.hi < 0 else NO_VALUE


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def need_end(k: Index, side: Index, needed: Indices) -> cython.void:
    if side == NO_VALUE:
        need_range(k, needed)
    else:
        needed[2 * k + side] = True
