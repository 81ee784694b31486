"""Intensity, duration and frequency."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import extremal as ex

from ..made import STRICT
from ..records import path, reference

TABLE = ex.simulate.duration_maxima(40, rng=0)
HOURS = np.array([1 / 12, 1 / 6, 0.25, 0.5, 1, 2, 6, 12, 24])


@STRICT
def test_montreal_matches_its_reference():
    case = reference("models")["durations"]
    idf = ex.fit_idf(pd.read_csv(path(case["file"])))
    assert list(idf.params.values()) == pytest.approx(case["loc_scale_shape_exponent_offset"], rel=1e-4)
    assert idf.loglik == pytest.approx(case["loglik"], abs=1e-4)
    assert list(idf.stderr.values()) == pytest.approx(case["stderr_by_year"], rel=3e-3)
    level = idf.return_level(20, duration="24h", method="delta")
    assert level.estimate == pytest.approx(case["level_20_years_24_hours"], rel=1e-4)
    assert ((level.high - level.low) / 2 / 1.959964) ** 2 == pytest.approx(case["its_variance"], rel=3e-3)


def test_repeating_a_duration_adds_no_precision():
    # Two columns in a fixed ratio are one, so the interval must be about that of one GEV.
    column = ex.GEV(20, 5, 0.05).rvs(300, rng=0)
    level = ex.fit_idf(np.c_[column, column / 2], ["1h", "3h"]).return_level(20, duration="1h")
    alone = ex.fit_gev(column).return_level(20)
    assert level.high - level.low == pytest.approx(alone.high - alone.low, rel=0.15)


def test_an_offset_below_zero_is_held_at_zero():
    steep = TABLE * ((HOURS + 0.1) / (HOURS - 0.02)) ** 0.75
    idf = ex.fit_idf(steep)

    def loss(free):
        factor = HOURS ** -free[3]
        return -stats.genextreme.logpdf(steep, -free[2], free[0] * factor, free[1] * factor).sum()

    assert idf.params["offset"] == idf.stderr["offset"] == 0
    best = optimize.minimize(loss, [20, 5, 0.1, 0.75], method="Nelder-Mead", options={"maxfev": 4000})
    assert idf.loglik == pytest.approx(-best.fun, abs=1e-3)


def test_curves_do_not_cross_and_the_table_holds_them():
    idf = ex.fit_idf(TABLE)
    depths = idf.table(kind="depth")["estimate"]
    assert (depths.diff().iloc[1:] > 0).all(axis=None)
    assert (depths.diff(axis=1).iloc[:, 1:] > 0).all(axis=None)
    assert depths.loc["6h", 100] == pytest.approx(6 * idf.return_level(100, duration=6).estimate)
    period = idf.return_period(depths.loc["6h", 100], duration="6h", kind="depth")
    assert period.low < period.estimate == pytest.approx(100)
    ax = idf.plot(periods=10)
    assert ax.get_xscale() == ax.get_yscale() == "log"
    assert ax.lines[0].get_ydata()[-1] == pytest.approx(depths.loc["24h", 10] / 24)


def test_depths_and_intensities_are_not_taken_for_each_other():
    with pytest.raises(ex.DataError, match="depths and not intensities"):
        ex.fit_idf(TABLE * HOURS)
    with pytest.raises(ex.DataError, match="intensities and not depths"):
        ex.fit_idf(TABLE, kind="depth")
    assert ex.fit_idf(TABLE * HOURS, kind="depth").params == pytest.approx(ex.fit_idf(TABLE).params)
    with pytest.warns(ex.ExtremalWarning, match="miss the maxima at .*6h"):
        ex.fit_idf(TABLE.assign(**{"6h": 2 * TABLE["6h"]}))


def test_a_series_gives_the_table_that_pandas_would():
    rain = ex.simulate.daily_record("seasonal rain", 30, rng=0)
    idf = ex.fit_idf(rain, ["1D", "2D", "5D"])
    expected = [rain.rolling(days).sum().resample("YS").max() / (24 * days) for days in (1, 2, 5)]
    assert idf.intensities == pytest.approx(np.column_stack(expected))
    assert ex.fit_idf(rain).durations.tolist() == [24, 48, 72, 120, 168, 240]
