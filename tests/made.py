"""Made-up records that the tests of the gate share."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import extremal as ex

DAYS = pd.date_range("1981", "2020-12-31")
YEARS = np.arange(1941, 2021)
VALUES = ex.GPD(scale=5, shape=0.1).rvs(len(DAYS), rng=0)
DAILY = pd.Series(VALUES, DAYS)
GRID = xr.DataArray(np.c_[VALUES, VALUES[::-1]], {"time": DAYS, "site": ["a", "b"]})
SOI = np.random.default_rng(1).normal(size=len(YEARS))
ANNUAL = pd.Series(ex.GEV(10 + 3 * SOI, 1, 0.1).rvs(rng=0), pd.Index(YEARS, name="year"))

STRICT = pytest.mark.filterwarnings("error::extremal.ExtremalWarning")


def level(fit, **at):
    return fit.return_level(100, method="delta", covariates=at or None).estimate


def annual_level():
    """That of DAILY, from maxima that pandas took."""
    return level(ex.fit_gev(DAILY.groupby(DAYS.year).max().to_numpy()))


def flagged(flag, call, *args, **options):
    """The result of a call that must warn with this flag."""
    with pytest.warns(ex.ExtremalWarning) as seen:
        result = call(*args, **options)
    assert flag in {getattr(warning.message, "flag", None) for warning in seen}
    return result


def cases(**named):
    return pytest.mark.parametrize("case", named.values(), ids=named)
