"""The lifted LP, HiGHS as its oracle, and its safe bounds."""
