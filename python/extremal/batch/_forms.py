"""Tells type checkers and editors which form of result each form of data gives.

Overloads on the functions themselves would repeat some thirty options five times each. These are written
once, and take the options from the function that they decorate.
"""

# This package is checked without following pandas and xarray, whose types then seem to match anything.
# mypy: disable-error-code="overload-cannot-match"

from typing import TYPE_CHECKING, ParamSpec, Protocol, TypeAlias, TypeVar, cast, overload

import numpy as np
from numpy.typing import NDArray

from .._base.types import Data, Floats
from ._result import BatchResult

if TYPE_CHECKING:
    import pandas
    import xarray

BatchOutput: TypeAlias = "BatchResult | pandas.DataFrame | xarray.Dataset"
BatchMaxima: TypeAlias = "Floats | pandas.DataFrame | xarray.DataArray"

_Options = ParamSpec("_Options")
_OfArray = TypeVar("_OfArray", covariant=True)
_OfGrid = TypeVar("_OfGrid", covariant=True)


class _TakesData(Protocol[_Options]):
    def __call__(self, data: Data, *args: _Options.args, **kwargs: _Options.kwargs) -> object: ...


class BatchFunction(Protocol[_Options, _OfArray, _OfGrid]):
    """Arrays come first, since a library that is not installed has types that match anything."""

    @overload
    def __call__(
        self,
        data: NDArray[np.generic] | list[Data] | tuple[Data, ...],
        *args: _Options.args,
        **kwargs: _Options.kwargs,
    ) -> _OfArray: ...
    @overload
    def __call__(
        self, data: "xarray.DataArray | xarray.Dataset", *args: _Options.args, **kwargs: _Options.kwargs
    ) -> _OfGrid: ...
    @overload
    def __call__(
        self, data: "pandas.DataFrame | dict[Data, Data]", *args: _Options.args, **kwargs: _Options.kwargs
    ) -> "pandas.DataFrame": ...
    @overload
    def __call__(
        self, data: object, *args: _Options.args, **kwargs: _Options.kwargs
    ) -> "_OfArray | pandas.DataFrame": ...


def gives_results(
    function: _TakesData[_Options],
) -> "BatchFunction[_Options, BatchResult, xarray.Dataset]":
    """The function itself, typed as one that gives a BatchResult, a DataFrame or a Dataset."""
    return cast("BatchFunction[_Options, BatchResult, xarray.Dataset]", function)


def gives_maxima(function: _TakesData[_Options]) -> "BatchFunction[_Options, Floats, xarray.DataArray]":
    """The function itself, typed as one that gives an array, a DataFrame or a DataArray."""
    return cast("BatchFunction[_Options, Floats, xarray.DataArray]", function)
