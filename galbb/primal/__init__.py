"""Feasible points: the search for them, their test, and the best so far."""
