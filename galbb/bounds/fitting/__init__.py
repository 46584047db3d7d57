"""The bound of a least-squares fit, with its linear parameters projected out."""
