import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import extremal as ex

from ..records import table

with warnings.catch_warnings():
    warnings.simplefilter("ignore", FutureWarning)
    import arviz

MAXIMA = ex.GEV(10, 2, -0.15).rvs(60, rng=0)


@pytest.mark.parametrize(
    "name",
    [
        "lowestoft.csv",
        "venice.csv",
        "portpirie.csv",
        *(f"hard_fits/{name}.csv" for name in ("tippecanoe", "wildcat", "wabash", "tied_minimum")),
    ],
)
def test_the_defaults_mix(name):
    posterior = ex.bayes_gev(table(name), rng=0)
    assert max(posterior.rhat.values()) < 1.01
    assert min(*posterior.ess.values(), *posterior.ess_tail.values()) > 1000


@pytest.mark.filterwarnings("ignore:the chains have not mixed")
@pytest.mark.parametrize("draws", [2000, 101])
def test_diagnostics_agree_with_arviz(draws):
    posterior = ex.bayes_gev(MAXIMA, draws=draws, rng=0)
    data = arviz.from_dict(posterior.samples)
    for ours, theirs in [
        (posterior.rhat, arviz.rhat(data)),
        (posterior.ess, arviz.ess(data)),
        (posterior.ess_tail, arviz.ess(data, method="tail")),
    ]:
        assert ours == pytest.approx({name: float(theirs[name]) for name in ours}, rel=1e-6)


def test_short_chains_warn():
    with pytest.warns(ex.ExtremalWarning, match="not mixed"):
        ex.bayes_gev(MAXIMA, draws=20, rng=0)


