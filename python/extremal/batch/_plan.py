"""An analysis of many sites, and its run on arrays in memory."""

import math
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base.errors import DataError
from .._base.inputs import Floats, finite, missing_code_messages
from .._base.options import fraction, require_memory
from .._base.running import Run
from .._fit.intervals import Method
from .._fit.model import EXCESS_LOC, Model
from .._fit.problem import Problem
from .._fit.risks import interval_method
from .._fit.setup import frequencies
from .._sample.largest import disorder
from .._series.timeline import Timeline
from ._sites import slabs

Interval: TypeAlias = Method | Literal["none"] | None
COLUMNS, STATUSES = _core.batch_layout()


class Plan(NamedTuple):
    """The core reads the fields up to run."""

    problem: Problem
    work: Any
    rule: str
    alpha: float
    frequencies: Floats
    interval: Method | None
    confidence_level: float
    run: Run
    rows_per_year: float
    period_unit: str
    periods: Floats
    sign: float
    candidates: Floats = np.empty(0)
    """Shared by all sites, after any change of sign."""
    quantile: float | None = None
    """Of each site's values, as its threshold."""
    gaps: tuple[Timeline, int] | None = None
    """A timeline whose gaps are to be filled with up to so many NaN."""
    seasons: Timeline | None = None
    """The timeline, if a site that keeps to one season is to count that as its year."""
    chooses: str | None = None

    def table(
        self, array: Any, numbers: NDArray[Any], thresholds: Floats | None, messages: list[str]
    ) -> Floats:
        """One row of the core's for each site of an array in shape (*sites, time, rank)."""
        shape, width = array.shape[:-2], len(COLUMNS) + 3 * len(self.periods)
        require_memory("the result", 2 * math.prod(shape) * width)
        table, numbers = np.empty((math.prod(shape), width)), numbers.ravel().astype(np.uint64)
        own = None if thresholds is None else self.sign * thresholds.ravel()
        for span, slab in slabs(array):
            if not messages:
                messages += missing_code_messages(slab, "data")
            values = self._arranged(np.multiply(slab, self.sign, order="C"))
            candidates = self._candidates(values) if own is None else own[span]
            table[span] = _core.batch(
                self, values.reshape(-1), numbers[span], candidates, self._rates(slab)
            ).reshape(-1, width)
        return table.reshape(*shape, width)

    def _arranged(self, values: Floats) -> Floats:
        if values.shape[-1] > 1:
            rises, falls = disorder(values)
            mixed = rises.any(axis=1) & falls.any(axis=1)
            values = -np.sort(-values, axis=-1)[..., : self.problem.r]
            values[mixed] = np.inf
        if self.gaps is not None:
            values = self.gaps[0].with_gaps(values[..., 0], self.gaps[1])
        return np.ascontiguousarray(values)

    def _rates(self, slab: Floats) -> Floats:
        rates = np.full(len(slab), self.rows_per_year)
        if self.seasons is not None:
            present = ~np.isnan(slab[..., 0])
            for site in np.flatnonzero(present.any(axis=1) & ~present.all(axis=1)):
                rates[site] = self.seasons.year_length(present[site]) / self.seasons.step
        return rates

    def _candidates(self, values: Floats) -> Floats:
        if self.quantile is None:
            return np.tile(self.candidates, len(values))
        ordered = np.sort(values.reshape(len(values), -1))
        position = self.quantile * (np.count_nonzero(ordered == ordered, axis=1) - 1).clip(0)[:, None]
        low, high = (
            np.take_along_axis(ordered, end(position).astype(np.int64), axis=1) for end in (np.floor, np.ceil)
        )
        with np.errstate(invalid="ignore"):
            return np.asarray(low + position % 1 * (high - low))

    def named(self, table: Any) -> dict[str, Any]:
        """The columns that apply, in the user's sign. It works on Dask arrays too."""
        is_gpd = self.problem.family == "gpd"
        unused = {"loc", "loc_stderr"} if is_gpd else {"threshold", "rounding", "rate"}
        unused |= set() if self.chooses else {"selected", "pvalue"}
        arrays = {name: table[..., k] for k, name in enumerate(COLUMNS) if name not in unused}
        for name in ("threshold", "selected") if is_gpd else ("loc",):
            if self.sign < 0 and name in arrays:
                arrays[name] = -arrays[name]
        limits = ["_low", "_high"] if self.sign > 0 else ["_high", "_low"]
        suffixes = ["", *limits] if self.interval else [""]
        for k, suffix in enumerate(suffixes if len(self.periods) else []):
            arrays[f"return_level{suffix}"] = self.sign * table[..., len(COLUMNS) + k :: 3]
        return arrays


def status_names(codes: Floats) -> NDArray[np.str_]:
    return np.asarray(np.array(STATUSES)[codes.astype(np.int8)])


def problem_of(family: Literal["gev", "gpd"], r: int, model: Model, sign: float) -> Problem:
    """The model, with no data in it."""
    for name, value in zip(("loc", "scale", "shape"), model[:3], strict=True):
        if isinstance(value, str) or np.ndim(value):
            raise DataError(f"{name} must be None or a number: extremal.batch takes no covariates")
    terms = model.fixed_terms()
    problem = model.problem(
        family, np.empty((0, r)), (EXCESS_LOC, *terms[1:]) if family == "gpd" else terms, sign
    )
    if model.estimator != "mle" and (r > 1 or model.prior is not None):
        raise DataError("L-moments and product spacings take one value a block, and no prior")
    return problem


def new_plan(
    problem: Problem,
    sign: float,
    per_year: float | None,
    return_periods: ArrayLike | None,
    interval: Interval,
    confidence_level: float,
    run: Run,
    needs_rate: bool = False,
) -> Plan:
    periods = finite(() if return_periods is None else return_periods, "return_periods").flatten()
    if per_year is None and len(periods) and (needs_rate or problem.family == "gpd"):
        raise DataError("a return period needs a rate: pass obs_per_year=, or data with dates")
    method = (
        None
        if interval == "none"
        else interval_method(interval, problem.estimator, problem.estimator != "lmoments")
    )
    rate = per_year or (1.0 if problem.family == "gev" else math.nan)
    level = fraction("confidence_level", confidence_level)
    return Plan(
        problem=problem,
        work=None,
        rule="forward",
        alpha=0.05,
        frequencies=frequencies(problem.family, periods),
        interval=method,
        confidence_level=level,
        run=run,
        rows_per_year=rate,
        period_unit="blocks" if per_year is None else "years",
        periods=periods,
        sign=sign,
    )
