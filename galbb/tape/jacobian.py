"""Sparse interval gradients of the rows, one row at a time."""

import cython
from cython.cimports.galbb.interval.arithmetic import Index, Intervals, point
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.galbb.tape.system import System


@cython.final
@cython.cclass
class Jacobian:
    """Rows can share so much that listing each one's nodes is quadratic. They are left out once
    the lists are `sharing` times as long as the tape."""

    def __init__(self, system: System, sharing: int = 20) -> None:
        tape = system.tape
        self.system, self.arena = system, Arena()
        self.first = self.arena.indices(system.m + 1)
        self.first_node = self.arena.indices(system.m + 1)
        self.adjoints = self.arena.intervals(tape.size)
        visited = self.arena.indices(tape.size)
        variables: list = []
        nodes: list = []
        k: Index
        for i in range(system.m):
            if len(nodes) < sharing * (tape.size + 500):
                found = [system.rows[i]]
                for k in found:
                    for e in range(tape.first[k], tape.first[k + 1]):
                        if visited[tape.arg[e]] <= i:
                            visited[tape.arg[e]] = i + 1
                            found.append(tape.arg[e])
                for k in sorted(found):
                    (variables if k < tape.n else nodes).append(k)
            self.first[i + 1], self.first_node[i + 1] = len(variables), len(nodes)
        self.variable = self.arena.indices_of(variables)
        self.node = self.arena.indices_of(nodes)

    def has(self, i: Index) -> cython.bint:
        return self.first[i + 1] > self.first[i]

    def row(self, i: Index, values: Intervals, slopes: Intervals) -> float:
        """Writes row i's slopes beside its variables, given a sweep. Returns the work done."""
        if not self.has(i):
            return 0.0
        count = self.first_node[i + 1] - self.first_node[i]
        self.adjoints[self.system.rows[i]] = point(1.0)
        self.system.tape.adjoin_over(self.node + self.first_node[i], count, values, self.adjoints)
        for e in range(self.first[i], self.first[i + 1]):
            slopes[e] = self.adjoints[self.variable[e]]
            self.adjoints[self.variable[e]] = point(0.0)
        return 20.0 * (count + self.first[i + 1] - self.first[i])
