"""Control of false discoveries over a map."""

# This package is checked without following pandas and xarray, whose types then seem to match anything.
# mypy: disable-error-code="overload-cannot-match"

from typing import TYPE_CHECKING, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.arrays import as_floats, require_all
from .._base.extras import import_extra, is_instance
from .._base.types import Data, Floats
from ._cf import lasting_attrs, projection_of

if TYPE_CHECKING:
    import pandas
    import xarray


@overload
def false_discovery(pvalues: NDArray[np.generic] | list[Data]) -> Floats: ...
@overload
def false_discovery(pvalues: "xarray.DataArray") -> "xarray.DataArray": ...
@overload
def false_discovery(pvalues: "pandas.Series[float]") -> "pandas.Series[float]": ...
@overload
def false_discovery(pvalues: ArrayLike) -> Floats: ...
def false_discovery(pvalues: Data) -> Data:
    """Benjamini and Hochberg's adjusted p-values, in the form of pvalues.

    Of the sites whose adjusted value is at most alpha, a share of at most alpha are expected to be false
    alarms. That holds for sites that are independent or positively dependent, as on most maps.

    Parameters
    ----------
    pvalues : array, Series or DataArray
        One for each site. NaN is a site that was not tested.

    Returns
    -------
    ndarray, Series or DataArray
        The adjusted p-values.

    References
    ----------
    Benjamini and Hochberg (1995). Controlling the false discovery rate: a practical and powerful
    approach to multiple testing. Journal of the Royal Statistical Society B 57, 289-300.

    Examples
    --------
    >>> import extremal as ex
    >>> ex.batch.false_discovery([0.01, 0.04, float("nan"), 0.5]).round(2).tolist()
    [0.03, 0.06, nan, 0.5]
    """
    values = as_floats(pvalues, "pvalues")
    is_tested = ~np.isnan(values)
    tested = values[is_tested]
    require_all(tested, (tested >= 0) & (tested <= 1), "pvalues", "between 0 and 1")
    descending = np.argsort(tested)[::-1]
    bounds = tested[descending] * len(tested) / np.arange(len(tested), 0, -1)
    adjusted = np.full(values.shape, np.nan)
    adjusted[is_tested] = np.minimum.accumulate(bounds)[np.argsort(descending)]
    if is_instance(pvalues, "xarray", "DataArray"):
        result = pvalues.copy(data=adjusted)
        long_name = f"{pvalues.attrs.get('long_name', 'p-value')}, adjusted for false discoveries"
        result.attrs = {
            **lasting_attrs(pvalues, False),
            **projection_of(pvalues),
            "long_name": long_name,
            "units": "1",
        }
        return result
    return (
        import_extra("pandas").Series(adjusted, pvalues.index, name=pvalues.name)
        if is_instance(pvalues, "pandas", "Series")
        else adjusted
    )
