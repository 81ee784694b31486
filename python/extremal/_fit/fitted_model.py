"""What a fit and a posterior both say about their model and their data."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _wire
from .._analysis.inputs import FitInputs
from .._base.errors import DataError
from .._base.results import Result
from .._base.types import Data, FloatOrArray, Floats, Tail
from .._model.history import History
from .._series.blocks import Blocks
from .._series.peaks import Peaks
from .positions import (
    SHORTEST_PERIOD,
    HistoricalPositions,
    PlottingPositions,
    block_positions,
    curve_periods,
    historical_positions,
    peak_frequencies,
)

# A GPD's curve starts this many times the threshold's own period.
_ABOVE_THRESHOLD = 1.05


class FittedModel(Result):
    """The base of Fit and Posterior."""

    _inputs: FitInputs
    _described = (
        "family",
        "n",
        "n_missing",
        "r",
        "tail",
        "rounding",
        "censor_below",
        "threshold",
        "rate",
        "reading",
        "notes",
        "history",
        "atom",
        "atom_share",
    )

    @property
    def family(self) -> str:
        """The name of the law, such as "gev" or "glo"; or "gpd", or "point_process"."""
        return "point_process" if self._inputs.is_process else self._inputs.law

    @property
    def n(self) -> int:
        """The number of blocks, or of exceedances."""
        return len(self._inputs.problem.rows)

    @property
    def n_missing(self) -> int:
        """The number of missing values that were left out."""
        return self._inputs.n_missing

    @property
    def r(self) -> int:
        """The number of values from each block."""
        return self._inputs.problem.r

    @property
    def tail(self) -> Tail:
        """Which tail is modelled."""
        return self._inputs.context.tail

    @property
    def rounding(self) -> float:
        """The rounding step that the model allows for, or 0."""
        return self._inputs.spec.rounding

    @property
    def censor_below(self) -> float | None:
        """The censoring level, if there is one."""
        level = self._inputs.spec.censor_below
        return None if level is None else self._inputs.sign * level

    @property
    def history(self) -> History | None:
        """The historical record that the model includes, if any."""
        return self._inputs.history

    @property
    def atom(self) -> float | None:
        """The bound at which blocks were set aside, if any. The parameters are those of the others."""
        atom = self._inputs.context.atom
        return None if atom is None else self._inputs.sign * atom.level + 0.0

    @property
    def atom_share(self) -> float:
        """The share of the blocks that lie at the atom."""
        atom = self._inputs.context.atom
        return 0.0 if atom is None else atom.evidence[0] / sum(atom.evidence)

    @property
    def quantity(self) -> str | None:
        """The name of the data, with their units, if they have either."""
        return self._inputs.quantity

    @property
    def threshold(self) -> FloatOrArray:
        """The threshold of the peaks, or None. With rounding it lies on the edge between two values."""
        return self._inputs.sign * self._inputs.peak_threshold + 0.0 if self._inputs.has_peaks else None

    @property
    def rate(self) -> float | None:
        """Blocks or exceedances a year. Without it, the periods of a GEV are in blocks."""
        process = self._inputs.spec.process
        return self._inputs.per_year if process is None else self.n / float(process.exposed_blocks.sum())

    @property
    def period_unit(self) -> str:
        """Either "years", or "blocks" if the data have neither a rate nor a year for each row."""
        return self._inputs.period_unit

    @property
    def sample(self) -> Blocks | Peaks | None:
        """The Blocks or Peaks that were modelled, if the data came as, or went through, one."""
        return self._inputs.source

    @property
    def reading(self) -> str:
        """How the data were taken, such as "40 calendar-year maxima from 14,610 daily values"."""
        return self._inputs.reading

    @property
    def notes(self) -> dict[str, str]:
        """The warnings that came with this result, by the flags that extremal.batch gives them."""
        return dict(self._inputs.notes)

    @property
    def extremes(self) -> Floats:
        """Each block's most extreme value, or each exceedance, in the order of the data."""
        return self._inputs.sign * self._inputs.extremes

    @property
    def frequencies(self) -> Floats | None:
        """The rate a year of each of extremes, if they were given and are unequal."""
        rates = self._inputs.spec.frequencies
        return None if rates is None else rates.copy()

    @property
    def covariates(self) -> dict[str, NDArray[Any]]:
        """The covariates that the model uses, with one entry for each of extremes."""
        designs = (term.design for term in self._inputs.terms if term.design)
        return {name: np.array(values) for design in designs for name, values in design.variables.items()}

    @property
    def is_stationary(self) -> bool:
        """Whether the model has no covariates, and no threshold that varies."""
        return self._inputs.is_stationary

    def plotting_positions(
        self, *, covariates: Data = None, threshold: float | None = None
    ) -> PlottingPositions:
        """The periods of the extremes by their ranks, and the extremes, without any that are censored.

        For exceedances with no rate, a period counts exceedances. Given one row of covariates, each extreme
        is moved to the level that is as rare under them.

        Parameters
        ----------
        covariates : dict or DataFrame, optional
            The values at which to evaluate a model that has covariates. Several rows add a last axis.
        threshold : float or array, optional
            The threshold at which to evaluate a GPD whose threshold varies.

        Returns
        -------
        PlottingPositions
            Arrays of periods and values.
        """
        inputs = self._inputs
        rate = self.rate or 1.0
        is_moved = covariates is not None or threshold is not None
        extremes = self._moved(covariates, threshold) if is_moved else inputs.extremes
        if inputs.has_peaks:
            rates = np.full(self.n, rate / self.n) if self.frequencies is None else self.frequencies
            frequencies, ordered = peak_frequencies(extremes, rates)
            periods = 1 / frequencies if inputs.is_gpd else -1 / np.expm1(-frequencies)
            values = inputs.sign * ordered
            kept = periods > (0 if inputs.is_gpd else SHORTEST_PERIOD)
            return PlottingPositions(periods[kept], values[kept])
        periods, values = block_positions(
            extremes, inputs.sign, rate, inputs.context.atom, self._ranked_history
        )
        if inputs.spec.censor_below is None:
            return PlottingPositions(periods, values)
        censored = extremes[inputs.extremes < inputs.spec.censor_below]
        kept = ~np.isin(inputs.sign * values, censored)
        return PlottingPositions(periods[kept], values[kept])

    @property
    def _central_coefficients(self) -> Floats:
        raise NotImplementedError

    def _moved(self, covariates: Data, threshold: float | None) -> Floats:
        """The oriented extremes, each moved to the level that is as rare under these conditions."""
        inputs = self._inputs
        scenario = inputs.scenario(covariates, threshold)
        if len(scenario.bases) != 1:
            raise DataError("plotting positions take one row of covariates")
        coefficients = self._central_coefficients
        reduced = inputs.reduced_variates(inputs.extremes, coefficients, inputs.own_scenario())
        return inputs.evaluate("level", reduced, coefficients, scenario)

    def historical_positions(self) -> HistoricalPositions:
        """The periods of the history's floods by their ranks among all the years, with their ranges.

        With covariates there are none, since floods of different climates have no common rank.

        Returns
        -------
        HistoricalPositions
            Arrays of periods, values, lows and highs. They are empty without a history.

        References
        ----------
        Hirsch and Stedinger (1987). Plotting positions for historical floods and their precision. Water
        Resources Research 23, 715-727.
        """
        inputs = self._inputs
        return historical_positions(inputs.extremes, inputs.sign, inputs.context.atom, self._ranked_history)

    @property
    def _ranked_history(self) -> _wire.History | None:
        return None if self._inputs.has_covariates else self._inputs.spec.history

    def _curve_periods(self) -> Floats:
        rate = self.rate or 1.0
        shortest = _ABOVE_THRESHOLD / rate if self._inputs.is_gpd else SHORTEST_PERIOD
        if self._inputs.is_process:
            shortest = max(shortest, -_ABOVE_THRESHOLD / np.expm1(-rate))
        # A history is sparse, so a curve need not run as far beyond it.
        historical = 0 if self.history is None else self.history.years / 4
        years = self.n / rate if self.frequencies is None else self.plotting_positions().periods[-1]
        return curve_periods(max(years, historical), shortest)

    def _data_line(self) -> str:
        inputs = self._inputs
        is_upper = self.tail == "upper"
        parts = [self.reading]
        if inputs.has_peaks:
            level = "a varying threshold" if np.ndim(self.threshold) else f"{self.threshold:.6g}"
            parts.append(f"{'above' if is_upper else 'below'} {level}")
        if inputs.has_peaks and self.rate:
            parts.append(f"{self.rate:.4g} a year")
        if self.history is not None:
            parts.append(f"with {self.history._describe()}")
        if inputs.context.atom is not None:
            parts.append(f"{inputs.context.atom.ties} of them at the atom {self.atom:g} and set aside")
        if self.rounding:
            parts.append(f"rounded to {self.rounding:.4g}")
        if self.censor_below is not None:
            parts.append(f"censored {'below' if is_upper else 'above'} {self.censor_below:g}")
        if self.n_missing:
            parts.append(f"{self.n_missing} missing value(s) left out")
        if isinstance(inputs.source, Blocks) and len(inputs.source.dropped):
            parts.append(f"{len(inputs.source.dropped)} block(s) dropped for low coverage")
        return ", ".join(parts)
