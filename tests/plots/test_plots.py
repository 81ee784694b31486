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
from scipy import stats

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


def drawn(ax):
    """The points of all its lines, bands and bars."""
    outlines = [path.vertices for band in ax.collections for path in band.get_paths()]
    bars = [bar.get_patch_transform().transform(bar.get_path().vertices) for bar in ax.patches]
    return np.vstack([*(line.get_xydata() for line in ax.lines), *outlines, *bars])


def line(ax, label):
    (found,) = (each for each in ax.lines if each.get_label().startswith(label))
    return found.get_xydata().T


def assert_band(band, x, low, high):
    corners = band.get_paths()[0].vertices
    assert_allclose([corners[corners[:, 0] == at, 1].min() for at in x], low)
    assert_allclose([corners[corners[:, 0] == at, 1].max() for at in x], high)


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
    for first, second in zip(own, np.ravel(given), strict=True):
        assert np.isfinite(drawn(first)).any()
        assert_allclose(drawn(first), drawn(second))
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


@pytest.mark.parametrize("sign", [1, -1])
def test_the_diagnostics_show_the_data_against_the_fitted_law(sign):
    maxima = np.sort(ROWS[:, 0])
    fit = ex.fit_gev(sign * ROWS[:, 0], tail="upper" if sign > 0 else "lower")
    law = stats.genextreme(-fit.params["shape"], sign * fit.params["loc"], fit.params["scale"])
    chances = np.arange(1, 51) / 51
    probability, quantile, density, levels = fit.plot()

    def points(ax):
        return np.sort(np.vstack([each.get_xydata() for each in ax.lines[1:]]), axis=0).T

    assert_allclose(points(probability)[0], chances)
    assert_allclose(points(probability)[1], law.cdf(maxima))
    assert_allclose(points(quantile), np.sort(sign * np.array([law.ppf(chances), maxima])))
    x, heights = line(density, "fit")
    assert_allclose(np.nan_to_num(heights), law.pdf(sign * x))
    assert sum(bar.get_height() * bar.get_width() for bar in density.patches) == pytest.approx(1)
    periods, curve = line(levels, "fit")
    assert_allclose(curve, sign * law.isf(1 / periods))
    # The curve plunges as the period nears 1, so the plot starts after the mildest value.
    assert_allclose(line(levels, "data"), [1 / (1 - chances[1:]), sign * maxima[1:]])
    limits = fit.return_level(periods[:10])
    assert_band(levels.collections[0], periods[:10], limits.low, limits.high)


def test_the_levels_of_peaks_are_drawn_against_years():
    fit = ex.fit_gpd(RAIN, 25, rounding=0.1)
    ax = fit.plot_return_levels()
    periods, curve = line(ax, "fit")
    law = stats.genpareto(fit.params["shape"], fit.threshold, fit.params["scale"])
    assert_allclose(curve, law.isf(1 / (periods * fit.rate)))
    assert_allclose(line(ax, "data")[1], np.sort(RAIN[RAIN > 25]))
    assert line(ax, "data")[0][-1] == pytest.approx((fit.n + 1) / fit.rate)
    assert ax.get_xlabel() == "Return period (years)"


def test_each_marginal_shows_its_own_rank():
    for rank, ax in zip((2, 5), ex.fit_gev(ROWS).plot_marginals(ranks=[2, 5]), strict=True):
        observed = np.concatenate([each.get_ydata() for each in ax.lines[1:]])
        assert_allclose(np.sort(observed), np.sort(ROWS[:, rank - 1]))


def test_residuals_are_drawn_against_their_covariate():
    fit = trend()
    ax = next(ax for ax in fit.plot_residuals() if ax.get_xlabel() == "year")
    residuals = -np.log(-fit.distribution.logcdf(ROWS[:, 0] + np.linspace(0, 1, 50)))
    assert_allclose(ax.lines[0].get_xydata().T, [COVARIATES["year"], residuals])


