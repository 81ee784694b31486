"""Tables of covariates, and how their rows are matched to the data's."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.errors import DataError
from .._base.extras import is_instance, need
from .._series.calendar import looks_like_dates


def _is_default(index: Any) -> bool:
    """Whether an index only counts rows."""
    return index is None or (index.dtype.kind in "iu" and np.array_equal(index, np.arange(len(index))))


class Rows(NamedTuple):
    """The user's rows, and which of them the model uses."""

    count: int  # type: ignore[assignment]
    used: NDArray[np.int64]
    labels: Any = None
    parent: "Rows | None" = None
    """The same rows within the series that they were extracted from."""
    are_years: bool = False

    @property
    def key(self) -> Any:
        """What the labels are called."""
        return "year" if self.are_years else getattr(self.labels, "name", None)

    def implied_columns(self) -> dict[str, Any]:
        """What a formula can use without being given it: the data's named index, and their year."""
        columns = {self.key: np.asarray(self.labels)} if isinstance(self.key, str) else {}
        return {"year": _years(self.labels), **columns} if looks_like_dates(self.labels) else columns

    def take(self, table: Any, name: str) -> Any:
        """The used rows of an array or a pandas object: by label where both sides have labels."""
        table = table.to_pandas() if is_instance(table, "xarray", "DataArray") and table.ndim < 3 else table
        is_pandas = is_instance(table, "pandas", "Series", "DataFrame")
        index = table.index if is_pandas else None
        if index is not None and self.labels is not None:
            labels = need("pandas").Index(self.labels)
            if not index.equals(labels) and not (_is_default(index) and _is_default(labels)):
                found = (
                    _positions(index, labels[self.used]) if index.is_unique else np.full(len(self.used), -1)
                )
                if (found >= 0).all():
                    return table.iloc[found]
                if not (_is_default(index) or _is_default(labels)):
                    problem = (
                        f"has no row for {labels[self.used][np.argmin(found)]}"
                        if index.is_unique
                        else "repeats a label"
                    )
                    raise DataError(
                        f"{name} is matched to the data by index, but {problem}; to match by position, "
                        "pass plain arrays"
                    )
        if len(table) != self.count:
            if self.parent is not None and len(table) == self.parent.count:
                return self.parent.take(table, name)
            raise DataError(f"{name} has length {len(table)}, but the data have {self.count} rows")
        return table.iloc[self.used] if is_pandas else np.asanyarray(table)[self.used]

    def describe(self, row: int) -> str:
        position = int(self.used[row])
        return f"row {position}" + ("" if _is_default(self.labels) else f" ({self.labels[position]})")


def _positions(index: Any, labels: Any) -> NDArray[np.int64]:
    if (
        is_instance(index, "pandas", "DatetimeIndex")
        and labels.dtype.kind in "iu"
        and not _is_default(labels)
    ):
        # Annual blocks are labelled by their year.
        years = index.year
        return np.asarray(years.get_indexer(labels) if years.is_unique else np.full(len(labels), -1))
    if index.dtype.kind in "iu" and not _is_default(index) and looks_like_dates(labels):
        # An annual covariate serves every date of its year.
        labels = _years(labels)
    return np.asarray(index.get_indexer(labels))


def columns_of(covariates: Any) -> dict[str, Any]:
    """Any table as named columns. A named index is a column too."""
    if covariates is None:
        return {}
    if is_instance(covariates, "pandas", "Series"):
        is_row = not isinstance(covariates.name, str) or (
            covariates.index.inferred_type == "string" and not looks_like_dates(covariates.index)
        )
        covariates = covariates.to_dict() if is_row else covariates.to_frame()
    if is_instance(covariates, "xarray", "Dataset"):
        return {str(name): covariates[name] for name in covariates.variables}
    if is_instance(covariates, "pandas", "DataFrame"):
        levels = [name for name in covariates.index.names if name is not None]
        index = {
            name: covariates.index.get_level_values(name).to_series(index=covariates.index) for name in levels
        }
        return {**index, **{str(name): column for name, column in covariates.items()}}
    if is_instance(covariates, "polars", "DataFrame"):
        return {name: covariates[name].to_numpy() for name in covariates.columns}
    if getattr(getattr(covariates, "dtype", None), "names", None):
        return {name: covariates[name] for name in covariates.dtype.names}
    if isinstance(covariates, Mapping):
        return {str(name): column for name, column in covariates.items()}
    raise DataError(f"covariates must be a DataFrame or a dict of columns; got {type(covariates).__name__}")


def keyed(covariates: Any, rows: Rows) -> Any:
    """A DataFrame without an index of its own, indexed by its column of the data's labels if it has one."""
    has_key = is_instance(covariates, "pandas", "DataFrame") and rows.key in covariates.columns
    if not has_key or not _is_default(covariates.index):
        return covariates
    indexed = covariates.set_index(rows.key, drop=False)
    covers = indexed.index.is_unique and need("pandas").Index(rows.labels).isin(indexed.index).all()
    return indexed if covers else covariates


def _years(labels: Any) -> NDArray[Any]:
    dates = np.asarray(labels)
    if hasattr(dates[0], "year"):
        return np.array([date.year for date in dates])
    return dates.astype("datetime64").astype("datetime64[Y]").astype(np.int64) + 1970
