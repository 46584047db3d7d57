"""Pyomo models on their way to galbb and back."""
