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
