"""The arguments that describe a model, as the user gave them."""

from collections.abc import Collection, Mapping
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from .. import _wire
from .._base.arrays import is_sequence
from .._base.errors import DataError
from .._base.options import number, one_of, positive
from .._base.types import Data, Floats, Rounding, Scheme
from .._distributions.laws import LAWS, law_named
from .._gate.labels import RowAlignment
from .covariates import CovariateTable
from .designs import Design, from_formula, from_matrix
from .formulas import variables_of
from .history import History
from .prior import GivenPrior, Prior, densities
from .terms import Term

Parameter: TypeAlias = Data
"""None to estimate a constant, a number to fix it, a formula such as "~ year", or a matrix of covariates."""
Links: TypeAlias = Mapping[str, Literal["log", "identity"]] | None
Estimator: TypeAlias = Literal["mle", "mps", "lmoments"]
NAMES = ("loc", "scale", "shape")
_FREE = {name: Term(name) for name in NAMES}
_EXCESS_LOC = Term("loc", 0.0)


def _is_constant(value: Parameter) -> bool:
    return value is None or not (isinstance(value, str) or is_sequence(value))


def _constant(name: str, value: Parameter) -> Term:
    return (
        _FREE[name] if value is None else Term(name, (positive if name == "scale" else number)(name, value))
    )


def _scaling(design: Design) -> Term:
    if design.columns[0] != "" or len(design.columns) < 2:
        raise DataError("the formula for scaling must keep its intercept, and have a covariate")
    return Term("loc", None, design, is_scaling=True)


def _historical_rows(term: Term, table: CovariateTable) -> Floats:
    """The term's design in the years of a history. Their covariates can be found only by label."""
    design = term.design
    if design is None:
        return np.empty(0)
    try:
        if design.formula is None or not all(map(table.is_labelled, design.variables)):
            raise DataError("give them as a table or a Series labelled by year, and use a formula")
        return design.at(term.name, {name: table.take(name) for name in design.variables})
    except DataError as error:
        raise DataError(f"the covariates must cover the years of the history too: {error}") from error


