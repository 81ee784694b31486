"""Extraction, against brute force."""

import datetime

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import extremal as ex

from ..records import series, table

VALUES = st.lists(
    st.one_of(st.integers(0, 9).map(float), st.floats(0, 9), st.just(np.nan)), min_size=2, max_size=80
).filter(lambda x: np.nanmax([*x, -1]) >= 0)


def daily(start="2000", end="2009-12-31", **options):
    times = pd.date_range(start, end, **options)
    return pd.Series(ex.GPD().rvs(len(times), rng=0), times)


@given(values=VALUES, block=st.integers(1, 15), r=st.integers(1, 4), length=st.integers(0, 9))
def test_storms_match_the_rule_applied_one_at_a_time(values, block, r, length):
    left, storms = [i for i, x in enumerate(values) if x == x], []
    while left:
        storms.append(max(left, key=lambda i: (values[i], -i)))
        left = [i for i in left if abs(i - storms[-1]) > length / 2]
    blocks = ex.block_maxima(values, block=block, r=r, storm_length=length, min_coverage=0)
    assert blocks.labels.tolist() == sorted({i // block for i in storms})
    for label, positions in zip(blocks.labels, blocks.times, strict=True):
        assert positions[positions >= 0].tolist() == [i for i in storms if i // block == label][:r]


@given(values=VALUES, run=st.integers(0, 5))
def test_peaks_match_clusters_built_one_at_a_time(values, run):
    clusters = []
    for i in (i for i, x in enumerate(values) if x > -0.5 + min(np.nanmax(values), 5)):
        clusters += [[]] * (not clusters or i - clusters[-1][-1] > run)
        clusters[-1] = [*clusters[-1], i]
    peaks = ex.peaks_over_threshold(values, -0.5 + min(np.nanmax(values), 5), run_length=run)
    assert peaks.times.tolist() == [max(cluster, key=lambda i: (values[i], -i)) for cluster in clusters]


def test_the_top_ten_of_fort_collins_are_a_plain_sort():
    rain = series("fort_collins_daily.csv")
    blocks = ex.block_maxima(rain, r=10)
    assert_array_equal(blocks.values, [np.sort(year)[::-1][:10] for _, year in rain.groupby(rain.index.year)])
    assert_array_equal(blocks.values[:, 0], table("fort_collins_top10.csv").r1)


@pytest.mark.parametrize(
    ("options", "key", "dropped"),
    [
        ({}, lambda t: t.year, []),
        ({"year_start": 10}, lambda t: t.year + (t.month >= 10), [2000, 2010]),
        ({"months": [6, 7, 8]}, lambda t: t.year.where(t.month.isin([6, 7, 8])), []),
        (
            {"months": [11, 12, 1, 2, 3]},
            lambda t: (t.year + (t.month >= 11)).where((t.month >= 11) | (t.month <= 3)),
            [2000, 2010],
        ),
    ],
)
@pytest.mark.parametrize("zone", [None, "Pacific/Auckland", "America/Sao_Paulo"])
@pytest.mark.filterwarnings("ignore:the value 87671 .* but its block is dropped")
def test_calendars_match_pandas(options, key, dropped, zone):
    times = pd.date_range("2000-01-01 00:00", "2009-12-31 23:00", freq="h", tz=zone)
    # On a rising series the maximum is a block's last value, so an edge that is an hour out shows.
    flow = pd.Series(np.arange(len(times), dtype=float), times)
    blocks, expected = (
        ex.block_maxima(flow.sample(frac=1, random_state=0), **options),
        flow.groupby(key(times)).max().drop(dropped),
    )
    assert (blocks.labels.tolist(), blocks.dropped.tolist(), blocks.blocks_per_year) == (
        expected.index.tolist(),
        dropped,
        1,
    )
    assert_array_equal(blocks.values[:, 0], expected)
    assert_array_equal(flow[blocks.times[:, 0]], expected)
    assert_allclose(blocks.coverage, 1)


def test_months_and_fixed_steps_carry_their_rate():
    flow = daily()
    monthly, weekly = ex.block_maxima(flow, block="month"), ex.block_maxima(flow, block=7)
    assert_array_equal(monthly.values[:, 0], flow.resample("MS").max())
    assert_array_equal(weekly.values[:, 0], flow.resample("7D").max()[: len(weekly)])
    assert (ex.fit_gev(monthly).rate, ex.fit_gev(weekly).rate) == (12, pytest.approx(365.25 / 7))
    assert ex.block_maxima(flow, block="month", months=[1, 2]).blocks_per_year == 2


def test_dated_data_go_straight_into_the_fits():
    flow = daily("1970")
    annual = ex.fit_gev(ex.block_maxima(flow))
    for data in (
        flow,
        flow.resample(pd.offsets.YearEnd()).max(),
        flow.to_xarray(),
        flow.set_axis(flow.index.strftime("%Y-%m-%d")),
    ):
        assert (ex.fit_gev(data).params, ex.fit_gev(data).rate) == (annual.params, 1)
    assert ex.fit_gev(flow.resample(pd.offsets.MonthEnd()).max()).rate == 12
    assert ex.fit_gev(flow[ex.block_maxima(flow).times[:, 0]]).rate == 1
    assert ex.select_r(flow, max_r=3, storm_length="2D", rng=0).fit.sample.values.shape == (40, 3)
    assert ex.fit_gpd(flow, 4).rate == pytest.approx((flow > 4).sum() / 40, rel=1e-3)
    assert ex.fit_gev(flow, loc="~ year").params == pytest.approx(
        ex.fit_gev(flow.resample(pd.offsets.YearEnd()).max(), loc="~ year").params
    )


def test_a_storm_at_new_year_counts_once():
    flow = daily().clip(upper=5)
    flow["2003-12-31"], flow["2004-01-01"] = 20, 19
    blocks = ex.block_maxima(flow, storm_length=pd.Timedelta(days=3))
    assert blocks.values[3:5, 0].tolist() == [20, flow["2004-01-03":"2004-12-31"].max()]


def test_gaps_drop_blocks_and_list_them():
    flow = daily()
    flow["2002-03":"2002-08"] = np.nan
    for data in (flow.mask(flow.index.year == 2005), flow[flow.index.year != 2005].dropna()):
        blocks = ex.block_maxima(data)
        assert blocks.dropped.tolist() == [2002, 2005]
        assert_allclose(blocks.dropped_coverage, [181 / 365, 0])


def test_a_sampling_interval_that_changes():
    flow = pd.concat(
        [
            daily("2000", "2002-12-31"),
            daily("2003", "2004-12-31 23:45", freq="15min"),
            daily("2005", "2006-12-31 23:00", freq="h"),
        ]
    )
    flow = flow.drop(flow["2004-02":"2004-07"].index)
    blocks = ex.block_maxima(flow)
    assert blocks.dropped.tolist() == [2004]
    assert_allclose(blocks.coverage, 1, atol=0.005)
    assert ex.peaks_over_threshold(flow, 3).years == pytest.approx(6.5, abs=0.01)


@pytest.mark.parametrize(
    ("first", "unit"),
    [(850, "D"), (1600, "s"), (2250, "ms"), (9000, "h"), (1990, "ns"), (1990, "us"), (1990, "6h")],
)
def test_any_century_and_resolution(first, unit):
    days = np.arange(f"{first:04}", f"{first + 20:04}", dtype="datetime64[D]")
    values = ex.GPD().rvs(len(days), rng=0)
    blocks = ex.block_maxima(values, times=days.astype(f"datetime64[{unit}]"))
    assert blocks.labels.tolist() == list(range(first, first + 20))
    assert blocks.values[:, 0].tolist() == [
        values[days.astype("datetime64[Y]") == year].max() for year in np.unique(days.astype("datetime64[Y]"))
    ]


def test_other_kinds_of_time():
    flow = daily()
    expected = ex.block_maxima(flow).values
    aware = [
        time.replace(tzinfo=datetime.timezone(datetime.timedelta(hours=9)))
        for time in flow.index.to_pydatetime()
    ]
    for times in (flow.index.date, flow.index.to_period("D"), flow.index.to_series(), aware):
        assert_array_equal(ex.block_maxima(flow.to_numpy(), times=times).values, expected)
    months = np.arange("1900", "1950", dtype="datetime64[M]")
    assert ex.peaks_over_threshold(np.arange(600), 5, times=months).years == pytest.approx(50, rel=1e-3)
    model = xr.DataArray(
        np.arange(1800.0), {"time": xr.date_range("0100-01-01", periods=1800, calendar="360_day")}
    )
    assert ex.block_maxima(model).values[:, 0].tolist() == [359, 719, 1079, 1439, 1799]
    assert ex.peaks_over_threshold(model, 5).years == pytest.approx(5)


def test_repeated_times():
    flow = daily()
    with pytest.warns(ex.ExtremalWarning, match="repeated"):
        assert_array_equal(
            ex.block_maxima(pd.concat([flow, flow[:5]]), r=3).values, ex.block_maxima(flow, r=3).values
        )
    with pytest.raises(ex.DataError, match="2000-01-04.*different values"):
        ex.block_maxima(pd.concat([flow, flow[3:4] + 1]))


@pytest.mark.parametrize(
    "hole",
    [
        lambda n: (np.arange(n) > n / 4) & (np.arange(n) < 3 * n / 4),
        lambda n: np.random.default_rng(1).uniform(size=n) < 0.5,
    ],
)
@pytest.mark.filterwarnings("ignore:the times have")
def test_with_half_the_record_missing_the_level_does_not_sag(hole):
    flow = daily("1900", "1999-12-31")
    for data in (flow.mask(hole(len(flow))), flow[~hole(len(flow))]):
        peaks = ex.peaks_over_threshold(data, 3)
        assert peaks.years == pytest.approx(data.count() / 365.25, rel=0.005)
        assert ex.fit_gpd(peaks, shape=0).return_level(10).estimate == pytest.approx(np.log(3652.5), abs=0.35)


def test_a_season_is_a_year_of_a_seasonal_record():
    flow = daily()
    winter = flow[flow.index.month.isin([12, 1, 2])]
    assert ex.peaks_over_threshold(flow, 3, months=[12, 1, 2]).years == pytest.approx(10, rel=0.002)
    assert ex.peaks_over_threshold(winter, 3).years == pytest.approx(10, rel=0.01)
    with pytest.raises(ex.DataError, match="months="):
        ex.block_maxima(winter)


def test_minima_keep_their_sign():
    flow = daily()
    assert_array_equal(ex.block_maxima(-flow, r=3, tail="lower").values, -ex.block_maxima(flow, r=3).values)
    lows = ex.peaks_over_threshold(-flow, -3, run_length="2D", tail="lower")
    assert (
        ex.fit_gpd(lows).return_level(10).estimate
        == -ex.fit_gpd(flow, 3, run_length=2).return_level(10).estimate
    )
    with pytest.raises(ex.DataError, match="lower tail"):
        ex.fit_gpd(lows, tail="upper")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ex.block_maxima(np.arange(9.0)), "needs dates"),
        (lambda: ex.block_maxima(np.arange(9.0), times=np.arange(9)), "must be dates"),
        (lambda: ex.block_maxima([1, 2], times=np.array(["2000", "NaT"], dtype="datetime64[D]")), "NaT"),
        (lambda: ex.block_maxima(daily(), block="week"), "'year'"),
        (lambda: ex.block_maxima(daily(), months=[13]), "1 to 12"),
        (lambda: ex.block_maxima(daily(), storm_length="long"), "duration"),
        (lambda: ex.peaks_over_threshold(daily(), 99), "0 value.*99.*maximum"),
        (lambda: ex.fit_gpd(ex.peaks_over_threshold(daily(), 3), 2), "would miss some"),
        (lambda: ex.fit_gev(ex.peaks_over_threshold(daily(), 3)), "fit_gpd"),
    ],
)
def test_bad_requests(call, message):
    with pytest.raises(ex.DataError, match=message):
        call()


