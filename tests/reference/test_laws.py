"""The other laws against R's lmom, and against an independent program's likelihoods."""

import numpy as np
import pytest

import extremal as ex

from ..records import reference, table

LAWS = {
    "gum": "gumbel",
    "glo": "glo",
    "gno": "gno",
    "pe3": "pearson3",
    "lp3": "logpearson3",
    "wei": "weibull",
    "kap": "kappa",
}
CASES = [
    *((record, key) for record in ("portpirie", "nueces_peaks", "kamp_zwettl_gauged") for key in LAWS),
    ("ngaruroro_7day_minima", "wei"),
]
PERIODS = [2, 10, 100, 1000]
pytestmark = pytest.mark.filterwarnings("ignore::extremal.ExtremalWarning")


def fitted(record, key, method):
    values = table(f"{record}.csv").iloc[:, 0].to_numpy()
    return ex.fit_maxima(values, LAWS[key], method=method, tail="lower" if "minima" in record else "upper")


@pytest.mark.parametrize(("record", "key"), CASES)
def test_l_moments_match_lmom(record, key):
    known = reference("laws_and_joint")["laws"]["l_moments"][record][key]
    if "error" in known:
        with pytest.raises(ex.FitError, match="no kappa"):
            fitted(record, key, "lmoments")
        return
    fit = fitted(record, key, "lmoments")
    np.testing.assert_allclose(fit.distribution.return_level(PERIODS), known["levels"], rtol=1e-4)
    np.testing.assert_allclose(fit.return_level(PERIODS, rng=0).estimate, known["levels"], rtol=1e-4)
    # The reference counts no value outside a Pearson law, though its own parameters leave some out.
    lowest, highest = fit.distribution.support()
    outside = np.sum((fit.extremes < lowest) | (fit.extremes > highest))
    if key == "pe3":
        mean, deviation, skew = known["parameters"].values()
        assert outside == np.sum(fit.extremes < mean - 2 * deviation / skew)
    else:
        assert outside == known["values_outside_fitted_support"]
    assert ("outside_support" in fit.notes) == (outside > 0)


@pytest.mark.parametrize(("record", "key"), CASES)
def test_likelihood_finds_the_best_interior_maximum_or_says_there_is_none(record, key):
    known = reference("laws_and_joint")["laws"]["maximum_likelihood"][record][key]
    if isinstance(known, str):
        with pytest.raises(ex.FitError, match=r"no interior maximum.*L-moments"):
            fitted(record, key, "mle")
        return
    fit = fitted(record, key, "mle")
    assert fit.loglik == pytest.approx(known["loglik"], abs=1e-6)
    np.testing.assert_allclose(fit.return_level(PERIODS).estimate, known["levels"], rtol=1e-5)
