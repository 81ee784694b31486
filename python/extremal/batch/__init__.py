"""One analysis at many independent sites, in parallel.

The data set the form of the result:

- an array, with axis= along time, gives a BatchResult: arrays by name;
- a DataFrame, with one column for each site, gives a DataFrame with one row for each;
- a DataArray, with dim= along time, gives a Dataset. If it is chunked, so is the result.

Sites may differ in length: pad with NaN, or pass a dict or a list of records. A site that
cannot be analysed gets NaN and a status other than "ok"; it never stops the run. What would be a
warning at one site is a flag in its notes.
"""

from ._discovery import false_discovery
from ._extraction import block_maxima
from ._fits import fit_gev, fit_gpd, fit_maxima
from ._reports import analyze
from ._result import BatchResult
from ._selections import select_block_length, select_r, select_threshold

__all__ = [
    "BatchResult",
    "analyze",
    "block_maxima",
    "false_discovery",
    "fit_gev",
    "fit_gpd",
    "fit_maxima",
    "select_block_length",
    "select_r",
    "select_threshold",
]
