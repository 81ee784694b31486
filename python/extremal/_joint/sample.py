"""Puts questions to the storms, and to the resamples of their years."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _core, _wire
from .._base.errors import DataError, FitError
from .._base.memory import require_memory
from .._base.results import Estimate, estimate_of, scalar_or_array
from .._base.running import shards, warn_of_failures
from .._base.types import Floats

Response = Callable[[Floats, Floats], ArrayLike]
METHOD = "bootstrap"
# Weighted storms from each side. Those of a resample leave an error far below the spread between resamples.
_STORMS_OF_RECORD = 20_000
_STORMS_OF_RESAMPLE = 600
# The record's ordinary storms may give this share of a response's rate. No model extends them.
_MOST_ORDINARY = 0.25
# The draws, their concatenation and the core's copy of it.
_COPIES = 3


class _Answer(NamedTuple):
    """That of the record itself."""

    estimates: Floats
    is_lasting: bool
    reduce: Callable[[Floats], Floats]


class Sample(NamedTuple):
    """Every answer refits the same resamples, which the seed in run fixes."""

    events: _wire.JointEvents
    signs: Floats
    run: _wire.Run

    @property
    def years(self) -> float:
        return float(self.events["block_years"].sum())

    @property
    def trials(self) -> int:
        return round(float(self.events["block_trials"].sum()))

    def count_over(self, side: int, level: float) -> int:
        """The peaks of one side above an oriented level."""
        return int(np.count_nonzero(self.events["is_peak"][side] & (self.events["values"][side] > level)))

    @property
    def threshold_quantile(self) -> float:
        """That of the higher dependence threshold."""
        counts = [self.count_over(*entry) for entry in enumerate(self.events["dependence_thresholds"])]
        return 1 - min(counts) / self.trials

    def answer(self, question: _wire.JointQuestion, reduce: Callable[[Floats], Floats]) -> _Answer:
        """reduce turns rows of the core's numbers into rows of the quantities that are wanted."""
        row = _core.answer_joint(self.events, question)
        return _Answer(reduce(row[None, :-1])[0], bool(row[-1]), reduce)

    def with_limits(
        self, answer: _Answer, question: _wire.JointQuestion, width: int, confidence_level: float
    ) -> Floats:
        """In shape (estimates, 3). width is the count of the core's numbers for one resample."""
        estimates = answer.estimates
        if not self.run.size or not estimates.size:
            return np.column_stack([estimates, np.full((len(estimates), 2), np.nan)])
        require_memory("so many answers", _COPIES * self.run.size * len(estimates))
        draws = []
        share_model: list[bool] = []
        for shard in shards(self.run, width):
            rows = _core.bootstrap_joint(self.events, question, shard).reshape(shard.size, width + 1)
            fitted = rows[~np.isnan(rows[:, -1])]
            if len(fitted):
                draws.append(answer.reduce(fitted[:, :-1]))
                share_model += (fitted[:, -1] == answer.is_lasting).tolist()
        if not draws:
            raise FitError("no resample of the years could be fitted; pass n_resamples=0 for estimates alone")
        warn_of_failures(self.run.size - len(share_model), self.run.size)
        blocks = len(self.events["block_years"])
        limits = _core.joint_limits(estimates, np.concatenate(draws), share_model, blocks, confidence_level)
        return np.column_stack([estimates, limits.reshape(-1, 2)])

    def chi(self, quantiles: Floats, confidence_level: float) -> tuple[Estimate[Any], Estimate[Any]]:
        question = _wire.JointChi(quantiles.ravel())
        answer = self.answer(question, lambda rows: rows)
        values = self.with_limits(answer, question, 2 * quantiles.size, confidence_level)
        values = values.reshape(*quantiles.shape, 2, 3)
        chi, chibar = (
            estimate_of(
                values[..., k, :], confidence_level, METHOD, name, quantile=scalar_or_array(quantiles.copy())
            )
            for k, name in enumerate(("chi", "chibar"))
        )
        return chi, chibar

    def rates(self, levels: Floats, model: _wire.JointModel) -> Floats:
        """For levels in shape (pairs, 2): the storms a year that pass both, x's and y's."""
        question = _wire.JointRates(model, self.signs * levels)
        return self.answer(question, lambda rows: rows).estimates.reshape(-1, 3)

    def periods(self, levels: Floats, kind: str, model: _wire.JointModel, confidence_level: float) -> Floats:
        def of_kind(rows: Floats) -> Floats:
            both, first, second = np.moveaxis(rows.reshape(len(rows), len(levels), 3), -1, 0)
            return np.asarray(both if kind == "and" else first + second - both)

        question = _wire.JointRates(model, self.signs * levels)
        with np.errstate(divide="ignore", over="ignore"):
            return 1 / self.with_limits(
                self.answer(question, of_kind), question, 3 * len(levels), confidence_level
            )

    def response_levels(
        self,
        response: Response,
        sign: float,
        periods: Floats,
        ordinary: Floats,
        model: _wire.JointModel,
        confidence_level: float,
    ) -> Floats:
        """ordinary holds the oriented storms under both thresholds, in shape (storms, 2)."""

        def evaluated(storms: Floats) -> Floats:
            return sign * _evaluated(
                response, self.signs[0] * storms[:, 0] + 0.0, self.signs[1] * storms[:, 1] + 0.0
            )

        observed = np.sort(evaluated(ordinary))[::-1] if len(ordinary) else np.empty(0)
        floor = observed.min(initial=np.inf)
        observed = observed[: int(min(self.years / periods.min(), len(observed))) + 1]
        shared = np.column_stack([observed, np.full(len(observed), 1 / self.years)])

        def levels(rows: Floats) -> Floats:
            storms = rows.reshape(-1, 3)
            found = _core.response_levels(
                evaluated(storms), storms[:, 2], rows.shape[1] // 3, shared, periods
            )
            return found.reshape(len(rows), -1)

        question = _wire.WeightedStorms(model, _STORMS_OF_RECORD, float(periods.max()))
        answer = self.answer(question, levels)
        estimates = answer.estimates
        # Storms at the response's floor, such as no overtopping, set no level.
        ordinary_rates = (
            np.count_nonzero((observed >= estimates[:, None]) & (observed > floor), axis=1) / self.years
        )
        if (is_ordinary := np.isnan(estimates) | (ordinary_rates * periods > _MOST_ORDINARY)).any():
            raise DataError(
                f"the response's level for period={periods[is_ordinary][0]:g} is set by storms in which "
                "neither variable is extreme, where the model says nothing. Ask for a longer period, or "
                "check tail= here and in fit_joint"
            )
        question = question._replace(each_side=_STORMS_OF_RESAMPLE)
        return sign * self.with_limits(answer, question, 6 * _STORMS_OF_RESAMPLE, confidence_level)


def _evaluated(response: Response, x: Floats, y: Floats) -> Floats:
    # The response gets copies, so that the message below is right even if it works in place.
    with np.errstate(all="ignore"):
        try:
            result = np.asarray(response(x.copy(), y.copy()))
        except (TypeError, ValueError) as error:
            raise DataError(
                "response must take two NumPy arrays, x and y, and work on each pair, as np.maximum does, "
                f"but failed: {error}"
            ) from error
    if result.shape != x.shape or result.dtype.kind not in "fiu":
        raise DataError(
            f"the response must return one number for each pair: given arrays of {len(x)}, it returned "
            f"{result.dtype} in shape {result.shape}. Use NumPy's elementwise functions, such as np.maximum"
        )
    if (is_nan := np.isnan(result)).any():
        first = int(np.argmax(is_nan))
        raise DataError(
            f"the response returned NaN at x = {x[first]:g}, y = {y[first]:g}. It must have a value for "
            "every storm, also beyond those observed; clip its arguments, as np.maximum(x, 0) does"
        )
    return result.astype(np.float64)
