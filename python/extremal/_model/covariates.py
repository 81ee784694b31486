"""Tables of covariates, in any container."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from .._base.errors import DataError
from .._base.extras import import_extra, is_instance
from .._base.types import Data, Labels
from .._gate.containers import labels_of
from .._gate.dates import find_dates, only_counts_rows
from .._gate.labels import RowAlignment


class CovariateTable(NamedTuple):
    """What the formulas of a model can use."""

    columns: dict[str, Data]
    rows: RowAlignment
    key: Labels = None
    """The column that labels the user's table, if one does."""
    implied: frozenset[str] = frozenset()
    """The columns that come from the data's own labels."""

    @classmethod
    def of(cls, covariates: Data, rows: RowAlignment) -> "CovariateTable":
        given = columns_of(covariates)
        implied = {name: column for name, column in rows.implied_columns().items() if name not in given}
        return cls({**implied, **given}, rows, rows.key_of(given), frozenset(implied))

    @classmethod
    def in_years(cls, covariates: Data, years: list[int]) -> "CovariateTable":
        """For years that are not those of the data."""
        labels = import_extra("pandas").Index(years, name="year")
        return cls.of(covariates, RowAlignment(len(years), np.arange(len(years)), labels))

    def is_labelled(self, variable: str) -> bool:
        """Whether a column's rows can be told by something other than their position."""
        if variable not in self.columns:
            return False
        has_own_labels = not only_counts_rows(labels_of(self.columns[variable]))
        return variable in self.implied or self.key is not None or has_own_labels

    def take(self, variable: str) -> Data:
        column = self.columns[variable]
        if variable in self.implied:
            return column[self.rows.used]
        return self.rows.take(column, f"the covariate {variable!r}", self.key)


def columns_of(covariates: Data) -> dict[str, Data]:
    """Any table as named columns. A named index is a column too."""
    if covariates is None:
        return {}
    if is_instance(covariates, "xarray", "DataArray") and isinstance(covariates.name, str):
        covariates = covariates.to_dataset()
    if is_instance(covariates, "pandas", "Series"):
        is_row = not isinstance(covariates.name, str) or (
            covariates.index.inferred_type == "string" and find_dates(covariates.index) is None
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
