"""Lets a result offer plot methods without depending on the plots, which register themselves here."""

import importlib
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from .errors import DataError
from .types import Axes

_Plot = TypeVar("_Plot", bound=Callable[..., Axes])
_PLOTS: dict[str, Callable[..., Axes]] = {}


def draws(name: str) -> Callable[[_Plot], _Plot]:
    """Marks the function that makes the plot of this name."""

    def register(plot: _Plot) -> _Plot:
        _PLOTS[name] = plot
        return plot

    return register


def draw(name: str, result: object, **options: object) -> Axes:
    if not isinstance(log := options.get("log", False), (bool, np.bool_)):
        raise DataError(f"log must be True or False; got {log!r:.80}")
    importlib.import_module("extremal._plots")
    return _PLOTS[name](result, **options)
