import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import extremal as ex

from ..records import reference, table

T = np.linspace(-0.3, 1.0, 80)
CLIMATES = {"factual": {"t": 1.0}, "counterfactual": {"t": -0.3}}


def limits(estimate):
    return [estimate.estimate, estimate.low, estimate.high]


def reference_fit(kind):
    if kind == "shift":
        heat = table("pnw_txx_gmst.csv")
        return ex.fit_gev(heat.txx, loc="~ gmst", covariates=heat)
    return ex.fit_gev(table("fort_collins_top10.csv").r1, scaling="~ gmst", covariates=table("gmst.csv"))


def test_the_references():
    for case in reference("models")["attribution"]:
        fit = reference_fit(case["kind"])
        names = ["loc", "scale", "shape", "loc:gmst" if case["kind"] == "shift" else "scaling:gmst"]
        assert_allclose([fit.params[name] for name in names], case["loc_scale_shape_slope"], rtol=1e-4)
        assert fit.loglik == pytest.approx(case["loglik"], abs=1e-4)
        found = fit.attribute(case["event"], factual=case["factual"], counterfactual=case["counterfactual"])
        assert_allclose(limits(found.probability_ratio), [case["ratio"], *case["ratio_profile"]], rtol=3e-3)
        assert found.intensity_change.estimate == pytest.approx(case["change"], rel=1e-4)
        percent = 100 * case["change"] / (case["event"] - case["change"])
        assert found.intensity_change_percent.estimate == pytest.approx(percent, rel=1e-4)
        period = fit.return_period(case["event"], covariates={"gmst": case["factual"]})
        assert period.estimate == pytest.approx(1 / case["probability"][0], rel=1e-4)


def test_the_climate_explorer():
    data = table("knmi_shift_test.csv").loc[:1998]
    fit = ex.fit_gev(data.txx, loc="~ covariate", covariates=data)
    assert_allclose(list(fit.params.values()), [25.541, 2.620, 2.031, -0.204], atol=3e-3)


def test_an_event_that_is_impossible_in_both_climates_has_no_ratio():
    heat = table("pnw_txx_gmst.csv")
    fit = ex.fit_gev(heat.txx.drop(2021), loc="~ gmst", covariates=heat)
    with pytest.warns(ex.ExtremalWarning, match="both climates"):
        found = fit.attribute(heat.txx[2021], factual=heat.gmst[2021], counterfactual=-0.3)
    assert np.isnan(limits(found.probability_ratio)).all()
    assert "impossible in both" in found.statement
    assert found.intensity_change.estimate == pytest.approx(fit.params["loc:gmst"] * (heat.gmst[2021] + 0.3))


def profile_of_ratio(x, event, ratio):
    """By brute force for a shift: the ratio fixes the slope, given the rest."""

    def loss(p):
        now, scale, shape = p
        law = stats.genextreme(-shape, now, scale)
        slope = (event - law.isf(law.sf(event) / ratio)) / -1.3
        total = stats.genextreme.logpdf(x, -shape, now + slope * (T - 1), scale).sum()
        return -total if np.isfinite(total) else 1e9

    starts = [[12, 1.1, -0.05], [11.7, 1, -0.15]]
    return -min(optimize.minimize(loss, start, method="Nelder-Mead").fun for start in starts)


def test_an_infinite_ratio_is_reported_by_its_lower_limit():
    x = ex.GEV(10 + 2 * T, 1, -0.3).rvs(rng=0)
    fit = ex.fit_gev(x, loc="~ t", covariates={"t": T})
    found = fit.attribute(13.5, **CLIMATES)
    ratio = found.probability_ratio
    assert ratio.estimate == ratio.high == np.inf
    assert 2 * (fit.loglik - profile_of_ratio(x, 13.5, ratio.low)) == pytest.approx(3.8415, abs=0.01)
    assert f"at least {ratio.low:.3g}" in found.statement
    swapped = fit.attribute(13.5, factual=-0.3, counterfactual=1.0).probability_ratio
    assert_allclose(limits(swapped), [0, 0, 1 / ratio.low], rtol=1e-4)


