"""Every independently computed answer in ../shared/reference, and the thesis's Lowestoft table."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import extremal as ex
from extremal import _core

from ..records import reference, series, table

pytestmark = pytest.mark.filterwarnings("ignore:.*passes over")


def values(mapping):
    return np.array(list(mapping.values()))


def assert_fit(fit, params, loglik):
    assert fit.loglik == pytest.approx(loglik, abs=1e-5)
    assert (np.abs(values(fit.params) - params) < 1e-3 * values(fit.stderr)).all()


def assert_interval(found, estimate, limits):
    assert_allclose([found.estimate, found.low, found.high], [estimate, *limits], rtol=1e-3)


def test_gev_fits_intervals_and_statistics():
    for case in reference("gev")["fits"]:
        data, r = table(case["file"]), case["r"]
        fit = ex.fit_gev(data, r=r)
        assert_fit(fit, case["params"], case["loglik"])
        assert_allclose(values(fit.stderr), case["stderr"], rtol=1e-3)
        for method in ("profile", "delta") if "return_level_100" in case else ():
            level = case["return_level_100"]
            assert_interval(fit.return_level(100, method=method), level["estimate"], level[method])
        if "score_statistic" in case:
            assert ex.score_test(data, r=r, n_resamples=9, rng=0).statistic == pytest.approx(
                case["score_statistic"], rel=1e-3
            )
        if "ed_statistic" in case:
            result = ex.ed_test(data, r=r, calibration="normal")
            assert_allclose(
                [result.statistic, result.pvalue], [case["ed_statistic"], case["ed_normal_pvalue"]], rtol=1e-3
            )


def test_tied_minimum_has_no_maximum():
    data = table("hard_fits/tied_minimum.csv")
    with pytest.raises(ex.FitError, match="no interior maximum.*tied 3 times.*L-moments"):
        ex.fit_gev(data)
    assert 4 < ex.fit_gev(data, method="lmoments").distribution.return_level(100) < 8


def test_information():
    for case in reference("gev")["information_per_block"]:
        assert_allclose(ex.GEVr(case["r"], *case["params"]).information(), case["matrix"], rtol=1e-8)


THESIS = np.array(  # r, p-value, ForwardStop, StrongStop, loc, scale, shape: Bader (2016), §5.3.1
    [
        [2, 0.9774687, 1.455825, 0.9974711, 3.431792, 0.2346591, 0.10049739],
        [3, 0.7747741, 1.163697, 1.0869254, 3.434097, 0.2397408, 0.09172687],
        [4, 0.5830318, 1.116989, 1.1500564, 3.447928, 0.2404563, 0.06802070],
        [5, 0.6445475, 1.157363, 1.2470248, 3.452449, 0.2376723, 0.05451138],
        [6, 0.4361569, 1.181963, 1.2676077, 3.455478, 0.2396332, 0.04709329],
        [7, 0.6329943, 1.334209, 1.4133341, 3.454680, 0.2372572, 0.04555449],
        [8, 0.4835074, 1.444819, 1.4790559, 3.455901, 0.2376215, 0.03838020],
        [9, 0.8390270, 1.836882, 2.0321878, 3.458135, 0.2356543, 0.02536685],
        [10, 0.8423291, 1.847245, 3.4235418, 3.459470, 0.2342272, 0.01964612],
    ]
)


def test_lowestoft_table_of_the_thesis():
    choice = ex.select_r(table("lowestoft.csv"), calibration="normal", rng=0)
    assert choice.selected == 10
    assert_allclose(choice.pvalues[1:], THESIS[:, 1], atol=0.005)
    assert_allclose([values(fit.params) for fit in choice.fits[1:]], THESIS[:, 4:], atol=0.005)


def test_stopping_rules_give_the_columns_of_the_thesis():
    assert_allclose(ex.forward_stop(THESIS[::-1, 1]).adjusted[::-1], THESIS[:, 2], rtol=1e-6)
    assert_allclose(ex.strong_stop(THESIS[::-1, 1]).adjusted[::-1], THESIS[:, 3], rtol=1e-6)


def test_fremantle_trend_whether_or_not_the_year_is_centred():
    case, frame = reference("gev")["fremantle_trend"], table("fremantle.csv")
    assert_fit(ex.fit_gev(frame.sealevel, loc=case["loc"], covariates=frame), case["params"], case["loglik"])
    raw = ex.fit_gev(frame.sealevel, loc="~ year + soi", covariates=frame)
    assert list(raw.params) == ["loc", "loc:year", "loc:soi", "scale", "shape"]
    assert_fit(raw, [case["params"][0] - 1896 * case["params"][1], *case["params"][1:]], case["loglik"])


def test_posterior_moments():
    for case in reference("gev")["posterior"]:
        posterior = ex.bayes_gev(table(case["file"]), r=case["r"], draws=20_000, rng=0)
        draws = np.array([*posterior.samples.values(), posterior.return_level_samples(100)]).reshape(4, -1)
        assert (np.abs(draws.mean(axis=1) - case["mean"]) < 0.05 * np.array(case["sd"])).all()
        assert_allclose(draws.std(axis=1), case["sd"], rtol=0.05)
        assert posterior.return_level(100).estimate == pytest.approx(draws[3].mean())


def test_rain():
    case = reference("gpd")["rain"]
    rain = table(case["file"])
    fit = ex.fit_gpd(rain, case["threshold"], obs_per_year=case["obs_per_year"])
    assert fit.n == case["exceedances"]
    assert_fit(fit, case["params"], case["loglik"])
    assert_interval(
        fit.return_level(100), case["return_level_100"]["estimate"], case["return_level_100"]["profile"]
    )
    for test in ("ad", "cvm"):
        result = ex.gpd_test(rain, case["threshold"], test=test, rounding=0)
        assert result.statistic == pytest.approx(case[test]["statistic"], rel=1e-3)
        assert result.pvalue == pytest.approx(case[test]["pvalue"], rel=0.01)


def test_asymptotic_quantiles():
    for case in reference("gpd")["asymptotic_quantiles"]:
        pvalues = [_core.edf_pvalue(case["test"], quantile, case["shape"]) for quantile in case["quantile"]]
        assert_allclose(pvalues, case["upper_tail"], rtol=0.01)


@pytest.mark.parametrize("likelihood", ["exact", "published"])
def test_max_stability(likelihood):
    for case in reference("block_length")["tests"]:
        options = {
            "rounding": case["rounding"],
            "censor_below": case["censor_below"],
            "likelihood": likelihood,
        }
        for k, tolerance in enumerate([1e-3, 1e-3, 1e-2]):
            result = ex.max_stability_test(table(case["file"]), alternative=f"A{k + 1}", **options)
            assert result.statistic == pytest.approx(case[likelihood]["statistic"][k], abs=tolerance), (
                case["file"],
                k,
            )
            assert result.pvalue == pytest.approx(case[likelihood]["pvalue"][k], rel=0.01)


def test_cheeseboro_median_of_the_50_year_maximum():
    case = reference("block_length")["cheeseboro_median_of_50_year_maximum"]
    fit = ex.fit_gev(table("blocks/cheeseboro_b4_c4.csv").to_numpy().ravel(), blocks_per_year=8)
    assert_allclose(values(fit.params), case["params"], rtol=1e-3)
    assert_interval(fit.maximum_quantile(0.5, period=50), case["estimate"], case["profile"])
    assert fit.maximum_quantile(0.5, period=50, extremal_index=0.8156).estimate == pytest.approx(
        85.45, abs=0.01
    )


def test_cheeseboro_takes_four_day_blocks():
    choice = ex.select_block_length(series("cheeseboro_gusts.csv"), rounding=1)
    assert (choice.selected, choice.fit.n, choice.fit.rate) == (4, 248, pytest.approx(8))
    assert_allclose(
        choice.statistics[:4],
        [case["exact"]["statistic"][0] for case in reference("block_length")["tests"][:4]],
        atol=1e-3,
    )


def test_cheeseboro_extremal_index():
    case = reference("block_length")["cheeseboro_extremal_index"]
    index = ex.extremal_index(series("cheeseboro_gusts.csv"), 52, method="suveges")
    assert index.estimate == pytest.approx(case["estimate"], abs=case["tolerance"])


def test_abisko_landslide_probability():
    case = reference("block_length")["abisko_season_above_69_9"]
    fit = ex.fit_gev(
        table("blocks/abisko_b28_c3.csv").to_numpy().ravel(), rounding=0.1, censor_below=10, blocks_per_year=3
    )
    assert_fit(fit, case["params"], case["loglik"])
    assert_interval(fit.exceedance_probability(69.9), case["estimate"], case["profile"])
