"""Sparse factorizations, orderings and eliminations."""
