"""A table of years and sites, joined to the flood-index model."""

import dataclasses
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from .._base.errors import DataError
from .._base.extras import is_instance, need
from .._base.inputs import Floats, as_floats, measurements
from .._fit.covariates import Rows, columns_of, keyed
from .._fit.designs import Design, from_formula, from_matrix, variables_of
from .._fit.model import Parameter
from .._fit.terms import whitening
from .._sample.largest import refuse_index_columns
from .._sample.maxima import rate_of_dated_maxima
from .._series.timeline import is_dated

_PREFIXES = ("loc", "log_dispersion", "shape")
_MIN_YEARS = 3


class RegionalProblem(NamedTuple):
    """In the form that the core reads. A cell is one site in one year; cells run site by site."""

    values: Floats
    years: int
    covariates: Floats
    widths: tuple[int, ...]
    method: str


class Table(NamedTuple):
    """The data in shape (years, sites), with their labels."""

    values: Floats
    sites: tuple[Any, ...]
    years: Any

    def rows(self) -> Rows:
        return Rows(len(self.values), np.arange(len(self.values)), self.years)


def read_table(data: Any) -> Table:
    if is_instance(data, "xarray", "DataArray") and data.ndim == 2:
        data = (data.T if data.dims[1] in ("time", "year", "block") else data).to_pandas()
    if isinstance(data, Mapping):
        data = need("pandas").DataFrame(data)
    rate = (
        rate_of_dated_maxima(data.index)
        if is_dated(data)
        else getattr(data, "attrs", {}).get("blocks_per_year", 1)
    )
    if rate != 1:
        raise DataError(
            "data must be annual maxima, and these are not one a year; "
            "extremal.batch.block_maxima extracts them"
        )
    values, columns = measurements(data, max_dims=2), getattr(data, "columns", None)
    if values.ndim != 2 or values.shape[1] < 2:
        raise DataError(f"data must be a table of years by at least two sites; got shape {values.shape}")
    refuse_index_columns(values, columns)
    sites = tuple(range(values.shape[1]) if columns is None else columns)
    if len(set(map(str, sites))) < len(sites):
        raise DataError("two sites have the same name")
    for k in np.flatnonzero(np.count_nonzero(values == values, axis=0) < _MIN_YEARS)[:1]:
        raise DataError(f"too few values: site {sites[k]!r} has fewer than {_MIN_YEARS}; drop it")
    for k in np.flatnonzero(np.nanmin(values, axis=0) == np.nanmax(values, axis=0))[:1]:
        raise DataError(
            f"site {sites[k]!r} is constant (every value is {np.nanmax(values[:, k]):g}); drop it"
        )
    for k in np.flatnonzero(np.nanmedian(values, axis=0) <= 0)[:1]:
        raise DataError(
            "the flood-index model scales each site by its location, which must be positive, "
            f"but site {sites[k]!r} has median {np.nanmedian(values[:, k]):g}"
        )
    return Table(values.copy(), sites, data.index if is_instance(data, "pandas", "DataFrame") else None)


def _by_cell(given: Any, table: Table, name: str) -> Any:
    """A covariate by year, or by year and site, with one entry for each cell."""
    years, sites = table.values.shape
    given = given.to_pandas() if is_instance(given, "xarray", "DataArray") and given.ndim < 3 else given
    if is_instance(given, "pandas", "DataFrame") and set(given.columns) >= set(table.sites):
        given = given[list(table.sites)]
    if np.ndim(given) not in (1, 2) or np.shape(given)[1:] not in ((), (sites,)):
        raise DataError(f"{name} must have shape ({years},) or ({years}, {sites}); got {np.shape(given)}")
    taken = table.rows().take(given, name)
    if taken.ndim == 2:
        return np.asarray(taken).T.ravel()
    return taken.array[np.tile(np.arange(years), sites)] if hasattr(taken, "array") else np.tile(taken, sites)


class _Cells(Rows):
    """Rows that are cells, described by their year and site."""

    def describe(self, row: int) -> str:
        table: Table = self.labels
        site, year = divmod(int(self.used[row]), len(table.values))
        return f"{f'row {year}' if table.years is None else table.years[year]}, site {table.sites[site]!r}"

    def take(self, table: Any, name: str) -> Any:
        return table.iloc[self.used] if hasattr(table, "iloc") else table[self.used]


def _design(name: str, given: Parameter, covariates: Any, table: Table) -> tuple[Design, Any]:
    """The design over the cells whose covariates are known, and those cells."""
    years, sites = table.values.shape
    observed = ~np.isnan(table.values.T.ravel())
    if isinstance(given, str):
        rows = table.rows()
        known = {**rows.implied_columns(), **columns_of(keyed(covariates, rows))}
        columns = {
            key: _by_cell(known[key], table, f"the covariate {key!r}")
            for key in variables_of(name, given, known)
            if key in known
        }
        usable = np.logical_and.reduce(
            [np.asarray(column == column, dtype=bool) for column in columns.values()] or [observed]
        )
        cells = _Cells(years * sites, np.flatnonzero(observed | usable), table)
        return from_formula(name, given, {**known, **columns}, cells), cells.used
    if np.ndim(given) == 0:
        raise DataError(
            f"{name} must be None, a formula or a matrix of covariates; a regional model cannot fix it"
        )
    matrix = as_floats(given, name)
    if matrix.ndim == 3:
        stacked: Any = np.column_stack(
            [_by_cell(layer, table, f"each layer of {name}") for layer in np.moveaxis(matrix, 2, 0)]
        )
    else:
        taken = table.rows().take(given if hasattr(given, "iloc") else matrix, f"the matrix for {name}")
        stacked = (
            taken.iloc[np.tile(np.arange(years), sites)]
            if hasattr(taken, "iloc")
            else taken[np.tile(np.arange(years), sites)]
        )
    usable = ~np.isnan(as_floats(stacked).reshape(years * sites, -1)).any(axis=1)
    cells = _Cells(years * sites, np.flatnonzero(observed | usable), table)
    return from_matrix(name, stacked, cells), cells.used


