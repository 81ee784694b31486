"""Estimators and intervals, against SciPy's optimiser on likelihoods written out afresh."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, special, stats

import extremal as ex

MAXIMA = ex.GEV(10, 2, 0.15).rvs(80, rng=0)
VALUES = ex.GPD(0, 2, 0.15).rvs(3000, rng=0)


def gev(p):
    return stats.genextreme(-p[2], p[0], p[1])


def gpd(p):
    return stats.genpareto(p[1], 0, p[0])


def maximize(objective, start):
    with np.errstate(all="ignore"):
        found = optimize.minimize(
            lambda p: np.nan_to_num(-objective(p), nan=np.inf),
            start,
            method="Nelder-Mead",
            options={"xatol": 1e-6, "fatol": 1e-9},
        )
    return found.x, -found.fun


def assert_maximizes(fit, objective, is_loglik=True):
    estimate = list(fit.params.values())
    best, value = maximize(objective, np.multiply(estimate, 1.02))
    assert_allclose(estimate, best, atol=2e-4)
    assert not is_loglik or fit.loglik == pytest.approx(value, abs=1e-6)


def log_spacings(law, values):
    ordered = np.sort(values)
    spacings = np.diff(law.cdf(ordered), prepend=0, append=1)
    return np.log(
        np.where(np.diff(ordered, prepend=-1, append=1e9) == 0, law.pdf(np.append(ordered, 0)), spacings)
    ).sum()


@pytest.mark.parametrize("digits", [12, 1])
def test_product_spacings_with_and_without_ties(digits):
    data = MAXIMA.round(digits)
    assert_maximizes(ex.fit_gev(data, method="mps"), lambda p: log_spacings(gev(p), data), False)
    assert_maximizes(
        ex.fit_gpd(data, 8, method="mps", obs_per_year=1),
        lambda p: log_spacings(gpd(p), data[data > 8] - 8),
        False,
    )


def test_lmoment_fits_have_the_lmoments_of_the_sample():
    chances = (np.arange(200_000) + 0.5) / 200_000
    pairs = np.abs(MAXIMA[:, None] - MAXIMA).sum() / (2 * 80 * 79)
    levels = ex.fit_gev(MAXIMA, method="lmoments").distribution.ppf(chances)
    assert_allclose([levels.mean(), np.mean(levels * (2 * chances - 1))], [MAXIMA.mean(), pairs], rtol=1e-4)
    ordered, i = np.sort(MAXIMA), np.arange(80)
    third = (
        ordered
        @ (special.comb(i, 2) - 2 * i * (79 - i) + special.comb(79 - i, 2))
        / (3 * special.comb(80, 3))
    )
    assert np.mean(levels * (6 * chances**2 - 6 * chances + 1)) == pytest.approx(third, rel=1e-3)
    assert ex.fit_gpd(VALUES, 3, method="lmoments").distribution.mean() == pytest.approx(
        VALUES[VALUES > 3].mean()
    )


def test_the_gumbel_model_and_its_likelihood_ratio():
    gumbel, free = ex.fit_gev(MAXIMA, shape=0), ex.fit_gev(MAXIMA)
    assert_allclose(list(gumbel.params.values()), [*stats.gumbel_r.fit(MAXIMA), 0], rtol=1e-6)
    assert (gumbel.stderr["shape"], gumbel.aic, gumbel.bic) == (
        0,
        4 - 2 * gumbel.loglik,
        2 * np.log(80) - 2 * gumbel.loglik,
    )
    assert ex.likelihood_ratio_test(gumbel, free).pvalue == pytest.approx(
        stats.chi2.sf(2 * (free.loglik - gumbel.loglik), 1)
    )
    for smaller, larger, message in [
        (free, gumbel, "first"),
        (gumbel, ex.fit_gev(MAXIMA[1:]), "same data"),
        (ex.fit_gev(MAXIMA, loc=10, shape=0), ex.fit_gev(MAXIMA, scale=2), "not nested"),
    ]:
        with pytest.raises(ex.DataError, match=message):
            ex.likelihood_ratio_test(smaller, larger)


def test_a_model_with_nothing_to_estimate():
    fit = ex.fit_gev(MAXIMA, loc=10, scale=2, shape=0.15)
    assert fit.loglik == pytest.approx(gev([10, 2, 0.15]).logpdf(MAXIMA).sum())
    for method in ("profile", "delta", "bootstrap"):
        assert fit.return_level(100, method=method).high == pytest.approx(gev([10, 2, 0.15]).isf(0.01))


@pytest.mark.parametrize("name", ["loc", "scale", "shape"])
def test_profile_limits_of_a_parameter_lose_the_right_likelihood(name):
    fit = ex.fit_gev(MAXIMA)
    limits = fit.confint(confidence_level=0.9)[name]
    for limit in (limits.low, limits.high):
        assert 2 * (fit.loglik - ex.fit_gev(MAXIMA, **{name: limit}).loglik) == pytest.approx(
            stats.chi2.ppf(0.9, 1), abs=1e-4
        )
    delta = fit.confint(method="delta")[name]
    assert delta.high - delta.estimate == pytest.approx(1.959964 * fit.stderr[name])


@pytest.mark.parametrize(
    ("n", "shape", "seed"),
    [(n, shape, seed) for n, shape in [(15, 0.3), (25, -0.3), (30, 0.6)] for seed in range(2)],
)
@pytest.mark.filterwarnings("ignore:the shape is")
def test_profile_limits_of_a_level_in_short_records(n, shape, seed):
    data = ex.GEV(0, 1, shape).rvs(n, rng=seed)
    fit, t = ex.fit_gev(data), -np.log(0.99)
    level = fit.return_level(100)
    for limit in (level.low, level.high):

        def loglik(p, limit=limit):
            law = ex.GEV(p[0], abs(limit - p[0]) * p[1] / (t ** -p[1] - 1), p[1])
            return law.logpdf(data).sum() if p[1] > -1 else -np.inf

        best = max(maximize(loglik, [fit.params["loc"], start])[1] for start in (-0.6, -0.1, 0.3, 0.8, 1.3))
        assert 2 * (fit.loglik - best) == pytest.approx(3.8415, abs=2e-3)


def gpd_deviance_at_level(fit, excesses, period, level):
    """By brute force over the shape."""
    shapes, half = np.linspace(-0.9999, 5, 12_000)[:, None], fit.rounding / 2
    law = ex.GPD(0, level / ex.GPD(0, 1, shapes).isf(1 / (period * fit.rate)), shapes)
    with np.errstate(divide="ignore"):
        terms = np.log(law.cdf(excesses + half) - law.cdf(excesses - half)) if half else law.logpdf(excesses)
    return 2 * (fit.loglik - terms.sum(axis=1).max())


@pytest.mark.filterwarnings("ignore:the shape is")
@pytest.mark.parametrize("step", [0, 0.25])
def test_profile_limits_that_lie_on_an_edge_or_a_second_ridge(step):
    checked = 0
    for seed, n in itertools.product(range(120, 160), (12, 40)):
        excesses = ex.GPD(0, 1, -0.2).rvs(n, rng=seed)
        excesses = (np.floor(excesses / step) + 0.5) * step if step else excesses
        try:
            fit = ex.fit_gpd(excesses, 0, rounding=step, obs_per_year=2)
        except ex.FitError:
            continue
        level = fit.return_level(2)
        for limit in (level.low, level.high):
            deviance = gpd_deviance_at_level(fit, excesses, 2, limit)
            assert deviance == pytest.approx(3.8415, abs=0.03), (seed, n)
        checked += 1
    # Of the 80 samples, only the 40 short ones are at all likely to have no maximum.
    assert checked >= 60


def test_profile_limits_under_a_bounded_prior():
    data = ex.GEV(shape=0.3).rvs(40, rng=3)
    fit = ex.fit_gev(data, prior=ex.Prior(shape=stats.uniform(-0.5, 1)))
    assert fit.confint()["shape"].high == pytest.approx(0.5, abs=1e-4)
    limit = fit.return_level(100).high

    def loglik(loc, shape):
        return gev([loc, (limit - loc) / gev([0, 1, shape]).isf(0.01), shape]).logpdf(data).sum()

    best = max(
        maximize(lambda p, shape=shape: loglik(p[0], shape), [0.1])[1] for shape in (0.4, 0.45, 0.49, 0.5)
    )
    assert 2 * (fit.loglik - best) == pytest.approx(3.8415, abs=2e-3)


@pytest.mark.filterwarnings("ignore::extremal.ExtremalWarning")
def test_profile_limits_under_a_varying_shape():
    data = ex.GEV(shape=0.3).rvs(40, rng=163)
    covariate = np.linspace(-1, 1, 40)
    fit = ex.fit_gev(data, shape=covariate)
    limit = fit.confint()["scale"].high

    def loglik(p):
        shapes = np.interp(covariate, [-1, 1], p[1:])
        return gev([p[0], limit, shapes]).logpdf(data).sum() if shapes.min() > -1 else -np.inf

    best = max(maximize(loglik, [0.1, *ends])[1] for ends in ([0.1, 0.1], [-0.9, 0.6], [0.6, -0.3]))
    assert 2 * (fit.loglik - best) == pytest.approx(3.8415, abs=2e-3)


@pytest.mark.filterwarnings("ignore::extremal.ExtremalWarning")
def test_the_better_of_two_maxima_is_found_in_a_longer_record():
    excesses = ex.GPD(shape=-0.5).rvs(25, rng=526) * np.repeat([0.01, 1], [8, 17])
    loglik = lambda p: gpd(p).logpdf(excesses).sum()
    light, lesser = maximize(loglik, [excesses.mean(), 0.1])
    heavy, better = maximize(loglik, [0.01, 3])
    assert heavy[1] > light[1] + 1
    assert better > lesser
    assert_allclose(list(ex.fit_gpd(excesses, 0).params.values()), heavy, atol=2e-4)


def test_a_prior_at_odds_with_the_data():
    data = ex.GEV(shape=0.1).rvs(50, rng=1)
    narrow = ex.Prior(shape=stats.beta(2, 2, loc=-0.9, scale=0.2), scale=stats.uniform(0.1, 0.5))
    # The posterior by quadrature. The gap from the largest value to the endpoint replaces the location.
    gap, scale, shape = np.meshgrid(
        np.linspace(1e-4, 0.15, 30), np.linspace(0.5905, 0.59995, 64), np.linspace(-0.73, -0.7001, 30)
    )
    log_density = (
        gev([data.max() + gap + scale / shape, scale, shape]).logpdf(data[:, None, None, None]).sum(axis=0)
    )
    weights = np.exp(log_density - log_density.max()) * narrow.shape.pdf(shape)
    mean = np.average(scale, weights=weights)
    deviation = np.sqrt(np.average((scale - mean) ** 2, weights=weights))
    assert ex.bayes_gev(data, prior=narrow, rng=0).params["scale"] == pytest.approx(mean, abs=deviation)
    with pytest.raises(ex.FitError, match="edge of the prior"):
        ex.fit_gev(MAXIMA, prior=ex.Prior(shape=stats.gamma(1, loc=0.5, scale=0.1)))


def test_a_profile_limit_that_does_not_exist_is_infinite():
    data = ex.GEV(shape=-0.35).ppf((np.arange(8) + 0.5) / 8)
    fit = ex.fit_gev(data)
    assert 2 * (fit.loglik - ex.fit_gev(data, shape=-0.999).loglik) < 3.84
    with pytest.warns(ex.ExtremalWarning, match="does not exist"):
        assert fit.confint()["shape"].low == -np.inf


def test_irregular_shapes_warn_or_fail():
    with pytest.warns(ex.ExtremalWarning, match="below -0.5"):
        ex.fit_gev(ex.GEV(shape=-0.7).rvs(300, rng=0))
    steep = ex.GEV(shape=-1.6).rvs(100, rng=0)
    with pytest.raises(ex.FitError, match="shape falls to -1"):
        ex.fit_gev(steep)
    with pytest.warns(ex.ExtremalWarning, match="below -0.5"):
        assert ex.fit_gev(steep, method="mps").params["shape"] == pytest.approx(-1.6, abs=0.4)


def test_all_three_intervals_agree_in_a_large_sample():
    fit = ex.fit_gev(ex.GEV(10, 2, 0.1).rvs(5000, rng=0))
    for estimate in (
        lambda **how: fit.return_level(50, **how),
        lambda **how: fit.exceedance_probability(20, period=5, **how),
        lambda **how: fit.confint(**how)["scale"],
    ):
        profile, *others = (estimate(method=method, rng=0) for method in ("profile", "delta", "bootstrap"))
        for other in others:
            assert_allclose(
                [other.low, other.high], [profile.low, profile.high], atol=0.08 * (profile.high - profile.low)
            )


def test_intervals_for_peaks_include_the_uncertainty_of_the_rate():
    fit = ex.fit_gpd(VALUES, 8, scale=3.2, shape=0, obs_per_year=100)
    margin = 1.96 * 3.2 * np.sqrt((1 - fit.n / 3000) / fit.n)
    for method in ("delta", "bootstrap"):
        level = fit.return_level(10, method=method, n_resamples=9999, rng=0)
        assert level.estimate == pytest.approx(8 + 3.2 * np.log(10 * fit.n / 30))
        assert level.high - level.low == pytest.approx(2 * margin, rel=0.06)


def test_levels_quantiles_and_probabilities_invert_each_other():
    for fit in (
        ex.fit_gev(MAXIMA, blocks_per_year=4),
        ex.fit_gpd(VALUES, 5, obs_per_year=100),
        ex.fit_gev(-MAXIMA, tail="lower"),
    ):
        quantile = fit.maximum_quantile(0.9 if fit.tail == "upper" else 0.1, period=30)
        assert fit.exceedance_probability(quantile.estimate, period=30).estimate == pytest.approx(0.1)
        far = quantile.high if fit.tail == "upper" else quantile.low
        assert fit.exceedance_probability(far, period=30).high == pytest.approx(0.1, rel=1e-3)
    monthly = ex.fit_gev(MAXIMA, blocks_per_year=12)
    assert monthly.return_level(100).estimate == pytest.approx(
        monthly.distribution.max_of(12).return_level(100)
    )


def test_a_level_beyond_the_fitted_endpoint_still_has_an_upper_limit():
    fit = ex.fit_gev(ex.GEV(shape=-0.3).rvs(40, rng=1))
    chance = fit.exceedance_probability(fit.distribution.support()[1] + 0.05)
    assert chance.estimate == chance.low == 0 < chance.high < 0.1


def test_rounded_and_censored_likelihoods():
    data = MAXIMA.round()
    cells = lambda p: np.log(
        np.where(data < 10, gev(p).cdf(9.5), gev(p).cdf(data + 0.5) - gev(p).cdf(data - 0.5))
    ).sum()
    assert_maximizes(ex.fit_gev(data, rounding=1, censor_below=10), cells)
    assert_maximizes(
        ex.fit_gev(MAXIMA, censor_below=10),
        lambda p: np.where(MAXIMA < 10, gev(p).logcdf(10), gev(p).logpdf(MAXIMA)).sum(),
    )
    fit, excesses = ex.fit_gpd(VALUES.round(), 4, rounding=1), VALUES.round()[VALUES.round() > 4] - 4.5
    assert fit.threshold == pytest.approx(4.5)
    assert_maximizes(fit, lambda p: np.log(gpd(p).cdf(excesses + 0.5) - gpd(p).cdf(excesses - 0.5)).sum())


def test_the_rounded_likelihood_of_r_largest_values_recovers_the_truth():
    fit = ex.fit_gev(ex.GEVr(5, 10, 1, 0.1).rvs(2000, rng=0).round(), rounding=1)
    assert (
        np.abs(np.array(list(fit.params.values())) - [10, 1, 0.1]) < 3 * np.array(list(fit.stderr.values()))
    ).all()


def test_coarse_rounding_gets_a_hint_and_fine_rounding_does_not():
    with pytest.warns(ex.ExtremalWarning, match="rounding=1 "):
        ex.fit_gev(MAXIMA.round())
    assert ex.fit_gev(MAXIMA.round(1)).rounding == 0


def test_the_marginal_likelihood():
    rows = np.sort(MAXIMA.reshape(-1, 4))
    assert_maximizes(
        ex.fit_gev_marginal(rows), lambda p: gev(p).logpdf(rows[:, :3]).sum() + gev(p).logsf(rows[:, 2]).sum()
    )
    rounded = ex.fit_gev_marginal(
        ex.GEV(10, 2, 0.1).rvs((4000, 3), rng=0).round(), rounding=1, censor_below=9
    )
    assert (
        np.abs(np.array(list(rounded.params.values())) - [10, 2, 0.1])
        < 3 * np.array(list(rounded.stderr.values()))
    ).all()


def test_the_marginal_fit_keeps_the_row_maxima_inside_its_support():
    rows = np.sort(ex.GEV(shape=-0.4).rvs((200, 3), rng=0))
    rows[0, -1] = 3.5
    with pytest.warns(ex.ExtremalWarning, match="held back"):
        assert 3.5 < ex.fit_gev_marginal(rows).distribution.support()[1] < 3.52


@pytest.mark.parametrize("method", ["mle", "mps", "lmoments"])
def test_minima_are_reported_in_their_own_sign(method):
    for fit, options in (
        (ex.fit_gev, lambda sign: (sign * MAXIMA,)),
        (ex.fit_gpd, lambda sign: (sign * VALUES, sign * 5)),
    ):
        rate = {"obs_per_year": 100} if fit is ex.fit_gpd else {}
        upper, lower = (
            fit(*options(1), method=method, **rate),
            fit(*options(-1), method=method, tail="lower", **rate),
        )
        assert lower.params == {
            name: -value if name == "loc" else value for name, value in upper.params.items()
        }
        high, low = upper.return_level(50, rng=0), lower.return_level(50, rng=0)
        assert (low.low, low.estimate, low.high) == (-high.high, -high.estimate, -high.low)


def test_the_posterior_mode():
    prior = ex.Prior(
        loc=stats.norm(9, 0.3), scale=stats.gamma(20, scale=0.1), shape=stats.beta(9, 6, loc=-0.5)
    )

    def log_posterior(p):
        return (
            gev(p).logpdf(MAXIMA[:15]).sum()
            + prior.loc.logpdf(p[0])
            + prior.scale.logpdf(p[1])
            + prior.shape.logpdf(p[2])
        )

    assert_maximizes(ex.fit_gev(MAXIMA[:15], prior=prior), log_posterior, False)
    lognormal, excesses = ex.Prior(scale=stats.lognorm(0.2, scale=3)), VALUES[VALUES > 12] - 12
    objective = lambda p: gpd(p).logpdf(excesses).sum() + lognormal.scale.logpdf(p[0]) - p[1] ** 2 / 2
    assert_maximizes(ex.fit_gpd(VALUES, 12, prior=lognormal), objective, False)


def test_a_prior_on_the_shape_rescues_short_records():
    prior = ex.Prior(shape=stats.beta(9, 6, loc=-0.5))
    shapes = np.array(
        [ex.fit_gev(row, prior=prior).params["shape"] for row in ex.GEV(shape=0.1).rvs((300, 10), rng=0)]
    )
    assert np.sqrt(np.mean((shapes - 0.1) ** 2)) < 0.1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ex.fit_gpd(VALUES, 99), f"0 value.*threshold 99.*maximum is {VALUES.max():g}"),
        (lambda: ex.gpd_test(VALUES, np.sort(VALUES)[-8]), "7 value.*at least 10"),
        (lambda: ex.fit_gpd(VALUES), "threshold is needed"),
        (lambda: ex.fit_gpd(VALUES, 5).return_level(100), "obs_per_year"),
        (lambda: ex.fit_gpd(VALUES, 5, obs_per_year=1).return_level(2), "return period of the threshold"),
        (lambda: ex.fit_gpd(VALUES, 5, obs_per_year=1).exceedance_probability(4), "short of its threshold"),
        (lambda: ex.fit_gev(MAXIMA).return_level(0.5), "greater than 1"),
        (lambda: ex.fit_gev(MAXIMA).return_level(9, confidence_level=95), "between 0 and 1"),
        (lambda: ex.fit_gev(MAXIMA, method="lmoments").confint(method="delta"), "bootstrap"),
        (lambda: ex.fit_gev(MAXIMA, method="MLE"), "'mle'"),
        (lambda: ex.fit_gev(MAXIMA, r=2), "only 1"),
        (lambda: ex.fit_gev(ex.GEVr(2).rvs(20, rng=0), method="mps"), "r=1"),
        (lambda: ex.fit_gev(MAXIMA, censor_below=99), "censoring level"),
        (lambda: ex.Prior(shape=stats.cauchy()), "norm, t, gamma"),
        (lambda: ex.Prior(shape=stats.norm), "frozen"),
        (lambda: ex.fit_gev(MAXIMA, prior=stats.norm()), "extremal.Prior"),
    ],
)
def test_bad_requests(call, message):
    with pytest.raises(ex.DataError, match=message):
        call()


def test_efficiency_matches_a_simulation():
    blocks = ex.GEV(shape=0.1).rvs((4, 1500, 1500), rng=0)
    full, long = (ex.batch.fit_gev(data) for data in (blocks.reshape(6000, -1), blocks.max(axis=0)))
    short, efficiency = (
        ex.GEV(long["loc"], long["scale"], long["shape"]).max_of(1 / 4),
        ex.block_efficiency(4, shape=0.1),
    )
    for name in ("loc", "scale", "shape"):
        assert getattr(efficiency, name) == pytest.approx(
            full[name].std() / getattr(short, name).std(), rel=0.07
        )
    levels = ex.GEV(full["loc"], full["scale"], full["shape"]).return_level(20)
    assert efficiency.return_level == pytest.approx(levels.std() / short.return_level(20).std(), rel=0.07)
