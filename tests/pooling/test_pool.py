"""ex.pool against known truth, in every form of input; and the named priors."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import stats

import extremal as ex

YEARS = np.arange(1981, 2021)


def network(seed, sites=120):
    """Maxima that share storms, their places and their laws."""
    random = np.random.default_rng(seed)
    places = pd.DataFrame(random.uniform(0, 400, (sites, 2)), [f"s{k}" for k in range(sites)], ["x", "y"])
    distances = np.linalg.norm(places.to_numpy()[:, None] - places.to_numpy(), axis=-1)
    normal = random.multivariate_normal(
        np.zeros(sites), np.exp(-distances / 40), len(YEARS), method="cholesky"
    )
    loc = 40 + places.x.to_numpy() / 20
    law = ex.GEV(loc, 0.3 * loc, 0.1)
    return pd.DataFrame(law.ppf(stats.norm.cdf(normal)), YEARS, places.index), places, law


MAXIMA, PLACES, LAW = network(0)
POOLED = ex.pool(MAXIMA, PLACES)


def limits(pooled, period=100):
    level = pooled.return_level(period)
    return np.array([level.estimate, level.low, level.high])


def test_pooling_cuts_the_error_and_covers_at_gauges_and_between_them():
    errors, covered = [], []
    for seed in range(15):
        maxima, places, law = network(seed)
        truth = law.return_level(100)
        pooled = ex.pool(maxima.iloc[:, 20:], places)
        estimate, low, high = np.c_[limits(pooled.at(places[:20])), limits(pooled)]
        alone = ex.batch.analyze(maxima.iloc[:, 20:40]).return_level_100
        errors.append([np.mean((estimate - truth)[20:40] ** 2), np.mean((alone - truth[20:40]) ** 2)])
        covered.append((low < truth) & (truth < high))
    assert np.sqrt(np.divide(*np.mean(errors, axis=0))) < 0.6
    assert np.mean(covered, axis=0)[:20].mean() > 0.9
    assert 0.9 < np.mean(covered, axis=0)[20:].mean() < 0.995


def test_a_site_alone_has_its_l_moment_level():
    alone = [
        ex.fit_gev(MAXIMA[site], method="lmoments").distribution.return_level(20)
        for site in MAXIMA.columns[:10]
    ]
    assert_allclose(POOLED.own_return_level(20)[:10], alone, rtol=0.02)


def test_periods_invert_levels_and_their_limits():
    level = POOLED.return_level(50)
    assert_allclose(POOLED.return_period(level.estimate).estimate, 50)
    assert_allclose(POOLED.return_period(level.high).low, 50, rtol=0.03)
    assert_allclose(POOLED.return_period(pd.Series(level.low, PLACES.index)[::-1]).high, 50, rtol=0.03)


def test_the_form_the_order_and_the_unit_do_not_matter():
    expected = limits(POOLED)
    tidy = (
        MAXIMA.rename_axis("year").reset_index().melt("year", var_name="station").join(PLACES, on="station")
    )
    labelled = xr.DataArray(MAXIMA, dims=("year", "site")).assign_coords(
        x=("site", PLACES.x), y=("site", PLACES.y)
    )
    for pooled in (
        ex.pool(MAXIMA[::-1], PLACES[::-1].rename_axis("name").reset_index()),
        ex.pool(MAXIMA.to_numpy(), 1000 * PLACES.to_numpy(), workers=2),
        ex.pool(tidy, value="value"),
        ex.pool(dict(MAXIMA.items()), PLACES),
        ex.pool(labelled),
        pickle.loads(pickle.dumps(POOLED)),
    ):
        assert_allclose(limits(pooled), expected, rtol=1e-5)
    assert_allclose(limits(ex.pool(MAXIMA / 25.4, PLACES)), expected / 25.4, rtol=1e-5)
    upper, lower = ex.pool(MAXIMA - 100, PLACES), ex.pool(100 - MAXIMA, PLACES, tail="lower")
    assert_allclose(limits(lower), -limits(upper)[[0, 2, 1]], rtol=1e-6, atol=1e-6)
    assert json.loads(json.dumps(POOLED.to_dict()))["years"] == [40] * 120


def test_a_lazy_daily_grid_across_the_date_line(tmp_path):
    days = pd.date_range("2001", "2020-12-31")
    values = ex.GPD(0, 5, 0.1).rvs((len(days), 4, 6), rng=0)
    values[:, 0, 0] = np.nan
    grid = xr.DataArray(
        values,
        {"time": days, "lat": [0.0, 1.1, 2.3, 3.6], "lon": [177, 178.2, 179.5, -179.1, -177.6, -176]},
        attrs={"units": "mm"},
    )
    pooled = ex.pool(grid.chunk(lat=2), year_start=10)
    moved = ex.pool(ex.batch.block_maxima(grid, year_start=10).assign_coords(lon=grid.lon % 360 - 100))
    assert_allclose(limits(pooled), limits(moved), rtol=1e-4)
    assert pooled.years[:2].tolist() == [0, 19]
    pooled.to_xarray([10, 100]).to_netcdf(tmp_path / "map.nc")
    with xr.open_dataset(tmp_path / "map.nc") as stored:
        assert stored.return_level.dims == ("lat", "lon", "return_period")
        assert_allclose(stored.return_level.sel(return_period=100).values.ravel(), limits(pooled)[0])
    assert len(pooled.plot()) == 3
    assert pooled.plot_site(5).get_title() == "Site 5"


@pytest.mark.parametrize("option", ["loc", "scaling"])
@pytest.mark.parametrize("tail", ["upper", "lower"])
def test_a_pooled_trend(option, tail):
    warming = pd.Series(np.linspace(0, 1, 40), YEARS, name="g")
    steady, truth = (
        (MAXIMA, LAW.return_level(10)) if tail == "upper" else (4000 / MAXIMA, 4000 / LAW.return_level(10))
    )
    slope = 45 if option == "loc" else 0.9
    maxima = (
        steady.add(slope * warming, axis=0)
        if option == "loc"
        else steady.mul(np.exp(slope * warming), axis=0)
    )
    staggered = maxima.mask(np.arange(40)[:, None] < np.arange(120) % 25)
    pooled = ex.pool(staggered, PLACES, covariates=warming, tail=tail, **{option: "~ g"})
    assert np.mean((pooled.slope.low < slope) & (slope < pooled.slope.high)) > 0.9
    assert np.median(pooled.slope.low) > 0
    level = pooled.return_level(10, covariates={"g": 0})
    assert np.mean((level.low < truth) & (truth < level.high)) > 0.85


def test_descriptors_carry_a_level_to_a_place_with_no_gauge():
    area = pd.Series(np.random.default_rng(0).normal(size=120), PLACES.index, name="log_area")
    pooled = ex.pool(MAXIMA * np.exp(area), PLACES.assign(log_area=area), descriptors=["log_area"])
    levels = pooled.at({"x": [200, 200], "y": [200, 200], "log_area": [0, 1]}).return_level(10).estimate
    assert levels == pytest.approx(ex.GEV(50, 15, 0.1).return_level(10) * np.exp([0, 1]), rel=0.1)
    with pytest.warns(ex.ExtremalWarning, match="'log_area' is 90"):
        pooled.at({"x": 1, "y": 1, "log_area": 90})
    with pytest.raises(ex.DataError, match="descriptors="):
        pooled.at({"x": 1, "y": 1})


def test_odd_sites_are_ordinary_or_named():
    maxima = MAXIMA.assign(s0=np.nan, s1=MAXIMA.s1.where(YEARS < 1984), s2=0.0, s3=MAXIMA.s3**3 / 2000)
    pooled = ex.pool(maxima, PLACES.round(-2))
    assert np.isfinite(limits(pooled)).all()
    assert pooled.years[:4].tolist() == [0, 0, 0, 40]
    assert pooled.apart[0] == "s3"
    assert pooled.return_level(10).estimate[2] == 0
    with pytest.warns(ex.ExtremalWarning, match="'s2', have too few years"):
        ex.pool(MAXIMA.assign(s2=5000.0), PLACES)
    assert "3 site(s) have fewer than five years" in " ".join(pooled.summary().split())
    assert limits(ex.pool(np.exp(-MAXIMA / 15), PLACES, tail="lower"), 1000).min() >= 0


@pytest.mark.parametrize(
    ("tail", "share", "period"),
    [("upper", 0.6, 100), ("upper", 0.3, 2), ("lower", 0.1, 4), ("lower", 0.2, 20)],
)
def test_years_at_zero_are_counted_apart(tail, share, period):
    pooled = ex.pool(MAXIMA.mask(np.random.default_rng(1).random(MAXIMA.shape) < share, 0), PLACES, tail=tail)
    chance = (1 / period - share * (tail == "lower")) / (1 - share)
    truth = 0 if chance < 0 else LAW.isf(chance) if tail == "upper" else LAW.ppf(chance)
    level = pooled.return_level(period)
    assert np.mean((level.low <= truth) & (truth <= level.high)) > 0.88
    assert np.median(1 / pooled.return_period(0).estimate) == pytest.approx(
        share if tail == "lower" else 1 - share, abs=0.03
    )


LON_LAT = (PLACES / 100 + [-100, 40]).set_axis(["lon", "lat"], axis=1)


@pytest.mark.parametrize(
    ("data", "places", "message"),
    [
        (MAXIMA, None, "places is needed"),
        (MAXIMA, PLACES.drop("s7"), "no row for the site 's7'"),
        (MAXIMA, PLACES.to_numpy()[1:], "119 rows"),
        (MAXIMA, PLACES.assign(x=PLACES.x.mask(PLACES.index == "s9")), "lacks 'x' for site 's9'"),
        (MAXIMA, LON_LAT.set_axis(["lat", "lon"], axis=1), "swapped"),
        (MAXIMA, PLACES.set_axis(["a", "b"], axis=1), "lon and lat"),
        (MAXIMA.iloc[:, :3], PLACES, "too few sites"),
        (
            MAXIMA,
            LON_LAT.assign(lon=LON_LAT.lon.mask(PLACES.index == "s5", 100)),
            "far outside the network: site 's5'",
        ),
    ],
)
def test_faults_in_the_places_are_named(data, places, message):
    with pytest.raises((ex.DataError, ex.ExtremalWarning), match=message):
        ex.pool(data, places)


def test_a_far_place_is_warned_of():
    with pytest.warns(ex.ExtremalWarning, match="far outside"):
        POOLED.at({"x": 2000, "y": 0})


@pytest.mark.parametrize(("name", "centre", "scale"), [("rain", 0.11, 0.06), ("heat", -0.2, 0.07)])
def test_a_named_prior_is_its_student_t_wherever_a_prior_is_taken(name, centre, scale):
    maxima = ex.GEV(40, 10, centre).rvs(40, rng=0)
    calls = (
        lambda prior: ex.analyze(maxima, prior=prior).levels.high[-1],
        lambda prior: ex.fit_gev(maxima, prior=prior).params["shape"],
        lambda prior: ex.fit_gpd(maxima, 35, prior=prior).params["shape"],
        lambda prior: ex.bayes_gev(maxima, prior=prior, rng=0).params["shape"],
        lambda prior: ex.batch.fit_gev(maxima[:, None], prior=prior)["shape"][0],
        lambda prior: ex.batch.analyze({"a": maxima}, prior={"a": prior}).return_level_100.a,
    )
    assert [call(name) for call in calls] == [
        call(ex.Prior(shape=stats.t(4, centre, scale))) for call in calls
    ]


def test_a_record_that_contradicts_its_prior_says_so():
    def raised(shape, name):
        return np.mean(
            [
                "prior" in ex.analyze(ex.GEV(40, 10, shape).rvs(60, rng=seed), prior=name).checks.raised
                for seed in range(30)
            ]
        )

    assert raised(-0.3, "rain") > 0.8
    assert raised(0.25, "heat") > 0.7
    assert raised(0.11, "rain") < 0.1
