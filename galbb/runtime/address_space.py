"""The system's own cap on a process's memory, as `ulimit -v` or `-d` and batch queues set it."""

import errno
import math
import os

# How the loader of shared libraries, and C++ within them, say that memory has run out.
SYMPTOMS = ("failed to map segment", "cannot map zero-fill", "annot allocate memory", "bad_alloc")


class AddressSpace:
    """Knows of no cap where there is no /proc to measure by."""

    def __init__(self) -> None:
        self.caps: dict[int, int] = {}  # in bytes, by the field of /proc/self/statm that they cap
        if os.path.exists("/proc/self/statm"):
            import resource

            for field, kind in ((0, resource.RLIMIT_AS), (5, resource.RLIMIT_DATA)):
                if (cap := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                    self.caps[field] = cap

    @property
    def megabytes(self) -> float:
        return min(self.caps.values(), default=math.inf) / 2**20

    def room(self) -> float:
        """The megabytes that are left."""
        if not self.caps:
            return math.inf
        with open("/proc/self/statm") as file:
            pages, size = file.read().split(), os.sysconf("SC_PAGE_SIZE")
        return min(cap - size * int(pages[field]) for field, cap in self.caps.items()) / 2**20


def is_lack_of_memory(error: BaseException | None) -> bool:
    if isinstance(error, ImportError):
        return any(words in str(error) for words in SYMPTOMS) or is_lack_of_memory(error.__cause__)
    if isinstance(error, OSError):
        return error.errno == errno.ENOMEM
    return isinstance(error, MemoryError)
