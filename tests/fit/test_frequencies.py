"""Catalogues of events that each have a rate a year."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, stats

import extremal as ex

LAW = stats.genpareto(0.2, 0, 10)


def catalogue(size=600, seed=0):
    """Five events a year, with the large ones oversampled."""
    reduced = np.random.default_rng(seed).exponential(3, size)
    return LAW.isf(np.exp(-reduced)), 15 * np.exp(-2 * reduced / 3) / size


LOSSES, RATES = catalogue()


def limits(estimate):
    return np.array([estimate.estimate, estimate.low, estimate.high])


def weighted_estimate(excesses, rates):
    def misfit(point):
        return -rates @ stats.genpareto.logpdf(excesses, point[1], 0, point[0]) / rates.sum()

    return optimize.minimize(misfit, [10, 0.2], method="Nelder-Mead", tol=1e-10).x


def test_the_estimate_maximises_the_weighted_likelihood():
    fit = ex.fit_gpd(LOSSES, 5, frequencies=RATES)
    above = LOSSES > 5
    scale, shape = weighted_estimate(LOSSES[above] - 5, RATES[above])
    assert_allclose([fit.params["scale"], fit.params["shape"]], [scale, shape], rtol=1e-5)
    level = stats.genpareto.isf(1 / (100 * RATES[above].sum()), shape, 5, scale)
    assert_allclose(fit.return_level(100).estimate, level, rtol=1e-5)
    assert_array_equal(
        limits(pickle.loads(pickle.dumps(fit)).return_level(100)), limits(fit.return_level(100))
    )


def test_standard_errors_match_the_spread_over_catalogues():
    fits = [ex.fit_gpd(x, 5, frequencies=rates) for x, rates in (catalogue(seed=k) for k in range(300))]
    levels = [fit.return_level(100, method="delta") for fit in fits]
    shapes = [fit.params["shape"] for fit in fits]
    assert_allclose(np.mean([fit.stderr["shape"] for fit in fits]), np.std(shapes), rtol=0.15)
    errors = [(level.high - level.low) / 3.92 for level in levels]
    assert_allclose(np.mean(errors), np.std([level.estimate for level in levels]), rtol=0.15)


@pytest.mark.parametrize("factor", [1e-3, 50])
def test_scaling_changes_only_the_periods(factor):
    fit, scaled = (ex.fit_gpd(LOSSES, 5, frequencies=k * RATES) for k in (1, factor))
    assert_allclose(limits(scaled.confint()["shape"]), limits(fit.confint()["shape"]), rtol=1e-6)
    assert_allclose(limits(scaled.return_level(100 / factor)), limits(fit.return_level(100)), rtol=1e-6)
    report, other = (
        ex.analyze(LOSSES, frequencies=k * RATES, recurrence=True, return_periods=100 / k)
        for k in (1, factor)
    )
    assert_allclose(limits(other.levels), limits(report.levels), rtol=1e-6)


def test_the_limits_of_a_period_invert_those_of_a_level():
    fit = ex.fit_gpd(LOSSES, 5, frequencies=RATES)
    assert_allclose(fit.return_period(fit.return_level(100).high).low, 100, rtol=0.01)


def test_equal_frequencies_are_a_list_of_events():
    losses = LAW.rvs(300, random_state=0)
    for call in (lambda **given: ex.fit_gpd(losses, 5, **given), lambda **given: ex.analyze(losses, **given)):
        assert_allclose(
            limits(call(frequencies=np.full(300, 1 / 60)).return_level(100)),
            limits(call(rows="events", years=60).return_level(100)),
        )


def test_every_container_gives_the_same():
    ids = pd.Index([f"storm {k}" for k in range(len(LOSSES))])
    table = pd.DataFrame({"loss": LOSSES, "rate": RATES}, ids)
    numbered = table.reset_index(drop=True).sort_values("loss")
    fits = [
        ex.fit_gpd(table, 5, frequencies="rate"),
        ex.fit_gpd(table.loss, 5, frequencies=table.rate[::-1]),
        ex.fit_gpd(numbered, 5, value="loss", frequencies=numbered.rate.sort_index()),
        ex.fit_gpd(numbered.loss, 5, frequencies=numbered.rate.sort_index()),
        ex.fit_gpd(np.r_[1e9, LOSSES], 5, frequencies=np.r_[0, RATES]),
    ]
    expected = limits(ex.fit_gpd(LOSSES, 5, frequencies=RATES).return_level(100))
    for fit in fits:
        assert_allclose(limits(fit.return_level(100)), expected, rtol=1e-6)
    assert "1 more with frequency 0 left out" in fits[-1].summary()
    lower = ex.fit_gpd(-LOSSES, -5, tail="lower", frequencies=RATES)
    assert_allclose(-limits(lower.return_level(100))[[0, 2, 1]], expected, rtol=1e-6)


def test_plotting_positions_add_up_the_rates():
    fit = ex.fit_gpd(LOSSES, 5, frequencies=RATES)
    for result in (fit, ex.analyze(LOSSES, frequencies=RATES, recurrence=True)):
        periods, values = result.plotting_positions()
        assert_allclose(1 / periods, [RATES[value <= LOSSES].sum() for value in values], rtol=0.01)


def test_a_report_drops_thresholds_in_the_body_and_lists_the_checks_not_made():
    losses, rates = catalogue(3000)
    body = np.random.default_rng(1).uniform(0, 20, 3000)
    report = ex.analyze(
        np.r_[body, 20 + losses], frequencies=np.r_[np.full(3000, 0.01), rates], recurrence=True
    )
    assert_allclose(report.return_level(100).estimate, 20 + LAW.isf(1 / 500), rtol=0.05)
    assert {"fit", "trend", "exceedances"} <= set(report.checks_not_made)


def test_a_batch_gives_what_each_site_does():
    wide = pd.DataFrame({"a": LOSSES, "b": 2 * LOSSES**0.9, "rate": RATES})
    tidy = wide.melt("rate", var_name="site", value_name="loss")
    alone = [ex.analyze(wide[site], frequencies=RATES).return_level(100).estimate for site in "ab"]
    batches = [
        ex.batch.analyze(wide, frequencies="rate"),
        ex.batch.analyze(tidy, by="site", frequencies="rate"),
        ex.batch.analyze(wide[["a", "b"]].to_numpy(), frequencies=RATES),
        ex.batch.analyze({"a": wide.a, "b": wide.b}, frequencies={"a": RATES, "b": RATES}),
    ]
    for batch in batches:
        assert_allclose(
            np.ravel(batch["return_level_100" if isinstance(batch, pd.DataFrame) else "return_level"]), alone
        )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"frequencies": -RATES}, "not negative"),
        ({"frequencies": np.r_[np.nan, RATES[1:]]}, "got nan"),
        ({"frequencies": 0 * RATES}, "all 0"),
        ({"frequencies": RATES[1:]}, "each of the 600"),
        ({"frequencies": 0.1}, "each of the 600"),
        ({"frequencies": "rate"}, "only of a table"),
        ({"frequencies": np.where(LOSSES.max() == LOSSES, 1e6, RATES)}, "effective"),
        ({"years": 10}, "leave one out"),
        ({"obs_per_year": 10}, "leave one out"),
        ({"rows": "maxima"}, "each row an event"),
        ({"scale": "~ t", "covariates": {"t": np.arange(600)}}, "covariates cannot"),
    ],
)
def test_bad_input_is_refused(options, message):
    options = {"frequencies": RATES, **options}
    with pytest.raises(ex.DataError, match=message):
        ex.fit_gpd(LOSSES, 5, **options)
    with pytest.raises(ex.DataError, match=message):
        ex.analyze(LOSSES, **options)


def test_what_needs_equally_likely_events_is_refused():
    fit = ex.fit_gpd(LOSSES, 5, frequencies=RATES)
    calls = [
        fit.bands,
        lambda: fit.return_level(100, method="bootstrap"),
        lambda: fit.value_at_risk(0.99),
        lambda: ex.fit_gpd(LOSSES, 5, frequencies=RATES, method="lmoments"),
        lambda: ex.fit_gpd(LOSSES, 5, frequencies=RATES, run_length=2),
        lambda: ex.analyze(LOSSES, frequencies=RATES, window=2),
    ]
    for call in calls:
        with pytest.raises(ex.DataError, match="frequencies"):
            call()
    assert np.isnan(fit.aic)


def test_a_few_events_that_hold_most_of_the_rate_are_warned_of():
    rng = np.random.default_rng(0)
    losses = ex.GPD(0, 10, 0.2).rvs(200, rng=rng)
    rates = rng.lognormal(0, 1.3, 200)
    with pytest.warns(
        ex.ExtremalWarning, match=f"worth only {rates.sum() ** 2 / (rates**2).sum():.0f} equal"
    ):
        ex.fit_gpd(losses, 0, frequencies=rates)


def test_a_threshold_says_nothing_of_the_levels_below_it():
    losses = 10 + ex.GPD(0, 5, 0.3).rvs(600, rng=2)
    equal = np.full(600, 1 / 300)
    nearly = equal * (1 + 1e-4 * (np.arange(600) % 2))
    one, other = (ex.analyze(losses, frequencies=rates).return_level(2) for rates in (equal, nearly))
    assert other.high - other.low < 2 * (one.high - one.low)
    with pytest.warns(ex.ExtremalWarning, match="rests on no data"):
        assert np.isnan(ex.analyze(losses, frequencies=nearly / 100, return_periods=2).levels.estimate).all()
