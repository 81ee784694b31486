"""ex.batch.analyze gives each site what ex.analyze gives it, under every pair of options."""

import inspect
import itertools
import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import stats

import extremal as ex

pytestmark = pytest.mark.filterwarnings("ignore::extremal.ExtremalWarning")

PERIOD = 20
LEVEL = 12.0
DAYS = pd.date_range("1991", "2014-12-31")
YEARS = np.arange(1961, 2011)
WARMING = pd.DataFrame({"g": np.linspace(0, 1, 221)}, pd.Index(np.arange(1800, 2021), name="year"))
HISTORY = ex.History({1890: 60.0}, [(1850, 1940, 50.0)])
PRIOR = ex.Prior(shape=stats.norm(0.1, 0.1))
OPTIONS = {
    "tail": {"tail": "lower"},
    "months": {"months": [4, 5, 6, 7, 8, 9]},
    "year_start": {"year_start": 10},
    "storm_length": {"storm_length": "3D"},
    "window": {"window": "3D", "aggregate": "sum"},
    "history": {"history": HISTORY},
    "atom": {"atom": 0},
    "bound": {"bound": 500},
    "loc": {"loc": "~ year"},
    "scale": {"scale": "~ year"},
    "scaling": {"scaling": "~ g", "covariates": WARMING, "at": {"g": 1.2}},
    "shape": {"shape": 0},
    "prior": {"prior": PRIOR},
    "recurrence": {"recurrence": True},
}
OF_SERIES = ("months", "year_start", "storm_length", "window")


