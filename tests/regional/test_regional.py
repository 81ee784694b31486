import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, special, stats

import extremal as ex

from ..fit.test_fits import log_spacings
from ..records import table

pytestmark = pytest.mark.filterwarnings("ignore:the L-moment estimate leaves")
RANDOM = np.random.default_rng(0)
MEANS, SOI, SITES = (
    np.linspace(5, 9, 10),
    10 * RANDOM.normal(size=25).clip(-2, 2),
    RANDOM.uniform(0, 10, (10, 2)),
)


def region(seed, slope=0.0, dependence=4):
    loc = MEANS + slope * SOI[:, None]
    return ex.simulate.to_gev(
        ex.simulate.smith(25, SITES, covariance=dependence, rng=seed), loc, 0.35 * loc, 0.05
    )


def assert_is_a_maximum(fit, objective):
    estimate = np.array(list(fit.params.values()))
    assert np.abs(optimize.approx_fprime(estimate, objective, 1e-8)).max() < 0.02


def test_the_likelihood_with_gaps_and_covariates_on_everything():
    data, local = region(0, 0.1), RANDOM.normal(size=(25, 10))
    data[:6, 2] = local[:6, 2] = np.nan
    fit = ex.fit_regional(
        data, loc="~ soi + local", dispersion="~ soi", shape=SOI / 10, covariates={"soi": SOI, "local": local}
    )
    assert list(fit.params)[9:] == [
        "loc[9]",
        "loc:soi",
        "loc:local",
        "log_dispersion",
        "log_dispersion:soi",
        "shape",
        "shape:x0",
    ]

    def loglik(p):
        loc, soi = p[:10] + p[10] * SOI[:, None] + p[11] * local, SOI[:, None]
        return np.nansum(
            stats.genextreme.logpdf(data, -p[14] - p[15] * soi / 10, loc, loc * np.exp(p[12] + p[13] * soi))
        )

    assert fit.loglik == pytest.approx(loglik(np.array(list(fit.params.values()))))
    assert_is_a_maximum(fit, loglik)
    refits = ex.fit_regional(data, loc="~ soi + local", covariates={"soi": SOI, "local": local}).bootstrap(
        n_resamples=50, rng=0
    )
    assert refits.ok.all()


def test_product_spacings_with_ties():
    data = region(1).round(1)
    objective = lambda p: sum(
        log_spacings(stats.genextreme(-p[11], p[k], p[k] * np.exp(p[10])), data[:, k]) for k in range(10)
    )
    assert_is_a_maximum(ex.fit_regional(data, method="mps"), objective)


def test_lmoments_solve_the_corrected_equations():
    data = region(2)
    p = np.array(list(ex.fit_regional(data, method="lmoments").params.values()))
    assert_allclose(p[:10], [ex.fit_gev(column, method="lmoments").params["loc"] for column in data.T])
    pooled, dispersion, shape = (data / p[:10]).ravel(), np.exp(p[10]), p[11]
    assert pooled.mean() == pytest.approx(1 - dispersion * (1 - special.gamma(1 - shape)) / shape)
    assert np.abs(pooled[:, None] - pooled).sum() / (2 * 250 * 249) == pytest.approx(
        -dispersion * (1 - 2**shape) * special.gamma(1 - shape) / shape
    )


@pytest.mark.parametrize("shape", [0.45, 0.7])
def test_lmoments_stay_sane_where_those_equations_have_two_roots_or_none(shape):
    fits = [
        ex.fit_regional(ex.GEV(1, 0.3, shape).rvs((60, 10), rng=seed) * MEANS, method="lmoments").params
        for seed in range(100)
    ]
    assert np.median([p["shape"] for p in fits]) == pytest.approx(shape, abs=0.1)
    assert max(abs(p["log_dispersion"] - np.log(0.3)) for p in fits) < 1


def test_every_method_finds_a_large_slope():
    regions = [region(seed, 0.1) for seed in range(150)]
    errors = {
        method: np.sqrt(
            np.mean(
                [
                    (ex.fit_regional(data, method=method, loc=SOI).params["loc:x0"] - 0.1) ** 2
                    for data in regions
                ]
            )
        )
        for method in ("mle", "mps", "hybrid")
    }
    assert max(errors.values()) < 1.3 * errors["mle"] < 0.05


def test_the_alternating_methods_do_not_fail_at_25_years():
    fits = [ex.fit_regional(region(0, dependence=64), method=method, loc=SOI) for method in ("mps", "hybrid")]
    assert sum(fit.bootstrap(n_resamples=4000, rng=0).n_failed for fit in fits) <= 1


def test_the_bootstrap_keeps_the_dependence():
    for dependence in (0.01, 64):
        fits = [ex.fit_regional(region(seed, dependence=dependence)) for seed in range(300)]
        errors = [np.std(fit.bootstrap(n_resamples=100, rng=0).params[:, -1]) for fit in fits[:25]]
        assert np.mean(errors) == pytest.approx(np.std([fit.params["shape"] for fit in fits]), rel=0.25)


