"""Each way of saving time gives the answer of the long way."""

import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import extremal as ex


@pytest.mark.parametrize("test", [ex.ed_test, ex.score_test])
@pytest.mark.parametrize(("n", "shape"), [(24, -0.1), (70, 0.15)])
def test_a_tabled_pvalue_is_that_of_the_sites_own_bootstrap(test, n, shape):
    rows = ex.GEVr(3, 10, 2, shape).rvs(n, rng=0)
    tabled = test(rows, calibration="table")
    assert tabled.calibration == "table"
    # Each has a standard error of up to 0.014.
    assert tabled.pvalue == pytest.approx(test(rows, n_resamples=4999, rng=0).pvalue, abs=0.05)


def test_a_table_gives_way_where_it_does_not_apply_and_says_so():
    rows = ex.GEVr(3, 10, 2, 0.1).rvs(50, rng=0)
    short = rows.copy()
    short[0, 2] = np.nan
    for data, options in [(rows.round(1), {"rounding": 0.1}), (rows, {"loc": np.arange(50)}), (short, {})]:
        found = ex.ed_test(data, calibration="table", n_resamples=99, rng=0, **options)
        assert found.calibration == "parametric"
        assert found.pvalue == ex.ed_test(data, n_resamples=99, rng=0, **options).pvalue


def test_a_batch_shares_the_table_and_each_site_keeps_its_own_choice():
    sites = ex.simulate.rank_mixture(50 * 12, 3, keep=0.6, rng=0).reshape(50, 12, 3)
    found = ex.batch.select_r(sites, calibration="table", rule="unadjusted", rng=0)
    alone = [ex.select_r(sites[:, k], calibration="table", rule="unadjusted").selected for k in range(12)]
    assert_array_equal(found["selected"], np.array(alone, dtype=float))
    assert len(set(alone)) > 1


def in_cells(values, step):
    return (np.floor(values / step) + 0.5) * step if step else values


@pytest.mark.filterwarnings("ignore::extremal.ExtremalWarning")
@pytest.mark.parametrize("step", [0, 0.001, 0.05])
@pytest.mark.parametrize("test", ["ad", "cvm"])
def test_a_short_tail_stops_its_bootstrap_once_twenty_replicates_pass(step, test):
    values = in_cells(ex.GPD(0, 1, -0.6).rvs(300, rng=0), step)
    early = ex.gpd_test(values, 0, test=test, rounding=step, rng=0)
    whole = ex.gpd_test(values, 0, test=test, rounding=step, calibration="parametric", rng=0)
    passed = np.flatnonzero(whole.null_distribution >= whole.statistic)
    assert early.n_resamples == passed[19] + 1 < 200
    assert early.pvalue == 20 / early.n_resamples
    # They are the same replicates, fitted in one dimension instead of two.
    assert_allclose(early.null_distribution, whole.null_distribution[: early.n_resamples], rtol=1e-3)


@pytest.mark.filterwarnings("ignore::extremal.ExtremalWarning")
@pytest.mark.parametrize("step", [0, 0.02])
def test_smaller_replicates_of_a_long_short_tail_have_the_law_of_whole_ones(step):
    # A slight misfit, so that the bootstrap goes on for long.
    values = in_cells(ex.GPD(0, 1, -0.7).ppf(np.linspace(0.0002, 0.9998, 2500) ** 1.08), step)
    early = ex.gpd_test(values, 0, rounding=step, rng=0)
    whole = ex.gpd_test(values, 0, rounding=step, calibration="parametric", rng=1)
    assert early.statistic == pytest.approx(whole.statistic)
    assert len(early.null_distribution) > 500
    assert stats.ks_2samp(early.null_distribution, whole.null_distribution).pvalue > 0.01


