"""Which technique, if any, takes a polynomial program as a whole."""

from galbb.bounds.polynomial.shifted import Shifted, with_divisors
from galbb.bounds.semidefinite import SemidefiniteBound
from galbb.bounds.vertex_bound import VertexBound
from galbb.domain.domain import Domain
from galbb.domain.technique import Technique
from galbb.model.dag import MUL
from galbb.runtime.limits import Limits
from galbb.symbolic.polynomials import find_polynomials

# With fewer nodes for each variable, the lifted LP is small, and does better.
LEAST_DENSITY = 6
MAX_DEGREE, MAX_COEFFICIENTS = 8, 300_000
MAX_VERTEX_VARIABLES, MAX_QUADRATIC_VARIABLES = 22, 120
# Of the rows as matrices, which each iteration of the semidefinite bound goes over twice.
MAX_ROW_ENTRIES = 1e6
# The vertex hull's master problem takes time in the cube of the rows.
MAX_VERTEX_ROWS = 100


def dense_technique(domain: Domain, limits: Limits) -> Technique | None:
    problem = domain.system.problem
    n = problem.n
    if not 3 < n <= MAX_QUADRATIC_VARIABLES or domain.system.tape.size < LEAST_DENSITY * n:
        return None
    if problem.integers and products_in(domain) < LEAST_DENSITY * n / 2:
        return None  # squares of long sums are better left to the LP, which cuts and branches
    polynomials = find_polynomials(problem, MAX_DEGREE if n <= MAX_VERTEX_VARIABLES else 2)
    if not polynomials or len(polynomials.monomials()) < LEAST_DENSITY * n:
        return None
    monomials = with_divisors(polynomials.monomials(), n)
    if len(monomials) * len(polynomials.functions) > MAX_COEFFICIENTS:
        return None
    if n <= MAX_VERTEX_VARIABLES:
        if len(polynomials.rows) > MAX_VERTEX_ROWS:
            return None
        return VertexBound(domain, limits, Shifted(polynomials, monomials, n))
    if len(polynomials.rows) * (2 * n) ** 2 > MAX_ROW_ENTRIES:
        return None
    return SemidefiniteBound(domain, limits, Shifted(polynomials, monomials, n))


def products_in(domain: Domain) -> int:
    tape = domain.system.tape
    return sum([tape.dag.op[k] is MUL for k in tape.nodes])
