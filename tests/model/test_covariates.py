import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import extremal as ex

from ..fit.test_fits import assert_maximizes, maximize

RANDOM = np.random.default_rng(0)
YEARS = np.arange(1921, 2021)
T = (YEARS - 1970) / 50
FRAME = pd.DataFrame(
    {"t": T, "soi": RANDOM.normal(size=100), "kind": RANDOM.choice(["a", "b", "c"], 100)},
    pd.Index(YEARS, name="year"),
)
ROWS = ex.GEVr(3, 10 + 2 * T, np.exp(0.3 * T), 0.1).rvs(rng=RANDOM)
MAXIMA = pd.Series(ROWS[:, 0], FRAME.index)


def values(mapping):
    return np.array(list(mapping.values()))


def test_covariates_on_every_parameter():
    fit = ex.fit_gev(ROWS, loc="~ t", scale="~ t", shape="~ t", covariates=FRAME)
    assert list(fit.params) == ["loc", "loc:t", "log_scale", "log_scale:t", "shape", "shape:t"]
    assert_maximizes(
        fit,
        lambda p: ex.GEVr(3, p[0] + p[1] * T, np.exp(p[2] + p[3] * T), p[4] + p[5] * T).logpdf(ROWS).sum(),
    )


def test_the_identity_link_and_standard_errors():
    fit = ex.fit_gev(MAXIMA, loc="~ t", scale="~ t", covariates=FRAME, links={"scale": "identity"})
    loglik = lambda p: stats.genextreme.logpdf(MAXIMA, -p[4], p[0] + p[1] * T, p[2] + p[3] * T).sum()
    assert list(fit.params) == ["loc", "loc:t", "scale", "scale:t", "shape"]
    assert_maximizes(fit, loglik)
    p, steps = values(fit.params), 1e-4 * np.eye(5)
    hessian = [
        [loglik(p + a + b) - loglik(p + a - b) - loglik(p - a + b) + loglik(p - a - b) for a in steps]
        for b in steps
    ]
    assert_allclose(fit.cov, np.linalg.inv(-np.array(hessian) / 4e-8), rtol=1e-3, atol=1e-6)


def test_formulas_matrices_and_raw_years_are_one_model():
    fit = ex.fit_gev(MAXIMA, loc="~ t + I(t**2)", covariates=FRAME)
    future = {"t": 1.6, "year": 2050}
    others = [
        (ex.fit_gev(MAXIMA, loc="~ year + I(year**2)"), future),
        (ex.fit_gev(MAXIMA, loc="~ poly(t, 2)", covariates=FRAME.sample(frac=1, random_state=0)), future),
        (ex.fit_gev(MAXIMA.to_numpy(), loc=np.column_stack([T, T**2])), [1.6, 1.6**2]),
        (
            ex.fit_gev(MAXIMA.to_numpy(), loc=np.column_stack([np.ones(100), T, T**2])),
            {"loc": [[1, 1.6, 1.6**2]]},
        ),
    ]
    level = fit.return_level(100, covariates=future)
    for other, at in others:
        assert other.loglik == pytest.approx(fit.loglik, abs=1e-6)
        assert other.return_level(100, covariates=at).high == pytest.approx(level.high, rel=1e-5)


def test_categories_interactions_and_splines():
    with_intercept, without = (
        ex.fit_gev(MAXIMA, loc=f"~ kind * t{end}", covariates=FRAME) for end in ("", " - 1")
    )
    assert without.loglik == pytest.approx(with_intercept.loglik)
    assert without.params["loc:kind[a]"] == pytest.approx(with_intercept.params["loc"])
    with pytest.raises(ex.DataError, match="cannot be evaluated"):
        without.return_level(10, covariates={"kind": "z", "t": 0})
    spline = ex.fit_gev(MAXIMA, loc="~ bs(year, df=4)")
    assert_allclose(
        spline.return_level(10, covariates=FRAME.iloc[[3, 60]]).estimate,
        spline.distribution.return_level(10)[[3, 60]],
    )
    assert ex.likelihood_ratio_test(ex.fit_gev(MAXIMA, loc="~ year"), spline).df == 3


def test_a_formula_through_the_origin():
    fit = ex.fit_gev(MAXIMA - 10, loc="~ t - 1", covariates=FRAME)
    assert_maximizes(fit, lambda p: stats.genextreme.logpdf(MAXIMA - 10, -p[2], p[0] * T, p[1]).sum())