def test_the_intervals_estimator_covers_a_known_extremal_index():
    found = [
        ex.extremal_index(ex.simulate.max_autoregressive(10_000, extremal_index=0.5, rng=seed), 3.5)
        for seed in range(200)
    ]
    assert np.mean([index.estimate for index in found]) == pytest.approx(0.5, abs=0.03)
    assert np.mean([index.low < 0.5 < index.high for index in found]) > 0.88
    suveges = ex.extremal_index(
        ex.simulate.max_autoregressive(200_000, extremal_index=0.3, rng=0), 5, method="suveges"
    )
    assert suveges.low < 0.3 < suveges.high < 0.35


@pytest.mark.filterwarnings("ignore::extremal.ExtremalWarning")
@pytest.mark.parametrize(
    "name",
    [
        "ghcn_USW00003870_daily.csv",
        "usgs_tippecanoe_daily.rdb",
        "usgs_wildcat_daily.rdb",
        "fort_collins_daily.csv",
    ],
)
def test_real_records_reach_a_level_by_both_routes(name):
    record = series(name)
    by_blocks = ex.select_r(record, max_r=3, storm_length="20D", rng=0).fit.return_level(100)
    by_peaks = ex.select_threshold(record, run_length="7D", rng=0).fit.return_level(100)
    assert by_blocks.low < by_peaks.estimate < by_blocks.high


