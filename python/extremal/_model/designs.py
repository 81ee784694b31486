"""Design matrices, from formulas or from plain matrices."""

import dataclasses
import functools
from collections.abc import Callable, Mapping, Sequence
from typing import cast

import numpy as np

from .. import _core
from .._base.arrays import as_floats
from .._base.errors import DataError
from .._base.extras import import_extra
from .._base.types import Data, Floats
from .._distributions.base import common_shape
from .._gate.containers import labels_of
from .._gate.labels import RowAlignment
from .covariates import CovariateTable, columns_of
from .formulas import as_column, evaluate_formula, summed_names, variables_of

_ROW = "row {}".format


@dataclasses.dataclass(frozen=True, eq=False)
class Design:
    """The user's design matrix, and how to make it again at other covariate values."""

    matrix: Floats
    columns: tuple[str, ...]
    """With "" for the intercept."""
    variables: dict[str, Data]
    """The covariates that went into it."""
    formula: str | None = None
    transforms: Data = None
    """Formulaic's record of the matrix, unless the formula is a plain sum."""

    def at(self, name: str, covariates: Data) -> Floats:
        if self.formula is None:
            return self._matrix_at(name, covariates)
        if not self._rows_stand_alone:
            raise DataError(
                f"the formula for {name} uses a statistic of a whole column, such as its mean, so it cannot "
                "be evaluated at other values; write the number itself, or use center() or scale()"
            )
        given = _pick(list(self.variables), columns_of(covariates), name)
        return self._formula_at(
            name, {variable: as_column(self.formula, variable, column) for variable, column in given.items()}
        )

    def _formula_at(self, name: str, columns: Mapping[str, Data]) -> Floats:
        length = _common_length(columns)
        _require_present(columns, _ROW)
        if self.transforms is None:
            matrix = _with_intercept(
                [as_floats(column, f"the covariate {variable!r}") for variable, column in columns.items()],
                length,
            )
        else:
            spread = {
                variable: np.repeat(column, length) if np.ndim(column) == 0 else column
                for variable, column in columns.items()
            }
            matrix = np.asarray(evaluate_formula(name, self.transforms, spread, length), dtype=np.float64)
        _require_finite(matrix, self.columns, _ROW)
        return matrix

    @functools.cached_property
    def _rows_stand_alone(self) -> bool:
        """False for a term such as I(year - year.mean()), which would take its mean from the new values."""
        if self.transforms is None:
            return True
        # A row alone is its own mean, least and greatest, which is furthest from the truth at a term's
        # extremes.
        rows = {0, len(self.matrix) // 2, *self.matrix.argmin(axis=0), *self.matrix.argmax(axis=0)}
        try:
            alone = [
                self._formula_at("", {key: values[[row]] for key, values in self.variables.items()})[0]
                for row in rows
            ]
        except DataError:
            return False
        return bool(np.allclose(alone, self.matrix[list(rows)], rtol=1e-9, atol=1e-12))

    def _matrix_at(self, name: str, covariates: Data) -> Floats:
        wanted = list(self.variables)
        is_table = isinstance(covariates, Mapping) or hasattr(covariates, "columns")
        table = columns_of(covariates) if is_table else {name: covariates}
        if name in table:
            values = as_floats(table[name], "covariates")
            values = values.reshape(-1, 1) if len(wanted) == 1 and values.ndim < 2 else np.atleast_2d(values)
        else:
            columns = [np.ravel(as_floats(x, "covariates")) for x in _pick(wanted, table, name).values()]
            common_shape(*columns)
            values = np.column_stack(np.broadcast_arrays(*columns))
        if values.shape[1:] == (len(wanted),):
            values = np.insert(values, self.columns.index(""), 1.0, axis=1)
        if values.shape[1:] != (len(self.columns),):
            raise DataError(
                f"{name} has {len(wanted)} covariate(s), but the values given have shape {values.shape}"
            )
        _require_finite(values, self.columns, _ROW)
        return values


def _pick(wanted: list[str], table: Mapping[str, Data], name: str) -> dict[str, Data]:
    for variable in wanted:
        if variable not in table:
            known = f"the covariates are {', '.join(table)}" if table else "pass it in covariates="
            raise DataError(f"{name} depends on {variable!r}, which is missing; {known}")
    return {variable: table[variable] for variable in wanted}


def _common_length(columns: Mapping[str, Data]) -> int:
    shapes = {np.shape(column) for column in columns.values()} - {()}
    if len(shapes) > 1 or any(len(shape) > 1 for shape in shapes):
        raise DataError(f"the covariates must be columns of one length; got shapes {sorted(shapes)}")
    return int(shapes.pop()[0]) if shapes else 1


def _with_intercept(columns: list[Floats], length: int) -> Floats:
    matrix = np.ones((length, 1 + len(columns)))
    for k, column in enumerate(columns):
        matrix[:, k + 1] = column
    return matrix


def _require_present(columns: Mapping[str, Data], describe: Callable[[int], str]) -> None:
    for variable, column in columns.items():
        missing = np.isnan(column) if column.dtype == np.float64 else import_extra("pandas").isna(column)
        if np.count_nonzero(missing):
            raise DataError(
                f"the covariate {variable!r} is missing at {describe(int(np.argmax(missing)))}; "
                "fill it, or drop that row"
            )


def _require_finite(matrix: Floats, columns: tuple[str, ...], describe: Callable[[int], str]) -> None:
    if not np.isfinite(matrix).all():
        row, column = np.argwhere(~np.isfinite(matrix))[0]
        raise DataError(f"the covariate {columns[column]!r} is missing or infinite at {describe(int(row))}")


def from_formula(name: str, formula: str, table: CovariateTable) -> Design:
    chosen = _pick(variables_of(name, formula, table.columns), table.columns, name)
    for variable, column in chosen.items():
        if np.ndim(column) != 1:
            raise DataError(
                f"the covariate {variable!r} must have one value for each row; got shape {np.shape(column)}"
            )
    taken = {variable: as_column(formula, variable, table.take(variable)) for variable in chosen}
    _require_present(taken, table.rows.describe)
    length = len(table.rows.used)
    if summed_names(formula) is not None and all(column.dtype == np.float64 for column in taken.values()):
        design = Design(_with_intercept(list(taken.values()), length), ("", *taken), taken, formula)
    else:
        matrix = evaluate_formula(name, formula, taken, length)
        columns = tuple(
            "" if column == "Intercept" else str(column) for column in matrix.model_spec.column_names
        )
        design = Design(np.asarray(matrix, dtype=np.float64), columns, taken, formula, matrix.model_spec)
    if not design.columns:
        raise DataError(f"the formula for {name} has no terms")
    _require_finite(design.matrix, design.columns, table.rows.describe)
    return design


def from_matrix(name: str, given: Data, rows: RowAlignment) -> Design:
    """An intercept is added, unless a column of ones is there."""
    names = getattr(given, "columns", [getattr(given, "name", None)])
    table = as_floats(given, name) if labels_of(given) is None else given
    matrix = as_floats(rows.take(table, f"the matrix for {name}"), name)
    if matrix.ndim > 2:
        raise DataError(f"the matrix for {name} must have one or two dimensions; got shape {matrix.shape}")
    matrix = matrix.reshape(len(matrix), -1)
    named = len(names) == matrix.shape[1] and all(isinstance(label, str) and label for label in names)
    columns = list(names) if named else [f"x{k}" for k in range(matrix.shape[1])]
    _require_finite(matrix, tuple(columns), rows.describe)
    ones = np.flatnonzero((matrix == 1).all(axis=0))
    if len(ones):
        columns[ones[0]] = ""
    else:
        matrix = _with_intercept(list(matrix.T), len(matrix))
        columns = ["", *columns]
    return Design(
        matrix, tuple(columns), {column: matrix[:, k].copy() for k, column in enumerate(columns) if column}
    )


def collinear(name: str, columns: Sequence[str]) -> DataError:
    """For columns of a parameter's design that depend on each other."""
    named = [repr(column) for column in columns if column]
    if len(named) == 1:
        return DataError(
            f"the covariate {named[0]} of {name} is constant, and so collinear with the intercept; drop it"
        )
    return DataError(f"the covariates {', '.join(named)} of {name} are collinear; drop one")


def orthonormal_map(matrix: Floats, columns: Sequence[str], name: str) -> Floats:
    """What to multiply a parameter's matrix by, to make its columns orthogonal with mean square 1."""
    outcome = _core.orthonormal_map(matrix, matrix.shape[1], 0)
    if outcome["failure"] is not None:
        raise collinear(name, [columns[k] for k in outcome["failure"]["columns"]])
    return cast(Floats, outcome["result"]).reshape(matrix.shape[1], -1).T
