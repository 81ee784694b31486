"""Choices of r, threshold and block length at many sites."""

from collections.abc import Hashable, Iterable
from typing import Literal, cast

from numpy.typing import ArrayLike

from .._analysis.requests import Request, for_lengths
from .._base.options import listed
from .._base.types import Data, Duration, Progress, Rng, Rounding, Rows, Tail
from .._gate.record import Record
from .._gate.statement import Statement
from .._model.args import ModelArgs
from .._selection.order import order_request
from .._selection.stopping import Rule, sequence
from .._selection.threshold import ThresholdMethod, threshold_request
from .._testing.order import OrderCalibration, OrderStatistic
from .._testing.stability import Alternative, RoundedLikelihood, stability_test
from .._testing.threshold import Calibration, ThresholdStatistic
from ._execution import BatchOptions, Interval, execute
from ._forms import BatchOutput, gives_results
from ._provenance import Origin
from ._sites import read_sites


@gives_results
def select_r(
    data: Data,
    *,
    axis: int = 0,
    dim: Hashable | None = None,
    rank_dim: Hashable | None = None,
    max_r: int | None = None,
    test: OrderStatistic = "ed",
    calibration: OrderCalibration = "parametric",
    rule: Rule = "forward",
    alpha: float = 0.05,
    return_periods: ArrayLike | None = None,
    interval: Interval | Literal["averaged"] = None,
    confidence_level: float = 0.95,
    rounding: Rounding = 0,
    blocks_per_year: float | None = None,
    storm_length: Duration = None,
    tail: Tail | None = None,
    n_resamples: int = 999,
    rng: Rng = None,
    workers: int | None = None,
    progress: Progress = False,
    rows: Rows | None = None,
    years: float | None = None,
    value: Hashable = None,
    where: Data = None,
    by: Hashable = None,
) -> BatchOutput:
    """extremal.select_r at every site. The r largest lie along the last axis, or along rank_dim.

    With interval="averaged" the levels are those of the choice's own return_level.
    Site k, counted in C order, gets the result of extremal.select_r(..., rng=rng, site=k).

    Examples
    --------
    >>> import extremal as ex
    >>> ex.batch.select_r(ex.GEVr(4).rvs((50, 3), rng=0), rng=0)["selected"].shape
    (3,)
    """
    origin = Origin.of("batch.select_r", locals())
    args = ModelArgs("gev", rounding=rounding)

    def ask(record: Record) -> Request:
        return order_request(
            record, args, max_r, test, calibration, rule, alpha, blocks_per_year, storm_length, tail
        )

    options = BatchOptions(
        origin, return_periods, interval, confidence_level, n_resamples, rng, workers, progress
    )
    return execute(
        read_sites(data, axis, dim, rank_dim, ranked=True, stated=Statement(rows, years, value, where, by)),
        ask,
        options,
        "r",
    )


@gives_results
def select_threshold(
    data: Data,
    thresholds: ArrayLike | None = None,
    *,
    axis: int = 0,
    dim: Hashable | None = None,
    method: ThresholdMethod = "test",
    test: ThresholdStatistic = "ad",
    calibration: Calibration = "asymptotic",
    rule: Rule = "forward",
    alpha: float = 0.05,
    return_periods: ArrayLike | None = None,
    interval: Interval | Literal["averaged"] = None,
    confidence_level: float = 0.95,
    rounding: Rounding = "auto",
    run_length: Duration = None,
    obs_per_year: float | None = None,
    tail: Tail | None = None,
    n_resamples: int = 999,
    rng: Rng = None,
    workers: int | None = None,
    progress: Progress = False,
    rows: Rows | None = None,
    years: float | None = None,
    value: Hashable = None,
    where: Data = None,
    by: Hashable = None,
) -> BatchOutput:
    """extremal.select_threshold at every site, each with its own default candidates and rounding.

    Examples
    --------
    >>> import extremal as ex
    >>> ex.batch.select_threshold(ex.GPD().rvs((3000, 4), rng=0), rng=0)["selected"].shape
    (4,)
    """
    origin = Origin.of("batch.select_threshold", locals())

    def ask(record: Record) -> Request:
        return threshold_request(
            record,
            thresholds,
            method,
            test,
            calibration,
            rule,
            alpha,
            rounding,
            run_length,
            obs_per_year,
            tail,
        )

    options = BatchOptions(
        origin, return_periods, interval, confidence_level, n_resamples, rng, workers, progress
    )
    return execute(
        read_sites(data, axis, dim, stated=Statement(rows, years, value, where, by)),
        ask,
        options,
        "threshold",
    )


@gives_results
def select_block_length(
    data: Data,
    lengths: Iterable[int] | None = None,
    *,
    axis: int = 0,
    dim: Hashable | None = None,
    m: int | None = None,
    alternative: Alternative = "A1",
    alpha: float = 0.05,
    rule: Rule = "unadjusted",
    return_periods: ArrayLike | None = None,
    interval: Interval | Literal["averaged"] = None,
    confidence_level: float = 0.95,
    rounding: Rounding = 0,
    censor_below: float | None = None,
    likelihood: RoundedLikelihood = "exact",
    calibration: Calibration = "asymptotic",
    obs_per_year: float | None = None,
    tail: Tail | None = None,
    n_resamples: int = 999,
    rng: Rng = None,
    workers: int | None = None,
    progress: Progress = False,
    rows: Rows | None = None,
    years: float | None = None,
    value: Hashable = None,
    where: Data = None,
    by: Hashable = None,
) -> BatchOutput:
    """extremal.select_block_length at every site.

    Sites choose different blocks, so return levels need dates or obs_per_year.

    Examples
    --------
    >>> import extremal as ex
    >>> ex.batch.select_block_length(ex.GEV().rvs((400, 4), rng=0))["selected"].shape
    (4,)
    """
    origin = Origin.of("batch.select_block_length", locals())
    selector = sequence(stability_test(2, alternative, likelihood, calibration), rule, alpha)
    args = ModelArgs("gev", rounding=rounding, censor_below=censor_below)
    given = None if lengths is None else cast(list[int], listed("lengths", lengths))

    def ask(record: Record) -> Request:
        return for_lengths(record, args, given, m, None, obs_per_year, tail)._replace(selector=selector)

    options = BatchOptions(
        origin, return_periods, interval, confidence_level, n_resamples, rng, workers, progress
    )
    return execute(
        read_sites(data, axis, dim, stated=Statement(rows, years, value, where, by)), ask, options, "length"
    )
