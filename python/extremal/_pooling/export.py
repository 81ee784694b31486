"""A pooled map as an xarray Dataset."""

from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING

from .._base.extras import import_extra
from .._base.types import Data, Floats
from ..batch._cf import Terms, projection_of, quantity_of, storable_coords
from ..batch._sites import notes_in_words
from .network import Network

if TYPE_CHECKING:
    import xarray

    from .result import Pooled

_CONFIDENCE_LEVEL = 0.95
_ON_THE_SPHERE = (
    {"standard_name": "longitude", "long_name": "longitude", "units": "degrees_east"},
    {"standard_name": "latitude", "long_name": "latitude", "units": "degrees_north"},
)
_ON_A_PLANE = ({"long_name": "x coordinate"}, {"long_name": "y coordinate"})


def as_dataset(
    pooled: "Pooled",
    network: Network,
    is_elsewhere: bool,
    arrays: Mapping[str, Data],
    periods: Floats,
    conditions: str,
) -> "xarray.Dataset":
    """arrays run over the sites, and then over any periods."""
    extremes = network.extremes
    source = extremes.template
    if source is None or is_elsewhere:
        dims: tuple[Hashable, ...] = ("site",)
        coords = _site_coords(pooled)
        projection = {}
    else:
        dims = source.dims
        coords = dict(source.coords)
        projection = projection_of(source)
        if extremes.notes is not None and extremes.notes.any():
            arrays = {**arrays, "notes": notes_in_words(extremes.notes.ravel())}
    shape = pooled.grid_shape if len(dims) > 1 else (len(pooled.sites),)
    terms = Terms(None if source is None else quantity_of(source), extremes.units, "years", _CONFIDENCE_LEVEL)
    variables = {
        name: (
            (*dims, "return_period")[: len(dims) + values.ndim - 1],
            values.reshape(shape + values.shape[1:]),
            {**terms.describe(name), **projection},
        )
        for name, values in arrays.items()
    }
    coords["return_period"] = ("return_period", periods, terms.describe("return_period"))
    title = f"Pooled return levels of {terms.quantity or 'each site'}"
    attrs = {
        **network.origin.global_attrs(title, "pooled lmoments", pooled.tail, source),
        "confidence_level": _CONFIDENCE_LEVEL,
        "interval": "pooled",
        "law": pooled.law,
        **({"conditions": conditions} if conditions else {}),
    }
    return import_extra("xarray").Dataset(variables, storable_coords(coords), attrs)


def _site_coords(pooled: "Pooled") -> dict[Hashable, Data]:
    described = _ON_THE_SPHERE if pooled.is_spherical else _ON_A_PLANE
    coords: dict[Hashable, Data] = {"site": ("site", list(pooled.sites), {"long_name": "site"})}
    for name, values, attrs in zip(pooled.coordinate_names, pooled.coordinates.T, described, strict=True):
        coords[name] = ("site", values, attrs)
    return coords
