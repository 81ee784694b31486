"""Every law gets the whole of a fit: each is held against a likelihood written out with its frozen law."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import extremal as ex

TRUTHS = {
    "gumbel": ex.Gumbel(100, 30),
    "glo": ex.GLO(100, 20, 0.2),
    "gno": ex.GNO(100, 35, 0.4),
    "pearson3": ex.PearsonIII(100, 30, 0.6),
    "logpearson3": ex.LogPearsonIII(2, 0.15, -0.3),
    "weibull": ex.Weibull(100, 30, 0.35),
    "kappa": ex.Kappa(100, 30, 0.05, -0.3),
}
LOW = {
    "weibull": ex.Weibull(100, 30, -0.35, tail="lower"),
    "logpearson3": ex.LogPearsonIII(2, 0.15, -0.3, tail="lower"),
    "pearson3": ex.PearsonIII(100, 30, 0.6, tail="lower"),
}
CASES = [*TRUTHS.items(), *LOW.items()]
every_law = pytest.mark.parametrize(
    ("law", "truth"), CASES, ids=[f"{law} {truth.tail}" for law, truth in CASES]
)
YEARS = 150


def best(loglik, start):
    found = optimize.minimize(
        lambda point: -np.nan_to_num(loglik(point), nan=-1e300, neginf=-1e300),
        start,
        method="Nelder-Mead",
        options={"xatol": 1e-7, "fatol": 1e-9, "maxfev": 3000},
    )
    return -found.fun


def free(law, values):
    """Gumbel's shape is the last, and fixed."""
    return list(values)[: -1 if law == "gumbel" else None]


@every_law
def test_rounding_history_and_a_trend_have_their_own_likelihood(law, truth):
    time = np.linspace(-1, 1, YEARS + 40)
    drift = 0.3 * truth.scale * time
    make = type(truth)
    values = make(truth.loc + drift, *free(law, truth._parameters[1:]), tail=truth.tail).rvs(rng=1)
    values = 2 * np.round(values / 2)
    sign = 1 if truth.tail == "upper" else -1
    threshold = truth.return_level(8)
    is_noted = sign * values[:40] > sign * threshold
    floods = {1800 + k: values[k] for k in np.flatnonzero(is_noted)}
    years = np.r_[1800:1840, 1850 : 1850 + YEARS]
    fit = ex.fit_maxima(
        pd.Series(values[40:], years[40:]),
        law,
        method="mle",
        loc="~ t",
        covariates=pd.DataFrame({"t": time}, years),
        rounding=2,
        tail=truth.tail,
        history=ex.History(floods, [(1800, 1839, threshold)]),
    )

    def loglik(point):
        member = make(point[0] + point[1] * time, *point[2:], tail=truth.tail)
        unseen = member.logcdf(threshold) if sign > 0 else member.logsf(threshold)
        with np.errstate(divide="ignore"):
            gauged = np.log(member.cdf(values + 1) - member.cdf(values - 1))[40:]
        return np.where(is_noted, member.logpdf(values)[:40], unseen[:40]).sum() + gauged.sum()

    estimate = free(law, fit.params.values())
    assert fit.loglik == pytest.approx(loglik(estimate), abs=1e-6)
    assert best(loglik, estimate) < fit.loglik + 1e-5
    level = fit.return_level(50, covariates={"t": 1})
    resampled = fit.return_level(50, covariates={"t": 1}, method="bootstrap", n_resamples=99, rng=0)
    assert resampled.high - resampled.low == pytest.approx(level.high - level.low, rel=0.5)
    assert fit.return_period(level.estimate, covariates={"t": 1}).estimate == pytest.approx(50)
    change = fit.attribute(level.estimate, factual={"t": 1}, counterfactual={"t": 0}).intensity_change
    assert change.estimate == pytest.approx(
        level.estimate - fit.return_level(50, covariates={"t": 0}).estimate
    )


@every_law
def test_profile_limits_lie_where_the_likelihood_has_fallen_far_enough(law, truth):
    values = truth.rvs(YEARS, rng=2)
    fit = ex.fit_maxima(values, law, method="mle", tail=truth.tail)
    level = fit.return_level(50)
    linear = np.log10 if law == "logpearson3" else float

    def loglik(point, limit):
        at_zero = type(truth)(0, *point, tail=truth.tail).return_level(50)
        return type(truth)(linear(limit) - linear(at_zero), *point, tail=truth.tail).logpdf(values).sum()

    for limit in (level.low, level.high):
        # Along a path, since the estimate's own scale and shape can leave values outside the support there.
        start = free(law, fit.params.values())[1:]
        for step in np.linspace(level.estimate, limit, 5)[1:]:
            found = optimize.minimize(
                lambda point, step=step: -max(loglik(point, step), -1e300),
                start,
                method="Nelder-Mead",
                tol=1e-6,
            )
            start = found.x
        assert 2 * (fit.loglik + found.fun) == pytest.approx(stats.chi2.ppf(0.95, 1), abs=2e-3)
    assert fit.return_period(level.low if truth.tail == "lower" else level.high).low == pytest.approx(
        50, rel=1e-3
    )