def test_a_missing_code_in_a_real_record_is_named():
    with pytest.warns(ex.ExtremalWarning, match="-9999"):
        ex.block_maxima(series("ghcn_USW00003870_daily.csv").fillna(-9999))


def test_a_list_of_events_is_not_mistaken_for_a_record_in_silence():
    flow = daily("1950")
    for events in (flow[flow > 1], flow[flow > 4.5]):
        with pytest.warns(ex.ExtremalWarning, match="not observed.*rows='events'"):
            ex.fit_gpd(events, 5)
        assert ex.fit_gpd(events, 5, obs_per_year=len(events) / 60).rate == pytest.approx(
            ex.fit_gpd(flow, 5).rate, rel=1e-3
        )


def test_annual_peaks_dated_by_their_day_are_all_kept():
    flow = daily("1900")
    assert_array_equal(
        ex.block_maxima(flow[flow.groupby(flow.index.year).idxmax()]).values, ex.block_maxima(flow).values
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ex.fit_gev(daily(), blocks_per_year=1), "about 365"),
        (lambda: ex.fit_gev(ex.block_maxima(daily("1950")), blocks_per_year=12), "1 to a year"),
        (lambda: ex.fit_gpd(daily(), 3, obs_per_year=12), "about 365"),
        (
            lambda: ex.fit_gev(ex.GEV(10, 2, 0.1).rvs(50, rng=0).round(2), rounding=2),
            "not a number of digits",
        ),
    ],
)
def test_options_that_the_data_contradict_warn(call, message):
    with pytest.warns(ex.ExtremalWarning, match=message):
        call()


def test_extracted_extremes_keep_their_meaning_or_are_refused():
    flow = daily("1950")
    choice = ex.select_block_length(
        ex.block_maxima(-flow, block="month", months=[6, 7, 8], tail="lower"), [1], m=2
    )
    assert (choice.fit.tail, choice.fit.rate, choice.leftovers[0]) == ("lower", 3, 60)
    for call in (ex.select_block_length, lambda peaks: ex.extremal_index(peaks, 3)):
        with pytest.raises(ex.DataError, match="whole series"):
            call(ex.peaks_over_threshold(flow, 3, run_length=pd.offsets.Day(2)))


def test_the_extremal_index_of_independent_values_and_of_one_cluster():
    assert (
        np.mean(
            [
                ex.extremal_index(values, 3.9, method="suveges").high == 1
                for values in ex.GPD().rvs((100, 5000), rng=0)
            ]
        )
        > 0.9
    )
    with pytest.raises(ex.DataError, match="one cluster"):
        ex.extremal_index(np.repeat([0, 1, 0], 10), 0.5)
