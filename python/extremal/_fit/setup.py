"""A sample joined to a model: all that is needed to go between the user's terms and the core's."""

import dataclasses
import functools
import math
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from .._base.errors import DataError
from .._base.inputs import Floats, finite, require_all
from .._base.options import number, one_of, positive
from .._distributions.base import evaluate
from .._sample.maxima import Maxima
from .._sample.record import Exceedances, Record
from .._series.blocks import Blocks
from .._series.peaks import Peaks
from .covariates import Rows, columns_of, columns_of_labels
from .prior import Prior, densities
from .problem import Problem, Scenario
from .terms import Term, from_formula, from_matrix

Parameter: TypeAlias = Any
"""None to estimate a constant, a number to fix it, a formula such as "~ year", or a matrix of covariates."""
Links: TypeAlias = Mapping[str, Literal["log", "identity"]] | None
NAMES = ("loc", "scale", "shape")
_CONSTANT = tuple(Term(name) for name in NAMES)


def _constant(name: str, value: Any) -> Term:
    return Term(name, None if value is None else (positive if name == "scale" else number)(name, value))


class Model(NamedTuple):
    """The arguments that describe a model, as the user gave them."""

    loc: Parameter = None
    scale: Parameter = None
    shape: Parameter = None
    covariates: Any = None
    links: Links = None
    prior: Prior | None = None
    estimator: str = "mle"

    @property
    def is_plain(self) -> bool:
        return self.loc is None and self.scale is None and self.shape is None and self.covariates is None

    def fixed_terms(self) -> tuple[Term, ...]:
        """For a model without covariates."""
        return tuple(_constant(name, value) for name, value in zip(NAMES, self[:3], strict=True))

    def terms(self, rows: Rows, implicit: Mapping[str, Any]) -> tuple[Term, ...]:
        given = dict(zip(NAMES, self[:3], strict=True))
        if self.covariates is not None and not any(isinstance(value, str) for value in given.values()):
            raise DataError(
                "covariates were given, but no parameter has a formula that uses them, such as loc='~ year'"
            )

        def term(name: str, value: Parameter) -> Term:
            if isinstance(value, str):
                return Term.linear(
                    name, from_formula(name, value, {**implicit, **columns_of(self.covariates)}, rows)
                )
            if value is None or np.ndim(value) == 0:
                return _constant(name, value)
            return Term.linear(name, from_matrix(name, value, rows))

        return tuple(term(name, value) for name, value in given.items())

    def scale_link(self, scale: Term) -> str:
        if self.links is None:
            return "log"
        if not isinstance(self.links, Mapping):
            raise DataError(f"links must be a dict such as {{'scale': 'identity'}}; got {self.links!r}")
        for name, link in self.links.items():
            one_of("each key of links", name, NAMES)
            one_of(f"the link for {name}", link, ("log", "identity") if name == "scale" else ("identity",))
        return self.links.get("scale", "log") if scale.design else "log"

    def problem(
        self, family: Literal["gev", "gpd"], rows: Floats, terms: tuple[Term, ...], sign: float
    ) -> Problem:
        if family == "gpd" and isinstance(self.prior, Prior) and self.prior.loc is not None:
            raise DataError("a GPD has no loc to estimate, so its prior must leave loc out")
        parameters = [term.matrix if term.fixed is None else term.fixed for term in terms]
        if terms[0].fixed:
            parameters[0] = sign * terms[0].fixed
        link, prior = self.scale_link(terms[1]), densities(self.prior, sign)
        return Problem(family, rows, rows.shape[1], tuple(parameters), link, self.estimator, prior=prior)


