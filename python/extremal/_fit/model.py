"""A model as the user describes it, and how it is joined to a sample."""

import math
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from .._base.errors import DataError
from .._base.inputs import Floats
from .._base.options import censoring_level, number, one_of, positive
from .._sample.maxima import Maxima
from .._sample.record import Exceedances, Record
from .._sample.rounding import Rounding, rounding_step
from .covariates import Rows, columns_of, keyed
from .designs import from_formula, from_matrix
from .prior import Prior, densities
from .problem import Problem
from .setup import Setup
from .terms import Term

Parameter: TypeAlias = Any
"""None to estimate a constant, a number to fix it, a formula such as "~ year", or a matrix of covariates."""
Links: TypeAlias = Mapping[str, Literal["log", "identity"]] | None
NAMES = ("loc", "scale", "shape")
EXCESS_LOC = Term("loc", 0.0)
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

    def terms(self, rows: Rows) -> tuple[Term, ...]:
        given = dict(zip(NAMES, self[:3], strict=True))
        if self.covariates is not None and not any(isinstance(value, str) for value in given.values()):
            raise DataError(
                "covariates were given, but no parameter has a formula that uses them, such as loc='~ year'"
            )

        table = {**rows.implied_columns(), **columns_of(keyed(self.covariates, rows))}

        def term(name: str, value: Parameter) -> Term:
            if isinstance(value, str):
                return Term.linear(name, from_formula(name, value, table, rows))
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


def gev_setup(
    sample: Maxima, model: Model, rounding: Rounding = 0.0, censor_below: float | None = None
) -> Setup:
    largest, terms = sample.largest, _CONSTANT
    if not model.is_plain:
        is_years = (
            sample.source is not None
            and sample.source.blocks_per_year == 1
            and sample.source.labels.dtype.kind == "i"
        )
        terms = model.terms(
            Rows(len(largest.kept), np.flatnonzero(largest.kept), largest.labels, are_years=is_years)
        )
    limit = censoring_level(censor_below, sample.sign)
    problem = model.problem("gev", largest.rows, terms, sample.sign)
    problem = problem._replace(rounding=rounding_step(rounding, largest.rows), censor_below=limit)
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
        terms = model.terms(rows)
    terms = (EXCESS_LOC, *terms[1:])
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
