"""Gridded results keep to the habits of xarray and to the CF conventions."""

import json
import pickle

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from dask import distributed
from numpy.testing import assert_array_equal

import extremal as ex

DAYS = pd.date_range("1991", "2020-12-31")
VALUES = ex.GPD(scale=5, shape=0.1).rvs((len(DAYS), 3, 4), rng=0)
CRS = {"grid_mapping_name": "transverse_mercator", "false_easting": 500_000.0}
RAIN = xr.DataArray(
    VALUES,
    {
        "time": DAYS,
        "y": ("y", [0.0, 1.1, 2.3], {"long_name": "northing", "bounds": "y_bounds"}),
        "x": ("x", [0.0, 1.2, 2.1, 3.4], {"long_name": "easting"}),
        "crs": ((), 0, CRS),
    },
    ("time", "y", "x"),
    "pr",
    {"units": "mm", "grid_mapping": "crs", "valid_range": [0, 150], "cell_methods": "time: sum"},
)
CODED = RAIN.copy()
CODED.values[(DAYS.year < 1996) & (DAYS.month > 2), 1, 2] = -9999
IS_CODED = (CODED == -9999).any("time").values
WARMTH = pd.DataFrame({"warmth": np.linspace(0, 1, 30)}, range(1991, 2021))
RESULTS = {
    "block_maxima": lambda grid: ex.batch.block_maxima(grid, r=2, storm_length=0).to_dataset(),
    "fit_gev": lambda grid: ex.batch.fit_gev(ex.batch.block_maxima(grid), return_periods=100),
    "attribution": lambda grid: ex.batch.fit_gev(
        grid, loc="~ warmth", covariates=WARMTH, event=60, factual=1, counterfactual=0, interval="delta"
    ),
    "fit_maxima": lambda grid: ex.batch.fit_maxima(grid, "glo", return_periods=100, interval="none"),
    "fit_gpd": lambda grid: ex.batch.fit_gpd(grid, quantile=0.98, value_at_risk=0.999),
    "select_r": lambda grid: ex.batch.select_r(grid, max_r=2, calibration="normal", rng=0),
    "select_threshold": lambda grid: ex.batch.select_threshold(grid, rng=0),
    "select_block_length": lambda grid: ex.batch.select_block_length(grid, [30, 60], rng=0),
    "analyze": lambda grid: ex.batch.analyze(grid, levels=[80]),
    "pool": lambda grid: ex.pool(grid).to_xarray(),
}
# Words have no units, and those of a coefficient depend on its covariate's.
UNITLESS = {"status", "notes", "route", "checks", "checks_not_made", "calibration"}


def has_code(notes):
    return np.char.find(np.asarray(notes).astype(str), "missing_code") >= 0


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_is_computed_once_and_saved_as_cf(name, tmp_path):
    reads = []
    lazy = RAIN.chunk(y=2)
    counted = lazy.data.map_blocks(lambda block: reads.append(1) or block, meta=VALUES[:0, :0, :0])
    RESULTS[name](lazy.copy(data=counted)).to_netcdf(tmp_path / "result.nc")
    assert len(reads) == 2

    eager = RESULTS[name](RAIN)
    with xr.open_dataset(tmp_path / "result.nc") as stored:
        for key in eager:
            assert_array_equal(stored[key], eager[key])
    with netCDF4.Dataset(tmp_path / "result.nc") as file:
        assert file["crs"].grid_mapping_name == CRS["grid_mapping_name"]
        for key in eager:
            assert file[key].grid_mapping == "crs"
            assert key in UNITLESS or ":" in key or file[key].units
        for key in file.variables:
            assert file[key].long_name
            assert not {"valid_range", "cell_methods", "bounds"} & set(file[key].ncattrs())
            assert key not in file.dimensions or "_FillValue" not in file[key].ncattrs()
    assert len({eager[key].long_name for key in eager}) == len(eager)
    assert (RAIN.y.bounds, RAIN.crs.attrs) == ("y_bounds", CRS)


@pytest.mark.filterwarnings("ignore:the data have the value -9999")
def test_lazy_words_compare_as_words_and_stay_small():
    grid = CODED.where(CODED.x > 0).chunk(y=1)
    result = ex.batch.analyze(grid)
    assert_array_equal((result.status == "empty").all("y"), [True, False, False, False])
    assert_array_equal(result.notes.str.contains("missing_code"), IS_CODED)
    assert_array_equal(result.notes == "", result.compute().notes == "")
    assert result.compute().notes.dtype == object


def test_attributes_say_how_a_map_was_made():
    minima = ex.batch.block_maxima(RAIN, tail="lower", window="10D", aggregate="sum")
    result = ex.batch.fit_maxima(
        minima, "gno", method="lmoments", return_periods=np.array([10, 50]), confidence_level=0.9, rng=3
    )
    assert minima.long_name == "annual minima of running 10-day sums of pr"
    assert (result.attrs["tail"], result.method, result.law) == ("lower", "lmoments", "gno")
    assert result.extremal_version == minima.extremal_version == ex.__version__
    assert result.return_level_low.long_name.startswith("lower 90% confidence limit")
    # The recorded options are enough to make it again.
    again = ex.batch.block_maxima(RAIN, **json.loads(result.extremal_block_options))
    xr.testing.assert_identical(ex.batch.fit_maxima(again, **json.loads(result.extremal_options)), result)


