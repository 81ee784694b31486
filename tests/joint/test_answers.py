"""Periods, responses and simulated years, against known truths and against each other."""

import json
import pickle

import numpy as np
import pytest
from scipy import stats

import extremal as ex

from . import made

MODELS = ["weighted", "conditional", "lasting", "logistic"]


@pytest.fixture(scope="module")
def joint():
    return ex.fit_joint(*made.gaussian(5000, 0.6), obs_per_year=50, n_resamples=100)


def test_the_truth_lies_within_the_limits(joint):
    both = stats.multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]]).cdf([-2.7, -2.5])
    for kind, chance in (("and", both), ("or", stats.norm.sf([2.7, 2.5]).sum() - both)):
        period = joint.return_period(2.7, 2.5, kind=kind)
        assert period.low < 1 / (50 * chance) < period.high < 5 * period.low
    # A difference is large where y is low, so it needs that tail.
    opposed = ex.fit_joint(*made.gaussian(5000, 0.6), tail=("upper", "lower"), obs_per_year=50)
    for fit, response, variance in ((joint, np.add, 3.2), (opposed, np.subtract, 0.8)):
        level = fit.response_level(response, 20)
        assert level.low < np.sqrt(variance) * stats.norm.isf(1 / 1000) < level.high < 1.3 * level.low


@pytest.mark.parametrize("model", MODELS)
def test_simulated_years_agree_with_the_quadrature(joint, model):
    storms = joint.simulate(20_000, model=model, rng=0)
    assert len(storms) / storms.years == pytest.approx(50, rel=0.01)
    for x, y in ((2.3, 2.1), (2.5, 0), (0.5, 0.5)):
        count = np.count_nonzero((storms.x > x) & (storms.y > y))
        period = joint.return_period(x, y, model=model, confidence_level=None).estimate
        assert storms.years / count == pytest.approx(period, rel=0.05)
    level = joint.response_level(lambda x, y: x + 2 * y, 5, model=model).estimate
    assert np.count_nonzero(storms.x + 2 * storms.y > level) == pytest.approx(4000, rel=0.05)


def test_the_smaller_of_the_two_has_the_period_of_both(joint):
    level = joint.response_level(np.minimum, 50)
    assert joint.return_period(level.estimate, level.estimate).estimate == pytest.approx(50, rel=0.02)


def test_ordinary_levels_have_their_observed_period(joint):
    x, y = made.gaussian(5000, 0.6)
    assert joint.return_period(0, 0.3).estimate == pytest.approx(100 / np.sum((x > 0) & (y > 0.3)), rel=0.02)
    assert joint.return_period(0, 0.3, "or").estimate == pytest.approx(
        100 / np.sum((x > 0) | (y > 0.3)), rel=0.02
    )


def test_the_evidence_tells_lasting_dependence_from_none():
    x, y, shared = 1 / np.random.default_rng(0).exponential(size=(3, 20, 3000))
    pairs = zip(np.log(x + shared), np.log(y + shared), strict=True)
    lasting = [ex.fit_joint(*pair, obs_per_year=60, n_resamples=0) for pair in pairs]
    assert np.median([joint.lasting_weight for joint in lasting]) > 0.5
    assert min(joint.chi.estimate for joint in lasting) > 0.4
    none = ex.fit_joint(np.log(x[0]), np.log(y[0]), obs_per_year=60)
    assert "seems to fade" in " ".join(none.summary().split())
    assert none.lasting_weight < 0.01
    assert none.chi.low < 0 < none.chi.high
    assert none.eta == pytest.approx(0.5, abs=0.1)


@pytest.mark.parametrize("lag", [None, 0, "3D"])
def test_independent_series_with_memory_are_no_likelier_together(lag):
    fits = [ex.fit_joint(*made.daily(200, 0, 0.6, seed), lag=lag, n_resamples=0) for seed in range(8)]
    ratios = [joint.likelier(*joint.marginal_levels(0.25)) for joint in fits]
    assert np.mean(ratios) == pytest.approx(1, abs=0.2)
    assert abs(np.mean([joint.chi.estimate for joint in fits])) < 0.01


