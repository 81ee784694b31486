"""Levels that allow for the choice, against brute-force posteriors and known truths."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import extremal as ex

from ..records import path, series, table
from .brute import limits_of, predictive_chance

RAIN = ex.simulate.daily_record("seasonal rain", 40, rng=1)
REDUCED_100 = -np.log(-np.log(0.99))


def limits(level):
    return [level.estimate, level.low, level.high]


PERIODS = [2, 100, 1000]


def assert_within_a_hundredth_of_the_width(level, expected):
    errors = np.abs(np.transpose(limits(level)) - expected) / (expected[:, 2:] - expected[:, 1:2])
    assert errors.max() < 0.01


@pytest.mark.parametrize("shape", [-0.3, 0.5])
@pytest.mark.parametrize(
    "prior", [None, stats.norm(0.2, 0.05), stats.beta(9, 6, loc=-0.5)], ids=["t", "normal", "beta"]
)
def test_one_threshold_gives_the_posterior_of_a_brute_force_integral(shape, prior):
    excesses = ex.GPD(0, 2, shape).rvs(80, rng=0)
    choice = ex.select_threshold(excesses, [0], obs_per_year=2, rng=0)
    level = choice.return_level(PERIODS, prior=prior and ex.Prior(shape=prior))
    assert_within_a_hundredth_of_the_width(
        level, limits_of(excesses, PERIODS, prior or stats.t(4, 0, 0.25), years=40)
    )
    assert level.method == "averaged"


@pytest.mark.filterwarnings("ignore::extremal.ExtremalWarning")
@pytest.mark.parametrize(
    ("n", "shape", "step"),
    [(10, 0.1, 0), (30, 0.7, 0), (50, -0.7, 0), (50, 0.1, 0.25), (200, 0, 0)],
    ids=["short", "heavy", "bounded", "tied", "long"],
)
def test_maxima_give_the_posterior_of_a_brute_force_integral(n, shape, step):
    maxima = ex.GEV(10, 2, shape).rvs(n, rng=0)
    maxima = step * np.round(maxima / step) if step else maxima
    expected = limits_of(maxima, PERIODS, stats.norm(0, 0.25))
    assert_within_a_hundredth_of_the_width(ex.analyze(maxima).return_level(PERIODS), expected)


@pytest.mark.filterwarnings("ignore::extremal.ExtremalWarning")
@pytest.mark.parametrize("prior", [stats.norm(0, 0.25), stats.t(4, 0.11, 0.04), stats.uniform(-0.3, 0.6)])
@pytest.mark.parametrize(("n", "shape"), [(10, 0.4), (20, 0.4), (50, 0.4), (150, 0)])
def test_records_that_strain_their_prior_give_the_posterior_of_a_brute_force_integral(n, shape, prior):
    maxima = ex.GEV(10, 2, shape).rvs(n, rng=9)
    level = ex.analyze(maxima, prior=ex.Prior(shape=prior)).return_level(PERIODS)
    assert_within_a_hundredth_of_the_width(level, limits_of(maxima, PERIODS, prior))


@pytest.mark.filterwarnings("ignore::extremal.ExtremalWarning")
@pytest.mark.parametrize(("n", "shape"), [(12, 0.1), (30, 0.4), (50, -0.4), (200, 0)])
@pytest.mark.parametrize("period", [2, 1000])
def test_the_predictive_level_has_its_chance_under_a_brute_force_integral(n, shape, period):
    maxima = ex.GEV(10, 2, shape).rvs(n, rng=0)
    level = ex.analyze(maxima).predictive_return_level(period)
    assert predictive_chance(level, maxima, stats.norm(0, 0.25)) == pytest.approx(1 / period, rel=0.02)


@pytest.mark.parametrize("seed", range(2))
def test_an_atom_gives_the_posterior_of_a_brute_force_integral_over_its_share(seed):
    wet = ex.GEV(10, 2, 0.1).rvs(30, rng=seed)
    level = ex.analyze(np.concatenate([wet, np.zeros(10)]), atom=0).return_level(PERIODS[1:])
    shares = stats.beta(10.5, 30.5).ppf((np.arange(20) + 0.5) / 20)
    expected = limits_of(wet, PERIODS[1:], stats.norm(0, 0.25), wet_shares=1 - shares)
    assert_within_a_hundredth_of_the_width(level, expected)


@pytest.mark.filterwarnings("ignore::extremal.ExtremalWarning")
@pytest.mark.parametrize("shape", [-0.25, 0, 0.25])
def test_a_million_year_level_is_that_of_a_brute_force_integral(shape):
    maxima = ex.GEV(10, 2, shape).rvs(50, rng=0)
    level = ex.analyze(maxima).return_level([1e6])
    assert_within_a_hundredth_of_the_width(level, limits_of(maxima, [1e6], stats.norm(0, 0.25)))


def test_a_mixture_of_sampled_and_integrated_parts_has_a_predictive_level():
    # The high thresholds leave so few cells that they are sampled, and the low ones do not.
    report = ex.analyze((RAIN / 2.5).round())
    level = report.return_level(100)
    assert level.estimate < report.predictive_return_level(100) < level.high


@pytest.mark.parametrize(
    "prior", [stats.uniform(-0.2, 0.5), stats.beta(0.5, 0.5, -0.2, 0.5), stats.gamma(0.5, scale=0.3)]
)
def test_a_prior_with_an_edge_gives_the_posterior_of_a_brute_force_integral(prior):
    maxima = ex.GEV(10, 2, 0.1).rvs(50, rng=0)
    level = ex.analyze(maxima, prior=ex.Prior(shape=prior)).return_level(PERIODS)
    assert_within_a_hundredth_of_the_width(level, limits_of(maxima, PERIODS, prior))


@pytest.mark.filterwarnings("ignore::extremal.ExtremalWarning")
def test_incomplete_years_give_the_posterior_of_a_brute_force_integral():
    series = ex.GEV(10, 2, 0.1).rvs((30, 1200), rng=0)
    # Each month loses as much, so no season counts more. A low maximum of an incomplete year is used only as
    # a sign, so the gaps go into years with a high one.
    is_lost = np.arange(1200) % 100 >= 40
    series[np.argsort(series[:, ~is_lost].max(axis=1))[-10:, None], is_lost] = np.nan
    report = ex.analyze(series.ravel(), obs_per_year=1200, storm_length=2400)
    assert report.route == "maxima"
    expected = limits_of(
        np.nanmax(series, axis=1), PERIODS, stats.norm(0, 0.25), shares=np.isfinite(series).mean(axis=1)
    )
    assert_within_a_hundredth_of_the_width(report.return_level(PERIODS), expected)


@pytest.mark.parametrize(("n", "shape"), [(12, 0.2), (30, -0.3), (60, 0.1)])
def test_bare_maxima_give_the_posterior_of_the_sampler(n, shape):
    maxima = ex.GEV(10, 2, shape).rvs(n, rng=0)
    posterior = ex.bayes_gev(maxima, prior=ex.Prior(shape=stats.norm(0, 0.25)), draws=20_000, rng=0)
    expected = np.quantile(posterior.return_level_samples(100), [0.5, 0.025, 0.975])
    assert_allclose(
        limits(ex.analyze(maxima).return_level(100)), expected, atol=0.03 * (expected[2] - expected[1])
    )


def test_a_choice_of_threshold_gives_the_level_of_analyze_and_keeps_its_fit():
    choice = ex.select_threshold(RAIN, rng=0)
    assert limits(choice.return_level(100)) == limits(ex.analyze(RAIN).return_level(100))
    assert choice.fit.params == ex.fit_gpd(RAIN, choice.selected).params
    assert "return_level()" in choice.summary()


def test_a_period_means_the_same_on_every_route():
    record = ex.simulate.daily_record("exact tail", 600, rng=0)
    # The year's maximum of a Poisson number of peaks, 365.25 × 0.03 on average.
    truth = ex.GPD(10, 4, 0.1).isf(-np.log1p(-1 / np.array([2, 10])) / (365.25 * 0.03))
    routes = [
        record,
        ex.peaks_over_threshold(record, 12),
        record[record > 12],
        ex.block_maxima(record),
        ex.block_maxima(record, r=3),
        ex.block_maxima(record, block="month"),
    ]
    for data in routes:
        assert_allclose(ex.analyze(data).return_level([2, 10]).estimate, truth, rtol=0.03)
    # The maxima of shorter blocks often lie below the tail, and follow no GEV.
    choice = ex.select_block_length(record, [182, 365], rng=0)
    assert_allclose(choice.return_level([2, 10]).estimate, truth, rtol=0.03)


@pytest.mark.filterwarnings("ignore::extremal.ExtremalWarning")
def test_ranks_that_are_only_base_flow_do_not_rule_the_upper_limit():
    flow = ex.simulate.daily_record("snowmelt", rng=1)
    level = ex.select_r(flow, n_resamples=99, rng=0).return_level(100)
    assert level.high < 1.2 * ex.fit_gev(flow).return_level(100).high


def test_levels_probabilities_and_periods_invert_each_other():
    report = ex.analyze(RAIN)
    level = report.return_level(50)
    assert report.exceedance_probability(level.estimate).estimate == pytest.approx(0.02)
    assert report.return_period(level.high).low == pytest.approx(50, rel=0.01)
    assert report.exceedance_probability(level.estimate, period=30).estimate == pytest.approx(1 - 0.98**30)


@pytest.mark.parametrize("world", ["river", "heat", "two storm types"])
@pytest.mark.filterwarnings("ignore::extremal.ExtremalWarning")
def test_the_interval_covers_in_the_hardest_worlds(world):
    truth = ex.simulate.true_level(world, 100)
    choices = [
        ex.select_threshold(ex.simulate.daily_record(world, 40, seed), n_resamples=49, rng=0)
        for seed in range(50)
    ]
    averaged = [level.low < truth < level.high for level in (choice.return_level(100) for choice in choices)]
    # With 90% coverage, fewer than 40 of 50 has a chance of 1%.
    assert sum(averaged) >= 40


def test_r_is_averaged_up_to_the_choice():
    rows = ex.GEVr(10, 3.4, 0.2, 0.05).rvs(50, rng=0)
    report = ex.analyze(rows)
    assert report.candidate_levels().at["candidate"].tolist() == [
        "r = 1",
        "r = 2",
        "r = 3",
        "r = 4",
        "r = 6",
        "r = 10",
    ]
    assert limits(ex.select_r(rows, rounding="auto", rng=0).return_level(100)) == limits(
        report.return_level(100)
    )
    parts = report.candidate_levels()
    assert parts.estimate.min() < report.return_level(100).estimate < parts.estimate.max()


def test_what_cannot_be_averaged_says_so():
    rows = ex.GEVr(3).rvs(40, rng=0)
    with pytest.raises(ex.DataError, match="covariates"):
        ex.select_r(rows, loc=np.arange(40), n_resamples=19, rng=0).return_level(100)
    with pytest.raises(ex.DataError, match="obs_per_year"):
        ex.select_threshold(RAIN.to_numpy(), rng=0).return_level(100)
    with pytest.raises(ex.DataError, match="shape alone"):
        ex.analyze(RAIN, prior=ex.Prior(loc=stats.norm()))


def test_the_discrepancy_is_the_one_that_the_paper_defines():
    values = ex.GPD(0, 2, 0.1).rvs(60, rng=0)
    chances = np.arange(1, 501) / 501
    distances = []
    for resample in np.random.default_rng(0).choice(values, (600, 60)):
        fit = ex.batch.fit_gpd(resample, 0)
        distances.append(
            np.abs(
                stats.genpareto.ppf(chances, fit["shape"], 0, fit["scale"]) - np.quantile(resample, chances)
            ).mean()
        )
    choice = ex.select_threshold(values, [0], method="eqd", n_resamples=4000, rng=0)
    assert choice.statistics[0] == pytest.approx(
        np.nanmean(distances), abs=4 * np.nanstd(distances) / np.sqrt(600)
    )


def test_the_discrepancy_chooses_the_published_threshold_of_the_nidd():
    peaks = pd.read_csv(path("nidd_peaks.csv")).flow
    choice = ex.select_threshold(peaks, np.percentile(peaks, range(94)), method="eqd", rng=0)
    assert choice.selected == pytest.approx(67.10, abs=0.005)
    assert choice.to_frame().discrepancy.idxmin() == choice.selected


def test_the_true_levels_of_the_independent_worlds_are_exact():
    days = np.arange(365)
    scales = 8 * (1 + 0.5 * np.sin(2 * np.pi * days / 365.25))
    chance_below = {
        "losses": lambda x: stats.t(4).cdf(x) ** 365.25,
        "seasonal rain": lambda x: np.prod(1 - 0.35 * stats.gamma(0.7, scale=scales).sf(x)),
    }
    for world, cdf in chance_below.items():
        assert 1 / (1 - cdf(ex.simulate.true_level(world, 100))) == pytest.approx(100, rel=0.1)


def test_real_tables_of_storms_are_averaged_near_their_fit():
    lowestoft = table("lowestoft.csv")
    level = ex.analyze(lowestoft).return_level(100)
    assert level.low < ex.fit_gev(lowestoft).return_level(100).estimate < level.high


def test_fourteen_years_of_tides_come_nearer_the_known_level_than_their_maxima_do():
    tides = series("sewells_point_hourly.csv")
    level = ex.analyze(tides).return_level(100)
    assert level.low < 2.15 < level.high
    assert abs(level.estimate - 2.15) < abs(ex.fit_gev(tides).return_level(100).estimate - 2.15) / 3


def test_a_narrowing_prior_leads_smoothly_to_a_fixed_shape():
    rain = series("fort_collins_daily.csv")
    fixed = ex.analyze(rain, shape=0.3).return_level(100)
    for deviation in (0.01, 0.005, 0.003):
        level = ex.analyze(rain, prior=ex.Prior(shape=stats.norm(0.3, deviation))).return_level(100)
        assert level.estimate == pytest.approx(fixed.estimate, abs=0.04 * (fixed.high - fixed.low))


@pytest.mark.filterwarnings("ignore::extremal.ExtremalWarning")
def test_the_prior_of_the_maxima_takes_no_weight_from_peaks_with_a_far_heavier_tail():
    days = pd.date_range("1900", periods=14610)
    truth = 365.25 / -np.log(0.99)
    for seed in range(8, 14):
        report = ex.analyze(pd.Series(np.random.default_rng(seed).pareto(1, len(days)), days))
        level = report.return_level(100)
        assert report.candidate_levels(100).to_frame()["weight"].iloc[-1] < 0.5
        assert level.low < truth < level.high
