"""Two records as users hold them."""

import datetime

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import extremal as ex

from . import made

RAIN, SURGE, DAILY_SURGE = made.rain_and_surge()


def fitted(x, y, **options):
    return ex.fit_joint(x, y, n_resamples=0, **options)


def as_array(series):
    return xr.DataArray(series.to_numpy(), {"time": series.index}, "time", series.name)


def moved(series, hours):
    return series.set_axis(series.index + pd.Timedelta(hours=hours))


TABLE = pd.concat([RAIN, SURGE], axis=1, sort=True)
FLAT = pd.DataFrame({"date": RAIN.index, "rain": RAIN.to_numpy(), "surge": DAILY_SURGE.to_numpy()})
FORMS = {
    "hourly": lambda: fitted(RAIN, SURGE),
    "xarray": lambda: fitted(as_array(RAIN), as_array(SURGE)),
    "one hourly table": lambda: fitted(TABLE.rain, TABLE.surge),
    "a column of dates": lambda: fitted(FLAT.rain, FLAT.surge, times=FLAT.date),
    "two tables": lambda: fitted(FLAT[["date", "rain"]], FLAT[["date", "surge"]]),
    "stamped at noon": lambda: fitted(moved(RAIN, 12), SURGE),
    "other hours": lambda: fitted(moved(RAIN, 9), moved(DAILY_SURGE, 23)),
    "one zone": lambda: fitted(RAIN, SURGE.tz_localize("Etc/GMT+5")),
    "two zones": lambda: fitted(RAIN.tz_localize("UTC"), SURGE.tz_localize("UTC").tz_convert("Asia/Tokyo")),
    "reversed": lambda: fitted(RAIN[::-1], SURGE),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_form_changes_no_answer(form):
    plain = fitted(RAIN, DAILY_SURGE)
    joint = FORMS[form]()
    np.testing.assert_array_equal(joint.storms.y, plain.storms.y)
    assert joint.return_period(40, 3).estimate == pytest.approx(plain.return_period(40, 3).estimate)


def test_the_order_of_the_two_changes_little():
    assert fitted(SURGE, RAIN).return_period(3, 40).estimate == pytest.approx(
        fitted(RAIN, SURGE).return_period(40, 3).estimate, rel=0.01
    )


def test_model_calendars():
    x, y = (series.to_numpy() for series in made.daily(20))
    days = xr.date_range("2000", periods=len(x), calendar="360_day", use_cftime=True)
    first, second = (xr.DataArray(values, {"time": days}, "time") for values in (x, y))
    joint = fitted(first[:-360], second[720:], lag=0, storm_length=0)
    assert joint.years == pytest.approx(len(x) / 360 - 3)
    np.testing.assert_array_equal(joint.storms.y, y[720:-360])
    with pytest.raises(ex.DataError, match="different calendars"):
        fitted(first, RAIN)


def test_only_the_time_in_which_both_were_observed_counts():
    rain = RAIN[:"1997"].mask(lambda own: own.index.year == 1985)
    surge = SURGE["1982":].drop(SURGE["1990":"1991"].index)
    joint = fitted(rain, surge)
    assert joint.years == pytest.approx(13, abs=0.02)
    assert set(pd.DatetimeIndex(joint.storms.time).year) == set(range(1982, 1998)) - {1985, 1990, 1991}
    assert "takes the highest value of surge" in joint.reading


def test_storms_are_sampled_both_ways():
    series = made.daily(10, memory=0.5)
    storms = fitted(*series, lag="1D", storm_length=("4D", "6D")).storms
    for side, days in enumerate((5, 7)):
        own = series[side]
        is_peak = own == own.rolling(days, center=True, min_periods=1).max()
        partners = series[1 - side].rolling(3, center=True, min_periods=1).max()
        found = np.column_stack([storms.x, storms.y])[storms.is_peak[:, side]]
        assert sorted(map(tuple, found[:, [side, 1 - side]])) == sorted(
            zip(own[is_peak], partners[is_peak], strict=True)
        )


def test_a_delay_is_found():
    x, y = made.daily()
    late = moved(y, 72)
    joint = fitted(x, late)
    assert joint.lag == datetime.timedelta(days=3)
    assert joint.chi.estimate > 0.15 > 0.03 > fitted(x, late, lag=0).chi.estimate
    assert fitted(x, y).lag == datetime.timedelta(0)


def test_a_season_counts_as_a_year():
    joint = fitted(RAIN, DAILY_SURGE, months=[6, 7, 8])
    assert joint.years == pytest.approx(20, rel=0.01)
    assert set(pd.DatetimeIndex(joint.storms.time).month) == {6, 7, 8}


def test_dated_events():
    x, y = made.gaussian(600, 0.6)
    days = pd.Timestamp("1980") + pd.to_timedelta(
        np.sort(np.random.default_rng(0).choice(10957, 600, False)), "D"
    )
    joint = fitted(pd.Series(x, days), pd.Series(y, days), rows="events", years=30)
    assert joint.return_period(2, 2).estimate == pytest.approx(
        fitted(x, y, obs_per_year=20).return_period(2, 2).estimate
    )


def test_an_undated_series_is_questioned():
    x, y = (series.to_numpy() for series in made.daily(memory=0.9))
    with pytest.warns(ex.ExtremalWarning, match="rows='series'"):
        fitted(x, y, obs_per_year=365.25)
    dated = fitted(*made.daily(memory=0.9)).return_period(3, 3).estimate
    assert fitted(x, y, obs_per_year=365.25, rows="series").return_period(3, 3).estimate == pytest.approx(
        dated, rel=0.01
    )


def test_few_years_warn():
    with pytest.warns(ex.ExtremalWarning, match="only 5 years"):
        ex.fit_joint(*made.daily(5), n_resamples=20)


X, Y = made.gaussian(1000, 0.5)


@pytest.mark.parametrize("call", [ex.fit_joint, ex.contour])
@pytest.mark.parametrize(
    ("x", "y", "options", "message"),
    [
        (RAIN[:"1985"], SURGE["1990":], {}, "do not overlap.*1980 to 1985.*1990 to 1999"),
        (RAIN, RAIN, {}, "same series"),
        (SURGE, 32 - 1.8 * SURGE, {}, "same series"),
        (DAILY_SURGE, SURGE, {}, "same series"),
        (RAIN, RAIN.to_numpy(), {}, "only rain has dates"),
        (X, Y, {}, "obs_per_year"),
        (X, Y[1:], {"obs_per_year": 20}, "1000 and y has 999"),
        (X, 0 * Y, {"obs_per_year": 20}, "y: .*constant"),
        (pd.Series(X), pd.Series(Y).sample(frac=1, random_state=0), {"obs_per_year": 20}, "different labels"),
        (RAIN[:"1990-01"], SURGE["1990":], {}, "too few"),
    ],
)
def test_bad_records(call, x, y, options, message):
    with pytest.raises(ex.DataError, match=message):
        call(x, y, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"threshold": (200, 2)}, "too few joint storms"),
        ({"tail": "lower", "storm_length": 0}, "too few joint storms"),
        ({"threshold": 1, "quantile": 0.9}, "leave one out"),
        ({"quantile": (0.9, 0.9, 0.9)}, "one for x and one for y"),
        ({"quantile": 0.9, "dependence_quantile": 0.8}, "must not lie below"),
        ({"run_length": 3}, "needs a threshold"),
        ({"lag": "300D"}, "half a year"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ex.DataError, match=message):
        fitted(RAIN, DAILY_SURGE, **options)
