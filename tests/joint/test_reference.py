"""Waves and surges, the pollutants of Leeds, Miami and a buoy, against other programs."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import extremal as ex

from .. import records


def answers(name):
    return records.reference("laws_and_joint")["joint"][name]


def read(name, **options):
    return pd.read_csv(records.path(f"joint/{name}"), **options)


@pytest.fixture(scope="module")
def waves():
    table = read("wavesurge.csv")
    return ex.fit_joint(table.wave, table.surge, obs_per_year=1, threshold=(6.08, 0.322), n_resamples=0)


def test_chi_is_that_of_evd(waves):
    for row in answers("wavesurge")["chi"]["values"]:
        chi, chibar = waves.chi_curves(row["u"])
        assert (chi.estimate, chibar.estimate) == pytest.approx((row["chi"], row["chibar"]), abs=1e-9)


def test_the_logistic_fit_is_that_of_evd(waves):
    wanted = answers("wavesurge")["logistic"]
    names = {
        "scale1": "scale_x",
        "shape1": "shape_x",
        "scale2": "scale_y",
        "shape2": "shape_y",
        "dep": "alpha",
    }
    for theirs, ours in names.items():
        # The optimiser of evd stops a little short, so our deviance is the lower.
        assert waves.logistic[ours] == pytest.approx(
            wanted["estimate"][theirs], abs=wanted["se"][theirs] / 100
        )
        assert waves.logistic[f"{ours}_stderr"] == pytest.approx(wanted["se"][theirs], rel=1e-3)
    assert 0 <= wanted["deviance"] - waves.logistic["deviance"] < 1e-5


@pytest.mark.parametrize("chance", ["0.01", "0.001", "0.0001"])
def test_joint_chances_and_responses(waves, chance):
    wanted = answers("wavesurge")["chance_both_pass_their_upper_p_quantile"][chance]
    p = float(chance)
    period = waves.return_period(*waves.marginal_levels(1 / p), model="conditional")
    assert 1 / period.estimate == pytest.approx(wanted["conditional_both_ways"], rel=5e-3)
    own = [
        ex.GPD(threshold, waves.logistic[f"scale_{side}"], waves.logistic[f"shape_{side}"]).isf(
            p * 2895 / 144
        )
        for threshold, side in ((6.08, "x"), (0.322, "y"))
    ]
    assert 1 / waves.return_period(*own, model="logistic").estimate == pytest.approx(
        wanted["logistic"], rel=1e-4
    )
    level = waves.response_level(lambda x, y: x + 10 * y, 1 / p, model="conditional").estimate
    assert level == pytest.approx(
        answers("wavesurge")["level_of_wave_plus_10_surge"][chance]["conditional_both_ways"], rel=1e-3
    )


@pytest.mark.parametrize("season", ["winter", "summer"])
@pytest.mark.parametrize("other", ["O3", "NO2", "SO2", "PM10"])
def test_leeds(season, other):
    table = read(f"leeds_{season}.csv")
    wanted = answers("heffernan_tawn")
    quantile = {"O3": 0.9, "SO2": 0.85}.get(other, 0.7) if season == "summer" else 0.7
    joint = ex.fit_joint(
        table.NO,
        table[other],
        obs_per_year=1,
        quantile=(0.7, quantile),
        dependence_quantile=0.7,
        n_resamples=0,
    )
    model = joint.conditional["NO"]
    for name in ("n", "a", "b", "loglik"):
        assert model[name] == pytest.approx(wanted["prototype"][season][other][name], abs=2e-4)
    texmex = wanted["texmex"][season]
    assert (model["a"], model["b"]) == pytest.approx((texmex["a"][other], texmex["b"][other]), abs=1e-3)
    margin = joint.margins[other]
    gpd = texmex["gpd"][other]
    assert (margin["threshold"], margin["scale"]) == pytest.approx((gpd["Threshold"], gpd["sigma"]), rel=2e-3)
    assert margin["shape"] == pytest.approx(gpd["xi"], abs=1e-3)

    storms = joint.simulate(300_000, model="conditional", rng=0)
    given = storms.y[storms.x > joint.marginal_levels(100)[0]]
    printed = wanted["table_5"]
    column = printed["order"].index(other)
    assert given.mean() == pytest.approx(printed[season][column], abs=2 * printed[f"{season}_se"][column])


def test_miami_sampled_both_ways():
    table = read("miami_s20.csv.gz", index_col=0, parse_dates=True)
    wanted = answers("miami")
    # The reference counts a value at its threshold as an exceedance.
    thresholds = table.quantile(0.95) - 1e-9
    # The rain gauge failed on the day of the highest water.
    with pytest.warns(ex.ExtremalWarning, match="most extreme value of level"):
        storms = ex.fit_joint(
            table.rain, table.level, threshold=thresholds, run_length=3, lag=0, n_resamples=0
        ).storms
    for side, (name, source) in enumerate((("rain", "prototype"), ("level", "printed"))):
        expected = wanted[source][f"given_{name}"]
        for quantile, count, tau in zip(
            wanted["quantiles"], expected["n"], expected["kendall_tau"], strict=True
        ):
            kept = storms.is_peak[:, side] & ((storms.x, storms.y)[side] >= table[name].quantile(quantile))
            assert kept.sum() == count
            assert stats.kendalltau(storms.x[kept], storms.y[kept])[0] == pytest.approx(tau, abs=1e-6)


def test_the_buoy_contour_agrees_with_analyze():
    buoy = read("buoy_44007.csv.gz", index_col=0, parse_dates=True)
    contour = ex.contour(buoy.hs, buoy.tz, period=20)
    for corners, series in ((contour.x, buoy.hs), (contour.y, buoy.tz)):
        for reach, tail in ((corners.max(), "upper"), (corners.min(), "lower")):
            level = ex.analyze(series, tail=tail, recurrence=True).return_level(20)
            assert reach == pytest.approx(level.estimate, rel=1e-6)
    assert contour.x.max() > buoy.hs.max() > answers("buoy")["baseline"]["largest_hs_tz_20y"][0]
    # The other program fits one threshold by likelihood, so it need only lie within our limits.
    theirs = np.array(answers("buoy")["direct_iform"]["20_years"]["levels_by_direction"])
    assert ((contour.levels.low < theirs) & (theirs < contour.levels.high)).all()
