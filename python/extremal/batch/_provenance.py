"""Records in a gridded result's attributes how it was made."""

import json
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from .. import _core
from .._base.types import Data

OPTIONS_ATTR = "extremal_options"
# The first version of CF that allows 64-bit integers is 1.9, and 1.11 asks for more than the data say.
_CONVENTIONS = "CF-1.10"
# The first is no option, and the others change no number.
_UNRECORDED = ("data", "workers", "progress")
# More values than this are data, such as a covariate, and are recorded by their shape alone.
_MOST_VALUES = 100
_MOST_CHARACTERS = 500


class Origin(NamedTuple):
    """A call of a public function."""

    function: str
    arguments: Mapping[str, object]

    @classmethod
    def of(cls, function: str, arguments: Mapping[str, object]) -> "Origin":
        """From locals() on the function's first line, which Python may go on to change."""
        return cls(function, {name: given for name, given in arguments.items() if name not in _UNRECORDED})

    def settled(self) -> "Origin":
        """One that holds none of the user's objects, which may change, or not pickle."""
        plain = {name: _plain(given) for name, given in self.arguments.items() if given is not None}
        return self._replace(arguments=plain)

    def attrs(self) -> dict[str, str]:
        """Defaults are recorded too, since a later version may have others."""
        options = self.settled().arguments
        return {"extremal_version": _core.VERSION, OPTIONS_ATTR: json.dumps(options, ensure_ascii=False)}

    def global_attrs(self, title: str, method: str, tail: str, source: Data) -> dict[str, str]:
        """Of a Dataset made from source, if any. They hold no date, so that two runs compare equal."""
        attrs = {
            "Conventions": _CONVENTIONS,
            "title": title,
            "history": f"Made by extremal.{self.function}, version {_core.VERSION}",
            "tail": tail,
            "method": method,
            **self.attrs(),
        }
        if source is not None and OPTIONS_ATTR in source.attrs:
            attrs["extremal_block_options"] = source.attrs[OPTIONS_ATTR]
        return attrs


def _plain(given: Data) -> object:
    """An option in the types of JSON. A lazy array is not computed."""
    if isinstance(given, (np.ndarray, np.generic)) and given.dtype.kind in "fiubU":
        given = given.tolist() if given.size <= _MOST_VALUES else given
    if given is None or isinstance(given, (str, int)):
        return given
    if isinstance(given, float):
        return given if np.isfinite(given) else str(given)
    if isinstance(given, (dict, list, tuple, set, range)):
        if len(given) > _MOST_VALUES:
            return f"{type(given).__name__} of {len(given)} items"
        if isinstance(given, dict):
            return {str(key): _plain(item) for key, item in given.items()}
        return [_plain(item) for item in given]
    if isinstance(getattr(given, "shape", None), tuple) and not isinstance(given, np.generic):
        if given.shape == () and not hasattr(getattr(given, "data", None), "dask"):
            return _plain(given.item())
        return f"{type(given).__name__} in shape {given.shape}"
    text = str(given)
    # An address in memory says nothing, and differs from run to run.
    return type(given).__name__ if " at 0x" in text else text[:_MOST_CHARACTERS]
