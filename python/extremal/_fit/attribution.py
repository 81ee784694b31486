"""How much likelier, and how much more intense, an event is in one climate than in another."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any, NamedTuple, Protocol

import numpy as np

from .. import _wire
from .._base.arrays import is_sequence
from .._base.drawing import draw
from .._base.errors import DataError, warn
from .._base.options import number
from .._base.results import Estimate, Result, estimate_of, frame, table
from .._base.types import Axes, Data, Floats, Frame, Scheme
from .._model.terms import Term
from .quantities import Query, Subject, exceedance_probabilities


class Climates(NamedTuple):
    """The factual climate, then the counterfactual."""

    covariates: tuple[Data, Data]
    matrices: tuple[Floats, ...]

    @classmethod
    def of(cls, terms: tuple[Term, ...], factual: Data, counterfactual: Data) -> "Climates":
        given = {"factual": factual, "counterfactual": counterfactual}
        (first, first_rows), (second, second_rows) = (
            one_row(terms, values, name) for name, values in given.items()
        )
        return cls((first, second), tuple(map(np.vstack, zip(first_rows, second_rows, strict=True))))

    def questions(self, event: float, threshold: float = 0.0) -> list[_wire.Question]:
        """The probability ratio, and the change in intensity."""
        scenario = _wire.Scenario(np.full(2, threshold), self.matrices)
        return [_wire.ProbabilityRatio(scenario, event), _wire.IntensityChange(scenario, event)]


def given_row(terms: tuple[Term, ...], given: Data, name: str) -> Data:
    """One climate's covariates by name. A bare number is the only covariate."""
    variables = list(dict.fromkeys(key for term in terms if term.design for key in term.design.variables))
    if not variables:
        raise DataError(f"{name} needs a model with covariates, such as loc='~ gmst' or scaling='~ gmst'")
    if not isinstance(given, Mapping) and not is_sequence(given):
        if len(variables) > 1:
            raise DataError(f"{name} must give each of the covariates {', '.join(variables)}, as a dict")
        return {variables[0]: number(name, given)}
    return given


def one_row(terms: tuple[Term, ...], given: Data, name: str) -> tuple[Data, tuple[Floats, ...]]:
    """One climate's covariates, and each term's row there."""
    given = given_row(terms, given, name)
    try:
        rows = tuple(term.at(given) for term in terms)
    except DataError as error:
        raise DataError(f"{name}: {error}") from error
    if any(len(row) != 1 for row in rows):
        raise DataError(f"{name} must be one row of covariates")
    return given, rows


def warn_of_fixed_rate(scheme: Scheme) -> None:
    if scheme == "excesses":
        warn(
            "a GPD holds the rate of exceedances the same in both climates, and compares only their sizes. "
            "To let them come more often too, use fit_point_process or analyze",
            "fixed_rate",
        )


def attribution_questions(subject: Subject, event: float, climates: Climates) -> Query:
    """The ratio, the change, and the event's chance in each climate."""
    if not isinstance(subject.threshold, float):
        raise DataError("a GPD over a varying threshold cannot compare climates; use fit_point_process")
    level = number("event", event)
    both = _wire.Scenario(np.full(2, subject.threshold), climates.matrices)
    chances = exceedance_probabilities(subject, level, 1, 1.0, both).questions
    questions = [*climates.questions(level, subject.threshold), *chances]
    return Query(questions, (len(questions),), "The attribution", {"event": level})


