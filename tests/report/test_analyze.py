"""ex.analyze: its routes, its storm length, its checks and its page, at one site and at many."""

import datetime
import json
import pickle

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import stats

import extremal as ex

from ..records import series

RAIN = ex.simulate.daily_record("seasonal rain", 50, rng=0)
YEARS = (RAIN.index.year - 1971).to_numpy()


def limits(report, period=100):
    level = report.return_level(period)
    return np.array([level.estimate, level.low, level.high])


def test_the_form_the_unit_and_the_tail_do_not_change_the_level():
    expected = limits(ex.analyze(RAIN))
    assert_allclose(limits(ex.analyze(RAIN.to_numpy(), times=RAIN.index)), expected)
    assert_allclose(limits(ex.analyze(RAIN.to_xarray())), expected)
    assert_allclose(limits(ex.analyze(RAIN / 25.4 + 7)), expected / 25.4 + 7, rtol=1e-4)
    assert_allclose(limits(ex.analyze(-RAIN, tail="lower")), -expected[[0, 2, 1]])
    assert_allclose(limits(ex.analyze(RAIN.to_numpy(), obs_per_year=365.25)), expected, rtol=0.01)
    assert_allclose(limits(ex.analyze(RAIN.round())), expected, rtol=0.03)


def test_the_summary_says_what_was_read_chosen_and_assumed():
    report = ex.analyze(RAIN)
    text = " ".join(report.summary().split())
    for words in (
        "rain (mm)",
        "18,263 daily values",
        "thresholds",
        "Student's t",
        f"{limits(report)[0]:.5g}",
    ):
        assert words in text
    assert report.selection.name == "threshold"
    assert "beta(9, 6" in ex.analyze(RAIN, prior=ex.Prior(shape=stats.beta(9, 6, loc=-0.5))).summary()
    assert json.dumps(pickle.loads(pickle.dumps(report)).to_dict(), allow_nan=False) == json.dumps(
        report.to_dict()
    )


def test_a_river_with_one_flood_a_year_gets_its_annual_maxima():
    flow = ex.simulate.daily_record("snowmelt", 50, rng=0)
    report = ex.analyze(flow)
    assert report.route == "maxima"
    assert_allclose(limits(report), limits(ex.analyze(flow.groupby(flow.index.year).max())))
    assert ex.analyze(series("long/flow_fraser.csv.gz")).route == "maxima"


@pytest.mark.parametrize("days", [1, 3, 8])
def test_the_storm_length_of_storms_that_last_so_many_days(days):
    storms = ex.simulate.daily_record("losses", 50, rng=0).rolling(days, min_periods=1).max()
    assert ex.extremogram(storms).storm_length == datetime.timedelta(days=2 * (days - 1))
    assert ex.extremogram(storms.to_numpy(), obs_per_year=365.25).storm_length == 2 * (days - 1)


def test_the_extremogram_counts_what_it_says():
    flow = ex.simulate.daily_record("river", 30, rng=0).to_numpy()
    extreme = flow > np.sort(flow)[-int(0.02 * len(flow)) - 1]
    expected = [extreme[lag:][extreme[:-lag]].mean() for lag in range(1, 11)]
    assert_allclose(ex.extremogram(flow, obs_per_year=365.25).chance[:10], expected)


def test_storm_lengths_of_real_rain_tides_and_a_slow_river():
    assert ex.extremogram(series("fort_collins_daily.csv")).storm_length.days <= 4
    assert 2 <= ex.extremogram(series("sewells_point_hourly.csv")).storm_length.days <= 14
    platte = series("platte_daily.csv")
    with pytest.warns(ex.ExtremalWarning, match="No storm length"):
        assert ex.extremogram(platte).storm_length is None
    report = ex.analyze(platte)
    assert report.route == "maxima"
    assert "no storm length" in report.checks.raised["clustering"]


def humidity(mean):
    return pd.Series(np.random.default_rng(0).normal(mean, 9, len(RAIN)), RAIN.index).clip(upper=100)


