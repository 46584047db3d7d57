"""`galbb batch`: many models, a process and a row each."""

from galbb.cli.batch.command import batch

__all__ = ["batch"]
