"""What a reader of a plot sees: its words, its limits, and what its legend covers."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import extremal as ex

from ..records import path
from .test_plots import line

RAIN = ex.simulate.daily_record("seasonal rain", years=40, rng=0)
YEARS = np.arange(1951, 2021)
HEAT = pd.Series(ex.GEV(30 + 0.05 * (YEARS - 1951), 1.5, -0.1).rvs(rng=0), YEARS, name="heat")
NAMED = {
    "diagnostics": lambda: ex.fit_gev(RAIN).plot()[1:],
    "peaks": lambda: ex.fit_gpd(RAIN, 20).plot()[1:],
    "profile": lambda: ex.fit_gev(RAIN).plot_profile(period=100),
    "series": lambda: ex.block_maxima(RAIN).plot(),
    "choice": lambda: ex.select_threshold(RAIN).plot(),
    "mean excess": lambda: ex.plot_mean_residual_life(RAIN),
    "posterior": lambda: ex.bayes_gev(RAIN, rng=0).plot_return_levels(),
    "report": lambda: ex.analyze(RAIN).plot()[:3],
    "trend": lambda: ex.fit_gev(RAIN, loc="~ year").plot_trend(),
    "attribution": lambda: (
        ex.fit_gev(RAIN, loc="~ year").attribute(60, factual=2020, counterfactual=1990).plot()
    ),
}


def on_screen(ax, points):
    """As shares of the axes."""
    ax.figure.canvas.draw()
    return ax.transAxes.inverted().transform(ax.transData.transform(points))


@pytest.mark.parametrize("name", NAMED)
def test_axes_name_the_series_and_legends_hide_no_point(name):
    for ax in np.ravel(NAMED[name]()):
        assert "rain (mm)" in ax.get_xlabel() + ax.get_ylabel()
        ax.figure.canvas.draw()
        if ax.get_legend() is not None:
            box = ax.get_legend().get_window_extent()
            marked = [each.get_xydata() for each in ax.lines if each.get_marker() != "None"]
            assert not any(box.count_contains(ax.transData.transform(points)) for points in marked)


def test_rows_labelled_by_year_count_years_and_keep_their_numbers():
    labelled = ex.fit_gev(HEAT)
    bare = ex.fit_gev(HEAT.to_numpy())
    assert labelled.plot_return_levels().get_xlabel() == "Return period (years)"
    assert bare.plot_return_levels().get_xlabel() == "Return period (blocks)"
    assert labelled.return_level(100).estimate == bare.return_level(100).estimate
    with pytest.warns(ex.ExtremalWarning, match="each year labels about 2 rows"):
        assert ex.fit_gev(HEAT.set_axis(YEARS // 2 + 1000)).period_unit == "blocks"


@pytest.mark.filterwarnings("ignore::extremal.ExtremalWarning")
@pytest.mark.parametrize("log", [False, True])
def test_a_heavy_tail_leaves_the_data_readable(log):
    ax = ex.fit_gev(pd.read_csv(path("nueces_peaks.csv")).peak_va).plot_return_levels(log=log)
    heights = on_screen(ax, line(ax, "data").T)[:, 1]
    assert ax.get_yscale() == ("log" if log else "linear")
    assert 0 < heights.min() < heights.max() < 1
    assert np.ptp(heights) > 0.4


def test_a_log_axis_needs_positive_levels():
    with pytest.raises(ex.DataError, match="positive"):
        ex.fit_gev(HEAT - 100).plot_return_levels(log=True)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_trend_shows_its_conditions_and_the_data_moved_to_them(sign):
    fit = ex.fit_gev(sign * HEAT, loc="~ year", tail="upper" if sign > 0 else "lower")
    ax = fit.plot_return_levels(covariates={"year": 2020})
    moved = sign * HEAT + fit.params["loc:year"] * (2020 - YEARS)
    assert "year = 2020" in ax.get_title()
    assert_allclose(line(ax, "data")[1], sign * np.sort(sign * moved)[1:])


def test_a_choice_spreads_its_thresholds_and_counts_their_peaks():
    choice = ex.select_threshold(RAIN, rule="strong")
    ax = choice.plot()
    across = on_screen(ax, line(ax, "StrongStop, the rule in use").T)[:, 0]
    assert_allclose(np.diff(across), np.diff(across).mean())
    assert not any("ForwardStop" in each.get_label() for each in ax.lines)
    for tick, label in zip(ax.get_xticks(), ax.get_xticklabels(), strict=True):
        assert f"({(tick < RAIN).sum():,})" in label.get_text()


def test_the_density_of_peaks_shows_its_last_bar():
    ax = ex.fit_gpd(stats.genpareto(0.2).rvs(2000, random_state=0), 0.1).plot()[2]
    last = ax.patches[-1]
    assert on_screen(ax, [[last.get_x(), last.get_height()]])[0, 1] > 0.05


@pytest.mark.filterwarnings("ignore::extremal.ExtremalWarning")
def test_a_report_shows_the_floods_of_its_history():
    history = ex.History({1800: (38, 41)}, [(1700, 1950, 37)])
    record = ex.analyze(HEAT.sample(frac=1, random_state=0).set_axis(YEARS), history=history).plot()[0]
    assert_allclose(record.lines[-1].get_xydata(), [[1800, 38], [1800, 41]])
    assert record.get_xlim()[0] < 1700
