"""Fitting the point process of the peaks over a threshold."""

import dataclasses
from collections.abc import Hashable
from typing import cast

from .. import _core, _wire
from .._analysis.evidence import explain
from .._analysis.requests import for_peaks, one_threshold, series_for_peaks
from .._analysis.site import run_site
from .._base.errors import DataError
from .._base.notes import announce
from .._base.types import Data, Duration, Rounding, Rows, Tail
from .._gate.findings import site_notes
from .._gate.record import read_site
from .._gate.statement import Statement
from .._model.args import Links, ModelArgs, Parameter
from .._model.prior import GivenPrior
from .fit import Fit
from .process_inputs import as_process


def fit_point_process(
    data: Data,
    threshold: Data = None,
    *,
    loc: Parameter = None,
    scale: Parameter = None,
    shape: Parameter = None,
    scaling: str | None = None,
    covariates: Data = None,
    links: Links = None,
    rounding: Rounding = 0,
    run_length: Duration = None,
    obs_per_year: float | None = None,
    prior: GivenPrior = None,
    tail: Tail | None = None,
    rows: Rows | None = None,
    years: float | None = None,
    value: Hashable = None,
    where: Data = None,
) -> Fit:
    """Fit the times and the sizes of the peaks over a threshold together (Coles, 2001, chapter 7).

    loc, scale and shape are those of the annual maximum, whatever the threshold. So a trend or a
    season changes how often peaks come as well as how large they are, which fit_gpd cannot say.

    Parameters
    ----------
    data : series, array or Peaks
        The whole record, dated or with obs_per_year. NaN is time that was not observed.
    threshold : float or array
        A number, or one for each value. Values strictly beyond it are exceedances. Peaks bring their
        own.
    loc : float, str or matrix, optional
        The location. None estimates a constant, and a number fixes it. A formula such as ``"~ year +
        soi"``, or a matrix with a row for each row of the data, makes it linear in covariates.
    scale : float, str or matrix, optional
        The scale. None estimates a constant, and a number fixes it. A formula such as ``"~ year +
        soi"``, or a matrix with a row for each row of the data, makes its logarithm linear in
        covariates.
    shape : float, str or matrix, optional
        The shape ξ: positive is a heavy tail, and 0 the Gumbel or exponential law. None estimates a
        constant, and a number fixes it. A formula such as ``"~ year + soi"``, or a matrix with a row
        for each row of the data, makes it linear in covariates.
    scaling : str, optional
        A formula such as ``"~ gmst"``. The location and the scale are both multiplied by exp(slopes ·
        covariates), as is usual for rain; loc and scale are their values at 0.
    covariates : DataFrame or dict, optional
        For the formulas. They are needed at every observed time, not only at the peaks; annual or
        monthly ones are matched to dates.
    links : dict, optional
        ``{"scale": "identity"}`` makes the scale linear in its covariates, in place of its logarithm.
    rounding : float or "auto"
        The step to which values were rounded, such as 0.1; 0 for none; or "auto" to find it from them.
        Each value then counts as its interval.
    run_length : duration or int, optional
        A length of time such as ``"3D"``, or a number of steps. Exceedances no further apart than this
        form one cluster, which gives one peak. By default each is its own.
    obs_per_year : float, optional
        How many values make a year. Return levels need it, unless the data have dates.
    prior : Prior, "rain" or "heat", optional
        Makes the estimate the posterior mode, which steadies the shape of a short record.
    tail : {"upper", "lower"}
        "lower" is for minima. Results are in the data's own sign.
    rows : {"series", "events", "maxima", "largest"}, optional
        What a row is, if its dates do not show it: a value of a series, whose absent rows are missing;
        an event, with all the time between events watched; the extreme of a year; or the most extreme
        values of a year.
    years : float, optional
        How long the record was observed, with any calm years. By default, as its dates show.
    value : str or list, optional
        The column of a table, or the variable of a Dataset, to analyse. By default, the only one that
        is no time, flag or station.
    where : booleans or str, optional
        True at the times that can hold an extreme, such as those with a westerly wind, or the name of
        such a column. The other times count as observed. It is matched by its labels, and NaN is
        missing.

    Returns
    -------
    Fit
        The parameters with their errors, and the methods for levels, intervals and plots.

    References
    ----------
    Coles (2001). An Introduction to Statistical Modeling of Extreme Values. Springer.

    Examples
    --------
    >>> import extremal as ex
    >>> rain = ex.simulate.daily_record("exact tail", rng=0)
    >>> fit = ex.fit_point_process(rain, 10, loc="~ I(year - 2000)")
    >>> level = fit.return_level(100, covariates={"year": 2020})
    >>> level.low < 50.7 < level.high
    True
    """
    args = ModelArgs("gev", loc, scale, shape, covariates, links, prior, "mle", rounding, scaling=scaling)
    reading = series_for_peaks(
        read_site(data, stated=Statement(rows, years, value, where)), tail, obs_per_year
    )
    if not reading.has_rate:
        raise DataError("a point process needs the length of a year: pass obs_per_year=, or data with dates")
    levels = one_threshold(threshold, reading)
    request = for_peaks(reading, ModelArgs("gpd", rounding=rounding), levels, run_length)
    analysis, found = run_site(request, None)
    notes = [*reading.notes, *site_notes(found, reading)]
    announce(notes)
    inputs = as_process(analysis, 0, args)
    outcome = _core.estimate(inputs.problem)
    if outcome["failure"] is not None:
        raise explain(outcome["failure"], request._replace(args=args), inputs.terms)
    of_fit = site_notes(outcome["notes"], reading)
    announce(of_fit)
    return Fit._of(
        dataclasses.replace(inputs, notes=(*notes, *of_fit)), cast(_wire.Estimate, outcome["result"])
    )
