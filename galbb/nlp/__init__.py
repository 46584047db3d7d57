"""The local solver. It only suggests points and multipliers."""
