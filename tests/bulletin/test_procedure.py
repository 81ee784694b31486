"""The procedure beyond its examples, against SciPy and against records of known law."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import extremal as ex


def flows(count, skew=0.0, rng=0):
    return 10 ** stats.pearson3.rvs(skew, 3, 0.3, size=count, random_state=rng)


PEAKS = pd.Series(flows(50, 0.3), range(1971, 2021))


def test_a_plain_record_gives_its_sample_moments_and_weibull_positions():
    study = ex.bulletin_17c(PEAKS)
    logs = np.log10(PEAKS)
    assert list(study.params.values()) == pytest.approx([logs.mean(), logs.std(), logs.skew()])
    law = stats.pearson3(logs.skew(), logs.mean(), logs.std())
    assert study.return_level([1.01, 100]).estimate == pytest.approx(10 ** law.isf([1 / 1.01, 0.01]))
    chances = PEAKS.rank(ascending=False).to_numpy() / 51
    assert study.record["exceedance_probability"] == pytest.approx(chances)
    points = next(line for line in study.plot().lines if line.get_label() == "Gauged peaks")
    assert points.get_xdata() == pytest.approx(stats.norm.isf(chances))


@pytest.mark.parametrize("regional_skew", [None, -0.005])
def test_the_moments_are_those_that_the_years_are_expected_to_have(regional_skew):
    regional = {} if regional_skew is None else {"regional_skew": regional_skew, "regional_skew_mse": 1e-5}
    history = ex.History({1700: (9000, 12000), 1800: (8000, None), 1850: 9500}, [(1500, 1900, 7000)])
    study = ex.bulletin_17c(PEAKS, history=history, low_outlier_threshold=600, **regional)
    mean, sd, skew = study.params.values()
    law = stats.pearson3(skew, mean, sd)
    exact = np.log10([*PEAKS[PEAKS >= 600], 9500]) - mean
    intervals = {(9000, 12000): 1, (8000, 1e9): 1, (1, 7000): 398, (1, 600): (PEAKS < 600).sum()}

    def expected(power, low, high):
        moment = integrate.quad(lambda x: (x - mean) ** power * law.pdf(x), low, high, epsabs=1e-12)[0]
        return moment / (law.cdf(high) - law.cdf(low))

    e = len(exact)
    sums = [
        factor * np.sum(exact**power) + sum(n * expected(power, *np.log10(k)) for k, n in intervals.items())
        for power, factor in ((1, 1), (2, e / (e - 1)), (3, e**2 / (e - 1) / (e - 2)))
    ]
    shift, variance, third = np.divide(sums, 451)
    weighted = study.station_weight * third / sd**3 + (1 - study.station_weight) * (regional_skew or 0)
    assert [shift, variance, weighted] == pytest.approx([0, sd**2, skew], abs=1e-8)


def test_periods_invert_levels_and_their_limits():
    study = ex.bulletin_17c(PEAKS, regional_skew=0, regional_skew_mse=0.1)
    level = study.return_level([2, 100], confidence_level=0.9)
    for flow, limit in ((level.estimate, "estimate"), (level.low, "high"), (level.high, "low")):
        assert getattr(study.return_period(flow, confidence_level=0.9), limit) == pytest.approx([2, 100])
    assert study.return_period(1e-30).estimate == 1
    bounded = ex.bulletin_17c(PEAKS, regional_skew=-0.5, regional_skew_mse=0.01)
    assert bounded.return_period(1e9).estimate == np.inf


def test_an_exact_regional_skew_is_taken_as_it_is_and_a_vague_one_is_ignored():
    exact = ex.bulletin_17c(PEAKS, regional_skew=-0.2, regional_skew_mse=0)
    vague = ex.bulletin_17c(PEAKS, regional_skew=-0.2, regional_skew_mse=1e9)
    assert exact.params["skew"] == -0.2
    assert exact.levels.high[-1] < vague.levels.high[-1]
    assert vague.levels.high == pytest.approx(ex.bulletin_17c(PEAKS).levels.high)


@pytest.mark.filterwarnings("ignore::extremal.ExtremalWarning")
@pytest.mark.parametrize("skew", [-1, 0, 1])
@pytest.mark.parametrize("count", [10, 25, 80])
def test_every_record_of_the_law_has_limits(count, skew):
    for peaks in flows((60, count), skew):
        levels = ex.bulletin_17c(peaks).levels
        assert (levels.low < levels.estimate).all()
        assert (levels.estimate < levels.high).all()


@pytest.mark.parametrize(
    ("peaks", "options", "message"),
    [
        (PEAKS[:9], {}, "too few years"),
        (PEAKS.mask(PEAKS.index < 1996, 0), {}, "half or more .* low_outlier_threshold"),
        (PEAKS.mask(PEAKS.index < 1973, 0), {"low_outlier_threshold": 0}, "zero has no logarithm"),
        (PEAKS, {"low_outlier_threshold": 1e6}, "too few exact peaks"),
        ([5.0] * 20, {}, "constant"),
        (PEAKS, {"regional_skew": 0.1}, "go together"),
    ],
)
def test_what_the_procedure_cannot_do_is_named(peaks, options, message):
    with pytest.raises(ex.DataError, match=message):
        ex.bulletin_17c(peaks, **options)


def test_a_record_that_is_mostly_dry_needs_only_a_threshold():
    peaks = PEAKS.mask(PEAKS.quantile(0.6) > PEAKS, 0)
    threshold = peaks[peaks > 0].min()
    dry, wet = (ex.bulletin_17c(record, low_outlier_threshold=threshold) for record in (peaks, PEAKS))
    assert dry.levels.high == pytest.approx(wet.levels.high)


def test_limits_that_do_not_exist_are_not_made_up():
    study = ex.bulletin_17c(PEAKS, low_outlier_threshold=PEAKS.quantile(0.85))
    with pytest.warns(ex.ExtremalWarning, match="limits to exist"):
        answers = [study.return_level(100), study.return_period(5000)]
    assert all(np.isfinite(one.estimate) and np.isnan([one.low, one.high]).all() for one in answers)
    with pytest.warns(ex.ExtremalWarning, match="limits to exist"):
        study.plot()


def test_a_curve_that_the_record_contradicts_is_flagged():
    with pytest.warns(ex.ExtremalWarning) as caught:
        study = ex.bulletin_17c([*PEAKS, 0.01], low_outlier_threshold=0)
    assert "skew_at_limit" in {warning.message.flag for warning in caught}
    assert "held at -1.41" in study.summary()
    with pytest.warns(ex.ExtremalWarning, match="never passes"):
        ex.bulletin_17c(PEAKS, regional_skew=-1.4, regional_skew_mse=0)


def test_the_result_is_stored_and_says_what_it_is():
    study = ex.bulletin_17c(PEAKS, history=ex.History({1900: 9000}, [(1850, 1970, 8000)]))
    assert "not the US Geological Survey's own program" in " ".join(study.summary().split())
    stored = json.loads(json.dumps(study.to_dict(), allow_nan=False))
    assert stored["levels"]["high"] == list(pickle.loads(pickle.dumps(study)).levels.high)
    assert ex.bulletin_17c(pd.DataFrame(study.record)).params == study.params
