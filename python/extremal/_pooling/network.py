"""All that a pooled map is made from, and the core's run on it."""

from typing import NamedTuple

import numpy as np

from .. import _core, _wire
from .._base.errors import DataError, warn
from .._base.options import sign_of
from .._base.results import name_values
from .._base.types import Data, Floats, Frame, Labels
from .._distributions.laws import LAWS
from .._model.designs import Design
from ..batch._provenance import Origin
from .maxima import AnnualExtremes
from .places import Places, as_table, by_site, finite_columns

# Descriptors are trusted this share of their range beyond it.
_REACH = 0.5
_NO_OPTIONS = Origin("pool", {})


class Descriptors(NamedTuple):
    names: list[Data]
    values: Floats
    """In shape (sites, names)."""

    def warn_if_beyond(self, others: Floats, sites: Labels) -> None:
        """A regression says little of places whose descriptors lie far outside the gauges'."""
        lowest = self.values.min(axis=0)
        highest = self.values.max(axis=0)
        is_beyond = np.maximum(lowest - others, others - highest) > _REACH * (highest - lowest)
        for row, column in np.argwhere(is_beyond)[:1]:
            warn(
                f"the descriptor {self.names[column]!r} is {others[row, column]:g} at site "
                f"{sites.tolist()[row]!r}, far outside the "
                f"gauges' {lowest[column]:g} to {highest[column]:g}, so its level is a guess. Check its unit",
                "far_place",
            )


def read_descriptors(given: Data, places: Frame, sites: Labels, template: Data = None) -> Descriptors:
    """places has its rows in the order of the sites."""
    if given is None:
        return Descriptors([], np.empty((len(places), 0)))
    names = [given] if isinstance(given, str) else given
    if isinstance(names, list) and names and all(hasattr(array, "dims") for array in names):
        given = {array.name or k: array for k, array in enumerate(names)}
    if isinstance(names, (list, tuple)) and all(isinstance(name, str) for name in names):
        if unknown := [name for name in names if name not in places.columns]:
            raise DataError(
                f"descriptors names {unknown[0]!r}, which is none of the places' columns "
                f"{list(places.columns)}"
            )
        table = places[list(names)]
    else:
        table = as_table(given, "descriptors", template)
        if template is not None and hasattr(given, "coords"):
            # An array brings its coordinates along, and they are no descriptors.
            table = table.drop(
                columns=[name for name in given.coords if name in table and table.shape[1] > 1]
            )
        table = by_site(table, sites, len(places), "descriptors")
    return Descriptors(list(table.columns), finite_columns(table, sites, "descriptors"))


class Trend(NamedTuple):
    parameter: str
    """Either "loc" or "scaling"."""
    design: Design
    latest: int
    """The row of the last year."""
    middle: float
    """The mean of the term over all values. The core's laws are for it."""

    def offset(self, covariates: Data) -> tuple[float, str]:
        """The term less its middle, and the conditions in words.

        By default they are those of the last year.
        """
        variables = self.design.variables
        if covariates is None:
            covariates = {name: column[self.latest] for name, column in variables.items()}
        elif np.ndim(covariates) == 0 and not hasattr(covariates, "keys"):
            covariates = dict.fromkeys(variables, covariates)
        rows = self.design.at(self.parameter, covariates)
        if len(rows) != 1:
            raise DataError("covariates must be one row, which holds for all sites")
        return float(rows[0, 1]) - self.middle, name_values(
            {name: np.ravel(covariates[name])[0] for name in variables}
        )


class Network(NamedTuple):
    extremes: AnnualExtremes
    places: Places
    descriptors: Descriptors
    trend: Trend | None
    workers: int | None
    law: str = "gev"
    call: str | None = None
    """That of pool, as text."""
    origin: Origin = _NO_OPTIONS
    reading_notes: tuple[tuple[str, str], ...] = ()
    """The flag and the message of each warning about the records."""

    @property
    def core_law(self) -> tuple[_wire.Law, float | None]:
        """The law as the core knows it, and its shape if that is fixed."""
        law = LAWS[self.law]
        return law._wire_law(sign_of(self.extremes.tail)), law._fixed_shape

    @property
    def distance_unit(self) -> str:
        return " km" if self.places.is_spherical else ""

    @property
    def scales(self) -> bool:
        return self.trend is not None and self.trend.parameter == "scaling"

    def pooled(self, places: Places | None = None, descriptors: Floats | None = None) -> _wire.Pooled:
        """With any further places after its own sites.

        They have no record, and so change nothing at the others.
        """
        values = self.extremes.values
        points = self.places.in_space()
        described = self.descriptors.values
        spread = described.std(axis=0)
        if not spread.all():
            raise DataError(
                f"the descriptor {self.descriptors.names[int(spread.argmin())]!r} is the same at every "
                "site; leave it out"
            )
        if places is not None and descriptors is not None:
            values = np.vstack([values, np.full((len(descriptors), values.shape[1]), np.nan)])
            points = np.vstack([points, places.in_space()])
            described = np.vstack([described, descriptors])
        standardised = (described - self.descriptors.values.mean(axis=0)) / spread
        covariate = None if self.trend is None else self.trend.design.matrix[:, 1] - self.trend.middle
        return _core.pool(
            _wire.Network(
                values, points, standardised, self.extremes.tail, covariate, self.scales, *self.core_law
            )
        )
