"""Every real record gives its report, and the same one in a batch."""

import numpy as np
import pandas as pd
import pytest

import extremal as ex

from ..records import path, series, table

pytestmark = pytest.mark.filterwarnings("ignore::extremal.ExtremalWarning")

SERIES = ["*_daily.*", "*_hourly.csv", "*_gusts.csv", "*_summer.csv", "long/*", "hard_records/*"]
YEARLY = ["*_gauged.csv", "*_minima.csv", "fremantle.csv", "portpirie.csv", "knmi*", "pnw*"]
NETWORKS = ["*_maxima.csv", "ushcn_summer_tmax.csv", "montreal*", "networks/*_maxima.csv.gz"]


def names(pattern):
    folder = path("")
    matched = [file.relative_to(folder).as_posix() for file in sorted(folder.glob(pattern))]
    assert matched
    return matched


def assert_reported(record, **options):
    report = ex.analyze(record, **options)
    level = report.return_level(100)
    assert np.isfinite([level.low, level.high]).all()
    assert level.low <= level.estimate <= level.high
    assert report.summary()
    row = ex.batch.analyze({"site": record}, **options).iloc[0]
    assert row.return_level_100 == pytest.approx(level.estimate)
    assert set(row.checks.split(", ")) - {""} == set(report.checks.raised)


@pytest.mark.parametrize("pattern", SERIES)
def test_series(pattern):
    for name in names(pattern):
        assert_reported(series(name))
        if any(river in name for river in ("flow", "usgs", "platte", "ngaruroro", "ray")):
            assert_reported(series(name), tail="lower", window="7D")


@pytest.mark.parametrize("pattern", YEARLY)
def test_annual_extremes(pattern):
    for name in names(pattern):
        assert_reported(table(name).iloc[:, 0], tail="lower" if "minima" in name else "upper")


@pytest.mark.parametrize("name", ["venice.csv", "lowestoft.csv", "fort_collins_top10.csv"])
def test_the_largest_of_each_year(name):
    assert_reported(table(name))


@pytest.mark.parametrize(
    ("name", "rate"), [("rain.csv", 365.25), ("danish.csv", 197), ("nidd_peaks.csv", 4.4)]
)
def test_undated_values(name, rate):
    assert_reported(pd.read_csv(path(name)).iloc[:, 0], obs_per_year=rate)


@pytest.mark.parametrize("pattern", NETWORKS)
def test_networks(pattern):
    for name in names(pattern):
        maxima = table(name).iloc[:, :200]
        result = ex.batch.analyze(maxima)
        assert (result.status[maxima.count() >= 10] == "ok").all(), name
        assert_reported(maxima[maxima.count().idxmax()])
