"""Tells type checkers and editors which form of result each form of data gives.

Overloads on the functions themselves would repeat some thirty options five times each. These are written
once, and take the options from the function that they decorate.
"""

# This package is checked without following pandas and xarray, whose types then seem to match anything.
# mypy: disable-error-code="overload-cannot-match"

import typing
from typing import ParamSpec, Protocol, TypeAlias, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from .._base.types import Data, Floats
from ._result import BatchResult

if typing.TYPE_CHECKING:
    import pandas
    import xarray

# Jedi reads a union in this spelling, and only its first member if the whole is in quotes.
BatchOutput: TypeAlias = typing.Union[BatchResult, "pandas.DataFrame", "xarray.Dataset"]
BatchMaxima: TypeAlias = typing.Union[Floats, "pandas.DataFrame", "xarray.DataArray"]

_Options = ParamSpec("_Options")
_Function = TypeVar("_Function")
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


# Jedi, which serves JupyterLab and Spyder, cannot follow a ParamSpec, and would show no options. Mypy and
# Pyright take any flag of this name as true. Jedi reads its value, and so sees each function as it is
# written, with the union for its result.
TYPE_CHECKING = False
if TYPE_CHECKING:

    def gives_results(
        function: _TakesData[_Options],
    ) -> BatchFunction[_Options, BatchResult, xarray.Dataset]: ...
    def gives_maxima(function: _TakesData[_Options]) -> BatchFunction[_Options, Floats, xarray.DataArray]: ...

else:

    def gives_results(function: _Function) -> _Function:
        return function

    gives_maxima = gives_results
