"""Several laws fitted to the same maxima, and whether the data can tell them apart."""

import dataclasses
import math
import textwrap
import warnings
from collections.abc import Hashable, Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _core, _wire
from .._analysis.requests import Request, for_blocks
from .._base.arrays import finite, require_all
from .._base.drawing import draw
from .._base.errors import DataError, ExtremalWarning, FitError
from .._base.notes import Note, announce
from .._base.options import listed, one_of, require_int
from .._base.results import Result, frame, table
from .._base.running import resampling
from .._base.types import Axes, Data, Floats, Frame, Rng, Rounding, Rows, Tail
from .._distributions.laws import LAWS
from .._fit.fit import Fit, fit_request
from .._fit.positions import PlottingPositions
from .._fit.quantities import return_levels
from .._gate.record import read_site
from .._gate.statement import Statement
from .._model.args import Estimator, ModelArgs
from .._model.history import History

# A law this far behind the best in AIC has odds of about 7 to 1 against it, which is no more than weak
# evidence.
_CLEARLY_WORSE = 4.0
_SIGNIFICANT = 0.05
# With fewer, no p-value could reach that.
_FEWEST_RESAMPLES = 19
# These notes are about one law's fit, and not about the data, so they are not warnings of the comparison.
_OF_ONE_LAW = ("outside_support", "short_tail")
_RESAMPLED_RATIOS = 300
_TEXT_WIDTH = 100


class _Row(NamedTuple):
    fit: Fit
    levels: Floats
    pvalue: float


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class LawComparison(Result):
    """Laws fitted to the same maxima, from compare_laws. Each dict runs from the least AIC up."""

    fits: dict[str, Fit]
    """By the name of the law. Ask one for its intervals."""
    return_periods: Floats
    levels: dict[str, Floats]
    """One for each period."""
    aic: dict[str, float]
    """NaN for a fit that is not at a maximum of the likelihood."""
    pvalue: dict[str, float]
    """Of Anderson and Darling's distance, against replicates that are each refitted.

    NaN for a fit that leaves some of the data outside its range.
    """
    failures: dict[str, str]
    """Why each of the other laws has no fit."""
    l_skewness: float
    l_kurtosis: float

    _exported = ("best", "plausible", "verdict")

    @property
    def best(self) -> str:
        """The law with the least AIC or, if none has one, the largest p-value."""
        return next(iter(self.fits))

    @property
    def plausible(self) -> tuple[str, ...]:
        """The laws that hold all the data, are not rejected at 5%, and are not over 4 behind in AIC."""
        least = self.aic[self.best]
        return tuple(
            law
            for law in self.fits
            if self.pvalue[law] > _SIGNIFICANT and not self.aic[law] > least + _CLEARLY_WORSE
        )

    @property
    def verdict(self) -> str:
        """What the comparison shows, in words."""
        laws = self.plausible
        if not laws:
            return (
                "No law fits well: the best are rejected at 5%. Look at plot() for two kinds of event, a "
                "change "
                "over time or ties; for ties, pass rounding=."
            )
        if len(self.fits) == 1:
            return f"Only {laws[0]} was fitted, and it is not rejected."
        if len(laws) == 1:
            return (
                f"The data favour {laws[0]}: the others are rejected, or over {_CLEARLY_WORSE:g} behind in "
                "AIC."
            )
        longest = int(np.argmax(self.return_periods))
        levels = [self.levels[law][longest] for law in laws]
        return (
            f"The data cannot tell {', '.join(laws[:-1])} and {laws[-1]} apart. Their levels for a period of "
            f"{self.return_periods[longest]:g} run from {min(levels):.4g} to {max(levels):.4g}, and the "
            "interval "
            "of no single law allows for that. Choose by your field's rules, or by a region's records."
        )

    @property
    def resampled_ratios(self) -> Floats:
        """The L-skewness and L-kurtosis of 300 samples from the best fit, which show their scatter."""
        fit = self.fits[self.best]
        samples = fit.distribution.rvs((_RESAMPLED_RATIOS, fit.n), rng=0)
        return np.array([_ratios(sample) for sample in samples])

    def return_level_curves(self) -> dict[str, PlottingPositions]:
        """Each law's levels, at periods that reach far beyond the record.

        Returns
        -------
        dict
            Arrays of periods and values, by law.
        """
        periods = self.fits[self.best]._curve_periods()
        return {law: PlottingPositions(periods, _levels(fit, periods)) for law, fit in self.fits.items()}

    def _columns(self) -> dict[str, list[object]]:
        least = self.aic[self.best]
        return {
            "law": list(self.fits),
            "method": [fit.method for fit in self.fits.values()],
            **{
                f"level_{period:g}": [levels[k] for levels in self.levels.values()]
                for k, period in enumerate(self.return_periods)
            },
            "aic": list(self.aic.values()),
            "delta_aic": [round(aic - least, 2) for aic in self.aic.values()],
            "pvalue": list(self.pvalue.values()),
        }

    def to_frame(self) -> Frame:
        """A pandas DataFrame with one row for each law.

        Returns
        -------
        DataFrame
            A pandas table.
        """
        return frame(self._columns(), "law")

    def summary(self) -> str:
        """The result as a short table.

        Returns
        -------
        str
            What printing the result shows.
        """
        shown = self._columns()
        shown["pvalue"] = [round(pvalue, 3) for pvalue in self.pvalue.values()]
        remarks = [self.verdict]
        if unranked := [law for law, aic in self.aic.items() if math.isnan(aic)]:
            remarks.append(f"With no maximum of the likelihood there is no AIC for {', '.join(unranked)}.")
        if outside := [law for law, fit in self.fits.items() if "outside_support" in fit.notes]:
            remarks.append(f"Some of the data lie outside the fitted range of {', '.join(outside)}.")
        remarks += [f"No fit of {law}: {reason}." for law, reason in self.failures.items()]
        title = f"Laws fitted to {self.fits[self.best]._data_line()}"
        return "\n".join([title, table(shown), *(textwrap.fill(remark, _TEXT_WIDTH) for remark in remarks)])

    def plot(self, *, ax: Axes = None, log: bool = False) -> Axes:
        """The curves over the data and the diagram of L-moment ratios, on two axes.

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
        return draw("laws", self, ax=ax, log=log)

    def plot_return_levels(self, *, ax: Axes = None, log: bool = False) -> Axes:
        """Every law's level against the period, over the data.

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
        return draw("law_levels", self, ax=ax, log=log)

    def plot_ratios(self, *, ax: Axes = None) -> Axes:
        """The data's L-skewness and L-kurtosis among the laws' curves, with their scatter under the best
        fit.

        Parameters
        ----------
        ax : Axes or array of Axes, optional
            Where to draw, with one for each panel. By default, a new figure.

        Returns
        -------
        Axes or array of Axes
            What was drawn on. Nothing is shown until you call Matplotlib's ``show``.
        """
        return draw("law_ratios", self, ax=ax)