class ModelArgs(NamedTuple):
    law: str
    """A law of maxima, or "gpd" for excesses."""
    loc: Parameter = None
    scale: Parameter = None
    shape: Parameter = None
    covariates: Data = None
    links: Links = None
    prior: GivenPrior = None
    estimator: str = "mle"
    rounding: Rounding = 0.0
    censor_below: float | None = None
    marginal: int | None = None
    scaling: str | None = None
    history: History | None = None
    atom: float | None = None

    def under_law(self, law: str, method: Estimator | None) -> "ModelArgs":
        """The same options for a law of maxima that the user named, by its usual estimator if none is
        given."""
        kind = law_named(law)
        estimator = kind._default_estimator if method is None else method
        one_of("method", estimator, Estimator)
        if kind._fixed_shape is not None and self.shape is not None:
            raise DataError(f"law={law!r} has no shape to set; leave shape out, or pass law='gev'")
        if isinstance(self.prior, str) and law != "gev":
            raise DataError(f"prior={self.prior!r} describes the shape of a GEV, not that of law={law!r}")
        shape = self.shape if kind._fixed_shape is None else kind._fixed_shape
        return self._replace(law=law, estimator=estimator, shape=shape)

    @property
    def scheme(self) -> Scheme:
        return "excesses" if self.law == "gpd" else "blocks"

    @property
    def given(self) -> dict[str, Parameter]:
        if self.scaling is None:
            return {"loc": self.loc, "scale": self.scale, "shape": self.shape}
        if not isinstance(self.scaling, str):
            raise DataError(f"scaling must be a formula such as '~ gmst'; got {self.scaling!r:.80}")
        if self.loc is not None or self.scale is not None:
            raise DataError("scaling moves loc and scale together, so neither can be given as well")
        return {"loc": self.scaling, "scale": self.scale, "shape": self.shape}

    @property
    def formulas(self) -> dict[str, str]:
        """Those that were given, by parameter."""
        return {name: given for name, given in self.given.items() if isinstance(given, str)}

    def variables(self, known: Collection[str]) -> set[str]:
        """The columns that the formulas need, whether or not they are known."""
        return {
            column for name, formula in self.formulas.items() for column in variables_of(name, formula, known)
        }

    @property
    def is_plain(self) -> bool:
        """Whether it has three free constants, and nothing but the estimator is chosen."""
        is_free = self.loc is self.scale is self.shape is self.scaling is None
        has_no_more = self.covariates is None and self.links is None and self.prior is None
        is_all_gauged = self.history is None and self.atom is None
        is_exact = self.censor_below is None and type(self.rounding) in (int, float) and self.rounding == 0
        return is_free and has_no_more and is_all_gauged and is_exact

    @property
    def varying(self) -> list[str]:
        """The parameters that have covariates."""
        if self.covariates is not None and not self.formulas:
            raise DataError(
                "covariates were given, but no parameter has a formula that uses them, such as loc='~ year'"
            )
        return [name for name, value in self.given.items() if not _is_constant(value)]

    @property
    def finds_rounding(self) -> bool:
        if isinstance(self.rounding, str) and self.rounding != "auto":
            raise DataError(f"rounding must be a number or 'auto'; got {self.rounding!r}")
        return isinstance(self.rounding, str)

    def terms(self, rows: RowAlignment | None) -> tuple[Term, ...]:
        """Without rows, a parameter with covariates is left constant."""
        table = CovariateTable.of(self.covariates, rows) if rows is not None else None

        def term(name: str, value: Parameter) -> Term:
            if name == "loc" and self.scheme == "excesses":
                return _EXCESS_LOC
            if _is_constant(value):
                return _constant(name, value)
            if table is None:
                return _FREE[name]
            if name == "loc" and self.scaling is not None:
                return _scaling(from_formula("scaling", self.scaling, table))
            return Term.linear(
                name,
                from_formula(name, value, table)
                if isinstance(value, str)
                else from_matrix(name, value, table.rows),
            )

        # The location comes last, so that an error in a formula that it borrows names the lender.
        made = {name: term(name, value) for name, value in reversed(self.given.items())}
        return tuple(made[name] for name in NAMES)

    def spec(self, terms: tuple[Term, ...], sign: float) -> _wire.Spec:
        if self.scheme == "excesses" and isinstance(self.prior, Prior) and self.prior.loc is not None:
            raise DataError("a GPD has no loc to estimate, so its prior must leave loc out")
        return _wire.Spec(
            self.scheme,
            tuple(term.wire(sign) for term in terms),
            self._scale_link(terms[1]),
            self.estimator,
            0.0 if self.finds_rounding else positive("rounding", self.rounding, or_zero=True),
            None if self.censor_below is None else sign * number("censor_below", self.censor_below),
            densities(self.prior, sign),
            self.marginal,
            self.scaling is not None,
            history=self.history_wire(terms, sign),
            law=LAWS[self.law]._wire_law(sign) if self.scheme == "blocks" else _wire.Law(),
        )

    def history_wire(self, terms: tuple[Term, ...], sign: float) -> _wire.History | None:
        if self.history is None:
            return None
        if not isinstance(self.history, History):
            raise DataError(f"history must be an extremal.History; got {type(self.history).__name__}")
        self.history._warn_of_marks(sign)
        history = self.history._wire(sign)
        if not any(term.design for term in terms):
            return history
        table = CovariateTable.in_years(self.covariates, history.years)
        return history._replace(designs=tuple(_historical_rows(term, table) for term in terms))

    def oriented_atom(self, sign: float) -> float | None:
        return None if self.atom is None else sign * number("atom", self.atom) + 0.0

    def _scale_link(self, scale: Term) -> str:
        if self.links is None:
            return "log"
        if not isinstance(self.links, Mapping):
            raise DataError(f"links must be a dict such as {{'scale': 'identity'}}; got {self.links!r:.80}")
        for name, link in self.links.items():
            one_of("each key of links", name, NAMES)
            one_of(f"the link for {name}", link, ("log", "identity") if name == "scale" else ("identity",))
        return self.links.get("scale", "log") if scale.design else "log"
