"""What was released keeps working: its names, arguments, exported keys, results and stored files."""

import functools
import inspect
import json

import pytest
import xarray as xr

import extremal as ex

from .records import path, series, table

RELEASE = "fa749d2"


@pytest.fixture(scope="module")
def released():
    return json.loads(path(f"{RELEASE}.json", "released").read_text())


@pytest.fixture(scope="module")
def results():
    lowestoft = table("lowestoft.csv")
    rain = series("fort_collins_daily.csv")
    fremantle = table("fremantle.csv")
    by_r = ex.select_r(lowestoft, calibration="normal", rng=0)
    return {
        "by_r": by_r,
        "by_peaks": ex.select_threshold(rain, run_length="1D", rng=0),
        "trend": ex.fit_gev(fremantle.sealevel, loc="~ soi", covariates=fremantle),
        "level": by_r.fit.return_level(100),
        "blocks": ex.block_maxima(rain),
        "test": ex.gpd_test(rain, 0.5),
        "batch": ex.batch.fit_gev(lowestoft, return_periods=100),
    }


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


def test_every_exported_key_is_kept(released, results):
    for name, keys in released["results"]["keys"].items():
        assert set(keys) <= results[name].to_dict().keys(), name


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


def test_stored_block_maxima_give_the_same_levels(released):
    with xr.open_dataarray(path(f"{RELEASE}.nc", "released")) as stored:
        levels = ex.batch.fit_gev(stored, return_periods=100).return_level
    assert levels.values.ravel() == pytest.approx(released["stored_levels"], rel=1e-7)
