"""Tests of the GPD, rounding, select_threshold and pickands. The full studies are in benches/."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import extremal as ex
from extremal import _core

from ..records import series, table

RAIN = ex.GPD(0, 6, 0.1)
RECORDERS = {
    "exact": (lambda x: x, 0),
    "fine": (lambda x: np.round(x / 0.24) * 0.24, 0.24),
    "coarse": (lambda x: np.round(x / 2.4) * 2.4, 2.4),
    "inches in tenths of a millimetre": (lambda x: np.floor(np.round(x / 0.254) * 2.54 + 0.5) / 10, 0.254),
    "float32": (lambda x: x.round(1).astype(np.float32), 0.1),
    "miles in whole kilometres": (lambda x: np.round(np.round(4 * x) * 1.609) / 4, 1.609 / 4),
}


@pytest.mark.parametrize("name", RECORDERS)
def test_the_step_is_found_and_the_size_holds(name):
    record, step = RECORDERS[name]
    results = [ex.gpd_test(record(values), 1.3) for values in RAIN.rvs((400, 1200), rng=0)]
    assert_allclose([result.rounding for result in results], step, rtol=2e-3)
    assert 0.02 < np.mean([result.pvalue <= 0.05 for result in results]) < 0.085


@pytest.mark.parametrize("factor", [1, 1.609, 1.852, 2.54, 3.6, 5.556])
@pytest.mark.parametrize("scale", [3, 5, 20])
def test_a_change_of_unit_shows_even_with_few_distinct_values(factor, scale):
    results = [
        ex.gpd_test(np.round(np.round(values + 20) * factor), 22.2 * factor)
        for values in ex.GPD(0, scale, -0.1).rvs((100, 1000), rng=0)
    ]
    assert_allclose([result.rounding for result in results], factor, rtol=0.02)
    assert np.mean([result.pvalue <= 0.05 for result in results]) < 0.13


def test_ignoring_the_rounding_rejects_a_true_gpd():
    assert ex.gpd_test(RECORDERS["coarse"][0](RAIN.rvs(2000, rng=0)), 2.4, rounding=0).pvalue < 1e-10


@pytest.mark.parametrize(
    ("name", "step"),
    [("ghcn_USW00003870_daily.csv", 2.54), ("fort_collins_daily.csv", 0.01), ("cheeseboro_gusts.csv", 1)],
)
def test_the_step_of_real_records(name, step):
    record = series(name)
    assert ex.gpd_test(record, record.quantile(0.9), rng=0).rounding == pytest.approx(step, rel=1e-3)


def test_flows_kept_to_two_figures_get_no_fraction_of_their_coarser_step():
    lowest = series("long/flow_eno.csv.gz").resample("YS").min()
    assert ex.fit_gev(lowest, tail="lower", shape=0, rounding="auto").rounding == 0.01


def test_the_step_of_rain_in_inches_stored_in_millimetres():
    assert ex.gpd_test(table("rain.csv"), 30).rounding == pytest.approx(0.254, rel=1e-3)


def test_a_threshold_at_a_stored_value_moves_to_the_edge_above_it():
    stored = np.floor(np.round(RAIN.rvs(5000, rng=0) / 0.254) * 2.54 + 0.5)
    for threshold, cell in [(3, 1), (5, 2), (6, 2), (8, 3), (10, 4)]:
        for data in (stored, ex.peaks_over_threshold(stored, threshold)):
            fit = ex.fit_gpd(data, threshold, rounding=2.54)
            assert (fit.n, fit.threshold) == (
                np.sum(stored > threshold),
                pytest.approx(2.54 * (cell + 0.5), abs=0.1),
            )


def test_statistics_match_their_formulas():
    values = RAIN.rvs(200, rng=1)
    for test in ("ad", "cvm"):
        result = ex.gpd_test(values, 0, test=test)
        known = {"c": result.fit.params["shape"], "loc": 0, "scale": result.fit.params["scale"]}
        assert result.statistic == pytest.approx(
            stats.goodness_of_fit(
                stats.genpareto, values, known_params=known, statistic=test, n_mc_samples=1
            ).statistic
        )
    moran = ex.gpd_test(values, 0, test="moran")
    raw = -np.log(np.diff(moran.fit.distribution.cdf(np.sort(values)), prepend=0, append=1)).sum()
    mean, sd = (
        201 * (np.log(201) + np.euler_gamma) - 0.5 - 1 / 2412,
        np.sqrt(201 * (np.pi**2 / 6 - 1) - 0.5 - 1 / 1206),
    )
    assert moran.statistic == pytest.approx((raw + 1 - (mean - 10 * sd)) / (sd / 20))
    assert moran.pvalue == pytest.approx(stats.chi2.sf(moran.statistic, 200))


@pytest.mark.parametrize(
    ("test", "rounding"), [("ad", 0), ("cvm", 0), ("moran", 0), ("score", 0), ("ad", 2.4), ("cvm", 0.24)]
)
def test_limit_laws_agree_with_the_bootstrap(test, rounding):
    values = RAIN.rvs(1000, rng=2)
    values = np.round(values / rounding) * rounding if rounding else values
    limit, resampled = (
        ex.gpd_test(values, 0, test=test, calibration=how, n_resamples=2000, rng=0)
        for how in ("asymptotic", "parametric")
    )
    assert (limit.calibration, limit.rounding) == ("asymptotic", rounding)
    assert limit.pvalue == pytest.approx(resampled.pvalue, abs=0.04)


@pytest.mark.parametrize("shape", [-0.3, 0.25])
def test_far_tails_follow_the_leading_eigenvalue(shape):
    s = (np.arange(1500) + 0.5) / 1500
    y = -np.log1p(-s)
    p = -np.expm1(-shape * y) / shape
    g = (1 - s)[:, None] * np.column_stack([-p, (p - y) / shape])
    kernel = (
        np.minimum.outer(s, s)
        - np.outer(s, s)
        - g @ ((1 + shape) * np.array([[2, -1], [-1, 1 + shape]])) @ g.T
    )
    first, *others = np.linalg.eigvalsh(kernel / 1500)[::-1]
    ratios = np.array(others) / first
    for x in (3.0, 12.0):
        leading = (
            stats.chi2.sf(x / first, 1)
            / np.sqrt(np.prod(1 - ratios))
            * (1 + first / (2 * x) * np.sum(ratios / (1 - ratios)))
        )
        assert _core.edf_pvalue("cvm", x, shape) == pytest.approx(leading, rel=0.01, abs=0)
        assert leading < 1e-15


def test_the_bootstrap_takes_over_where_the_limit_law_fails():
    with pytest.warns(ex.ExtremalWarning, match="below -0.5"):
        assert ex.gpd_test(ex.GPD(shape=-0.7).rvs(400, rng=0), 0, rng=0).calibration == "parametric"
    assert ex.gpd_test(RAIN.rvs(400, rng=0).round(), 0, test="score", rng=0).calibration == "parametric"


def test_moran_refuses_ties():
    with pytest.raises(ex.DataError, match="not valid on tied data"):
        ex.gpd_test(RAIN.rvs(400, rng=0).round(), 2, test="moran")


@pytest.mark.filterwarnings("ignore:.*passes over")
def test_the_rules_on_the_design_of_the_thesis():
    rejections = []
    for seed in range(60):
        values = ex.simulate.beta_then_gpd(rng=seed)
        choice = ex.select_threshold(values, np.append(0, np.sort(values)[14:735:15]), rule="strong")
        rejections.append(
            [
                np.searchsorted(choice.candidates, np.inf if pick is None else pick)
                for pick in choice.choices.values()
            ]
        )
    assert_allclose(np.median(rejections, axis=0), [33.5, 22, 29], atol=1.5)


@pytest.mark.filterwarnings("ignore::extremal.ExtremalWarning")
def test_default_candidates():
    rain = series("fort_collins_daily.csv")
    choice = ex.select_threshold(rain)
    assert (len(choice.candidates), choice.rounding, choice.candidates[0]) == (
        37,
        0.01,
        rain[rain > 0].quantile(0.75),
    )
    assert choice.selected < ex.select_threshold(rain, rounding=0).selected


def test_short_records_and_peaks_get_candidates_too():
    assert ex.select_threshold(RAIN.rvs(60, rng=0), rng=0).sizes[[0, -1]].tolist() == [59, 21]
    assert ex.select_threshold(ex.peaks_over_threshold(RAIN.rvs(5000, rng=0), 20), rng=0).candidates[0] == 20


def test_declustering_at_each_candidate():
    values = ex.simulate.max_autoregressive(20_000, extremal_index=0.5, rng=0)
    choice = ex.select_threshold(values, [3, 4, 5], run_length=2)
    assert choice.sizes.tolist() == [
        len(ex.peaks_over_threshold(values, level, run_length=2)) for level in (3, 4, 5)
    ]


def test_all_rejected_and_untestable_candidates():
    values = np.random.default_rng(0).lognormal(size=20_000)
    with pytest.warns(ex.ExtremalWarning) as caught:
        choice = ex.select_threshold(values, [0, 0.1, 1000])
    assert choice.selected is choice.fit is None
    assert ["left out" in str(w.message) for w in caught] == [True, False]
    assert "Every threshold is rejected" in repr(choice)
    with pytest.raises(ex.DataError, match="0 value.*1000.*maximum"):
        ex.select_threshold(values, [1000, 2000])


def test_the_lower_tail():
    values = ex.simulate.beta_then_gpd(rng=0)
    upper, lower = (
        ex.select_threshold(values, [1, 3, 5, 6]),
        ex.select_threshold(-values, [-6, -5, -3, -1], tail="lower"),
    )
    assert (lower.selected, lower.pvalues.tolist()) == (-upper.selected, upper.pvalues.tolist())


def naive_pickands(values, m):
    z = np.sort(values)[::-1]
    upper, middle, threshold = z[m - 1], z[2 * m - 1], z[4 * m - 1]
    if upper == middle or middle == threshold:
        return np.inf
    shape = np.log2((upper - middle) / (middle - threshold))
    scale = (middle - threshold) * (shape / np.expm1(shape * np.log(2)) if shape else 1 / np.log(2))
    tail, ranks = stats.genpareto.sf(z[: 4 * m - 1] - threshold, shape, 0, scale), np.arange(1, 4 * m)
    return max(np.abs(tail - ranks / (4 * m)).max(), np.abs(tail - (ranks - 1) / (4 * m)).max())


@given(
    seed=st.integers(0, 9999), n=st.integers(20, 300), shape=st.floats(-1, 1), digits=st.sampled_from([2, 12])
)
def test_pickands_matches_the_full_search(seed, n, shape, digits):
    values = ex.GEV(shape=shape).rvs(n, rng=seed).round(digits)
    distances, found = (
        np.array([naive_pickands(values, m) for m in range(1, n // 4 + 1)]),
        ex.pickands(values),
    )
    assert found.distance == pytest.approx(distances.min(), abs=1e-9)
    assert found.m == 1 + np.argmax(distances < distances.min() + 1e-12)


def test_pickands_tail_passes_through_its_three_values():
    values = RAIN.rvs(1000, rng=0)
    found, z = ex.pickands(values, m=50), np.sort(values)[::-1]
    assert_allclose(found.sf(z[[49, 99, 199]]), [0.05, 0.1, 0.2])
    assert_allclose(ex.pickands(-values, m=50, tail="lower").isf([0.05, 0.2]), -z[[49, 199]])
    for call in (lambda: found.sf(0), lambda: found.isf(0.5), lambda: ex.pickands(values, m=251)):
        with pytest.raises(ex.DataError):
            call()
