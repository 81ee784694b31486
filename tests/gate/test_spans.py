"""Labels are matched by the time that they span, and values count by the time that they stand for."""

import dask.array
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import extremal as ex

DAYS = pd.date_range("1981", "2020-12-31")
YEARS = np.arange(1975, 2026)
Z = pd.Series(np.random.default_rng(0).normal(size=len(YEARS)), pd.Index(YEARS, name="year"), name="z")
NOISE = pd.Series(np.random.default_rng(1).gumbel(size=len(DAYS)), DAYS)
# Both rise by 2 for each unit of z: the first by calendar year, and the second by water year, with storms in
# winter.
PLAIN = NOISE + 2 * Z[DAYS.year].to_numpy()
WINTRY = (
    NOISE
    + 4 * np.cos(2 * np.pi * (DAYS.day_of_year - 350) / 365.25)
    + 2 * Z[DAYS.year + (DAYS.month >= 10)].to_numpy()
)
RAIN = ex.simulate.daily_record("seasonal rain", 20, rng=0)


def dated(day, shift=0):
    return Z.set_axis(pd.to_datetime([f"{year + shift}-{day}" for year in YEARS]))


def slope(maxima, covariates):
    return ex.fit_gev(maxima, loc="~ z", covariates=covariates).params["loc:z"]


def effect(series, covariates, **options):
    report = ex.analyze(series, loc="~ z", covariates=covariates, **options)
    return np.diff(report.return_level(10, covariates={"z": [0, 1]}).estimate)[0]


@pytest.mark.parametrize("day", ["01-01", "06-30", "07-01", "07-02", "12-31"])
def test_a_calendar_year_may_be_stamped_anywhere(day):
    by_year = PLAIN.groupby(DAYS.year).max()
    for maxima in (
        by_year,
        PLAIN.resample("YS").max(),
        PLAIN.resample(pd.offsets.YearEnd()).max(),
        ex.block_maxima(PLAIN),
    ):
        assert slope(maxima, dated(day)) == pytest.approx(slope(by_year, Z))


def test_water_years_in_every_form():
    blocks = ex.block_maxima(WINTRY, year_start=10)
    by_name = pd.Series(blocks.values[:, 0], pd.Index(blocks.labels, name="water_year"))
    forms = [
        blocks,
        by_name,
        by_name.set_axis(blocks.times[:, 0]),
        *(
            WINTRY.resample(rule).max()[1:-1]
            for rule in (pd.offsets.YearBegin(month=10), pd.offsets.YearEnd(month=9))
        ),
    ]
    tables = [
        Z.rename_axis("water_year"),
        Z.rename_axis("hydro_year")[::-1].reset_index(),
        dated("10-01", -1),
        dated("09-30"),
    ]
    slopes = [slope(maxima, table) for maxima in forms for table in tables]
    assert slopes == pytest.approx([slope(blocks, Z)] * len(slopes))


def test_a_series_goes_by_the_years_of_its_table():
    by_water_year = {"z": Z[DAYS.year + (DAYS.month >= 10)].to_numpy()}
    for options in ({}, {"year_start": 10}):
        assert effect(WINTRY, Z.rename_axis("water_year"), **options) == effect(
            WINTRY, by_water_year, **options
        )
    assert effect(PLAIN, dated("01-01"), year_start=10) == pytest.approx(2, abs=0.2)
    winter = {"months": [11, 12, 1, 2]}
    with pytest.warns(ex.ExtremalWarning, match="water_year"):
        assert effect(WINTRY, Z, **winter) == effect(WINTRY, by_water_year, **winter)
    with pytest.warns(ex.ExtremalWarning, match="water_year"):
        effect(WINTRY, Z, year_start=10)
    # A smooth covariate is much the same under either reading, and gets no warning.
    effect(WINTRY, pd.Series((YEARS - 1975) / 50, Z.index, name="z"), year_start=10)


def test_a_finer_covariate_is_not_taken_at_the_stamp_in_silence():
    monthly = NOISE.resample("MS").mean().rename("z")
    with pytest.warns(ex.ExtremalWarning, match="Resample"):
        slope(PLAIN.resample("YS").max(), monthly)


