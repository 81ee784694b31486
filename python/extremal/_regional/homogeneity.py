"""Is a region one, and of which law? The measures D, H and Z of Hosking and Wallis (1997)."""

import dataclasses
from collections.abc import Hashable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core, _wire
from .._base.drawing import draw
from .._base.errors import DataError, FitError
from .._base.memory import require_memory
from .._base.options import require_int
from .._base.results import Result, frame, table
from .._base.running import generator
from .._base.types import Axes, Data, Floats, Frame, Rng
from .._distributions.laws import Kappa
from .._gate.statement import Statement
from .table import Table, read_table

# A site's simulated records pass through the quantile function and a sort; all sites' ratios are kept.
_COPIES_OF_SIMULATION = 16
# With fewer sites the three ratios' covariance leaves no freedom, and all are equally discordant.
_LEAST_SITES = 5
# Hosking and Wallis (1997, §3.2): the level of the test, and the cap on its critical value.
_DISCORDANCY_LEVEL = 0.1
_HIGHEST_CRITICAL = 3.0
# Hosking and Wallis (1997, §5.2): a law is accepted up to this size of Z, which is a test at 10%.
_CRITICAL_Z = 1.64
# Their candidates, beside the generalised Pareto, which is no law of maxima in the core.
_CANDIDATES = ("glo", "gev", "gno", "pearson3")


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Homogeneity(Result):
    """How far the sites' L-moment ratios differ, and which laws fit their mean."""

    sites: tuple[Any, ...]
    sizes: NDArray[np.int64]
    ratios: Floats
    """Each site's L-CV, L-skewness and L-kurtosis."""
    discordancy: Floats
    """How far each site lies from the others. NaN with fewer than five sites."""
    critical_discordancy: float
    heterogeneity: Floats
    """H1, H2 and H3. With H1 below 1 the region is acceptably homogeneous, and above 2 it is not."""
    z: dict[str, float]
    """For "glo", "gev", "gno", "pearson3" and "gpd": by how many standard deviations the law's L-kurtosis
    lies above the region's."""

    _exported = ("discordant", "accepted", "regional_ratios")

    @property
    def accepted(self) -> list[str]:
        """The laws whose Z is at most 1.64 in size, the closest first."""
        sizes = {law: abs(z) for law, z in self.z.items() if abs(z) <= _CRITICAL_Z}
        return sorted(sizes, key=sizes.__getitem__)

    @property
    def regional_ratios(self) -> Floats:
        """The mean of the sites' ratios, weighted by their years."""
        return np.asarray(self.sizes @ self.ratios / self.sizes.sum())

    @property
    def discordant(self) -> list[Any]:
        """The sites whose discordancy exceeds its critical value."""
        return [
            site
            for site, value in zip(self.sites, self.discordancy, strict=True)
            if value > self.critical_discordancy
        ]

    def _columns(self) -> dict[str, Any]:
        ratios = dict(zip(("l_cv", "l_skewness", "l_kurtosis"), self.ratios.T, strict=True))
        return {"site": list(self.sites), "n": self.sizes, **ratios, "discordancy": self.discordancy}

    def to_frame(self) -> Frame:
        """A pandas DataFrame with one row for each site.

        Returns
        -------
        DataFrame
            A pandas table.
        """
        return frame(self._columns(), "site")

    def summary(self) -> str:
        """The result as a short table.

        Returns
        -------
        str
            What printing the result shows.
        """
        first = self.heterogeneity[0]
        verdict = (
            "acceptably homogeneous"
            if first < 1
            else "possibly heterogeneous"
            if first < 2
            else "definitely heterogeneous"
        )
        measures = ", ".join(f"H{k + 1} = {value:.2f}" for k, value in enumerate(self.heterogeneity))
        scores = ", ".join(f"{law} {z:.2f}" for law, z in self.z.items())
        caution = "" if first < 2 else ". Z assumes a homogeneous region"
        return (
            f"{measures}: {verdict}\nDiscordant sites: {', '.join(map(str, self.discordant)) or 'none'}\n"
            f"Z: {scores}\n"
            f"Laws accepted (|Z| <= {_CRITICAL_Z}): {', '.join(self.accepted) or 'none'}{caution}\n"
            f"{table(self._columns())}"
        )

    def plot(self, *, ax: Axes = None) -> Axes:
        """The L-moment ratio diagram: the sites and their weighted mean, over the curves of the laws.

        Parameters
        ----------
        ax : Axes or array of Axes, optional
            Where to draw, with one for each panel. By default, a new figure.

        Returns
        -------
        Axes or array of Axes
            What was drawn on. Nothing is shown until you call Matplotlib's ``show``.
        """
        return draw("homogeneity", self, ax=ax)


def _ratios(samples: Floats) -> Floats:
    moments = _core.lmoments(np.sort(samples), samples.shape[-1]).reshape(*samples.shape[:-1], 4)
    return np.asarray(moments[..., 1:] / moments[..., [0, 1, 1]])


def _spreads(ratios: Floats, weights: Floats) -> Floats:
    """V1, V2 and V3 of ratios in shape (sites, ..., 3)."""
    cv, skewness, kurtosis = np.moveaxis(ratios - np.tensordot(weights, ratios, 1), -1, 0)
    return np.stack(
        [np.sqrt(weights @ cv**2), weights @ np.hypot(cv, skewness), weights @ np.hypot(skewness, kurtosis)]
    )