def test_a_record_that_reaches_its_bound_every_year_is_not_called_constant():
    with pytest.raises(ex.DataError, match=r"extremes are constant.*reaches 100 [\d,]+ times"):
        ex.analyze(humidity(90))


def with_value(value):
    record = RAIN.copy()
    record.iloc[5000] = value
    return record


@pytest.mark.parametrize(
    ("name", "make"),
    [
        ("trend", lambda: RAIN * (1 + YEARS / 50)),
        ("step", lambda: RAIN * np.where(YEARS < 25, 1, 1.5)),
        ("gaps", lambda: RAIN.mask((YEARS > 10) & (YEARS < 25))),
        ("rounding", lambda: (ex.simulate.daily_record("heat", 50, rng=0) / 2).round() * 2),
        ("clustering", lambda: RAIN * np.exp(0.4 * np.random.default_rng(0).normal(size=50))[YEARS]),
        (
            "fit",
            lambda: np.random.default_rng(0).permutation(
                np.r_[ex.GEV(10).rvs(40, rng=0), ex.GEV(20).rvs(30, rng=1)]
            ),
        ),
        ("dominant_value", lambda: with_value(220)),
        ("pause", lambda: RAIN[(RAIN > 20) & ((YEARS < 15) | (YEARS > 22))]),
        ("limit", lambda: RAIN.clip(upper=RAIN.nlargest(12).min())),
        ("limit", lambda: humidity(78).round()),
        ("record_length", lambda: RAIN["2009":]),
        ("prior", lambda: ex.GEV(10, 2, 0.7).rvs(25, rng=0)),
    ],
)
@pytest.mark.filterwarnings("ignore::extremal.ExtremalWarning")
def test_each_check_finds_its_fault(name, make):
    report = ex.analyze(make())
    assert not report.checks[name].passed
    assert report.checks[name].message.split()[0] in report.summary()


def test_maxima_padded_with_nan_are_not_read_as_a_short_series_in_silence():
    padded = RAIN.where(RAIN > 30)
    with pytest.warns(ex.ExtremalWarning, match="drop the NaN rows"):
        ex.analyze(padded, return_periods=2)
    result = ex.batch.analyze(RAIN.to_frame("daily").assign(events=padded))
    assert ["sparse_values" in notes for notes in result.notes] == [False, True]


def test_low_flows_whose_interval_crosses_zero_say_so():
    flow = series("platte_daily.csv")
    assert "sign" in ex.analyze(flow, tail="lower", bound=-np.inf).checks.raised
    assert "sign" not in ex.analyze(flow, tail="lower").checks.raised


def test_a_level_short_of_a_list_of_events_is_warned_of():
    report = ex.analyze(RAIN[RAIN > 40], return_periods=100)
    with pytest.warns(ex.ExtremalWarning, match="rests on no data"):
        report.exceedance_probability(20)


def test_a_trend_is_reported_with_a_call_that_works():
    data = RAIN * (1 + YEARS / 50)
    call = ex.analyze(data).checks["trend"].message.partition("trend: ")[2].rstrip(".")
    report = eval(f"ex.{call}", {"ex": ex, "data": data})
    early, late = report.return_level(10, covariates={"year": [1980, 2020]}).estimate
    assert early < late


def test_most_clean_records_get_a_clean_report():
    reports = [ex.analyze(ex.simulate.daily_record("weibull rain", 50, seed)) for seed in range(60)]
    assert sum(not report.checks.raised for report in reports) >= 50


GRID = xr.concat(
    [
        ex.simulate.daily_record(world, 30, rng=2).rename_axis("time").to_xarray()
        for world in ("seasonal rain", "snowmelt", "heat", "wind")
    ],
    pd.Index(list("abcd"), name="site"),
).where(lambda grid: grid.site != "d")


