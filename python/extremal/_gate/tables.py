"""A table as a file gave it: which columns are its times, which its sites and which its values."""

import importlib.util
import re
from collections.abc import Hashable, Mapping
from typing import NamedTuple, cast

import numpy as np

from .._base.errors import DataError
from .._base.extras import import_extra, is_instance
from .._base.notes import Note
from .._base.types import Data, Frame, Labels, Rows
from . import usgs
from .columns import are_ranks, is_metadata, looks_like_an_index
from .containers import column_labels, dates_from_parts, may_be_dates, variable_of
from .dates import TIME_NAMES, find_dates, is_packed_dates, is_year_name, looks_like_years, only_counts_rows
from .statement import Statement

_SEPARATORS = {";": "sep=';' (and decimal=',' if numbers have commas)", "\t": r"sep='\t'", "|": "sep='|'"}
_SPACED = re.compile(r"\s*[\d\-/:.]+(\s+[-+\d.:eE]+)+\s*")
_COMMA_NUMBER = re.compile(r"\s*[-+]?[\d.]+(,\d+)+(\.\d+)?\s*")
_CLOCK = re.compile(r"\d{1,2}:\d\d(:\d\d(\.\d+)?)?")
_SITE_NAME = re.compile(r"(station|site|gauge|gage|stn)([ _.]?(id|no|number|name|code))?", re.I)
# So many of a column's entries show what it holds.
_SAMPLED = 200
# A table with more rows than this is no record of years.
_MOST_YEARS = 1000
# A site has at least this many rows, in the mean. A storm's name or a claim's number has fewer.
_ROWS_OF_A_SITE = 3
# Sites share at least this much of their times. Events share few, and repeated rows fewer.
_SHARED_TIMES = 0.2


class Columns(NamedTuple):
    """One site's values, taken from their table."""

    data: Data
    statement: Statement
    """With what the table adds to it."""
    notes: tuple[Note, ...] = ()
    row_numbers: Labels = None
    """The table's own index, if that numbers its rows in another order, as after sorting."""


def is_table(data: Data) -> bool:
    return is_instance(data, "pandas", "DataFrame") or is_instance(data, "polars", "DataFrame")


def _as_pandas(table: Data) -> Frame | None:
    """None if it cannot be taken apart by the names of its columns."""
    if is_instance(table, "polars", "DataFrame"):
        if importlib.util.find_spec("pandas") is None:
            return None
        pandas = import_extra("pandas")
        columns = {name: pandas.Series(table[name].to_numpy()) for name in table.columns}
        for name, dtype in table.schema.items():
            if zone := getattr(dtype, "time_zone", None):
                columns[name] = columns[name].dt.tz_localize("UTC").dt.tz_convert(zone)
        return pandas.DataFrame(columns)
    if not is_instance(table, "pandas", "DataFrame"):
        return None
    _refuse_unsplit(table)
    table = usgs.without_formats(table)
    if table.columns.nlevels > 1 or not table.columns.is_unique or not len(table):
        return None
    if only_counts_rows(table.index) and any(map(is_year_name, table.columns)):
        # A spreadsheet leaves blank rows under its years.
        table = table.dropna(how="all")
    # A separator at the end of each line makes a column with no name and no values.
    padding = [name for name in table if str(name).startswith("Unnamed: ") and table[name].isna().all()]
    return table.drop(columns=padding) if 0 < len(padding) < table.shape[1] else table


def _refuse_unsplit(table: Frame) -> None:
    """A file that was read with the wrong separator has whole lines in its first column, or in its index."""
    texts = [*table.columns[:1], table.index.name, *table.index[:1]]
    if table.shape[1] <= 1:
        texts += table.iloc[:1].to_numpy().ravel().tolist()
    lines = [text for text in texts if isinstance(text, str)]
    is_text = table.shape[1] == 0 or table.dtypes.iloc[0].kind == "O" or table.index.dtype.kind == "O"
    found = [advice for mark, advice in _SEPARATORS.items() if any(mark in line for line in lines)]
    if (
        table.shape[1] <= 1
        and lines
        and _SPACED.fullmatch(lines[-1])
        and find_dates(np.array(lines[-1:])) is None
    ):
        found.append(r"sep=r'\s+'")
    if found and is_text and table.shape[1] <= 2 and len(table) and re.search(r"\d", lines[-1]):
        raise DataError(
            f"the lines of the file were not split into columns, as in {lines[-1]!r:.60}, so its separator "
            f"is no comma; read it with {found[0]}"
        )
    if table.shape[1] == 0 and len(table):
        raise DataError(
            "the table has no column beside its index; read the file without index_col=, or with its sep="
        )


