"""ex.pool under the other laws, against known truth and against fits of one site."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import extremal as ex

PLACES = np.random.default_rng(0).uniform(0, 300, (40, 2))
WEST = 1 + PLACES[:, 0] / 1000
TRUTHS = [
    ("gumbel", ex.Gumbel(40 * WEST, 10 * WEST)),
    ("glo", ex.GLO(40 * WEST, 7 * WEST, 0.2)),
    ("gno", ex.GNO(40 * WEST, 12 * WEST, 0.5)),
    ("pearson3", ex.PearsonIII(40 * WEST, 12 * WEST, 1.2)),
    ("logpearson3", ex.LogPearsonIII(2 * WEST, 0.25, -0.3)),
    ("weibull", ex.Weibull(40 * WEST, 15 * WEST, 0.6)),
    ("gumbel", ex.Gumbel(-10 * WEST, 3, tail="lower")),
    ("glo", ex.GLO(-10 * WEST, 2, 0.1, tail="lower")),
    ("gno", ex.GNO(-10 * WEST, 3, 0.3, tail="lower")),
    ("pearson3", ex.PearsonIII(10 * WEST, 2, 0.6, tail="lower")),
    ("logpearson3", ex.LogPearsonIII(WEST, 0.2, -0.5, tail="lower")),
    ("weibull", ex.Weibull(10 * WEST, 3 * WEST, -0.4, tail="lower")),
]
each_law = pytest.mark.parametrize(
    ("law", "truth"), TRUTHS, ids=[f"{law}-{truth.tail}" for law, truth in TRUTHS]
)
FLOWS = ex.LogPearsonIII(2 * WEST, 0.25, 0.2).rvs((40, 40), rng=0)


@each_law
def test_pooling_cuts_the_error_and_covers(law, truth):
    level = truth.return_level(100)
    scores = []
    for seed in range(20):
        pooled = ex.pool(truth.rvs((40, 40), rng=seed), PLACES, law=law, tail=truth.tail)
        levels = pooled.return_level(100)
        errors = [np.nanmean((one - level) ** 2) for one in (levels.estimate, pooled.own_return_level(100))]
        scores.append([*errors, np.mean((levels.low <= level) & (level <= levels.high))])
    together, alone, coverage = np.mean(scores, axis=0)
    assert together < 0.4 * alone
    assert coverage > 0.92


@each_law
@pytest.mark.filterwarnings("ignore:the L-moment estimate leaves")
def test_levels_agree_with_periods_with_one_site_and_with_other_places(law, truth):
    values = truth.rvs((300, 40), rng=0)
    pooled = pickle.loads(pickle.dumps(ex.pool(values, PLACES, law=law, tail=truth.tail)))
    levels = pooled.return_level(50)
    assert_allclose(pooled.return_period(levels.estimate).estimate, 50, rtol=1e-6)
    extreme = levels.high if truth.tail == "upper" else levels.low
    assert_allclose(pooled.return_period(extreme).low, 50, rtol=0.02)
    # The pooled statistics are corrected for a small bias, and those of a fit are not.
    fit = ex.fit_maxima(values[:, 0], law=law, method="lmoments", tail=truth.tail)
    assert pooled.own_return_level(50)[0] == pytest.approx(fit.distribution.return_level(50), rel=0.01)
    elsewhere = pooled.at(PLACES[:5] + 1)
    assert_allclose(elsewhere.return_level(50).estimate, truth.return_level(50)[:5], rtol=0.1)
    assert elsewhere.law == pooled.to_dict()["law"] == pooled.to_xarray().attrs["law"] == law
    assert f"Law: {truth._title}" in pooled.summary()
    assert ("Shape of the tail" in pooled.summary()) == (law != "gumbel")


@pytest.mark.parametrize("tail", ["upper", "lower"])
def test_a_trend_multiplies_the_levels_of_a_law_of_logarithms(tail):
    truth = ex.LogPearsonIII(2 * WEST, 0.1, 0.2, tail=tail)
    warming = np.linspace(0, 1, 200)
    values = truth.rvs((200, 40), rng=0) * np.exp(0.5 * warming[:, None])
    pooled = ex.pool(values, PLACES, law="logpearson3", tail=tail, scaling="~ g", covariates={"g": warming})
    for g in (0, 1):
        expected = truth.return_level(20) * np.exp(0.5 * g)
        assert_allclose(pooled.return_level(20, covariates=g).estimate, expected, rtol=0.08)


def test_years_at_zero_are_counted_apart_from_the_logarithms():
    wet = ex.pool(FLOWS, PLACES, law="logpearson3")
    half_dry = ex.pool(np.r_[FLOWS, 0 * FLOWS], PLACES, law="logpearson3")
    assert_allclose(half_dry.return_level(100).estimate, wet.return_level(50).estimate, rtol=1e-6)
    assert_allclose(wet.return_period(0).estimate, 1)
    assert np.isinf(ex.pool(FLOWS, PLACES, law="logpearson3", tail="lower").return_period(0).estimate).all()


@pytest.mark.parametrize(
    ("values", "options", "error", "message"),
    [
        (FLOWS, {"law": "kappa"}, ex.DataError, "two shapes cannot be pooled"),
        (FLOWS, {"law": "gpd"}, ex.DataError, "law must be"),
        (FLOWS - 100, {"law": "logpearson3"}, ex.DataError, "no logarithm.*pearson3"),
        (
            FLOWS,
            {"law": "logpearson3", "loc": "~ g", "covariates": {"g": np.arange(40)}},
            ex.DataError,
            "use scaling=",
        ),
        (-FLOWS, {"law": "weibull"}, ex.FitError, "no member.*law='gev'"),
    ],
)
def test_what_a_law_cannot_carry(values, options, error, message):
    with pytest.raises(error, match=message):
        ex.pool(values, PLACES, **options)
