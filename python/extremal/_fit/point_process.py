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
    covariates : DataFrame or dict, optional
        For the formulas. They are needed at every observed time, not only at the peaks; annual or
        monthly ones are matched to dates.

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