@pytest.mark.filterwarnings("ignore::extremal.ExtremalWarning")
@pytest.mark.parametrize("step", [0, 0.25])
def test_a_report_tests_its_thresholds_under_scaling_by_a_limit_law_with_uniform_pvalues(step):
    days = pd.date_range("1981", "2020-12-31")
    growth = np.exp((days.year.to_numpy() - 2000) / 50)
    pvalues = []
    for seed in range(40):
        values = pd.Series(in_cells(growth * ex.GPD(0, 8, 0.1).rvs(len(days), rng=seed), step), days)
        choice = ex.analyze(values, scaling="~ year", storm_length="0D").selection
        assert choice.calibration == "asymptotic"
        pvalues.append(choice.pvalues[0])
    assert stats.kstest(pvalues, "uniform").pvalue > 0.01


@pytest.mark.filterwarnings("ignore::extremal.ExtremalWarning")
@pytest.mark.parametrize("step", [0, 0.01])
def test_a_gross_misfit_of_a_short_tail_draws_no_replicate(step):
    rng = np.random.default_rng(0)
    values = in_cells(rng.beta(3, 5, 600), step)
    assert ex.fit_gpd(values, 0, rounding=step).params["shape"] < -0.5
    early = ex.gpd_test(values, 0, rounding=step, rng=0)
    whole = ex.gpd_test(values, 0, rounding=step, calibration="parametric", rng=0)
    assert early.calibration == "asymptotic"
    assert early.pvalue < 1e-12
    assert whole.null_distribution.max() < early.statistic / 2


@pytest.mark.filterwarnings("ignore::extremal.ExtremalWarning")
def test_a_batch_says_where_a_threshold_test_needed_the_bootstrap():
    sites = np.column_stack([ex.GPD(0, 1, [0.1, -0.7]).rvs((600, 2), rng=0), np.full(600, np.nan)])
    found = ex.batch.select_threshold(sites, [0, 0.2], rng=0)
    assert found["calibration"].tolist() == ["asymptotic", "parametric", ""]


@pytest.mark.filterwarnings("ignore::extremal.ExtremalWarning")
def test_a_short_tail_gives_up_few_replicates_that_have_a_maximum():
    rows = ex.GEVr(2, 0, 1, -0.8).rvs(30, rng=0)
    hasty = ex.ed_test(rows, n_resamples=299, rng=0)
    whole = ex.bootstrap.parametric(ex.fit_gev(rows), statistic="ed", n_resamples=299, rng=0)
    assert 20 < whole.n_failed <= hasty.n_failed <= whole.n_failed + 6


@pytest.mark.filterwarnings("ignore::extremal.ExtremalWarning")
def test_a_long_mixture_gets_the_better_of_two_maxima():
    rng = np.random.default_rng(0)
    shapes = []
    for share in np.linspace(0.3, 0.5, 5):
        values = np.where(rng.random(1500) < share, rng.gumbel(0, 0.05, 1500), rng.normal(5, 1, 1500))
        fit = ex.fit_gev(values)
        held = [ex.fit_gev(values, shape=shape).loglik for shape in np.arange(-0.8, 3, 0.2)]
        assert fit.loglik >= max(held)
        shapes.append(fit.params["shape"])
    assert min(shapes) < 0 < 1 < max(shapes)


@pytest.mark.filterwarnings("ignore::extremal.ExtremalWarning")
def test_a_long_record_that_piles_up_on_its_dry_days_says_so():
    rain = ex.simulate.daily_record("seasonal rain", rng=0).to_numpy()
    with pytest.raises(ex.FitError, match=f"tied {np.sum(rain == 0)} times"):
        ex.fit_gev(rain)


def best_interior_shape(values):
    """By brute force over the ratio of the shape to the scale."""
    ratios = np.expm1(np.arange(-15, 25, 0.01) + 0.005) / values.max()
    shapes = np.log1p(np.outer(ratios, values)).mean(axis=1)
    profile = -np.log(shapes / ratios) - shapes
    tops = 1 + np.flatnonzero((profile[1:-1] > profile[:-2]) & (profile[1:-1] > profile[2:]))
    return shapes[tops[profile[tops].argmax()]], len(tops)