@pytest.mark.parametrize(
    "call",
    [
        lambda: ex.batch.analyze(GRID, dim="time"),
        lambda: ex.batch.analyze(GRID.chunk(site=1, time=4000), dim="time").compute(),
        lambda: ex.batch.analyze(GRID.values, axis=1, times=GRID.time),
        lambda: ex.batch.analyze(GRID.T.to_pandas()).rename(columns=lambda name: name.replace("_100", "")),
    ],
    ids=["xarray", "dask", "array", "table"],
)
def test_a_batch_gives_each_site_its_own_report(call):
    result = call()
    column = lambda name: np.ravel(result[name])
    assert column("status").tolist() == ["ok", "ok", "ok", "empty"]
    for k in range(3):
        report = ex.analyze(GRID[k])
        assert_allclose(
            [column(f"return_level{end}")[k] for end in ("", "_low", "_high")], limits(report), rtol=1e-12
        )
        assert (column("route")[k], column("checks")[k]) == (report.route, ", ".join(report.checks.raised))
        assert column("storm_length")[k] == report.storm_length.days


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("select_threshold", {}),
        ("select_threshold", {"method": "eqd"}),
        ("select_r", {"max_r": 4}),
        ("select_block_length", {}),
    ],
)
@pytest.mark.filterwarnings("ignore::extremal.ExtremalWarning")
def test_a_batch_of_choices_gives_each_its_averaged_level(name, options):
    options = {**options, "n_resamples": 49, "rng": 0}
    result = getattr(ex.batch, name)(GRID[[0, 2]], return_periods=100, interval="averaged", **options)
    for site, k in enumerate((0, 2)):
        choice = getattr(ex, name)(GRID[k], site=site, **options)
        assert result.selected[site] == choice.selected
        assert_allclose(
            [result[f"return_level{end}"][site, 0] for end in ("", "_low", "_high")], limits(choice)
        )


def test_the_page_draws_the_report_s_own_numbers():
    report = ex.analyze(RAIN)
    record, levels, candidates, storms, text = report.plot()
    periods, curve = levels.lines[0].get_data()
    assert_allclose(curve, report.return_level(periods).estimate)
    assert levels.lines[1].get_ydata().max() == RAIN.max() == record.lines[1].get_ydata().max()
    assert_allclose(candidates.lines[1].get_xdata(), report.candidate_levels().estimate)
    assert_allclose(storms.lines[0].get_ydata(), report.extremogram.chance[:20])
    assert (text.texts[0].get_text(), levels.get_ylabel()) == (report.summary(), "rain (mm)")
    plt.close("all")


def test_the_call_for_a_trend_keeps_the_options_of_the_first():
    data = ex.simulate.daily_record("seasonal rain", rng=0)
    data *= np.linspace(1, 2.5, len(data))
    options = {"window": "3D", "aggregate": "sum", "year_start": 10}
    call = ex.analyze(data, **options).checks["trend"].message.partition("trend: ")[2].rstrip(".")
    suggested = eval(call, {"analyze": ex.analyze, "data": data})
    assert suggested.levels.to_dict() == ex.analyze(data, scaling="~ year", **options).levels.to_dict()


def test_years_that_are_absent_count_as_gaps_on_every_route():
    flow = ex.simulate.daily_record("river", years=50, rng=0)
    flow = flow[(flow.index.year < 1990) | (flow.index.year > 1999)]
    blocks = ex.block_maxima(flow)
    by_year = flow.groupby(flow.index.year).max()
    for report in (ex.analyze(flow), ex.analyze(flow, atom=0), ex.analyze(blocks), ex.analyze(by_year)):
        assert report.checks.raised["gaps"].startswith("20% ")


@pytest.mark.filterwarnings("ignore::extremal.ExtremalWarning")
def test_dry_years_count_in_the_check_of_a_trend():
    wet = ex.GEV(3, 1, -0.2, tail="lower").rvs(20, rng=0).clip(0.5)
    report = ex.analyze(np.r_[wet, np.zeros(20)], tail="lower", atom=0)
    assert "fall" in report.checks.raised["trend"]
    assert "row 20" in report.checks.raised["step"]
