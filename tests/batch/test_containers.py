"""Many sites: each gets the answer of the single-site call, in any container."""

import os
import signal
import time
import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from dask import distributed
from numpy.testing import assert_allclose, assert_array_equal

import extremal as ex

from ..records import table

pytestmark = pytest.mark.filterwarnings("ignore::extremal.ExtremalWarning")
DAYS = pd.date_range("1990", "2019-12-31")
GRID = xr.DataArray(
    ex.GPD(0, 6, 0.1).rvs((len(DAYS), 3, 4), rng=0).round(1),
    {"time": DAYS, "y": [50.0, 51, 52], "x": [1, 2, 3, 4]},
    ("time", "y", "x"),
    attrs={"units": "mm"},
)
FRAME = GRID.isel(y=0).to_pandas()


def assert_site(row, fit, **options):
    level = fit.return_level(50, **options)
    expected = {
        **fit.params,
        "n": fit.n,
        "loglik": fit.loglik,
        "return_level_50": level.estimate,
        "return_level_50_low": level.low,
        "return_level_50_high": level.high,
    }
    assert row[list(expected)].to_dict() == pytest.approx(expected, rel=1e-6)
    assert fit.method == "lmoments" or row["shape_stderr"] == pytest.approx(fit.stderr["shape"], rel=1e-6)


@pytest.mark.parametrize("name", ["ushcn_summer_tmax.csv", "nl_wind_maxima.csv"])
@pytest.mark.parametrize(
    "options", [{}, {"rounding": 1}, {"method": "lmoments"}, {"tail": "lower", "shape": 0}], ids=str
)
def test_real_sites_equal_single_fits(name, options):
    data = table(name)
    result = ex.batch.fit_gev(data, return_periods=50, n_resamples=50, rng=0, **options)
    assert result.index.equals(data.columns)
    for site, (label, row) in enumerate(result.iterrows()):
        if row.status == "ok":
            assert_site(row, ex.fit_gev(data[label], **options), n_resamples=50, rng=0, site=site)
        else:
            with pytest.raises(ex.FitError):
                ex.fit_gev(data[label], **options)


@pytest.mark.parametrize("interval", ["profile", "delta", "bootstrap"])
@pytest.mark.parametrize("tail", ["upper", "lower"])
def test_peaks_equal_single_fits(interval, tail):
    sign = 1 if tail == "upper" else -1
    data = sign * FRAME.drop(DAYS[100:900:3]).mask(FRAME > 70)
    options, thresholds = (
        {"rounding": 0.1, "run_length": "2D", "tail": tail},
        sign * pd.Series([25.0, 20, 30, 22], [4, 3, 2, 1]),
    )
    result = ex.batch.fit_gpd(
        data, thresholds, return_periods=50, interval=interval, n_resamples=50, rng=0, **options
    )
    for site, (label, row) in enumerate(result.iterrows()):
        fit = ex.fit_gpd(data[label], thresholds[label], **options)
        assert_site(row, fit, method=interval, n_resamples=50, rng=0, site=site)
        assert (row.threshold, row.rate) == pytest.approx((fit.threshold, fit.rate))
    assert_allclose(
        ex.batch.fit_gpd(data, quantile=0.5 + 0.45 * sign, tail=tail).threshold,
        data.quantile(0.5 + 0.45 * sign),
    )


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("select_r", {"max_r": 4, "storm_length": "2D"}),
        ("select_r", {"max_r": 3, "test": "score", "calibration": "multiplier"}),
        ("select_threshold", {}),
        ("select_threshold", {"thresholds": [10, 20], "calibration": "parametric", "run_length": 1}),
        ("select_block_length", {"rounding": 0.1}),
        ("select_block_length", {"lengths": [2, 8, 16], "alternative": "A2"}),
    ],
)
def test_choices_equal_single_choices(name, options):
    result = getattr(ex.batch, name)(FRAME, return_periods=50, n_resamples=99, rng=3, **options)
    assert (result.status == "ok").any()
    for site, (label, row) in enumerate(result.iterrows()):
        choice = getattr(ex, name)(FRAME[label], n_resamples=99, rng=3, site=site, **options)
        assert row.status == ("all_rejected" if choice.selected is None else "ok")
        if row.status == "ok":
            assert (row.selected, row.pvalue) == (
                choice.selected,
                choice.pvalues[choice.candidates == choice.selected][0],
            )
            assert_site(row, choice.fit)


def test_bad_sites_get_a_status_and_no_warning():
    data = ex.GEV().rvs((40, 6), rng=0)
    data[:, 1], data[:, 2], data[2:, 3], data[5, 4], data[:, 5] = (
        np.nan,
        7,
        np.nan,
        np.inf,
        ex.GEV(shape=-3).rvs(40, rng=0),
    )
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        result = ex.batch.fit_gev(data, return_periods=[10, 100])
    assert result["status"].tolist() == ["ok", "empty", "constant", "too_few", "invalid", "no_estimate"]
    assert np.isnan(result["return_level"][1:]).all()
    assert np.isnan(result["shape"][1:]).all()


def test_a_missing_code_warns_once():
    data = ex.GEV().rvs((40, 500), rng=0)
    data[0] = -9999
    with pytest.warns(ex.ExtremalWarning, match="-9999") as caught:
        ex.batch.fit_gev(data)
    assert len(caught) == 1


