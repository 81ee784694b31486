"""Every plot draws its numbers, on the axes it is given. Set PLOT_FOLDER to keep the pictures."""

import os
import subprocess
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import extremal as ex

ROWS = ex.GEVr(6, 3.4, 0.24, 0.05).rvs(50, rng=0)
DAYS = pd.date_range("1990", "2019-12-31")
RAIN = pd.Series(np.random.default_rng(0).gamma(0.3, 12, len(DAYS)).round(1), DAYS).drop(DAYS[3000:3500])
GUSTS = ex.simulate.max_autoregressive(2000, extremal_index=0.5, rng=0)
COVARIATES = {"year": np.arange(1970, 2020), "phase": np.tile(["warm", "cool"], 25)}


def trend():
    return ex.fit_gev(ROWS + np.linspace(0, 1, 50)[:, None], loc="~ year + phase", covariates=COVARIATES)


PLOTS = {
    "r": (lambda: ex.select_r(ROWS, rng=0).plot, 1),
    "r_stability": (lambda: ex.select_r(ROWS, rng=0).plot_stability, 4),
    "gev": (lambda: ex.fit_gev(ROWS).plot, 4),
    "minima": (
        lambda: ex.fit_gev(-ROWS[:, 0].round(1), rounding=0.1, censor_below=-3.3, tail="lower").plot,
        4,
    ),
    "marginals": (lambda: ex.fit_gev(ROWS).plot_marginals, 6),
    "gpd": (lambda: ex.fit_gpd(RAIN, 25, rounding=0.1).plot, 4),
    "gpd_without_rate": (lambda: ex.fit_gpd(RAIN.to_numpy(), 25, method="lmoments").plot_return_levels, 1),
    "threshold": (lambda: ex.select_threshold(RAIN, np.linspace(0, 30, 25)).plot, 1),
    "threshold_stability": (lambda: ex.select_threshold(RAIN).plot_stability, 3),
    "mean_residual_life": (lambda: lambda **options: ex.plot_mean_residual_life(RAIN, **options), 1),
    "parameter_stability": (lambda: lambda **options: ex.plot_parameter_stability(RAIN, **options), 2),
    "hill": (lambda: lambda **options: ex.plot_hill(RAIN, **options), 1),
    "blocks": (lambda: ex.block_maxima(RAIN, r=2).plot, 1),
    "peaks": (lambda: ex.peaks_over_threshold(RAIN, 40).plot, 1),
    "length": (lambda: ex.select_block_length(GUSTS).plot, 1),
    "length_stability": (lambda: ex.select_block_length(GUSTS, obs_per_year=90).plot_stability, 2),
    "gumbel": (lambda: ex.select_block_length(GUSTS).plot_gumbel, 1),
    "max_stability": (lambda: ex.max_stability_test(GUSTS[:400].reshape(-1, 2)).plot, 2),
    "trend": (lambda: trend().plot, 4),
    "residuals": (lambda: trend().plot_residuals, 2),
    "region": (
        lambda: ex.fit_regional(ex.GEV(1, 0.3, 0.1).rvs((40, 12), rng=0) * np.linspace(20, 35, 12)).plot,
        2,
    ),
    "trace": (lambda: ex.bayes_gev(ROWS, rng=0).plot, 6),
    "pairs": (lambda: ex.bayes_gev(ROWS, rng=0).plot_pairs, 9),
    "posterior_levels": (lambda: ex.bayes_gev(ROWS[:, 0], rng=0).plot_return_levels, 1),
}


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


@pytest.mark.filterwarnings("ignore:.*passes over")
@pytest.mark.parametrize("name", PLOTS)
def test_draws_on_its_own_axes_and_on_given_ones(name):
    plot, panels = PLOTS[name][0](), PLOTS[name][1]
    own = np.ravel(plot())
    own[0].figure.canvas.draw()
    if "PLOT_FOLDER" in os.environ:
        own[0].figure.savefig(Path(os.environ["PLOT_FOLDER"]) / f"{name}.png", dpi=70)
    given = plt.subplots(panels)[1]
    assert list(np.ravel(plot(ax=given))) == list(np.ravel(given))
    assert len(own) == panels
    assert all(ax.has_data() for ax in [*own, *np.ravel(given)])
    assert len(plt.get_fignums()) == 2


def test_threshold_plots_draw_the_right_numbers():
    values = RAIN.to_numpy()
    assert_allclose(
        ex.plot_mean_residual_life(values, [10, 30]).lines[0].get_ydata(),
        [(values[values > u] - u).mean() for u in (10, 30)],
    )
    top = np.sort(values)[::-1]
    assert ex.plot_hill(values, max_k=50).lines[0].get_ydata()[-1] == pytest.approx(
        np.log(top[:50] / top[50]).mean()
    )


def test_only_numpy_and_scipy_are_needed_until_an_extra_is():
    script = """
import sys
sys.modules.update(dict.fromkeys(["matplotlib", "pandas", "formulaic", "xarray", "dask", "tqdm"]))
import extremal as ex, extremal.demo
extremal.demo.main()
try:
    ex.fit_gev(ex.GEV().rvs(30, rng=0), loc=list(range(30))).plot()
except ImportError as error:
    print(error)
"""
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert "simulated" in output
    assert "Selected r = 6" in output
    assert 'pip install ".[plot]"' in output
