"""The tests for r, the stopping rules and select_r. The full studies are in benches/."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import extremal as ex

ROWS = ex.GEVr(5, 3, 0.5, 0.1).rvs(60, rng=0)
CALIBRATED = [(ex.ed_test, "parametric"), (ex.score_test, "parametric"), (ex.score_test, "multiplier")]


@pytest.mark.parametrize(
    ("test", "calibration", "r"),
    [(*pair, 4) for pair in CALIBRATED] + [(*pair, 1) for pair in CALIBRATED[1:]],
)
@pytest.mark.filterwarnings("ignore:.*out of all proportion")
def test_size(test, calibration, r):
    samples = ex.GEVr(r, shape=0.25).rvs((800, 50), rng=r)
    pvalues = np.array(
        [
            test(rows, calibration=calibration, n_resamples=79, rng=k, workers=1).pvalue
            for k, rows in enumerate(samples)
        ]
    )
    assert 0.025 < np.mean(pvalues <= 0.05) < 0.08


@pytest.mark.filterwarnings("ignore:the values look rounded")
def test_size_with_short_blocks_and_rounding():
    samples = np.round(ex.GEVr(4).rvs((600, 50), rng=0) * 2) / 2
    samples[:, :20, 2:] = np.nan
    pvalues = np.array(
        [
            ex.ed_test(rows, rounding=0.5, n_resamples=79, rng=k, workers=1).pvalue
            for k, rows in enumerate(samples)
        ]
    )
    assert 0.025 < np.mean(pvalues <= 0.05) < 0.08


@pytest.mark.parametrize(("test", "calibration"), CALIBRATED)
def test_power_on_the_mixture(test, calibration):
    samples = (ex.simulate.rank_mixture(100, 5, keep=0.5, rng=seed) for seed in range(150))
    assert (
        np.mean(
            [test(rows, calibration=calibration, n_resamples=199, rng=0).pvalue <= 0.05 for rows in samples]
        )
        > 0.8
    )


def test_monte_carlo_pvalues_count_the_data_as_a_replicate():
    score, ed = ex.score_test(ROWS, n_resamples=199, rng=0), ex.ed_test(ROWS, n_resamples=199, rng=0)
    assert score.pvalue == (np.sum(score.null_distribution >= score.statistic) + 1) / 200
    below = np.sum(ed.null_distribution <= ed.statistic)
    assert ed.pvalue == 2 * (min(below, 199 - below) + 1) / 200


def test_failed_replicates_are_counted_and_warned_of():
    with pytest.warns(ex.ExtremalWarning, match="replicates had no estimate"):
        result = ex.score_test(ex.GEV(shape=-0.3).ppf((np.arange(8) + 0.5) / 8), rng=0)
    assert len(result.null_distribution) + result.n_failed == result.n_resamples == 999


@given(st.lists(st.floats(1e-9, 0.999), max_size=12), st.floats(0.01, 0.5))
def test_stopping_rules_match_their_formulas(p, alpha):
    m, ks = len(p), range(1, len(p) + 1)
    forward = [k for k in ks if -np.log1p(-np.array(p[:k])).mean() <= alpha]
    strong = [
        k
        for k in ks
        if np.exp(sum(np.log(p[j - 1]) / j for j in range(k, m + 1))) <= alpha * k / m * (1 + 1e-14)
    ]
    assert ex.forward_stop(p, alpha).n_rejected == max(forward, default=0)
    assert ex.strong_stop(p, alpha).n_rejected in (
        max(strong, default=0),
        *(k - 1 for k in strong if np.isclose(ex.strong_stop(p).adjusted[k - 1], alpha)),
    )


def test_stopping_rules_at_the_ends():
    assert (ex.forward_stop([0, 1, 0]).n_rejected, ex.strong_stop([1, 1, 0]).n_rejected) == (1, 3)
    with pytest.raises(ex.DataError, match="between 0 and 1"):
        ex.forward_stop([0.1, np.nan])


def test_a_scan_is_its_single_tests():
    choice = ex.select_r(ROWS, rng=4)
    singles = [ex.score_test(ROWS, r=1, rng=4), *(ex.ed_test(ROWS, r=r, rng=4) for r in range(2, 6))]
    assert choice.pvalues.tolist() == [result.pvalue for result in singles]
    assert choice.choices["strong"] == 5 - ex.strong_stop(choice.pvalues[::-1]).n_rejected
    assert choice.fit.params == ex.fit_gev(ROWS, r=choice.selected).params


def test_the_choice_stops_below_spoilt_ranks():
    rows = ex.GEVr(6).rvs(150, rng=0)
    rows[:, 4:] = rows[:, [3]] - 0.2 * (rows[:, [3]] - rows[:, 4:])
    choice = ex.select_r(rows, rng=0)
    assert (choice.rule, choice.selected, choice.fit.r) == ("forward", 4, 4)
    assert choice.choices["unadjusted"] == 4


def test_passing_over_a_strong_rejection_warns():
    rows = ex.GEVr(8).rvs(150, rng=0)
    rows[:, 2] = rows[:, 3] + 0.01 * (rows[:, 2] - rows[:, 3])
    with pytest.warns(ex.ExtremalWarning, match="passes over a strong rejection at r = 3"):
        assert ex.select_r(rows, rng=0).selected > 3


def test_a_candidate_that_cannot_be_tested_is_flagged():
    rows = ROWS.copy()
    rows[3:, 4] = np.nan
    with pytest.warns(ex.ExtremalWarning, match="left out.*r = 5"):
        choice = ex.select_r(rows, rng=0)
    assert (choice.selected, list(choice.skipped), np.isnan(choice.pvalues[4])) == (4, [5], True)


def test_when_all_are_rejected_nothing_is_selected():
    two_climates = ex.GEVr(1, np.repeat([0, 8], 100)).rvs(rng=0) - [0, 0.001]
    with pytest.warns(ex.ExtremalWarning, match="every r is rejected"):
        choice = ex.select_r(two_climates, rng=0)
    assert choice.selected is choice.fit is None


def test_the_alternatives_reduce_to_the_null():
    for rows in (
        ex.simulate.kumaraswamy_gevr(20_000, 3, a=1, b=1, rng=0),
        ex.simulate.rank_mixture(20_000, 3, keep=1, rng=0),
    ):
        assert_allclose(np.exp(-rows).mean(axis=0), [1, 2, 3], rtol=0.02)
    assert np.exp(-ex.simulate.rank_mixture(20_000, 3, keep=0.5, rng=0))[:, 2].mean() == pytest.approx(
        3.5, rel=0.02
    )


def test_bad_options():
    for call, message in [
        (lambda: ex.ed_test(ROWS, r=1), "score_test"),
        (lambda: ex.select_r(ROWS, calibration="multiplier"), "'normal'"),
        (lambda: ex.score_test(ROWS, calibration="multiplier", shape=0), "parametric"),
        (lambda: ex.select_r(ROWS, max_r=6), "only 5"),
        (lambda: ex.select_r(ROWS, workers=0), "workers"),
        (lambda: ex.select_r(ROWS, rng="seed"), "rng"),
    ]:
        with pytest.raises(ex.DataError, match=message):
            call()