def _discordancy(ratios: Floats) -> tuple[Floats, float]:
    from scipy import special

    count = len(ratios)
    centered = ratios - ratios.mean(axis=0)
    if count < _LEAST_SITES:
        return np.full(count, np.nan), np.nan
    # The Bonferroni point of the largest, for normal ratios.
    point = special.fdtri(3, count - 4, 1 - _DISCORDANCY_LEVEL / count)
    values = count / 3 * np.einsum("ij,jk,ik->i", centered, np.linalg.pinv(centered.T @ centered), centered)
    return values, min(float((count - 1) * point / (count - 4 + 3 * point)), _HIGHEST_CRITICAL)


def _kurtosis_of(law: str, skewness: float) -> float:
    return float(_core.l_kurtosis(_wire.Law(law), np.array([skewness], float))[0])


def pareto_kurtosis(skewness: Floats) -> Floats:
    return skewness * (1 + 5 * skewness) / (5 + skewness)


def _simulated_law(skewness: float, kurtosis: float) -> tuple[Kappa, float]:
    """The kappa with mean 0, L-scale 1 and these ratios, and its L-kurtosis.

    Above the generalised logistic's L-kurtosis there is no kappa, and that law stands in.
    """
    highest = _kurtosis_of("glo", skewness)
    is_above = kurtosis >= highest
    member = _core.match_lmoments(_wire.Law("glo" if is_above else "kappa"), [0, 1, skewness, kurtosis])
    if member is None:
        raise FitError(
            f"no kappa distribution has the region's L-skewness {skewness:.3f} and L-kurtosis {kurtosis:.3f}"
        )
    loc, scale, shape, h = member
    return Kappa(loc, scale, shape, h=-1.0 if is_above else h), min(kurtosis, highest)


def of_ratios(
    sites: tuple[Any, ...], sizes: NDArray[np.int64], ratios: Floats, count: int, rng: Rng
) -> Homogeneity:
    """The measures of sites with these years and ratios, from count simulated regions."""
    weights = sizes / sizes.sum()
    random = generator(rng)
    cv, skewness, kurtosis = weights @ ratios
    law, true_kurtosis = _simulated_law(skewness, kurtosis)
    simulated = np.array(
        [_ratios(1 + cv * np.asarray(law.ppf(random.uniform(size=(count, size))))) for size in sizes]
    )
    null = _spreads(simulated, weights)
    measures = (_spreads(ratios, weights) - null.mean(axis=1)) / null.std(axis=1, ddof=1)
    # Errors are from the simulated law's own L-kurtosis. Where the logistic stands in, taking them from the
    # region's would count the gap between the two twice.
    errors = weights @ simulated[..., 2] - true_kurtosis
    fitted = {name: _kurtosis_of(name, skewness) for name in _CANDIDATES}
    fitted["gpd"] = float(pareto_kurtosis(skewness))
    z = {name: float((own - kurtosis + errors.mean()) / errors.std(ddof=1)) for name, own in fitted.items()}
    return Homogeneity(sites, sizes, ratios, *_discordancy(ratios), measures, z)


def homogeneity(data: Table, n_resamples: int, rng: Rng) -> Homogeneity:
    records = [column[~np.isnan(column)] for column in data.values.T]
    sizes = np.array([len(record) for record in records])
    count = require_int("n_resamples", n_resamples, 2)
    if sizes.min() < 4:
        raise DataError(
            f"too few values: site {data.sites[sizes.argmin()]!r} has {sizes.min()}, and L-kurtosis needs 4"
        )
    require_memory(f"n_resamples={count}", _COPIES_OF_SIMULATION * count * max(int(sizes.max()), len(sizes)))
    ratios = np.array([_ratios(record) for record in records])
    return of_ratios(data.sites, sizes, ratios, count, rng)


def regional_homogeneity(
    data: Data, *, n_resamples: int = 500, rng: Rng = None, value: Hashable = None, by: Hashable = None
) -> Homogeneity:
    """Check that sites can be pooled, and under which laws.

    Heterogeneity compares the spread of the sites' L-moment ratios with that in simulated regions
    of independent sites, so dependence between sites lowers it. Z compares each law's L-kurtosis with the
    region's, and there dependence rejects a true law too often. Trends are not allowed for.

    Parameters
    ----------
    data : matrix or DataFrame
        Annual maxima in shape (years, sites), with NaN for gaps.
    n_resamples : int
        How many replicates a bootstrap draws.
    rng : int or Generator, optional
        The seed: anything that ``numpy.random.default_rng`` takes.
    value : str or list, optional
        The column of a table, or the variable of a Dataset, to analyse. By default, the only one that
        is no time, flag or station.
    by : str, optional
        The column that names the sites of a tidy table. By default, one that plainly does.

    Returns
    -------
    Homogeneity
        The measures of heterogeneity, each site's discordancy, and each law's Z.

    References
    ----------
    Hosking and Wallis (1997). Regional Frequency Analysis: An Approach Based on L-Moments. Cambridge
    University Press.

    Examples
    --------
    >>> import extremal as ex
    >>> mixed = ex.GEV(1, [0.1] * 5 + [0.4] * 5, 0.1).rvs((40, 10), rng=0)
    >>> bool(ex.regional_homogeneity(mixed, rng=0).heterogeneity[0] > 2)
    True
    """
    return homogeneity(read_table(data, Statement(value=value, by=by)), n_resamples, rng)