@dataclasses.dataclass(frozen=True, eq=False)
class Setup:
    problem: Problem
    terms: tuple[Term, ...]
    sign: float
    n_missing: int
    per_year: float | None
    """Blocks, or exceedances, a year."""
    prior: Prior | None = None
    source: Blocks | Peaks | None = None
    threshold: Any = 0.0
    """Of a GPD, after any change of sign: a number, or one for each excess."""
    counts: tuple[int, int] | None = None
    """Exceedances and observations, whose ratio is uncertain."""

    @property
    def is_gpd(self) -> bool:
        return self.problem.family == "gpd"

    @property
    def is_stationary(self) -> bool:
        return not any(term.design for term in self.terms) and isinstance(self.threshold, float)

    @property
    def size(self) -> int:
        return sum(term.size for term in self.terms)

    def with_rows(self, rows: Floats, n_missing: int) -> "Setup":
        """The same model, for more or fewer values of the same blocks."""
        return dataclasses.replace(
            self, problem=self.problem._replace(rows=rows, r=rows.shape[1]), n_missing=n_missing
        )

    def _reported(self) -> tuple[Term, ...]:
        return self.terms[self.is_gpd :]

    @functools.cached_property
    def names(self) -> list[str]:
        logged = self.problem.scale_link == "log"
        return [
            label
            for term in self._reported()
            for label in term.labels("log_scale" if logged and term.name == "scale" else term.name)
        ]

    @functools.cached_property
    def weights(self) -> Floats:
        """Each parameter as a weighted sum of coefficients. A constant scale is the exponential of its sum."""
        weights, row, column = np.zeros((len(self.names), self.size)), 0, 0
        for term in self._reported():
            sign = self.sign if term.name == "loc" else 1.0
            weights[row : row + term.size, column : column + term.size] = (
                sign if term.to_user is None else sign * term.to_user
            )
            row, column = row + max(term.size, 1), column + term.size
        return weights

    @property
    def logged(self) -> int | None:
        """Which parameter is an estimated constant scale."""
        return self.names.index("scale") if self.terms[1].size == 1 and not self.terms[1].design else None

    def from_sums(self, sums: Floats) -> Floats:
        """Parameters from their weighted sums, along the last axis, in place."""
        if self.logged is not None:
            with np.errstate(over="ignore"):
                sums[..., self.logged] = np.exp(sums[..., self.logged])
        for term in self._reported():
            if term.fixed is not None:
                sums[..., self.names.index(term.name)] = term.fixed
        return sums

    def parameters(self, coefficients: Floats) -> Floats:
        # Unlike a matrix product, this gives a row the same bits however many rows come with it.
        return self.from_sums(np.einsum("...j,ij->...i", coefficients, self.weights))

    def own_scenario(self) -> Scenario:
        """The covariates of the data."""
        n = len(self.problem.rows)
        matrices = tuple(
            np.ones((n, term.size)) if term.matrix is None else term.matrix for term in self.terms
        )
        return Scenario(np.broadcast_to(self.threshold, n), matrices)

    def scenario(self, covariates: Any = None, threshold: Any = None) -> Scenario:
        varies = [term for term in self.terms if term.design]
        if (covariates is None) == bool(varies):
            used = dict.fromkeys(name for term in varies if term.design for name in term.design.variables)
            example = "{" + ", ".join(f"{name!r}: ..." for name in used) + "}"
            raise DataError(
                f"this model has covariates, so say at which values: covariates={example}"
                if varies
                else "this model has no covariates"
            )
        if (threshold is None) == bool(np.ndim(self.threshold)):
            raise DataError(
                "this model's threshold varies, so say which applies: threshold=..."
                if threshold is None
                else "this model's threshold does not vary"
            )
        bases = np.atleast_1d(
            self.threshold if threshold is None else self.sign * finite(threshold, "threshold").ravel()
        )
        matrices = [term.at(covariates) for term in self.terms]
        lengths = {len(part) for part in (bases, *matrices)} - {1}
        if len(lengths) > 1 or 0 in lengths:
            raise DataError(
                f"the covariates and thresholds must have one length, of at least 1; got {sorted(lengths)}"
            )
        rows = max(lengths, default=1)
        return Scenario(
            np.resize(bases, rows), tuple(np.resize(matrix, (rows, matrix.shape[1])) for matrix in matrices)
        )

    def points(self, coefficients: Floats, scenario: Scenario) -> tuple[Floats, Floats, Floats]:
        """Loc, scale and shape, after any change of sign, with a last axis over the scenario's rows."""
        ends = np.cumsum([term.size for term in self.terms])
        loc, scale, shape = (
            part @ matrix.T + (fixed if isinstance(fixed, float) else 0.0)
            for part, matrix, fixed in zip(
                np.split(coefficients, ends[:2], axis=-1),
                scenario.matrices,
                self.problem.parameters,
                strict=True,
            )
        )
        logged = self.problem.scale_link == "log" and self.terms[1].fixed is None
        return loc + scenario.bases, np.exp(scale) if logged else np.where(scale > 0, scale, np.nan), shape

    def reduced_variates(self, x: Any, coefficients: Floats, scenario: Scenario) -> Floats:
        return evaluate("gev", "reduced", x, *self.points(coefficients, scenario))

    @property
    def rate(self) -> float:
        """Blocks or exceedances in one unit of period."""
        if self.per_year is None and self.is_gpd:
            raise DataError(
                "a return period needs a rate: fit with obs_per_year=, or from a series with dates"
            )
        return self.per_year or 1.0

    @property
    def period_unit(self) -> str:
        return "blocks" if self.per_year is None else "years"

    def reduced_for_period(self, period: Any) -> Floats:
        periods = finite(period, "period")
        if self.is_gpd:
            require_all(
                periods,
                periods * self.rate >= 1,
                "period",
                f"at least {1 / self.rate:.4g} years, the return period of the threshold",
            )
        return np.asarray(np.log(self.rate / frequencies(self.problem.family, periods)))


