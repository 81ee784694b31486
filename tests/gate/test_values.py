"""Types that must not change an answer, codes, and levels that the record cannot support."""

import contextlib

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

import extremal as ex

from ..false_alarms import WORLDS, count_alarms
from ..made import ANNUAL, DAILY, SOI, STRICT, YEARS, cases, flagged, level
from ..records import series, table

pytestmark = STRICT
MAXIMA = ANNUAL.to_numpy()
IS_LOST = YEARS > 2015
SHAPE_PRIOR = ex.Prior(shape=stats.beta(9, 6, loc=-0.5))


@pytest.mark.parametrize("dtype", ["float32", "Float32", "category", object])
def test_values_equal_to_the_threshold(dtype):
    tenths = DAILY.round(1)
    assert ex.fit_gpd(tenths.astype(dtype), 10.3).n == (tenths > 10.3).sum()


@pytest.mark.parametrize("dtype", ["uint8", "int16", "float16", "Int64"])
def test_minima_of_small_numbers(dtype):
    whole = (5 * ANNUAL).round()
    assert ex.fit_gev(whole.astype(dtype), tail="lower").params == ex.fit_gev(whole, tail="lower").params


@cases(
    masked=np.ma.masked_array(MAXIMA, IS_LOST),
    nullable=ANNUAL.astype("Float64").mask(IS_LOST),
    fill_value=xr.DataArray(np.where(IS_LOST, -1, MAXIMA), attrs={"_FillValue": -1}),
    missing_value=xr.DataArray(np.where(IS_LOST, 0, MAXIMA), attrs={"missing_value": 0.0}),
)
def test_masks(case):
    assert ex.fit_gev(case).params == ex.fit_gev(MAXIMA[~IS_LOST]).params


def test_masks_of_a_netcdf_variable(tmp_path):
    with pytest.importorskip("netCDF4").Dataset(tmp_path / "maxima.nc", "w") as file:
        file.createDimension("year", len(YEARS))
        variable = file.createVariable("level", "f8", ("year",), fill_value=-1)
        variable[:] = np.ma.masked_array(MAXIMA, IS_LOST)
        assert ex.fit_gev(variable).n == 75


def test_a_field_of_a_structured_array():
    rows = np.zeros(len(SOI), [("soi", "f8"), ("id", "i4")])
    rows["soi"] = SOI
    strided, plain = (ex.bootstrap.multiplier(x, n_resamples=3, rng=0) for x in (rows["soi"], SOI))
    assert strided == pytest.approx(plain)


@pytest.mark.parametrize("dtype", ["int16", "int32", "float32"])
def test_powers_of_years(dtype):
    cubic = "~ year + I(year**2) + I(year**3)"
    fits = (ex.fit_gev(MAXIMA, loc=cubic, covariates={"year": YEARS.astype(kind)}) for kind in (dtype, float))
    narrow, wide = (level(fit, year=2020) for fit in fits)
    assert narrow == pytest.approx(wide)


def test_categories_from_cut():
    eras = pd.DataFrame({"era": pd.cut(YEARS, 2)})
    fit = ex.fit_gev(MAXIMA, loc="~ era", covariates=eras)
    dummy = ex.fit_gev(MAXIMA, loc="~ late", covariates={"late": 1.0 * (YEARS > 1980)})
    assert fit.return_level(100, covariates=eras.tail(1)).estimate == pytest.approx(level(dummy, late=1))


def test_a_name_with_a_dot():
    assert "loc:nino3.4" in ex.fit_gev(MAXIMA, loc="~ `nino3.4`", covariates={"nino3.4": SOI}).params


@pytest.mark.parametrize("formula", ["~ I(soi > soi.mean())", "~ I(soi / soi.max())"])
def test_a_statistic_of_a_whole_column(formula):
    with pytest.raises(ex.DataError, match="whole column"):
        level(ex.fit_gev(MAXIMA, loc=formula, covariates={"soi": SOI}), soi=2.0)


def test_one_block_length_outside_a_list():
    assert ex.select_block_length(DAILY, 30).summary() == ex.select_block_length(DAILY, [30]).summary()


@pytest.mark.parametrize("code", [999, 8888])
def test_a_code_at_a_small_site(code):
    sites = pd.DataFrame({"small": 5 * ANNUAL, "large": 200 * ANNUAL})
    sites.iloc[7, 0] = code
    notes = ex.batch.fit_gev(sites).notes
    assert "missing_code" in notes["small"]
    assert not notes["large"]


def test_a_code_at_one_site():
    flagged("missing_code", ex.fit_gev, np.r_[MAXIMA, -999.25], shape=0)


@pytest.mark.parametrize("count", [1, 3])
def test_a_private_code(count):
    flagged("outlier", ex.fit_gev, np.r_[MAXIMA, [7777] * count])


def test_rounding_found_at_each_site():
    whole = ANNUAL.round()
    shape = ex.batch.fit_gev(whole.to_frame(), rounding="auto")["shape"].iloc[0]
    assert shape == pytest.approx(ex.fit_gev(whole, rounding="auto").params["shape"])


@cases(lmoments={"method": "lmoments"}, prior={"prior": SHAPE_PRIOR}, gumbel={"shape": 0})
def test_remedies_for_a_tied_minimum(case):
    values = table("hard_fits/tied_minimum.csv")
    with pytest.raises(ex.FitError, match=f"{next(iter(case))}="):
        ex.fit_gev(values)
    assert values.max() < ex.fit_gev(values, **case).return_level(100, rng=0).estimate < 2 * values.max()


def test_rounding_turns_a_tied_minimum_into_a_far_level():
    flagged("far_level", level, ex.fit_gev(table("hard_fits/tied_minimum.csv"), rounding=0.01))


@cases(lmoments={"method": "lmoments"}, prior={"prior": SHAPE_PRIOR})
def test_remedies_for_a_far_level(case):
    peaks = series("nueces_peaks.csv")
    flagged("far_level", level, ex.fit_gev(peaks))
    # The prior tames the level by overruling these data, and the fit says so.
    overruled = pytest.warns(ex.ExtremalWarning, match="the prior holds the shape")
    with overruled if "prior" in case else contextlib.nullcontext():
        fit = ex.fit_gev(peaks, **case)
    assert peaks.max() / 2 < fit.return_level(100, rng=0).estimate < 2 * peaks.max()


def test_a_negative_low_flow():
    flow = np.r_[np.zeros(9), np.random.default_rng(0).gamma(2, 2, 31).round(2)]
    flagged(
        "impossible_sign", lambda: ex.fit_gev(flow, tail="lower", method="lmoments").return_level(50, rng=0)
    )


def test_the_summary_names_the_calibration_that_ran():
    bounded = ex.GPD(shape=-0.7).rvs(500, rng=0)
    summary = flagged(
        "short_tail", lambda: ex.select_threshold(bounded, [0.0, 0.1], n_resamples=99, rng=0).summary()
    )
    assert "parametric" in summary


@pytest.mark.parametrize("world", WORLDS)
def test_false_alarms_are_rare(world):
    assert max(count_alarms(world, 60).values(), default=0) <= 0.05 * 60