def _ratios(values: Floats) -> Floats:
    moments = _core.lmoments(np.sort(values), len(values))
    return np.asarray(moments[2:4] / moments[1])


def _levels(fit: Fit, periods: Floats) -> Floats:
    """The estimates alone, as if they were a single draw."""
    inputs = fit._inputs
    questions = return_levels(inputs, periods, inputs.scenario()).questions
    return _core.answer_draws(inputs.problem, inputs.context, questions, fit._coefficients, np.zeros(1))[
        "values"
    ]


def _fit(request: Request, law: str, method: Estimator | None) -> Fit:
    """By likelihood if it has a maximum, and otherwise by L-moments, unless the user chose a method."""

    def by(estimator: Estimator) -> Fit:
        return fit_request(request._replace(args=request.args.under_law(law, estimator)))

    try:
        return by(method or "mle")
    except FitError:
        if method is not None or request.args.history is not None:
            raise
        return by("lmoments")


def _pvalue(fit: Fit, run: _wire.Run) -> float:
    observed = _core.observed(fit._solution, "ad", run)[0]
    if not math.isfinite(observed):
        return math.nan
    distances = _core.parametric(fit._solution, ["ad"], run).reshape(run.size, -1)
    # A value outside a fit's range makes its distance infinite, which the core may give as NaN.
    refitted = np.nan_to_num(distances[~np.isnan(distances[:, 0]), -1], nan=np.inf, posinf=np.inf)
    as_far = np.count_nonzero(refitted >= observed)
    return (as_far + 1) / (len(refitted) + 1) if len(refitted) else math.nan


