"""The snippets of docs/your-data.md, run as they stand on real records."""

import shutil

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import extremal as ex

from ..records import path, series
from ..test_docs import EXAMPLE, ROOT

PAGE = (ROOT / "docs" / "your-data.md").read_text("utf-8")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def run_snippet(heading):
    namespace = {"pd": pd, "xr": xr, "ex": ex}
    exec(EXAMPLE.search(PAGE.partition(f"## {heading}\n")[2])[1], namespace)
    return namespace


def test_era5_hours_become_millimetres_a_day():
    shutil.copy(path("era5_accum_telangana.nc"), "era5_example.nc")
    daily = run_snippet("NetCDF")["daily"]
    with netCDF4.Dataset("era5_example.nc") as file:
        hours = np.asarray(file["tp"][:], float)
    # The file runs from 00:00 on 1 June, the last hour of May, to 23:00 on 31 August.
    expected = 1000 * hours[1:-23].reshape(91, 24, 21, 21).sum(axis=1)
    assert_allclose(daily.sel(valid_time=slice("2023-06-01", "2023-08-30")), expected, rtol=1e-5)
    assert daily.sel(valid_time=["2023-05-31", "2023-08-31"]).isnull().all()
    july = ex.batch.block_maxima(daily, block="month").sel(block="2023-07-01")
    assert_allclose(july, expected[30:61].max(axis=0), rtol=1e-5)
    assert july.units == "mm"


def test_usgs_rows_in_no_order_give_the_maxima_of_the_rdb_file():
    """The flows are real, with their blanks. They are laid out here in the columns of the Water Data API."""
    name = "usgs_wildcat_daily.rdb"
    flow = series(name)
    columns = {
        "monitoring_location_id": "USGS-03335000",
        "parameter_code": "00060",
        "statistic_id": "00003",
        "time": flow.index,
        "value": flow.to_numpy(),
        "unit_of_measure": "ft^3/s",
    }
    # pandas 2.0 makes NumPy warn as it writes a NaN.
    with np.errstate(invalid="ignore"):
        pd.DataFrame(columns).sample(frac=1, random_state=1).to_csv("usgs_example.csv", index=False)
    read = run_snippet("USGS daily flow")["flow"]
    assert_array_equal(read, flow)
    older = eval(PAGE.partition("goes in whole: `")[2].partition("`")[0], {"pd": pd, "path": path(name)})
    assert_array_equal(*(ex.block_maxima(data, year_start=10).values for data in (read, older)))