@pytest.mark.parametrize("name", ["swiss_rain_maxima.csv", "nl_wind_maxima.csv"])
@pytest.mark.parametrize("method", ["mle", "mps", "hybrid", "lmoments"])
def test_real_regions_by_every_method(name, method):
    data = table(name)
    fit = ex.fit_regional(data, method=method, loc=None if method == "lmoments" else "~ year")
    level = fit.return_level(
        10, covariates=None if method == "lmoments" else {"year": 1990}, n_resamples=40, rng=0
    )
    assert 0.05 < (data > level.estimate).sum().sum() / fit.n < 0.15
    assert ((level.low < level.estimate) & (level.estimate < level.high)).all()


def test_levels_by_site_units_and_shards():
    data = pd.DataFrame(region(3, 0.1), range(1990, 2015), list("abcdefghij"))
    covariates = pd.DataFrame({"soi": SOI}, data.index)[::-1]
    fit = ex.fit_regional(data, loc="~ soi", covariates=covariates)
    p, level = fit.params, fit.return_level([10, 100], site="c", covariates={"soi": 5})
    loc = p["loc[c]"] + 5 * p["loc:soi"]
    assert_allclose(
        level.estimate, ex.GEV(loc, loc * np.exp(p["log_dispersion"]), p["shape"]).return_level([10, 100])
    )
    assert_allclose(fit.growth_curve([10, 100]).estimate * loc, level.estimate)
    assert_array_equal(fit.return_level([10, 100], covariates={"soi": 5}).high[:, 2], level.high)
    assert ex.fit_regional(data * 1e9, loc=SOI).params["shape"] == pytest.approx(p["shape"])
    assert_array_equal(
        fit.bootstrap(n_resamples=20, rng=1, workers=1).params[8:],
        fit.bootstrap(first=8, n_resamples=12, rng=1).params,
    )
    assert fit.confint()["loc:soi"].low > 0 < fit.stderr["loc:soi"]


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda x: x - 50, {}, "positive"),
        (lambda x: pd.DataFrame(x, pd.date_range("2000", periods=25, freq="MS")), {}, "annual maxima"),
        (lambda x: x[:2], {}, "too few"),
        (lambda x: x[:, 0], {}, "two sites"),
        (lambda x: x, {"loc": SOI, "method": "lmoments"}, "hybrid"),
        (lambda x: x, {"loc": "~ height", "covariates": {"height": np.tile(MEANS, (25, 1))}}, "constant"),
        (
            lambda x: x,
            {"loc": "~ soi", "covariates": {"soi": [np.nan, *SOI[1:]]}},
            "missing at row 0, site 0",
        ),
        (lambda x: x, {"loc": SOI[1:]}, "length 24"),
    ],
)
def test_bad_regions(change, options, message):
    with pytest.raises(ex.DataError, match=message):
        ex.fit_regional(change(region(0)), **options)


def test_homogeneity():
    measures = np.array(
        [
            ex.regional_homogeneity(
                ex.GEV(1, 0.3, 0.1).rvs((40, 10), rng=seed) * MEANS, n_resamples=100, rng=0
            ).heterogeneity
            for seed in range(100)
        ]
    )
    assert np.abs(measures.mean(axis=0)).max() < 0.35
    assert_allclose(measures.std(axis=0), 1, atol=0.25)
    odd = ex.regional_homogeneity(ex.GEV(1, [0.1] * 9 + [0.5], 0.1).rvs((60, 10), rng=0), rng=0)
    assert (odd.discordant, odd.discordancy.mean(), odd.critical_discordancy) == (
        [9],
        pytest.approx(1),
        pytest.approx(2.491, abs=1e-3),
    )


def test_fields_have_their_known_dependence():
    points, distances = [0, 1, 3, 8], np.array([1, 3, 8])
    fields = [
        (ex.simulate.smith(60_000, points, covariance=4, rng=0), 2 * stats.norm.cdf(distances / 4)),
        (
            ex.simulate.schlather(60_000, points, length=3, rng=0),
            1 + np.sqrt((1 - np.exp(-((distances / 3) ** 2))) / 2),
        ),
    ]
    for field, coefficients in fields:
        assert_allclose((1 / field).mean(axis=0), 1, rtol=0.015)
        assert_allclose(
            1 / (1 / np.maximum(field[:, :1], field[:, 1:])).mean(axis=0), coefficients, rtol=0.015
        )
    scores = stats.norm.ppf(np.exp(-1 / ex.simulate.gaussian_copula(60_000, points, length=6, rng=0)))
    assert_allclose(np.cov(scores.T)[0], np.exp(-np.array(points) / 6), atol=0.02)
