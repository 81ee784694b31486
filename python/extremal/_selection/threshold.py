"""Choosing the threshold."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base.errors import DataError
from .._base.inputs import Floats, finite
from .._base.options import Tail
from .._base.running import Progress, Rng, Run, plan
from .._fit.result import Fit
from .._sample.record import Record, record
from .._sample.rounding import Rounding
from .._testing.threshold import TITLES, Calibration, ThresholdTest, check_options, setup_at, verdict_at
from .result import Selection
from .scan import Scan, Trial
from .stopping import Rule


def given_levels(thresholds: ArrayLike, sign: float) -> Floats:
    """Distinct and ascending, after any change of sign."""
    values = finite(thresholds, "thresholds")
    if values.ndim > 1 or not values.size:
        raise DataError(f"thresholds must be a list of at least one number; got shape {values.shape}")
    return np.unique(sign * values)


def candidate_levels(values: Record, thresholds: ArrayLike | None) -> Floats:
    if thresholds is not None:
        levels = given_levels(thresholds, values.sign)
        values.level(values.sign * levels[0])
        return levels
    defaults = _core.default_thresholds(values.values, values.source is not None)
    if values.source is not None:
        defaults = [values.level(None), *defaults[1:]]
    if not defaults:
        raise DataError(
            f"too few distinct values to choose a threshold from: {values.n_observed} values were observed"
        )
    return np.array(defaults)


def select_threshold(
    data: Any,
    thresholds: ArrayLike | None = None,
    *,
    test: ThresholdTest = "ad",
    calibration: Calibration = "asymptotic",
    rule: Rule = "forward",
    alpha: float = 0.05,
    rounding: Rounding = "auto",
    run_length: Any = None,
    obs_per_year: float | None = None,
    tail: Tail | None = None,
    n_resamples: int = 999,
    rng: Rng = None,
    workers: int | None = None,
    progress: Progress = False,
    site: int = 0,
) -> Selection:
    """Choose the lowest threshold above which the GPD holds, and fit it there.

    Each candidate is tested, and the rule rejects from the least extreme on. If it rejects them
    all, it warns and selects nothing.

    Parameters
    ----------
    data
        The whole record, dated or not, or Peaks.
    thresholds
        The candidates; they are sorted, and repeats count once. By default, percentiles from 75 to
        99.5 of the values above any atom at the minimum, such as dry days; lower ones for a short record.
    rule, alpha
        As for select_r. "unadjusted" takes the first candidate that is not rejected.
    run_length
        Decluster afresh at each candidate, as peaks_over_threshold does.

    The other options are those of gpd_test.

    Examples
    --------
    >>> import extremal as ex
    >>> values = ex.simulate.beta_then_gpd(rng=0)
    >>> 4 < ex.select_threshold(values, [1, 2, 3, 4, 5, 6]).selected
    True
    """
    check_options(test, calibration)
    values = record(data, tail, obs_per_year, run_length)
    levels = candidate_levels(values, thresholds)
    step = values.rounding(rounding, levels[0])

    def attempt(index: int, run: Run) -> Trial:
        fit = Fit._of(setup_at(values, float(levels[index]), step, test))
        return Trial(fit, verdict_at(fit._setup, test, calibration, run), fit.n)

    scan = Scan("threshold", "upward", TITLES[test], calibration, rule, alpha, step)
    return scan.run(values.sign * levels + 0.0, attempt, plan(n_resamples, rng, workers, site=site), progress)
