"""Covariates of many sites: one series for all, or a field with a series for each."""

from typing import NamedTuple

import numpy as np

from .. import _core, _wire
from .._analysis.recipes import designed, scattered_recipe
from .._analysis.requests import Request, series_rows
from .._base.arrays import as_array, as_floats
from .._base.errors import DataError, warn
from .._base.extras import import_extra, is_instance
from .._base.types import Data, Floats, Integers, Labels
from .._gate.containers import labels_of
from .._gate.labels import RowAlignment
from .._gate.sites import Sites
from .._model.covariates import columns_of
from .._model.formulas import summed_names, variables_of
from .._model.terms import Term

# A lazy field cannot be looked at, so no value of it may seem far outside its range.
_ANY_RANGE = (-1e12, 1e12)


class Designs(NamedTuple):
    terms: tuple[Term, ...]
    recipe: _wire.Recipe
    fields: tuple[_wire.CovariateField, ...] = ()
    """Their values are in shape (*sites, rows), and may be lazy."""


def all_designs(requests: list[Request], sites: Sites, axis: int) -> list[Designs]:
    """One for each request."""
    if not requests[0].args.varying:
        return [Designs(*designed(request)) for request in requests]
    if sites.share_rows:
        return [shared_designs(requests[0], sites, axis)]
    formulas = requests[0].args.formulas.values()
    if requests[0].args.scheme == "excesses" or any(summed_names(formula) is None for formula in formulas):
        raise DataError(
            "sites with records of their own take covariates only in fit_gev, and only as plain sums; "
            "put the sites in one table or array"
        )
    designs = [_own_designs(request) for request in requests]
    # A site with no sample fails by itself, whatever its design.
    usable = next((design for design in designs if design is not None), None)
    if usable is None:
        raise DataError("no site has enough values to match the covariates to")
    return [design or usable for design in designs]


def _own_designs(request: Request) -> Designs | None:
    drawn = _core.draw(request.reading.sites(), request.recipe(request.args.terms(None)))["result"]
    return None if drawn is None or drawn["candidates"][0]["sample"] is None else Designs(*designed(request))


def shared_designs(request: Request, sites: Sites, axis: int) -> Designs:
    reading = request.reading
    length = reading.timeline.length
    # A row in which no site has a value needs no covariate.
    used = reading.observed_positions()
    rows = series_rows(reading, used)
    columns = columns_of(request.args.covariates)
    needed = request.args.variables(columns)
    fields = {
        name: _scattered(_field(given, name, sites, rows, axis), used, length)
        for name, given in columns.items()
        if name in needed and _is_field(given)
    }
    present = None if sites.is_lazy or not fields else ~np.isnan(as_array(reading.record.values)).all(axis=-1)
    for name, field in fields.items():
        if any(
            name in variables_of("", formula, columns) and summed_names(formula) is None
            for formula in request.args.formulas.values()
        ):
            raise DataError(
                f"the covariate {name!r} differs between sites, so its formula must be a plain sum"
            )
        if (
            present is not None
            and not hasattr(field, "dask")
            and (lacking := (present & np.isnan(field))[..., used].any(axis=-1)).any()
        ):
            warn(
                f"the covariate {name!r} is missing where {lacking.sum()} site(s) have a value; they "
                "are invalid"
            )
        columns[name] = _stand_in(field, rows.length)
    terms = request.args._replace(covariates=columns if fields else request.args.covariates).terms(rows)
    slots = [
        (k, j, name)
        for k, term in enumerate(terms)
        if term.design
        for j, name in enumerate(term.design.columns)
    ]
    return Designs(
        terms,
        scattered_recipe(request, terms, used, length),
        tuple(_wire.CovariateField(k, j, fields[name]) for k, j, name in slots if name in fields),
    )


def _is_field(given: Data) -> bool:
    return len(getattr(given, "shape", ())) > 1


def _stand_in(field: Data, length: int) -> Floats:
    """A column with the field's range, which each site then replaces with its own."""
    known = np.empty(0) if hasattr(field, "dask") else field[np.isfinite(field)]
    low, high = (known.min(), known.max()) if known.size else _ANY_RANGE
    return np.linspace(low, high, length)


def _scattered(field: Data, used: Integers, length: int) -> Data:
    if len(used) == length:
        return field
    whole = np.full((*field.shape[:-1], length), np.nan)
    whole[..., used] = field
    return whole


def _field(given: Data, name: str, sites: Sites, rows: RowAlignment, axis: int) -> Data:
    """In shape (*sites, used rows). Labels win over position."""
    what = f"the covariate {name!r}"
    labels = None
    if is_instance(given, "xarray", "DataArray") and sites.labelled is not None:
        others = [dim for dim in given.dims if dim not in sites.dims]
        if len(others) != 1:
            raise DataError(f"{what} must have the sites' dimensions and one of time; got {given.dims}")
        labels = labels_of(given, others[0])
        values = sites.aligned(given, what, others[0])
    elif is_instance(given, "pandas", "DataFrame") and sites.names is not None:
        if absent := [site for site in sites.names if site not in given.columns]:
            raise DataError(f"{what} has no column for the site {absent[0]!r}")
        labels = labels_of(given)
        values = as_floats(given[list(sites.names)], what).T
    elif sites.labelled is None and np.ndim(given) == len(sites.shape) + 1:
        values = np.moveaxis(as_floats(given, what), axis, -1)
    else:
        raise DataError(f"{what} differs between sites, so it must come in the same form as the data")
    if values.shape[:-1] != sites.shape:
        raise DataError(f"{what} is for sites in shape {values.shape[:-1]}, but the data's is {sites.shape}")
    return values[..., row_numbers(rows, labels, values.shape[-1], what)]


def row_numbers(rows: RowAlignment, labels: Labels, length: int, what: str) -> Integers:
    """Which rows of a table with these labels go with the used rows of the data."""
    numbers = np.arange(length)
    return np.asarray(
        rows.take(numbers if labels is None else import_extra("pandas").Series(numbers, labels), what)
    )
