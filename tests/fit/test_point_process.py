import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import extremal as ex

from ..records import reference, series, table

RAIN = ex.simulate.daily_record("exact tail", 40, rng=0)


def limits(estimate):
    return [estimate.estimate, estimate.low, estimate.high]


def test_the_stationary_references():
    for case in reference("models")["point_process"][:2]:
        values = table(case["file"]).iloc[:, 0].to_numpy()
        fit = ex.fit_point_process(values, case["threshold"], obs_per_year=case["obs_per_year"])
        assert_allclose(list(fit.params.values()), case["params"], rtol=1e-4)
        assert fit.loglik == pytest.approx(case["loglik"], abs=1e-4)


@pytest.mark.filterwarnings("ignore:.*(run_length|rounded to 1):extremal.ExtremalWarning")
@pytest.mark.parametrize("sign", [1, -1])
def test_the_seasonal_reference_in_either_tail(sign):
    case = reference("models")["point_process"][2]
    cold = -series("wooster.csv").to_numpy()
    angle = 2 * np.pi * np.arange(1, len(cold) + 1) / 365.25
    threshold = -30 + 25 * np.sin(angle + 2 * np.pi * 75 / 365.25)
    fit = ex.fit_point_process(
        sign * cold,
        sign * threshold,
        loc="~ s + c",
        scale="~ s + c",
        covariates={"s": np.sin(angle), "c": np.cos(angle)},
        obs_per_year=365,
        tail="upper" if sign > 0 else "lower",
    )
    expected = [*(sign * np.array(case["loc"])), *case["log_scale"], case["shape"]]
    assert_allclose(list(fit.params.values()), expected, rtol=1e-4)
    assert fit.loglik == pytest.approx(case["loglik"], abs=1e-4)


@pytest.mark.parametrize("options", [{}, {"run_length": "5D"}, {"rounding": 0.5}])
def test_without_covariates_it_agrees_with_the_gpd(options):
    gappy = ((2 * RAIN).round() / 2 if "rounding" in options else RAIN).mask(RAIN.index.year == 1990)
    process = ex.fit_point_process(gappy, 12, **options)
    gpd = ex.fit_gpd(gappy, 12, **options)
    assert (process.n, process.threshold, process.rate) == pytest.approx((gpd.n, gpd.threshold, gpd.rate))
    assert_allclose(process.residuals, gpd.residuals, atol=1e-5)
    same_period = -1 / np.log1p(-1 / 100)
    ours = process.return_level(100, method="delta")
    assert_allclose(limits(ours), limits(gpd.return_level(same_period, method="delta")), rtol=1e-3)
    assert_allclose(limits(process.confint()["shape"]), limits(gpd.confint()["shape"]), atol=1e-4)


def test_the_bootstrap_draws_the_number_of_peaks_too():
    # Enough peaks for the standard errors to hold.
    fit = ex.fit_point_process(RAIN, 12, loc="~ year")
    refits = ex.bootstrap.parametric(fit, n_resamples=400, rng=0).params
    assert_allclose(np.nanstd(refits, axis=0), list(fit.stderr.values()), rtol=0.2)
    at = {"year": 2020}
    drawn = fit.return_level(2, covariates=at, method="bootstrap", rng=0)
    profile = fit.return_level(2, covariates=at)
    assert_allclose(limits(drawn), limits(profile), atol=0.15 * (profile.high - profile.low))


