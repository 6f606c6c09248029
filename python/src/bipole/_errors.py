"""The package's exception and warning."""
import inspect
import os
import warnings


class BipoleError(RuntimeError):
    """The work failed, or the data was refused."""

    __module__ = "bipole"


class BipoleWarning(UserWarning):
    """A result was made, but may not be what was wanted."""

    __module__ = "bipole"


def warn(message: str) -> None:
    """Warn at the first line outside this package."""
    level, frame = 1, inspect.currentframe()
    while frame and os.path.dirname(frame.f_code.co_filename) == os.path.dirname(__file__):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, BipoleWarning, stacklevel=level)
