"""Each message is provoked, its remedy is applied, and the right value comes with no complaint."""

import numpy as np
import pandas as pd
import pytest

import extremal as ex

RAIN = ex.simulate.daily_record("seasonal rain", 40, rng=0)
RIVER = ex.simulate.daily_record("river", 40, rng=0)
DAYS = RAIN.index
PEAKS = RIVER.groupby(DAYS.year).max()
STORMS = RAIN[RAIN > 30]
BY_YEAR = STORMS.set_axis(STORMS.index.to_period("Y").to_timestamp())
RARE = pd.Series(
    ex.GPD(30, 9, 0).rvs(18, rng=0), np.sort(np.random.default_rng(0).choice(70, 18, replace=False)) + 1950
)
STAGE = pd.DataFrame({"flow": PEAKS, "stage": 60 * PEAKS**0.5})
WEEKLY_AT_FIRST = RAIN[(DAYS.year > 2000) | (np.arange(len(DAYS)) % 7 == 0)]
OLD_FLOODS = {1844: 2 * PEAKS.max(), 1877: 1.5 * PEAKS.max()}
DEPTHS = pd.DataFrame({f"{k}D": RAIN.rolling(k).sum().resample("YS").max() for k in (1, 2, 3, 5)})
MINUTES = DEPTHS.set_axis([5, 10, 15, 30], axis=1)


def level(data, **options):
    return ex.analyze(data, return_periods=50, **options).levels.estimate[0]


def rate(data, **options):
    return ex.fit_gpd(data, 30, **options).rate


def with_units(series, units):
    series = series.copy()
    series.attrs["units"] = units
    return series


def history(unit=1, flood=(400, None), threshold=300):
    return ex.History({1900: tuple(end and unit * end for end in flood)}, [(1850, 1970, unit * threshold)])


def depth(table, *durations, duration="1D", **options):
    return ex.fit_idf(table, *durations, **options).return_level(10, duration=duration, kind="depth").estimate


def from_model(data, **options):
    return ex.fit_gev(data, **options).return_level(50).estimate


