"""One site and many give the same numbers, notes and failures, in every form of input."""

import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import extremal as ex

PERIOD = 50
RUN = {"n_resamples": 39, "rng": 5, "workers": 1}
DAYS = pd.date_range("2001", "2008-12-31")
YEARS = pd.date_range("1971", periods=40, freq="YS")
FAILURES = {"no_estimate": ex.FitError}


def spoilt(clean, seasonal, unfit, random):
    """Records of one shape by kind. Rows run over time."""

    def changed(rows, value):
        record = clean.copy()
        record[rows] = value
        return record

    length = len(clean)
    start = random.integers(length // 2)
    return {
        "clean": clean,
        "gappy": changed(slice(start, start + length // 4), np.nan),
        "scattered": changed(random.uniform(size=length) < 0.1, np.nan),
        "seasonal": seasonal,
        "coded": changed(random.choice(length, 3, replace=False), -9999),
        "outlier": changed(start, 1e7),
        "constant": changed(slice(None), 3),
        "short": changed(slice(2, None), np.nan),
        "empty": changed(slice(None), np.nan),
        "infinite": changed(start, np.inf),
        "unfit": unfit,
        "rounded": clean.round(1),
    }


def blocks(random, r):
    law = ex.GEVr(r, 10, 2, random.uniform(-0.2, 0.3))
    cycle = 6 * np.cos(np.arange(len(YEARS)) * np.pi / 6)[:, None]
    # Values that crowd against an upper limit have no maximum of the likelihood.
    crowded = np.sort(10 - random.uniform(size=(len(YEARS), r)) ** 8)[:, ::-1]
    records = spoilt(
        law.rvs(len(YEARS), rng=random), law.rvs(len(YEARS), rng=random) + cycle, crowded, random
    )
    return {kind: rows if r > 1 else rows[:, 0] for kind, rows in records.items()}


def series(random):
    law = ex.GPD(0, 2, random.uniform(-0.1, 0.2))
    summers = np.where(DAYS.month.isin([6, 7, 8]), law.rvs(len(DAYS), rng=random), np.nan)
    records = spoilt(
        law.rvs(len(DAYS), rng=random), summers, 10 - random.uniform(size=len(DAYS)) ** 8, random
    )
    return {**records, "stormy": np.repeat(law.rvs(len(DAYS) // 2, rng=random), 2)}


def annual(random):
    return blocks(random, 1), YEARS


def monthly(random):
    return blocks(random, 1), pd.date_range("1971", periods=len(YEARS), freq="MS")


def ranked(random):
    return blocks(random, 3), YEARS


def daily(random):
    return series(random), DAYS


# The function, its records, its options, and those that stand in for dates.
CASES = {
    "maxima": ("fit_gev", annual, {}, {}),
    "monthly maxima": ("fit_gev", monthly, {}, {"blocks_per_year": 12}),
    "rounded maxima": ("fit_gev", annual, {"rounding": 0.1}, {}),
    "r largest": ("fit_gev", ranked, {"r": 3}, {}),
    "maxima of a series": ("fit_gev", daily, {}, None),
    "peaks": ("fit_gpd", daily, {"threshold": 6}, {"obs_per_year": 365}),
    "storms": (
        "fit_gpd",
        daily,
        {"threshold": 6, "run_length": 2, "rounding": "auto"},
        {"obs_per_year": 365},
    ),
    "r": ("select_r", ranked, RUN, {}),
    "threshold": ("select_threshold", daily, RUN, {"obs_per_year": 365}),
    "length": ("select_block_length", daily, {"lengths": [5, 20], **RUN}, {"obs_per_year": 365}),
}


def labelled(record, times):
    return pd.Series(record, times) if record.ndim == 1 else pd.DataFrame(record, times)


def data_array(values, times, *dims):
    return xr.DataArray(values, {"time": times}, ("time", *dims, "rank")[: values.ndim])


def undated_forms(records):
    stacked = np.stack(list(records.values()), axis=1)
    yield "array", stacked
    yield "list", stacked.tolist()
    yield "dict", records
    yield "DataArray", xr.DataArray(stacked, dims=("time", "site", "rank")[: stacked.ndim])


def dated_forms(records, times):
    each = {kind: labelled(record, times) for kind, record in records.items()}
    grid = data_array(np.stack(list(records.values()), axis=1), times, "site")
    yield "list", list(each.values())
    yield "dict", each
    table = pd.concat(each, axis=1)
    yield "DataFrame", table if grid.ndim == 2 else table.rename_axis(columns=["site", "rank"])
    yield "DataArray", grid
    yield "Dask", grid.chunk(site=5, time=len(times) // 2)


def alone(function, record, options, site):
    """The columns that a batch should have for this record, or the exception."""
    is_choice = function.startswith("select")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result = getattr(ex, function)(record, **options, **({"site": site} if is_choice else {}))
            fit = result.fit if is_choice else result
            numbers = {}
            if fit is not None:
                level = fit.return_level(PERIOD)
                numbers = {
                    **fit.params,
                    **{f"{name}_stderr": error for name, error in fit.stderr.items()},
                    "n": fit.n,
                    "loglik": fit.loglik,
                    "return_level": level.estimate,
                    "return_level_low": level.low,
                    "return_level_high": level.high,
                }
                if fit.family == "gpd":
                    numbers |= {"threshold": fit.threshold, "rate": fit.rate, "rounding": fit.rounding}
                if is_choice:
                    chosen = result.candidates.tolist().index(result.selected)
                    numbers |= {"selected": result.selected, "pvalue": result.pvalues[chosen]}
            outcome = "ok" if numbers else "all_rejected"
        except (ex.DataError, ex.FitError) as error:
            outcome = type(error)
            numbers = {}
    return outcome, numbers, {warning.message.flag for warning in caught}


def together(function, data, options):
    """The batch's columns, as flat arrays."""
    with warnings.catch_warnings():
        # What holds for all sites is a warning as well as a flag.
        warnings.simplefilter("ignore", ex.ExtremalWarning)
        result = getattr(ex.batch, function)(data, return_periods=PERIOD, **options)
        if isinstance(result, xr.Dataset):
            result = result.compute(scheduler="synchronous")
    return {name.replace(f"_{PERIOD}", ""): np.ravel(result[name]) for name in result}


def differences(columns, site, expected):
    outcome, numbers, flags = expected
    status = str(columns["status"][site])
    if outcome != (status if status in ("ok", "all_rejected") else FAILURES.get(status, ex.DataError)):
        yield f"status {status}, but alone {outcome}"
    if (notes := set(columns["notes"][site].split(", ")) - {""}) != flags:
        yield f"notes {notes}, but alone {flags}"
    for name, number in numbers.items():
        if columns[name][site] != pytest.approx(number, rel=1e-9, abs=1e-12, nan_ok=True):
            yield f"{name} {columns[name][site]}, but alone {number}"
    if not numbers and not np.isnan(columns["return_level"][site]):
        yield "a level where there is no fit"


def drawn(case, tail, seed):
    function, draw, options, for_undated = CASES[case]
    records, times = draw(np.random.default_rng([seed, list(CASES).index(case)]))
    if tail == "lower":
        records = {kind: -record for kind, record in records.items()}
        options = {name: -value if name == "threshold" else value for name, value in options.items()}
    return function, records, times, {**options, "tail": tail}, for_undated


@pytest.mark.parametrize(("tail", "seed"), [("upper", 0), ("lower", 1)])
@pytest.mark.parametrize("is_dated", [True, False])
@pytest.mark.parametrize("case", CASES)
def test_each_site_of_a_batch_is_that_site_alone(case, is_dated, tail, seed):
    function, records, times, options, for_undated = drawn(case, tail, seed)
    if not is_dated:
        # Without dates a series is taken as maxima, which must agree too.
        options |= for_undated or {}
    expected = [
        alone(function, labelled(record, times) if is_dated else record, options, site)
        for site, record in enumerate(records.values())
    ]
    assert {"ok", ex.DataError} <= {outcome for outcome, _, _ in expected}
    assert any(flags for _, _, flags in expected)
    faults = []
    for form, data in dated_forms(records, times) if is_dated else undated_forms(records):
        columns = together(function, data, options)
        for site, kind in enumerate(records):
            faults += [f"{form}, {kind}: {fault}" for fault in differences(columns, site, expected[site])]
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize("case", CASES)
def test_one_site_is_the_same_in_every_form(case):
    function, records, times, options, for_undated = drawn(case, "upper", 2)
    undated = options | (for_undated or {})
    for record in (records[kind] for kind in ("gappy", "coded", "constant", "unfit")):
        lazy = data_array(record, times).chunk(time=len(times) // 2)
        for first, others, given in (
            (record, [record.tolist(), np.ma.masked_invalid(record), pd.DataFrame(record)], undated),
            (
                labelled(record, times),
                [pd.DataFrame(record, times), data_array(record, times), lazy],
                options,
            ),
        ):
            outcome, numbers, flags = alone(function, first, given, 0)
            for other in others:
                found = alone(function, other, given, 0)
                assert (found[0], found[2]) == (outcome, flags)
                assert_allclose(list(found[1].values()), list(numbers.values()), rtol=1e-12)


@pytest.mark.parametrize("rule", ["forward", "strong", "unadjusted"])
@pytest.mark.parametrize("rounding", [0.0, 0.1])
def test_p_values_that_a_batch_spares_change_no_choice_and_no_note(rule, rounding):
    """A kink in the tail, of every size, gives close calls and rejections after the choice is settled."""
    values = ex.GPD(0, 3, 0.1).rvs((len(DAYS), 80), rng=0)
    values += np.linspace(0, 2, 80) * (values > 12)
    records = pd.DataFrame(values.round(1) if rounding else values, DAYS)
    options = {"thresholds": np.arange(1.0, 12), "rule": rule, "rounding": rounding, **RUN}
    expected = [alone("select_threshold", records[site], options, site) for site in records]
    assert len({numbers.get("selected") for _, numbers, _ in expected}) > 1
    assert rule != "forward" or any("strong_rejection" in flags for _, _, flags in expected)
    columns = together("select_threshold", records, options)
    assert not [fault for site in records for fault in differences(columns, site, expected[site])]


def test_the_unfit_records_are_unfit():
    for case in ("maxima", "peaks"):
        function, records, times, options, _ = drawn(case, "upper", 0)
        assert alone(function, labelled(records["unfit"], times), options, 0)[0] is ex.FitError
