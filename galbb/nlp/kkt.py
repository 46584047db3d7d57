"""The Newton system of every local method, scaled by the program's sizes.

| H + W   J' |
| J      -D  |
"""

import cython
from cython.cimports.galbb.interval.arithmetic import Index, Vector
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.galbb.linalg.ldl import Ldl
from cython.cimports.galbb.nlp.program import Program, fill
from cython.cimports.libc.math import sqrt

# Keeps the system regular along a direction in which nothing changes.
LEAST_SHIFT = cython.declare(cython.double, 1e-13)
MAX_SHIFT = cython.declare(cython.double, 1e40)


@cython.final
@cython.cclass
class Kkt:
    def __init__(self, program: Program) -> None:
        self.program = program
        self.arena = arena = Arena()
        self.weight, self.scale = arena.vector(program.total), arena.vector(program.total)
        self.curvature = arena.vector(program.n)
        d = program.derivatives
        count = d.entries
        for i in range(program.n, program.total):
            count += d.start[program.node[i] + 1] - d.start[program.node[i]]
        scratch = Arena()
        rows, columns = scratch.indices(count), scratch.indices(count)
        count = 0
        for i in range(program.n, program.total):
            for p in range(d.start[program.node[i]], d.start[program.node[i] + 1]):
                rows[count], columns[count] = i, d.column[p]
                count += 1
        for e in range(d.entries):
            if d.entry_row[e] != d.entry_column[e]:
                rows[count], columns[count] = d.entry_row[e], d.entry_column[e]
                count += 1
        self.ldl = Ldl()
        self.ldl.lay_out(program.total, count, rows, columns)
        self.omitted = self.ldl.omitted

    def load(self, with_hessian: cython.bint) -> cython.void:
        """Takes J, and H or zero, from the program."""
        program, d = self.program, self.program.derivatives
        scale, value, place = self.scale, self.ldl.value, self.ldl.place
        self.order = 2 if with_hessian else 1
        root = sqrt(program.unit)
        for j in range(program.n):
            scale[j] = program.size[j] / root
        for i in range(program.n, program.total):
            scale[i] = root / program.size[i]
            for p in range(d.start[program.node[i]], d.start[program.node[i] + 1]):
                value[place[0]] = value[place[1]] = scale[i] * d.gradient[p] * scale[d.column[p]]
                place += 2
        fill(self.curvature, 0.0, program.n)
        for e in range(d.entries):
            i, j = d.entry_row[e], d.entry_column[e]
            entry = scale[i] * d.hessian[e] * scale[j] if with_hessian else 0.0
            if i == j:
                self.curvature[j] = entry
            else:
                value[place[0]] = value[place[1]] = entry
                place += 2
        program.work += 3 * (place - self.ldl.place)

    def factor(self, primal: float, dual: float) -> Index:
        """Factors with the scaled W and D raised by these shifts.

        Returns 0 if the inertia is that of a minimizer, 1 for too many negative eigenvalues,
        and -1 for too few.
        """
        program, ldl = self.program, self.ldl
        rows: Index = 0
        for j in range(program.total):
            scaled = self.weight[j] * self.scale[j] * self.scale[j]
            if j < program.n:
                ldl.diagonal[j] = self.curvature[j] + scaled + primal
            else:
                ldl.diagonal[j] = -scaled - dual
                rows += not self.omitted[j]
        negative = ldl.factor(rows)
        program.work += ldl.work
        ldl.work = 0.0
        if ldl.too_big:
            program.derivatives.order = self.order - 1
            program.iterations_left, ldl.too_big = -1, False
        program.poll()
        return (negative > rows) - (negative < rows)

    def factor_convexified(self, dual: float) -> cython.bint:
        """Factors with about the least shift that makes H + W positive on J's null space."""
        shift = 0.0
        # While shifts are needed, only every other iteration tries to do without.
        if self.shifted and self.shift > 1e-10 and self.program.iterations_left % 2:
            shift = self.shift / 3
        while shift < MAX_SHIFT and self.program.iterations_left >= 0:
            inertia = self.factor(shift + LEAST_SHIFT, dual)
            if inertia == 0:
                self.shifted = shift > 0
                if self.shifted:
                    self.shift = shift
                return True
            if inertia < 0 and dual < 1e-6:
                dual *= 100
            elif shift == 0:
                shift = max(self.shift / 3, 1e-12) if self.shift else 1e-4
            else:
                shift *= 8 if self.shift else 30
        return False

    def solve(self, b: Vector) -> cython.void:
        """Overwrites b with the solution."""
        for j in range(self.program.total):
            b[j] *= self.scale[j]
        self.ldl.solve(b)
        self.program.work += 2 * self.ldl.used + 12 * self.program.total
        for j in range(self.program.total):
            b[j] *= self.scale[j]
