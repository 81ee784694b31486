"""The result of a scan."""

import dataclasses
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.inputs import Floats
from .._base.results import Result, frame, table
from .._base.running import Rng
from .._fit.intervals import Method
from .stopping import RULES, Rule


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Selection(Result):
    """A choice of r, threshold or block length, with the evidence for it."""

    selected: Any
    """The chosen candidate, or None if all are rejected."""
    fit: Any
    """The Fit there (the Posterior, for a Bayesian scan), or None."""
    candidates: NDArray[Any]
    statistics: Floats
    pvalues: Floats
    """NaN for a candidate that was skipped."""
    adjusted: dict[str, Floats]
    """What each rule compares with alpha."""
    choices: dict[str, Any]
    """What each rule would pick."""
    sizes: NDArray[np.int64]
    """The blocks, exceedances or rows behind each test."""
    n_failed: NDArray[np.int64]
    """The bootstrap replicates of each test that had no estimate."""
    skipped: dict[Any, str]
    """Why each candidate that was left out of the sequence could not be tested."""
    leftovers: NDArray[np.int64] | None
    """For block lengths: how many values each test could not use."""
    name: str
    """What is chosen."""
    test: str
    calibration: str
    rule: Rule
    alpha: float
    rounding: float
    fits: tuple[Any, ...] = dataclasses.field(repr=False)
    """The fit at each candidate, or None."""

    def _columns(self) -> dict[str, Any]:
        leftovers = {} if self.leftovers is None else {"leftover": self.leftovers}
        adjusted = {rule: self.adjusted[rule] for rule in ("forward", "strong")}
        return {
            self.name: self.candidates,
            "n": self.sizes,
            **leftovers,
            "statistic": self.statistics,
            "pvalue": self.pvalues,
            **adjusted,
        }

    def to_frame(self) -> Any:
        """A pandas DataFrame with one row for each candidate."""
        return frame(self._columns(), self.name)

    def summary(self) -> str:
        def text(choice: Any) -> str:
            return "none" if choice is None else f"{choice:.6g}"

        verdict = (
            f"Every {self.name} is rejected"
            if self.selected is None
            else f"Selected {self.name} = {text(self.selected)}"
        )
        rounded = f", values rounded to {self.rounding:.4g}" if self.rounding else ""
        lines = [
            f"{verdict} ({RULES[self.rule]}, alpha = {self.alpha:g})",
            f"{self.test}, {self.calibration} calibration{rounded}",
            table(self._columns()),
            "Each rule's choice: "
            + ", ".join(f"{RULES[rule]} {text(choice)}" for rule, choice in self.choices.items()),
            *(
                f"Skipped {self.name} = {text(candidate)}: {reason}"
                for candidate, reason in list(self.skipped.items())[:3]
            ),
            *([f"... and {len(self.skipped) - 3} more; see skipped"] if len(self.skipped) > 3 else []),
        ]
        return "\n".join(lines)

    def plot(self, *, ax: Any = None) -> Any:
        """The p-values by candidate under the three rules, with the choice marked."""
        from .._plots.selection import plot_pvalues

        return plot_pvalues(self, ax)

    def plot_stability(
        self,
        *,
        ax: Any = None,
        period: ArrayLike = 100,
        method: Method | None = None,
        covariates: Any = None,
        rng: Rng = 0,
    ) -> Any:
        """The estimates and return levels by candidate, with 95% intervals, on one axes each.

        Beyond a good choice they should stay level. Return levels are left out if there is no
        rate, or if the model has covariates and no values of them are given.
        """
        from .._plots.selection import plot_stability

        return plot_stability(self, ax, period, method, covariates, rng)

    def plot_gumbel(self, *, ax: Any = None) -> Any:
        """For block lengths: the maxima of each on Gumbel paper, where max-stability makes them parallel."""
        from .._plots.selection import plot_gumbel

        return plot_gumbel(self, ax)
