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
    data : array, series or Blocks
        Maxima; a matrix with the r largest of one block in each row; or Blocks. A dated series or list
        of events is first reduced to the largest values of each calendar year. NaN is missing.
    max_r : int, optional
        The largest r to try. By default all the columns, or 10 for a series.
    test : {"ed", "score"}
        The entropy difference or the score test. At r = 1 the score test stands in for both.
    calibration : {"parametric", "table", "normal", "multiplier"}
        "parametric" is the bootstrap. "table" simulates each null law once for all the sites of a
        process, and gives way to the bootstrap for rounding, covariates, short blocks, fewer than 15
        blocks or a shape outside -0.6 to 1; the result says which ran. "normal" is the published
        entropy difference test, which rejects too seldom. "multiplier" is for the score test: it needs
        no refits, but takes no covariates and ignores rounding.
    rule : {"forward", "strong", "unadjusted"}
        ForwardStop, StrongStop, or a stop at the first test that does not reject. Nested samples make
        the tests dependent, so no rule holds its error rate exactly, and none limits the chance of
        keeping a wrong candidate.
    alpha : float
        The level of the rule.
    estimator : {"mle", "bayes"}
        "bayes" evaluates the statistics at the posterior mean, and makes fit a Posterior.
    n_resamples : int
        How many replicates a bootstrap draws.
    rounding : float or "auto"
        The step to which values were rounded, such as 0.1; 0 for none; or "auto" to find it from them.
        Each value then counts as its interval.
    loc : float, str or matrix, optional
        The location. None estimates a constant, and a number fixes it. A formula such as ``"~ year +
        soi"``, or a matrix with a row for each row of the data, makes it linear in covariates.
    scale : float, str or matrix, optional
        The scale. None estimates a constant, and a number fixes it. A formula such as ``"~ year +
        soi"``, or a matrix with a row for each row of the data, makes its logarithm linear in
        covariates.
    shape : float, str or matrix, optional
        The shape ξ: positive is a heavy tail, and 0 the Gumbel or exponential law. None estimates a
        constant, and a number fixes it. A formula such as ``"~ year + soi"``, or a matrix with a row
        for each row of the data, makes it linear in covariates.
    covariates : DataFrame or dict, optional
        The columns of the formulas, matched to the data by dates or labels where both have them.
    links : dict, optional
        ``{"scale": "identity"}`` makes the scale linear in its covariates, in place of its logarithm.
    prior : Prior, "rain" or "heat", optional
        Makes the estimate the posterior mode, which steadies the shape of a short record.
    blocks_per_year : float, optional
        Makes periods count years. Blocks and dated data bring their own.
    storm_length : duration or int, optional
        For a series: a length of time such as ``"60h"``, or a number of steps. Once a value is taken,
        all within half of this on either side are removed, in the neighbouring blocks too.
    tail : {"upper", "lower"}
        "lower" is for minima. Results are in the data's own sign.
    rng : int or Generator, optional
        The seed: anything that ``numpy.random.default_rng`` takes.
    workers : int, optional
        How many threads to use. By default every core, but one for each task under Dask. No result
        depends on it.
    progress : bool or callable
        True for a tqdm bar, or a function that is called with the work done and the total.
    site : int
        Draws the random numbers that ``extremal.batch`` gives the site with this number.
    rows : {"series", "events", "maxima", "largest"}, optional
        What a row is, if its dates do not show it: a value of a series, whose absent rows are missing;
        an event, with all the time between events watched; the extreme of a year; or the most extreme
        values of a year.
    years : float, optional
        How long the record was observed, with any calm years. By default, as its dates show.
    value : str or list, optional
        The column of a table, or the variable of a Dataset, to analyse. By default, the only one that
        is no time, flag or station.
    where : booleans or str, optional
        True at the times that can hold an extreme, such as those with a westerly wind, or the name of
        such a column. The other times count as observed. It is matched by its labels, and NaN is
        missing.

    Returns
    -------
    Selection
        The choice and its fit, the evidence at each candidate, and levels that allow for the choice.

    References
    ----------
    Bader, Yan and Zhang (2017). Automated selection of r for the r largest order statistics approach
    with adjustment for sequential testing. Statistics and Computing 27, 1435-1451.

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
