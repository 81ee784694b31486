"""Tables as pandas.read_csv gives them, and the options that say what the data are."""

import inspect
import io

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

import extremal as ex

from ..records import path, series

FLOW = ex.simulate.daily_record("river", 30, rng=0).round(1).rename("flow").rename_axis("date")
DAYS = FLOW.index
PEAKS = FLOW.groupby(DAYS.year).max().rename_axis("year")
FLAGS = np.where(DAYS.day == 1, "E", "A")


def level(data, period=100, **options):
    return ex.analyze(data, return_periods=period, **options).levels.estimate[0]


def saved(table, reading=None, **options):
    return pd.read_csv(io.StringIO(table.to_csv(**options)), **(reading or {}))


DAILY_FILES = {
    "plain": lambda: saved(FLOW),
    "numbered rows": lambda: saved(FLOW.reset_index()),
    "flag": lambda: saved(FLOW.to_frame().assign(quality=FLAGS, estimated_flag=DAYS.day // 31)),
    "station": lambda: saved(FLOW.to_frame().assign(number=3335000, name="Wildcat", latitude=40.4)),
    "empty last column": lambda: pd.read_csv(io.StringIO(FLOW.to_csv().replace("\n", ",\n"))),
    "parts": lambda: pd.DataFrame(
        {"YYYY": DAYS.year, "MM": DAYS.month, "DD": DAYS.day, "Q": FLOW.to_numpy()}
    ),
    "rain in mm": lambda: pd.DataFrame(
        {"year": DAYS.year, "month": DAYS.month, "day": DAYS.day, "mm": FLOW.to_numpy()}
    ),
    "derived year": lambda: FLOW.to_frame().assign(year=DAYS.year, month=DAYS.month),
    "newest first": lambda: saved(FLOW[::-1]),
    "dataset": lambda: FLOW.to_xarray().to_dataset(),
}
ANNUAL_FILES = {
    "plain": lambda: saved(PEAKS),
    "year last": lambda: PEAKS.reset_index().iloc[:, ::-1],
    "no header": lambda: saved(PEAKS, {"header": None}, header=False),
    "other names": lambda: PEAKS.rename_axis("Jahr").reset_index().assign(Pegel="Zwettl"),
    "with its date": lambda: saved(PEAKS.to_frame().assign(date=FLOW.groupby(DAYS.year).idxmax())),
    "unknown month": lambda: pd.DataFrame(
        {"date": [f"{year}-0{year % 3 * 2}-00" for year in PEAKS.index], "peak": PEAKS.to_numpy()}
    ),
}


@pytest.mark.parametrize(
    ("clean", "files"), [(FLOW, DAILY_FILES), (PEAKS, ANNUAL_FILES)], ids=["daily", "annual"]
)
def test_ordinary_files_are_read_as_they_are(clean, files):
    expected = level(clean)
    assert {name: level(file()) for name, file in files.items()} == pytest.approx(
        dict.fromkeys(files, expected)
    )


@pytest.mark.parametrize("clock", ["%H:%M", "%H:%M:%S", "%H", "%H%M"])
def test_separate_date_and_time(clock):
    often = FLOW[:"2002"].resample("6h").interpolate()
    table = pd.DataFrame(
        {"date": often.index.date, "time": often.index.strftime(clock), "flow": often.to_numpy()}
    )
    assert level(saved(table, index=False)) == pytest.approx(level(often))


@pytest.mark.parametrize("reading", [{}, {"index_col": 0}])
@pytest.mark.parametrize(
    ("saving", "advice"),
    [
        ({"sep": ";"}, "sep=';'"),
        ({"sep": "\t"}, "sep="),
        ({"sep": " "}, "sep="),
        ({"sep": ";", "decimal": ","}, "sep=';'"),
        ({"decimal": ","}, "decimal=','"),
    ],
)
def test_a_wrong_separator_or_decimal_mark_is_named(saving, advice, reading):
    with pytest.raises(ex.DataError, match=advice):
        ex.analyze(saved(PEAKS, reading, **saving))


def test_files_of_the_usgs():
    daily = pd.read_csv(path("usgs_wildcat_daily.rdb"), sep="\t", comment="#", na_values="Eqp")
    assert level(daily) == pytest.approx(level(series("usgs_wildcat_daily.rdb")))
    peaks = pd.read_csv(path("usgs_peaks_01594440.rdb"), sep="\t", comment="#")
    with pytest.warns(ex.ExtremalWarning, match="peak_cd 4 or 8"):
        found = level(peaks)
    assert found == pytest.approx(level(peaks.peak_va[1:].astype(float).to_numpy()))


def test_historic_peaks_are_set_aside_and_unknown_months_are_read():
    dates = ["1889-00-00", *(f"{year - year % 2}-{3 + 8 * (year % 2):02}-05" for year in PEAKS.index)]
    table = pd.DataFrame(
        {
            "site_no": 1,
            "peak_dt": dates,
            "peak_va": [900, *PEAKS],
            "peak_cd": ["2,7"] + [None] * 30,
            "gage_ht": np.arange(31.0),
        }
    )
    with pytest.warns(ex.ExtremalWarning, match=r"history=History\(\{1889: 900"):
        assert level(table) == pytest.approx(level(PEAKS))


@pytest.mark.parametrize("record", [FLOW, PEAKS], ids=["daily", "annual"])
def test_a_tidy_table_of_stations(record):
    sites = {"b": record, "a": 2 * record[len(record) // 5 :]}
    tidy = pd.concat(sites, names=["station"]).reset_index()
    for result in (
        ex.batch.analyze(tidy),
        ex.batch.analyze(tidy.assign(stage=tidy.flow**0.5), by="station", value="flow"),
    ):
        assert result.return_level_100.to_dict() == pytest.approx(
            {name: level(own) for name, own in sites.items()}
        )
    with pytest.raises(ex.DataError, match="by='station'"):
        ex.analyze(tidy)


def test_a_tidy_table_is_a_region():
    wide = pd.DataFrame(ex.GEV(10, 3, 0.1).rvs((30, 4), rng=0), PEAKS.index, list("abcd"))
    tidy = wide.reset_index().melt("year", var_name="site")
    assert ex.fit_regional(tidy).params == pytest.approx(ex.fit_regional(wide).params)


def test_a_long_table_with_dates_as_text():
    hours = pd.date_range("2000", periods=113_000, freq="h").astype(str)
    table = pd.DataFrame({"time": hours, "level": np.random.default_rng(0).gumbel(size=len(hours))})
    assert len(ex.block_maxima(table)) == 13


def test_every_call_that_reads_a_record_lets_the_user_say_what_it_is():
    for module in (ex, ex.batch):
        for name in module.__all__:
            function = getattr(module, name)
            names = list(inspect.signature(function).parameters) if inspect.isfunction(function) else []
            if names[:1] in (["data"], ["series"]):
                is_regional = "regional" in name or name == "pool"
                wanted = {"value", "by"} if is_regional else {"rows", "years", "value"}
                assert wanted | ({"by"} if module is ex.batch else set()) <= set(names), name


LAW = stats.genpareto(0.1, 100, 30)


def true_level(rate, period):
    return LAW.isf(-np.log1p(-1 / period) / rate)


@pytest.mark.filterwarnings("ignore:.*rests on no data")
@pytest.mark.parametrize("form", ["years", "first days", "dates", "bare", "sorted"])
@pytest.mark.parametrize(("count", "years"), [(600, 20), (22, 70), (9, 70)])
def test_lists_of_events_in_any_form(count, years, form):
    covered = []
    for seed in range(30):
        random = np.random.default_rng(seed)
        sizes = LAW.rvs(count, random_state=random)
        dates = pd.Timestamp("1950") + pd.to_timedelta(random.integers(0, 365 * years, count), "D")
        labels = {"years": dates.year, "first days": dates.to_period("Y").to_timestamp(), "dates": dates}
        events = (
            pd.Series(sizes, labels[form])
            if form in labels
            else np.sort(sizes)
            if form == "sorted"
            else sizes
        )
        given = ex.analyze(events, rows="events", years=years, return_periods=50).levels
        covered.append(given.low[0] < true_level(count / years, 50) < given.high[0])
    assert np.mean(covered) >= 0.85


def test_each_site_of_a_batch_has_the_stated_years():
    events = LAW.rvs((200, 2), random_state=0)
    events[100:, 1] = np.nan
    assert ex.batch.fit_gpd(events, 100, rows="events", years=50)["rate"].tolist() == [4, 2]


def test_where_keeps_the_time_of_the_other_steps():
    days = pd.date_range("1961", "2020-12-31")
    random = np.random.default_rng(0)
    waves = pd.Series(random.exponential(size=len(days)), days, name="waves")
    is_west = pd.Series(random.random(len(days)) < 0.2, days)
    report = ex.analyze(waves, where=is_west[::-1])
    given = report.return_level(10)
    assert given.low < -np.log(-np.log(0.9) / (0.2 * 365.25)) < given.high
    assert report.years == pytest.approx(60)
    assert ex.fit_gpd(waves, 3, where=is_west).rate == pytest.approx((waves[is_west] > 3).sum() / 60)
    assert ex.block_maxima(-waves, where=is_west, tail="lower").values[:, 0] == pytest.approx(
        -waves[is_west].resample("YS").max()
    )
    assert level(pd.DataFrame({"waves": waves, "west": is_west}), 10, where="west") == given.estimate
    grid = xr.DataArray(np.c_[waves, waves], {"time": days}, ("time", "site"))
    sectors = grid.copy(data=np.c_[is_west, ~is_west])
    expected = [given.estimate, level(waves, 10, where=~is_west)]
    for data in (grid, grid.chunk(site=1)):
        assert ex.batch.analyze(
            data, where=sectors, return_periods=10
        ).return_level.values.ravel() == pytest.approx(expected)


@pytest.mark.filterwarnings("ignore:.*rests on no data")
def test_a_rare_type_of_storm_is_its_list_of_events():
    is_cyclone = np.random.default_rng(0).random(len(FLOW)) < 0.6 / 365
    expected = level(FLOW[is_cyclone], 20, rows="events", years=30)
    assert level(FLOW, 20, where=is_cyclone, storm_length=0) == pytest.approx(expected, rel=0.02)
    with pytest.raises(ex.DataError, match="no fair sample"):
        ex.fit_gev(FLOW, where=is_cyclone)


def test_a_sorted_table_keeps_its_conditions_and_covariates():
    table = FLOW.reset_index()
    is_summer = table.date.dt.month.isin([6, 7, 8])
    for reordered in (table[::-1], table.sort_values("flow")):
        assert level(reordered, where=is_summer) == level(table, where=is_summer)
    covariates = pd.DataFrame({"x": np.random.default_rng(0).normal(size=len(PEAKS))})
    peaks = PEAKS.reset_index()
    fits = [ex.fit_gev(rows, loc="~ x", covariates=covariates) for rows in (peaks, peaks.sort_values("flow"))]
    assert fits[1].params == pytest.approx(fits[0].params)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PEAKS.to_csv() + ",297.4\n", "row 30 has no year"),
        (PEAKS.to_csv() + "Q100,297.4\n", "row 30 has no year"),
        ("River X,\n" + PEAKS.to_csv(), "skiprows"),
        (FLOW.mask(FLOW.max() == FLOW, 1294.9).map("{:,.1f}".format).to_csv(), "thousands"),
        (FLOW.set_axis(pd.Index(np.arange(len(FLOW)) + 33239, name="date")).to_csv(), "to_datetime"),
    ],
    ids=["footer", "design value", "title", "thousands", "day numbers"],
)
def test_what_a_spreadsheet_adds_is_named(text, message):
    with pytest.raises(ex.DataError, match=message):
        ex.analyze(pd.read_csv(io.StringIO(text)))


def test_few_events_are_not_taken_for_years_in_silence():
    storms = FLOW.nlargest(40).sort_index()
    with pytest.warns(ex.ExtremalWarning, match="rows='events'"):
        ex.analyze(storms.set_axis(storms.index.year))
    rare = PEAKS.set_axis(FLOW.groupby(DAYS.year).idxmax()).iloc[[0, 2, 3, 7, 9, 12, 16, 17, 21, 25, 29]]
    with pytest.warns(ex.ExtremalWarning, match="rows='events'"):
        ex.peaks_over_threshold(rare, 0)
    with pytest.raises(ex.DataError, match="years=100"):
        ex.analyze(PEAKS, rows="maxima", years=100)
