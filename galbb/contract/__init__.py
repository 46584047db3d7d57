"""Contractors: steps that shrink a box and keep every point that matters."""
