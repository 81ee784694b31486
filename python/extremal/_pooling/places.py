"""Where the sites are, and what else describes them."""

import re
from collections.abc import Hashable, Mapping
from typing import NamedTuple

import numpy as np

from .._base.arrays import as_floats
from .._base.errors import DataError, warn
from .._base.extras import import_extra, is_instance
from .._base.types import Booleans, Data, Floats, Frame, Labels
from .._gate.dates import only_counts_rows

_EARTH_RADIUS = 6371.0
_AXES = {
    True: (r"(nav_|x|dec_)?(lon|long|lng|longitude)(_va|_deg)?", r"(nav_|x|dec_)?(lat|latitude)(_va|_deg)?"),
    False: (r"x(_\w+)?|easting|rlon", r"y(_\w+)?|northing|rlat"),
}
"""By whether they are on the sphere: the names of the two coordinates."""
# A place lies far outside if its nearest gauge is this many times as far as nine in ten gauges' are,
_FAR_SPACINGS = 5
# and farther than this share of the network's radius.
_FAR_RADII = 0.5


class Places(NamedTuple):
    coordinates: Floats
    """In shape (sites, 2): longitude and latitude, or x and y."""
    is_spherical: bool
    names: tuple[str, str]

    def in_space(self) -> Floats:
        """On the sphere, in km. A chord then grows with the distance, across the date line too."""
        if not self.is_spherical:
            return np.column_stack([self.coordinates, np.zeros(len(self.coordinates))])
        lon, lat = np.radians(self.coordinates.T)
        return np.asarray(
            _EARTH_RADIUS
            * np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
        )


def as_table(given: Data, name: str, template: Data = None) -> Frame:
    """A row for each site. Arrays over a grid are laid out as its sites are."""
    pandas = import_extra("pandas")
    if isinstance(given, (range, list, tuple)):
        given = as_floats(given, name)
    if is_instance(given, "xarray", "DataArray"):
        given = given.to_dataset(name=given.name or name)
    if is_instance(given, "xarray", "Dataset"):
        given = {key: given[key] for key in given.variables}
    if is_instance(given, "polars", "DataFrame"):
        given = {key: given[key].to_numpy() for key in given.columns}
    try:
        if isinstance(given, Mapping):
            columns = {key: _over_sites(column, template) for key, column in given.items()}
            return pandas.DataFrame(
                columns, index=[0] if all(np.ndim(column) == 0 for column in columns.values()) else None
            )
        return pandas.DataFrame(given)
    except (ValueError, TypeError, KeyError) as error:
        raise DataError(f"{name} must be a table with a row for each site: {error}") from error


def _over_sites(column: Data, template: Data) -> Data:
    if not is_instance(column, "xarray", "DataArray"):
        return column
    if template is None:
        return column.to_series() if column.ndim == 1 else column.values.ravel()
    shared = {dim: index for dim, index in template.indexes.items() if dim in column.indexes}
    return column.sel(shared).broadcast_like(template).transpose(*template.dims).values.ravel()


def by_site(table: Frame, sites: Labels, count: int, name: str) -> Frame:
    """Its rows in the order of the sites: by their names, in its index or in any column, or else by
    position."""
    if sites is not None and not (only_counts_rows(sites) and only_counts_rows(table.index)):
        wanted = _spelt(sites)
        keys = [table.index] * (not only_counts_rows(table.index)) + [
            table[key] for key in table if table[key].dtype.kind in "Oiu"
        ]
        matches = [(_spelt(key), int(wanted.isin(_spelt(key)).sum())) for key in keys]
        key, matched = max(matches, key=lambda match: match[1], default=(None, 0))
        if key is not None and matched == count:
            if not key[key.isin(wanted)].is_unique:
                raise DataError(
                    f"{name} has several rows for the site {key[key.duplicated() & key.isin(wanted)][0]!r}"
                )
            return table[key.isin(wanted)].iloc[key[key.isin(wanted)].get_indexer(wanted)]
        if key is not None and (2 * matched > count or not only_counts_rows(table.index)):
            raise DataError(
                f"{name} has no row for the site {sites.tolist()[np.argmin(wanted.isin(key))]!r}. Add it "
                "under the same name, or drop the site; the data's sites are their columns"
            )
    if len(table) != count:
        raise DataError(f"{name} has {len(table)} rows, but the data have {count} sites")
    return table


