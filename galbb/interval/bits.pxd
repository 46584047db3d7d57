# Sets of small numbers, with a bit for each.

from libc.stdint cimport uint64_t

from galbb.interval.arithmetic cimport Index

ctypedef uint64_t Word
ctypedef Word* Words

cdef extern from *:
    int trailing_zeros "__builtin_ctzll" (Word word) noexcept
    int leading_zeros "__builtin_clzll" (Word word) noexcept


cdef inline Word bit(Index i) noexcept:
    return (<Word> 1) << (i & 63)

cdef inline void insert(Words members, Index i) noexcept:
    members[i >> 6] |= bit(i)

cdef inline void discard(Words members, Index i) noexcept:
    members[i >> 6] &= ~bit(i)

cdef inline Index first_from(Words members, Index words, Index i) noexcept:
    """The least member that is at least i, or -1. There must be a word for i."""
    cdef Index at = i >> 6
    cdef Word ahead = members[at] & ~(bit(i) - 1)
    while not ahead:
        at += 1
        if at == words:
            return -1
        ahead = members[at]
    return 64 * at + trailing_zeros(ahead)

cdef inline Index last_below(Words members, Index i) noexcept:
    """The largest member below i, or -1. There must be a word for i."""
    cdef Index at = i >> 6
    cdef Word ahead = members[at] & (bit(i) - 1)
    while not ahead:
        at -= 1
        if at < 0:
            return -1
        ahead = members[at]
    return 64 * at + 63 - leading_zeros(ahead)