def test_axes_ranks_and_unequal_lengths():
    rows = ex.GEVr(3).rvs((30, 2, 4), rng=0)
    shapes = ex.batch.fit_gev(rows[..., 0])["shape"]
    assert_array_equal(ex.batch.fit_gev(np.moveaxis(rows[..., 0], 0, 1), axis=1)["shape"], shapes)
    assert ex.batch.fit_gev(rows[:, 1, 2, 0])["shape"] == shapes[1, 2]
    assert (
        ex.batch.fit_gev(rows[..., ::-1], r=2)["shape"][1, 2]
        == ex.fit_gev(rows[:, 1, 2], r=2).params["shape"]
    )
    named = xr.DataArray(rows, dims=("year", "a", "b", "k")).transpose("k", "a", "year", "b")
    assert_array_equal(
        ex.batch.select_r(named, rank_dim="k", rng=0)["pvalue"], ex.batch.select_r(rows, rng=0)["pvalue"]
    )
    assert ex.batch.fit_gev([rows[:, 0, 0, 0], rows[:20, 0, 1, 0]])["n"].tolist() == [30, 20]
    assert ex.batch.fit_gev({"a": rows[:, 0, 0, 0], "b": rows[:20, 0, 1, 0]}).n.to_dict() == {
        "a": 30,
        "b": 20,
    }
    rows[3, 0, 0] = rows[3, 0, 0, ::-1]
    assert ex.batch.select_r(rows, rng=0)["status"][0, 0] == "invalid"
    table = pd.DataFrame(rows[:, 1, :, 0]).assign(year=range(1990, 2020))
    assert_array_equal(ex.batch.fit_gev(table)["shape"], shapes[1])


def test_extraction_equals_single_extraction():
    gappy = GRID.where(~((GRID.time.dt.year == 1995) & (GRID.x == 2)))
    options = {"r": 3, "storm_length": "4D", "year_start": 10}
    blocks, single = ex.batch.block_maxima(gappy, **options), ex.block_maxima(gappy.sel(y=51, x=2), **options)
    assert_array_equal(blocks.sel(y=51, x=2).dropna("block"), single.values)
    assert_array_equal(
        ex.batch.block_maxima(gappy.sel(y=51).to_pandas(), **options)[2].dropna(), single.values
    )
    lows = ex.batch.fit_gev(ex.batch.block_maxima(-GRID, block="month", tail="lower"), return_periods=10)
    fit = ex.fit_gev(ex.block_maxima(-GRID[:, 0, 0], block="month", tail="lower"))
    assert lows.return_level_low[0, 0, 0] == pytest.approx(fit.return_level(10).low)


def level_map(grid, **options):
    return ex.batch.select_r(ex.batch.block_maxima(grid, r=3), return_periods=[10, 100], rng=5, **options)


def test_a_dataset_keeps_coordinates_and_units_whatever_the_chunking():
    eager = level_map(GRID, n_resamples=99)
    assert eager.return_level.dims == ("y", "x", "return_period")
    assert (eager.return_level.units, eager["shape"].units, eager.y.values.tolist()) == (
        "mm",
        "1",
        [50, 51, 52],
    )
    for chunks in ({"y": 1}, {"x": 3, "y": 2}, {"time": 1000}):
        lazy = level_map(GRID.chunk(chunks), n_resamples=99)
        assert all(variable.chunks for variable in lazy.data_vars.values())
        xr.testing.assert_identical(lazy.compute(), eager)
    chunked = GRID.chunk(x=1)
    xr.testing.assert_identical(
        ex.batch.fit_gpd(chunked, chunked.mean("time") * 4).compute(),
        ex.batch.fit_gpd(GRID, chunked.mean("time").compute() * 4),
    )


def test_killing_a_dask_worker_changes_no_result():
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        victim, pid = next(iter(client.run(os.getpid).items()))
        future = client.compute(level_map(GRID.chunk(x=1, y=1), n_resamples=9999))
        while not (client.has_what().get(victim) and client.processing().get(victim)) and not future.done():
            time.sleep(0.01)
        assert not future.done()
        os.kill(pid, getattr(signal, "SIGKILL", signal.SIGTERM))
        xr.testing.assert_identical(future.result(timeout=300), level_map(GRID, n_resamples=9999))
        # An old Dask times out if it must stop a worker that is still starting.
        client.wait_for_workers(2)


@pytest.mark.parametrize(
    "prepare",
    [
        lambda s: s,
        lambda s: s.resample("MS").max(),
        lambda s: ex.block_maxima(-s, block="month", tail="lower"),
    ],
)
def test_separate_records_keep_their_dates_rate_and_tail(prepare):
    records = {"a": prepare(FRAME[1]), "b": prepare(FRAME[2]["2000":])}
    result = ex.batch.fit_gev(records, return_periods=50)
    for label, record in records.items():
        assert_site(result.loc[label], ex.fit_gev(record))
    assert result.attrs["period_unit"] == "years"
    assert_array_equal(ex.batch.fit_gev(list(records.values()))["shape"], result["shape"])
    with pytest.raises(ex.DataError, match="one kind"):
        ex.batch.fit_gev({**records, "c": np.arange(9.0)})


def test_a_seasonal_site_has_its_own_year_and_thresholds_go_by_label():
    data = FRAME[[1, 2]].copy()
    data.loc[~DAYS.month.isin([6, 7, 8]), 2] = np.nan
    for given in (data, dict(data.items()), xr.DataArray(data)):
        result = ex.batch.fit_gpd(given, {2: 20, 1: 25})
        assert_allclose(result["rate"], [ex.fit_gpd(data[1], 25).rate, ex.fit_gpd(data[2], 20).rate])
