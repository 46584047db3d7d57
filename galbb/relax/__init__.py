"""Convex and linear relaxations, and the safe bounds that they give."""
