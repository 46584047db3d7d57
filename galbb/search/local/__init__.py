"""The local solver. It works in plain floating point, so its points are only suggestions."""
