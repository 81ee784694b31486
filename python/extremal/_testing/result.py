"""The result of a test."""

import dataclasses
import math
from typing import Any

from .._base.errors import DataError
from .._base.inputs import Floats
from .._base.results import Result
from .._base.running import Rng, warn_of_failures
from .._fit.result import Fit

Verdict = tuple[float, float, Floats, int]
"""From the core: the statistic, its p-value, its null distribution and the failed replicates."""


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
    def _of(cls, verdict: Verdict, **fields: Any) -> "TestResult":
        statistic, pvalue, null, failed = verdict
        count = len(null) + failed
        warn_of_failures(failed, count)
        return cls(
            statistic=statistic,
            pvalue=pvalue,
            n_resamples=count,
            n_failed=failed,
            null_distribution=null if count else None,
            **fields,
        )

    def summary(self) -> str:
        failed = f", {self.n_failed} failed" if self.n_failed else ""
        detail = (
            f", {self.n_resamples} replicates{failed}"
            if self.n_resamples
            else f", {self.df} df"
            if self.df
            else ""
        )
        rounded = f"\nValues rounded to {self.rounding:.4g}" if self.rounding else ""
        pvalue = f"= {self.pvalue:.4g}" if self.pvalue or math.isinf(self.statistic) else "< 1e-300"
        return (
            f"{self.name}\nNull: {self.null}\nAlternative: {self.alternative}{rounded}\n"
            f"statistic = {self.statistic:.5g}, p-value {pvalue} ({self.calibration}{detail})"
        )

    def plot(self, *, ax: Any = None, rng: Rng = 0) -> Any:
        """The probability plot of the null fit, with its bands, beside one of what was tested.

        That is the r-th largest values, or the row maxima. Otherwise it is the quantile plot.
        """
        from .._plots.fit import plot_tested

        if self.fit is None:
            raise DataError(
                "there is no fit to plot: the likelihood has no maximum under the null hypothesis"
            )
        return plot_tested(self.fit, self._group, ax, rng)
