"""Relaxations of dense polynomial programs, which take each function as a whole."""
