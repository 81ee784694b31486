"""Control of false discoveries over a map."""

import numpy as np

from .._base.arrays import as_floats, require_all
from .._base.extras import import_extra, is_instance
from .._base.types import Data


def false_discovery(pvalues: Data) -> Data:
    """Benjamini and Hochberg's adjusted p-values, in the form of pvalues.

    Of the sites whose adjusted value is at most alpha, a share of at most alpha are expected to be false
    alarms. That holds for sites that are independent or positively dependent, as on most maps.

    Parameters
    ----------
    pvalues : array, Series or DataArray
        One for each site. NaN is a site that was not tested.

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
        return pvalues.copy(data=adjusted)
    return (
        import_extra("pandas").Series(adjusted, pvalues.index, name=pvalues.name)
        if is_instance(pvalues, "pandas", "Series")
        else adjusted
    )
