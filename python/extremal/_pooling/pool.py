"""One call from a network of records to a map of levels."""

from collections.abc import Hashable, Iterable

import numpy as np

from .._base.calls import written_call
from .._base.errors import DataError, kept_warnings, warn
from .._base.running import threads
from .._base.types import Data, Tail
from .._distributions.laws import law_named
from .._gate.statement import Statement
from .._gate.tables import many_records
from .._model.covariates import CovariateTable
from .._model.designs import from_formula
from ..batch._provenance import Origin
from .maxima import AnnualExtremes, read_extremes
from .network import Network, Trend, read_descriptors
from .places import as_table, by_site, own_places, read_places, warn_of_far_places
from .result import Pooled

# Hardly any year lies outside the levels of these periods.
_PLAUSIBLE_PERIODS = (1.0001, 10_000)


def pool(
    data: Data,
    places: Data = None,
    *,
    law: str = "gev",
    dim: Hashable | None = None,
    descriptors: Data = None,
    loc: str | None = None,
    scaling: str | None = None,
    covariates: Data = None,
    tail: Tail | None = None,
    year_start: int = 1,
    months: Iterable[int] | None = None,
    workers: int | None = None,
    value: Hashable = None,
    by: Hashable = None,
) -> Pooled:
    """Return levels at every site of a network or a grid, each borrowing strength from its neighbours.

    How much to borrow, and from how far, is estimated from the data, allowing for the storms that
    neighbours share. A site with no record gets its neighbours' levels.

    Parameters
    ----------
    data : table, dict or DataArray
        Annual extremes or dated series: a table of years or dates by sites, a tidy table, or a DataArray,
        which may be lazy. NaN is missing. A series gives the extremes of its years that are 80% observed.
    places : table, optional
        A row for each site, with the columns lon and lat, or x and y in any one unit. Its index, or any
        column, may name the sites. By default, the coordinates of a DataArray or the columns of a tidy table.
    law : str
        The law of every site: "gev", "gumbel", "glo" (generalised logistic), "gno" (generalised normal),
        "pearson3", "logpearson3" or "weibull". The intervals take it as true. `regional_homogeneity` says
        which laws fit a region.
    dim : str, optional
        The dimension of a DataArray that runs over years or time.
    descriptors : list of str, or table, optional
        What else makes sites alike, such as height or the logarithm of catchment area: names of columns
        of places, or a table by site.
    loc : str, optional
        A formula with one term, such as ``"~ gmst"``, for a trend that shifts the extremes.
    scaling : str, optional
        The same, for a trend that multiplies them.
    covariates : table, optional
        By year, and the same for all sites.
    tail : {"upper", "lower"}
        "lower" is for minima. Results are in the data's own sign.
    year_start : int
        The month in which a year begins: 10 for water years. A year is labelled by its end.
    months : list of int, optional
        Use only these months. A season that crosses New Year, such as ``[11, 12, 1, 2, 3]``, is one
        block.
    workers : int, optional
        How many threads to use. By default every core, but one for each task under Dask. No result
        depends on it.
    value : str or list, optional
        The column of a table, or the variable of a Dataset, to analyse. By default, the only one that
        is no time, flag or station.
    by : str, optional
        The column that names the sites of a tidy table. By default, one that plainly does.

    Returns
    -------
    Pooled
        Levels and periods at every site, with what was borrowed for them.

    Examples
    --------
    >>> import numpy as np, extremal as ex
    >>> places = np.random.default_rng(0).uniform(0, 300, (60, 2))
    >>> pooled = ex.pool(ex.GEV(40 + places[:, 0] / 20, 12, 0.1).rvs((30, 60), rng=0), places)
    >>> pooled.return_level(100).estimate.shape
    (60,)
    """
    origin = Origin.of("pool", locals()).settled()
    law_named(law)
    stated = Statement(value=value, by=by)
    with kept_warnings() as reading_notes:
        extremes = read_extremes(data, dim, stated, tail, year_start, months)
    count = len(extremes.values)
    if places is None:
        table = own_places(data, extremes.template, many_records(data, stated)[1].by)
    else:
        table = as_table(places, "places", extremes.template)
    given_order = table.index
    table = by_site(table, extremes.names, count, "places")
    if isinstance(descriptors, np.ndarray) and not table.index.equals(given_order):
        raise DataError(
            "places is in another order than the data, so descriptors must be names of its columns, or be "
            "labelled by site"
        )
    network = Network(
        extremes,
        read_places(table, extremes.names),
        read_descriptors(descriptors, table, extremes.names, extremes.template),
        _trend(loc, scaling, covariates, extremes),
        threads(workers),
        law,
        written_call(pool, locals()),
        origin,
        tuple(reading_notes.items()),
    )
    pooled = Pooled._of(network)
    is_gauged = pooled.years > 0
    warn_of_far_places(
        network.places.in_space(), is_gauged, is_gauged, _names_of(extremes, is_gauged), network.distance_unit
    )
    _warn_of_unused_records(pooled, extremes)
    return pooled


def _warn_of_unused_records(pooled: Pooled, extremes: AnnualExtremes) -> None:
    """A record that is too short or constant is not used, which matters if it is unlike its neighbours."""
    is_unused = (pooled.years == 0) & extremes.has_values
    if not is_unused.any():
        return
    levels = pooled.return_level(_PLAUSIBLE_PERIODS)
    values = np.where(extremes.values == 0, np.nan, extremes.values)
    is_outside = (values < levels.low.min(axis=1)[:, None]) | (values > levels.high.max(axis=1)[:, None])
    if len(unlike := np.flatnonzero(is_unused & is_outside.any(axis=1))):
        warn(
            f"{len(unlike)} site(s), such as {pooled.sites[unlike[0]]!r}, have too few years or only one "
            "value, and so get "
            "their neighbours' levels, though their own values lie far from those. Check them, or drop them",
            "unused_record",
        )


def _names_of(extremes: AnnualExtremes, chosen: Data) -> Data:
    return np.flatnonzero(chosen) if extremes.names is None else extremes.names[chosen]


def _trend(loc: str | None, scaling: str | None, covariates: Data, extremes: AnnualExtremes) -> Trend | None:
    if loc is None and scaling is None:
        if covariates is not None:
            raise DataError("covariates need a formula, such as loc='~ gmst'")
        return None
    if loc is not None and scaling is not None:
        raise DataError("give loc or scaling, not both")
    name, formula = ("loc", loc) if scaling is None else ("scaling", scaling)
    if not isinstance(formula, str):
        raise DataError(f"{name} must be a formula such as '~ year'; got {formula!r:.80}")
    design = from_formula(name, formula, CovariateTable.of(covariates, extremes.rows))
    if len(design.columns) != 2 or design.columns[0]:
        raise DataError(
            f"a pooled trend has one term, but the formula for {name} has "
            f"{[term for term in design.columns if term]}"
        )
    if not np.ptp(design.matrix[:, 1]):
        raise DataError(f"the covariate {design.columns[1]!r} is constant")
    years = extremes.rows.years
    counts = np.isfinite(extremes.values).sum(axis=0)
    middle = float(counts @ design.matrix[:, 1] / max(counts.sum(), 1))
    return Trend(name, design, len(design.matrix) - 1 if years is None else int(np.argmax(years)), middle)
