"""The checker's limit on work, which grows with the size of the certificate."""

import math
import threading

from galbb.checker.parsing import Refused

# In operations on intervals or coefficients: at the start, and for each byte of the file.
FIRST_WORK, WORK_PER_BYTE = 2_000_000, 5_000


class Budget(threading.local):
    left = math.inf

    def spend(self, work: float) -> None:
        self.left -= work
        if self.left < 0:
            raise Refused(f"its check takes over {WORK_PER_BYTE:,} operations for each byte")


budget = Budget()