@every_law
@pytest.mark.parametrize("method", ["mle", "lmoments", "mps"])
def test_a_batch_agrees_with_one_site_and_units_do_not_matter(law, truth, method):
    sites = truth.rvs((2000, 2), rng=3)
    options = {"method": method, "tail": truth.tail}
    batch = ex.batch.fit_maxima(sites, law, return_periods=50, interval="none", **options)
    fit = ex.fit_maxima(sites[:, 0], law, **options)
    level = fit.distribution.return_level(50)
    assert {name: batch[name][0] for name in fit.params} == pytest.approx(fit.params)
    assert batch["return_level"][0, 0] == pytest.approx(level)
    assert level == pytest.approx(truth.return_level(50), rel=0.06)
    for factor in (1e-8, 1e11):
        scaled = ex.fit_maxima(factor * sites[:, 0], law, **options)
        assert scaled.distribution.return_level(50) == pytest.approx(factor * level, rel=1e-5)


@every_law
def test_a_true_law_keeps_within_its_bands_and_is_drawn(law, truth):
    fit = ex.fit_maxima(truth.rvs(YEARS, rng=4), law, tail=truth.tail)
    assert fit.family == law
    assert not fit.bands(n_resamples=199, rng=0, confidence_level=0.99).outside.any()
    assert len(fit.plot()) == 4


def test_zeros_under_a_logarithm_name_a_remedy_that_works():
    flows = np.r_[np.zeros(20), TRUTHS["logpearson3"].rvs(60, rng=0)]
    with pytest.raises(ex.DataError, match=r"20 value.* atom=0"), pytest.warns(ex.ExtremalWarning):
        ex.fit_maxima(flows, "logpearson3")
    level = ex.fit_maxima(flows, "logpearson3", atom=0).return_level(100).estimate
    assert level == pytest.approx(ex.fit_maxima(flows[20:], "logpearson3").return_level(75).estimate)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"law": "lp3"}, "logpearson3"),
        ({"law": "gumbel", "shape": 0.1}, "no shape"),
        ({"law": "glo", "prior": "rain"}, "shape of a GEV"),
        ({"law": "pearson3", "shape": 2.5}, "2 or above"),
        ({"law": "kappa", "shape": 0.1}, "both shapes"),
    ],
)
def test_options_that_a_law_cannot_take_are_refused(options, message):
    with pytest.raises(ex.DataError, match=message):
        ex.fit_maxima(TRUTHS["glo"].rvs(50, rng=0), **options)


def test_only_the_gev_takes_several_values_a_block():
    with pytest.raises(ex.DataError, match="r=1"):
        ex.fit_maxima(ex.GEVr(3).rvs(50, rng=0), "glo")


def test_a_weibull_is_not_stretched_past_its_limit():
    with pytest.raises(ex.FitError, match="skewed as far"):
        ex.fit_maxima(ex.GEV(10, 1, 0.3, tail="lower").rvs(200, rng=0), "weibull", tail="lower")


def test_a_short_record_cannot_tell_laws_apart_and_a_long_one_can():
    short = ex.compare_laws(TRUTHS["glo"].rvs(40, rng=0), n_resamples=99)
    assert "cannot tell" in short.verdict
    assert short.to_frame().loc["glo", "level_100"] == pytest.approx(
        short.fits["glo"].return_level(100).estimate
    )
    assert len(short.plot()) == 2
    long = ex.compare_laws(TRUTHS["glo"].rvs(3000, rng=0), ["gev", "glo", "gno", "pearson3"], n_resamples=99)
    assert long.plausible == ("glo",)
    assert "favour glo" in long.verdict


def test_the_comparison_allows_for_the_estimation_as_scipy_does():
    values = TRUTHS["gumbel"].rvs(60, rng=1)
    theirs = stats.goodness_of_fit(stats.gumbel_r, values, n_mc_samples=1999, random_state=0).pvalue
    assert ex.compare_laws(values, ["gumbel"], n_resamples=1999).pvalue["gumbel"] == pytest.approx(
        theirs, abs=0.07
    )


def test_a_law_that_cannot_hold_the_values_is_listed_with_its_reason():
    comparison = ex.compare_laws(ex.GEV(0, 1, -0.1).rvs(60, rng=0), ["gev", "logpearson3"], n_resamples=19)
    assert "logarithms" in comparison.failures["logpearson3"]
    assert "No fit of logpearson3" in comparison.summary()


def test_a_report_says_when_a_law_that_fits_as_well_leaves_its_interval():
    raised = []
    for seed in range(30):
        maxima = ex.GLO(100, 15, 0).rvs(200, rng=seed)
        report = ex.analyze(maxima, return_periods=10_000)
        level = report.return_level(10_000)
        rivals = [ex.fit_maxima(maxima, law) for law in ("glo", "gno", "pearson3")]
        as_good = [fit for fit in rivals if fit.loglik > ex.fit_gev(maxima).loglik - 1]
        is_outside = any(
            not level.low < fit.distribution.return_level(10_000) < level.high for fit in as_good
        )
        raised.append(("law" in report.checks.raised, is_outside))
    found, expected = np.array(raised).T
    # The check skips a rival whose level by L-moments is well inside, so it may miss an odd one.
    assert not (found & ~expected).any()
    assert found.sum() >= 0.8 * expected.sum() > 0


def test_censored_zeros_need_no_logarithm():
    flows = TRUTHS["logpearson3"].rvs(60, rng=0)
    fits = [ex.fit_maxima(np.r_[flows, [low] * 5], "logpearson3", censor_below=60) for low in (0, 30)]
    assert fits[0].params == pytest.approx(fits[1].params)


def test_a_prior_that_holds_back_a_heavy_tail_is_warned_of():
    with pytest.warns(ex.ExtremalWarning, match="by themselves clearly put it"):
        ex.fit_gev(ex.GEV(10, 3, 1.2).rvs(80, rng=0), prior=ex.Prior(shape=stats.beta(9, 6, loc=-0.5)))
