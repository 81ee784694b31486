"""The checks of a report: what raises them, what does not, and whether their advice works."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

import extremal as ex

from ..records import series

YEARS = np.arange(1961, 2021)
STEADY = pd.Series(ex.GEV(50, 8, 0.05).rvs(60, rng=0), YEARS)
RISING = STEADY + 0.6 * (YEARS - 1961)


def hard(name, **options):
    return ex.analyze(series(f"hard_records/{name}.csv.gz"), **options)


def messages(record):
    return [check.message for check in ex.analyze(record).checks]


@pytest.mark.parametrize("maxima", [STEADY, RISING])
def test_checks_go_by_year_and_not_by_row(maxima):
    for reordered in (maxima[::-1], maxima.sample(frac=1, random_state=0), maxima.sort_values()):
        assert messages(reordered) == messages(maxima)


def test_every_check_of_a_plain_report_is_made_or_named_under_covariates():
    rain = ex.simulate.daily_record("seasonal rain", 40, rng=0)
    plain = {check.name for check in ex.analyze(rain).checks}
    report = ex.analyze(rain, loc="~ year")
    assert {check.name for check in report.checks} | set(report.checks_not_made) == plain


def test_a_check_that_cannot_be_made_is_listed_with_its_reason():
    report = ex.analyze(STEADY[:8], return_periods=10)
    assert report.checks_not_made["trend"] == "too few years were observed"
    assert "trend" not in [check.name for check in report.checks]
    assert "not made" in report.summary().lower()
    assert "all " not in report.summary().partition("Checks:")[2].splitlines()[0]


@pytest.mark.parametrize(
    ("name", "check", "is_raised"),
    [
        ("wind_miramar_gust", "dominant_value", True),
        ("heat_phoenix", "dominant_value", False),
        ("sea_providence_hourly", "trend", True),
        ("flow_putah_dam", "step", True),
    ],
)
def test_hard_records(name, check, is_raised):
    assert (check in hard(name).checks.raised) == is_raised


def test_the_advice_for_a_dammed_river_is_the_years_since_the_dam():
    advice = " ".join(hard("flow_putah_dam").checks.raised.values())
    assert "loc=" not in advice
    assert any(f"only the years from {year} on" in advice for year in (1956, 1957, 1958, 1959))


@pytest.mark.parametrize("tail", ["upper", "lower"])
def test_a_slip_of_the_decimal_point_dominates_and_a_near_tie_does_not(tail):
    sign = 1 if tail == "upper" else -1
    slipped = STEADY.mask(STEADY.index == 1990, 10 * STEADY[1990])
    assert "dominant_value" in ex.analyze(sign * slipped, tail=tail).checks.raised
    tied = STEADY.mask(STEADY.index == 1990, 1.01 * STEADY.max())
    assert "dominant_value" not in ex.analyze(sign * tied, tail=tail).checks.raised


def test_lost_months_seldom_raise_a_check_but_gaps():
    raised = []
    for seed in range(60):
        rain = ex.simulate.daily_record("seasonal rain", 40, rng=seed)
        is_lost = np.repeat(np.random.default_rng([1, seed]).random(len(rain)) < 0.3, 30)[: len(rain)]
        raised.append(set(ex.analyze(rain.mask(is_lost)).checks.raised) != {"gaps"})
    assert np.mean(raised) < 0.12


@pytest.mark.parametrize(
    ("grown", "advice"), [(RISING, "loc="), (STEADY * np.exp(YEARS / 25 - 78), "scaling=")]
)
def test_the_advice_for_a_trend_fits_its_form_and_clears_the_check(grown, advice):
    call = ex.analyze(grown).checks["trend"].message.partition("trend: ")[2].rstrip(".")
    assert advice in call
    assert not {"trend", "step"} & set(eval(call, {"analyze": ex.analyze, "data": grown}).checks.raised)


def test_years_with_memory_are_noticed():
    normal = signal.lfilter([0.6], [1, -0.8], np.random.default_rng(0).standard_normal(200))[100:]
    assert "memory" in ex.analyze(ex.GEV(50, 8, 0).ppf(stats.norm.cdf(normal))).checks.raised
    assert ex.analyze(STEADY).checks["memory"].passed


def test_a_split_season_is_noticed_and_its_advice_works():
    days = pd.date_range("1961", "2010-12-31")
    weather = signal.lfilter([1], [1, -0.9], np.random.default_rng(0).standard_normal(len(days)))
    heat = pd.Series(20 + 15 * np.cos(2 * np.pi * days.day_of_year / 365.25) + weather, days)
    month = int(ex.analyze(heat).checks.raised["season"].partition("year_start=")[2].rstrip("."))
    assert month in (6, 7, 8)
    assert ex.analyze(heat, year_start=month).checks["season"].passed


def test_a_level_is_held_against_the_raw_record():
    wrong = ex.analyze(STEADY, shape=-0.9)
    assert {"exceedances", "fit"} & set(wrong.checks.raised)
    assert ex.analyze(STEADY).checks["exceedances"].passed


def test_the_two_year_loss_of_a_share_index_is_passed_in_half_the_years():
    losses = series("hard_records/ret_sp500_loss.csv.gz")
    is_passed = losses.groupby(losses.index.year).max() > ex.analyze(losses).return_level(2).estimate
    assert 0.38 < is_passed.mean() < 0.62