class _Model(Protocol):
    """What an attribution needs of its fit or its posterior."""

    @property
    def period_unit(self) -> str: ...
    @property
    def quantity(self) -> str | None: ...
    def return_level_curve(self, *, covariates: Data) -> Estimate[Floats]: ...


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Attribution(Result):
    """An event in a factual and a counterfactual climate, from the attribute method of any result."""

    event: float
    probability_ratio: Estimate[float]
    """Infinite if the event is impossible in the counterfactual climate alone, and NaN if in both."""
    intensity_change: Estimate[float]
    """The event, less the counterfactual level that is as rare."""
    intensity_change_percent: Estimate[float]
    """The same, as a percentage of that level's size. It means something only for data with a true zero."""
    factual_probability: Estimate[float]
    """The event's chance in a year, or in a block if the model has no rate."""
    counterfactual_probability: Estimate[float]
    period_unit: str
    _model: _Model
    _covariates: tuple[Data, Data]

    _exported = ("statement",)

    @classmethod
    def _of(cls, model: _Model, query: Query, climates: Climates, found: Estimate[Any]) -> "Attribution":
        event = query.at["event"]
        ratio, change, factual, counterfactual = np.column_stack([found.estimate, found.low, found.high])
        matched = event - change
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            # A limit whose counterfactual level has passed zero is no share of it.
            percent = np.where(
                matched * matched[0] > 0, 100 * change / np.abs(matched), np.sign(change) * np.inf
            )

        def named(values: Floats, name: str) -> Estimate[float]:
            return estimate_of(values, found.confidence_level, found.method, name, event=event)

        return cls(
            event,
            named(ratio, "Probability ratio"),
            named(change, "Change in intensity"),
            named(percent, "Change in intensity, per cent"),
            named(factual, "Factual probability"),
            named(counterfactual, "Counterfactual probability"),
            model.period_unit,
            model,
            climates.covariates,
        )

    @property
    def statement(self) -> str:
        """The probability ratio, in a sentence."""
        ratio = self.probability_ratio
        event = f"An event of {self.event:g}"
        confidence = f"{100 * ratio.confidence_level:g}%"
        if math.isnan(ratio.estimate):
            return f"{event} is impossible in both climates under this model, so it has no probability ratio."
        if math.isinf(ratio.low):
            return (
                f"{event} is impossible in the counterfactual climate under this model, throughout the "
                f"{confidence} interval."
            )
        if math.isinf(ratio.estimate):
            return (
                f"{event} is impossible in the counterfactual climate under this model. It is at least "
                f"{ratio.low:.3g} times as likely in the factual one (the lower {confidence} limit)."
            )
        upper = "infinity" if math.isinf(ratio.high) else f"{ratio.high:.3g}"
        return (
            f"{event} is {ratio.estimate:.3g} times as likely in the factual climate "
            f"({confidence} interval {ratio.low:.3g} to {upper})."
        )

    def return_level_curves(self) -> dict[str, Estimate[Floats]]:
        """The return levels of each climate, with 95% intervals.

        Returns
        -------
        dict of Estimate
            Under "factual" and "counterfactual".
        """
        curves = (self._model.return_level_curve(covariates=covariates) for covariates in self._covariates)
        return dict(zip(("factual", "counterfactual"), curves, strict=True))

    def _columns(self) -> dict[str, Any]:
        rows = [value for value in vars(self).values() if isinstance(value, Estimate)]
        numbers = {name: [getattr(row, name) for row in rows] for name in ("estimate", "low", "high")}
        return {"quantity": [row.name for row in rows], **numbers}

    def to_frame(self) -> Frame:
        """A pandas DataFrame with one row for each quantity.

        Returns
        -------
        DataFrame
            A pandas table.
        """
        return frame(self._columns(), "quantity")

    def summary(self) -> str:
        """The result as a short table.

        Returns
        -------
        str
            What printing the result shows.
        """
        return (
            f"{self.statement}\n{table(self._columns())}\nLimits are {self.probability_ratio.method} limits"
        )

    def plot(self, *, ax: Axes = None, log: bool = False) -> Axes:
        """The return-level curves of the two climates, with the event marked.

        Parameters
        ----------
        ax : Axes or array of Axes, optional
            Where to draw, with one for each panel. By default, a new figure.
        log : bool
            Whether levels are on a logarithmic axis, which suits a heavy tail of positive values.

        Returns
        -------
        Axes or array of Axes
            What was drawn on. Nothing is shown until you call Matplotlib's ``show``.
        """
        return draw("attribution", self, ax=ax, quantity=self._model.quantity, log=log)
