"""The pages of a report and of a pooled map."""

import dataclasses
import math
import re

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import extremal as ex
from extremal._html.digits import Level

from ..calls import GAUGES, MAXIMA, ROWS, SITES
from .reading import AWKWARD, Page

# Old versions of Matplotlib and Hypothesis warn of their own dependencies.
pytestmark = pytest.mark.filterwarnings(
    "error", "ignore:.*deprecated.{1,2} use", "ignore:It looks like .register_random"
)

YEARS = np.arange(1981, 2021)
FLOODS = pd.Series(MAXIMA, YEARS, name=AWKWARD)
LOW_FLOWS = pd.Series(np.maximum(2 * np.random.default_rng(0).weibull(1.6, 40) - 0.1, 0), YEARS, name=AWKWARD)
CATALOGUE = pd.DataFrame(
    {AWKWARD: ex.GPD(0, 2e6, 0.3).rvs(1000, rng=0), "rate": np.linspace(1e-3, 4e-3, 1000)}
)
# The data, the options, and words that the page must have.
REPORTS = {
    "series": (ex.simulate.daily_record("wind", 30, rng=0).rename(AWKWARD), {}, "Davis and Mikosch (2009)"),
    "trend": (FLOODS + YEARS / 9, {"loc": "~ year", "at": {"year": 2030}}, "conditions: year = 2030"),
    "raised": (FLOODS + YEARS / 3, {}, "Check raised (trend)"),
    "bound": (LOW_FLOWS, {"tail": "lower", "bound": 0}, "No level passes 0"),
    "history": (FLOODS, {"history": ex.History({1850: (20, None)}, [(1800, 1900, 20)])}, "1850: at least 20"),
    "catalogue": (CATALOGUE, {"value": AWKWARD, "frequencies": "rate", "recurrence": True}, "one event in T"),
}


@pytest.fixture
def written(tmp_path):
    def write(result, **options):
        result.to_html(tmp_path / "page.html", **options)
        page = Page((tmp_path / "page.html").read_text("utf-8"))
        assert not page.tags & {"script", "link", "a", "i"}
        assert all(attrs.get("src", "data:").startswith("data:") for _, attrs in page.elements)
        assert f"version {ex.__version__}" in page.text
        assert not plt.get_fignums()
        return page

    return write


def assert_rounded(texts, estimate, low, high):
    shown = np.array([float(text.replace(",", "")) for text in texts])
    reaches = np.array([estimate - low, high - estimate])
    allowed = np.array([reaches[reaches > 0].min(initial=high - low), *reaches]) / 6
    assert (abs(shown - [estimate, low, high]) <= allowed.clip(allowed[0]) * (1 + 1e-6)).all()


@pytest.mark.parametrize("name", REPORTS)
def test_a_report_has_its_levels_checks_and_a_call_that_gives_them_again(name, written):
    data, options, words = REPORTS[name]
    report = ex.analyze(data, **options)
    page = written(report)
    levels = report.levels
    for row, *level in zip(page.tables[0][1:], levels.estimate, levels.low, levels.high, strict=True):
        assert_rounded(row[1:4], *level)
    assert {row[0]: row[1] for row in page.table("Check")} == {
        **{check.name: "Passed" if check.passed else "Raised" for check in report.checks},
        **dict.fromkeys(report.checks_not_made, "Not made"),
    }
    assert page.alerts == len(report.checks.raised)
    assert words in page.text
    assert AWKWARD in page.text
    assert [AWKWARD in text for text in page.pictures()] == [True] * 3
    call = re.search(r"extremal\.analyze\(.*\n\)", page.text, re.DOTALL)[0]
    again = eval(call, {"extremal": ex, "data": data, "history": options.get("history")})
    assert again.levels.to_dict() == levels.to_dict()


def test_the_r_largest_with_no_periods_and_no_kept_call(written):
    report = dataclasses.replace(ex.analyze(ROWS, return_periods=[]), _call=None)
    with plt.rc_context({"text.usetex": True}):
        page = written(report, log=True)
    assert "Bader, Yan and Zhang (2017)" in page.text
    assert "kept no call" in page.text


def test_a_pooled_map_lists_its_sites_and_its_doubts(written):
    data = pd.DataFrame(SITES.copy(), YEARS[:30], [f"{AWKWARD}{k}" for k in range(5)])
    data.iloc[3:, 4] = np.nan
    pooled = ex.pool(data, GAUGES)
    page = written(pooled, return_periods=50)
    levels = pooled.return_level(50)
    rows = page.table("Site")
    assert [row[0] for row in rows] == list(data)
    for row, *level in zip(rows, levels.estimate, levels.low, levels.high, strict=True):
        assert_rounded(re.findall(r"[\d.]+", row[-1]), *level)
    assert ["records", "Raised"] in [row[:2] for row in page.table("Check")]
    assert AWKWARD in page.pictures()[1]
    with pytest.warns(ex.ExtremalWarning) as caught:
        elsewhere = pooled.at([[1, 1], [900, 900]])
    assert str(caught[0].message)[1:] in written(elsewhere).text


@pytest.mark.parametrize("path", ["flows.csv", "absent/page.html", None])
def test_a_bad_path_is_refused(path, tmp_path):
    with pytest.raises(ex.DataError, match="path"):
        ex.analyze(MAXIMA).to_html(path and tmp_path / path)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("level", "texts"),
    [
        (Level(29.34, 27.888, 32.707), ["29.3", "27.9", "32.7"]),
        (Level(26123.4, 20456.7, 36789.1), ["26,000", "20,000", "37,000"]),
        (Level(151.2, 91.2, 3012345.6), ["150", "90", "3,010,000"]),
        (Level(-0.004, -2.11, 1.93), ["0.0", "-2.1", "1.9"]),
        (Level(0.52, 0.0041, 1.37), ["0.5", "0.004", "1.4"]),
        (Level(0, 0, 0.1234, 0), ["0", "0", "0.12"]),
        (Level(95.2, 90.1, 99.96, 99.97), ["95", "90", "99.96"]),
        (Level(12.345, 12.345, 12.345, 12.345), ["12.345"] * 3),
        (Level(51.23, 41.1, math.inf), ["51", "41", "∞"]),
        (Level(math.nan, math.nan, math.nan), ["–"] * 3),
        (Level(2.345e-9, 2.01e-9, 2.99e-9), ["2.3e-09", "2.0e-09", "3.0e-09"]),
    ],
)
def test_digits(level, texts):
    assert level.texts() == texts


@given(st.floats(-1e3, 1e3), st.floats(1e-3, 1e3), st.floats(1e-3, 1e3), st.integers(-12, 18))
def test_rounding_moves_no_number_by_more_than_a_sixth_of_its_reach(estimate, below, above, power):
    level = [value * 10.0**power for value in (estimate, estimate - below, estimate + above)]
    assert_rounded(Level(*level).texts(), *level)


def test_a_pooled_map_shows_the_warnings_about_its_records(written):
    data = pd.DataFrame(SITES.copy(), YEARS[:30])
    data.iloc[3, 1] = -9999
    with pytest.warns(ex.ExtremalWarning, match="missing-value code"):
        pooled = ex.pool(data, GAUGES)
    assert "missing-value code" in written(pooled).text
