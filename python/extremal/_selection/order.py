"""Choosing r."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, Literal, TypedDict, overload

from .._analysis.requests import Request, for_blocks
from .._base.options import one_of
from .._base.running import resampling
from .._base.types import Data, Duration, Progress, Rng, Rounding, Rows, Tail
from .._bayes.posterior import Posterior
from .._fit.fit import Fit
from .._gate.record import Record, read_site
from .._gate.statement import Statement
from .._model.args import Links, ModelArgs, Parameter
from .._model.prior import GivenPrior, Prior, named_prior
from .._testing.order import ORDER_TITLES, OrderCalibration, OrderStatistic, order_test
from .result import Selection
from .select import select
from .stopping import Rule, sequence

if TYPE_CHECKING:
    from typing_extensions import Unpack

# Published studies of sea level and rain use up to about this many storms a year.
_SERIES_MAX_R = 10


class _Keywords(TypedDict, total=False):
    """The options of select_r, for a type checker."""

    max_r: int | None
    test: OrderStatistic
    calibration: OrderCalibration
    rule: Rule
    alpha: float
    n_resamples: int
    rounding: Rounding
    loc: Parameter
    scale: Parameter
    shape: Parameter
    covariates: Data
    links: Links
    prior: GivenPrior
    blocks_per_year: float | None
    storm_length: Duration
    tail: Tail | None
    rng: Rng
    workers: int | None
    progress: Progress
    site: int
    rows: Rows | None
    years: float | None
    value: Hashable
    where: Data


def order_request(
    record: Record,
    args: ModelArgs,
    max_r: int | None,
    test: OrderStatistic,
    calibration: OrderCalibration,
    rule: Rule,
    alpha: float,
    blocks_per_year: float | None,
    storm_length: Duration,
    tail: Tail | None,
) -> Request:
    selector = sequence(order_test(test, calibration, args), rule, alpha)
    request = for_blocks(
        record, args, max_r, tail, blocks_per_year, storm_length, of_series=_SERIES_MAX_R, name="max_r"
    )
    return request._replace(selector=selector)


@overload
def select_r(
    data: Data, *, estimator: Literal["mle"] = "mle", **options: "Unpack[_Keywords]"
) -> Selection[Fit]: ...


@overload
def select_r(
    data: Data, *, estimator: Literal["bayes"], **options: "Unpack[_Keywords]"
) -> Selection[Posterior]: ...


def select_r(
    data: Data,
    *,
    max_r: int | None = None,
    test: OrderStatistic = "ed",
    calibration: OrderCalibration = "parametric",
    rule: Rule = "forward",
    alpha: float = 0.05,
    estimator: Literal["mle", "bayes"] = "mle",
    n_resamples: int = 999,
    rounding: Rounding = 0,
    loc: Parameter = None,
    scale: Parameter = None,
    shape: Parameter = None,
    covariates: Data = None,
    links: Links = None,
    prior: GivenPrior = None,
    blocks_per_year: float | None = None,
    storm_length: Duration = None,
    tail: Tail | None = None,
    rng: Rng = None,
    workers: int | None = None,
    progress: Progress = False,
    site: int = 0,
    rows: Rows | None = None,
    years: float | None = None,
    value: Hashable = None,
    where: Data = None,
) -> Selection[Any]:
    """Choose how many of the largest values of each block to use, and fit the GEV to them.

    Each r from 1 to max_r is tested, and the rule rejects from max_r down. The interval of the fit at
    the choice can be too short for a far level; the result's own return_level allows for the choice.

    Parameters
    ----------
    estimator : {"mle", "bayes"}
        "bayes" evaluates the statistics at the posterior mean, and makes fit a Posterior.

    Examples
    --------
    >>> import extremal as ex
    >>> levels = ex.GEVr(6, loc=3.4, scale=0.2, shape=0.1).rvs(60, rng=0)
    >>> ex.select_r(levels, rng=0).selected
    6
    """
    one_of("estimator", estimator, ("mle", "bayes"))
    if estimator == "bayes" and prior is None:
        prior = Prior()
    args = ModelArgs("gev", loc, scale, shape, covariates, links, named_prior(prior), estimator, rounding)
    request = order_request(
        read_site(data, ranks=True, stated=Statement(rows, years, value, where)),
        args,
        max_r,
        test,
        calibration,
        rule,
        alpha,
        blocks_per_year,
        storm_length,
        tail,
    )
    run = resampling(n_resamples, rng, workers, site=site)
    return select(request, "r", ORDER_TITLES[test], calibration, run, progress)
