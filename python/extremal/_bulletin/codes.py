"""The qualification codes that the US Geological Survey gives its peaks."""

import re

import numpy as np

from .._base.notes import Note
from .._base.types import Booleans, Data
from .._model.history import History
from .record import FloodRecord

COLUMN = "peak_cd"
# Codes are run together or parted by commas, and a column of single digits is read as floats.
_CODE = re.compile(r"B[dm]|[1-9A-Z]")
_MOST_YEARS_NAMED = 5
_LEFT_OUT = {"3": "a dam failure", "O": "an opportunistic measurement"}
_DOUBTFUL = {
    "1": "a daily mean, which is lower than the instantaneous peak",
    "5": "regulation or diversion, to an unknown degree",
    "6": "regulation or diversion",
    "C": "urbanisation or another change in the basin",
}


def read_codes(column: Data) -> list[set[str]]:
    texts = column.astype(object).where(column.notna(), "")
    return [set(_CODE.findall(str(text))) for text in texts]


def apply_codes(
    record: FloodRecord, codes: list[set[str]], history: History | None
) -> tuple[FloodRecord, list[Note]]:
    """The record has a row for each entry of codes, with NaN where a peak has no flow."""
    has_flow = ~np.isnan(record.flow_low)

    def coded(code: str) -> Booleans:
        return np.array([code in own for own in codes], dtype=bool)

    def note(rows: Booleans, code: str, meaning: str, consequence: str) -> list[Note]:
        message = f"{_named(record, rows)} have {COLUMN} {code} ({meaning}), {consequence}"
        return [Note("qualified_peaks", message)] if rows.any() else []

    is_historic = coded("7")
    notes = _unused_historic_peaks(record, is_historic, history)
    is_kept = has_flow & ~is_historic
    for code, meaning in _LEFT_OUT.items():
        notes += note(is_kept & coded(code), code, meaning, "and are left out. To keep one, clear its code")
        is_kept &= ~coded(code)
    for code, meaning in _DOUBTFUL.items():
        consequence = "and are used as they stand. If they are not like the other peaks, drop their rows"
        notes += note(is_kept & coded(code), code, meaning, consequence)
    is_less = is_kept & coded("4")
    is_more = is_kept & coded("8") & ~is_less
    advice = "If the gauge had that limit in other years too, say so in a table of intervals"
    notes += note(is_less, "4", "less than the value", f"and are taken to lie between 0 and it. {advice}")
    notes += note(is_more, "8", "more than the value", f"and are taken to lie anywhere above it. {advice}")
    peaks = record.flow_low
    qualified = record._replace(
        flow_low=np.where(is_less, 0, peaks),
        flow_high=np.where(is_more, np.inf, peaks),
        seen_low=np.where(is_less, peaks, 0),
        seen_high=np.where(is_more, peaks, np.inf),
    )
    return qualified.take(is_kept), notes


def _named(record: FloodRecord, rows: Booleans) -> str:
    """Such as "2 peak(s), of 1951, 1953,"."""
    years = record.year[rows & ~np.isnan(record.year)]
    listed = "".join(f" {year:.0f}," for year in years[:_MOST_YEARS_NAMED])
    listed += " ...," * (len(years) > _MOST_YEARS_NAMED)
    return f"{rows.sum()} peak(s)" + (f", of{listed}" if listed else "")


def _unused_historic_peaks(record: FloodRecord, is_historic: Booleans, history: History | None) -> list[Note]:
    """The file does not say in which years such a flood would have been noted, so only a History can."""
    is_unused = is_historic & ~np.isin(record.year, [] if history is None else list(history.floods))
    if not is_unused.any():
        return []
    floods = ", ".join(
        f"{'year' if np.isnan(year) else int(year)}: {'flow' if np.isnan(peak) else f'{peak:.10g}'}"
        for year, peak in zip(record.year[is_unused], record.flow_low[is_unused], strict=True)
    )
    message = (
        f"{is_unused.sum()} historic peak(s), with {COLUMN} 7, are left out, since they are no years of the "
        f"gauge. To use them, pass history=History({{{floods}}}, periods), where periods says in which years "
        "a flood that large would have been noted"
    )
    if history is not None and any(
        ((first <= record.year[is_unused]) & (record.year[is_unused] <= last)).any()
        for first, last, _ in history.periods
    ):
        message += ". As it stands, history says that the flow stayed below its threshold in such a year"
    return [Note("historic_floods", message)]