def _spelt(labels: Data) -> Labels:
    """A header holds a station's number as text, and a column as a number that has lost its leading zeros."""
    return import_extra("pandas").Index(labels).astype(str).str.replace(r"^0+(?=\d+$)", "", regex=True)


def _axis_names(names: list[Hashable]) -> tuple[list[Hashable], bool] | None:
    for is_spherical, patterns in _AXES.items():
        found = [[name for name in names if re.fullmatch(pattern, str(name), re.I)] for pattern in patterns]
        if all(found):
            return [own[0] for own in found], is_spherical
    return None


def own_places(data: Data, template: Data, by: Hashable | None) -> Frame:
    """From a DataArray's coordinates, or from the columns of a tidy table."""
    if template is not None:
        return as_table(dict(template.coords), "the data's coordinates", template)
    if by is not None and is_instance(data, "pandas", "DataFrame") and by in data.columns:
        return data.groupby(by, sort=False).first()
    raise DataError(
        "places is needed: a table with a row for each site, and the columns lon and lat, or x and y"
    )


def read_places(table: Frame, sites: Labels) -> Places:
    columns = list(table.columns)
    axes = (columns, False) if columns == [0, 1] else _axis_names(columns)
    if axes is None:
        raise DataError(
            "places must have the columns, or the data the coordinates, lon and lat, or x and y; got "
            f"{columns[:8]}"
        )
    names, is_spherical = axes
    coordinates = finite_columns(table[names], sites, "places")
    if is_spherical and (beyond := np.abs(coordinates[:, 1]) > 90).any():
        row = int(beyond.argmax())
        raise DataError(
            f"the latitude of {_name(sites, row)} is {coordinates[row, 1]:g}, beyond 90; longitude and "
            "latitude may be swapped"
        )
    if is_spherical and np.abs(coordinates[:, 0]).max() > 360:
        raise DataError("a longitude lies beyond 360, so these are no degrees; name the columns x and y")
    first, second = ("x", "y") if names == [0, 1] else map(str, names)
    return Places(coordinates, is_spherical, (first, second))


def finite_columns(table: Frame, sites: Labels, name: str) -> Floats:
    values = as_floats(table, name).copy()
    if not np.isfinite(values).all():
        row, column = np.argwhere(~np.isfinite(values))[0]
        raise DataError(
            f"{name} lacks {table.columns[column]!r} for {_name(sites, row)}; fill it, or drop the site"
        )
    return values


def _name(sites: Labels, row: int) -> str:
    return f"site {row}" if sites is None else f"site {sites.tolist()[row]!r}"


def warn_of_far_places(
    points: Floats, is_gauged: Booleans, is_asked: Booleans, sites: Labels, unit: str
) -> None:
    """sites names those that are asked about."""
    from scipy.spatial import KDTree

    gauges = points[is_gauged]
    distances = KDTree(gauges).query(points, 2)[0]
    nearest = np.where(is_gauged, distances[:, 1], distances[:, 0])
    radius = np.quantile(np.linalg.norm(gauges - np.median(gauges, axis=0), axis=1), 0.9, method="lower")
    spacing = np.quantile(nearest[is_gauged], 0.9, method="lower")
    nearest = nearest[is_asked]
    if (far := nearest > max(_FAR_SPACINGS * spacing, _FAR_RADII * radius)).any():
        row = int(np.argmax(nearest))
        warn(
            f"{far.sum()} place(s) lie far outside the network: {_name(sites, row)} is "
            f"{nearest[row]:.4g}{unit} from the nearest "
            "gauge, so its neighbours may say little of it. Check its coordinates, and that they are not "
            "swapped",
            "far_place",
        )
