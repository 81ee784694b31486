"""Peaks as users hold them."""

import io

import numpy as np
import pandas as pd
import pytest

import extremal as ex

from ..records import path

YEARS = np.arange(1981, 2021)
PEAKS = pd.Series(np.round(10 ** np.random.default_rng(0).normal(3, 0.25, 40)), YEARS, name="flow")
# Every other flood comes in November, in the calendar year of the one before.
DATES = [f"{year - 1}-11-05" if year % 2 == 0 else f"{year}-03-05" for year in YEARS]
INTERVALS = pd.DataFrame(
    {"year": YEARS, "flow_low": PEAKS, "flow_high": PEAKS, "seen_low": 0.0, "kind": "gauged"}
).reset_index(drop=True)


def answer(peaks, **options):
    return ex.bulletin_17c(peaks, **options).to_frame().to_numpy()


def peak_file(codes, before=()):
    rows = [
        *before,
        *((date, flow, codes.get(year, "")) for year, date, flow in zip(YEARS, DATES, PEAKS, strict=True)),
    ]
    lines = ["site_no\tpeak_dt\tpeak_va\tpeak_cd\tgage_ht", "15s\t10d\t8s\t33s\t8s"]
    lines += [f"01594440\t{date}\t{flow}\t{code}\t{k}" for k, (date, flow, code) in enumerate(rows)]
    return pd.read_csv(io.StringIO("\n".join(lines)), sep="\t")


@pytest.mark.parametrize(
    ("peaks", "options"),
    [
        (PEAKS.tolist(), {}),
        ([*PEAKS, np.nan], {}),
        (PEAKS[::-1], {}),
        (PEAKS.set_axis(pd.to_datetime(DATES)), {}),
        (PEAKS.rename_axis("year").reset_index().assign(stage=np.sqrt(YEARS)), {"value": "flow"}),
        (PEAKS, {"rows": "maxima", "years": 40}),
        (peak_file({1990: "2", 1991: "9,D"}), {}),
        (INTERVALS, {}),
        (INTERVALS.set_index("year"), {}),
        (INTERVALS.to_dict("list"), {}),
    ],
)
def test_every_form_gives_one_answer(peaks, options):
    assert answer(peaks, **options) == pytest.approx(answer(PEAKS))
    assert sorted(ex.bulletin_17c(peaks, **options).record.get("year", YEARS)) == list(YEARS)


def test_a_series_gives_the_maxima_of_its_water_years():
    days = pd.date_range("1980-10-01", "2010-09-30")
    flow = pd.Series(np.random.default_rng(0).lognormal(size=len(days)), days)
    water_years = days.year + (days.month >= 10)
    assert answer(flow) == pytest.approx(answer(flow.groupby(water_years).max()))
    assert answer(flow) == pytest.approx(answer(ex.block_maxima(flow, year_start=10)))
    assert "October-to-September" in ex.bulletin_17c(flow).summary()
    is_spring = days.month.isin([3, 4, 5])
    spring = flow[is_spring].groupby(water_years[is_spring]).max()
    assert answer(flow, where=is_spring) == pytest.approx(answer(spring))


def test_a_real_peak_file():
    table = pd.read_csv(path("usgs_peaks_01594440.rdb"), sep="\t", comment="#")
    with pytest.warns(ex.ExtremalWarning, match="have peak_cd"):
        record = pd.DataFrame(ex.bulletin_17c(table).record).set_index("year")
    assert list(record.flow_low) == list(table.peak_va[1:].astype(float))
    assert list(record.index[np.isinf(record.flow_high)]) == [2002]


@pytest.mark.parametrize(
    ("code", "limits"),
    [
        ("4", (0, PEAKS[1990], PEAKS[1990], np.inf)),
        ("2,8", (PEAKS[1990], np.inf, 0, PEAKS[1990])),
        ("3", None),
        ("O", None),
        *((code, (PEAKS[1990], PEAKS[1990], 0, np.inf)) for code in "156C"),
    ],
)
def test_codes_are_read_and_named(code, limits):
    table = INTERVALS.assign(seen_high=np.inf).set_index("year")
    table.loc[1990, ["flow_low", "flow_high", "seen_low", "seen_high"]] = limits or (0, np.inf, 0, np.inf)
    with pytest.warns(ex.ExtremalWarning, match=f"of 1990, have peak_cd {code[-1]}"):
        assert answer(peak_file({1990: code})) == pytest.approx(answer(table))


@pytest.mark.parametrize(
    ("date", "column"), [("1889-00-00", "peak_dt"), ("1888-12-01", "peak_dt"), ("1888-12-01", "datetime")]
)
def test_historic_peaks_count_only_through_a_history(date, column):
    table = peak_file({}, [(date, 9000, "7")]).rename(columns={"peak_dt": column})
    with pytest.warns(ex.ExtremalWarning, match=r"History\(\{1889: 9000\}"):
        assert answer(table) == pytest.approx(answer(PEAKS))
    history = ex.History({1889: 9000}, [(1880, 1980, 8000)])
    assert answer(table, history=history) == pytest.approx(answer(PEAKS, history=history))
    with pytest.warns(ex.ExtremalWarning, match="stayed below"):
        ex.bulletin_17c(table, history=ex.History(periods=[(1880, 1980, 8000)]))


def spoilt(**cells):
    table = INTERVALS.astype(object)
    table.loc[3, list(cells)] = list(cells.values())
    return table


@pytest.mark.parametrize(
    ("peaks", "options", "message"),
    [
        ([*PEAKS, -9999], {}, "never negative"),
        ([*PEAKS, np.inf], {}, "never infinite"),
        (pd.concat([PEAKS, PEAKS[:1]]), {}, "several rows for the year 1981"),
        (PEAKS.set_axis(pd.date_range("2000", periods=40, freq="MS")), {}, "one a year"),
        (PEAKS, {"history": ex.History(periods=[(1900, 1981, 9000)])}, "such as 1981"),
        (INTERVALS, {"value": "flow_low"}, "value= does not apply"),
        (INTERVALS.drop(columns="seen_low"), {}, "no column 'seen_low'"),
        (INTERVALS.rename(columns={"year": "start_year"}), {}, "start_year"),
        (spoilt(flow_low=1e6), {}, "row 3 .* above its flow_high"),
        (spoilt(flow_high=np.nan), {}, "row 3 .* no flow_high"),
        (spoilt(seen_low=1e6), {}, "row 3 .* could not have been measured"),
        (spoilt(kind="old"), {}, "row 3 .* neither"),
        (spoilt(year=1981), {}, "1981 is in two rows"),
    ],
)
def test_faults_are_named(peaks, options, message):
    with pytest.raises(ex.DataError, match=message):
        ex.bulletin_17c(peaks, **options)


def test_old_floods_and_slips_among_plain_peaks_are_flagged():
    old = pd.Series({1889: 9000, 1913: 7000, 1936: 8000})
    with pytest.warns(ex.ExtremalWarning, match="history="):
        ex.bulletin_17c(pd.concat([old, PEAKS]))
    with pytest.warns(ex.ExtremalWarning, match="out of all proportion"):
        ex.bulletin_17c([*PEAKS, 1e9])
    with pytest.warns(ex.ExtremalWarning) as caught:
        ex.bulletin_17c(PEAKS, history=ex.History({1900: 9e6}, [(1850, 1950, 8e6)]))
    assert "history_unit" in {warning.message.flag for warning in caught}
