"""Intervals of doubles, rounded outward."""

CONTINUOUS, SMOOTH = 2, 3  # decorations of `codes.pxd`, for code that is not compiled
