"""The ranges of the box under study, their trail, and what all techniques have in common."""
