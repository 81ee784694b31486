"""Exceptions and warnings."""

import os
import sys
import warnings
from types import FrameType

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep


class DataError(ValueError):
    """The data or an option cannot be used. The message says why."""


class FitError(RuntimeError):
    """The data are valid, but the estimator has no verified solution for them."""


class ExtremalWarning(UserWarning):
    """A result was returned, but there is something you should know before relying on it.

    Its flag is the name under which extremal.batch lists the same thing in its notes.
    """

    flag: str | None = None


def warn(message: str, flag: str | None = None) -> None:
    """Warn at the line of the user's code that called into this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame = frame.f_back
        level += 1
    warning = ExtremalWarning(message)
    warning.flag = flag
    warnings.warn(warning, stacklevel=level)
