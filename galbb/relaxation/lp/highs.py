"""HiGHS as an oracle for LP points and multipliers. Nothing that it says is trusted."""

import cython
from cython.cimports.galbb.interval.arithmetic import Index, Vector
from cython.cimports.galbb.interval.memory import indices_view, vector_view
from cython.cimports.galbb.relaxation.lp.scaled import FAILED, INFEASIBLE, SOLVED, ScaledLp
from cython.cimports.galbb.relaxation.lp.vertex import Vertex

from galbb.relaxation.lp.highs_threads import run_alone
from galbb.runtime.libraries import highs_core, np
from galbb.runtime.limits import Limits

SETTINGS = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    "solver": "simplex",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,  # Devex: exact weights cost more than a warm solve
    "small_matrix_value": 1e-12,
    "primal_feasibility_tolerance": 1e-8,
    "dual_feasibility_tolerance": 1e-8,
}
# From a nearly singular basis, HiGHS can go round for ever without counting an iteration.
STUCK_SECONDS = 1.0
DUAL_SIMPLEX, PRIMAL_SIMPLEX = 1, 4
# By the side at which a vertex holds a constraint, plus 1.
BASIS_STATUS = ("kUpper", "kBasic", "kLower", "kZero")


@cython.final
@cython.cclass
class Highs:
    def __init__(self, lp: ScaledLp, limits: Limits) -> None:
        self.lp, self.limits = lp, limits
        self.highs = highs_core._Highs()
        for name, setting in SETTINGS.items():
            self.highs.setOptionValue(name, setting)
        # A run is cut into stretches of a few hundredths of a second, to poll the limits between.
        self.highs.setOptionValue("simplex_iteration_limit", max(50, 500_000 // (lp.n + 500)))
        self.all_columns = np.arange(lp.n, dtype=np.intc)

    def load(self) -> cython.bint:
        """Passes the constraints that HiGHS lacks. False if it refuses them."""
        lp, matrix, n = self.lp, self.lp.matrix, self.lp.n
        if self.loaded == matrix.count:
            return True
        first = max(self.loaded, n)
        offset, count = matrix.start[first], matrix.filled - matrix.start[first]
        sides = vector_view(cython.cast(Vector, lp.sides), 2 * matrix.count)
        lower, upper = sides[0::2].copy(), sides[1::2].copy()
        rows = (
            indices_view(matrix.start + first, matrix.count - first + 1) - offset,
            indices_view(matrix.index + offset, count),
            vector_view(matrix.value + offset, count),
        )
        if self.loaded:
            status = self.highs.addRows(
                matrix.count - first, lower[first:], upper[first:], count, *rows
            )
        else:
            layout = int(highs_core.MatrixFormat.kRowwise), int(highs_core.ObjSense.kMinimize)
            status = self.highs.passModel(
                *(n, matrix.count - n, count, *layout, 0.0, vector_view(lp.cost, n)),
                *(lower[:n], upper[:n], lower[n:], upper[n:], *rows, np.zeros(n, np.intc)),
            )
        self.loaded = 0 if status == highs_core.HighsStatus.kError else matrix.count
        self.limits.failed_lps += not self.loaded
        self.work += 20_000 + 150 * matrix.count + 40 * count
        return self.loaded > 0

    def start_at(self, vertex: Vertex) -> cython.int:
        by_side: list = [getattr(highs_core.HighsBasisStatus, name) for name in BASIS_STATUS]
        statuses: list = [by_side[vertex.constraints[i].side + 1] for i in range(vertex.count)]
        basis = highs_core.HighsBasis()
        basis.col_status, basis.row_status = statuses[: vertex.n], statuses[vertex.n :]
        basis.alien = False
        self.highs.setBasis(basis)
        return 0

    def update_cost(self) -> cython.int:
        if self.loaded:
            self.highs.changeColsCost(
                self.lp.n, self.all_columns, vector_view(self.lp.cost, self.lp.n)
            )
        return 0

    def update_sides(self, i: Index) -> cython.int:
        if self.loaded:
            sides = self.lp.sides[self.lp.n + i]
            self.highs.changeRowBounds(i, sides.lo, sides.hi)
        return 0

    def solve(self, primal: cython.bint, work: float) -> Index:
        """Runs the primal or the dual simplex method, and gives up after this much work."""
        highs, size = self.highs, self.loaded
        call, model = highs_core.HighsStatus, highs_core.HighsModelStatus
        if primal != self.uses_primal:
            highs.setOptionValue("simplex_strategy", PRIMAL_SIMPLEX if primal else DUAL_SIMPLEX)
            self.uses_primal = primal
        steps, deadline = 0.0, self.work + work
        while True:
            highs.setOptionValue("time_limit", highs.getRunTime() + STUCK_SECONDS)
            if run_alone(highs) == call.kError:
                return breakdown(self)
            status = highs.getModelStatus()
            known, count = highs.getInfoValue("simplex_iteration_count")
            taken: float = (
                max(0, count) if known == call.kOk else 0
            )  # otherwise it is uninitialised
            self.work += (
                50_000 + 200 * size + 30 * self.lp.matrix.filled + taken * (2500 + 15 * size)
            )
            steps += taken + 1
            if status != model.kIterationLimit:
                break
            if steps > 1000 + 5 * size or self.work > deadline or self.limits.reached():
                return FAILED
        if status == model.kInfeasible:
            if not highs.getDualRayExist()[1]:
                return seek_ray(self, work)
            self.multipliers = highs.getDualRay()[2].tolist()
            return INFEASIBLE if len(self.multipliers) == size - self.lp.n else FAILED
        if status != model.kOptimal:
            is_unbounded = status in (model.kUnbounded, model.kUnboundedOrInfeasible)
            return FAILED if is_unbounded else breakdown(self)
        solution = highs.getSolution()
        self.point, self.multipliers = solution.col_value, solution.row_dual
        is_whole = len(self.point) == self.lp.n and len(self.multipliers) == size - self.lp.n
        return SOLVED if is_whole else breakdown(self)


@cython.cfunc
def breakdown(highs: Highs) -> Index:
    """A failure that neither an unbounded LP nor a limit explains."""
    highs.limits.failed_lps += 1
    return FAILED


@cython.cfunc
def seek_ray(highs: Highs, work: float) -> Index:
    """Only the dual method leaves a Farkas ray, and on free columns it needs a zero cost to run."""
    cost = vector_view(highs.lp.cost, highs.lp.n)
    if not cost.any():
        return FAILED
    cost.fill(0.0)
    highs.update_cost()
    return INFEASIBLE if highs.solve(False, work) == INFEASIBLE else FAILED
