"""The candidate thresholds of a model with covariates."""

from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from .. import _wire
from .._analysis.regression_quantiles import regression_quantiles
from .._analysis.requests import Request
from .._base.arrays import finite, require_all
from .._base.errors import DataError
from .._base.types import Floats
from .._gate.reading import Reading

# As without covariates, the first candidate leaves this share of the values above any atom.
_FIRST_SHARE = 0.25
# A regression quantile with fewer values beyond it is mostly noise.
_FEWEST_BEYOND = 50


def with_curves(request: Request, quantiles: ArrayLike | None, method: str) -> Request:
    """The same request, with regression quantiles as its candidates unless thresholds were given."""
    reading = request.reading
    rule = cast(_wire.PeakRule, request.sampling)
    if not request.args.varying or (quantiles is not None and isinstance(rule.thresholds, _wire.Levels)):
        raise DataError("quantiles needs a formula for scale or shape, and takes the place of thresholds")
    if method != "test" or reading.taken is not None:
        raise DataError(
            "with covariates, select_threshold needs method='test' and the series itself, not Peaks"
        )
    if isinstance(rule.thresholds, _wire.Levels):
        return request
    names = _default_quantiles(reading) if quantiles is None else _given_quantiles(quantiles, reading.sign)
    formulas = (request.args.given[name].rpartition("~")[2] for name in request.args.varying)
    fitted = regression_quantiles(reading, names, "~" + " + ".join(formulas), request.args.covariates)
    # Regression quantiles can cross, and candidates must not.
    curves = reading.sign * np.maximum.accumulate(reading.sign * fitted)
    return request._replace(sampling=rule._replace(thresholds=_wire.Curves(names.tolist(), list(curves))))


def _given_quantiles(quantiles: ArrayLike, sign: float) -> Floats:
    shares = finite(quantiles, "quantiles").ravel()
    require_all(shares, (shares > 0) & (shares < 1), "quantiles", "strictly between 0 and 1")
    if not len(shares) or (sign * (shares - 0.5) < 0).all():
        raise DataError(f"quantiles must hold a number {'above' if sign > 0 else 'below'} 0.5, for this tail")
    return np.asarray(sign * np.unique(sign * shares))


def _default_quantiles(reading: Reading) -> Floats:
    values = reading.sign * reading.record.values[reading.observed_positions(), 0]
    most = _FIRST_SHARE * np.count_nonzero(values > values.min(initial=np.inf))
    if most < _FEWEST_BEYOND:
        raise DataError(
            f"too few values for regression quantiles: need {_FEWEST_BEYOND / _FIRST_SHARE:.0f} that vary"
        )
    beyond = most / 2 ** np.arange(int(np.log2(most / _FEWEST_BEYOND)) + 1) / len(values)
    return np.asarray(1 - beyond if reading.sign > 0 else beyond)
