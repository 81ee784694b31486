"""Confidence intervals for parameters, levels and probabilities."""

import math
from typing import Any, Literal, NamedTuple

import numpy as np

from .. import _core
from .._base.errors import DataError, warn
from .._base.inputs import Floats
from .._base.results import Estimate, estimate_of
from .._base.running import Progress, Run, reporting, warn_of_failures
from .problem import Scenario, Solution, Target
from .setup import Setup

Method = Literal["profile", "delta", "bootstrap"]
# Reduced variates beyond these mean a chance of 1, or of less than 1e-43.
_LOWEST_REDUCED, _HIGHEST_REDUCED = -20.0, 100.0


class Request(NamedTuple):
    """Intervals of one kind, for one fit."""

    setup: Setup
    solution: Solution
    method: Method
    confidence_level: float
    run: Run
    progress: Progress = False

    def limits(self, targets: list[Target]) -> Floats:
        """The estimate and the two limits of each target, after any change of sign."""
        with reporting(self.run, self.progress if self.method == "bootstrap" else False) as run:
            rows, failed = _core.intervals(
                self.solution, targets, self.method, self.confidence_level, self.setup.counts, run
            )
        warn_of_failures(failed, run.count)
        return np.reshape(rows, (-1, 3))

    def _estimate(self, values: Floats, name: str, **at: Any) -> Estimate[Any]:
        if self.method == "profile" and np.isinf(values[..., 1:]).any():
            warn(
                f"a {100 * self.confidence_level:g}% profile limit does not exist for "
                f"{name[0].lower()}{name[1:]}, and is reported as infinite: before the likelihood has fallen "
                "far enough it levels off, rises again, or reaches shape -1. The record is too short to "
                "bound it"
            )
        return estimate_of(values, self.confidence_level, self.method, name, **at)

    def parameters(self) -> dict[str, Estimate[float]]:
        setup = self.setup
        sums = self.limits(list(setup.layout.weights)).T
        values = setup.layout.from_sums(sums)
        if self.method == "delta" and setup.layout.logged is not None:
            # Symmetric in the scale itself, to agree with its standard error.
            values[:, setup.layout.logged] = values[0, setup.layout.logged] * (
                1 + sums[:, setup.layout.logged] - sums[0, setup.layout.logged]
            )
        return {
            name: self._estimate(column, name)
            for name, column in zip(setup.layout.names, values.T, strict=True)
        }

    def levels(self, reduced: Floats, scenarios: list[Scenario], name: str, **at: Any) -> Estimate[Any]:
        require_positive_scale(self.setup, self.solution.coefficients, scenarios)
        targets: list[Target] = [(scenario, y) for y in reduced.ravel().tolist() for scenario in scenarios]
        values = self.setup.sign * self.limits(targets).reshape(*reduced.shape, len(scenarios), 3)
        values, at = by_row(values, at)
        return self._estimate(values, name, **at)

    def chances(
        self, levels: Floats, count: Floats, scenarios: list[Scenario], name: str, **at: Any
    ) -> Estimate[Any]:
        """The chance of passing each level at least once in count blocks or exceedances of each row."""
        require_positive_scale(self.setup, self.solution.coefficients, scenarios)
        signed = self.setup.sign * levels
        if (
            self.setup.is_gpd
            and signed.size
            and signed.min() < (highest := max(s.bases.max() for s in scenarios))
        ):
            raise DataError(
                f"the model says nothing short of its threshold, {self.setup.sign * highest:g}; "
                f"got the level {self.setup.sign * signed.min():g}"
            )
        find = self._delta_reduced if self.method == "delta" else self._profile_reduced
        if self.method == "bootstrap":
            find = self._bootstrap_reduced()
        reduced = np.reshape(
            [find(x, scenario) for x in signed.flat for scenario in scenarios],
            (*levels.shape, len(scenarios), 3),
        )
        with np.errstate(over="ignore"):
            values, at = by_row(-np.expm1(-count[..., None, None] * np.exp(-reduced)), at)
        return self._estimate(values, name, **at)

    def _delta_reduced(self, x: float, scenario: Scenario) -> list[float]:
        y = float(joint_reduced(self.setup, x, self.solution.coefficients, scenario))
        if not math.isfinite(y):
            raise DataError(
                f"the level {self.setup.sign * x:g} is beyond the fitted endpoint, "
                "where the delta method fails; use method='profile'"
            )
        below, here, above = self.limits([(scenario, y + step) for step in (-1e-3, 0, 1e-3)])
        margin = (here[2] - here[0]) * 2e-3 / (above[0] - below[0])
        return [y, y - margin, y + margin]

    def _profile_reduced(self, x: float, scenario: Scenario) -> list[float]:
        """A level and its reduced variate are one constraint, so this inverts the limits of the level."""
        from scipy import optimize

        y = float(joint_reduced(self.setup, x, self.solution.coefficients, scenario))
        scale = float(self.setup.points(self.solution.coefficients, scenario)[1].mean())
        lowest = -math.log(len(scenario.bases)) + 1e-9 if self.setup.is_gpd else _LOWEST_REDUCED

        def crossing(side: int) -> float:
            def excess(at: float) -> float:
                return math.atan((self.limits([(scenario, at)])[0, side] - x) / scale)

            near, stride = min(max(y, lowest), 20.0), 0.5
            direction = -1 if excess(near) > 0 else 1
            while near != (far := min(max(near + direction * stride, lowest), _HIGHEST_REDUCED)):
                if direction * excess(far) >= 0:
                    return float(optimize.brentq(excess, *sorted((near, far)), xtol=1e-7))
                near, stride = far, 2 * stride
            return lowest if direction < 0 else math.inf

        return [y, crossing(2), crossing(1)]

    def _bootstrap_reduced(self) -> Any:
        with reporting(self.run, self.progress) as run:
            flat, log_rates, failed = _core.draws(self.solution, self.setup.counts, run)
        warn_of_failures(failed, run.count)
        draws, tails = (
            flat.reshape(len(log_rates), self.setup.size),
            [(1 - self.confidence_level) / 2, (1 + self.confidence_level) / 2],
        )

        def find(x: float, scenario: Scenario) -> list[float]:
            spread = np.nanquantile(
                joint_reduced(self.setup, x, draws, scenario) - log_rates, tails, method="closest_observation"
            )
            return [float(joint_reduced(self.setup, x, self.solution.coefficients, scenario)), *spread]

        return find


def joint_reduced(setup: Setup, x: float, coefficients: Floats, scenario: Scenario) -> Floats:
    """Minus the log of the expected number of exceedances of x, over the scenario's rows."""
    with np.errstate(invalid="ignore"):
        return np.asarray(-np.logaddexp.reduce(-setup.reduced_variates(x, coefficients, scenario), axis=-1))


def require_positive_scale(setup: Setup, coefficients: Floats, scenarios: list[Scenario]) -> None:
    if setup.problem.scale_link == "identity" and any(
        np.isnan(setup.points(coefficients, s)[1]).any() for s in scenarios
    ):
        raise DataError(
            "the scale is not positive at these covariate values; use the log link to extrapolate"
        )


def by_row(values: Floats, at: dict[str, Any]) -> tuple[Floats, dict[str, Any]]:
    """Keeps the axis over rows of covariates only if there are several."""
    rows = values.shape[-2]
    if rows == 1:
        return values[..., 0, :], at
    return values, {**{key: np.expand_dims(value, -1) for key, value in at.items()}, "row": np.arange(rows)}


def each_row(scenario: Scenario) -> list[Scenario]:
    return [scenario.row(index) for index in range(len(scenario.bases))]
