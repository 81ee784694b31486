"""The result of a test."""

import dataclasses
import math
from typing import Any

from .. import _core, _wire
from .._base.drawing import draw
from .._base.errors import DataError
from .._base.results import Result
from .._base.running import reporting, warn_of_failures
from .._base.types import Axes, Floats, Progress, Rng
from .._fit.fit import Fit
from .._wire import Run


def calibration_that_ran(asked: str, resampled: float) -> str:
    """A limit law or a table gives way to the bootstrap where it fails, as in this share of the tests."""
    if asked not in ("asymptotic", "table") or not resampled:
        return asked
    return "parametric" if resampled == 1 else f"{asked} and parametric"


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class TestResult(Result):
    """A statistic and its p-value. A small p-value speaks against the null hypothesis."""

    __test__ = False

    name: str
    null: str
    """The null hypothesis."""
    alternative: str
    statistic: float
    pvalue: float
    calibration: str
    """How the p-value was found."""
    fit: Fit | None
    """The fit under the null hypothesis."""
    rounding: float = 0.0
    df: int | None = None
    n_resamples: int = 0
    n_failed: int = 0
    """Replicates that had no estimate, and were left out."""
    null_distribution: Floats | None = None
    """The statistic on each of the other replicates."""
    _group: int = 1

    @classmethod
    def _of(
        cls, problem: _wire.Problem, test: _wire.Test, run: Run, progress: Progress, **fields: Any
    ) -> "TestResult":
        with reporting(run, progress) as reported:
            verdict = _core.test(problem, test, reported)
        count = len(verdict["null"]) + verdict["failed"]
        warn_of_failures(verdict["failed"], count)
        fields["calibration"] = calibration_that_ran(
            fields.get("calibration", "asymptotic"), float(count > 0)
        )
        return cls(
            statistic=verdict["statistic"],
            pvalue=verdict["pvalue"],
            n_resamples=count,
            n_failed=verdict["failed"],
            null_distribution=verdict["null"] if count else None,
            **fields,
        )

    def summary(self) -> str:
        """The result as a short table.

        Returns
        -------
        str
            What printing the result shows.
        """
        failed = f", {self.n_failed} failed" if self.n_failed else ""
        detail = (
            f", {self.n_resamples} replicates{failed}"
            if self.n_resamples
            else f", {self.df} df" * bool(self.df)
        )
        data = "" if self.fit is None else f"\nData: {self.fit.reading}"
        rounded = f"\nValues rounded to {self.rounding:.4g}" if self.rounding else ""
        pvalue = f"= {self.pvalue:.4g}" if self.pvalue or math.isinf(self.statistic) else "< 1e-300"
        return (
            f"{self.name}{data}\nNull: {self.null}\nAlternative: {self.alternative}{rounded}\n"
            f"statistic = {self.statistic:.5g}, p-value {pvalue} ({self.calibration}{detail})"
        )

    def plot(self, *, ax: Axes = None, rng: Rng = 0) -> Axes:
        """The probability plot of the null fit, with its bands, beside one of what was tested.

        That is the r-th largest values, or the row maxima. Otherwise it is the quantile plot.

        Parameters
        ----------
        ax : Axes or array of Axes, optional
            Where to draw, with one for each panel. By default, a new figure.
        rng : int or Generator, optional
            The seed: anything that ``numpy.random.default_rng`` takes.

        Returns
        -------
        Axes or array of Axes
            What was drawn on. Nothing is shown until you call Matplotlib's ``show``.
        """
        if self.fit is None:
            raise DataError(
                "there is no fit to plot: the likelihood has no maximum under the null hypothesis"
            )
        return draw("tested", self.fit, group=self._group, ax=ax, rng=rng)
