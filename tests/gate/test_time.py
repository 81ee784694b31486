"""Observed time: schedules, seasons, gaps, zones and calendars."""

import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import extremal as ex

from ..made import DAILY, DAYS, STRICT, VALUES, cases, flagged
from ..records import series

pytestmark = STRICT
HOURS = pd.date_range("2001", "2012-12-31 23:00", freq="h")
HOURLY = pd.Series(ex.GPD(scale=4, shape=0.1).rvs(len(HOURS), rng=0), HOURS)
_TIDES = np.arange(8470)
HIGH_WATERS = np.rint(12.42 * _TIDES + np.sin(0.22 * _TIDES))
STORMY_WINTERS = DAILY + 10 * np.cos(2 * np.pi * DAYS.day_of_year / 365.25)


@pytest.mark.parametrize("with_nan", [False, True])
@cases(
    weekdays=(DAILY, DAYS.day_of_week < 5),
    three_a_week=(DAILY, DAYS.day_of_week.isin([0, 2, 4])),
    mondays=(DAILY, DAYS.day_of_week == 0),
    every_third_day=(DAILY, np.arange(len(DAYS)) % 3 == 0),
    three_a_month=(DAILY, DAYS.day.isin([1, 11, 21])),
    weekdays_then_daily=(DAILY, (DAYS.day_of_week < 5) | (DAYS.year > 2000)),
    summers=(DAILY, DAYS.month.isin([6, 7, 8])),
    mid_may_to_mid_september=(DAILY, (DAYS.day_of_year > 135) & (DAYS.day_of_year < 260)),
    three_a_day=(HOURLY, HOURS.hour.isin([7, 14, 21])),
    tide_table=(HOURLY, np.isin(np.arange(len(HOURS)), HIGH_WATERS)),
)
def test_a_schedule_is_a_complete_record(case, with_nan):
    full, is_read = case
    data = full.where(is_read) if with_nan else full[is_read]
    years = full.index.year.nunique()
    rate = pytest.approx((data > 15).sum() / years, rel=0.01)
    assert ex.fit_gpd(data, 15).rate == rate
    assert ex.batch.fit_gpd(data.to_frame(), 15).rate.iloc[0] == rate
    assert ex.fit_gev(data, shape=0).n == years


@pytest.mark.parametrize("share", [0.2, 0.5, 0.93])
def test_values_missing_at_random_are_no_schedule(share):
    data = DAILY.mask(np.random.default_rng(0).random(len(DAYS)) < share)
    with warnings.catch_warnings(record=True):
        warnings.simplefilter("always")
        fit = ex.fit_gpd(data, 5)
    assert fit.rate == pytest.approx(365.25 * (data > 5).sum() / data.count(), rel=0.05)
    # So few values might as well be a list of events.
    assert list(fit.notes) == ["sparse_values"] * (share > 0.9)


def test_gaps_count_by_their_season():
    gappy = STORMY_WINTERS.where((DAYS.year < 1991) | DAYS.month.isin(range(5, 10)))
    assert ex.fit_gpd(gappy, 20).rate == pytest.approx((STORMY_WINTERS > 20).sum() / 40, rel=0.2)


def test_years_that_lack_their_stormy_season():
    stormy = DAILY + 25 * np.cos(2 * np.pi * DAYS.day_of_year / 365.25)
    gappy = stormy.where((DAYS.year < 2001) | ((DAYS.month > 1) & (DAYS.month < 12)))
    flagged("gaps_in_season", ex.fit_gev, gappy)
    assert ex.fit_gev(ex.block_maxima(gappy, min_coverage=0.9)).n == 20


def test_dry_days_left_out():
    wet = DAILY[DAILY > 1]
    flagged("scattered_gaps", ex.fit_gpd, wet, 25)
    assert ex.fit_gpd(wet, 25, obs_per_year=len(wet) / 40).rate == pytest.approx((VALUES > 25).sum() / 40)


def test_a_flood_counted_on_each_of_its_days():
    flow = series("platte_daily.csv")
    every_day = flagged("clustered", ex.fit_gpd, flow, 3000)
    assert ex.fit_gpd(flow, 3000, run_length=0).n == every_day.n
    assert ex.fit_gpd(flow, 3000, run_length="3D").n < every_day.n / 2


def test_monthly_blocks_of_summers():
    assert ex.block_maxima(DAILY[DAYS.month.isin([6, 7, 8])], block="month").blocks_per_year == 3


@pytest.mark.parametrize(("zone", "day"), [("America/New_York", "11-01"), ("Australia/Sydney", "04-05")])
def test_a_storm_on_the_day_that_clocks_go_back(zone, day):
    rain = pd.Series(0.0, pd.date_range("2020", "2020-12-31", tz=zone))
    start = rain.index.get_loc(f"2020-{day}")
    rain.iloc[start : start + 2] = [5, 6]
    assert len(ex.peaks_over_threshold(rain, 1, run_length="1D")) == 1


@pytest.mark.parametrize("month", [pd.offsets.MonthBegin(), "1MS", np.timedelta64(1, "M")])
def test_a_month_is_no_fixed_duration(month):
    with pytest.raises(ex.DataError, match="30D"):
        ex.peaks_over_threshold(DAILY, 25, run_length=month)


@pytest.mark.parametrize("calendar", ["noleap", "360_day", "all_leap", "julian"])
def test_winters_of_a_model_run_from_year_one(calendar):
    time = xr.date_range("0001-01-01", "0010-12-30", calendar=calendar, use_cftime=True)
    run = xr.DataArray(VALUES[: len(time)], {"time": time})
    assert len(ex.block_maxima(run, months=[12, 1, 2])) == 9


def test_sites_read_at_different_hours():
    rates = ex.batch.fit_gpd({"a": DAILY, "b": DAILY.shift(12, freq="h")}, 20).rate
    assert rates.tolist() == pytest.approx([(VALUES > 20).sum() / 40] * 2)
