"""An object for each site, such as its history or its prior."""

from collections.abc import Callable, Hashable, Mapping
from typing import TypeVar

import numpy as np

from .._base.errors import DataError
from .._base.extras import is_instance
from .._base.types import Data, Floats
from .._gate.sites import Sites

_Item = TypeVar("_Item")


def by_site(
    given: Data,
    kind: type[_Item],
    name: str,
    sites: Sites,
    read: Callable[[Data], object] = lambda item: item,
) -> tuple[list[_Item], Floats]:
    """The items, and the index of each site's own. NaN stands for None, or for a site left out."""
    items: list[_Item] = []

    def index(entry: object) -> float:
        item = read(entry)
        if item is None or (isinstance(item, float) and np.isnan(item)):
            return np.nan
        if not isinstance(item, kind):
            raise DataError(
                f"{name} must be an extremal.{kind.__name__}, or one or None for each site; got {item!r:.80}"
            )
        items.append(item)
        return len(items) - 1

    def indices(objects: Data) -> Floats:
        return np.reshape([index(item) for item in objects.flat], objects.shape)

    if is_instance(given, "xarray", "DataArray"):
        return items, sites.each(given.copy(data=indices(given.values)), name)
    if isinstance(given, Mapping) or is_instance(given, "pandas", "Series"):
        named = {site: index(item) for site, item in given.items()}
        return items, np.array([named.get(site, np.nan) for site in _names(sites, list(named), name)])
    if not isinstance(given, (list, tuple, np.ndarray)):
        index(given)
    objects = np.array(given, dtype=object)
    if objects.shape != sites.shape:
        raise DataError(
            f"{name} must have one entry for each site, in shape {sites.shape}; got {objects.shape}"
        )
    return items, indices(objects)


def _names(sites: Sites, keys: list[Hashable], name: str) -> list[Hashable]:
    """The sites' names, which must hold all of keys. They may be in any coordinate of a DataArray."""
    if len(sites.shape) != 1:
        raise DataError(
            f"{name} can go by name only for a list of sites; for a grid, pass a DataArray of objects"
        )
    if sites.names is not None:
        known = [list(sites.names)]
    else:
        coords = () if sites.labelled is None else sites.coords.values()
        known = [list(coord.to_index()) for coord in coords if coord.ndim == 1] or [
            list(range(sites.shape[0]))
        ]
    names = min(known, key=lambda names: len(set(keys) - set(names)))
    if unknown := set(keys) - set(names):
        raise DataError(
            f"{name} names the site {next(key for key in keys if key in unknown)!r}, which the data lack"
        )
    return names