def compare_laws(
    data: Data,
    laws: Iterable[str] | None = None,
    *,
    return_periods: ArrayLike = (10, 100, 1000),
    method: Estimator | None = None,
    rounding: Rounding = 0,
    blocks_per_year: float | None = None,
    tail: Tail | None = None,
    history: History | None = None,
    atom: float | None = None,
    n_resamples: int = 499,
    rng: Rng = 0,
    workers: int | None = None,
    rows: Rows | None = None,
    years: float | None = None,
    value: Hashable = None,
    where: Data = None,
) -> LawComparison:
    """Fit several laws to the same block maxima, and say whether the data can tell them apart.

    Parameters
    ----------
    data : array, series or Blocks
        Maxima; a matrix with the r largest of one block in each row; or Blocks. A dated series or list
        of events is first reduced to the largest values of each calendar year. NaN is missing.
    laws : list of str, optional
        Names as in `fit_maxima`. By default, all of them.
    return_periods : float or list, optional
        The periods whose levels are wanted.
    method : {"mle", "lmoments", "mps"}, optional
        By default, maximum likelihood, and L-moments for a law whose likelihood has no maximum. Only the
        likelihood gives an AIC.
    rounding : float or "auto"
        The step to which values were rounded, such as 0.1; 0 for none; or "auto" to find it from them.
        Each value then counts as its interval.
    blocks_per_year : float, optional
        Makes periods count years. Blocks and dated data bring their own.
    tail : {"upper", "lower"}
        "lower" is for minima. Results are in the data's own sign.
    history : History, optional
        Floods from before the gauge. The blocks must be years, and any covariates must be labelled by
        year and cover those of the history too.
    atom : float, optional
        A bound at which blocks may lie, such as 0 for a river that dries up. The law is fitted to the
        others; levels and intervals allow for the share at the atom, and never pass it.
    n_resamples : int
        How many replicates a bootstrap draws.
    rng : int or Generator, optional
        The seed: anything that ``numpy.random.default_rng`` takes.
    workers : int, optional
        How many threads to use. By default every core, but one for each task under Dask. No result
        depends on it.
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
    LawComparison
        Each law's fit, levels, AIC and p-value, with a verdict and plots.

    Examples
    --------
    >>> import extremal as ex
    >>> ex.compare_laws(ex.GLO(100, 25, 0.1).rvs(2000, rng=0), ["gev", "glo"], n_resamples=99).plausible
    ('glo',)
    """
    given = LAWS if laws is None else [laws] if isinstance(laws, str) else listed("laws", laws)
    for name in given:
        one_of("each of laws", name, tuple(LAWS))
    names = list(dict.fromkeys(map(str, given)))
    if not names:
        raise DataError("laws must name at least one law")
    periods = finite(return_periods, "return_periods").flatten()
    if not len(periods):
        raise DataError("return_periods must hold at least one period")
    require_all(periods, periods > 1, "return_periods", "greater than 1")
    args = ModelArgs("gev", rounding=rounding, history=history, atom=atom)
    for name in names:
        args.under_law(name, method)
    run = resampling(require_int("n_resamples", n_resamples, _FEWEST_RESAMPLES), rng, workers)
    record = read_site(data, ranks=True, stated=Statement(rows, years, value, where))
    request = for_blocks(record, args, 1, tail, blocks_per_year)
    found: dict[str, _Row] = {}
    errors: dict[str, DataError | FitError] = {}
    with warnings.catch_warnings():
        # Every law would repeat the same warnings about the data. They are given once, below.
        warnings.simplefilter("ignore", ExtremalWarning)
        for name in names:
            try:
                fit = _fit(request, name, method)
            except (DataError, FitError) as error:
                errors[name] = error
                continue
            found[name] = _Row(fit, _levels(fit, periods), _pvalue(fit, run))
    if not found:
        raise errors[names[0]]
    notes = {flag: text for row in found.values() for flag, text in row.fit.notes.items()}
    announce(Note(flag, text) for flag, text in notes.items() if flag not in _OF_ONE_LAW)
    return _comparison(
        found, periods, {name: str(error).partition(". Try ")[0] for name, error in errors.items()}
    )


def _comparison(found: dict[str, _Row], periods: Floats, failures: dict[str, str]) -> LawComparison:
    def aic_of(fit: Fit) -> float:
        return fit.aic if fit.method == "mle" and "shape_prior" not in fit.notes else math.nan

    aic = {law: aic_of(row.fit) for law, row in found.items()}
    order = sorted(
        found, key=lambda law: (np.nan_to_num(aic[law], nan=np.inf), -np.nan_to_num(found[law].pvalue))
    )
    skewness, kurtosis = _ratios(found[order[0]].fit.extremes)
    return LawComparison(
        {law: found[law].fit for law in order},
        periods,
        {law: found[law].levels for law in order},
        {law: aic[law] for law in order},
        {law: found[law].pvalue for law in order},
        failures,
        float(skewness),
        float(kurtosis),
    )