# The words of the message, the call that provokes it, the call that follows it, and the right value by
# another way.
ADVICE = {
    "events dated by year": (
        "rows='events'",
        lambda: level(BY_YEAR),
        lambda: level(BY_YEAR, rows="events"),
        lambda: level(STORMS),
    ),
    "events labelled by year": (
        "rows='events'",
        lambda: level(STORMS.set_axis(STORMS.index.year)),
        lambda: level(STORMS.set_axis(STORMS.index.year), rows="events"),
        lambda: level(STORMS),
    ),
    "rare events": (
        "rows='events'",
        lambda: level(RARE),
        lambda: level(RARE, rows="events", years=70),
        lambda: level(RARE.to_numpy(), obs_per_year=18 / 70),
    ),
    "scattered maxima": (
        "rows='maxima'",
        lambda: level(RARE),
        lambda: level(RARE, rows="maxima"),
        lambda: level(RARE.to_numpy()),
    ),
    "irregular times": (
        "rows='events'",
        lambda: rate(STORMS),
        lambda: rate(STORMS, rows="events"),
        lambda: rate(RAIN),
    ),
    "peaks of irregular times": (
        "rows='events'",
        lambda: ex.peaks_over_threshold(STORMS, 30),
        lambda: ex.peaks_over_threshold(STORMS, 30, rows="events").rate,
        lambda: rate(RAIN),
    ),
    "wet days": (
        "rows='events'",
        lambda: rate(RAIN[RAIN > 0]),
        lambda: rate(RAIN[RAIN > 0], rows="events"),
        lambda: rate(RAIN),
    ),
    "absent days": (
        "rows='series'",
        lambda: rate(RAIN.sample(frac=0.8, random_state=0)),
        lambda: rate(RAIN.sample(frac=0.8, random_state=0), rows="series"),
        lambda: rate(RAIN.sample(frac=0.8, random_state=0).sort_index().asfreq("D")),
    ),
    "bare series": (
        "years=",
        lambda: level(RAIN.to_numpy()),
        lambda: level(RAIN.to_numpy(), years=40),
        lambda: level(RAIN),
    ),
    "bare events": (
        "years=",
        lambda: level(STORMS.to_numpy(), rows="events"),
        lambda: level(STORMS.to_numpy(), rows="events", years=40),
        lambda: level(STORMS),
    ),
    "wrong years": (
        "leave it out",
        lambda: rate(RAIN, years=400),
        lambda: rate(RAIN),
        lambda: len(STORMS) / 40,
    ),
    "two quantities": (
        "value='flow'",
        lambda: level(STAGE),
        lambda: level(STAGE, value="flow"),
        lambda: level(PEAKS),
    ),
    "two series": (
        "value='rain'",
        lambda: level(pd.DataFrame({"rain": RAIN, "flow": RIVER})),
        lambda: level(pd.DataFrame({"rain": RAIN, "flow": RIVER}), value="rain"),
        lambda: level(RAIN),
    ),
    "years as data": (
        "index_col",
        lambda: level(PEAKS.rename_axis("year").reset_index().set_index(PEAKS.name)),
        lambda: level(PEAKS.rename_axis("year").reset_index()),
        lambda: level(PEAKS),
    ),
    "a sparse start": (
        "asfreq",
        lambda: rate(WEEKLY_AT_FIRST),
        lambda: rate(WEEKLY_AT_FIRST.asfreq("D")),
        lambda: (WEEKLY_AT_FIRST > 30).mean() * 365.25,
    ),
    "small code": (
        "NaN",
        lambda: rate(RAIN.mask(DAYS.day == 9, -1)),
        lambda: rate(RAIN.mask(DAYS.day == 9)),
        lambda: rate(RAIN),
    ),
    "running total": (
        "accumulates",
        lambda: level(RAIN.groupby([DAYS.year, DAYS.month]).cumsum()),
        lambda: level(
            (total := RAIN.groupby([DAYS.year, DAYS.month]).cumsum()).diff().mask(DAYS.day == 1, total)
        ),
        lambda: level(RAIN),
    ),
    "sum of rates": (
        "aggregate='mean'",
        lambda: level(with_units(RIVER, "m3 s-1"), window="3D", aggregate="sum"),
        lambda: level(with_units(RIVER, "m3 s-1"), window="3D"),
        lambda: level(RIVER.rolling(3).mean()),
    ),
    "historic floods": (
        "history=",
        lambda: level(pd.concat([pd.Series(OLD_FLOODS), PEAKS])),
        lambda: level(PEAKS, history=ex.History(OLD_FLOODS, [(1800, 1980, 1.2 * PEAKS.max())])),
        lambda: from_model(PEAKS, history=ex.History(OLD_FLOODS, [(1800, 1980, 1.2 * PEAKS.max())])),
    ),
    "history in feet": (
        "one unit",
        lambda: level(PEAKS, history=history(35.3)),
        lambda: level(PEAKS, history=history()),
        lambda: from_model(PEAKS, history=history()),
    ),
    "a drought's mark": (
        r"\(None, 50\)",
        lambda: level(PEAKS, tail="lower", history=history(1, (50, None), 50)),
        lambda: level(PEAKS, tail="lower", history=history(1, (None, 50), 50)),
        lambda: -level(-PEAKS, history=history(1, (-50, None), -50)),
    ),
    "same storm": (
        "storm_length=",
        lambda: from_model(RIVER, r=8),
        lambda: ex.fit_gev(ex.block_maxima(RIVER, r=8, storm_length="10D")).n,
        lambda: len(PEAKS),
    ),
    "clustered": (
        "run_length=",
        lambda: ex.fit_gpd(RIVER, 80),
        lambda: ex.fit_gpd(RIVER, 80, run_length=1).n,
        lambda: ((RIVER > 80) & ~(RIVER.shift() > 80)).sum(),
    ),
    "seasonal blocks": (
        "block_maxima",
        lambda: from_model(RIVER.resample("MS").max()),
        lambda: from_model(ex.block_maxima(RIVER.resample("MS").max())),
        lambda: from_model(PEAKS),
    ),
    "a trend in dates": (
        "~ year",
        lambda: level(RIVER.rename_axis("time").resample("YS").max(), loc="~ time"),
        lambda: level(RIVER.resample("YS").max(), loc="~ year"),
        lambda: level(PEAKS, loc="~ year"),
    ),
    "monthly depths": (
        "resample",
        lambda: depth(DEPTHS.resample("MS").ffill(), kind="depth"),
        lambda: depth(DEPTHS.resample("MS").ffill().resample("YS").max(), kind="depth"),
        lambda: depth(RAIN, ["1D", "2D", "3D", "5D"]),
    ),
    "minutes": (
        "'30min'",
        lambda: depth(MINUTES, MINUTES.columns, kind="depth", duration=5),
        lambda: depth(MINUTES, ["5min", "10min", "15min", "30min"], kind="depth", duration="5min"),
        lambda: depth(DEPTHS, kind="depth"),
    ),
    "a flux": (
        "convert",
        lambda: depth(with_units(RAIN / 86400, "kg m-2 s-1")),
        lambda: depth(with_units(RAIN / 24, "mm/h")),
        lambda: depth(RAIN),
    ),
    "falling depth": (
        "row 3",
        lambda: depth(DEPTHS.assign(**{"1D": DEPTHS["1D"].mask(np.arange(40) == 3, 150)}), kind="depth"),
        lambda: depth(DEPTHS.assign(**{"1D": DEPTHS["1D"].mask(np.arange(40) == 3)}), kind="depth"),
        lambda: depth(DEPTHS, kind="depth"),
    ),
    "a depth's period": (
        "kind='depth'",
        lambda: ex.fit_idf(DEPTHS, kind="depth").return_period(60, duration="1D"),
        lambda: (
            ex.fit_idf(DEPTHS, kind="depth")
            .return_period(depth(DEPTHS, kind="depth"), duration="1D", kind="depth")
            .estimate
        ),
        lambda: 10,
    ),
}


@pytest.mark.parametrize("case", ADVICE)
def test_advice_works(case):
    words, provoke, follow, right = ADVICE[case]
    # The tests turn every warning into an error.
    with pytest.raises((ex.DataError, ex.ExtremalWarning), match=words):
        provoke()
    assert follow() == pytest.approx(right(), rel=0.05)


def test_a_gpd_says_that_its_attribution_holds_the_rate_still():
    fit = ex.fit_gpd(RAIN, 30, scale="~ year")
    with pytest.warns(ex.ExtremalWarning, match="fit_point_process"):
        fit.attribute(60, factual=2020, counterfactual=1981)


def test_a_history_keeps_the_calm_years_of_a_list():
    floods = ex.peaks_over_threshold(RIVER, 105, run_length="10D").to_frame().value
    listed, whole = (
        ex.analyze(record, history=history()).return_level(5).estimate for record in (floods, RIVER)
    )
    assert listed == pytest.approx(whole, rel=0.05)