@pytest.mark.filterwarnings("ignore:the chains have not mixed")
@pytest.mark.parametrize("model", ["gev_r", "rounded", "gpd"])
def test_simulation_based_calibration(model):
    laws = {
        "loc": stats.norm(10, 1),
        "scale": stats.lognorm(0.3, scale=2),
        "shape": stats.beta(9, 6, loc=-0.5),
    }
    laws = (
        {"scale": stats.gamma(8, scale=0.25), "shape": stats.uniform(-0.4, 0.8)} if model == "gpd" else laws
    )
    random, ranks = np.random.default_rng(0), []
    for _ in range(400):
        truth, options = (
            {name: law.rvs(random_state=random) for name, law in laws.items()},
            {"prior": ex.Prior(**laws), "draws": 190, "chains": 1, "rng": random},
        )
        if model == "gpd":
            posterior = ex.bayes_gpd(ex.GPD(**truth).rvs(15, rng=random), 0, **options)
        elif model == "rounded":
            posterior = ex.bayes_gev(
                ex.GEV(**truth).rvs(25, rng=random).round(), rounding=1, censor_below=7, **options
            )
        else:
            posterior = ex.bayes_gev(ex.GEVr(3, **truth).rvs(10, rng=random), **options)
        ranks.append([np.sum(posterior.samples[name][0, ::10] < value) for name, value in truth.items()])
    for column in np.transpose(ranks):
        assert stats.chisquare(np.bincount(column // 2, minlength=10)).pvalue > 0.001


def test_a_short_record_against_quadrature():
    data = ex.GEV(shape=0.3).ppf((np.arange(10) + 0.5) / 10)
    loc, log_scale, shape = np.ix_(
        np.linspace(-3, 4, 200), np.linspace(-3, 2.5, 110), np.linspace(-0.99, 3.5, 90)
    )
    law = ex.GEV(loc, np.exp(log_scale), shape)
    weights = np.exp(sum(law.logpdf(x) for x in data) - shape**2 / 2)
    posterior = ex.bayes_gev(data, draws=20_000, rng=0)
    for name, values in {"loc": loc, "scale": np.exp(log_scale), "shape": shape}.items():
        assert posterior.params[name] == pytest.approx(
            (weights * values).sum() / weights.sum(), abs=0.025 * posterior.stderr[name]
        )


def test_it_works_where_the_likelihood_has_no_maximum():
    steep = ex.GEV(shape=-1.5).rvs(30, rng=0)
    with pytest.raises(ex.FitError):
        ex.fit_gev(steep)
    posterior = ex.bayes_gev(steep, rng=0)
    assert -1 < posterior.params["shape"] < -0.7
    assert steep.max() < posterior.endpoint().low < posterior.endpoint().high < 1


def test_units_sign_and_workers_change_nothing():
    posterior = ex.bayes_gev(MAXIMA, rng=0, workers=1)
    assert_array_equal(ex.bayes_gev(MAXIMA, rng=0, workers=3).samples["loc"], posterior.samples["loc"])
    assert_allclose(ex.bayes_gev(MAXIMA * 1e9, rng=0).samples["shape"], posterior.samples["shape"], atol=1e-6)
    upper, lower = (
        ex.bayes_gev(sign * MAXIMA, prior=ex.Prior(loc=stats.norm(sign * 9, 0.1)), tail=tail, rng=0)
        for sign, tail in ((1, "upper"), (-1, "lower"))
    )
    assert lower.return_level(50).low == pytest.approx(-upper.return_level(50).high)
    assert upper.params["loc"] < 9.3


def test_the_predictive_level_and_the_endpoint():
    posterior = ex.bayes_gev(MAXIMA, rng=0)
    laws = ex.GEV(**posterior.samples)
    for period, level in zip([10, 1000], posterior.predictive_return_level([10, 1000]), strict=True):
        assert laws.sf(level).mean() == pytest.approx(1 / period)
    ends = laws.support()[1]
    assert (posterior.endpoint().estimate, posterior.endpoint().at["chance_bounded"]) == pytest.approx(
        (np.median(ends[ends < np.inf]), np.mean(ends < np.inf))
    )


def test_with_much_data_the_posterior_is_the_fit():
    t = np.linspace(-1, 1, 1500)
    cases = [
        (
            ex.fit_gev,
            ex.bayes_gev,
            [ex.GEV(t, np.exp(0.3 * t), 0.1).rvs(rng=0)],
            {"loc": t, "scale": t},
            {"covariates": 0.5},
        ),
        (ex.fit_gpd, ex.bayes_gpd, [ex.GPD(shape=0.1).rvs(20_000, rng=0), 3], {"obs_per_year": 100}, {}),
    ]
    for fitter, sampler, data, options, at in cases:
        fit, posterior = fitter(*data, **options), sampler(*data, rng=0, **options)
        assert all(
            abs(posterior.params[name] - value) < 0.2 * fit.stderr[name] for name, value in fit.params.items()
        )
        assert posterior.stderr == pytest.approx(fit.stderr, rel=0.06)
        credible, delta = posterior.return_level(5, **at), fit.return_level(5, method="delta", **at)
        assert credible.high - credible.low == pytest.approx(delta.high - delta.low, rel=0.08)


@pytest.mark.parametrize("test", ["ed", "score"])
def test_the_bayesian_choice_of_r(test):
    rows = ex.GEVr(5, shape=0.1).rvs(60, rng=0)
    rows[:, 3:] = rows[:, [2]] - 0.1 * (rows[:, [2]] - rows[:, 3:])
    choice = ex.select_r(rows, test=test, estimator="bayes", n_resamples=199, rng=0)
    assert (choice.selected, type(choice.fit), choice.fit.r) == (3, ex.Posterior, 3)


def test_the_statistic_is_taken_at_the_posterior_mean():
    rows = ex.GEVr(3, shape=0.1).rvs(25, rng=0)
    at_mean = ex.ed_test(
        rows, calibration="normal", **ex.bayes_gev(rows, draws=50_000, rng=0).params
    ).statistic
    found, at_mode = (
        ex.select_r(rows, estimator="bayes", n_resamples=19, rng=0).statistics[2],
        ex.ed_test(rows, calibration="normal").statistic,
    )
    assert abs(found - at_mean) < 0.1 * abs(at_mode - at_mean)
