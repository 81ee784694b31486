"""What a report can be asked: recurrence, the predictive level, a Gumbel law, attribution."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import extremal as ex

RAIN = ex.simulate.daily_record("seasonal rain", 50, rng=0)
YEARS = np.arange(1941, 2021)
WARMING = pd.DataFrame({"g": np.linspace(-1, 1.2, 221)}, pd.Index(np.arange(1800, 2021), name="year"))
HEAT = pd.Series(ex.GEV(30 + 3 * WARMING.g[YEARS].to_numpy(), 1.5, -0.1).rvs(rng=0), YEARS)


@pytest.mark.parametrize("kind", [ex.Fit, ex.Posterior, ex.Selection, ex.Report])
def test_results_share_their_verbs(kind):
    assert {"return_level", "return_period", "exceedance_probability", "attribute"} <= set(dir(kind))


def test_a_recurrence_interval_is_the_mean_time_between_storms():
    report = ex.analyze(RAIN, recurrence=True, return_periods=[0.25, 0.5, 1])
    counts = [(level < RAIN).sum() for level in report.levels.estimate]
    assert counts == pytest.approx([200, 100, 50], rel=0.15)
    assert report.return_period(report.levels.estimate).estimate == pytest.approx([0.25, 0.5, 1], rel=0.01)
    # A level passed once in R years is passed in a year with chance 1 - exp(-1/R).
    annual = ex.analyze(RAIN).return_level(-1 / np.expm1(-1 / 5))
    assert report.return_level(5).high == pytest.approx(annual.high, rel=1e-6)


def test_a_short_period_points_to_recurrence():
    with pytest.raises(ex.DataError, match="recurrence=True"):
        ex.analyze(RAIN).return_level(1)
    with pytest.raises(ex.DataError, match="recurrence=True"):
        ex.batch.analyze(RAIN.to_frame(), return_periods=0.5)


def test_a_gumbel_report_and_its_predictive_level_match_a_grid():
    maxima = ex.GEV(10, 2, 0).rvs(25, rng=1)
    report = ex.analyze(maxima, shape=0)
    loc, log_scale = (
        grid.ravel() for grid in np.meshgrid(np.linspace(6, 14, 400), np.linspace(-0.6, 1.8, 400))
    )
    loglik = stats.gumbel_r.logpdf(maxima[:, None], loc, np.exp(log_scale)).sum(axis=0)
    weights = np.exp(loglik - loglik.max())
    weights /= weights.sum()
    levels = stats.gumbel_r.isf(0.01, loc, np.exp(log_scale))
    given = report.return_level(100)
    below = [weights[levels < limit].sum() for limit in (given.low, given.estimate, given.high)]
    assert below == pytest.approx([0.025, 0.5, 0.975], abs=0.006)
    chance = weights @ stats.gumbel_r.sf(report.predictive_return_level(100), loc, np.exp(log_scale))
    assert chance == pytest.approx(0.01, rel=0.02)


def test_the_summary_gives_the_predictive_level_at_its_longest_period():
    report = ex.analyze(RAIN, return_periods=[10, 200])
    predictive = report.predictive_return_level(200)
    assert report.levels.estimate[1] < predictive < report.levels.high[1]
    assert f"{predictive:.5g}" in report.summary()


def test_a_report_attributes_as_a_posterior_does():
    model = {"loc": "~ g", "covariates": WARMING, "prior": ex.Prior(shape=stats.norm(-0.1, 0.1))}
    climates = {"factual": 1.2, "counterfactual": 0}
    given = ex.analyze(HEAT, **model).attribute(35, **climates)
    expected = ex.bayes_gev(HEAT, rng=0, **model).attribute(35, **climates)
    assert given.intensity_change.low < 3 * 1.2 < given.intensity_change.high
    assert given.intensity_change.estimate == pytest.approx(expected.intensity_change.estimate, rel=0.03)
    assert given.probability_ratio.estimate == pytest.approx(expected.probability_ratio.estimate, rel=0.15)
    with pytest.raises(ex.DataError, match="covariates"):
        ex.analyze(HEAT).attribute(35, **climates)


def test_a_history_joins_covariates():
    history = ex.History({1850: 36.0}, [(1820, 1900, 34.0)])
    fit = ex.fit_gev(HEAT, loc="~ g", covariates=WARMING, history=history)
    loc, slope, scale, shape = fit.params.values()

    def law(years):
        return stats.genextreme(-shape, loc + slope * WARMING.g[years].to_numpy(), scale)

    quiet = np.setdiff1d(np.arange(1820, 1901), [1850])
    expected = law(YEARS).logpdf(HEAT).sum() + law([1850]).logpdf(36).sum() + law(quiet).logcdf(34).sum()
    assert fit.loglik == pytest.approx(expected)
    level = ex.analyze(HEAT, loc="~ g", covariates=WARMING, history=history, at={"g": 1}).return_level(50)
    assert level.estimate == pytest.approx(fit.return_level(50, covariates={"g": 1}).estimate, rel=0.01)


@pytest.mark.filterwarnings("ignore:.*perception threshold")
def test_a_history_joins_an_atom():
    minima = pd.Series(np.random.default_rng(0).gamma(6, 2, 80), YEARS).mask(YEARS % 20 == 0, 0)
    dry_past = ex.History(dict.fromkeys(range(1860, 1900, 2), 0.0), [(1860, 1899, 0.5)])
    alone = ex.analyze(minima, tail="lower", atom=0).exceedance_probability(0)
    joined = ex.analyze(minima, tail="lower", atom=0, history=dry_past).exceedance_probability(0)
    assert [alone.estimate, joined.estimate] == pytest.approx([4 / 80, 24 / 120], abs=0.01)


def test_a_storm_length_beyond_the_record_is_refused():
    with pytest.raises(ex.DataError, match="storm_length"):
        ex.analyze(RAIN, storm_length=10**12)


@pytest.mark.parametrize("prior", [stats.norm(0, 0.25), stats.norm(0.1, 0.03), stats.uniform(-0.5, 1)])
@pytest.mark.parametrize(("years", "shape"), [(12, 0), (40, -0.4), (40, 0.4)])
def test_the_limits_of_annual_maxima_match_a_grid(years, shape, prior):
    maxima = ex.GEV(0, 1, shape).rvs(years, rng=0)
    span = 6 / np.sqrt(years)
    middles = (np.arange(70) + 0.5) / 70
    axes = [span * (2 * middles - 1)] * 2 + [np.interp(middles, [0, 1], prior.interval(0.9999))]
    loc, log_scale, shapes = (grid.ravel() for grid in np.meshgrid(*axes))
    law = ex.GEV(loc, np.exp(log_scale), shapes)
    log_posterior = sum(law.logpdf(x) for x in maxima) + prior.logpdf(shapes)
    weights = np.exp(log_posterior - log_posterior.max())
    given = ex.analyze(maxima, prior=ex.Prior(shape=prior)).return_level(100)
    levels = law.return_level(100)
    below = [
        weights[levels < limit].sum() / weights.sum() for limit in (given.low, given.estimate, given.high)
    ]
    assert below == pytest.approx([0.025, 0.5, 0.975], abs=0.01)
    assert below[::2] == pytest.approx([0.025, 0.975], abs=0.004)


def test_short_recurrences_have_a_predictive_level_or_a_warning():
    wind = ex.simulate.daily_record("wind", 40, rng=0)
    report = ex.analyze(wind, recurrence=True)
    levels = report.return_level([0.1, 0.25])
    assert (
        np.abs(report.predictive_return_level([0.1, 0.25]) - levels.estimate) < (levels.high - levels.low) / 2
    ).all()
    with pytest.warns(ex.ExtremalWarning, match="rests on no data"):
        report.return_level(0.001)
