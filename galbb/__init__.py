"""galbb proves global optima of continuous nonconvex models."""

__version__ = "0.1.0"
