"""What a row is: dates in any spelling and place, events, and tables that are not what they seem."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import extremal as ex

from ..made import ANNUAL, DAILY, DAYS, GRID, STRICT, VALUES, YEARS, annual_level, cases, flagged, level
from ..records import series, table

pytestmark = STRICT
PACKED = (10_000 * DAYS.year + 100 * DAYS.month + DAYS.day).to_numpy()
PARTS = {"year": DAYS.year, "month": DAYS.month, "day": DAYS.day}
MONTHLY = DAILY.resample("MS").max()
# Enough to settle day against month, and to fit.
SHORT = DAILY[:"1992"]


def levels(*arrays, names=None):
    return DAILY.set_axis(pd.MultiIndex.from_arrays(arrays, names=names))


def along(**coords):
    return xr.DataArray(VALUES, {name: ("row", values) for name, values in coords.items()}, "row")


@pytest.mark.parametrize(
    "spelling",
    [
        *(
            "%d/%m/%Y",
            "%m/%d/%Y",
            "%d.%m.%Y",
            "%Y%m%d",
            "%Y-%j",
            "%Y %m %d",
            "%Y_%m_%d",
            "%d-%b-%Y",
            "%d%b%Y",
        ),
        *("%a, %d %b %Y", "%A, %B %d, %Y", "%d %b %Y 09:00 AM", "%m/%d/%Y 09:00 PM", "%Y%m%dT%H%M"),
        *("%Y%m%d %H:%M", "%Y-%m-%dT%H:%M:%SZ", "%Y-%m-%d 07:00 EST", "%d/%m/%Y 00:00+01:00"),
    ],
)
def test_dates_as_text(spelling):
    blocks = ex.block_maxima(SHORT.set_axis(SHORT.index.strftime(spelling)))
    assert blocks.labels.tolist() == list(range(1981, 1993))
    assert blocks.values[:, 0].tolist() == SHORT.groupby(SHORT.index.year).max().tolist()


@pytest.mark.parametrize("spelling", ["%d/%m/%Y 24:00", "%Y-%m-%d 24:00"])
def test_midnight_at_the_end_of_a_day(spelling):
    eves = (DAYS - pd.Timedelta(days=1)).strftime(spelling)
    assert level(ex.fit_gev(DAILY.set_axis(eves))) == pytest.approx(annual_level())


@cases(
    text=lambda: DAILY.set_axis(DAYS.strftime("%d/%m/%Y")),
    packed_objects=lambda: DAILY.set_axis(pd.Index(PACKED.tolist(), dtype=object)),
    packed_at_noon=lambda: DAILY.set_axis(PACKED + 0.5),
    periods=lambda: DAILY.set_axis(pd.Index(list(DAYS.to_period()), dtype=object)),
    intervals=lambda: DAILY.set_axis(pd.IntervalIndex.from_arrays(DAYS, DAYS.shift(1), closed="left")),
    under_a_station=lambda: pd.concat({"A": DAILY}, names=["station", "time"]),
    under_months=lambda: levels(DAYS.to_period("M"), DAYS),
    unnamed_parts=lambda: levels(*PARTS.values()),
    german_parts=lambda: levels(*PARTS.values(), names=["Jahr", "Monat", "Tag"]),
    float_parts=lambda: levels(*(1.0 * part for part in PARTS.values()), names=list(PARTS)),
    named_months=lambda: levels(DAYS.year, DAYS.month_name(), DAYS.day, names=list(PARTS)),
    days_of_the_year=lambda: levels(DAYS.year, DAYS.day_of_year, names=["year", "day"]),
    column=lambda: pd.DataFrame({"station": "A", "when": DAYS, "flow": VALUES}),
    packed_column=lambda: pd.DataFrame({"MESS_DATUM": PACKED, "flow": VALUES}),
    columns_of_parts=lambda: pd.DataFrame({**PARTS, "mm": VALUES}),
    polars=lambda: pytest.importorskip("polars").DataFrame({"date": DAYS.to_numpy(), "flow": VALUES}),
    coordinate=lambda: along(valid=DAYS),
    text_coordinate=lambda: along(datum=DAYS.astype(str)),
    cftime_coordinate=lambda: along(t=xr.date_range("1981", periods=len(DAYS), use_cftime=True).values),
    coordinates_of_parts=lambda: along(**PARTS),
    undecoded=lambda: xr.DataArray(
        VALUES, {"time": ("time", np.arange(len(DAYS)), {"units": "days since 1981-01-01"})}, "time"
    ),
    shuffled=lambda: DAILY.sample(frac=1, random_state=0),
)
def test_dates_wherever_they_are(case):
    data = case()
    fit = ex.fit_gev(data)
    assert (fit.n, level(fit)) == (40, pytest.approx(annual_level()))
    assert np.ravel(ex.batch.fit_gev(data)["loc"]) == pytest.approx([fit.params["loc"]])


@cases(
    unix=DAYS.as_unit("s").asi8,
    julian=DAYS.to_julian_date(),
    spreadsheet=29587 + np.arange(len(DAYS)),
    run_together=DAYS.strftime("%d%m%Y"),
    elapsed=DAYS - DAYS[0],
    years=DAYS.year,
    years_and_weeks=pd.MultiIndex.from_arrays([DAYS.year, DAYS.day_of_year // 7], names=["year", "week"]),
)
def test_times_that_are_not_dates_are_noted(case):
    flagged("unread_times", ex.fit_gev, DAILY.set_axis(case))
    assert ex.fit_gev(DAILY.set_axis(case), blocks_per_year=365.25).n == len(DAYS)


@cases(
    grouped=lambda: DAILY.groupby([DAYS.year, DAYS.month]).max(),
    firsts=lambda: MONTHLY.set_axis(MONTHLY.index.strftime("%d/%m/%Y")),
)
def test_monthly_maxima(case):
    assert level(ex.fit_gev(case())) == pytest.approx(
        level(ex.fit_gev(MONTHLY.to_numpy(), blocks_per_year=12))
    )


@pytest.mark.parametrize("spelling", ["%d/%m/%y", "%d-%b-%y"])
def test_faulty_dates_stop_only_a_call_that_needs_them(spelling):
    data = DAILY.set_axis(DAYS.strftime(spelling))
    with pytest.raises(ex.DataError, match="century"):
        ex.fit_gev(data)
    with pytest.raises(ex.DataError, match="century"):
        ex.fit_regional(pd.DataFrame({"a": data, "b": 2 * data}))
    fit = flagged("unread_times", ex.fit_gpd, data, 20, obs_per_year=365.25)
    assert fit.rate == pytest.approx((VALUES > 20).sum() / 40)


@cases(
    split=[f"{year}/{(year + 1) % 100:02}" for year in YEARS],
    no_century=[f"03/04/{year % 100:02}" for year in YEARS],
    either_order=[f"01/10/{year}" for year in YEARS],
    unknown_days=[f"{year}-00-00" for year in YEARS],
    members=pd.MultiIndex.from_product([YEARS[:20], range(4)], names=["year", "member"]),
)
def test_annual_values_need_no_readable_dates(case):
    assert ex.fit_gev(ANNUAL.set_axis(case)).params == ex.fit_gev(ANNUAL.to_numpy()).params


def test_peaks_of_water_years_at_their_own_dates():
    peaks = DAILY[DAILY.groupby(DAYS.year + (DAYS.month >= 10)).idxmax()]
    assert level(ex.fit_gev(peaks)) == pytest.approx(level(ex.fit_gev(peaks.to_numpy())))


def test_a_list_of_events():
    events = DAILY[DAILY > 25]
    assert level(flagged("events", ex.fit_gev, events)) == pytest.approx(annual_level())
    assert level(ex.fit_gev(ex.block_maxima(events, min_coverage=0))) == pytest.approx(annual_level())
    assert flagged("events", ex.fit_gpd, events, 25).rate == pytest.approx(len(events) / 40, rel=0.01)


def test_monthly_totals_with_a_season():
    totals = series("fort_collins_daily.csv").resample("MS").sum()
    flagged("seasonal_blocks", ex.fit_gev, totals)
    assert ex.fit_gev(ex.block_maxima(totals)).n == 100
    assert ex.fit_gev(totals, blocks_per_year=12).n == 1200


def test_a_table_of_durations():
    intensities = table("montreal_intensities.csv")[["10min", "1h", "6h", "24h"]]
    with pytest.raises(ex.DataError, match="durations"):
        ex.fit_gev(intensities)
    flagged("ranks_misfit", ex.fit_gev, intensities.to_numpy())


@pytest.mark.parametrize("name", ["Total", "Gesamt", "Annual average"])
def test_a_summary_row(name):
    with pytest.raises(ex.DataError, match=name):
        ex.fit_gev(pd.concat([ANNUAL, pd.Series({name: ANNUAL.sum()})]))


def test_a_total_without_a_name():
    rows = table("lowestoft.csv").to_numpy()
    flagged("total_row", ex.fit_gev, np.vstack([rows, rows.sum(axis=0)]))


@cases(
    summary=(lambda: DAILY.groupby(DAYS.year).agg(["max", "mean"]), "summary"),
    dates=(lambda: np.c_[PACKED, VALUES], "year or an index"),
    dataset=(lambda: xr.Dataset({"flow": GRID, "stage": GRID}), "variables"),
)
def test_tables_that_are_not_the_r_largest(case):
    make, message = case
    with pytest.raises(ex.DataError, match=message):
        ex.fit_gev(make())


def test_one_storm_counted_many_times():
    hourly = series("sewells_point_hourly.csv")
    flagged("same_storm", ex.fit_gev, hourly, r=5)
    assert level(ex.fit_gev(ex.block_maxima(hourly, r=5, storm_length="3D"))) == pytest.approx(2.15, rel=0.2)
    flagged("same_storm", ex.select_r, hourly, calibration="normal", rng=0)
