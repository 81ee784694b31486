"""fit.likelihood, as another optimiser uses it."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

import extremal as ex

ROWS = ex.GEVr(4, 10, 2, 0.1).rvs(80, rng=0)
MAXIMA = ROWS[:, 0]
VALUES = ex.GPD(0, 2, 0.1).rvs(800, rng=0)
TIME = {"t": np.linspace(0, 3, len(ROWS))}
SEASON = {"t": np.linspace(0, 3, len(VALUES))}
FITS = {
    "gev": lambda: ex.fit_gev(MAXIMA),
    "r largest": lambda: ex.fit_gev(ROWS),
    "gpd": lambda: ex.fit_gpd(VALUES, 3),
    "marginal": lambda: ex.fit_gev_marginal(ex.GEV(10, 2, 0.1).rvs((60, 3), rng=0)),
    "rounded": lambda: ex.fit_gev(MAXIMA.round(), rounding=1),
    "rounded r largest": lambda: ex.fit_gev(ROWS.round(1), rounding=0.1),
    "rounded gpd": lambda: ex.fit_gpd(VALUES.round(1), 3, rounding=0.1),
    "censored": lambda: ex.fit_gev(MAXIMA, censor_below=9.5),
    "covariates": lambda: ex.fit_gev(MAXIMA + TIME["t"], loc="~ t", scale="~ t", covariates=TIME),
    "identity link": lambda: ex.fit_gev(ROWS, scale="~ t", links={"scale": "identity"}, covariates=TIME),
    "gpd covariates": lambda: ex.fit_gpd(VALUES, 3, scale="~ t", shape="~ t", covariates=SEASON),
    "lower": lambda: ex.fit_gev(-ROWS, tail="lower"),
    "lower covariates": lambda: ex.fit_gev(TIME["t"] - MAXIMA, loc="~ t", covariates=TIME, tail="lower"),
    "lower censored": lambda: ex.fit_gev(-MAXIMA.round(1), rounding=0.1, censor_below=-9.5, tail="lower"),
    "lower gpd": lambda: ex.fit_gpd(-VALUES, -3, tail="lower"),
    "fixed shape": lambda: ex.fit_gev(MAXIMA, shape=0),
    "fixed scale": lambda: ex.fit_gev(MAXIMA, scale=2),
    "fixed loc": lambda: ex.fit_gev(-MAXIMA, loc=-10, tail="lower"),
}


@pytest.fixture(params=FITS, scope="module")
def fit(request):
    return FITS[request.param]()


def estimates_and_errors(fit):
    return np.array(list(fit.params.values())), np.array(list(fit.stderr.values()))


def near(fit):
    """A point about half a standard error from the estimate, where the gradient is not 0."""
    estimates, errors = estimates_and_errors(fit)
    return estimates + errors * np.random.default_rng(0).uniform(0.3, 0.6, len(errors))


def test_it_has_the_fits_value_and_curvature(fit):
    estimates, errors = estimates_and_errors(fit)
    free = np.ix_(errors > 0, errors > 0)
    assert fit.likelihood(estimates) == pytest.approx(fit.loglik, rel=1e-12)
    assert fit.likelihood(fit.params) == fit.likelihood(estimates)
    assert_allclose(np.linalg.inv(-fit.likelihood.hessian(estimates)[free]), fit.cov[free], rtol=1e-5)


@pytest.mark.parametrize("method", ["Nelder-Mead", "BFGS", "Newton-CG"])
def test_scipy_finds_the_same_fit(fit, method):
    estimates, errors = estimates_and_errors(fit)
    loss = -fit.likelihood
    options = {
        "Nelder-Mead": {"options": {"xatol": 1e-7, "fatol": 1e-10, "maxfev": 10_000, "maxiter": 10_000}},
        "BFGS": {"jac": loss.gradient},
        "Newton-CG": {"jac": loss.gradient, "hess": loss.hessian, "tol": 1e-10},
    }[method]
    found = optimize.minimize(loss, near(fit), method=method, **options)
    free = errors > 0
    assert_allclose((found.x - estimates)[free] / errors[free], 0, atol=1e-3)
    assert -found.fun == pytest.approx(fit.loglik, abs=1e-6)


def test_the_derivatives_match_differences(fit):
    point = near(fit)
    step = 1e-6

    def differences(function):
        moves = step * np.eye(len(point))
        return np.array([(function(point + move) - function(point - move)) / (2 * step) for move in moves])

    likelihood = fit.likelihood
    assert np.abs(likelihood.gradient(point)).max() > 0.1
    assert_allclose(likelihood.gradient(point), differences(likelihood), rtol=1e-6, atol=1e-6)
    assert_allclose(likelihood.hessian(point), differences(likelihood.gradient), rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize("params", [[10, -1, 0], [10, 2, -1], [10, 0.1, -0.5], [np.nan, 2, 0]])
def test_it_is_minus_infinity_outside_the_model(params):
    likelihood = FITS["gev"]().likelihood
    assert likelihood(params) == -np.inf
    assert np.isnan(likelihood.gradient(params)).all()
    assert np.isnan(likelihood.hessian(params)).all()
