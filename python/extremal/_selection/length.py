"""Choosing the block length."""

from collections.abc import Hashable, Iterable

from .._analysis.requests import for_lengths
from .._base.running import resampling
from .._base.types import Data, Labels, Progress, Rng, Rounding, Rows, Tail
from .._fit.fit import Fit
from .._gate.record import read_site
from .._gate.statement import Statement
from .._model.args import ModelArgs
from .._testing.stability import Alternative, RoundedLikelihood, stability_test
from .._testing.threshold import Calibration
from .result import Selection
from .select import select
from .stopping import Rule, sequence


def select_block_length(
    data: Data,
    lengths: Iterable[int] | None = None,
    *,
    times: Labels = None,
    m: int | None = None,
    alternative: Alternative = "A1",
    alpha: float = 0.05,
    rule: Rule = "unadjusted",
    rounding: Rounding = 0,
    censor_below: float | None = None,
    likelihood: RoundedLikelihood = "exact",
    calibration: Calibration = "asymptotic",
    months: Iterable[int] | None = None,
    obs_per_year: float | None = None,
    tail: Tail | None = None,
    n_resamples: int = 999,
    rng: Rng = None,
    workers: int | None = None,
    progress: Progress = False,
    site: int = 0,
    rows: Rows | None = None,
    years: float | None = None,
    value: Hashable = None,
    where: Data = None,
) -> Selection[Fit]:
    """Choose the shortest blocks whose maxima are max-stable, and fit the GEV to those maxima.

    No block straddles a missing value, a gap in time or the break between two seasons. What is
    left over before one is not used, and is counted in leftovers.

    Parameters
    ----------
    data : series, array or Blocks
        A series with one sampling interval; or Blocks, to be lengthened.
    lengths : list of int, optional
        The candidates, in steps. By default 1, 2, 4 and so on, while 20 rows remain.
    times : array of dates, optional
        The time of each value, if the data have no dates of their own.
    m : int, optional
        Each length is tested against m times itself. By default that is the next length.
    alternative : {"A1", "A2", "A3"}
        The row maxima may behave as those of another number of blocks ("A1", the most powerful), have
        their own location and scale ("A2"), or their own shape too ("A3").
    alpha : float
        The level of the rule.
    rule : {"forward", "strong", "unadjusted"}
        ForwardStop, StrongStop, or a stop at the first test that does not reject. Nested samples make
        the tests dependent, so no rule holds its error rate exactly, and none limits the chance of
        keeping a wrong candidate.
    rounding : float or "auto"
        The step to which values were rounded, such as 0.1; 0 for none; or "auto" to find it from them.
        Each value then counts as its interval.
    censor_below : float, optional
        Of values below this level (above it, for the lower tail) only that fact is used.
    likelihood : {"exact", "published"}
        For rounded data. "published" is that of Belzile and Davison, which ignores ties with a row's
        maximum and so rejects too often; "exact" allows for them.
    calibration : {"asymptotic", "parametric"}
        The χ² law, which rejects too often with few rows, most of all under "A3"; or the bootstrap.
    months : list of int, optional
        Use only these months. A season that crosses New Year, such as ``[11, 12, 1, 2, 3]``, is one
        block.
    obs_per_year : float, optional
        How many values make a year. Return levels need it, unless the data have dates.
    tail : {"upper", "lower"}
        "lower" is for minima. Results are in the data's own sign.
    n_resamples : int
        How many replicates a bootstrap draws.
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
    Belzile and Davison (2026). How long should a block be? arXiv:2605.12760.

    Examples
    --------
    >>> import extremal as ex
    >>> ex.select_block_length(ex.simulate.max_autoregressive(2000, extremal_index=0.5, rng=0)).selected > 1
    True
    """
    selector = sequence(stability_test(2, alternative, likelihood, calibration), rule, alpha)
    args = ModelArgs("gev", rounding=rounding, censor_below=censor_below)
    request = for_lengths(
        read_site(data, times, stated=Statement(rows, years, value, where)),
        args,
        lengths,
        m,
        months,
        obs_per_year,
        tail,
    )
    run = resampling(n_resamples, rng, workers, site=site)
    return select(
        request._replace(selector=selector),
        "length",
        f"Max-stability test ({alternative})",
        calibration,
        run,
        progress,
    )