def _is_number(column: Data) -> bool:
    return bool(column.dtype.kind in "fiub")


def _holds_numbers(column: Data) -> bool:
    """Whether it does, but for a stray word that is then to be named. Flags and names do not."""
    if _is_number(column):
        return True
    if column.dtype.kind != "O":
        return False
    sample = column.dropna()
    sample = sample.iloc[:: len(sample) // _SAMPLED + 1].astype(str)
    is_number = import_extra("pandas").to_numeric(sample.str.replace(",", ""), errors="coerce").notna()
    holds_numbers = not len(sample) or bool(is_number.mean() > 0.5)
    texts = column.dropna().astype(str) if holds_numbers and not is_metadata(column.name) else sample[:0]
    with_commas = texts[texts.str.fullmatch(_COMMA_NUMBER.pattern)]
    if len(with_commas):
        raise DataError(
            f"the column {column.name!r} has numbers with commas, such as {with_commas.iloc[0]!r}; read the "
            "file "
            "with decimal=',' or, if they mark thousands, with thousands=','"
        )
    return holds_numbers


def _with_clock(dates: Labels, table: Frame) -> tuple[Labels, list[Hashable]]:
    """Days that repeat, joined to a column of the time of day."""
    pandas = import_extra("pandas")
    if getattr(dates, "dtype", np.dtype("O")).kind != "M" or pandas.Index(dates).is_unique:
        return dates, []
    for name, column in table.items():
        if column.isna().any():
            continue
        if _is_number(column) and str(name).lower() in ("hour", "hr", "hh", "time", "hhmm"):
            minutes = 60 * column if column.max() <= 24 else 60 * (column // 100) + column % 100
            return pandas.DatetimeIndex(dates) + pandas.to_timedelta(minutes.to_numpy(), unit="min"), [name]
        if column.dtype.kind == "O" and _CLOCK.fullmatch(str(column.iloc[0]).strip()):
            codes, clocks = column.astype(str).str.strip().factorize()
            if all(map(_CLOCK.fullmatch, clocks)):
                offsets = pandas.to_timedelta([clock + ":00" * (clock.count(":") == 1) for clock in clocks])
                return pandas.DatetimeIndex(dates) + offsets[codes], [name]
    return dates, []


def _time_columns(table: Frame) -> tuple[Labels | None, list[Hashable]]:
    """The dates or the years of the rows, and the columns that they were made from."""
    if (dates := find_dates(table.index)) is not None:
        joined, clock = _with_clock(dates, table)
        return (joined if clock else table.index), clock
    for position, (name, column) in enumerate(table.items()):
        is_packed = position == 0 and _is_number(column) and is_packed_dates(column)
        # One value throughout is the number of a station, however like a date it looks.
        if (
            not (may_be_dates(name, _is_number(column)) or is_packed)
            or column.nunique() < 2
            or is_metadata(name)
        ):
            continue
        if (years := usgs.years_of_partial_dates(column)) is not None:
            return years, [name]
        if (dates := find_dates(column_labels(column))) is not None:
            dates, clock = _with_clock(dates, table.drop(columns=[name]))
            return dates, [name, *clock]
    dates, parts = dates_from_parts(table)
    if dates is not None:
        dates, clock = _with_clock(dates, table.drop(columns=parts))
        return dates, [*parts, *clock]
    named = [
        name
        for name in table
        if is_year_name(name)
        and (looks_like_years(table[name]) or not _is_number(table[name]) or is_year_name(name, exactly=True))
    ]
    counted = [
        name
        for name in table.columns[:2]
        if looks_like_years(table[name]) and looks_like_an_index(table[name].to_numpy(float))
    ]
    if looks_like_years(table.index) and not only_counts_rows(table.index) and not named:
        return table.index, []
    return next(((column_labels(table[name]), [name]) for name in (*named, *counted)), (None, []))


def _with_times(table: Frame) -> Frame:
    if table.shape[1] < 2:
        years = usgs.years_of_partial_dates(table.index.to_series())
        return table if years is None else table.set_axis(years)
    times, used = _time_columns(table)
    if not used:
        _refuse_title(table)
        return table
    if len(used) == 1 and is_year_name(used[0]):
        _refuse_rows_without_year(table[used[0]])
    # An index that only numbers the rows says nothing. Any other may name the sites.
    is_named = (
        table.index.nlevels == 1
        and table.index.name not in (None, *table.columns)
        and find_dates(table.index) is None
    )
    table = table.reset_index() if is_named else table
    # to_csv saves the numbers of the rows as a column with no name.
    numbering = [name for name in table.columns[:1] if name == "Unnamed: 0" and name not in used]
    return table.drop(columns=[*used, *numbering]).set_axis(times)


def _refuse_title(table: Frame) -> None:
    """Under a title, the names of the columns are read as a row."""
    is_unnamed = all(str(name).startswith("Unnamed: ") for name in table.columns[1:])
    if is_unnamed and all(column.dtype.kind == "O" for _, column in table.items()):
        raise DataError(
            f"the file seems to begin with a title, {table.columns[0]!r:.60}; read it with skiprows="
        )


def _refuse_rows_without_year(years: Data) -> None:
    """A spreadsheet's last rows may hold a mean or a design value."""
    has_year = years.astype(str).str.contains(r"^\s*-?\d", na=False) & years.notna()
    if 0.5 < has_year.mean() < 1:
        row = int(has_year.argmin())
        raise DataError(
            f"row {row} has no year ({years.iloc[row]!r}), so it looks like a summary or a blank line; drop "
            "it"
        )


def _named(table: Frame, name: object, option: str) -> Hashable:
    if not isinstance(name, Hashable) or name not in table.columns:
        raise DataError(f"{option} must name one of the columns ({_listed(table.columns)}); got {name!r:.80}")
    return name


def _listed(names: Labels) -> str:
    return ", ".join(map(repr, names[:6])) + ", ..." * (len(names) > 6)


def _site_column(table: Frame) -> Hashable | None:
    """In a table with its times as its index: a column that tells several sites' rows apart."""
    is_shared = not only_counts_rows(table.index) and table.index.duplicated().mean() > _SHARED_TIMES
    for name in sorted(table.columns, key=lambda name: not _SITE_NAME.fullmatch(str(name))):
        is_site_name = _SITE_NAME.fullmatch(str(name)) is not None
        if not (is_site_name or is_shared):
            break
        column = table[name]
        may_be_sites = (is_site_name and (is_shared or column.dtype.kind != "f")) or (
            is_shared and column.dtype.kind in "Oiu"
        )
        if not may_be_sites or table.shape[1] < 2 or not 1 < column.nunique() <= len(table) / _ROWS_OF_A_SITE:
            continue
        pairs = import_extra("pandas").MultiIndex.from_arrays([column, table.index])
        if is_site_name or pairs.is_unique:
            return cast(Hashable, name)
    return None


def _without_stated_columns(table: Frame, statement: Statement) -> tuple[Frame, Statement]:
    """If where= or frequencies= names a column, moves that column from the table into the statement."""
    if isinstance(statement.frequencies, str):
        name = _named(table, statement.frequencies, "frequencies")
        statement = statement._replace(frequencies=table[name].to_numpy())
        table = table.drop(columns=[name])
    if not isinstance(statement.where, str):
        return table, statement
    name = _named(table, statement.where, "where")
    return table.drop(columns=[name]), statement._replace(where=table[name].to_numpy())


def _stated_columns(table: Frame, value: object) -> list[Hashable]:
    names = value if isinstance(value, list) and value else [value]
    return [_named(table, name, "value") for name in names]


def _value_columns(table: Frame) -> list[Hashable]:
    """Those that are no flags, names or numbers of a station."""
    numbers = [name for name in table if _holds_numbers(table[name])]
    measured = [
        name for name in numbers if not is_metadata(name) and not is_year_name(name, exactly=True)
    ] or numbers
    varying = [name for name in measured if table[name].nunique() > 1]
    if len(varying) == 1 or (varying and not are_ranks(measured)):
        return varying
    return measured or list(table.columns)


def _are_in_order(table: Frame) -> bool:
    if not all(_is_number(column) for _, column in table.items()):
        return False
    steps = np.diff(table.to_numpy(np.float64, na_value=np.nan), axis=1)
    return not ((steps > 0).any() and (steps < 0).any())


def one_record(data: Data, statement: Statement, *, ranks: bool) -> Columns:
    """One site's values, with their times as their index. With ranks, a row may hold several."""
    if is_instance(data, "xarray", "Dataset"):
        return Columns(*variable_of(data, statement))
    if isinstance(data, Mapping) and statement.value is not None:
        data = _frame_of(data)
    table = _as_pandas(data)
    if table is None:
        _refuse_names(data, statement)
        return Columns(data, statement)
    table, notes = usgs.without_historic_peaks(table)
    notes += usgs.censored_peaks(table)
    if usgs.is_peak_file(table):
        stated_rows: Rows = statement.rows or "maxima"
        statement = statement._replace(rows=stated_rows, value=statement.value or usgs.PEAK)
    is_renumbered = (
        table.index.dtype.kind in "iu" and table.index.is_unique and not only_counts_rows(table.index)
    )
    numbers = table.index if is_renumbered and not looks_like_years(table.index) else None
    table = _with_times(table)
    table, statement = _without_stated_columns(table, statement)
    if statement.rows != "events" and (sites := _site_column(table)) is not None and sites != statement.value:
        raise DataError(
            f"the column {sites!r} seems to name {table[sites].nunique()} sites. Keep the rows of one, or "
            f"pass the table to a function of extremal.batch with by={sites!r}; if they are one record, drop "
            "the column"
        )
    names = _value_columns(table) if statement.value is None else _stated_columns(table, statement.value)
    if len(names) == 1:
        _refuse_years(table[names[0]], statement)
        return Columns(table[names[0]], statement, notes, numbers)
    if statement.value is None and (unread := [name for name in names if str(name).lower() in TIME_NAMES]):
        raise DataError(
            f"the column {unread[0]!r} holds numbers that are no dates; convert it with "
            "pandas.to_datetime(..., unit=, origin=)"
        )
    choice = f"value={names[0]!r}"
    is_plausible = ranks and statement.rows in (None, "largest")
    if is_plausible and (statement.rows or statement.value is not None or are_ranks(names)):
        return Columns(table[names], statement, notes, numbers)
    if not is_plausible or len(table) > _MOST_YEARS or not _are_in_order(table[names]):
        raise DataError(
            f"the table has {len(names)} columns of numbers ({_listed(names)}). Name the one to analyse, as "
            f"in {choice}; if they are sites, use extremal.batch; if they are the most extreme of each "
            "block, pass rows='largest'"
        )
    message = (
        f"the columns {_listed(names)} are taken as the {len(names)} most extreme values of each block. If "
        f"they are, pass rows='largest'; if they are different things, name one, as in {choice}"
    )
    return Columns(table[names], statement, (*notes, Note("ambiguous_rows", message)), numbers)


def _frame_of(columns: Mapping[Hashable, Data]) -> Frame:
    try:
        return import_extra("pandas").DataFrame(dict(columns))
    except (ValueError, TypeError) as error:
        raise DataError(f"with value=, a dict must hold the columns of one table: {error}") from error


def _refuse_names(data: Data, statement: Statement) -> None:
    """For data that have no columns to name."""
    if isinstance(statement.where, str):
        raise DataError("where= can name a column only of a table or a Dataset; pass the condition itself")
    own_name = getattr(data, "name", None)
    if statement.value is not None and not (isinstance(statement.value, str) and statement.value == own_name):
        raise DataError(
            f"value= names a column of a table or a variable of a Dataset; the data are a "
            f"{type(data).__name__}"
        )


def _refuse_years(column: Data, statement: Statement) -> None:
    if statement.value is None and is_year_name(column.name) and looks_like_years(column):
        raise DataError(
            f"the only column, {column.name!r}, looks like a year and not like data. If the values became "
            "the index, "
            "read the file without index_col="
        )


def many_records(data: Data, statement: Statement) -> tuple[Data, Statement]:
    """A table with a column for each site and its times as its index or, from a tidy one, a dict of the
    sites' own tables."""
    if is_instance(data, "xarray", "Dataset"):
        statement._replace(value=None).refuse(
            "a Dataset has its sites along dimensions", but=("rows", "years", "where", "frequencies")
        )
        return variable_of(data, statement)
    table = _as_pandas(data)
    if table is None:
        if statement.by is not None:
            raise DataError(f"by= names a column of a table; the data are a {type(data).__name__}")
        return data, statement
    if statement.by is not None and isinstance(statement.by, Hashable) and statement.by in table.index.names:
        table = table.reset_index(statement.by)
    timed = _with_times(table)
    by = _site_column(timed) if statement.by is None else _named(timed, statement.by, "by")
    if by is not None:
        return _by_site(table if usgs.is_peak_file(table) else timed, by), statement._replace(by=by)
    timed, statement = _without_stated_columns(timed, statement)
    if statement.value is not None:
        return timed[_stated_columns(timed, statement.value)], statement._replace(value=None)
    # Taking out a column is slow in a wide table, so its type is asked first.
    types = timed.dtypes.items()
    sites = [name for name, dtype in types if dtype.kind == "f" or _holds_numbers(timed[name])] or list(timed)
    if len(sites) == data.shape[1] and len(timed) == len(data) and timed.index is table.index:
        return data, statement
    return timed[sites], statement


def _by_site(table: Frame, by: Hashable) -> dict[Hashable, Frame]:
    if table[by].isna().any():
        raise DataError(
            f"the column {by!r} names no site in row {int(table[by].isna().argmax())}; fill it, or drop the "
            "row"
        )
    return {site: rows.drop(columns=[by]) for site, rows in table.groupby(by, sort=False, observed=True)}
