"""Labels win over position, and attrs hold only while the data agree with them."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import extremal as ex

from ..made import ANNUAL, DAILY, DAYS, GRID, SOI, STRICT, VALUES, YEARS, annual_level, cases, flagged, level

pytestmark = STRICT
TABLE = pd.DataFrame({"soi": SOI}, ANNUAL.index)
OCTOBERS = pd.date_range("1940", periods=80, freq=pd.offsets.YearBegin(month=10))
WINTER_PEAKS = ANNUAL.set_axis(
    OCTOBERS + pd.to_timedelta(np.random.default_rng(0).integers(200, size=80), "D")
)
WATER_YEARS = pd.period_range("1941", periods=80, freq=pd.offsets.YearEnd(month=9))
THRESHOLD = pd.Series(np.linspace(10, 30, len(DAYS)), DAYS)
STATIONS = xr.DataArray(GRID.values, {"time": DAYS, "name": ("station", ["a", "b"])}, ("time", "station"))


def slope(data, covariates):
    return ex.fit_gev(data, loc="~ soi", covariates=covariates).params["loc:soi"]


@cases(
    index=(ANNUAL, TABLE),
    column=(ANNUAL, TABLE.reset_index()),
    text_column=(ANNUAL, pd.DataFrame({"Year": YEARS.astype(str), "soi": SOI})),
    dates_column=(ANNUAL, pd.DataFrame({"when": pd.date_range("1941", periods=80, freq="YS"), "soi": SOI})),
    year_coordinate=(xr.DataArray(ANNUAL.to_numpy(), {"year": ("row", YEARS)}, "row"), TABLE),
    years_before_days=(
        xr.DataArray(ANNUAL.to_numpy(), {"year": YEARS, "peaked": ("year", WINTER_PEAKS.index)}, "year"),
        TABLE.reindex(range(1930, 2025), fill_value=0.0),
    ),
    members=(pd.concat({1: ANNUAL, 2: ANNUAL}, names=["member", "year"]), TABLE),
    starts_of_water_years=(ANNUAL.set_axis(OCTOBERS), TABLE),
    periods_of_data=(ANNUAL.set_axis(WATER_YEARS), TABLE),
    periods_of_table=(ANNUAL, TABLE.set_axis(WATER_YEARS)),
    own_dates_by_year=(WINTER_PEAKS, pd.DataFrame({"WY": YEARS, "soi": SOI})),
    own_dates_by_date=(WINTER_PEAKS, TABLE.set_axis(OCTOBERS)),
)
def test_covariates_in_reverse_order(case):
    data, table = case
    assert slope(data, table[::-1]) == pytest.approx(slope(ANNUAL.to_numpy(), {"soi": SOI}), rel=1e-4)


@cases(year=YEARS + 1, water_year=(YEARS + 1).astype(str))
def test_a_year_column_that_is_one_out(case):
    with pytest.raises(ex.DataError, match="no row for 1941"):
        slope(ANNUAL, pd.DataFrame({"year": case, "soi": SOI}))


def test_water_years_against_a_longer_table():
    longer = TABLE.reindex(range(1930, 2025), fill_value=0.0)
    flagged("ambiguous_years", slope, WINTER_PEAKS, longer)
    assert slope(WINTER_PEAKS.set_axis(YEARS), longer) == pytest.approx(slope(ANNUAL, TABLE))


def test_a_column_with_the_day_of_each_peak_is_no_label():
    assert slope(ANNUAL, pd.DataFrame({"peaked": WINTER_PEAKS.index, "soi": SOI})) == slope(ANNUAL, TABLE)


def test_row_numbers_are_not_years():
    with pytest.raises(ex.DataError, match="length"):
        slope(DAILY, pd.DataFrame({"soi": np.arange(len(DAYS)) / 365.25}))


def test_water_years_stamped_at_either_end():
    index = pd.Series(SOI[DAYS.year + (DAYS.month >= 10) - 1981], DAYS, name="soi")
    blocks = ex.block_maxima(3 * index + DAILY / 5, year_start=10)
    first, last = (
        slope(blocks, index.resample(rule).mean().to_frame())
        for rule in (pd.offsets.YearBegin(month=10), pd.offsets.YearEnd(month=9))
    )
    assert first == pytest.approx(last)


@cases(
    reversed=(DAILY, THRESHOLD[::-1]),
    text=(DAILY, THRESHOLD.set_axis(DAYS.astype(str))),
    zoned=(DAILY.tz_localize("Asia/Tokyo"), THRESHOLD),
    read_at_nine=(DAILY.shift(9, freq="h"), THRESHOLD),
)
def test_a_threshold_for_each_day(case):
    assert ex.fit_gpd(*case).n == (THRESHOLD < DAILY).sum()


def test_a_threshold_that_lacks_years():
    with pytest.raises(ex.DataError, match="no row for 1981"):
        ex.fit_gpd(DAILY, THRESHOLD.shift(3650, freq="D"))


@cases(
    frame=(GRID.to_pandas(), xr.DataArray([20.0, 10.0], {"site": ["b", "a"]})),
    mapping=(GRID, {"b": 20, "a": 10}),
    names_in_a_coordinate=(STATIONS, pd.Series({"b": 20, "a": 10})),
    both_in_coordinates=(STATIONS, xr.DataArray([20, 10], {"name": ("station", ["b", "a"])}, "station")),
)
def test_thresholds_in_another_order_of_sites(case):
    assert ex.batch.fit_gpd(*case).threshold.values.tolist() == [10, 20]


@pytest.mark.parametrize("name", ["threshold", "n", "notes"])
def test_a_coordinate_named_like_a_result(name):
    result = ex.batch.fit_gpd(GRID.assign_coords({name: 1}), 20)
    assert result["n"].values.tolist() == [(VALUES > 20).sum()] * 2


def test_maxima_asked_for_the_lower_tail():
    flagged("contradicted_tail", ex.batch.fit_gev, ex.batch.block_maxima(GRID), tail="lower")


def test_minima_taken_to_one_site():
    minima = ex.batch.block_maxima(-GRID, tail="lower").sel(site="a")
    assert level(ex.fit_gev(minima)) == pytest.approx(-annual_level())


def test_minima_that_were_negated():
    with xr.set_options(keep_attrs=True):
        negated = -ex.batch.block_maxima(-GRID, tail="lower").sel(site="a")
    assert level(flagged("contradicted_tail", ex.fit_gev, negated)) == pytest.approx(annual_level())
    assert level(ex.fit_gev(negated, tail="upper")) == pytest.approx(annual_level())


@pytest.mark.parametrize("name", ["year", "block", None])
def test_monthly_maxima_grouped_by_year(name):
    monthly = ex.batch.block_maxima(GRID.to_pandas(), block="month")["a"]
    annual = monthly.groupby(monthly.index.year).max().rename_axis(name)
    annual.attrs = monthly.attrs
    assert level(ex.fit_gev(annual)) == pytest.approx(annual_level())
