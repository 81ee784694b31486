"""Draws from a posterior, and what follows from them."""

import dataclasses
import functools
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base.errors import DataError, FitError, warn
from .._base.inputs import Floats
from .._base.options import fraction, require_memory
from .._base.results import SHAPE_NOTE, Estimate, echo, estimate_of, frame, scalar_or_array, table
from .._base.running import Run
from .._distributions.base import evaluate
from .._fit.described import Described
from .._fit.intervals import by_row
from .._fit.prior import Prior
from .._fit.setup import Setup
from .diagnostics import diagnose

_WORST_RHAT, _LEAST_EFFECTIVE = 1.01, 400


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Posterior(Described):
    """A sample from the posterior, from bayes_gev or bayes_gpd.

    Estimates are posterior means, and intervals are equal-tailed. The covariates and threshold
    options are those of Fit.
    """

    _setup: Setup
    _draws: Floats
    """Coefficients, in shape (chains, draws, size)."""
    _log_rates: Floats
    """What each draw of the rate of exceedance adds to the logarithm of its estimate."""

    _exported = ("params", "stderr", "rhat", "ess", "ess_tail", "prior", *Described._described)

    @classmethod
    def _of(cls, setup: Setup, draws: int, chains: Run) -> "Posterior":
        require_memory(f"draws={draws}", 8 * draws * chains.count * setup.size)
        table = _core.sample_posterior(setup.problem, draws, chains).reshape(chains.count, draws, -1)
        log_rates = np.zeros(chains.count * draws)
        if setup.counts is not None:
            events, trials = setup.counts
            # Jeffreys' prior; the rate is independent of the excesses.
            rates = np.random.default_rng(chains.entropy).beta(
                events + 0.5, trials - events + 0.5, len(log_rates)
            )
            log_rates = np.log(rates * trials / events)
        posterior = cls(setup, table, log_rates)
        if (
            setup.layout.logged is not None
            and np.ptp(np.log(posterior._values[..., setup.layout.logged] + 1e-300)) > 25
        ):
            raise FitError(
                "the posterior is improper: it piles up at a scale of zero, as it can when many values tie "
                "at the minimum. Pass rounding=, or a prior that bounds the shape"
            )
        return posterior

    def _checked(self) -> "Posterior":
        rhat, effective = max(self.rhat.values()), min(*self.ess.values(), *self.ess_tail.values())
        if rhat > _WORST_RHAT or effective < _LEAST_EFFECTIVE:
            warn(
                f"the chains have not mixed well enough: R-hat is up to {rhat:.3f} (should be below "
                f"{_WORST_RHAT}) and the effective sample size down to {effective:.0f} (should be above "
                f"{_LEAST_EFFECTIVE}); raise draws, or use a firmer prior"
            )
        return self

    @functools.cached_property
    def _values(self) -> Floats:
        values = self._setup.layout.parameters(self._draws)
        values.flags.writeable = False
        return values

    @property
    def prior(self) -> Prior | None:
        """The prior."""
        return self._setup.prior

    @property
    def samples(self) -> dict[str, Floats]:
        """The draws of each estimated parameter, in shape (chains, draws), as arviz.from_dict takes them."""
        setup = self._setup
        return {
            name: self._values[..., k]
            for k, name in enumerate(setup.layout.names)
            if setup.layout.weights[k].any()
        }

    @property
    def params(self) -> dict[str, float]:
        """The posterior means, fixed parameters included."""
        first = self._values[0, 0]
        return dict(
            zip(
                self._setup.layout.names,
                (first + (self._values - first).mean(axis=(0, 1))).tolist(),
                strict=True,
            )
        )

    @property
    def stderr(self) -> dict[str, float]:
        """The posterior standard deviations."""
        return dict(
            zip(
                self._setup.layout.names,
                (self._values - self._values[0, 0]).std(axis=(0, 1), ddof=1).tolist(),
                strict=True,
            )
        )

    @functools.cached_property
    def _diagnostics(self) -> dict[str, tuple[float, float, float]]:
        return {name: diagnose(draws) for name, draws in self.samples.items()}

    @property
    def rhat(self) -> dict[str, float]:
        """The rank-normalised split R-hat of each estimated parameter. It should be below 1.01."""
        return {name: found[0] for name, found in self._diagnostics.items()}

    @property
    def ess(self) -> dict[str, float]:
        """The bulk effective sample size of each."""
        return {name: found[1] for name, found in self._diagnostics.items()}

    @property
    def ess_tail(self) -> dict[str, float]:
        """The effective sample size of the 5% and 95% quantiles of each, whichever is less."""
        return {name: found[2] for name, found in self._diagnostics.items()}

    def confint(self, *, confidence_level: float = 0.95) -> dict[str, Estimate[float]]:
        """A credible interval for each of params."""
        return {
            name: _summarise(self._values[..., k].ravel(), confidence_level, name)
            for k, name in enumerate(self._setup.layout.names)
        }

    def _points(self, covariates: Any, threshold: Any) -> tuple[Floats, ...]:
        """Loc, scale and shape, in shape (rows, draws)."""
        setup = self._setup
        points = setup.points(self._draws.reshape(-1, setup.size), setup.scenario(covariates, threshold))
        if np.isnan(points[1]).any():
            raise DataError(
                "some draws of the scale are not positive at these covariate values; "
                "use the log link to extrapolate"
            )
        return tuple(part.T for part in points)

    def _levels(self, period: ArrayLike, covariates: Any, threshold: Any) -> Floats:
        """After any change of sign, in shape (*period, rows, draws)."""
        reduced = self._setup.reduced_for_period(period)[..., None, None] + self._log_rates
        return evaluate("gev", "level", reduced, *self._points(covariates, threshold))

    def return_level_samples(
        self, period: ArrayLike, *, covariates: Any = None, threshold: ArrayLike | None = None
    ) -> Floats:
        """The draws of a return level, with last axes (chains, draws)."""
        levels = self._setup.sign * by_row(self._levels(period, covariates, threshold), {})[0]
        return levels.reshape(*levels.shape[:-1], *self._draws.shape[:2])

    def return_level(
        self,
        period: ArrayLike,
        *,
        confidence_level: float = 0.95,
        covariates: Any = None,
        threshold: ArrayLike | None = None,
    ) -> Estimate[Any]:
        """The posterior mean of the return level, with its credible interval."""
        levels = self._setup.sign * self._levels(period, covariates, threshold)
        draws, at = by_row(levels, {"period": echo(period, "period")})
        return _summarise(
            draws, confidence_level, f"Return level (period in {self._setup.period_unit})", **at
        )

    def predictive_return_level(
        self, period: ArrayLike, *, covariates: Any = None, threshold: ArrayLike | None = None
    ) -> Any:
        """The level whose chance of being passed, averaged over the posterior, is that of the period.

        It is one number that already allows for the uncertainty of the parameters.
        """
        setup, points = self._setup, self._points(covariates, threshold)
        levels, reduced = (
            self._levels(period, covariates, threshold),
            setup.reduced_for_period(period)[..., None, None],
        )

        def yearly(y: Floats) -> Floats:
            """A year's expected exceedances or, for maxima, its chance of one."""
            with np.errstate(over="ignore"):
                expected = setup.rate * np.exp(self._log_rates - (np.maximum(y, 0) if setup.is_gpd else y))
            return np.asarray(expected if setup.is_gpd else -np.expm1(-expected))

        # The answer lies among the draws' own levels, whose range can be vast: so bisect on asinh.
        middle, unit = np.median(levels, axis=-1, keepdims=True), np.median(points[1])
        low, high = (
            np.arcsinh((end(levels, axis=-1, keepdims=True) - middle) / unit) for end in (np.min, np.max)
        )
        wanted = yearly(reduced + self._log_rates).mean(axis=-1, keepdims=True)
        for _ in range(45):
            level = middle + unit * np.sinh((low + high) / 2)
            too_low = yearly(evaluate("gev", "reduced", level, *points)).mean(axis=-1, keepdims=True) > wanted
            low, high = np.where(too_low, (low + high) / 2, low), np.where(too_low, high, (low + high) / 2)
        return scalar_or_array(np.array(setup.sign * by_row(level, {})[0][..., 0]))

    def endpoint(
        self, *, confidence_level: float = 0.95, covariates: Any = None, threshold: ArrayLike | None = None
    ) -> Estimate[Any]:
        """The posterior median of the tail's endpoint, given that the shape is negative and so there is one.

        The chance of that is at["chance_bounded"]. The mean would be infinite.
        """
        ends = evaluate("gev", "level", np.inf, *self._points(covariates, threshold))
        chance = np.isfinite(ends).mean(axis=-1)
        if not chance.all():
            raise DataError("no draw has a negative shape, so the posterior gives the tail no endpoint")
        alpha = 1 - fraction("confidence_level", confidence_level)
        limits = np.nanquantile(
            np.where(np.isfinite(ends), self._setup.sign * ends, np.nan),
            [0.5, alpha / 2, 1 - alpha / 2],
            axis=-1,
        )
        values, at = by_row(limits.T, {})
        name = f"Median {self.tail} endpoint, if there is one"
        return estimate_of(
            values,
            confidence_level,
            "credible",
            name,
            **at,
            chance_bounded=scalar_or_array(chance.reshape(values.shape[:-1])),
        )

    def plot(self, *, ax: Any = None) -> Any:
        """The trace and the density of each parameter by chain, on two axes each."""
        from .._plots.posterior import plot_trace

        return plot_trace(self, ax)

    def plot_pairs(self, *, ax: Any = None) -> Any:
        """The draws of each pair of parameters, on a square of axes."""
        from .._plots.posterior import plot_pairs

        return plot_pairs(self, ax)

    def plot_return_levels(
        self, *, ax: Any = None, covariates: Any = None, threshold: float | None = None
    ) -> Any:
        """Return level against period, with a 95% credible band, the predictive level and the data."""
        from .._plots.posterior import plot_return_levels

        return plot_return_levels(self, ax, covariates=covariates, threshold=threshold)

    def _columns(self) -> dict[str, Any]:
        names, limits = self._setup.layout.names, self.confint()
        columns = {"parameter": names, "mean": list(self.params.values()), "sd": list(self.stderr.values())}
        found = {"rhat": self.rhat, "ess": self.ess, "ess_tail": self.ess_tail}
        ends = {"2.5%": [limits[name].low for name in names], "97.5%": [limits[name].high for name in names]}
        return {
            **columns,
            **ends,
            **{key: [values.get(name, np.nan) for name in names] for key, values in found.items()},
        }

    def to_frame(self) -> Any:
        """A pandas DataFrame with one row for each parameter."""
        return frame(self._columns(), "parameter")

    def summary(self) -> str:
        chains, draws, _ = self._draws.shape
        title = f"{self.family.upper()} posterior for {self._data_line()}: {chains} chains of {draws} draws"
        return f"{title}\n{table(self._columns())}\n{self.prior!r}\n{SHAPE_NOTE}"


def _summarise(draws: Floats, confidence_level: float, name: str, **at: Any) -> Estimate[Any]:
    alpha = 1 - fraction("confidence_level", confidence_level)
    values = np.stack(
        [draws.mean(axis=-1), *np.quantile(draws, [alpha / 2, 1 - alpha / 2], axis=-1)], axis=-1
    )
    outer = np.quantile(draws, [0.025, 0.975], axis=-1)
    if (
        np.abs(values[..., 0] - outer.mean(axis=0)) > 0.5 * (outer[1] - outer[0]) + 1e-9 * np.abs(outer[0])
    ).any():
        warn(
            f"the posterior mean of {name[0].lower()}{name[1:]} lies outside its own 95% interval: a few "
            "draws with a very heavy tail rule it. Quote the interval or predictive_return_level, or use a "
            "firmer prior on the shape"
        )
    return estimate_of(values, confidence_level, "credible", name, **at)
