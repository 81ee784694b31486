"""Exceptions and warnings."""

import contextlib
import os
import sys
import warnings
from collections.abc import Iterator
from contextvars import ContextVar
from types import FrameType

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep
_KEPT: ContextVar[dict[str, str] | None] = ContextVar("kept warnings", default=None)


class DataError(ValueError):
    """The data or an option cannot be used. The message says why."""


class FitError(RuntimeError):
    """The data are valid, but the estimator has no verified solution for them."""


class ExtremalWarning(UserWarning):
    """A result was returned, but there is something you should know before relying on it.

    Its flag is the name under which extremal.batch lists the same thing in its notes.
    """

    flag: str | None = None


@contextlib.contextmanager
def kept_warnings() -> Iterator[dict[str, str]]:
    """The warnings given inside, by flag, for a result to show later. They are still given as usual."""
    kept: dict[str, str] = {}
    token = _KEPT.set(kept)
    try:
        yield kept
    finally:
        _KEPT.reset(token)


def warn(message: str, flag: str | None = None) -> None:
    """Warn at the line of the user's code that called into this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame = frame.f_back
        level += 1
    if (kept := _KEPT.get()) is not None:
        kept.setdefault(flag or "data", message)
    warning = ExtremalWarning(message)
    warning.flag = flag
    warnings.warn(warning, stacklevel=level)
