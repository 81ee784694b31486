"""Max-stability, select_block_length and the bands. The full studies are in benches/."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import extremal as ex


@pytest.mark.filterwarnings("ignore::extremal.ExtremalWarning")
@pytest.mark.parametrize(("shape", "rounding"), [(0.1, 0), (-0.4, 0), (0.4, 0), (0.1, 0.5)])
def test_small_samples_give_ordered_finite_ratios(shape, rounding):
    for rows in ex.GEV(shape=shape).rvs((250, 25, 2), rng=0):
        rows = np.round(rows / rounding) * rounding if rounding else rows
        first, second, third = (
            ex.max_stability_test(rows, alternative=name, rounding=rounding).statistic
            for name in ("A1", "A2", "A3")
        )
        assert 0 <= first <= second <= third < 40


@pytest.mark.filterwarnings("ignore::extremal.ExtremalWarning")
def test_the_spike_at_the_lowest_value_does_not_inflate_a3():
    """At n = 25 the chi-square limit rejects too often, as in Belzile and Davison; the bootstrap must not."""
    samples = ex.GEV(shape=0.1).rvs((1000, 25, 2), rng=0)
    statistics = np.array([ex.max_stability_test(rows, alternative="A3").statistic for rows in samples])
    # A fit that climbs the spike has a ratio in the hundreds, and the limit has 3 degrees of freedom.
    assert statistics.max() < stats.chi2(3).isf(1e-6)
    # With 19 replicates, an exact test has p = 0.05 once in 20.
    pvalues = np.array(
        [
            ex.max_stability_test(
                rows, alternative="A3", calibration="parametric", n_resamples=19, rng=k
            ).pvalue
            for k, rows in enumerate(samples)
        ]
    )
    low, high = stats.binom(len(samples), 0.05).interval(0.99)
    assert low <= np.count_nonzero(pvalues <= 0.05) <= high


def test_size_with_rounding_under_both_likelihoods():
    samples = np.round(2 * ex.GEV(shape=0.1).rvs((1000, 100, 2), rng=0)) / 2
    exact, published = (
        np.mean(
            [ex.max_stability_test(rows, rounding=0.5, likelihood=name).pvalue < 0.05 for rows in samples]
        )
        for name in ("exact", "published")
    )
    assert 0.03 < exact < 0.07 < published


def test_the_bootstrap_null_is_near_chi_square_in_a_large_sample():
    result = ex.max_stability_test(
        ex.GEV().rvs((300, 3), rng=0), alternative="A2", calibration="parametric", n_resamples=400, rng=0
    )
    assert stats.kstest(result.null_distribution, stats.chi2(2).cdf).pvalue > 0.001
    assert result.pvalue == (np.sum(result.null_distribution >= result.statistic) + 1) / 401


def test_order_units_and_sign_do_not_matter():
    rows = ex.GEV(20, 5, 0.1).rvs((60, 3), rng=0).round()
    one = ex.max_stability_test(rows, alternative="A3", rounding=1, censor_below=18)
    other = ex.max_stability_test(
        -0.44 * np.sort(rows)[::-1], alternative="A3", rounding=0.44, censor_below=-0.44 * 18, tail="lower"
    )
    assert other.statistic == pytest.approx(one.statistic, abs=1e-6)


def test_incomplete_rows_and_bad_shapes():
    rows = ex.GEV().rvs((40, 2), rng=0)
    with pytest.warns(ex.ExtremalWarning, match="row 40"):
        assert ex.max_stability_test([*rows, [1, np.nan]]).statistic == ex.max_stability_test(rows).statistic
    for data, message in [(rows[:, 0], "matrix"), (rows[:3], "too few rows")]:
        with pytest.raises(ex.DataError, match=message):
            ex.max_stability_test(data)


def test_blocks_straddle_no_gap_and_leftovers_are_counted():
    days = pd.date_range("1980", "2019-12-31")
    flow = pd.Series(ex.GEV().rvs(len(days), rng=0), days)
    flow["1990-06-04"] = np.nan
    for data, months in ((flow, [6]), (flow[days.month == 6].dropna(), None)):
        choice = ex.select_block_length(data, [4], m=3, months=months)
        assert (choice.sizes[0], choice.leftovers[0]) == (80, 39 * 6 + 3 + 2)
        assert (choice.fit.n, choice.fit.rate) == (39 * 7 + 6, pytest.approx(7.5, rel=1e-3))


def test_each_length_is_tested_against_the_next():
    values = ex.simulate.max_autoregressive(8400, extremal_index=0.5, rng=0)
    choice = ex.select_block_length(values, [1, 7, 28])
    assert choice.statistics[1] == ex.max_stability_test(values.reshape(-1, 4, 7).max(axis=2)).statistic
    assert choice.selected == choice.candidates[np.argmax(choice.pvalues > 0.05)] > 1


@pytest.mark.parametrize(
    ("options", "group"), [({}, 1), ({"rounding": 0.5, "censor_below": -0.5}, 1), ({"rounding": 0.5}, 2)]
)
def test_simultaneous_bands_cover(options, group):
    samples = ex.GEV(shape=0.1).rvs((250, 50), rng=0)
    samples = np.round(2 * samples) / 2 if options else samples
    bands = [
        ex.fit_gev(row, **options).bands(group=group, confidence_level=0.8, n_resamples=150, rng=k)
        for k, row in enumerate(samples)
    ]
    assert np.mean([not band.outside.any() for band in bands]) == pytest.approx(0.8, abs=0.08)
    assert np.mean(
        [np.mean((band.pointwise[0] < band.observed) & (band.observed < band.pointwise[1])) for band in bands]
    ) == pytest.approx(0.8, abs=0.04)


def test_bands_show_a_wrong_model_in_the_units_of_the_data():
    maxima = ex.GEV(5, 2, 0.4).rvs(200, rng=0)
    bands = ex.fit_gev(maxima, shape=0).bands(rng=0)
    assert bands.outside.sum() > 20
    assert_allclose(bands.to_frame("quantile").observed, np.sort(maxima), rtol=1e-6)
    rows = ex.GEVr(3).rvs(50, rng=0)
    assert_allclose(
        ex.fit_gev(-rows, tail="lower").bands(rank=3, rng=0).to_frame("quantile").observed,
        -np.sort(rows[:, 2]),
    )


@pytest.mark.parametrize("shape", [0, 0.2])
def test_the_max_autoregressive_process_has_its_known_laws(shape):
    values, law = (
        ex.simulate.max_autoregressive(200_000, extremal_index=0.4, shape=shape, rng=0),
        ex.GEV(1, shape, shape) if shape else ex.GEV(),
    )
    assert stats.kstest(values[::40], law.cdf).pvalue > 0.001
    assert stats.kstest(values.reshape(-1, 5).max(axis=1)[::8], law.max_of(1 + 4 * 0.4).cdf).pvalue > 0.001


def test_the_penultimate_approximation():
    exact = ex.simulate.penultimate(ex.GEV(1, 2, 0.2).to_scipy(), 30)
    assert_allclose(
        [exact.loc, exact.scale, exact.shape], [ex.GEV(1, 2, 0.2).max_of(30).loc, 2 * 30**0.2, 0.2], rtol=1e-6
    )
    x = np.linspace(1, 4, 30)
    law = ex.simulate.penultimate(stats.norm(), 30)
    own, limit = (
        np.abs(gev.cdf(x) - stats.norm.cdf(x) ** 30).max() for gev in (law, ex.GEV(law.loc, law.scale))
    )
    assert own < limit / 3


def test_the_alternatives_start_from_the_null():
    law = ex.simulate.penultimate(stats.norm(), 30)
    assert (
        stats.kstest(
            ex.simulate.penultimate_rows(3000, 3, stats.norm(), delta=1, rng=0).ravel(), law.cdf
        ).pvalue
        > 0.001
    )
    assert (
        stats.kstest(
            ex.simulate.shifted_maximum_rows(3000, 3, delta=0, rng=0)[:, 2], ex.GEV(shape=0.1).max_of(3).cdf
        ).pvalue
        > 0.001
    )
    assert ex.max_stability_test(ex.simulate.shifted_maximum_rows(200, 2, delta=1.5, rng=0)).pvalue < 0.001