@pytest.mark.filterwarnings("ignore::extremal.ExtremalWarning")
def test_a_large_mixture_still_gets_the_better_of_two_maxima():
    rng = np.random.default_rng(0)
    found = []
    for share in np.linspace(0.15, 0.5, 15):
        values = np.where(rng.random(400) < share, rng.exponential(0.002, 400), rng.beta(2, 4, 400))
        shape, count = best_interior_shape(values)
        assert ex.fit_gpd(values, 0).params["shape"] == pytest.approx(shape, abs=0.01)
        found.append((count, shape > 1))
    assert {(2, False), (2, True)} <= set(found)


@pytest.mark.filterwarnings("ignore::extremal.ExtremalWarning")
@pytest.mark.parametrize("run_length", [None, 3])
@pytest.mark.parametrize("world", ["seasonal rain", "snowmelt"])
def test_a_threshold_that_follows_its_neighbour_gets_the_fit_it_would_alone(world, run_length):
    series = ex.simulate.daily_record(world, rng=9).round(1)
    choice = ex.select_threshold(series, run_length=run_length, rng=0)
    pairs = [(level, fit) for level, fit in zip(choice.candidates, choice.fits, strict=True) if fit]
    assert len(pairs) > 20
    for level, fit in pairs:
        alone = ex.fit_gpd(series, level, run_length=run_length, rounding=0.1)
        assert fit.params == pytest.approx(alone.params, rel=1e-7, abs=1e-8)


@pytest.mark.filterwarnings("ignore::extremal.ExtremalWarning")
@pytest.mark.parametrize("size", [2000, 2010])
def test_a_length_that_shares_its_fit_with_its_test_gets_the_statistic_it_would_alone(size):
    values = ex.GEV(10, 2, 0.1).rvs(size, rng=0)
    maxima = values.reshape(-1, 10).max(axis=1)
    choice = ex.select_block_length(values, [10], m=2, alpha=1e-6, rounding=0)
    alone = ex.max_stability_test(maxima[:200].reshape(-1, 2), rounding=0)
    assert choice.statistics[0] == pytest.approx(alone.statistic, rel=1e-6)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("dims", [("time", "cell"), ("cell", "time")])
@pytest.mark.parametrize("tail", ["upper", "lower"])
def test_a_grids_maxima_are_xarrays_with_gaps_or_none(dtype, dims, tail):
    days = pd.date_range("2001", "2012-12-31")
    values = np.random.default_rng(0).gamma(2, 3, (len(days), 37)).astype(dtype)
    values[100:120, ::5] = np.nan
    values[:, 3] = np.nan
    grid = xr.DataArray(values, {"time": days, "cell": range(37)}).transpose(*dims).copy(deep=True)
    years = grid.resample(time="YS")
    expected = (years.max() if tail == "upper" else years.min()).transpose("time", "cell")
    found = ex.batch.block_maxima(grid, dim="time", tail=tail).transpose("block", "cell")
    assert_array_equal(found.values.astype(dtype), expected.values)


def test_pickands_on_exact_quantiles_finds_their_shape():
    values = ex.GPD(0, 1, 0.2).isf(np.arange(1, 200_001) / 200_000)
    assert ex.pickands(values).shape == pytest.approx(0.2, abs=1e-6)


def test_scalar_instructions_can_be_forced_and_give_the_same_fit():
    script = (
        "import extremal as ex; print(ex.INSTRUCTIONS, *ex.fit_gev(ex.GEV().rvs(60, rng=0)).params.values())"
    )

    def run(name):
        environment = {**os.environ, "EXTREMAL_INSTRUCTIONS": name}
        return subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True)

    name, *params = run("Scalar").stdout.split()
    assert name == "scalar"
    assert_allclose(np.array(params, float), list(ex.fit_gev(ex.GEV().rvs(60, rng=0)).params.values()))
    assert "DataError: EXTREMAL_INSTRUCTIONS cannot be followed" in run("mmx").stderr