@pytest.mark.parametrize("model", [{"loc": "~ t"}, {"scaling": "~ t"}])
def test_all_methods_agree_on_a_long_record_and_the_lower_tail_mirrors(model):
    t = np.tile(T, 20)
    x = ex.GEV(30 * np.exp(0.1 * t), 6 * np.exp(0.1 * t), 0.1).rvs(rng=0)
    fit = ex.fit_gev(x, covariates={"t": t}, **model)
    profile = fit.attribute(45, **CLIMATES)
    others = [
        fit.attribute(45, **CLIMATES, method="delta"),
        fit.attribute(45, **CLIMATES, method="bootstrap", n_resamples=499, rng=0),
        ex.bayes_gev(x, covariates={"t": t}, draws=1000, chains=2, rng=0, **model).attribute(45, **CLIMATES),
    ]
    for name in ("probability_ratio", "intensity_change"):
        expected = getattr(profile, name)
        for other in others:
            assert_allclose(
                limits(getattr(other, name)), limits(expected), atol=0.12 * (expected.high - expected.low)
            )
    mirrored = ex.fit_gev(-x, covariates={"t": t}, tail="lower", **model).attribute(-45, **CLIMATES)
    assert_allclose(limits(mirrored.probability_ratio), limits(profile.probability_ratio), rtol=1e-6)
    assert mirrored.intensity_change.high == pytest.approx(-profile.intensity_change.low)


def test_the_change_in_intensity_under_a_shape_that_varies():
    x = ex.GEV(30 + 3 * T, 6, 0.1).rvs(rng=0)
    fit = ex.fit_gev(x, loc="~ t", shape="~ t", covariates={"t": T})

    def change(params):
        loc, slope, scale, shape, shape_slope = params
        now, then = (ex.GEV(loc + slope * t, scale, shape + shape_slope * t) for t in (1, -0.3))
        return 45 - then.isf(now.sf(45))

    params = np.array(list(fit.params.values()))
    slopes = optimize.approx_fprime(params, change)
    margin = stats.norm.isf(0.025) * np.sqrt(slopes @ fit.cov @ slopes)
    found = fit.attribute(45, **CLIMATES, method="delta").intensity_change
    assert_allclose(limits(found), change(params) + np.array([0, -margin, margin]), rtol=1e-4)


def test_scaling_does_not_depend_on_where_the_covariate_is_zero():
    x = ex.GEV(30 * np.exp(0.2 * T), 6 * np.exp(0.2 * T), 0.1).rvs(rng=0)
    near, far = (ex.fit_gev(x, scaling="~ t", covariates={"t": T + offset}) for offset in (0, 100))
    assert list(near.params) == ["loc", "scale", "shape", "scaling:t"]
    assert far.params["loc"] == pytest.approx(
        near.params["loc"] * np.exp(-100 * near.params["scaling:t"]), rel=1e-4
    )
    for options in ({}, {"method": "bootstrap", "rng": 0}):
        ours = far.return_level(100, covariates={"t": 101}, **options)
        assert_allclose(
            limits(ours), limits(near.return_level(100, covariates={"t": 1}, **options)), rtol=1e-5
        )
    origin = near.maximum_quantile(np.exp(-1), covariates={"t": 0})
    assert_allclose(limits(near.confint()["loc"]), limits(origin), rtol=1e-5)


def test_the_derivatives_of_a_scaled_likelihood():
    x = ex.GEV(30 * np.exp(0.2 * T), 6 * np.exp(0.2 * T), 0.1).rvs(rng=0)
    likelihood = ex.fit_gev(x, scaling="~ t", covariates={"t": T}).likelihood
    at = np.array([28, 7, 0.05, 0.3])
    assert likelihood(at) == pytest.approx(
        stats.genextreme.logpdf(x, -0.05, 28 * np.exp(0.3 * T), 7 * np.exp(0.3 * T)).sum()
    )
    assert_allclose(likelihood.gradient(at), optimize.approx_fprime(at, likelihood), rtol=1e-4)
    differences = [
        (likelihood.gradient(at + step) - likelihood.gradient(at - step)) / 2e-6 for step in 1e-6 * np.eye(4)
    ]
    assert_allclose(likelihood.hessian(at), differences, rtol=1e-5)


def test_a_return_period_inverts_the_return_level():
    x = ex.GPD(0, 2, 0.1).rvs(400, rng=0)
    for fit in (
        ex.fit_gev(x),
        ex.fit_gpd(x, 2, obs_per_year=10),
        ex.fit_point_process(x, 2, obs_per_year=10),
    ):
        level = fit.return_level(20)
        assert fit.return_period(level.estimate).estimate == pytest.approx(20)
        assert fit.return_period(level.high).low == pytest.approx(20, rel=1e-4)


def test_covariates_that_cannot_be_right_are_named():
    x = ex.GEV(10 + T).rvs(rng=0)
    fit = ex.fit_gev(x, loc="~ t", covariates={"t": T})
    with pytest.warns(ex.ExtremalWarning, match="'t' is 15 here"):
        fit.return_level(10, covariates={"t": 15})
    with pytest.raises(ex.DataError, match=r"counterfactual.*'t'"):
        fit.attribute(12, factual=1, counterfactual={"gmst": 0})
    with pytest.raises(ex.DataError, match="true zero"):
        ex.fit_gev(x - 11, scaling="~ t", covariates={"t": T})