def test_labels_along_a_grid_and_a_region():
    grid = xr.DataArray(
        ex.GPD(scale=5).rvs((3000, 2, 2), rng=0),
        {"lat": [1.0, 2.0], "lon": [5.0, 6.0]},
        ("time", "lat", "lon"),
    )
    for name in ("lat", None):
        thresholds = pd.Series([20.0, 10.0], pd.Index([2.0, 1.0], name=name))
        assert ex.batch.fit_gpd(grid, thresholds).threshold.values.tolist() == [[10, 10], [20, 20]]
    z = pd.DataFrame(np.random.default_rng(0).normal(size=(40, 3)), columns=list("abc"))
    region = ex.fit_regional(z * 8 + ex.GEV(50, 10, 0.1).rvs(z.shape, rng=0), loc="~ z", covariates={"z": z})
    levels = [
        region.return_level(100, covariates=at, n_resamples=19, rng=0).estimate
        for at in (
            {"z": [0, 1, 2]},
            {"z": pd.Series([2, 1, 0], list("cba"))},
            pd.DataFrame({"z": [2, 1, 0]}, list("cba")),
        )
    ]
    assert levels[1:] == [pytest.approx(levels[0])] * 2


@pytest.mark.parametrize("aggregate", ["sum", "mean"])
def test_a_window_goes_by_time_when_the_step_halves(aggregate):
    hourly, halves = (
        RAIN.resample(rule).ffill() / (parts if aggregate == "sum" else 1)
        for rule, parts in (("h", 24), ("30min", 48))
    )
    mixed = pd.concat([hourly[:"2012"], halves["2013":]])
    blocks = [ex.block_maxima(series, window="24h", aggregate=aggregate).values for series in (mixed, hourly)]
    assert blocks[0] == pytest.approx(blocks[1])


def test_more_readings_are_no_trend():
    wind = ex.simulate.daily_record("wind", 40, rng=0)
    often = wind.resample("3h").ffill()
    often -= np.where(often.index.hour == 12, 0, 1 + np.random.default_rng(3).random(len(often)))
    mixed = pd.concat([wind[:"2005"], often["2006":]])
    ends = {"covariates": {"year": [1981, 2020]}}
    for fit in (
        lambda x: ex.fit_point_process(x, 19, loc="~ year", run_length="2D"),
        lambda x: ex.analyze(x, loc="~ year"),
    ):
        assert fit(mixed).return_level(10, **ends).estimate == pytest.approx(
            fit(wind).return_level(10, **ends).estimate, rel=0.02
        )


def test_each_site_has_its_own_step():
    table = pd.DataFrame({"a": RAIN.shift(7, freq="h"), "b": RAIN.shift(9, freq="h")})
    expected = ex.fit_gpd(RAIN, 20).rate
    assert ex.fit_gpd(table.a, 20).rate == pytest.approx(expected)
    for data in (table, xr.DataArray(table, dims=("time", "site"))):
        assert np.asarray(ex.batch.fit_gpd(data, 20).rate) == pytest.approx([expected] * 2)
        assert np.asarray(ex.batch.block_maxima(data))[:, 1] == pytest.approx(
            ex.block_maxima(RAIN).values[:, 0]
        )


def test_time_bounds_say_which_day_a_value_is_for():
    ends = RAIN.index + pd.Timedelta("1D")
    rain = RAIN.mask(RAIN.index == "2005-12-31", 500)
    dataset = xr.Dataset(
        {"pr": ("time", rain), "time_bnds": (("time", "nv"), np.c_[RAIN.index, ends])},
        {"time": ("time", ends, {"bounds": "time_bnds"})},
    )
    blocks = ex.block_maxima(dataset)
    assert blocks.labels[blocks.values.argmax()] == 2005


def test_masks_zones_and_categories_survive():
    maxima = ex.GEV(10, 1, 0.1).rvs(70, rng=0)
    assert ex.fit_gev(dask.array.from_array(np.ma.masked_array(maxima, np.arange(70) < 5), chunks=25)).n == 65
    phases = pd.DataFrame({"phase": np.array(list("abc"))[np.arange(70) % 3]})
    fits = [
        ex.fit_gev(maxima, loc="~ phase", covariates=table) for table in (phases, phases.convert_dtypes())
    ]
    assert fits[0].params == fits[1].params


def test_a_term_with_a_slash_is_saved(tmp_path):
    maxima = xr.DataArray(ex.GEV().rvs((51, 2), rng=0), {"year": YEARS}, ("year", "site"))
    result = ex.batch.fit_gev(maxima, loc="~ I(year / 10)")
    result.to_netcdf(tmp_path / "trend.nc")
    with xr.open_dataset(tmp_path / "trend.nc") as stored:
        assert (
            stored["loc:I(year \N{DIVISION SIGN} 10)"].values.tolist()
            == result["loc:I(year / 10)"].values.tolist()
        )
