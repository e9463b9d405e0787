import inspect
import warnings
from collections.abc import Iterable


class Error(RuntimeError):
    """The work failed. The message names the file or device, and the cause."""

    __module__ = "spriss"


class UsageError(Error, ValueError):
    """An option is out of range, or contradicts another."""

    __module__ = "spriss"


class SprissWarning(UserWarning):
    """The result may not be what was meant."""

    __module__ = "spriss"


def warn(messages: Iterable[str]) -> None:
    """Blames the line that called the package."""
    level, frame = 1, inspect.currentframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    for message in messages:
        warnings.warn(message, SprissWarning, stacklevel=level)
