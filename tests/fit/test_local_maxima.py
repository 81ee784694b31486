"""The estimate is the best interior maximum, and data that do not determine one are refused."""

import numpy as np
import pytest
from scipy import optimize, stats

import extremal as ex

pytestmark = pytest.mark.filterwarnings("ignore::extremal.ExtremalWarning")

# The ranges of the cluster's share, place and width.
RECIPES = [((0.3, 0.6), (12, 12), (1, 3)), ((0.1, 0.8), (4, 30), (0.2, 4)), ((0.3, 0.7), (4, 10), (1, 3))]


def mixtures(recipe, count):
    """Exponential values with a cluster above them."""
    rng = np.random.default_rng(0)
    for _ in range(count):
        n = rng.integers(20, 81)
        share, place, width = (rng.uniform(*limits) for limits in recipe)
        clustered = int(n * share)
        yield np.r_[rng.exponential(size=n - clustered), np.abs(rng.normal(place, width, clustered))]


def local_maxima(logliks, shapes):
    middle = logliks[1:-1]
    return middle[(middle > logliks[:-2]) & (middle > logliks[2:]) & (shapes[1:-1] > -0.999)]


def gpd_maxima(excesses):
    """Given theta = shape / scale, the best shape is the mean of log(1 + theta x)."""
    theta = np.expm1(np.linspace(-12, 18, 700)) / excesses.max()
    shapes = np.log1p(theta[:, None] * excesses).mean(axis=1)
    return local_maxima(-len(excesses) * (np.log(shapes / theta) + 1 + shapes), shapes)


def gev_maxima(blocks):
    """Given the endpoint, log(1 + theta x) is Gumbel, and that likelihood is concave in the inverse scale."""
    span = np.ptp(blocks)
    logs_at_top = np.linspace(-10, 13, 200)
    theta = np.expm1(logs_at_top) / span
    logs = np.log1p(theta[:, None, None] * (blocks - blocks.min()))
    gumbel = logs / logs_at_top[:, None, None]
    mean = gumbel.mean(axis=(1, 2))
    lowest = gumbel[:, :, -1]
    rate = 1 / gumbel.std(axis=(1, 2))
    for _ in range(9):
        weights = np.exp(-rate[:, None] * lowest)
        first = np.average(lowest, axis=1, weights=weights)
        second = np.average(lowest**2, axis=1, weights=weights)
        rate = np.maximum(rate + (1 / rate - mean + first) / (rate**-2 + second - first**2), rate / 3)
    total = np.exp(-rate[:, None] * lowest).sum(axis=1)
    each = np.log(rate * theta / logs_at_top * blocks.size / total) - rate * mean - 1
    return local_maxima(blocks.size * each - logs.sum(axis=(1, 2)), logs_at_top / rate)


def count_choices(samples, maxima_of, fit):
    """Checks every sample that has a maximum, and counts those that have several."""
    choices = 0
    for sample in samples:
        maxima = maxima_of(sample)
        if len(maxima):
            assert fit(sample).loglik > maxima.max() - 1e-6
        choices += len(maxima) > 1
    return choices


def test_the_gpd_is_at_the_best_of_its_maxima():
    samples = (sample for recipe in RECIPES for sample in mixtures(recipe, 500))
    assert count_choices(samples, gpd_maxima, lambda excesses: ex.fit_gpd(excesses, 0)) >= 30


@pytest.mark.parametrize("r", [1, 3])
def test_the_gev_is_at_the_best_of_its_maxima(r):
    samples = (top[:, None] - 0.05 * np.arange(r) for recipe in RECIPES for top in mixtures(recipe, 60))
    assert count_choices(samples, gev_maxima, ex.fit_gev) >= 10


def test_the_rounded_gev_is_at_the_best_of_its_maxima():
    # Nearer -1, the best endpoint is the top cell's edge, where the likelihood has no second derivative.
    shapes = np.r_[-0.9, -0.85, np.linspace(-0.8, 2.4, 17)]

    def maxima_of(data):
        logliks = [ex.fit_gev(data, rounding=0.1, shape=shape).loglik for shape in shapes]
        return local_maxima(np.array(logliks), shapes)

    samples = (sample.round(1) for sample in mixtures(RECIPES[0], 40))
    assert count_choices(samples, maxima_of, lambda data: ex.fit_gev(data, rounding=0.1)) >= 3


def cells(*counts):
    return np.repeat(np.arange(len(counts), dtype=float), counts)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: ex.fit_gev(cells(20, 10), rounding=1), "only 2 distinct"),
        (lambda: ex.fit_gev(cells(20, 10), rounding=1, shape=0), "only 2 distinct"),
        (
            lambda: ex.fit_gev(cells(20, 10), rounding=1, prior=ex.Prior(shape=stats.norm())),
            "only 2 distinct",
        ),
        (lambda: ex.fit_gev(cells(2, 50, 2), rounding=1), "only 3 distinct"),
        (lambda: ex.fit_gpd(cells(20, 10) + 0.5, 0, rounding=1), "only 2 distinct"),
        (lambda: ex.fit_gev(cells(5, 9, 9, 10), rounding=1, censor_below=3), "only 2 distinct"),
        (lambda: ex.fit_gev(cells(20, 10)), "only 2 distinct"),
        (lambda: ex.fit_gev(cells(20, 10), method="lmoments"), "only 2 distinct"),
        (lambda: ex.fit_gev(np.c_[cells(10, 20), cells(22, 8)], rounding=1), "flat along a ridge"),
    ],
)
def test_data_that_cannot_determine_the_parameters(call, cause):
    with pytest.raises(ex.FitError, match=f"cannot determine.*{cause}"):
        call()


@pytest.mark.parametrize("counts", [(10, 20, 10), (20, 10, 3), (5, 20, 10, 2)])
def test_empty_cells_help_to_determine_the_parameters(counts):
    def loss(p):
        chances = np.diff(stats.genextreme.cdf(np.arange(len(counts) + 1) - 0.5, -p[2], p[0], p[1]))
        return -np.log(np.maximum(chances, 1e-300)) @ counts

    fit = ex.fit_gev(cells(*counts), rounding=1)
    for start in ([0.5, 1, 0.2], [1, 0.7, -0.2]):
        best = optimize.minimize(loss, start, method="Nelder-Mead").x
        assert list(fit.params.values()) == pytest.approx(best, abs=1e-3)


def test_two_cells_determine_one_parameter_or_more_with_a_prior():
    # The index of an exponential value's cell is geometric, here with mean 1/3.
    assert ex.fit_gpd(cells(20, 10) + 0.5, 0, rounding=1, shape=0).params["scale"] == pytest.approx(
        1 / np.log(4)
    )
    prior = ex.Prior(scale=stats.lognorm(0.3, scale=0.5), shape=stats.norm(0, 0.2))
    assert ex.fit_gev(cells(20, 10), rounding=1, prior=prior).distribution.cdf(0.5) == pytest.approx(
        2 / 3, abs=0.05
    )
    gumbel = ex.fit_gev(cells(20, 10), shape=0)
    assert list(gumbel.params.values()) == pytest.approx([*stats.gumbel_r.fit(cells(20, 10)), 0])
