"""The search for feasible points."""
