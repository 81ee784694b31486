"""Ties, gaps, seasons and trends in two records."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import extremal as ex

DAYS = pd.date_range("1971", "2020-12-31")
SEEDS = range(9)


def normal_pair(seed):
    values = np.random.default_rng(seed).multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], len(DAYS))
    return pd.Series(values[:, 0], DAYS, name="rain"), pd.Series(values[:, 1], DAYS, name="surge")


def median_period(pairs, *levels):
    fits = (ex.fit_joint(x, y, n_resamples=0) for x, y in pairs)
    return np.median([fit.return_period(*levels, confidence_level=None).estimate for fit in fits])


def test_dry_days_do_not_feign_dependence():
    def desert(rng):
        rain = rng.exponential(10, len(DAYS)) * (rng.random(len(DAYS)) < 0.02)
        return pd.Series(rain, DAYS), pd.Series(rng.normal(size=len(DAYS)), DAYS)

    truth = 1 / (365.25 * 0.02 / np.e * stats.norm.sf(2.5))
    found = median_period((desert(np.random.default_rng(seed)) for seed in SEEDS), 10, 2.5)
    assert truth / 2 < found < truth * 2


def test_rounding_does_not_feign_dependence():
    truth = 1 / (365.25 * stats.multivariate_normal(cov=[[1, 0.6], [0.6, 1]]).cdf([-3.125, -3.125]))
    rounded = ([(4 * own).round() / 4 for own in normal_pair(seed)] for seed in SEEDS)
    assert truth / 2 < median_period(rounded, 3.125, 3.125) < truth * 2


def test_an_extreme_in_the_gap_of_the_other_is_named():
    rain, surge = normal_pair(0)
    rain[surge.idxmax()] = np.nan
    with pytest.warns(ex.ExtremalWarning, match=f"surge, {surge.max():g}, is left out because rain"):
        assert "lost_extreme" in ex.fit_joint(rain, surge, n_resamples=0).notes


def test_a_shared_season_is_named():
    rain, surge = normal_pair(0)
    assert "all in Jan, Feb, Mar" in ex.fit_joint(rain[DAYS.month < 4], surge, n_resamples=0).reading


def test_a_trend_is_named():
    rain, surge = normal_pair(0)
    with pytest.warns(ex.ExtremalWarning, match="extremes of surge change over the years"):
        ex.fit_joint(rain, surge + np.linspace(0, 2, len(DAYS)), n_resamples=0)
