"""Levels stay within what the variable can do."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

import extremal as ex

PERIODS = [2, 10, 100, 10_000]
YEARS = np.arange(1961, 2011)


def lognormal_river(years, seed):
    days = pd.date_range("1961", f"{1960 + years}-12-31")
    noise = np.random.default_rng(seed).standard_normal(len(days) + 400)
    anomaly = signal.lfilter([np.sqrt(1 - 0.97**2)], [1, -0.97], noise)[400:]
    season = 0.8 * np.cos(2 * np.pi * np.arange(len(days)) / 365.25 - 0.8)
    return pd.Series(np.exp(2 + season + 0.7 * anomaly), days)


@pytest.mark.parametrize("options", [{}, {"bound": 0}, {"atom": 0}, {"loc": "~ year"}, {"shape": 0}])
@pytest.mark.parametrize("seed", range(4))
def test_low_flows_are_never_negative(seed, options):
    report = ex.analyze(lognormal_river(15, seed), tail="lower", window="7D", year_start=2, **options)
    assert report.return_level(PERIODS).low.min() >= 0
    assert report.predictive_return_level(PERIODS).min() >= 0
    assert report.exceedance_probability(-0.1).high == 0


def test_a_bound_that_is_taken_unasked_is_stated_and_can_be_lifted():
    minima = np.random.default_rng(0).lognormal(0, 0.7, 20)
    report = ex.analyze(minima, tail="lower")
    assert report.bound == 0
    assert "bound" in report.summary()
    with pytest.warns(ex.ExtremalWarning, match="beyond zero"):
        lifted = ex.analyze(minima, tail="lower", bound=-np.inf)
    assert lifted.bound is None
    assert lifted.levels.low.min() < 0


def test_a_bound_moves_with_the_datum():
    minima = np.random.default_rng(0).lognormal(0, 0.7, 30)
    at_zero = ex.analyze(minima, tail="lower", bound=0).return_level(PERIODS)
    moved = ex.analyze(3 * minima - 40, tail="lower", bound=-40).return_level(PERIODS)
    assert moved.low == pytest.approx(3 * at_zero.low - 40, abs=1e-3)


def test_an_atom_does_not_dry_up_a_large_river():
    minima = np.random.default_rng(0).normal(1000, 50, 20)
    assert 800 < ex.analyze(minima, tail="lower", atom=0).return_level(100).estimate < 950
    assert 800 < ex.fit_gev(minima, tail="lower", atom=0).return_level(100).estimate < 950


def test_years_at_the_bound_are_dry_years():
    minima = np.where(YEARS % 5 == 0, 0, np.random.default_rng(0).gamma(6, 2, 50))
    dry = ex.analyze(minima, tail="lower", bound=0).exceedance_probability(0)
    assert [dry.low, dry.high] == pytest.approx(stats.beta.ppf([0.025, 0.975], 10.5, 40.5), abs=0.03)


@pytest.mark.filterwarnings("ignore::extremal.ExtremalWarning")
def test_the_share_of_dry_years_is_uncertain_under_a_trend():
    minima = pd.Series(np.random.default_rng(0).gamma(6, 2, 50), YEARS)
    minima.iloc[3::8] = 0
    assert ex.analyze(minima, tail="lower", atom=0, loc="~ year").return_level(10).high > 0


def test_values_at_a_cap_are_censored_and_no_level_passes_it():
    law = ex.GEV(80, 8, 0)
    report = ex.analyze(np.minimum(law.rvs(400, rng=0), 100), bound=100)
    assert report.return_level(PERIODS).high.max() == 100
    assert report.return_level([2, 5]).estimate == pytest.approx(law.return_level([2, 5]), rel=0.015)
    assert "limit" not in report.checks.raised


@pytest.mark.parametrize(("tail", "bound"), [("upper", 0), ("upper", 12), ("lower", 10)])
def test_a_bound_that_the_data_pass_is_refused(tail, bound):
    with pytest.raises(ex.DataError, match=f"bound={bound} .* the data reach"):
        ex.analyze(ex.GEV(10, 2, 0).rvs(40, rng=0), tail=tail, bound=bound)


@pytest.mark.parametrize("options", [{}, {"atom": 0}, {"bound": 0}])
def test_a_river_that_dried_up_only_long_ago_is_not_dry_today(options):
    years = np.arange(1941, 2021)
    minima = pd.Series(0.07 * (years - 1941) - 0.5 + np.random.default_rng(0).normal(size=80), years).clip(0)
    report = ex.analyze(minima, tail="lower", loc="~ year", **options)
    level = report.return_level(10)
    assert level.low < 0.07 * 79 - 0.5 + stats.norm.ppf(0.1) < level.high < level.low + 1.5
    assert report.exceedance_probability(0, covariates={"year": 1941}).estimate > 0.4


def test_a_shrinking_river_is_not_shifted_below_zero():
    flow = ex.simulate.daily_record("river", 40, rng=0)
    flow *= np.exp(-0.03 * (flow.index.year - 1981))
    options = {"tail": "lower", "window": "7D", "year_start": 4, "loc": "~ year"}
    assert ex.analyze(flow, **options).return_level(100).low > 0


@pytest.mark.filterwarnings("ignore::extremal.ExtremalWarning")
def test_an_event_beyond_a_cap_has_no_change_in_intensity():
    maxima = pd.Series(ex.GEV(43, 21, 0.1).rvs(50, rng=2), YEARS).clip(upper=90)
    event = ex.analyze(maxima, bound=90, loc="~ year").attribute(95, factual=2010, counterfactual=1961)
    assert np.isnan(event.intensity_change.estimate)
