"""Historical floods."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import extremal as ex

from ..made import STRICT
from ..records import reference, table

GAUGED = pd.Series(ex.GEV(100, 30, 0.1).rvs(40, rng=3), range(1981, 2021))
FLOODS = {1820: 330.0, 1851: (260, 340), 1899: (280, None), 1930: 210}
PERIODS = [(1800, 1900, 250), (1901, 1980, 230)]
HISTORY = ex.History(FLOODS, PERIODS)


def kamp(last_year):
    known = table("kamp_zwettl_historical.csv")
    floods = {row.first_year: (row.low, row.high) for row in known.loc[["interval"]].itertuples()}
    period = known.loc["other_years_below"]
    history = ex.History(floods, [(period.first_year, period.last_year, period.high)])
    return table("kamp_zwettl_gauged.csv").flow.loc[:last_year], history


@pytest.mark.parametrize("index", [0, 1])
def test_the_kamp_matches_its_reference(index):
    case = reference("models")["history"][index]
    gauged, history = kamp(case["last_year"])
    fit = ex.fit_gev(gauged, history=history)
    level = fit.return_level(100)
    assert list(fit.params.values()) == pytest.approx(case["params"], rel=1e-4)
    assert fit.loglik == pytest.approx(case["loglik"], abs=1e-4)
    assert round(level.estimate) == case["published_100"]
    assert [level.low, level.high] == pytest.approx(case["profile"], rel=3e-3)


@STRICT
def test_the_ardeche_runs_from_its_tables_by_every_route():
    history = ex.History(table("ardeche_historical.csv").peak, table("ardeche_thresholds.csv"))
    gauged = table("ardeche_gauged.csv").peak
    assert (history.years, len(history.floods)) == (318, 32)
    fit = ex.fit_gev(gauged, history=history)
    profile = fit.return_level(100)
    others = [
        fit.return_level(100, method="bootstrap", rng=0),
        ex.bayes_gev(gauged, history=history, rng=0).return_level(100),
        ex.analyze(gauged, history=history).return_level(100),
    ]
    for level in others:
        assert [level.low, level.high] == pytest.approx([profile.low, profile.high], rel=0.07)


def test_every_kind_of_year_has_its_own_term():
    def loss(params):
        law = stats.genextreme(-params[2], params[0], params[1])
        floods = law.logpdf([330, 210]).sum() + np.log(law.cdf(340) - law.cdf(260)) + law.logsf(280)
        return -(law.logpdf(GAUGED).sum() + floods + 98 * law.logcdf(250) + 79 * law.logcdf(230))

    fit = ex.fit_gev(GAUGED, history=HISTORY)
    best = optimize.minimize(loss, [100, 30, 0.1], method="Nelder-Mead", options={"xatol": 1e-6})
    assert fit.loglik == pytest.approx(-best.fun, abs=1e-6)
    assert fit.period_unit == "years"


def test_the_lower_tail_is_the_mirror():
    floods = {1820: -330.0, 1851: (-340, -260), 1899: (None, -280), 1930: -210}
    mirrored = ex.History(floods, [(first, last, -level) for first, last, level in PERIODS])
    low = ex.fit_gev(-GAUGED, history=mirrored, tail="lower").return_level(100)
    high = ex.fit_gev(GAUGED, history=HISTORY).return_level(100)
    assert [low.estimate, low.low] == pytest.approx([-high.estimate, -high.high])


def test_replicates_keep_the_history():
    def spread(fit):
        return ex.bootstrap.parametric(fit, n_resamples=400, rng=0).params[:, 2].std()

    fit = ex.fit_gev(GAUGED, history=ex.History({1820: 330, 1851: (260, 340)}, [(1000, 1980, 250)]))
    assert spread(fit) == pytest.approx(fit.stderr["shape"], rel=0.25)
    assert spread(fit) < 0.5 * spread(ex.fit_gev(GAUGED))


def test_positions_are_hirsch_and_stedingers():
    # Three of 100 years pass 50. The nine other gauged values share the rest.
    gauged = [10, 12, 15, 17, 20, 22, 26, 31, 40, 60]
    fit = ex.fit_gev(gauged, history=ex.History({1910: 80, 1950: (50, 60)}, [(1901, 1990, 50)]))
    floods = fit.historical_positions()
    assert 1 / floods.periods == pytest.approx([0.03 / 4, 0.03 * 3 / 4])
    expected = [*(0.03 + 0.97 * np.arange(9, 0, -1) / 10), 0.03 * 2 / 4]
    assert 1 / fit.plotting_positions().periods == pytest.approx(expected)
    bars = fit.plot_return_levels().collections[-1].get_segments()
    assert bars[1][:, 1].tolist() == [50, 60]


@pytest.mark.parametrize(
    ("floods", "periods", "message"),
    [
        ({}, [(1800, 1900, 5), (1900, 1950, 4)], "year 1900 is in both"),
        ([(1850, 6), (1850, 7)], PERIODS, "1850 is given twice"),
        (pd.Series([6, 7], [1850, 1850]), PERIODS, "1850 is given twice"),
        ({1850: (7, 6)}, PERIODS, "1850 is reversed"),
        ({1750: 6}, PERIODS, "1750 lies in no period"),
        ({1850: np.nan}, PERIODS, "1850"),
        ({}, [(1900, 1800, 5)], "1900 to 1800 is reversed"),
        ({}, [(1900, 1990, 250)], "1981 is given twice"),
    ],
)
def test_a_faulty_history_names_its_year(floods, periods, message):
    with pytest.raises(ex.DataError, match=message):
        ex.fit_gev(GAUGED, history=ex.History(floods, periods))


def test_a_gap_in_the_gauge_may_be_a_period():
    gauged = GAUGED.mask(GAUGED.index < 1991)
    assert ex.fit_gev(gauged, history=ex.History({}, [(1900, 1990, 250)])).n == 30


def test_named_columns_are_read_by_name_in_any_order():
    periods = pd.DataFrame({"threshold": [250], "last_year": [1900], "first_year": [1800]})
    floods = pd.DataFrame({"high": [340], "year": [1851], "low": [260]})
    assert (
        ex.History(floods, periods).to_dict() == ex.History({1851: (260, 340)}, [(1800, 1900, 250)]).to_dict()
    )


def test_a_threshold_in_the_wrong_unit_is_noticed():
    with pytest.warns(ex.ExtremalWarning) as caught:
        ex.fit_gev(GAUGED, history=ex.History({1851: 300}, [(1900 - 60, 1900, 110)]))
    assert "contradicted_history" in [warning.message.flag for warning in caught]