@pytest.mark.filterwarnings("ignore:.*passes over")
def test_a_choice_shows_its_pvalues_and_each_candidates_fit():
    choice = ex.select_r(ROWS, rng=0)
    ax = choice.plot()
    assert_allclose(ax.lines[0].get_xydata().T, [choice.candidates, choice.pvalues])
    assert_allclose(line(ax, "ForwardStop")[1], choice.adjusted["forward"].clip(max=1))
    assert_allclose(line(ax, "selected")[0], choice.selected)
    assert_allclose(line(ax, "alpha")[1], choice.alpha)
    fits = [ex.fit_gev(ROWS, r=r) for r in range(1, 7)]
    *parameters, levels = choice.plot_stability()
    for name, ax in zip(("loc", "scale", "shape"), parameters, strict=True):
        assert_allclose(ax.lines[0].get_ydata(), [fit.params[name] for fit in fits])
    limits = np.array([(level.low, level.high) for level in (fit.return_level(100) for fit in fits)])
    assert_band(levels.collections[0], choice.candidates, *limits.T)


def test_the_stability_of_parameters_is_that_of_separate_fits():
    scale, shape = ex.plot_parameter_stability(RAIN, [10, 20], rounding=0.1)
    fits = [ex.fit_gpd(RAIN, threshold, rounding=0.1) for threshold in (10, 20)]
    shapes = np.array([fit.params["shape"] for fit in fits])
    margins = 1.959964 * np.array([fit.stderr["shape"] for fit in fits])
    assert_allclose(shape.lines[0].get_ydata(), shapes)
    assert_band(shape.collections[0], [10, 20], shapes - margins, shapes + margins)
    modified = [fit.params["scale"] - fit.params["shape"] * fit.threshold for fit in fits]
    assert_allclose(scale.lines[0].get_ydata(), modified)


def test_the_gumbel_plot_shows_the_maxima_of_each_length():
    ax = ex.select_block_length(GUSTS, [10, 20]).plot_gumbel()
    for length in (10, 20):
        maxima = np.sort(GUSTS.reshape(-1, length).max(axis=1))
        positions = stats.gumbel_r.ppf(np.arange(1, len(maxima) + 1) / (len(maxima) + 1))
        assert_allclose(line(ax, f"{length} steps"), [positions, maxima])


def test_a_series_has_its_extremes_marked():
    ax = ex.peaks_over_threshold(RAIN, 40).plot()
    years, heights = line(ax, "extremes")
    assert_allclose(heights, RAIN[RAIN > 40])
    assert_allclose(np.floor(years), RAIN[RAIN > 40].index.year)
    assert_allclose(line(ax, "threshold")[1], 40)
    blocks = ex.block_maxima(RAIN)
    assert_allclose(line(blocks.plot(), "extremes")[1], RAIN.groupby(RAIN.index.year).max()[blocks.labels])


def test_a_posterior_shows_its_draws():
    posterior = ex.bayes_gev(ROWS, rng=0)
    samples = posterior.samples
    for chains, (trace, _) in zip(samples.values(), posterior.plot(), strict=True):
        assert_allclose([each.get_ydata() for each in trace.lines], chains)
    pairs = set(zip(samples["loc"].flat, samples["shape"].flat, strict=True))
    assert set(map(tuple, posterior.plot_pairs()[2, 0].lines[0].get_xydata())) <= pairs
    periods, curve = line(posterior.plot_return_levels(), "posterior mean")
    laws = ex.GEV(*(chains.reshape(-1, 1) for chains in samples.values()))
    assert_allclose(curve, laws.isf(1 / periods).mean(axis=0))


def test_a_region_shows_its_growth_curve_and_its_sites():
    fit = ex.fit_regional(ex.GEV(1, 0.3, 0.1).rvs((40, 12), rng=0) * np.linspace(20, 35, 12))
    growth, sites = fit.plot()
    periods, curve = line(growth, "fit")
    law = ex.GEV(1, np.exp(fit.params["log_dispersion"]), fit.params["shape"])
    assert_allclose(curve, law.isf(1 / periods))
    locations = fit.locations().estimate
    named = [int(label.get_text()) for label in sites.get_xticklabels()]
    assert_allclose(sites.lines[0].get_ydata(), locations[named])
    assert sorted(named) == list(range(12))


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
    assert "The true levels" in output
    assert 'pip install ".[plot]"' in output
