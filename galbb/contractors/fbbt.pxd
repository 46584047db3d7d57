from galbb.domain.domain cimport Domain
from galbb.interval.arithmetic cimport Index


cpdef bint propagate(Domain domain, Index sweeps) noexcept