def test_missing_data_take_their_covariates_with_them():
    gappy = MAXIMA.mask(YEARS == 1930)
    fit = ex.fit_gev(gappy, loc="~ soi", covariates=FRAME.assign(soi=FRAME.soi.mask(YEARS == 1930)))
    assert fit.params == pytest.approx(ex.fit_gev(gappy.dropna(), loc="~ soi", covariates=FRAME).params)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"loc": "~ nao", "covariates": FRAME}, "'nao'.*missing"),
        (
            {"loc": "~ soi", "covariates": FRAME.assign(soi=FRAME.soi.mask(YEARS == 1930))},
            "'soi' is missing at row 9 \\(1930\\)",
        ),
        ({"loc": "~ soi", "covariates": FRAME.drop(1950)}, "no row for 1950"),
        ({"loc": "~ soi", "covariates": {"soi": np.zeros(99)}}, "length 99"),
        ({"loc": T[1:]}, "length 99"),
        ({"loc": "~ t + year + soi", "covariates": FRAME}, "'t', 'year' of loc are collinear"),
        ({"scale": np.full(100, 3.0)}, "constant"),
        ({"loc": "~ np.log(t)", "covariates": FRAME}, "formula for loc"),
        ({"loc": "y ~ t", "covariates": FRAME}, "left-hand side"),
        ({"covariates": FRAME}, "no parameter has a formula"),
        ({"loc": T, "links": {"loc": "log"}}, "link for loc"),
        ({"loc": T, "method": "lmoments"}, "no covariates"),
    ],
)
def test_bad_covariates(options, message):
    with pytest.raises(ex.DataError, match=message):
        ex.fit_gev(MAXIMA, **options)


def test_levels_need_covariates_and_come_with_every_interval():
    fit = ex.fit_gev(ROWS, loc="~ t", scale="~ t", covariates=FRAME)
    with pytest.raises(ex.DataError, match="covariates="):
        fit.return_level(100)
    p = values(fit.params)
    for method in ("profile", "delta", "bootstrap"):
        level = fit.return_level([10, 100], covariates={"t": [0, 1, 2]}, method=method, rng=0)
        assert level.estimate[1, 2] == pytest.approx(
            ex.GEV(p[0] + 2 * p[1], np.exp(p[2] + 2 * p[3]), p[4]).return_level(100)
        )
        assert ((level.low < level.estimate) & (level.estimate < level.high)).all()


def test_design_life_risk_and_its_profile_limit():
    fit, life = ex.fit_gev(MAXIMA, loc="~ t", covariates=FRAME), np.linspace(1, 2, 30)
    p, risk = values(fit.params), fit.design_life_risk(22, covariates={"t": life})
    chance = lambda p: 1 - ex.GEV(p[0] + p[1] * life, p[2], p[3]).cdf(22).prod()
    assert risk.estimate == pytest.approx(chance(p))
    loglik = lambda p: ex.GEV(p[0] + p[1] * T, p[2], p[3]).logpdf(MAXIMA).sum()
    best = p
    for weight in (1e2, 1e4, 1e6):
        best, value = maximize(
            lambda p, weight=weight: loglik(p) - weight * (chance(p) - risk.high) ** 2, best
        )
    assert 2 * (fit.loglik - value) == pytest.approx(3.8415, abs=0.01)
    for method in ("delta", "bootstrap"):
        other = fit.design_life_risk(22, covariates={"t": life}, method=method, rng=0)
        assert other.low < risk.estimate < other.high


def test_the_trends_of_the_thesis_are_recovered():
    trend = np.arange(1, 101)
    covariates = {"trend": trend, "a": RANDOM.normal(size=100), "b": 30 * RANDOM.uniform(size=100)}
    rows = ex.GEVr(10, 100 + trend / 50, 1 + trend / 100).rvs(rng=0)
    fit = ex.fit_gev(
        rows, loc="~ trend + a * b", scale="~ trend", covariates=covariates, links={"scale": "identity"}
    )
    assert (np.abs(values(fit.params) - [100, 0.02, 0, 0, 0, 1, 0.01, 0]) < 3 * values(fit.stderr)).all()
    assert fit.params["scale:trend"] > 4 * fit.stderr["scale:trend"]


