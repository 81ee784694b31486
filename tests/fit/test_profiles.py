"""Profile limits of odd samples and far levels, against the likelihood region found by brute force."""

import numpy as np
import pytest
from scipy import optimize, special, stats

import extremal as ex

pytestmark = pytest.mark.filterwarnings("ignore::extremal.ExtremalWarning")

DROP = stats.chi2.ppf(0.95, 1) / 2
PERIODS = np.array([2, 100, 1e4, 1e8, 1e50, 1e100])


def samples(family, count):
    """Short records with short and heavy tails, and every third one with two modes."""
    rng = np.random.default_rng(0)
    for index in range(count):
        n = rng.choice([15, 25, 40, 60])
        if index % 3:
            yield family(shape=rng.uniform(-0.5, 1)).rvs(n, rng=rng)
        else:
            clustered = int(n * rng.uniform(0.3, 0.6))
            yield np.r_[rng.exponential(size=n - clustered), rng.normal(12, 2, clustered)]


def fits(family, count):
    found = []
    for data in samples(family, count):
        try:
            found.append(
                (data, ex.fit_gev(data) if family is ex.GEV else ex.fit_gpd(data, 0, obs_per_year=2))
            )
        except ex.FitError:
            continue
    assert len(found) > 0.75 * count
    return found


def gpd_limits(excesses, least, reduced):
    """The extreme levels over a fine grid of shapes, each with its range of scales found by bisection."""
    shapes = np.r_[-1 + np.geomspace(1e-6, 0.1, 100), np.linspace(-0.899, 6, 1400)]
    floor = np.maximum(-shapes * excesses.max(), 0)

    def loglik(log_gap):
        scales = floor + np.exp(log_gap)
        logs = np.log1p((shapes / scales)[:, None] * excesses).sum(axis=1)
        return -len(excesses) * np.log(scales) - (1 + 1 / shapes) * logs

    def bisect(inside, outside, is_inside):
        for _ in range(25):
            middle = (inside + outside) / 2
            holds = is_inside(middle)
            inside = np.where(holds, middle, inside)
            outside = np.where(holds, outside, middle)
        return inside

    ends = [np.full(len(shapes), end) for end in (-20.0, 10.0)]
    best = bisect(*ends, lambda at: loglik(at + 1e-4) > loglik(at))
    kept = loglik(best) >= least
    low, high = (floor + np.exp(bisect(best, end, lambda at: loglik(at) >= least)) for end in ends)
    with np.errstate(over="ignore"):
        growth = reduced[:, None] * special.exprel(reduced[:, None] * shapes[kept])
        return (low[kept] * growth).min(axis=1), (high[kept] * growth).max(axis=1)


@pytest.mark.parametrize("family", [ex.GEV, ex.GPD])
def test_limits_are_ordered_and_rise_with_the_period(family):
    for _, fit in fits(family, 45):
        level = fit.return_level(PERIODS)
        assert (level.low <= level.estimate).all()
        assert (level.estimate <= level.high).all()
        assert np.isfinite(level.low).all()
        assert family is ex.GEV or (level.low > 0).all()
        # Limits that have reached an endpoint are equal, up to the accuracy of the search.
        for limits in (level.low, level.high):
            assert (limits[1:] >= limits[:-1] * (1 - 1e-5 * np.sign(limits[:-1]))).all()


def test_gpd_limits_span_the_whole_likelihood_region():
    reduced = np.log(2 * PERIODS)
    for excesses, fit in fits(ex.GPD, 24):
        level = fit.return_level(PERIODS)
        low, high = gpd_limits(excesses, fit.loglik - DROP, reduced)
        # A step of 0.005 in the shape moves the log of a level by up to 0.005 times its reduced variate.
        for outer, inner in ((low, level.low), (level.high, high)):
            finite = np.maximum(outer, inner) < 1e290
            assert (np.minimum(outer, inner)[~finite] > 1e280).all()
            beyond = np.log(outer[finite] / inner[finite])
            assert (beyond > -1e-4).all()
            assert (beyond < 0.005 * reduced[finite]).all()


def test_a_short_tail_within_the_cut_off_sets_the_lower_limit():
    excesses = np.r_[np.linspace(0.04, 1.08, 27), np.linspace(9.5, 11.5, 23)]
    fit = ex.fit_gpd(excesses, 0, obs_per_year=2)
    assert fit.params["shape"] > 0
    # At shape -1 the law is uniform up to the largest value.
    assert -50 * np.log(excesses.max()) > fit.loglik - DROP
    low, _ = gpd_limits(excesses, fit.loglik - DROP, np.log([200]))
    assert low[0] < excesses.max()
    assert fit.return_level(100).low == pytest.approx(low[0], rel=1e-3)
    assert fit.confint()["shape"].low == -np.inf


@pytest.mark.parametrize("period", [1e8, 1e50, 1e100])
def test_gev_limits_of_far_levels_lose_the_right_likelihood(period):
    data = ex.GEV(10, 2, 0.1).rvs(40, rng=0)
    fit = ex.fit_gev(data)
    level = fit.return_level(period)
    for limit in (level.low, level.high):

        def loss(p, limit=limit):
            loc, scale = p[0], np.exp(p[1])
            gap = lambda shape: np.log(
                scale * np.log(period) * special.exprel(shape * np.log(period)) / (limit - loc)
            )
            shape = optimize.brentq(gap, -5, 2, xtol=1e-14)
            return min(-stats.genextreme.logpdf(data, -shape, loc, scale).sum(), 1e9)

        best = optimize.minimize(loss, [fit.params["loc"], np.log(fit.params["scale"])], method="Nelder-Mead")
        assert fit.loglik + best.fun == pytest.approx(DROP, abs=1e-3)