@dataclasses.dataclass(frozen=True, eq=False)
class RegionalSetup:
    problem: RegionalProblem
    table: Table
    designs: tuple[Design | None, ...]
    slopes: tuple[Floats, ...]
    """Each parameter's covariates, in shape (sites, years, columns)."""
    means: tuple[Floats, ...]
    """What was taken off them: by site for the location."""
    whiteners: tuple[Floats, ...]

    @property
    def names(self) -> list[str]:
        intercepts = [[f"loc[{site}]" for site in self.table.sites], ["log_dispersion"], ["shape"]]
        slopes = [
            [f"{prefix}:{column}" for column in design.columns if column] if design else []
            for prefix, design in zip(_PREFIXES, self.designs, strict=True)
        ]
        return [name for first, rest in zip(intercepts, slopes, strict=True) for name in (*first, *rest)]

    def parts(self, coefficients: Floats) -> list[tuple[Floats, Floats]]:
        """The intercepts and the slopes of each parameter, on the user's scale, along a last axis."""
        pieces = np.split(
            coefficients, np.cumsum([len(self.table.sites), 1, 1, *self.problem.widths[:2]]), axis=-1
        )
        slopes = [
            np.einsum("...j,ij->...i", piece, whitener)
            for piece, whitener in zip(pieces[3:], self.whiteners, strict=True)
        ]
        return [
            (piece - np.einsum("...j,ij->...i", slope, means), slope)
            for piece, slope, means in zip(pieces, slopes, self.means, strict=False)
        ]

    def parameters(self, coefficients: Floats) -> Floats:
        return np.concatenate([piece for part in self.parts(coefficients) for piece in part], axis=-1)

    def rows_at(self, covariates: Any) -> list[Floats]:
        """Each parameter's covariates for a prediction: one row for all sites, or one for each."""
        if (covariates is None) == any(self.designs):
            raise DataError(
                "this model has covariates, so say at which values: covariates={...}"
                if covariates is None
                else "this model has no covariates"
            )
        rows = []
        for name, design in zip(("loc", "dispersion", "shape"), self.designs, strict=True):
            rows.append(
                np.empty((1, 0))
                if design is None
                else np.delete(design.at(name, covariates), design.columns.index(""), axis=1)
            )
            if len(rows[-1]) not in (1, len(self.table.sites)):
                raise DataError(
                    f"covariates must have one row, or one for each of the {len(self.table.sites)} sites; "
                    f"got {len(rows[-1])}"
                )
        return rows

    def points(self, coefficients: Floats, rows: list[Floats]) -> tuple[Floats, Floats, Floats]:
        """Location, dispersion and shape, with a last axis over sites."""
        loc, log_dispersion, shape = (
            first + slopes @ row.T
            for (first, slopes), row in zip(self.parts(coefficients), rows, strict=True)
        )
        return loc, np.exp(log_dispersion), shape


def regional_setup(data: Any, method: str, given: Mapping[str, Parameter], covariates: Any) -> RegionalSetup:
    table = read_table(data)
    if covariates is not None and not any(isinstance(value, str) for value in given.values()):
        raise DataError(
            "covariates were given, but no parameter has a formula that uses them, such as loc='~ soi'"
        )
    years, sites = table.values.shape
    observed = ~np.isnan(table.values.T)
    designs, raws, means, whiteners = [], [], [], []
    for name, value in given.items():
        design, raw, columns = None, np.empty((sites, years, 0)), []
        if value is not None:
            design, cells = _design(name, value, covariates, table)
            if "" not in design.columns:
                raise DataError(f"the formula for {name} must keep its intercept")
            columns = [column for column in design.columns if column]
            raw = np.full((sites, years, len(columns)), np.nan)
            raw.reshape(sites * years, len(columns))[cells] = np.delete(
                design.matrix, design.columns.index(""), axis=1
            )
        # Site means absorb what is constant within a site.
        mean = raw.mean(axis=1 if name == "loc" else (0, 1), where=observed[..., None], keepdims=True)
        whiteners.append(
            whitening((raw - mean)[observed], np.abs(raw[observed]).max(axis=0), columns, name)
            if columns
            else np.empty((0, 0))
        )
        designs.append(design if columns else None)
        raws.append(raw)
        means.append(mean[:, 0])
    if method == "lmoments" and any(designs):
        raise DataError("plain L-moments take no covariates; use method='hybrid'")
    white = np.concatenate(
        [
            (raw - mean[:, None]) @ whitener
            for raw, mean, whitener in zip(raws, means, whiteners, strict=True)
        ],
        axis=2,
    )
    problem = RegionalProblem(
        np.ascontiguousarray(table.values.T),
        years,
        white,
        tuple(len(whitener) for whitener in whiteners),
        method,
    )
    return RegionalSetup(problem, table, tuple(designs), tuple(raws), tuple(means), tuple(whiteners))