def test_product_spacings_find_a_slope():
    mps, mle = (
        ex.fit_gev(MAXIMA, loc="~ t", scale="~ t", covariates=FRAME, method=method)
        for method in ("mps", "mle")
    )
    assert (np.abs(values(mps.params) - values(mle.params)) < 0.6 * values(mle.stderr)).all()
    assert_allclose(values(mps.stderr), values(mle.stderr), rtol=0.3)


def test_peaks_over_a_varying_threshold():
    days = pd.date_range("1990", periods=6000)
    season = pd.DataFrame({"wave": np.cos(2 * np.pi * np.arange(6000) / 365.25)}, days)
    flow = pd.Series(ex.GPD(season.wave, np.exp(0.5 * season.wave)).rvs(rng=0), days)
    threshold = season.wave + 3 * np.exp(0.5 * season.wave)
    fit, above = ex.fit_gpd(flow, threshold[::-1], scale="~ wave", covariates=season), flow > threshold
    assert_maximizes(
        fit,
        lambda p: stats.genpareto.logpdf(
            (flow - threshold)[above], p[2], 0, np.exp(p[0] + p[1] * season.wave[above])
        ).sum(),
    )
    p, level = values(fit.params), fit.return_level(10, covariates={"wave": 1}, threshold=6)
    assert level.estimate == pytest.approx(ex.GPD(6, np.exp(p[0] + p[1]), p[2]).isf(1 / (10 * fit.rate)))
    direct = ex.fit_gpd(flow, 4, scale="~ wave", covariates=season)
    for covariates in (season, {"wave": season.wave.to_numpy()}):
        assert ex.fit_gpd(
            ex.peaks_over_threshold(flow, 4), scale="~ wave", covariates=covariates
        ).params == pytest.approx(direct.params)


def test_a_trend_is_not_mistaken_for_a_bad_r():
    rows = ex.GEVr(5, 6 * T, 1, 0.1).rvs(rng=0)
    assert ex.ed_test(rows, rng=0).pvalue < 0.01
    choice = ex.select_r(rows, loc="~ t", covariates=FRAME, rng=0)
    assert choice.selected == 5
    assert choice.pvalues[4] == ex.ed_test(rows, loc=T, rng=0).pvalue


def test_a_statistic_of_a_column_is_never_taken_afresh_from_new_values():
    for formula in ("~ I(year - year.mean())", "~ I(year - np.min(year))", "~ I(year / year.std())"):
        with pytest.raises(ex.DataError, match="center"):
            ex.fit_gev(MAXIMA, loc=formula).return_level(100, covariates={"year": 2050})
    raw, centred = (
        ex.fit_gev(MAXIMA, loc=formula).return_level(100, covariates={"year": 2050})
        for formula in ("~ year", "~ center(year)")
    )
    assert centred.estimate == pytest.approx(raw.estimate)
    with pytest.raises(ex.DataError, match=r"I\(t\*\*2\)"):
        ex.fit_gev(MAXIMA, loc="~ t + t^2", covariates=FRAME)


def test_labels_align_in_every_container():
    fit, backward = ex.fit_gev(MAXIMA, loc="~ t", covariates=FRAME), FRAME[::-1]
    dated = MAXIMA.set_axis(pd.date_range("1921", periods=100, freq=pd.offsets.YearEnd()))
    for data, covariates in [
        (MAXIMA, backward.to_xarray()),
        (MAXIMA.to_xarray(), {"t": backward.t.to_xarray()}),
        (MAXIMA, backward.reset_index()),
        (dated, backward),
    ]:
        assert ex.fit_gev(data, loc="~ t", covariates=covariates).params == pytest.approx(fit.params)
    assert ex.fit_gev(MAXIMA, loc=backward.t.to_xarray()).params == pytest.approx(fit.params)
    assert (
        fit.return_level(10, covariates=FRAME.iloc[-1]).estimate
        == fit.return_level(10, covariates={"t": 1}).estimate
    )
    assert (
        fit.return_level(10, covariates=FRAME.to_xarray()).estimate[-1]
        == fit.return_level(10, covariates={"t": 1}).estimate
    )


def test_peaks_of_an_undated_series_take_covariates_by_position():
    frame = pd.DataFrame({"flow": ex.GPD().rvs(2000, rng=0), "soi": RANDOM.normal(size=2000)}, range(1, 2001))
    direct, extracted = (
        ex.fit_gpd(data, 2, scale="~ soi", covariates=frame)
        for data in (frame.flow, ex.peaks_over_threshold(frame.flow, 2))
    )
    assert extracted.params == direct.params
