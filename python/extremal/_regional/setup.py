"""A table of years and sites, joined to the flood-index model."""

import dataclasses
from collections.abc import Mapping

import numpy as np

from .._base.arrays import as_floats, is_sequence
from .._base.errors import DataError
from .._base.extras import import_extra, is_instance
from .._base.types import Data, Floats, Integers, Labels
from .._gate.containers import labels_of
from .._gate.dates import only_counts_rows
from .._gate.labels import RowAlignment
from .._gate.statement import Statement
from .._model.args import Parameter
from .._model.covariates import CovariateTable
from .._model.designs import Design, from_formula, from_matrix, orthonormal_map
from .._model.formulas import variables_of
from .._wire import RegionalProblem
from .table import Table, read_table

_PREFIXES = ("loc", "log_dispersion", "shape")
_ROUNDING_ERROR = 1e-12


def _by_cell(given: Data, table: Table, name: str, key: Labels = None) -> Data:
    """A covariate by year, or by year and site, with one entry for each cell."""
    years, sites = table.values.shape
    given = given.to_pandas() if is_instance(given, "xarray", "DataArray") and given.ndim < 3 else given
    if is_instance(given, "pandas", "DataFrame") and set(given.columns) >= set(table.sites):
        given = given[list(table.sites)]
    if np.ndim(given) not in (1, 2) or np.shape(given)[1:] not in ((), (sites,)):
        raise DataError(f"{name} must have shape ({years},) or ({years}, {sites}); got {np.shape(given)}")
    taken = table.rows().take(given, name, key)
    if taken.ndim == 2:
        return np.asarray(taken).T.ravel()
    return taken.array[np.tile(np.arange(years), sites)] if hasattr(taken, "array") else np.tile(taken, sites)


class _Cells(RowAlignment):
    """Rows that are cells, described by their year and site."""

    def describe(self, row: int) -> str:
        table: Table = self.labels
        site, year = divmod(int(self.used[row]), len(table.values))
        return f"{f'row {year}' if table.years is None else table.years[year]}, site {table.sites[site]!r}"

    def take(self, table: Data, name: str, key: Labels = None) -> Data:
        return table.iloc[self.used] if hasattr(table, "iloc") else table[self.used]


def _design(name: str, given: Parameter, covariates: Data, table: Table) -> tuple[Design, Integers]:
    """The design over the cells whose covariates are known, and those cells."""
    years, sites = table.values.shape
    observed = ~np.isnan(table.values.T.ravel())
    if isinstance(given, str):
        known = CovariateTable.of(covariates, table.rows())
        columns = {
            key: _by_cell(
                known.columns[key],
                table,
                f"the covariate {key!r}",
                None if key in known.implied else known.key,
            )
            for key in variables_of(name, given, known.columns)
            if key in known.columns
        }
        usable = np.logical_and.reduce(
            [~np.asarray(import_extra("pandas").isna(column)) for column in columns.values()] or [observed]
        )
        cells = _Cells(years * sites, np.flatnonzero(observed | usable), table)
        return from_formula(name, given, CovariateTable({**known.columns, **columns}, cells)), cells.used
    if not is_sequence(given):
        raise DataError(
            f"{name} must be None, a formula or a matrix of covariates; a regional model cannot fix it"
        )
    matrix = as_floats(given, name)
    if matrix.ndim == 3:
        stacked: Data = np.column_stack(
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

    def rows_at(self, covariates: Data) -> list[Floats]:
        """Each parameter's covariates for a prediction: one row for all sites, or one for each."""
        if (covariates is None) == any(self.designs):
            raise DataError(
                "this model has covariates, so say at which values: covariates={...}"
                if covariates is None
                else "this model has no covariates"
            )
        if covariates is not None:
            covariates = self._in_order_of_sites(covariates)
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

    def _in_order_of_sites(self, given: Data) -> Data:
        """Covariates that are labelled by site go by those labels."""
        if isinstance(given, Mapping):
            return {name: self._in_order_of_sites(column) for name, column in given.items()}
        labels = labels_of(given)
        sites = list(self.table.sites)
        is_by_site = labels is not None and (
            len(labels) == len(sites) or all(site in labels for site in sites)
        )
        if not is_by_site or (
            given.ndim == 1
            and any(name in labels for design in self.designs if design for name in design.variables)
        ):
            return given
        if only_counts_rows(labels) and not all(site in labels for site in sites):
            return given
        for site in sites:
            if site not in labels:
                raise DataError(
                    f"covariates has no value for the site {site!r}; to go by position, pass plain arrays"
                )
        return given.loc[sites]

    def points(self, coefficients: Floats, rows: list[Floats]) -> tuple[Floats, Floats, Floats]:
        """Location, dispersion and shape, with a last axis over sites."""
        loc, log_dispersion, shape = (
            first + slopes @ row.T
            for (first, slopes), row in zip(self.parts(coefficients), rows, strict=True)
        )
        return loc, np.exp(log_dispersion), shape


def _whitener(centred: Floats, sizes: Floats, columns: list[str], name: str) -> Floats:
    """sizes are those of the columns before centring, which leaves a constant one only rounding error."""
    return orthonormal_map(
        np.where(np.abs(centred).max(axis=0) > _ROUNDING_ERROR * sizes, centred, 0), columns, name
    )


def regional_setup(
    data: Data, method: str, given: Mapping[str, Parameter], covariates: Data, stated: Statement
) -> RegionalSetup:
    table = read_table(data, stated)
    if covariates is not None and not any(isinstance(value, str) for value in given.values()):
        raise DataError(
            "covariates were given, but no parameter has a formula that uses them, such as loc='~ soi'"
        )
    years, sites = table.values.shape
    observed = ~np.isnan(table.values.T)
    designs = []
    raws = []
    means = []
    whiteners = []
    for name, value in given.items():
        design = None
        raw = np.empty((sites, years, 0))
        columns = []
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
            _whitener((raw - mean)[observed], np.abs(raw[observed]).max(axis=0), columns, name)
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
