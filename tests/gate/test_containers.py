"""The input gate, and what must not change an answer."""

import contextlib
import json
import pickle
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays
from numpy.testing import assert_allclose

import extremal as ex

ROWS = ex.GEVr(4, 5000, 900, 0.1).rvs(40, rng=0).round()
MAXIMA = ROWS[:, 0].copy()


@pytest.mark.parametrize(
    "convert",
    [
        list,
        tuple,
        np.ma.array,
        pd.Series,
        pd.DataFrame,
        pl.Series,
        xr.DataArray,
        lambda x: x.astype(np.int32),
        lambda x: x.astype(np.float32),
        lambda x: x.astype(">f8"),
        lambda x: x.astype(object),
        lambda x: np.repeat(x, 2)[::2],
        lambda x: pd.Series(x, dtype="Int64"),
        lambda x: pd.Series(x, dtype="Float64"),
    ],
)
def test_any_container_gives_the_same_fit(convert):
    assert ex.fit_gev(convert(MAXIMA)).params == ex.fit_gev(MAXIMA).params


@pytest.mark.parametrize(
    "convert", [np.asfortranarray, np.ndarray.tolist, pd.DataFrame, pl.DataFrame, xr.DataArray, np.fliplr]
)
def test_any_matrix_gives_the_same_fit_and_is_left_alone(convert):
    given = convert(ROWS.copy())
    before = np.array(given)
    assert ex.fit_gev(given).params == ex.fit_gev(ROWS).params
    assert np.array_equal(np.array(given), before)


@pytest.mark.parametrize(
    "data",
    [
        [*MAXIMA, np.nan],
        [*MAXIMA, None],
        np.ma.masked_equal([*MAXIMA, -9999], -9999),
        pd.Series([*MAXIMA, pd.NA], dtype="Float64"),
        pd.Series([*MAXIMA, pd.NA], dtype=object),
        pl.Series([*MAXIMA, None]),
    ],
)
def test_missing_values_are_left_out_and_counted(data):
    fit = ex.fit_gev(data)
    assert (fit.params, fit.n, fit.n_missing) == (ex.fit_gev(MAXIMA).params, 40, 1)


def test_a_short_block_contributes_what_it_has():
    rows = ROWS.copy()
    rows[3, 2:] = np.nan
    fit = ex.fit_gev(rows)
    full, short = (
        ex.GEVr(4, **fit.params).logpdf(np.delete(rows, 3, axis=0)),
        ex.GEVr(2, **fit.params).logpdf(rows[3, :2]),
    )
    assert (fit.loglik, fit.n_missing) == (pytest.approx(full.sum() + short), 2)
    assert ex.fit_gev(np.fliplr(rows)).params == fit.params


def with_row(index, row):
    rows = ROWS.copy()
    rows[index] = row
    return rows


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (with_row(7, ROWS[7, ::-1]), "row 7"),
        (with_row(9, ROWS[9, [0, 2, 1, 3]]), "row 9"),
        (np.column_stack([np.arange(1950, 1990), ROWS / 1000]), "column 0"),
        ([*MAXIMA[:5], "Eqp", "Ice"], "text.*Eqp.*position 5"),
        ([*MAXIMA[:6], -np.inf], "infinite.*position 6"),
        ([3.0] * 20, "constant"),
        ([1.0, 2.0], "too few"),
        ([], "empty"),
        ([np.nan] * 9, "missing"),
        (np.ones((3, 3, 3)), "dimensions"),
        (4.0, "dimension"),
        ([[3, 2], [1]], "differ in length"),
        (MAXIMA + 1j, "real numbers"),
    ],
)
def test_bad_data_get_an_error_that_names_the_cause(data, message):
    with pytest.raises(ex.DataError, match=message):
        ex.fit_gev(data)


@pytest.mark.parametrize(
    ("code", "name"), [(-9999, "-9999"), (-999, "-999"), (9999, "9999"), (9.96921e36, r"9.97e\+36")]
)
def test_a_missing_value_code_is_named(code, name):
    with pytest.warns(ex.ExtremalWarning, match=name), contextlib.suppress(ex.FitError):
        ex.fit_gev([*MAXIMA / 100, code], shape=0)


def test_a_code_among_its_neighbours_is_data():
    assert ex.fit_gev([*MAXIMA, 9999]).n == 41


@pytest.mark.parametrize(
    "call",
    [
        lambda: ex.ed_test(ROWS, n_resamples=10**13),
        lambda: ex.GEV().rvs(10**13),
        lambda: ex.fit_gev(np.broadcast_to(1.0, 10**13)),
        lambda: ex.bayes_gev(MAXIMA, draws=10**13),
        lambda: ex.block_maxima(MAXIMA, block=4, r=10**13),
        lambda: ex.bootstrap.multiplier(ROWS, n_resamples=10**13),
    ],
)
def test_impossible_sizes_fail_before_allocating(call):
    with pytest.raises(ex.DataError, match="memory"):
        call()


@given(
    seed=st.integers(0, 999),
    change=st.sampled_from([(1e-9, 0), (1e9, 0), (1, 1e6), (0.3048, -40)]),
    test=st.sampled_from(["ed", "score"]),
)
@pytest.mark.filterwarnings("ignore::extremal.ExtremalWarning")
def test_units_datum_row_order_and_workers_change_nothing(seed, change, test):
    rows = ex.GEVr(3, 3, 0.5, 0.1).rvs(30, rng=seed)
    moved = np.random.default_rng(seed).permutation(rows) * change[0] + change[1]
    one, other = (
        ex.select_r(data, test=test, n_resamples=99, rng=1, workers=workers)
        for data, workers in ((rows, 1), (moved, 3))
    )
    assert one.choices == other.choices
    assert_allclose(one.pvalues, other.pvalues)
    for fit, again in zip(one.fits, other.fits, strict=True):
        assert again.params["shape"] == pytest.approx(fit.params["shape"], abs=1e-6)
        assert (again.return_level(50).high - change[1]) / change[0] == pytest.approx(
            fit.return_level(50).high, rel=1e-4
        )


