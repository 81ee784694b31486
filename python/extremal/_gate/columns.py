"""What the name or the values of a column or a row say of it."""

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
_METADATA = re.compile(
    r".*[ _](cd|code|flag|qc|qual|quality|attributes)|.?flags?|q[ac]|qual(ity|ifiers?)?|code|symbol|"
    r"(station|site|stn)([ _.]?(id|no|number))?"
    r"|(gauge|gage|event|claim|storm)[ _.]?(id|no|number)|id|lat(itude)?|lon(gitude)?|month|day|doy",
    re.I,
)
_ORDINALS = re.compile(
    r"first|second|third|fourth|fifth|largest|highest|smallest|lowest|max|min|st|nd|rd|th|[\d\W_]"
)
# Fewer evenly spaced values than this may be so by chance, unless they count by ones,
_LEAST_EVEN = 5
# and fewer whole numbers than this may be nearly consecutive by chance.
_LEAST_CONSECUTIVE = 10
# The mean step of years with some left out: in any order, and in order with most steps 1.
_SHUFFLED_STEP = 1.5
_ORDERED_STEP = 5


def looks_like_an_index(column: Floats) -> bool:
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


def is_metadata(name: object) -> bool:
    """Whether it names a flag, a code or a station, and no measurement."""
    return _METADATA.fullmatch(str(name).strip()) is not None


def are_ranks(names: Labels) -> bool:
    """Whether the names differ only by a count, as r1 and r2, or first and second, do."""
    stems = {_ORDINALS.sub("", str(name).lower()) for name in names}
    is_pair = all(any(end in str(name).lower() for name in names) for end in ("max", "min"))
    return not is_pair and (len(stems) == 1 or all(len(str(name)) == 1 for name in names))


def refuse_index_columns(rows: Floats, names: Labels) -> None:
    # Reading a file leaves its labels at one end or the other.
    edges = {0, 1, rows.shape[1] - 1}
    for index, name in enumerate([None] * rows.shape[1] if names is None else names):
        is_named = str(name).lower() in _INDEX_NAMES and not (rows[:, index] % 1 > 0).any()
        if is_named or (index in edges and looks_like_an_index(rows[:, index])):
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
            "values of each block; use fit_idf, pick one with value=, or fit each with extremal.batch"
        )


def refuse_summary_columns(names: Labels) -> None:
    """A block's total, maximum and mean are in order, as its r largest are."""
    for name in () if names is None else names:
        if _SUM_OR_CENTRE.fullmatch(str(name).strip()):
            raise DataError(
                f"the column {name!r} looks like a summary, "
                "not like one of the largest values of each block; "
                "drop it, or pick one column with value="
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
