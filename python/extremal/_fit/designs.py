"""Design matrices on the user's scale, from formulas or from plain matrices."""

import re
import warnings
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from .._base.errors import DataError
from .._base.extras import need
from .._base.inputs import Floats, as_floats
from .._distributions.base import common_shape
from .._series.timeline import index_of
from .covariates import Rows, columns_of


class Design(NamedTuple):
    """The user's design matrix, and how to make it again at other covariate values."""

    matrix: Floats
    columns: tuple[str, ...]
    """With "" for the intercept."""
    variables: dict[str, Any]
    """The covariates that went into it."""
    formula: Any = None

    def at(self, name: str, covariates: Any) -> Floats:
        if self.formula is None:
            return self._matrix_at(name, covariates)
        if not all(self._row_stands_alone(name, row) for row in (0, len(self.matrix) // 2, -1)):
            raise DataError(
                f"the formula for {name} uses a statistic of a whole column, such as its mean, so it cannot "
                "be evaluated at other values; write the number itself, or use center() or scale()"
            )
        return self._formula_at(name, _pick(list(self.variables), columns_of(covariates), name))

    def _formula_at(self, name: str, columns: Mapping[str, Any]) -> Floats:
        frame = _frame(columns, "row {}".format)
        return _evaluate(name, lambda: self.formula.get_model_matrix(frame))[0]

    def _row_stands_alone(self, name: str, row: int) -> bool:
        """Not so under I(year - year.mean()), which would take its mean afresh from new values."""
        try:
            alone = self._formula_at(name, {key: values[[row]] for key, values in self.variables.items()})
        except DataError:
            return False
        return bool(np.allclose(alone, self.matrix[row], rtol=1e-9, atol=1e-12))

    def _matrix_at(self, name: str, covariates: Any) -> Floats:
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
        _require_complete(values, self.columns, "row {}".format)
        return values


def _pick(wanted: list[str], table: Mapping[str, Any], name: str) -> dict[str, Any]:
    for variable in wanted:
        if variable not in table:
            known = f"the covariates are {', '.join(table)}" if table else "pass it in covariates="
            raise DataError(f"{name} depends on {variable!r}, which is missing; {known}")
    return {variable: table[variable] for variable in wanted}


def _frame(columns: Mapping[str, Any], describe: Callable[[int], str], length: int | None = None) -> Any:
    pandas = need("pandas")
    lengths = {len(column) for column in columns.values() if np.ndim(column)}
    if len(lengths) > 1:
        raise DataError(f"the covariates differ in length: {sorted(lengths)}")
    plain = {name: getattr(column, "array", column) for name, column in columns.items()}
    frame = pandas.DataFrame(plain, index=range(length or max(lengths, default=1)))
    for name, column in frame.items():
        if column.isna().any():
            raise DataError(
                f"the covariate {name!r} is missing at {describe(int(np.argmax(column.isna())))}; fill it, "
                "or drop that row"
            )
    return frame


def _evaluate(name: str, build: Callable[[], Any]) -> tuple[Floats, Any]:
    errors = need("formulaic.errors")
    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            # Formulaic only warns of a category that the fit never saw.
            warnings.simplefilter("error", errors.DataMismatchWarning)
            matrix = build()
        return np.asarray(matrix, dtype=np.float64), matrix.model_spec
    except (errors.FormulaicError, errors.DataMismatchWarning, ValueError, TypeError) as error:
        raise DataError(f"the formula for {name} cannot be evaluated: {error}") from error


def _require_complete(matrix: Floats, columns: tuple[str, ...], describe: Callable[[int], str]) -> None:
    for row, column in np.argwhere(~np.isfinite(matrix))[:1]:
        raise DataError(f"the covariate {columns[column]!r} is missing or infinite at {describe(int(row))}")


def _refuse_bare_powers(formula: str) -> None:
    outside, brackets = re.sub(r"\{.*?\}|`.*?`", "[]", formula), 1
    while brackets:
        outside, brackets = re.subn(r"\([^()]*\)", "[]", outside)
    if power := re.search(r"(\w+)\s*(?:\^|\*\*)\s*(\d+)", outside):
        raise DataError(
            f"in a formula {power[0]} is just {power[1]}; for a power, write I({power[1]}**{power[2]})"
        )


def variables_of(name: str, formula: str, table: Mapping[str, Any]) -> list[str]:
    formulaic = need("formulaic")
    try:
        parsed = formulaic.Formula(formula)
    except (formulaic.errors.FormulaicError, SyntaxError) as error:
        raise DataError(
            f"{name} must be None, a number, a matrix or a formula such as '~ year'; {formula!r} is not: "
            f"{str(error).splitlines()[0]}"
        ) from error
    _refuse_bare_powers(formula)
    if hasattr(parsed, "lhs"):
        raise DataError(
            f"the formula for {name} takes no left-hand side; write '~{formula.partition('~')[2]}'"
        )
    names = {str(variable) for variable in parsed.required_variables}
    # Formulaic does not report the arguments of transforms such as bs(year, df=4).
    words = re.findall(r"`([^`]+)`|(?<![\w.])([^\W\d]\w*)\b(?!\s*(?:\(|=[^=]))", formula)
    names |= {quoted or bare for quoted, bare in words} & table.keys()
    return sorted({variable if variable in table else variable.partition(".")[0] for variable in names})


def from_formula(name: str, formula: str, table: Mapping[str, Any], rows: Rows) -> Design:
    chosen = _pick(variables_of(name, formula, table), table, name)
    for variable, column in chosen.items():
        if np.ndim(column) != 1:
            raise DataError(
                f"the covariate {variable!r} must have one value for each row; got shape {np.shape(column)}"
            )
    taken = {
        variable: rows.take(column, f"the covariate {variable!r}") for variable, column in chosen.items()
    }
    frame = _frame(taken, rows.describe, len(rows.used))
    matrix, spec = _evaluate(
        name, lambda: need("formulaic").model_matrix(formula, frame, na_action="raise", context={})
    )
    columns = tuple("" if column == "Intercept" else str(column) for column in spec.column_names)
    if not columns:
        raise DataError(f"the formula for {name} has no terms")
    _require_complete(matrix, columns, rows.describe)
    return Design(matrix, columns, {variable: frame[variable].to_numpy() for variable in chosen}, spec)


def from_matrix(name: str, given: Any, rows: Rows) -> Design:
    """An intercept is added, unless a column of ones is there."""
    names = getattr(given, "columns", [getattr(given, "name", None)])
    table = as_floats(given, name) if index_of(given) is None else given
    matrix = as_floats(rows.take(table, f"the matrix for {name}"), name)
    if matrix.ndim > 2:
        raise DataError(f"the matrix for {name} must have one or two dimensions; got shape {matrix.shape}")
    matrix = matrix.reshape(len(matrix), -1)
    named = len(names) == matrix.shape[1] and all(isinstance(label, str) and label for label in names)
    columns = list(names) if named else [f"x{k}" for k in range(matrix.shape[1])]
    _require_complete(matrix, tuple(columns), rows.describe)
    ones = np.flatnonzero((matrix == 1).all(axis=0))
    if len(ones):
        columns[ones[0]] = ""
    else:
        matrix, columns = np.column_stack([np.ones(len(matrix)), matrix]), ["", *columns]
    return Design(
        matrix, tuple(columns), {column: matrix[:, k].copy() for k, column in enumerate(columns) if column}
    )
