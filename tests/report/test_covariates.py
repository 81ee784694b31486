"""analyze under a trend or a season."""

import numpy as np
import pandas as pd
import pytest

import extremal as ex

from ..made import STRICT

DAYS = pd.date_range("1981", "2020-12-31")
WARMING = pd.DataFrame({"t": np.linspace(0, 1, 40)}, pd.Index(range(1981, 2021), name="year"))
T = WARMING.t[DAYS.year].to_numpy()
LAW = ex.GPD(0, 5, 0.1)
STEADY = pd.Series(LAW.rvs(len(DAYS), rng=0), DAYS)
# The 50-year level without the trend.
LEVEL = LAW.isf(-np.log1p(-1 / 50) / 365.25)


@STRICT
@pytest.mark.parametrize("tail", ["upper", "lower"])
def test_a_shift_is_found_and_its_check_then_passes(tail):
    sign = 1 if tail == "upper" else -1
    shifted = sign * (STEADY + 40 * T)
    assert "analyze(data, loc='~ year'" in ex.analyze(shifted, tail=tail).checks.raised["trend"]
    report = ex.analyze(shifted, loc="~ t", covariates=WARMING, tail=tail)
    levels = report.return_level(50, covariates={"t": [0, 1]})
    truth = sign * (LEVEL + np.array([0, 40]))
    assert (levels.low < truth).all()
    assert (truth < levels.high).all()
    slopes = [
        ex.fit_gev(shifted, loc="~ t", covariates=WARMING, tail=tail).params["loc:t"],
        sign * 40,
    ]
    assert min(slopes) < np.diff(levels.estimate)[0] < max(slopes)
    assert report.return_level(50).estimate == levels.estimate[1]
    assert report.return_period(levels.estimate[1]).estimate == pytest.approx(50, rel=0.01)
    assert "t = 1, as at the end" in report.summary()
    assert (report.route, report.selection.name, report.checks.raised) == ("peaks", "quantile", {})


@pytest.mark.parametrize("name", ["scaling", "scale"])
def test_rounded_rain_that_scales(name):
    rain = (STEADY * np.exp(0.4 * T)).round(1)
    report = ex.analyze(rain, covariates=WARMING, at={"t": 0}, **{name: "~ t"})
    level = report.return_level(50)
    assert level.low < LEVEL < level.high
    later = report.return_level(50, covariates=1)
    assert max(later.low, level.estimate) < LEVEL * np.exp(0.4) < later.high
    assert len(report.plot()) == 5


def test_a_season_gives_the_level_of_the_whole_year():
    season = pd.DataFrame({"s": np.sin(2 * np.pi * DAYS.day_of_year / 365.25)}, DAYS)
    values = (STEADY + 10 * season.s)[:"2000"]
    level = ex.analyze(values, loc="~ s", covariates=season, return_periods=10).return_level(10)
    plain = ex.analyze(values).return_level(10)
    assert level.estimate == pytest.approx(plain.estimate, rel=0.06)


@pytest.mark.parametrize("r", [1, 4])
def test_blocks_agree_with_the_fit(r):
    rows = ex.GEVr(r, 30, 2, 0).rvs(40, rng=0).reshape(40, r) + 5 * WARMING.to_numpy()
    table = pd.DataFrame(rows, WARMING.index)
    level = ex.analyze(table, loc="~ year").return_level(10)
    fitted = ex.fit_gev(table, loc="~ year").return_level(10, covariates={"year": 2020})
    assert fitted.low < level.estimate < fitted.high
    assert level.low < ex.GEV(35, 2, 0).return_level(10) < level.high


def test_covariates_need_a_formula_and_must_cover_the_record():
    with pytest.raises(ex.DataError, match="no covariates"):
        ex.analyze(STEADY).return_level(10, covariates={"t": 1})
    with pytest.raises(ex.DataError, match="'t'.*2020"):
        ex.analyze(STEADY, loc="~ t", covariates=WARMING[:-1])
