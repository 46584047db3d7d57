"""The branch-and-bound tree, and the search for feasible points."""