def test_a_pooled_map_records_its_options_and_still_pickles():
    pooled = pickle.loads(pickle.dumps(ex.pool(RAIN, law="glo", months=(month for month in (6, 7, 8)))))
    assert json.loads(pooled.to_xarray().extremal_options)["law"] == "glo"
    assert "grid_mapping" not in pooled.at([[1.0, 1.0]]).to_xarray().return_level.attrs


def test_units_follow_the_analysis():
    site = RAIN[:, :1, 0]
    assert ex.batch.analyze(site).storm_length.units == "day"
    undated = site.drop_vars("time")
    assert ex.batch.analyze(undated, dim="time", obs_per_year=365.25).storm_length.units == "1"
    logarithmic = ex.batch.fit_maxima(site, "logpearson3", return_periods=10, interval="none")
    assert (logarithmic.scale.units, logarithmic.return_level.units) == ("1", "mm")


def test_netcdf4_masks_no_sum(tmp_path):
    sums = ex.batch.block_maxima(RAIN, window="30D", aggregate="sum")
    assert sums.min() > RAIN.valid_range[1]
    sums.to_netcdf(tmp_path / "sums.nc")
    with netCDF4.Dataset(tmp_path / "sums.nc") as file:
        assert not np.ma.is_masked(file["pr"][:])


def test_the_projection_is_found_however_a_file_is_opened(tmp_path):
    plain = RAIN.assign_coords(y=RAIN.y.values)
    plain.to_dataset().reset_coords("crs").to_netcdf(tmp_path / "rain.nc")
    as_it_is = xr.load_dataset(tmp_path / "rain.nc")
    decoded = xr.load_dataset(tmp_path / "rain.nc", decode_coords="all")
    for data in (as_it_is, decoded, decoded.pr, 2 * decoded.pr):
        maxima = ex.batch.block_maxima(data)
        maxima.to_netcdf(tmp_path / "maxima.nc")
        level = ex.batch.fit_gev(xr.load_dataarray(tmp_path / "maxima.nc"), return_periods=10).return_level
        assert level[level.grid_mapping].attrs.items() >= CRS.items()
    with pytest.warns(ex.ExtremalWarning, match="decode_coords='all'"):
        assert "grid_mapping" not in ex.batch.block_maxima(as_it_is.pr).attrs
    assert as_it_is.pr.grid_mapping == "crs"


@pytest.mark.filterwarnings("ignore:the data have the value -9999")
@pytest.mark.parametrize("chunks", [None, {"y": 1}])
def test_notes_of_maxima_reach_the_fit_of_their_own_site(chunks, tmp_path):
    coded = CODED if chunks is None else CODED.chunk(chunks)
    maxima = ex.batch.block_maxima(coded)
    maxima.to_netcdf(tmp_path / "maxima.nc")
    with xr.open_dataarray(tmp_path / "maxima.nc", chunks=chunks) as stored:
        for data in (maxima, stored, maxima.transpose("x", "block", "y")):
            result = ex.batch.fit_gev(data)
            assert_array_equal(has_code(result.notes.transpose("y", "x")), IS_CODED)
            assert "pr_block_notes" not in result.coords
    assert has_code(ex.batch.fit_gev(maxima[:, 1, 2]).notes)
    for analyse in (ex.batch.fit_gev, ex.batch.analyze):
        for data, time in ((coded, "time"), (maxima, "block")):
            assert_array_equal(has_code(analyse(data, dim=["y", time]).notes), IS_CODED.any(axis=0))
    both = xr.Dataset({"pr": maxima, "clean": ex.batch.block_maxima(RAIN.rename("clean").chunk(y=1))})
    assert not has_code(ex.batch.fit_gev(both.clean).notes).any()


@pytest.mark.filterwarnings("ignore:the data have the value -9999")
def test_the_notes_of_one_variable_are_not_those_of_another():
    clean = ex.batch.block_maxima(RAIN.rename("clean"))
    assert set(clean.coords) == {"block", "y", "x", "crs"}
    both = xr.Dataset({"pr": ex.batch.block_maxima(CODED), "clean": clean})
    assert not has_code(ex.batch.fit_gev(both.clean).notes).any()
    assert_array_equal(has_code(ex.batch.fit_gev(both.pr.rename("rain")).notes), IS_CODED)


def test_notes_come_back_from_the_workers_of_a_cluster():
    options = {"n_workers": 1, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster):
        result = ex.batch.fit_gev(ex.batch.block_maxima(CODED.chunk(y=1))).compute()
        with pytest.warns(ex.ExtremalWarning, match="1 site.* 'missing_code'"):
            pooled = ex.pool(CODED.chunk(y=1))
    assert_array_equal(has_code(result.notes), IS_CODED)
    assert_array_equal(has_code(pooled.to_xarray().notes), IS_CODED)
