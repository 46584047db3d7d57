"""The errors that galbb raises. Each message is one line that names the cause."""

TYPE_CHECKING = False  # `galbb -v` imports this module, and not `typing`
if TYPE_CHECKING:
    from galbb.result import Result


class GalbbError(Exception):
    """Base of all errors that come from a user's input."""


class ModelError(GalbbError):
    """The model file is missing, damaged or too large."""


class UnsupportedError(GalbbError):
    """The model is well formed, but uses something that galbb or the method does not handle."""


class OptionError(GalbbError):
    """An option is unknown or has a bad value."""


class OutputError(GalbbError):
    """An output file cannot be written. If the run had reached a `Result`, that is `result`."""

    result: "Result | None" = None


class CheckpointError(GalbbError):
    """A run cannot resume from a file."""


class ClusterError(GalbbError):
    """A Dask cluster is out of reach, or unfit for the run."""
