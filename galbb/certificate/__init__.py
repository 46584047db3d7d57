"""Certificates: the journal and the writer that make them, and the checker."""

FORMAT = "galbb certificate"
VERSION = 1
UNBOUNDED = 10**20
