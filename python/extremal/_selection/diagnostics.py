"""The statistics behind the classic plots for judging a threshold by eye."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _wire
from .._analysis.requests import candidate_thresholds, for_peaks, series_for_peaks
from .._analysis.site import run_site
from .._base.errors import DataError, FitError
from .._base.notes import announce
from .._base.options import require_int, sign_of
from .._base.types import Duration, Floats, Rounding, Tail
from .._fit.fit import Fit
from .._gate.findings import few_exceedances, screened, site_notes
from .._gate.record import Record
from .._model.args import ModelArgs
from .._wire import Run

_NORMAL_95 = np.array([0, -1.959964, 1.959964])
# A mean excess or a Hill estimate from fewer values than this is mostly noise.
_LEAST_VALUES = 10
_LEVELS_SHOWN = 100
# Hill's plot starts at this many extremes, and by default ends at that many.
_FIRST_K = 4
_LAST_K = 2000


class Curve(NamedTuple):
    x: Floats
    limits: Floats
    """For each x, the estimate and the two limits of its 95% interval."""
    quantity: str | None = None


def modified_scale(fit: Fit) -> Floats:
    """scale − shape × threshold, which stays constant above a good threshold, with its delta interval."""
    weights = np.array([1, -sign_of(fit.tail) * fit.threshold])
    return np.asarray(weights @ list(fit.params.values()) + _NORMAL_95 * np.sqrt(weights @ fit.cov @ weights))


def mean_residual_life(record: Record, thresholds: ArrayLike | None, tail: Tail | None) -> Curve:
    reading = series_for_peaks(record, tail)
    ordered = np.sort(screened(reading))
    highest = ordered[max(len(ordered) - _LEAST_VALUES, 0)]
    given = candidate_thresholds(thresholds, reading.sign)
    levels = (
        reading.sign * given.levels
        if isinstance(given, _wire.Levels)
        else np.linspace(np.median(ordered), highest, _LEVELS_SHOWN, endpoint=False)
    )
    counts = len(ordered) - np.searchsorted(ordered, levels, side="right")
    if counts[-1] < 2:
        raise few_exceedances(counts[-1], 2, reading.sign * levels[-1], reading)
    heights = ordered[::-1] - highest
    means, squares = (np.cumsum(heights**power)[counts - 1] / counts for power in (1, 2))
    errors = np.sqrt((squares - means**2).clip(0) / (counts - 1))
    limits = (means + highest - levels)[:, None] + errors[:, None] * _NORMAL_95
    return Curve(reading.sign * levels, limits, reading.record.quantity)


def hill(record: Record, max_k: int | None, tail: Tail | None) -> Curve:
    values = screened(series_for_peaks(record, tail))
    logs = np.log(np.sort(values[values > 0])[::-1])
    if len(logs) < _LEAST_VALUES:
        raise DataError(
            f"too few values: Hill's estimator needs at least {_LEAST_VALUES} beyond zero, and there "
            f"are {len(logs)}"
        )
    last = (
        min(len(logs) // 2, _LAST_K)
        if max_k is None
        else require_int("max_k", max_k, _FIRST_K + 1, len(logs) - 1)
    )
    k = np.arange(_FIRST_K, last + 1)
    shapes = np.cumsum(logs)[k - 1] / k - logs[k]
    return Curve(k.astype(np.float64), shapes[:, None] * (1 + _NORMAL_95 / np.sqrt(k)[:, None]))


def parameter_stability(
    record: Record, thresholds: ArrayLike | None, rounding: Rounding, run_length: Duration, tail: Tail | None
) -> tuple[Curve, Curve]:
    """The modified scale and the shape, with NaN at a threshold that has no fit."""
    reading = series_for_peaks(record, tail)
    candidates = candidate_thresholds(thresholds, reading.sign)
    request = for_peaks(reading, ModelArgs("gpd", rounding=rounding), candidates, run_length, is_tested=True)
    analysis, found = run_site(request, Run())
    announce(
        [*reading.notes, *site_notes([note for note in found if note["flag"] == "missing_code"], reading)]
    )
    scales, shapes = np.full((2, len(analysis.candidates), 3), np.nan)
    for index, candidate in enumerate(analysis.candidates):
        if candidate["estimate"] is not None:
            fit = Fit._of(analysis.inputs(index), candidate["estimate"])
            scales[index] = modified_scale(fit)
            shapes[index] = fit.params["shape"] + _NORMAL_95 * fit.stderr["shape"]
        elif isinstance(error := analysis.error(index), DataError):
            raise error
    if np.isnan(shapes).all():
        raise FitError("the likelihood has no maximum at any of these thresholds")
    levels = np.array([analysis.value(index) for index in range(len(shapes))])
    return Curve(levels, scales, reading.record.quantity), Curve(levels, shapes, reading.record.quantity)
