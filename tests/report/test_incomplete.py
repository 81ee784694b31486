"""Records with gaps: all that was observed counts, and for no more than it could have seen."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, signal, stats

import extremal as ex

from ..records import series

DAYS = pd.date_range("1961", "2000-12-31")
LOW = {"tail": "lower", "window": "7D", "year_start": 2}


def level(record, period=100, **options):
    return ex.analyze(record, **options).return_level(period).estimate


def wind_with_cyclones():
    random = np.random.default_rng([8, 36])
    ordinary = 8 * random.weibull(2, len(DAYS))
    cyclones = (random.random(len(DAYS)) < 0.15 / 365.25) * 27 * random.weibull(3, len(DAYS))
    return pd.Series(np.maximum(ordinary, cyclones), DAYS)


def river(random):
    """Fast and slow stores fed by seasonal rain. Its 7-day, 10-year low flow is 0.2533."""
    days = np.arange(len(DAYS) + 1461)
    is_wet = random.random(len(days)) < 0.3 + 0.2 * np.cos(2 * np.pi * days / 365.25)
    rain = is_wet * random.exponential(8, len(days))
    flow = signal.lfilter([0.18], [1, -0.7], rain) + signal.lfilter([0.008], [1, -0.98], rain)
    return pd.Series(flow[1461:], DAYS)


def lost(record, start, days):
    positions = np.arange(len(record))
    return record.mask((positions >= start) & (positions < start + days))


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("as_absent_rows", [False, True])
def test_an_outage_after_the_record_storm_keeps_the_storm(sign, as_absent_rows):
    wind = wind_with_cyclones()
    broken = lost(wind, wind.argmax() + 1, 120)
    broken = broken.dropna() if as_absent_rows else broken
    tail = "upper" if sign > 0 else "lower"
    report = ex.analyze(sign * broken, tail=tail)
    assert report.return_level(100).estimate == pytest.approx(level(sign * wind, tail=tail), rel=0.05)
    assert report.return_period(sign * wind.max()).estimate < 1e4


def test_no_further_missing_day_is_a_cliff():
    rain = ex.simulate.daily_record("seasonal rain", 30, rng=3)
    rain.iloc[365 * 12 + 20] = 2.5 * rain.max()
    levels = [level(lost(rain, 365 * 12 + 30, days)) for days in range(0, 330, 6)]
    assert np.abs(np.diff(np.log(levels))).max() < 0.005


@pytest.mark.parametrize(
    ("name", "change", "options", "within"),
    [
        ("flow_susquehanna", lambda flow: flow.drop(flow["1972-08":"1972-10"].index), {}, 0.03),
        ("snow_hohenpeissenberg", lambda snow: snow.asfreq("D").fillna(0), {"year_start": 8}, 0.07),
    ],
)
def test_real_extremes_in_incomplete_years_count(name, change, options, within):
    record = series(f"hard_records/{name}.csv.gz")
    assert level(change(record), **options) == pytest.approx(level(record, **options), rel=within)


def test_half_years_have_the_root_of_the_law_of_a_year():
    """Against a grid over the Gumbel likelihood, for years whose maximum is too high to be censored."""
    values = ex.GEV(10, 2, 0).rvs((40, 360), rng=0)
    is_halved = values[:, ::2].max(axis=1) > np.quantile(values.max(axis=1), 0.7)
    values[is_halved, 1::2] = np.nan
    maxima = np.nanmax(values, axis=1)
    shares = np.where(is_halved, 0.5, 1)
    assert is_halved.sum() >= 3
    # A history that says nothing sends the record to its annual maxima alone.
    history = ex.History({}, [(1, 1, 200)])
    report = ex.analyze(values.ravel(), obs_per_year=360, shape=0, history=history)

    loc, log_scale = np.meshgrid(np.linspace(19, 25, 300), np.linspace(0, 1.5, 300))
    reduced = (maxima[:, None, None] - loc) / np.exp(log_scale)
    loglik = (-log_scale - reduced - shares[:, None, None] * np.exp(-reduced)).sum(axis=0)
    levels = (loc + np.exp(log_scale) * stats.gumbel_r.isf(0.01)).ravel()
    order = levels.argsort()
    mass = integrate.cumulative_trapezoid(np.exp(loglik - loglik.max()).ravel()[order], initial=0)
    expected = np.interp([0.025, 0.5, 0.975], mass / mass[-1], levels[order])
    given = report.return_level(100)
    assert [given.low, given.estimate, given.high] == pytest.approx(expected, abs=0.03 * np.ptp(expected))


def test_a_gap_out_of_season_costs_nothing_and_one_in_season_is_no_dry_year():
    flow = ex.simulate.daily_record("snowmelt", 60, rng=0)
    flood_month = flow.groupby(flow.index.year).idxmax().dt.month.mode()[0]
    distance = np.abs((flow.index.month - flood_month + 6) % 12 - 6)
    is_hit = flow.index.year % 3 == 0
    assert level(flow.mask(is_hit & (distance >= 4)), 2) == pytest.approx(level(flow, 2), rel=0.01)
    assert level(flow.mask(is_hit & (distance <= 2)), 2) == pytest.approx(level(flow[~is_hit], 2), rel=0.02)


@pytest.mark.parametrize("share", [0.05, 0.1])
def test_scattered_gaps_leave_low_flows_covered(share):
    covered = []
    for seed in range(60):
        random = np.random.default_rng([7, seed])
        flow = river(random)
        low = ex.analyze(flow.mask(random.random(len(flow)) < share), **LOW).return_level(10)
        covered.append(low.low < 0.2533 < low.high)
    assert np.mean(covered) >= 0.85


@pytest.mark.parametrize(
    "rate",
    [
        lambda flow, u: ex.peaks_over_threshold(flow, u, run_length="10D").rate,
        lambda flow, u: ex.fit_gpd(flow, u, run_length="10D").rate,
        lambda flow, u: ex.batch.fit_gpd(flow.to_frame(), u, run_length="10D").rate.iloc[0],
    ],
)
@pytest.mark.filterwarnings("ignore::extremal.ExtremalWarning")
def test_short_gaps_do_not_change_the_rate_of_long_events(rate):
    random = np.random.default_rng(0)
    flow = pd.Series(signal.lfilter([1], [1, -1.8, 0.81], random.standard_normal(len(DAYS))), DAYS)
    threshold = flow.quantile(0.9)
    gappy = flow.mask(random.random(len(flow)) < 0.2)
    assert rate(gappy, threshold) == pytest.approx(rate(flow, threshold), rel=0.06)


def test_block_maxima_warns_when_it_drops_one_of_the_largest():
    wind = wind_with_cyclones()
    year = wind.idxmax().year
    broken = wind.mask((wind.index.year == year) & (wind < wind.max()) & (wind.index.day < 15))
    with pytest.warns(ex.ExtremalWarning, match=str(year)) as caught:
        blocks = ex.block_maxima(broken)
    assert "dropped_extreme" in {warning.message.flag for warning in caught}
    assert np.nanmax(blocks.values) < wind.max()
    assert "dropped_extreme" in ex.batch.fit_gev(broken.to_frame()).notes.iloc[0]


def test_weekly_readings_in_the_early_years_are_gaps_and_no_schedule():
    rain = ex.simulate.daily_record("seasonal rain", 40, rng=0)
    report = ex.analyze(rain.where((rain.index.year > 2005) | (np.arange(len(rain)) % 7 == 0)))
    assert report.checks.raised["gaps"].startswith("54% ")
    two_year = report.return_level(2)
    assert two_year.low < ex.simulate.true_level("seasonal rain", 2) < two_year.high
