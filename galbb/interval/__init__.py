"""Intervals of doubles, rounded outward."""
