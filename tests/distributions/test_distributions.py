import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import extremal as ex

LAWS = [law(2, 3, shape) for law in (ex.GEV, ex.GPD) for shape in (-1.5, -0.3, -1e-7, 0, 0.2)]


@pytest.mark.parametrize("law", LAWS, ids=repr)
def test_agrees_with_scipy_everywhere(law):
    peer, x = law.to_scipy(), np.array([-np.inf, -30, -2, 2.5, 3.9, 11, 40, np.inf, np.nan])
    with np.errstate(all="ignore"):
        for name in ("cdf", "sf", "logcdf", "pdf"):
            inner = x[1:-2] if name == "pdf" else x
            assert_allclose(
                getattr(law, name)(inner), getattr(peer, name)(inner), rtol=1e-7, atol=1e-300, err_msg=name
            )
    assert_allclose(law.support(), peer.support())
    moments = [integrate.quad(lambda q, k=k: peer.isf(q) ** k, 0, 1)[0] for k in (1, 2)]
    assert_allclose([law.mean(), law.var() + law.mean() ** 2], moments, rtol=1e-6)
    assert type(law).from_scipy(peer).shape == law.shape
    assert stats.kstest(law.rvs(5000, rng=0), peer.cdf).pvalue > 1e-3


def test_broadcasts_and_keeps_empty_input():
    law = ex.GEV([[0], [1]], 2, [0.1, 0, -0.1])
    assert law.cdf(1.0).shape == law.rvs(rng=0).shape == (2, 3)
    assert law.cdf(1.0)[1, 2] == ex.GEV(1, 2, -0.1).cdf(1.0)
    assert ex.GEV().pdf([]).shape == (0,)
    assert pickle.loads(pickle.dumps(law)).cdf(1.0).tolist() == law.cdf(1.0).tolist()


def test_return_levels_and_max_stability():
    law = ex.GEV(1, 2, 0.2)
    assert law.return_period(law.return_level(1e9)) == pytest.approx(1e9)
    assert law.max_of(7.5).cdf(9.0) == pytest.approx(law.cdf(9.0) ** 7.5)


def test_the_lower_tail_is_the_mirror_image():
    lower, upper = ex.GEV(1, 2, 0.2, tail="lower"), ex.GEV(-1, 2, 0.2)
    assert (lower.cdf(-3), lower.pdf(-3), lower.mean()) == (upper.sf(3), upper.pdf(3), -upper.mean())
    assert lower.return_level(50) == pytest.approx(lower.ppf(0.02))


def test_gevr_density_marginals_and_draws_agree():
    law = ex.GEVr(2, 1, 2, 0.1)
    assert integrate.quad(lambda second: law.pdf([3.0, second]), -19, 3)[0] == pytest.approx(
        ex.GEV(1, 2, 0.1).pdf(3.0)
    )
    assert law.logpdf([1.0, 3.0]) == -np.inf
    draws = law.rvs(5000, rng=0)
    for k in (1, 2):
        assert stats.kstest(draws[:, k - 1], lambda x, k=k: law.marginal_cdf(x, k)).pvalue > 1e-3


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ex.GEV(scale=0), "scale must be positive"),
        (lambda: ex.GPD(shape=np.nan), "shape must be finite"),
        (lambda: ex.GEV().ppf(1.5), "between 0 and 1"),
        (lambda: ex.GEV().return_level(1), "greater than 1"),
        (lambda: ex.GEVr(0), "r must be"),
        (lambda: ex.GEVr(2, shape=-0.5).information(), "shape > -0.5"),
        (lambda: ex.GEV.from_scipy(stats.norm()), "genextreme"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ex.DataError, match=message):
        call()
