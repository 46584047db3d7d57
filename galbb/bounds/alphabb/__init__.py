"""Interval Hessians, and the alphas that convexify them."""
