import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import stats

import extremal as ex

YEARS = np.arange(1961, 2021)
GMST = pd.Series(np.linspace(0, 1.1, 120) ** 2, range(1901, 2021), name="gmst")
NOISE = np.random.default_rng(0).normal(size=(60, 2, 3))
COORDS = {"year": YEARS, "lat": [10, 20], "lon": [1, 2, 3]}
VALUES = ex.GEV(30 + 4 * GMST[YEARS].to_numpy()[:, None, None] + NOISE, 3, 0.05).rvs(rng=1)
VALUES[np.random.default_rng(2).random(VALUES.shape) < 0.1] = np.nan
GRID = xr.DataArray(VALUES, COORDS)
# In another order, and with more years, than the data.
FIELD = (
    xr.DataArray(NOISE, COORDS)
    .reindex(year=range(1950, 2021), fill_value=0)
    .T.isel(lon=slice(None, None, -1))
)


@pytest.mark.parametrize("chunks", [None, {"lat": 1, "lon": 2, "year": 7}])
@pytest.mark.parametrize("model", ["loc", "scaling"])
def test_each_cell_equals_its_own_fit(model, chunks):
    grid = GRID.chunk(chunks) if chunks else GRID
    formula = {model: "~ gmst + wet"}
    climates = {"factual": {"gmst": 1.2, "wet": 0}, "counterfactual": {"gmst": 0, "wet": 0}}
    at = {"gmst": 0.5, "wet": 1}
    events = GRID.max("year")
    result = ex.batch.fit_gev(
        grid,
        dim="year",
        covariates={"gmst": GMST, "wet": FIELD},
        return_periods=[10, 100],
        at=at,
        event=events,
        **formula,
        **climates,
    ).compute()
    for cell in ({"lat": lat, "lon": lon} for lat in COORDS["lat"] for lon in COORDS["lon"]):
        maxima = GRID.sel(cell).to_series()
        fit = ex.fit_gev(maxima, covariates={"gmst": GMST, "wet": FIELD.sel(cell).to_series()}, **formula)
        found = result.sel(cell)
        assert_allclose([found[name] for name in fit.params], list(fit.params.values()), rtol=1e-7)
        assert_allclose(
            [found[f"{name}_stderr"] for name in fit.params], list(fit.stderr.values()), rtol=1e-6
        )
        assert_allclose(found.return_level_high, fit.return_level([10, 100], covariates=at).high, rtol=1e-6)
        assert_allclose(
            found.trend_pvalue, ex.likelihood_ratio_test(ex.fit_gev(maxima), fit).pvalue, rtol=1e-6
        )
        attribution = fit.attribute(float(events.sel(cell)), **climates)
        assert_allclose(found.probability_ratio_low, attribution.probability_ratio.low, rtol=1e-5)
        assert_allclose(found.intensity_change, attribution.intensity_change.estimate, rtol=1e-6)


def test_arrays_tables_and_records_agree():
    values = VALUES.reshape(60, -1)
    frame = pd.DataFrame(values, YEARS, list("abcdef"))
    wet = pd.DataFrame(NOISE.reshape(60, -1), YEARS, frame.columns)
    expected = [ex.fit_gev(frame[site], loc="~ year").params["loc:year"] for site in frame]
    assert_allclose(ex.batch.fit_gev(values, loc=YEARS)["loc:x0"], expected, rtol=1e-6)
    assert_allclose(ex.batch.fit_gev(frame, loc="~ year")["loc:year"], expected, rtol=1e-6)
    records = {site: frame[site].dropna() for site in frame}
    result = ex.batch.fit_gev({"none": frame.a[:0], **records}, loc="~ year")
    assert_allclose(result["loc:year"], [np.nan, *expected], rtol=1e-6)
    by_name = ex.batch.fit_gev(frame, loc="~ wet", covariates={"wet": wet.iloc[::-1, ::-1]})
    by_place = ex.batch.fit_gev(values.T, axis=1, loc="~ wet", covariates={"wet": wet.to_numpy().T})
    assert_allclose(by_name["loc:wet"], by_place["loc:wet"])


def test_daily_series_are_matched_to_annual_covariates():
    daily = pd.DataFrame({k: ex.simulate.daily_record("exact tail", 30, rng=k) for k in range(2)})
    daily.loc["2000", 0] = np.nan
    grid = xr.DataArray(daily.to_numpy(), {"time": daily.index, "site": [0, 1]})
    expected = [ex.fit_gev(daily[k], loc="~ gmst", covariates=GMST).params["loc:gmst"] for k in daily]
    for data in (daily, grid.chunk(site=1)):
        assert_allclose(
            ex.batch.fit_gev(data, loc="~ gmst", covariates=GMST)["loc:gmst"], expected, rtol=1e-6
        )
    peaks = ex.batch.fit_gpd(daily, 10, scale="~ gmst", covariates=GMST, at=1.0, return_periods=50)
    alone = ex.fit_gpd(daily[0], 10, scale="~ gmst", covariates=GMST).return_level(50, covariates={"gmst": 1})
    assert peaks.return_level_50_high[0] == pytest.approx(alone.high)


@pytest.mark.parametrize("dim", [["member", "year"], ["year", "member"]])
def test_an_ensemble_is_pooled_and_periods_stay_in_years(dim):
    ensemble = GRID.rename(lon="member")
    own = FIELD.rename(lon="member").isel(lat=0, drop=True)
    result = ex.batch.fit_gev(
        ensemble.chunk(lat=1, member=1),
        dim=dim,
        loc="~ gmst + own",
        covariates={"gmst": GMST, "own": own},
        at={"gmst": 1, "own": 0},
        return_periods=100,
    ).compute()
    covariates = {"gmst": np.repeat(GMST[YEARS].to_numpy(), 3), "own": NOISE[:, 0].ravel()}
    fit = ex.fit_gev(VALUES[:, 1].ravel(), loc="~ gmst + own", covariates=covariates)
    expected = fit.return_level(100, covariates={"gmst": 1, "own": 0})
    assert result.return_level_low.sel(lat=20).item() == pytest.approx(expected.low)
    assert result.return_period.units == "years"


def test_missing_and_misaligned_covariates_are_named():
    with pytest.raises(ex.DataError, match=r"'gmst'.*no row for 2020"):
        ex.batch.fit_gev(GRID, dim="year", loc="~ gmst", covariates=GMST.loc[:2019])
    with pytest.raises(ex.DataError, match=r"'wet'.*same sites"):
        ex.batch.fit_gev(GRID, dim="year", loc="~ wet", covariates={"wet": FIELD.isel(lon=[0, 1])})
    with pytest.warns(ex.ExtremalWarning, match="'wet' is missing where 2 site"):
        result = ex.batch.fit_gev(
            GRID, dim="year", loc="~ wet", covariates={"wet": FIELD.where(FIELD.lon != 2)}
        )
    assert result.status.values.tolist() == [["ok", "invalid", "ok"]] * 2
    with pytest.raises(ex.DataError, match="at="):
        ex.batch.fit_gev(GRID, dim="year", loc="~ year", return_periods=10)


@pytest.mark.skipif(not hasattr(stats, "false_discovery_control"), reason="needs SciPy 1.11")
def test_false_discovery_matches_scipy_and_skips_untested_sites():
    pvalues = np.random.default_rng(0).beta(0.3, 1, 50)
    adjusted = ex.batch.false_discovery(pd.Series(np.r_[np.nan, pvalues]))
    assert_allclose(adjusted, np.r_[np.nan, stats.false_discovery_control(pvalues)])