@given(
    seed=st.integers(0, 999),
    change=st.sampled_from([(1e-9, 0), (1e9, 0), (1, 1e6), (25.4, 3)]),
    step=st.sampled_from([1e-13, 0.1]),
)
@pytest.mark.filterwarnings("ignore::extremal.ExtremalWarning")
def test_units_and_datum_do_not_change_the_threshold(seed, change, step):
    values = np.round(ex.GPD(0, 2, 0.1).rvs(400, rng=seed) / step) * step
    one, other = (
        ex.select_threshold(data, n_resamples=49, rng=1) for data in (values, values * change[0] + change[1])
    )
    assert_allclose(one.pvalues, other.pvalues, rtol=1e-3, atol=1e-6)


HOSTILE = st.one_of(st.floats(), st.floats(0, 10), st.sampled_from([0.0, 1.0, 2.0, 1e-320, 1e308]))
CALLS = [
    lambda x: ex.fit_gev(x).return_level(100),
    lambda x: ex.fit_gev(x, method="mps").return_level(10, n_resamples=5),
    lambda x: ex.fit_gev(x, method="lmoments").return_level(10, n_resamples=5),
    lambda x: ex.fit_gev(x, rounding=1, censor_below=0.5).confint(),
    lambda x: ex.fit_gev(x, loc=np.arange(len(x))).params,
    lambda x: ex.select_r(np.sort(x.reshape(-1, 2)), n_resamples=5),
    lambda x: ex.fit_gpd(x, 0.5, obs_per_year=10).return_level(10),
    lambda x: ex.select_threshold(x, n_resamples=5),
    lambda x: ex.gpd_test(x, 0, test="score", n_resamples=5),
    lambda x: ex.max_stability_test(x.reshape(-1, 2), alternative="A3"),
    lambda x: ex.select_block_length(x, rounding=1),
    lambda x: ex.pickands(x),
    lambda x: ex.bayes_gev(x, draws=10, chains=1),
    lambda x: ex.fit_regional(x.reshape(-1, 2), method="mps").bootstrap(n_resamples=3),
    lambda x: ex.batch.select_threshold(x.reshape(-1, 2), n_resamples=5),
    lambda x: ex.block_maxima(x, block=3, r=2, storm_length=2),
]


@pytest.mark.parametrize("call", CALLS)
@given(
    data=st.sampled_from([HOSTILE, st.floats(-1e300, 1e300), st.floats(0, 10), st.integers(0, 4)]).flatmap(
        lambda elements: arrays.arrays(
            np.float64, st.integers(0, 24).map(lambda k: 2 * k), elements=elements, fill=st.nothing()
        )
    )
)
def test_any_input_gives_a_result_or_one_of_our_errors(call, data):
    with warnings.catch_warnings(), contextlib.suppress(ex.DataError, ex.FitError):
        warnings.simplefilter("ignore")
        assert call(data) is not None


SERIES = pd.Series(ex.GPD().rvs(3000, rng=0), pd.date_range("2000", periods=3000, tz="Europe/London"))
REGION = ex.GEV(5, 1, 0.1).rvs((30, 5), rng=0)
RESULTS = [
    lambda: ex.fit_gev(ROWS),
    lambda: ex.fit_gev(MAXIMA, method="lmoments"),
    lambda: ex.fit_gev(MAXIMA, loc="~ bs(t, df=3)", covariates={"t": np.arange(40)}),
    lambda: ex.fit_gev(ROWS).return_level([10, 100]),
    lambda: ex.fit_gev(ROWS).bands(rng=0),
    lambda: ex.fit_gpd(SERIES, 3),
    lambda: ex.ed_test(ROWS, rng=0),
    lambda: ex.select_r(ROWS, rng=0),
    lambda: ex.select_block_length(SERIES),
    lambda: ex.forward_stop([0.01, 1]),
    lambda: ex.block_maxima(SERIES, r=2),
    lambda: ex.peaks_over_threshold(SERIES, 4),
    lambda: ex.pickands(SERIES),
    lambda: ex.block_efficiency([2, 4]),
    lambda: ex.bayes_gev(ROWS, rng=0),
    lambda: ex.fit_regional(REGION),
    lambda: ex.fit_regional(REGION).return_level([10, 50], n_resamples=20),
    lambda: ex.regional_homogeneity(REGION, rng=0),
    lambda: ex.bootstrap.parametric(ex.fit_gev(ROWS), statistic=["ed", "score"], n_resamples=5, rng=0),
    lambda: ex.batch.fit_gev(REGION, return_periods=10),
]


@pytest.mark.filterwarnings("ignore:.*passes over")
@pytest.mark.parametrize("make", RESULTS)
def test_results_are_frozen_and_print_pickle_and_export(make):
    result = make()
    copy = pickle.loads(pickle.dumps(result))
    assert repr(copy) == repr(result) == result.summary()
    assert json.dumps(copy.to_dict(), allow_nan=False) == json.dumps(result.to_dict())
    assert not hasattr(result, "to_frame") or len(result.to_frame())
    with pytest.raises(AttributeError):
        result.anything = 1
