"""Describes gridded results by the Climate and Forecast (CF) conventions."""

from collections.abc import Hashable, Mapping
from typing import NamedTuple

from .._base.errors import warn
from .._base.extras import import_extra, is_instance
from .._base.types import Data

# These describe the values of a series or point at other variables, and are not true of its extremes.
_STALE = (
    "valid_range",
    "valid_min",
    "valid_max",
    "actual_range",
    "_FillValue",
    "missing_value",
    "cell_methods",
    "cell_measures",
    "bounds",
    "ancillary_variables",
    "coordinates",
    "grid_mapping",
)
# On a coordinate these name a variable with a dimension of its own, which a DataArray cannot bring along.
_POINTERS = ("bounds", "climatology", "formula_terms")

# Each variable's long name and units. Those in braces are filled from Terms.
_VARIABLES = {
    "status": ("outcome of the analysis", ""),
    "notes": ("warnings about the data or the fit", ""),
    "checks": ("checks that did not pass", ""),
    "checks_not_made": ("checks that the record did not allow", ""),
    "route": ("kind of extremes that the levels rest on", ""),
    "calibration": ("source of the null distribution of the tests", ""),
    "n": ("number of blocks or exceedances fitted", "1"),
    "years": ("length of the record", "{period}"),
    "storm_length": ("storm length", "{step}"),
    "loc": ("location parameter", "{parameter}"),
    "scale": ("scale parameter", "{parameter}"),
    "log_scale": ("logarithm of the scale parameter", ""),
    "scaling": ("logarithm of the scaling factor", ""),
    "shape": ("shape parameter", "1"),
    "loglik": ("log-likelihood", "1"),
    "pvalue": ("p-value of the test at the selected candidate", "1"),
    "trend_pvalue": ("p-value of the likelihood ratio against no covariates", "1"),
    "selected r": ("selected number of extremes from each block", "1"),
    "selected threshold": ("selected threshold", "{data}"),
    "selected length": ("selected block length in steps", "1"),
    "threshold": ("threshold", "{data}"),
    "rounding": ("step to which the values are rounded", "{data}"),
    "rate": ("rate of exceedances", "year-1"),
    "bound": ("bound of the values", "{data}"),
    "atom_share": ("share of the block extremes at the atom", "1"),
    "return_level": ("return level{of}", "{data}"),
    "own_return_level": ("return level{of} from the site's own record", "{data}"),
    "value_at_risk": ("value at risk", "{data}"),
    "expected_shortfall": ("expected shortfall", "{data}"),
    "probability_ratio": ("probability ratio of the event", "1"),
    "intensity_change": ("change in the intensity of the event", "{data}"),
    "slope": ("slope of the trend, per unit of the covariate", ""),
    "period": ("return period of the level", "{period}"),
    "return_period": ("return period", "{period}"),
    "level": ("level{of}", "{data}"),
}
_ENDINGS = {
    "_stderr": "standard error of the {name}",
    "_low": "lower {confidence} confidence limit of the {name}",
    "_high": "upper {confidence} confidence limit of the {name}",
}


class Terms(NamedTuple):
    """What the descriptions of a result's variables depend on."""

    quantity: str | None
    units: str | None
    period_unit: str
    confidence_level: float
    chooses: str | None = None
    is_dated: bool = True
    is_logarithmic: bool = False
    """Whether the parameters are those of the logarithms of the data."""

    def describe(self, name: str) -> dict[str, str]:
        """The long name and any units of a variable."""
        ending = next((ending for ending in _ENDINGS if name.endswith(ending)), "")
        stem, _, covariate = name.removesuffix(ending).partition(":")
        key = f"selected {self.chooses}" if stem == "selected" else stem
        long_name, units = _VARIABLES.get(key, (f"{stem} parameter", "1"))
        long_name = long_name.format(of=f" of {self.quantity}" if self.quantity else "")
        units = units.format(
            data=self.units or "",
            parameter="1" if self.is_logarithmic else self.units or "",
            period=self.period_unit,
            # xarray would read the plural back as a timedelta.
            step="day" if self.is_dated else "1",
        )
        if stem == "storm_length" and not self.is_dated:
            long_name += " in steps"
        if stem in ("loc", "scale") and self.is_logarithmic:
            long_name += " of the logarithms"
        if covariate:
            long_name = f"coefficient of {covariate} in the {long_name}"
            units = ""
        if ending:
            long_name = _ENDINGS[ending].format(
                name=long_name, confidence=f"{100 * self.confidence_level:g}%"
            )
        return {"long_name": long_name, **({"units": units} if units else {})}


