"""The rows that relax nonlinear nodes in the LP."""
