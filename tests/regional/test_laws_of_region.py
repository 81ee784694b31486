"""Hosking and Wallis's Z, against R's lmomRFA and against regions whose law is known."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special

import extremal as ex
from extremal._regional.homogeneity import _simulated_law, of_ratios

from ..records import reference, table

NAMES = {"glo": "glo", "gev": "gev", "gno": "gno", "pearson3": "pe3", "gpd": "gpa"}


def assert_matches(region, name):
    """The tolerances are about three standard errors of the two simulations."""
    expected = reference("laws_and_joint")["laws"]["z"]["lmomRFA"][name]
    assert_allclose(
        [region.z[law] for law in NAMES], [expected["Z"][key] for key in NAMES.values()], 0.035, 0.04
    )
    assert_allclose(region.heterogeneity, expected["H"], 0.035, 0.04)
    assert_allclose(
        region.regional_ratios, [expected["regional_lmoments"][key] for key in ("t", "t_3", "t_4")]
    )
    law = _simulated_law(*region.regional_ratios[1:])[0]
    assert_allclose([-law.shape, law.h], [expected["kappa"]["k"], expected["kappa"]["h"]], atol=1e-4)


def test_the_cascades():
    sites = table("cascades_lmoments.csv")
    ratios = sites[["t", "t_3", "t_4"]].to_numpy()
    region = of_ratios(tuple(sites.index), sites.n.to_numpy(), ratios, 5000, 0)
    assert_matches(region, "cascades")
    assert region.accepted == ["gno", "pearson3"]


def test_the_swiss_rain():
    region = ex.regional_homogeneity(table("swiss_rain_maxima.csv"), n_resamples=5000, rng=0)
    assert_matches(region, "swiss_rain_maxima")
    assert "Laws accepted (|Z| <= 1.64): gev\n" in region.summary()
    assert (region.to_dict()["z"], region.to_dict()["accepted"]) == (region.z, ["gev"])


@pytest.mark.parametrize(("skewness", "kurtosis"), [(0.2, 0.16), (0, 0.05), (0.4, 0.22), (0.2, 0.3)])
def test_the_simulated_law_has_the_ratios_or_is_the_logistic(skewness, kurtosis):
    law, own = _simulated_law(skewness, kurtosis)
    moments = [
        integrate.quad(lambda q, k=k: law.ppf(q) * special.eval_sh_legendre(k, q), 0, 1)[0] for k in range(4)
    ]
    assert_allclose(moments, [0, 1, skewness, own], atol=1e-4)
    assert own == pytest.approx(min(kurtosis, (1 + 5 * skewness**2) / 6))


def test_z_accepts_the_true_law_nine_times_in_ten():
    regions = [
        ex.regional_homogeneity(
            ex.GLO(10, 1.5, 0.1).rvs((40, 15), rng=seed), n_resamples=100, rng=1000 + seed
        )
        for seed in range(200)
    ]
    assert 0.83 < np.mean(["glo" in region.accepted for region in regions]) < 0.97
    assert not any("gpd" in region.accepted for region in regions)


def test_the_diagram_shows_the_sites_and_their_weighted_mean():
    maxima = ex.GEV(10, 3, 0.1).rvs((40, 8), rng=0)
    maxima[10:, :3] = np.nan
    region = ex.regional_homogeneity(maxima, n_resamples=20, rng=0)
    lines = {line.get_label(): line.get_xydata() for line in region.plot().lines}
    assert_allclose(lines["sites"], region.ratios[:, 1:])
    assert_allclose(lines["weighted mean"][0], np.average(region.ratios[:, 1:], 0, [10] * 3 + [40] * 5))