def test_grouped_exposure_gives_the_printed_likelihood():
    gappy = RAIN.mask(np.arange(len(RAIN)) // 400 % 7 == 3)
    warmth = pd.Series(np.sqrt(np.arange(40)), range(1981, 2021), name="t")
    fit = ex.fit_point_process(gappy, 12, scaling="~ t", covariates=warmth)
    x = gappy.dropna()
    loc, scale, shape, slope = fit.params.values()
    growth = np.exp(slope * warmth[x.index.year].to_numpy())

    def t(level):
        return (1 + shape * (level - loc * growth) / (scale * growth)) ** (-1 / shape)

    peaks = x.to_numpy() > 12
    years = fit.n / fit.rate
    intensities = (1 + shape) * np.log(t(np.maximum(x.to_numpy(), 12))) - np.log(scale * growth)
    assert years == pytest.approx(len(x) / 365.25, rel=0.02)
    assert fit.loglik == pytest.approx(intensities[peaks].sum() - years * t(12).mean())


def seasonal_record(years, rng):
    days = pd.date_range("1900", periods=365 * years)
    wave = pd.Series(np.cos(2 * np.pi * days.day_of_year / 365.25), days, name="wave")
    return pd.Series(np.random.default_rng(rng).exponential(np.exp(0.5 * wave)), days), wave


def test_the_level_of_a_whole_seasonal_year():
    rain, wave = seasonal_record(100, 0)
    threshold = ex.varying_threshold(rain, 0.97, "~ wave", covariates=wave)
    fit = ex.fit_point_process(rain, threshold, loc="~ wave + I(wave**2)", scale="~ wave", covariates=wave)
    year = wave["1901"].to_numpy()
    level = fit.annual_return_level(20, covariates={"wave": year})

    def period(x):
        return 1 / (1 - stats.expon(scale=np.exp(0.5 * year)).cdf(x).prod())

    assert period(level.low) < 20 < period(level.high)
    assert level.high < fit.return_level(20, covariates={"wave": 1}).estimate
    assert stats.kstest(fit.residuals, "expon").pvalue > 0.01
    assert not fit.bands(n_resamples=99, rng=0).outside.any()


def test_seasonal_gaps_are_allowed_for_once():
    noise, wave = seasonal_record(40, 1)
    days = noise.index
    gappy = (noise * np.exp(-0.5 * wave) + 2 * wave).mask(days.month.isin([12, 1, 2]) & (days.year < 1930))
    options = {"loc": "~ wave", "shape": 0}
    dated = ex.fit_point_process(gappy, 3, covariates=wave, **options)
    bare = ex.fit_point_process(
        gappy.to_numpy(), 3, covariates={"wave": wave.to_numpy()}, obs_per_year=365.25, **options
    )
    assert dated.params == pytest.approx(bare.params, rel=1e-3)
    assert dated.params["loc"] == pytest.approx(np.log(365.25), abs=2 * dated.stderr["loc"])
    # A model with no season of its own still needs the gaps weighed by theirs.
    assert ex.fit_point_process(gappy, 3, loc="~ year").rate == pytest.approx(ex.fit_gpd(gappy, 3).rate)


def test_given_thresholds_stay_constant_under_covariates():
    choice = ex.select_threshold(RAIN, [10, 14], scale="~ year", n_resamples=99, rng=0)
    alone = ex.fit_gpd(RAIN, choice.selected, scale="~ year")
    at = {"year": 2020}
    assert limits(choice.fit.return_level(100, covariates=at)) == pytest.approx(
        limits(alone.return_level(100, covariates=at))
    )


def test_likelihood_ratios_need_the_same_peaks_and_exposure():
    steady = ex.fit_point_process(RAIN, 12)
    trend = ex.fit_point_process(RAIN, 12, loc="~ year")
    wald = (trend.params["loc:year"] / trend.stderr["loc:year"]) ** 2
    assert ex.likelihood_ratio_test(steady, trend).statistic == pytest.approx(wald, rel=0.05)
    with pytest.raises(ex.DataError, match="same data"):
        ex.likelihood_ratio_test(ex.fit_gev(steady.extremes), trend)


def test_a_covariate_is_needed_in_calm_times_too():
    t = np.linspace(0, 1, len(RAIN))
    t[np.argmin(RAIN.to_numpy())] = np.nan
    with pytest.raises(ex.DataError, match="'t' is missing"):
        ex.fit_point_process(RAIN, 12, loc="~ t", covariates={"t": t})


def test_a_regression_quantile_has_the_least_pinball_loss_of_all_lines_through_two_points():
    rng = np.random.default_rng(0)
    t = rng.normal(size=40)
    x = 1e4 + t + rng.exponential(size=40)

    def loss(line):
        return np.sum((x - line) * (0.8 - (x < line)))

    lines = (x[i] + (x[j] - x[i]) / (t[j] - t[i]) * (t - t[i]) for i in range(40) for j in range(i))
    assert_allclose(ex.varying_threshold(x, 0.8, "~ t", covariates={"t": t}), min(lines, key=loss), atol=1e-7)


def test_a_threshold_is_chosen_among_regression_quantiles():
    rng = np.random.default_rng(0)
    t = np.linspace(0, 1, 4000)
    # The top tenth is a GPD, and both it and its threshold follow t.
    tail = 1 + t + ex.GPD(0, np.exp(t), 0.1).rvs(rng=rng)
    x = np.where(rng.random(len(t)) < 0.1, tail, (1 + t) * rng.beta(3, 1, len(t)))
    options = {"scale": "~ t", "covariates": {"t": t}, "n_resamples": 199, "rng": 0}
    choice = ex.select_threshold(x, quantiles=[0.7, 0.8, 0.92, 0.96], **options)
    assert choice.selected == 0.92
    assert "quantile" in choice.plot().get_xlabel().lower()
    assert [panel.get_ylabel() for panel in choice.plot_stability()] == ["Log_scale:t", "Shape"]
    threshold = ex.varying_threshold(x, 0.92, "~ t", covariates={"t": t})
    alone = ex.gpd_test(x, threshold, **options)
    assert alone.statistic == pytest.approx(choice.statistics[2])
    assert alone.fit.params == pytest.approx(choice.fit.params)
    chances = np.sort(stats.expon.cdf(alone.fit.residuals))
    odd = 2 * np.arange(len(chances)) + 1
    assert -len(chances) - np.mean(odd * np.log(chances * (1 - chances[::-1]))) == pytest.approx(
        alone.statistic
    )