def quantity_of(source: Data) -> str | None:
    """What a DataArray holds, in words."""
    name = source.attrs.get("long_name", source.name)
    # xarray gives an array that has no name one that begins so, when it saves it.
    return name if isinstance(name, str) and name and not name.startswith("__xarray") else None


def lasting_attrs(source: Data, is_summed: bool) -> dict[str, object]:
    """Those of a series that hold for its extremes too."""
    attrs = {name: value for name, value in source.attrs.items() if name not in _STALE}
    # A sum is another quantity, and "unknown" is what files converted from GRIB have in place of a name.
    if is_summed or attrs.get("standard_name") == "unknown":
        attrs.pop("standard_name", None)
    return attrs


def with_projection(source: Data, given: Data) -> Data:
    """A DataArray that has its grid mapping as a coordinate and names it in its attrs, or else names none.

    given is what the user passed: that array, or its Dataset. xarray keeps the name in the attrs or in the
    encoding, and many operations lose it from there.
    """
    is_dataset = is_instance(given, "xarray", "Dataset")
    original = given[source.name] if is_dataset else given
    stated = original.attrs.get("grid_mapping", original.encoding.get("grid_mapping"))
    if stated is None:
        found = [
            name
            for name, coord in source.coords.items()
            if not coord.ndim and {"grid_mapping_name", "crs_wkt"} & coord.attrs.keys()
        ]
        if len(found) != 1:
            return source
        stated = found[0]
    # The long form is "crs: x y wgs84: lat lon".
    names = [word[:-1] for word in str(stated).split() if word.endswith(":")] or [stated]
    held = given.variables if is_dataset else source.coords.variables
    if absent := [name for name in names if name not in held]:
        warn(
            f"the data name the grid mapping {absent[0]!r} but do not hold it, so the result has no "
            "projection. Open the file with decode_coords='all', or add it with assign_coords",
            "lost_projection",
        )
        source = source.copy(deep=False)
        source.attrs.pop("grid_mapping", None)
        source.encoding.pop("grid_mapping", None)
        return source
    # Joining files along time repeats the mapping at every time.
    mappings = {name: held[name][(0,) * held[name].ndim].copy() for name in names}
    for mapping in mappings.values():
        mapping.attrs.setdefault("long_name", "coordinate reference system")
    return source.assign_coords(mappings).assign_attrs(grid_mapping=stated)


def projection_of(source: Data) -> dict[str, str]:
    """The attribute that each variable on the grid of source needs, after with_projection."""
    return {"grid_mapping": source.attrs["grid_mapping"]} if "grid_mapping" in source.attrs else {}


def storable_coords(coords: Mapping[Hashable, Data]) -> Data:
    """Copies of coordinates, which point at nothing that is left behind."""
    xarray = import_extra("xarray")
    copies = xarray.Dataset(coords=coords).copy().coords
    for name, variable in copies.variables.items():
        for pointer in _POINTERS:
            variable.attrs.pop(pointer, None)
            variable.encoding.pop(pointer, None)
        if variable.dims == (name,) and variable.dtype.kind == "f":
            # xarray gives every float a fill value, which CF forbids on the coordinate of a dimension.
            variable.encoding.pop("missing_value", None)
            variable.attrs.pop("_FillValue", None)
            variable.encoding["_FillValue"] = None
    return copies
