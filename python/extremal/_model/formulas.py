"""Formulas such as "~ year + soi". A plain sum of numeric columns is read here, any other by formulaic."""

import functools
import re
import warnings
from collections.abc import Iterable, Mapping

import numpy as np

from .._base.arrays import as_array, as_measured
from .._base.errors import DataError
from .._base.extras import import_extra, is_instance
from .._base.types import Data

_NAME = r"`[^`]+`|[^\W\d][\w.]*"
_PLAIN_SUM = re.compile(rf"\s*~?\s*(?:1\s*\+\s*)?((?:{_NAME})(?:\s*\+\s*(?:{_NAME}))*)\s*")


@functools.lru_cache(maxsize=64)
def summed_names(formula: str) -> tuple[str, ...] | None:
    """The columns of a formula that only adds them up."""
    match = _PLAIN_SUM.fullmatch(formula)
    return (
        None
        if match is None
        else tuple(dict.fromkeys(name.strip("`") for name in re.findall(_NAME, match[1])))
    )


def _refuse_bare_powers(formula: str) -> None:
    outside = re.sub(r"\{.*?\}|`.*?`", "[]", formula)
    brackets = 1
    while brackets:
        outside, brackets = re.subn(r"\([^()]*\)", "[]", outside)
    if power := re.search(r"(\w+)\s*(?:\^|\*\*)\s*(\d+)", outside):
        raise DataError(
            f"in a formula {power[0]} is just {power[1]}; for a power, write I({power[1]}**{power[2]})"
        )


def variables_of(name: str, formula: str, known: Iterable[str]) -> list[str]:
    """The columns that the formula for a parameter needs, whether or not they are known."""
    if (summed := summed_names(formula)) is not None:
        return list(summed)
    formulaic = import_extra("formulaic")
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
    # Formulaic does not report the arguments of transforms such as bs(year, df=4), and cuts names at a dot.
    words = re.findall(r"`([^`]+)`|(?<![\w.])([^\W\d]\w*)\b(?!\s*(?:\(|=[^=]))", formula)
    quoted = {word for word, _ in words if word}
    cut = {word.partition(".")[0] for word in quoted}
    names = {str(variable).partition(".")[0] for variable in parsed.required_variables} - cut
    return sorted(names | quoted | {bare for _, bare in words} & set(known))


def as_column(formula: str, variable: str, column: Data) -> Data:
    """Numbers as float64, so that powers cannot overflow. Categories keep their type, and so their names."""
    if getattr(getattr(column, "dtype", None), "kind", "") == "M" and re.search(
        rf"(^|[~+*:(\s]){re.escape(variable)}(?![\w.])", formula
    ):
        raise DataError(
            f"the covariate {variable!r} holds dates, which have no slope; write '~ year' for a trend in "
            "years"
        )
    if is_instance(column, "pandas", "Series", "Index") and str(column.dtype).startswith("string"):
        return column.to_numpy(object, na_value=None)
    if is_instance(column, "pandas", "Series", "Index") and (
        column.dtype.kind not in "iuf" or column.dtype == "category"
    ):
        return column.array
    array = (
        as_array(column)
        if getattr(getattr(column, "dtype", None), "kind", "O") in "iuf"
        else np.asarray(column)
    )
    is_category = "C(" in formula and re.search(rf"\bC\(\s*`?{re.escape(variable)}\b", formula)
    if array.dtype.kind not in "iuf" or is_category:
        return array
    return as_measured(array, array.size)


def evaluate_formula(name: str, formula: Data, columns: Mapping[str, Data], length: int) -> Data:
    """Formulaic's model matrix, from text or from the specification of an earlier one."""
    formulaic = import_extra("formulaic")
    errors = import_extra("formulaic.errors")
    frame = import_extra("pandas").DataFrame(dict(columns), index=range(length))
    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            # Formulaic only warns of a category that the fit never saw.
            warnings.simplefilter("error", errors.DataMismatchWarning)
            if isinstance(formula, str):
                return formulaic.model_matrix(formula, frame, na_action="raise", context={})
            return formula.get_model_matrix(frame)
    except (errors.FormulaicError, errors.DataMismatchWarning, ValueError, TypeError) as error:
        raise DataError(f"the formula for {name} cannot be evaluated: {error}") from error
