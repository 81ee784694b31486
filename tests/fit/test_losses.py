"""Value at risk, expected shortfall, the mean of a maximum, and profile curves."""

import mpmath
import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import extremal as ex

from ..made import STRICT, flagged
from ..records import path, reference, series

LOSSES = ex.GPD(0, 1, 0.2).rvs(3000, rng=0)


@STRICT
def test_the_danish_losses_match_their_reference():
    case = reference("models")["losses"]
    fit = ex.fit_gpd(pd.read_csv(path(case["file"])).danish, case["threshold"])
    for name in ("value_at_risk", "expected_shortfall"):
        found = getattr(fit, name)(case["q"])
        assert found.estimate == pytest.approx(case[name]["estimate"], rel=1e-4)
        assert [found.low, found.high] == pytest.approx(case[name]["profile"], rel=3e-3)
        assert "taken as known" in found.name


@STRICT
def test_falls_on_trading_days():
    returns = 100 * np.log(series("dowjones.csv")).diff()
    fit = ex.fit_gpd(returns, -1.2, tail="lower")
    risk = fit.value_at_risk(0.99)
    assert risk.low < returns.quantile(0.01) < risk.high
    assert fit.expected_shortfall(0.99).estimate == pytest.approx(returns.nsmallest(13).mean(), rel=0.1)
    with pytest.raises(ex.DataError, match="In either tail"):
        fit.value_at_risk(0.01)


@pytest.mark.parametrize("shape", [-0.3, -1e-7, 0.0, 0.009, 0.011, 0.6])
def test_the_means_have_their_closed_forms(shape):
    fit = ex.fit_gpd(LOSSES, 2, shape=shape)
    scale = fit.params["scale"]
    risk = stats.genpareto.isf(0.001 * 3000 / fit.n, shape, 2, scale)
    assert fit.value_at_risk(0.999).estimate == pytest.approx(risk)
    assert fit.expected_shortfall(0.999).estimate == pytest.approx((risk + scale - 2 * shape) / (1 - shape))
    maxima = ex.fit_gev(LOSSES.reshape(60, -1).max(axis=1), shape=shape)
    law = maxima.distribution.max_of(50)
    mean = law.loc + law.scale * (
        float((mpmath.gamma(1 - mpmath.mpf(shape)) - 1) / shape) if shape else np.euler_gamma
    )
    assert maxima.maximum_mean(period=50).estimate == pytest.approx(mean, rel=1e-8)


def shortfall_drop(fit, excesses, value, ratio):
    def loss(shape):
        scale = value * (1 - shape) / (1 + (ratio**shape - 1) / shape)
        return -stats.genpareto.logpdf(excesses, shape, 0, scale).sum()

    return fit.loglik + optimize.minimize_scalar(loss, bounds=(0.01, 0.9999), method="bounded").fun


@pytest.mark.parametrize(("shape", "is_finite"), [(0.85, True), (1.1, False)])
def test_a_shape_that_reaches_one_has_only_a_lower_limit(shape, is_finite):
    excesses = ex.GPD(0, 1, shape).ppf((np.arange(80) + 0.5) / 80)
    fit = ex.fit_gpd(excesses, 0)
    found = flagged("infinite_mean", fit.expected_shortfall, 0.95)
    assert (np.isfinite(found.estimate), found.high) == (is_finite, np.inf)
    assert shortfall_drop(fit, excesses, found.low, 20) == pytest.approx(1.9207, abs=2e-3)
    for method in ("delta", "bootstrap"):
        assert flagged("infinite_mean", fit.expected_shortfall, 0.95, method=method, rng=0).high == np.inf
    assert flagged("infinite_mean", ex.bayes_gpd(excesses, 0, rng=0).expected_shortfall, 0.95).high == np.inf


def test_the_mean_of_a_maximum_has_the_delta_methods_error():
    fit = ex.fit_gev(ex.GEV(10, 2, 0.1).rvs(2000, rng=0))
    slopes = optimize.approx_fprime(list(fit.params.values()), lambda p: ex.GEV(*p).max_of(50).mean(), 1e-7)
    margin = 1.959964 * np.sqrt(slopes @ fit.cov @ slopes)
    for method, error in (("delta", 1e-4), ("profile", 0.01)):
        found = fit.maximum_mean(period=50, method=method)
        assert (found.high - found.low) / 2 == pytest.approx(margin, rel=error)


def test_a_batch_gives_each_sites_measures():
    found = ex.batch.fit_gpd(np.c_[LOSSES, LOSSES / 9], 2, value_at_risk=0.9, expected_shortfall=0.99)
    fit = ex.fit_gpd(LOSSES, 2)
    assert found["value_at_risk_low"][0] == pytest.approx(fit.value_at_risk(0.9).low)
    assert found["expected_shortfall_high"][0] == pytest.approx(fit.expected_shortfall(0.99).high)
    assert np.isnan(found["value_at_risk"][1])


def test_what_the_model_cannot_say_is_refused():
    with pytest.raises(ex.DataError, match="threshold's own quantile"):
        ex.fit_gpd(LOSSES, 2).value_at_risk(0.5)
    with pytest.raises(ex.DataError, match="every exceedance"):
        ex.fit_gpd(LOSSES, 2, run_length=3).value_at_risk(0.99)
    with pytest.raises(ex.DataError, match="needs a GPD"):
        ex.fit_gev(LOSSES[:50]).expected_shortfall(0.99)


def test_a_profile_plot_draws_the_likelihood_and_its_cutoff():
    maxima = ex.GEV(10, 2, 0.1).rvs(60, rng=0)
    fit = ex.fit_gev(maxima)
    curve, cutoff, _ = fit.plot_profile("shape").lines
    for shape, height in curve.get_xydata()[::9]:
        assert ex.fit_gev(maxima, shape=shape).loglik == pytest.approx(height, abs=1e-4)
    assert cutoff.get_ydata()[0] == pytest.approx(fit.loglik - 1.9207, abs=1e-4)
    levels, heights = fit.plot_profile(period=100).lines[0].get_xydata().T
    assert np.interp(fit.return_level(100).high, levels, heights) == pytest.approx(
        fit.loglik - 1.92, abs=0.02
    )


def test_a_threshold_on_the_wrong_side_of_the_returns_is_noticed():
    returns = stats.t(4).rvs(2000, random_state=0)
    with pytest.warns(ex.ExtremalWarning) as caught:
        ex.fit_gpd(returns, -2.0).value_at_risk(0.99)
    assert "wrong_tail" in [warning.message.flag for warning in caught]