def daily():
    random = np.random.default_rng(0)
    clean = pd.Series(0.5 + random.gamma(1.5, 2, len(DAYS)), DAYS)
    gappy = clean[::-1].set_axis(DAYS).mask(np.repeat(random.uniform(size=len(DAYS)) < 0.2, 30)[: len(DAYS)])
    return {"clean": clean, "gappy": gappy, "absent": clean.drop(DAYS[DAYS.year // 5 == 400])}


def annual():
    clean = pd.Series(ex.GEV(10, 2, 0.1).rvs(len(YEARS), rng=0), YEARS)
    dry = clean.mask(YEARS % 8 == 0, 0)
    shuffled = (clean + (YEARS - 1961) / 5).sample(frac=1, random_state=0)
    return {"clean": clean, "dry": dry, "shuffled": shuffled, "absent": clean.drop(YEARS[10:30])}


def alone(record, options, site):
    """The columns that a batch should have for this record, or None if it is refused."""
    try:
        report = ex.analyze(record, return_periods=PERIOD, site=site, workers=1, **options)
    except (ex.DataError, ex.FitError):
        return None
    level = report.return_level(PERIOD)
    with warnings.catch_warnings(record=True) as on_period:
        warnings.simplefilter("always")
        period = report.return_period(LEVEL)
    return {
        "route": report.route,
        "checks": set(report.checks.raised),
        "checks_not_made": set(report.checks_not_made),
        "notes": {*report.notes, *(warning.message.flag for warning in on_period)},
        "years": report.years,
        f"return_level_{PERIOD}": level.estimate,
        f"return_level_{PERIOD}_low": level.low,
        f"return_level_{PERIOD}_high": level.high,
        f"period_{LEVEL:g}": period.estimate,
        f"period_{LEVEL:g}_low": period.low,
    }


def assert_same(row, expected):
    assert (row["status"] == "ok") == (expected is not None), row["status"]
    for name, value in (expected or {}).items():
        if isinstance(value, set):
            assert set(row[name].split(", ")) - {""} == value, name
        else:
            assert row[name] == (value if isinstance(value, str) else pytest.approx(value, rel=1e-9)), name


def assert_parity(records, options):
    """Returns whether any site has a report."""
    expected = [alone(record, options, site) for site, record in enumerate(records.values())]
    try:
        table = ex.batch.analyze(records, return_periods=PERIOD, levels=LEVEL, workers=1, **options)
    except ex.DataError:
        assert not any(expected), "a batch refuses options that one site takes"
        return False
    for (_, row), site in zip(table.iterrows(), expected, strict=True):
        assert_same(row, site)
    return any(expected)


def test_a_batch_takes_every_option_of_one_site():
    of_one = set(inspect.signature(ex.analyze).parameters)
    assert of_one - set(inspect.signature(ex.batch.analyze).parameters) == {"site"}
    tried = {name for options in OPTIONS.values() for name in options}
    assert of_one - tried == {
        "data",
        "times",
        "obs_per_year",
        "return_periods",
        "rng",
        "workers",
        "site",
        "rows",
        "years",
        "value",
        "where",
        "frequencies",
    }


@pytest.mark.parametrize(
    ("make", "first"),
    [*((daily, name) for name in OPTIONS), *((annual, name) for name in OPTIONS if name not in OF_SERIES)],
)
def test_every_pair_of_options(make, first):
    names = [name for name in OPTIONS if make is daily or name not in OF_SERIES]
    pairs = [pair for pair in itertools.combinations_with_replacement(names, 2) if pair[0] == first]
    answered = []
    for pair in pairs:
        options = OPTIONS[pair[0]] | OPTIONS[pair[1]]
        if "atom" in pair:
            options["tail"] = "lower"
        if options.get("tail") == "lower":
            options |= {"bound": 0} if "bound" in pair else {}
            options |= {"history": ex.History({1890: 0.1}, [(1850, 1940, 0.2)])} if "history" in pair else {}
        answered += [pair] if assert_parity(make(), options) else []
    clashes = [{"loc", "scaling"}, {"scale", "scaling"}, {"shape", "prior"}]
    assert answered == [pair for pair in pairs if set(pair) not in clashes]


def test_each_site_has_its_own_history_and_prior():
    records = annual()
    histories = {"clean": HISTORY, "absent": ex.History({}, [(1800, 1950, 25.0)])}
    priors = [None, PRIOR, ex.Prior(shape=stats.norm(-0.2, 0.05)), None]
    table = ex.batch.analyze(records, history=histories, prior=priors, return_periods=PERIOD, levels=LEVEL)
    for site, (name, record) in enumerate(records.items()):
        options = {"history": histories.get(name), "prior": priors[site]}
        assert_same(table.loc[name], alone(record, options, site))
    with pytest.raises(ex.DataError, match="elsewhere"):
        ex.batch.analyze(records, history={"elsewhere": HISTORY})


@pytest.mark.parametrize("options", ["tail", "scaling", "history"])
def test_a_lazy_grid_is_its_sites(options):
    table = pd.DataFrame(daily())
    grid = xr.DataArray(table, dims=("time", "site")).chunk(site=2)
    result = ex.batch.analyze(grid, return_periods=PERIOD, **OPTIONS[options])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ex.ExtremalWarning)
        result = result.compute(scheduler="synchronous")
    expected = [alone(table[name], OPTIONS[options], site) for site, name in enumerate(table)]
    assert_allclose(result.return_level.values.ravel(), [row[f"return_level_{PERIOD}"] for row in expected])


def test_each_site_is_asked_for_the_period_of_its_own_level():
    records = annual()
    storm = {name: record.max() for name, record in records.items()}
    table = ex.batch.analyze(records, levels=storm)
    expected = [ex.analyze(record).return_period(storm[name]).estimate for name, record in records.items()]
    assert_allclose(table.period, expected)


def test_an_ensemble_is_its_members_end_to_end():
    values = ex.GEV(10, 2, 0.1).rvs((4, 20, 3), rng=0)
    ensemble = xr.DataArray(values, {"year": YEARS[:20]}, ("member", "year", "site"))
    result = ex.batch.analyze(ensemble, dim=["member", "year"])
    expected = [ex.analyze(values[..., site].ravel()).return_level(100).estimate for site in range(3)]
    assert_allclose(result.return_level.values.ravel(), expected, rtol=1e-3)
    assert (result.years == 80).all()


def test_dated_and_undated_sites_get_storm_lengths_in_one_unit():
    wind = ex.simulate.daily_record("wind", 30, rng=0)
    table = ex.batch.analyze({"undated": wind.to_numpy(), "dated": wind}, obs_per_year=365.25)
    assert table.storm_length.tolist() == [ex.analyze(wind).storm_length.days] * 2


def test_an_attribution_beside_an_atom_is_refused_for_the_whole_batch():
    with pytest.raises(ex.DataError, match="atom"):
        ex.batch.fit_gev(
            pd.DataFrame(annual()),
            tail="lower",
            atom=0,
            loc="~ year",
            event=5,
            factual=2010,
            counterfactual=1961,
        )