def frequencies(family: str, periods: Floats) -> Floats:
    """How often a return level is expected to be passed in one unit of period.

    For maxima, the chance that it is passed at all is 1 / period; for peaks, that is the mean count.
    """
    least = 1 if family == "gev" else 0
    require_all(periods, periods > least, "period", f"greater than {least}")
    return np.asarray(-np.log1p(-1 / periods) if family == "gev" else 1 / periods)


def gev_setup(
    sample: Maxima, model: Model, rounding: float = 0.0, censor_below: float | None = None
) -> Setup:
    largest, terms = sample.largest, _CONSTANT
    if not model.is_plain:
        is_years = (
            sample.source is not None
            and sample.source.blocks_per_year == 1
            and sample.source.labels.dtype.kind == "i"
        )
        implicit = {"year": largest.labels} if is_years else columns_of_labels(largest.labels)
        terms = model.terms(Rows(len(largest.kept), np.flatnonzero(largest.kept), largest.labels), implicit)
    limit = None if censor_below is None else sample.sign * number("censor_below", censor_below)
    problem = model.problem("gev", largest.rows, terms, sample.sign)
    problem = problem._replace(rounding=positive("rounding", rounding, or_zero=True), censor_below=limit)
    return Setup(problem, terms, sample.sign, largest.n_missing, sample.per_year, model.prior, sample.source)


def gpd_setup(record: Record, sample: Exceedances, model: Model) -> Setup:
    terms = _CONSTANT
    if not model.is_plain:
        parent = None
        if record.source is not None:
            values, timeline = record.source._series
            positions = record.source._positions[sample.positions]
            parent = Rows(len(values), positions if timeline.rows is None else timeline.rows[positions])
        count = len(record.values if record.labels is None else record.labels)
        rows = Rows(count, record.user_rows(sample.positions), record.labels, parent)
        terms = model.terms(rows, columns_of_labels(record.labels))
    terms = (Term("loc", 0.0), *terms[1:])
    problem = model.problem("gpd", sample.excesses[:, None], terms, record.sign)._replace(
        rounding=sample.rounding
    )
    n = len(sample.excesses)
    per_year = n / record.years if record.years and math.isfinite(record.years) else None
    return Setup(
        problem,
        terms,
        record.sign,
        record.n_missing,
        per_year,
        model.prior,
        record.source,
        sample.threshold,
        (n, record.n_observed),
    )
