"""Columns and rows of a table that are not data."""

import re

import numpy as np

from .._base.errors import DataError
from .._base.types import Floats, Labels
from .dates import is_packed_dates, looks_like_years

_INDEX_NAMES = frozenset({"year", "years", "water_year", "index", "date", "time", "unnamed: 0"})
_SUMMARY = re.compile(
    r"(grand )?(totals?|sum|all|mean|average|avg|median|max(imum)?|min(imum)?|std|count):?", re.I
)
_SUM_OR_CENTRE = re.compile(r"totals?|sum|mean|average|avg|median", re.I)
_DURATION = re.compile(r"(?:^|\D)\d+(?:\.\d+)?[\s_-]*(?:min|minute|h|hr|hour|d|day)s?(?![a-z])", re.I)
# Fewer evenly spaced values than this may be so by chance, unless they count by ones,
_LEAST_EVEN = 5
# and fewer whole numbers than this may be nearly consecutive by chance.
_LEAST_CONSECUTIVE = 10
# The mean step of years with some left out: in any order, and in order with most steps 1.
_SHUFFLED_STEP = 1.5
_ORDERED_STEP = 5


def _looks_like_an_index(column: Floats) -> bool:
    if len(column) < 3 or not np.isfinite(column).all():
        return False
    if is_packed_dates(column):
        return True
    steps = np.diff(column)
    gaps = np.diff(np.sort(column))
    in_order = bool((steps >= 0).all() or (steps <= 0).all())
    if in_order and gaps[0] > 0 and (gaps == gaps[0]).all():
        return len(column) >= _LEAST_EVEN or gaps[0] == 1
    if len(column) < _LEAST_CONSECUTIVE or (column != np.round(column)).any():
        return False
    if gaps.min() == 0:
        # Years repeat when blocks are months.
        return in_order and gaps.max() == 1 and gaps.sum() >= 2 and looks_like_years(column)
    return bool(
        gaps.mean() < _SHUFFLED_STEP or (in_order and np.median(gaps) == 1 and gaps.mean() < _ORDERED_STEP)
    )


def refuse_index_columns(rows: Floats, names: Labels) -> None:
    # Reading a file leaves its labels at one end or the other.
    edges = {0, 1, rows.shape[1] - 1}
    for index in range(rows.shape[1]):
        name = None if names is None else names[index]
        if str(name).lower() in _INDEX_NAMES or (index in edges and _looks_like_an_index(rows[:, index])):
            raise DataError(
                f"column {index}{'' if name is None else f' ({name!r})'} looks like a year or an index "
                f"({', '.join(f'{value:g}' for value in rows[:3, index])}, ...), not like data; "
                "make it the index (index_col=0), pass it to block_maxima as times=, or drop it"
            )


def refuse_durations(names: Labels) -> None:
    """Depths and intensities over growing durations are in order, as the r largest of a block are."""
    if names is not None and sum(bool(_DURATION.search(str(name))) for name in names) > 1:
        raise DataError(
            f"the columns ({', '.join(map(str, names[:3]))}, ...) look like durations, not like the largest "
            "values of each block; pick one, or fit each with extremal.batch"
        )


def refuse_summary_columns(names: Labels) -> None:
    """A block's total, maximum and mean are in order, as its r largest are."""
    for name in () if names is None else names:
        if _SUM_OR_CENTRE.fullmatch(str(name).strip()):
            raise DataError(
                f"the column {name!r} looks like a summary, "
                "not like one of the largest values of each block; "
                "drop it, or pick one column"
            )


def refuse_summary_rows(labels: Labels) -> None:
    """Spreadsheets and pivot tables add them at the top or the bottom."""
    if labels is None or labels.dtype.kind != "O":
        return
    # Among years or dates, a label with no digit is a summary in any wording.
    are_times = len(labels) > _LEAST_CONSECUTIVE and all(
        re.search(r"\b[12]\d{3}\b", str(label)) for label in labels[1:_LEAST_EVEN]
    )
    for label in (*labels[:1], *labels[-3:]):
        if isinstance(label, str) and (
            _SUMMARY.fullmatch(label.strip()) or (are_times and not re.search(r"\d", label))
        ):
            raise DataError(f"the row {label!r} looks like a summary of the others, not like data; drop it")
