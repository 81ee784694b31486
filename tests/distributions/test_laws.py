"""The other laws' frozen distributions against mpmath and SciPy."""

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import extremal as ex

NEAR_ZERO = [0.0, 1e-14, -1e-9, 1e-5, -3e-3]


def variate(z, shape):
    return z if shape == 0 else mp.log1p(shape * z) / shape


def pearson_below(z, skew):
    if abs(skew) < 0.01:
        # The incomplete gamma function of so high an order is beyond mpmath's series, but the density is not.
        return mp.quad(lambda t: pearson_density(t, skew), np.linspace(-40, float(z), 24).tolist())
    order = 4 / skew**2
    x = order + 2 * z / skew
    return mp.gammainc(order, *((0, x) if skew > 0 else (x, mp.inf)), regularized=True)


def pearson_density(z, skew):
    if skew == 0:
        return mp.npdf(z)
    order = 4 / skew**2
    x = order + 2 * z / skew
    return mp.exp((order - 1) * mp.log(x) - x - mp.loggamma(order)) * 2 / abs(skew)


# Each law's distribution function at location 0 and scale 1, and the shapes to try.
EXACT = {
    "GLO": (ex.GLO, lambda z, s: 1 / (1 + mp.exp(-variate(z, s))), [*NEAR_ZERO, 0.4, -0.7]),
    "GNO": (ex.GNO, lambda z, s: mp.ncdf(variate(z, s)), [*NEAR_ZERO, 1.1, -0.7]),
    "Weibull": (ex.Weibull, lambda z, s: -mp.expm1(-mp.exp(variate(z, s))), [0.0, 1e-12, 0.5]),
    "PearsonIII": (ex.PearsonIII, pearson_below, [0.0, 1e-9, -3e-3, 0.059, 0.061, -0.3, 0.9, -1.2]),
    **{
        f"Kappa {h}": (
            lambda loc, scale, shape, h=h: ex.Kappa(loc, scale, shape, h),
            lambda z, s, h=h: mp.exp(mp.log1p(-mp.mpf(h) * mp.exp(-variate(z, s))) / h),
            [0.0, 1e-9, 0.3, -0.2],
        )
        for h in (-1.5, 1e-10, 0.4)
    },
}


@pytest.mark.parametrize(
    ("name", "shape"), [(name, shape) for name, law in EXACT.items() for shape in law[2]]
)
def test_every_function_matches_mpmath(name, shape):
    make, below, _ = EXACT[name]
    law = make(0, 1, shape)
    with mp.workdps(50):
        for chance in (1e-6, 0.3, 1 - 1e-9):
            x = law.ppf(chance)
            exact = below(mp.mpf(x), mp.mpf(shape))
            assert law.cdf(x) == pytest.approx(float(exact), rel=1e-10)
            assert law.sf(x) == pytest.approx(float(1 - exact), rel=1e-8, abs=0)
            assert law.logcdf(x) == pytest.approx(float(mp.log(exact)), rel=1e-8, abs=0)
            assert law.logsf(x) == pytest.approx(float(mp.log1p(-exact)), rel=1e-8, abs=0)
            assert float(exact) == pytest.approx(chance, rel=1e-8)
            assert law.isf(float(1 - exact)) == pytest.approx(x, rel=1e-8)
            if name == "PearsonIII":
                density = pearson_density(mp.mpf(x), mp.mpf(shape))
            else:
                density = mp.diff(lambda z: below(z, mp.mpf(shape)), x)
            assert law.pdf(x) == pytest.approx(float(density), rel=1e-8, abs=0)


@pytest.mark.parametrize("skew", [0.03, 0.5, 3.0, 8.0])
def test_pearson_keeps_its_digits_far_into_the_long_tail(skew):
    law = ex.PearsonIII(0, 1, skew)
    for chance in (1e-20, 1e-200):
        x = law.isf(chance)
        order = 4 / mp.mpf(skew) ** 2
        exact = mp.gammainc(order, order + 2 * x / mp.mpf(skew), mp.inf, regularized=True)
        assert float(exact) == pytest.approx(chance, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("law", "twin"),
    [
        (ex.Gumbel(3, 2), stats.gumbel_r(3, 2)),
        (ex.Gumbel(3, 2, tail="lower"), stats.gumbel_l(3, 2)),
        (ex.GLO(3, 2, 0), stats.logistic(3, 2)),
        (ex.GLO(3, 2, 0.25), stats.fisk(4, -5, 8)),
        (ex.GLO(3, 2, -0.25, tail="lower"), stats.fisk(4, -5, 8)),
        (ex.GNO(3, 2, 0.5), stats.lognorm(0.5, -1, 4)),
        (ex.PearsonIII(3, 2, 0.8), stats.gamma(6.25, -2, 0.8)),
        (ex.PearsonIII(3, 2, 0.8, tail="lower"), stats.gamma(6.25, -2, 0.8)),
        (ex.LogPearsonIII(1, 0.2, 0), stats.lognorm(0.2 * np.log(10), 0, 10)),
        (ex.LogPearsonIII(1, 0.2, 0, tail="lower"), stats.lognorm(0.2 * np.log(10), 0, 10)),
        (ex.Weibull(3, 2, 0.4), stats.weibull_min(2.5, -2, 5)),
        (ex.Weibull(3, 2, -0.4, tail="lower"), stats.weibull_min(2.5, -2, 5)),
        (ex.Kappa(3, 2, 0.2, 1), stats.genpareto(0.2, 3, 2)),
    ],
)
def test_laws_agree_with_their_twins_in_scipy_even_outside_the_support(law, twin):
    x = np.array([-np.inf, -50, 0, 3.5, 12, np.inf, np.nan])
    np.testing.assert_allclose(law.cdf(x), twin.cdf(x), rtol=1e-11)
    np.testing.assert_allclose(law.sf(x), twin.sf(x), rtol=1e-11, atol=1e-15)
    np.testing.assert_allclose(law.pdf(x[1:5]), twin.pdf(x[1:5]), rtol=1e-11)
    assert not law.pdf([-np.inf, np.inf]).any()
    np.testing.assert_allclose(law.support(), twin.support(), atol=1e-12)
    np.testing.assert_allclose([law.mean(), law.var()], twin.stats(), rtol=1e-9)
    assert law.return_level(50) == pytest.approx(twin.isf(0.02) if law.tail == "upper" else twin.ppf(0.02))
    assert stats.kstest(law.rvs(2000, rng=0), twin.cdf).pvalue > 0.01


def test_heavy_tails_have_no_moments():
    assert ex.GLO(0, 1, [0.4, 0.5, -0.6]).var().tolist()[1:] == [np.inf, np.inf]
    assert ex.GLO(0, 1, [1, -1]).mean().tolist() == [np.inf, -np.inf]
    assert ex.LogPearsonIII(0, 1, 1).mean() == np.inf


def test_shapes_outside_a_law_are_refused():
    with pytest.raises(ex.DataError, match="use GEV"):
        ex.Gumbel(0, 1, 0.1)
    with pytest.raises(ex.DataError, match="for minima"):
        ex.Weibull(0, 1, 0.3, tail="lower")