def test_a_lower_tail_mirrors_the_upper(joint):
    x, y = made.gaussian(5000, 0.6)
    mirrored = ex.fit_joint(x, -y, tail=("upper", "lower"), obs_per_year=50, n_resamples=100)
    assert mirrored.return_period(2.5, -2.4).high == joint.return_period(2.5, 2.4).high
    assert (
        mirrored.response_level(lambda x, y: y - x, 50, tail="lower").low
        == -joint.response_level(np.add, 50).high
    )
    assert mirrored.margins["y"]["threshold"] == -joint.margins["y"]["threshold"]
    np.testing.assert_array_equal(mirrored.simulate(3).y, -joint.simulate(3).y)


def test_workers_change_nothing_and_the_seed_does():
    def answers(**options):
        joint = ex.fit_joint(*made.daily(15), n_resamples=50, **options)
        return joint.chi.low, joint.return_period(3, 3).high, joint.response_level(np.add, 50).high

    assert answers(workers=1) == answers(workers=3)
    assert all(np.not_equal(answers(rng=1), answers(rng=2)))


def test_whole_years_are_resampled():
    # Each year is one draw repeated, so single storms would claim four times the information.
    x, y = np.repeat(made.gaussian(1200, 0.6), 4, axis=1)
    shuffled = np.random.default_rng(0).permutation(len(x))
    widths = [
        (chi := ex.fit_joint(x[order], y[order], obs_per_year=40).chi).high - chi.low
        for order in (slice(None), shuffled)
    ]
    assert widths[0] / widths[1] == pytest.approx(2, rel=0.25)


def test_results_export_and_pickle(joint):
    contour = ex.contour(*made.gaussian(1000, 0.5), obs_per_year=40)
    for result in (joint, joint.storms, joint.simulate(2), contour):
        json.dumps(result.to_dict(), allow_nan=False)
        assert len(result.to_frame())
        assert pickle.loads(pickle.dumps(result)).summary() == result.summary()
    assert joint.return_period([[2], [3]], [1, 2, 3]).high.shape == (2, 3)


def test_a_response_that_is_mostly_zero_has_a_level(joint):
    levels = joint.response_level(lambda x, y: np.maximum(x + y - 5.5, 0), [1, 100]).estimate
    assert levels == pytest.approx([0, joint.response_level(np.add, 100).estimate - 5.5])


def test_a_level_past_an_endpoint_warns(joint):
    with pytest.warns(ex.ExtremalWarning, match="infinite"):
        assert joint.return_period(1000, 1).estimate == np.inf


@pytest.mark.parametrize(
    ("response", "period", "message"),
    [
        (lambda x, y: np.log(x) + y, 100, "returned NaN at x = -"),
        (lambda x, y: 1.0, 100, "one number for each pair"),
        (lambda x, y: -x - y, 100, "neither variable is extreme"),
        (np.add, 0.001, "neither variable is extreme"),
        (3, 100, "must be a function"),
    ],
)
def test_bad_responses(joint, response, period, message):
    with pytest.raises(ex.DataError, match=message):
        joint.response_level(response, period)


def test_a_gaussian_contour_is_an_ellipse():
    contour = ex.contour(*made.gaussian(20_000, 0.6), period=10, obs_per_year=40)
    radii = np.sqrt((contour.x**2 - 1.2 * contour.x * contour.y + contour.y**2) / 0.64)
    assert radii == pytest.approx(stats.norm.isf(1 / 400), rel=0.06)


def test_a_contour_stops_at_no_rain():
    rain, surge, _ = made.rain_and_surge()
    contour = ex.contour(rain, surge)
    assert contour.x.min() == pytest.approx(0, abs=1e-9)
    assert contour.x.max() == pytest.approx(ex.analyze(rain, recurrence=True).return_level(50).estimate)


def test_plots_show_the_answers(joint):
    ax = joint.plot(10)
    x, y = max((path.vertices for lines in ax.collections for path in lines.get_paths()), key=len).T
    middle = np.abs(x - y) < 1
    assert joint.return_period(x[middle], y[middle], confidence_level=None).estimate == pytest.approx(
        10, rel=0.05
    )
    assert joint.plot(kind="or").collections
    assert len(joint.plot_chi()) == 2
    assert len(joint.plot_diagnostics()) == 6
    contour = ex.contour(*made.gaussian(1000, 0.5), obs_per_year=40)
    np.testing.assert_array_equal(contour.plot().lines[1].get_xdata(), contour.x)
