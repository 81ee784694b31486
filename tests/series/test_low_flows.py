"""Atoms, windows, and blocks given as durations."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import optimize, stats

import extremal as ex

from ..made import DAILY, STRICT, flagged
from ..records import series

WET = ex.GEV(3, 0.8, -0.25, tail="lower").rvs(54, rng=1)
LOW = np.r_[WET, np.zeros(6)]
PEAKS = np.r_[ex.GEV(50, 12, 0.1).rvs(45, rng=1), np.zeros(15)]


@STRICT
def test_levels_and_chances_mix_the_atom_with_the_other_years():
    low = ex.fit_gev(LOW, atom=0, tail="lower")
    assert low.params == ex.fit_gev(WET, tail="lower").params
    assert (low.atom, low.atom_share) == (0, 0.1)
    assert 0.1 + 0.9 * low.distribution.cdf(low.return_level(4).estimate) == pytest.approx(1 / 4)
    assert low.return_level([10.001, 1000]).estimate.tolist() == [0, 0]
    assert low.return_period([0, -0.1]).estimate == pytest.approx([10, np.inf], rel=0.02)
    high = ex.fit_gev(PEAKS, atom=0)
    assert 0.75 * high.distribution.sf(high.return_level(50).estimate) == pytest.approx(1 / 50)
    assert high.return_level(1.2).estimate == 0
    assert high.return_period(high.return_level(50).estimate).estimate == pytest.approx(50)


def test_the_profile_is_that_of_all_four_parameters():
    fit = ex.fit_gev(PEAKS, atom=0)
    level = fit.return_level(3)

    def drop(value):
        def loss(free):
            scale, shape, share = free
            law = stats.genextreme(-shape, 0, scale)
            loc = value - law.isf(1 / 3 / (1 - share))
            return -(law.logpdf(PEAKS[:45] - loc).sum() + 15 * np.log(share) + 45 * np.log1p(-share))

        best = optimize.minimize(loss, [12, 0.1, 0.25], method="Nelder-Mead").fun
        return fit.loglik + 15 * np.log(0.25) + 45 * np.log(0.75) + best

    assert [drop(level.low), drop(level.high)] == pytest.approx([1.9207, 1.9207], abs=0.01)


def test_every_interval_allows_for_the_share_and_none_is_negative():
    fit = ex.fit_gev(LOW, atom=0, tail="lower")
    periods = [3, 12, 500]
    levels = [fit.return_level(periods, method=method, rng=0) for method in ("profile", "delta", "bootstrap")]
    levels.append(ex.bayes_gev(LOW, atom=0, tail="lower", rng=0).return_level(periods[:2]))
    levels.append(ex.analyze(LOW, atom=0, tail="lower").return_level(periods))
    for level in levels:
        # One year in 12 is within the error of 6 in 60.
        assert level.low.min() == level.low[1] == 0 < level.high[1]
        assert [level.low[0], level.high[0]] == pytest.approx([levels[0].low[0], levels[0].high[0]], rel=0.1)


def test_a_batch_has_each_sites_own_share():
    found = ex.batch.fit_gev(np.c_[PEAKS, np.r_[PEAKS[:45], PEAKS[:15]]], atom=0, return_periods=20)
    assert found["atom_share"].tolist() == [0.25, 0]
    assert found["return_level_high"][0, 0] == pytest.approx(ex.fit_gev(PEAKS, atom=0).return_level(20).high)


def test_ties_at_an_end_suggest_an_atom_and_a_middle_value_is_none():
    flagged("atom", ex.fit_gev, LOW, tail="lower", method="lmoments")
    flagged("atom", ex.analyze, PEAKS)
    with pytest.raises(ex.DataError, match="both sides"):
        ex.fit_gev(PEAKS, atom=PEAKS[:45].mean())


def test_the_ray_runs_dry():
    flow = series("ray_daily.csv")
    for window in (None, "7D", "30D"):
        lows = ex.block_maxima(flow, window=window, tail="lower")
        fit = flagged("shape_prior", ex.fit_gev, lows, atom=0)
        assert fit.atom_share == np.mean(lows.values == 0)
        for model in (fit, ex.analyze(flow, window=window, tail="lower", atom=0)):
            levels = model.return_level([1.1, 10])
            assert 0 == levels.high[1] <= levels.low[0] < levels.high[0] < 2 * lows.values.max()
    unasked = ex.analyze(flow, window="30D", tail="lower")
    assert unasked.levels.to_dict() == model.levels.to_dict()


@pytest.mark.parametrize("aggregate", ["mean", "sum"])
def test_a_window_is_pandas_rolling_one_and_a_gap_empties_it(aggregate):
    holed = DAILY.mask(np.arange(len(DAILY)) % 101 == 0)
    expected = holed.rolling(7).agg(aggregate).resample("YS").max().to_numpy()
    options = {"window": "7D", "aggregate": aggregate}
    for given in (holed, holed.dropna()):
        assert ex.block_maxima(given, **options).values[:, 0] == pytest.approx(expected)
    grid = xr.DataArray(np.c_[holed, holed], {"time": holed.index, "site": [0, 1]}).chunk(site=1)
    assert ex.batch.block_maxima(grid, **options)[:, 1].values == pytest.approx(expected)


def test_analyze_takes_a_window_at_one_site_and_at_many():
    report = ex.analyze(DAILY, window="3D", aggregate="sum")
    expected = ex.analyze(DAILY.rolling(3).sum()).return_level(100).estimate
    assert report.return_level(100).estimate == pytest.approx(expected, rel=1e-3)
    assert "running 3-day sums" in report.reading
    many = ex.batch.analyze(DAILY.to_frame(), window="3D", aggregate="sum")
    assert many.return_level_100.iloc[0] == pytest.approx(expected, rel=1e-3)


def test_a_window_hides_no_missing_code_and_must_be_whole_steps():
    flagged("missing_code", ex.block_maxima, DAILY.mask(DAILY.index == "1990-05-05", -9999), window=7)
    with pytest.raises(ex.DataError, match="whole number"):
        ex.block_maxima(DAILY, window="36h")


def test_blocks_of_a_duration_follow_the_clock():
    gusts = pd.Series(DAILY.to_numpy()[:3000], pd.date_range("2020-03-01 00:07", periods=3000, freq="min"))
    blocks = ex.block_maxima(gusts, block="10min", min_coverage=0)
    assert blocks.values[:, 0].tolist() == gusts.resample("10min").max().tolist()
    assert blocks.blocks_per_year == pytest.approx(365.25 * 144, rel=1e-3)


def test_a_storm_that_no_window_holds_is_noticed():
    rain = ex.simulate.daily_record("seasonal rain", years=20, rng=0)
    top = rain.to_numpy().argmax()
    rain.iloc[[top - 1, top + 1]] = np.nan
    with pytest.warns(ex.ExtremalWarning, match=f"{rain.max():g}, one of the most extreme"):
        ex.block_maxima(rain, window="3D", aggregate="sum")
