"""The lifted LP of a box."""
