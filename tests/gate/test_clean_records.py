"""Clean real records give a fit and a 100-year level without a warning."""

import pandas as pd
import pytest

import extremal as ex

from ..made import STRICT
from ..records import path, series, table

pytestmark = STRICT
LONG = {
    "flow": "atnasjo eno flat_brook fraser saint_john",
    "heat": "melbourne potsdam",
    "rain": "adelaide darwin grand_junction hohenpeissenberg new_york san_diego sydney toronto",
    "wind": "dublin",
}
SERIES = [
    *(f"long/{kind}_{place}.csv.gz" for kind, places in LONG.items() for place in places.split()),
    *(f"{name}_daily.csv" for name in ("fort_collins", "ghcn_USW00003870", "ngaruroro", "ray", "platte")),
    *(
        "usgs_tippecanoe_daily.rdb",
        "usgs_wildcat_daily.rdb",
        "abisko_3day_summer.csv",
        "cheeseboro_gusts.csv",
    ),
]


def require_level(fit):
    level = fit.return_level(100)
    assert level.low < level.estimate < level.high


@pytest.mark.parametrize("name", SERIES)
def test_dated_series(name):
    data = series(name)
    require_level(ex.fit_gev(data))
    require_level(ex.fit_gpd(data, data.quantile(0.95), run_length="3D"))


def test_hourly_sea_level():
    require_level(ex.fit_gev(ex.block_maxima(series("sewells_point_hourly.csv"), r=3, storm_length="3D")))


def test_trading_days():
    require_level(ex.fit_gpd(-series("dowjones.csv").pct_change(), 0.015))


@pytest.mark.parametrize("name", ["lowestoft", "venice", "fort_collins_top10"])
def test_r_largest(name):
    require_level(ex.fit_gev(table(f"{name}.csv")))


@pytest.mark.parametrize(
    "name",
    [
        "portpirie",
        "fremantle",
        "kamp_zwettl_gauged",
        "ardeche_gauged",
        "pnw_txx_gmst",
        "montreal_intensities",
    ],
)
def test_annual_maxima(name):
    require_level(ex.fit_gev(table(f"{name}.csv").iloc[:, 0]))


@pytest.mark.parametrize(
    ("name", "threshold", "rate"), [("rain", 30, 365), ("danish", 10, 197), ("nidd_peaks", 65, 4.4)]
)
def test_undated_values(name, threshold, rate):
    require_level(ex.fit_gpd(pd.read_csv(path(f"{name}.csv")), threshold, obs_per_year=rate))


def test_many_sites():
    assert not ex.batch.fit_gev(table("swiss_rain_maxima.csv"), return_periods=100).notes.any()
