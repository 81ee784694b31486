"""The sites of a batch, with what a DataArray brings beside its values: a projection, and earlier notes.

A warning on a worker of a cluster reaches no one. So block_maxima keeps each site's notes in a
coordinate, and whatever analyses those maxima takes them up. They are kept as words, which mean the same in
every version.
"""

import dataclasses
from collections.abc import Hashable, Sequence

import numpy as np

from .._base.extras import import_extra
from .._base.types import Data, Integers, Labels
from .._gate import sites as gate
from .._gate.statement import NOTHING_STATED, Statement
from ._cf import with_projection
from ._columns import FLAGS, flag_names, lazy_text

_NOTES = "block_notes"
# It names the coordinate that would hold an array's own notes, whatever the array is called later.
_NOTES_ATTR = "extremal_notes"


@dataclasses.dataclass(frozen=True, eq=False)
class Sites(gate.Sites):
    earlier_notes: Data = None
    """If there are any, the bits of each site's notes, as an array over the sites that may be lazy."""

    def with_notes_of(self, members: "Sites") -> "Sites":
        """These sites pool those of an ensemble, and so each has the notes of all its members."""
        if members.earlier_notes is None:
            return self
        bits = import_extra("xarray").Variable(members.dims, members.earlier_notes)
        pooled = [dim for dim in members.dims if dim not in self.dims]
        return dataclasses.replace(self, earlier_notes=_any_along(bits, pooled).transpose(*self.dims).data)


def read_sites(
    data: Data,
    axis: int,
    dim: Hashable | None,
    rank_dim: Hashable | None = None,
    ranked: bool = False,
    times: Labels = None,
    stated: Statement = NOTHING_STATED,
) -> Sites:
    """As the gate reads them."""
    sites = Sites(**vars(gate.read_sites(data, axis, dim, rank_dim, ranked, times, stated)))
    if sites.labelled is None:
        return sites
    labelled = with_projection(sites.labelled, data)
    names = [name for name in labelled.coords if str(name).endswith(_NOTES)]
    sites = dataclasses.replace(sites, labelled=labelled.drop_vars(names))
    # A variable of a Dataset has the coordinates of the others too.
    own = labelled.attrs.get(_NOTES_ATTR, _notes_name(labelled.name))
    if own in names or _NOTES_ATTR in labelled.attrs:
        names = [name for name in names if name == own]
    if not names:
        return sites
    bits = np.zeros(sites.shape, np.int64)
    for name in names:
        bits = bits | _site_bits(labelled[name].variable, sites)
    return dataclasses.replace(sites, earlier_notes=bits if sites.is_lazy else np.asarray(bits))


def _notes_name(variable: Hashable) -> str:
    """Each variable has its own, so that the maxima of several can share a Dataset."""
    return f"{variable}_{_NOTES}" if isinstance(variable, str) and variable else _NOTES


def notes_attrs(sites: Sites) -> dict[str, str]:
    return {_NOTES_ATTR: _notes_name(sites.labelled.name)}


def notes_coordinate(sites: Sites, bits: Data) -> dict[Hashable, Data]:
    """For the maxima of sites that have notes or, being lazy, may turn out to."""
    if sites.earlier_notes is not None:
        bits = bits | sites.earlier_notes
    if not hasattr(bits, "dask") and not bits.any():
        return {}
    attrs = {"long_name": "warnings about the series that the extremes were taken from"}
    return {_notes_name(sites.labelled.name): (sites.dims, notes_in_words(bits), attrs)}


def notes_in_words(bits: Data) -> Data:
    if hasattr(bits, "dask"):
        return bits.map_blocks(flag_names, FLAGS, meta=lazy_text(bits.ndim))
    return flag_names(bits, FLAGS)


def _bits_of(notes: Data) -> Integers:
    distinct, which = np.unique(np.asarray(notes, object).astype(str), return_inverse=True)
    bits = [sum(1 << k for k, flag in enumerate(FLAGS) if flag in text.split(", ")) for text in distinct]
    return np.array(bits, np.int64)[which.ravel()].reshape(np.shape(notes))


def _site_bits(notes: Data, sites: Sites) -> Data:
    xarray = import_extra("xarray")
    bits = xarray.apply_ufunc(_bits_of, notes, dask="parallelized", output_dtypes=[np.int64])
    # Maxima of several periods that were joined have notes along their blocks too.
    bits = _any_along(bits, [dim for dim in bits.dims if dim not in sites.dims])
    return bits.set_dims(dict(zip(sites.dims, sites.shape, strict=True))).data


def _any_along(bits: Data, dims: Sequence[Hashable]) -> Data:
    """The bits of an xarray Variable that are set anywhere along dims."""
    if not dims:
        return bits
    return import_extra("xarray").apply_ufunc(
        np.bitwise_or.reduce,
        bits if bits.chunks is None else bits.chunk(dict.fromkeys(dims, -1)),
        input_core_dims=[dims],
        kwargs={"axis": tuple(range(-len(dims), 0))},
        dask="parallelized",
        output_dtypes=[np.int64],
    )
