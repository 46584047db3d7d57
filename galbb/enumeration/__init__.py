"""The search for all solutions."""
