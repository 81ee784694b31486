"""What was released keeps working: its names, arguments, exported keys, results and stored files."""

import functools
import inspect
import json
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr

import extremal as ex

from ..records import series, table

PINS = Path(__file__).parent / "released"


@pytest.fixture(scope="module", params=["fa749d2", "72a3ef9"])
def release(request):
    return request.param


@pytest.fixture(scope="module")
def released(release):
    return json.loads((PINS / f"{release}.json").read_text())


def results_of(largest, rain, sea):
    """From a table of the r largest, a daily series, and a table of annual sealevel and soi."""
    by_r = ex.select_r(largest, calibration="normal", rng=0)
    return {
        "by_r": by_r,
        "by_peaks": ex.select_threshold(rain, run_length="1D", rng=0),
        "trend": ex.fit_gev(sea.sealevel, loc="~ soi", covariates=sea),
        "level": by_r.fit.return_level(100),
        "blocks": ex.block_maxima(rain),
        "test": ex.gpd_test(rain, 0.5),
        "batch": ex.batch.fit_gev(largest, return_periods=100),
    }


@pytest.fixture(scope="module")
def simulated_results():
    largest = pd.DataFrame(ex.GEVr(4, 3, 0.2, 0).rvs(50, rng=0))
    rain = ex.simulate.daily_record("weibull rain", 30, rng=0) / 25.4
    sea = pd.DataFrame({"sealevel": largest[0], "soi": ex.GEV().rvs(50, rng=1)})
    results = results_of(largest, rain, sea)
    return {
        **results,
        "report": ex.analyze(rain),
        "reports": ex.batch.analyze(rain.to_frame()),
        "attribution": results["trend"].attribute(3.5, factual=1, counterfactual=0),
        "idf": ex.fit_idf(ex.simulate.duration_maxima(30, ["10min", "1h", "6h", "24h"], rng=0)),
    }


@pytest.fixture(scope="module")
def results():
    return results_of(table("lowestoft.csv"), series("fort_collins_daily.csv"), table("fremantle.csv"))


def test_every_name_and_argument_is_kept(released):
    for name, arguments in released["names"].items():
        *parents, last = name.split(".")[1:]
        owner = functools.reduce(getattr, parents, ex)
        assert hasattr(owner, last) or last in owner.__dataclass_fields__, name
        if not arguments:
            continue
        now = inspect.signature(getattr(owner, last)).parameters
        for position, (argument, kind, default) in enumerate(arguments):
            assert now[argument].kind.name == kind, (name, argument)
            assert default is None or repr(now[argument].default) == default, (name, argument)
            assert kind == "KEYWORD_ONLY" or list(now)[position] == argument, (name, argument)
        added = now.keys() - {argument for argument, _, _ in arguments}
        assert all(now[argument].default is not inspect.Parameter.empty for argument in added), name


def test_every_exported_key_is_kept(released, simulated_results):
    for name, keys in released["results"]["keys"].items():
        assert set(keys) <= simulated_results[name].to_dict().keys(), name


def test_results_are_the_same(released, results):
    found = [
        results["by_r"].selected,
        results["level"].estimate,
        results["level"].high,
        results["by_peaks"].selected,
        results["by_peaks"].fit.return_level(100).low,
        results["trend"].params["loc:soi"],
        results["test"].pvalue,
        results["batch"].return_level_100.iloc[3],
    ]
    assert found == pytest.approx(released["results"]["values"], rel=1e-7)


def test_stored_block_maxima_give_the_same_levels(release, released):
    with xr.open_dataarray(PINS / f"{release}.nc") as stored:
        levels = ex.batch.fit_gev(stored, return_periods=100).return_level
    assert levels.values.ravel() == pytest.approx(released["stored_levels"], rel=1e-7)
