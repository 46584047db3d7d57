"""Outward-rounded arithmetic, and sweeps over a flat tape."""
