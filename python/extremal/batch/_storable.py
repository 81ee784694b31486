"""A Dataset that NetCDF can store, though a term such as I(year / 10) has a slash in its name.

It imports xarray, so it is itself imported only for such a result.
"""

from typing import Any

import xarray

_DIVISION = "\N{DIVISION SIGN}"


def storable(name: Any) -> Any:
    """NetCDF allows no slash in a name."""
    return name.replace("/", _DIVISION) if isinstance(name, str) else name


class StorableDataset(xarray.Dataset):  # type: ignore[misc]
    """Its variables have a division sign in place of each slash, and are found under either spelling."""

    __slots__ = ()

    def __getitem__(self, key: Any) -> Any:
        return super().__getitem__(
            [storable(name) for name in key] if isinstance(key, list) else storable(key)
        )

    def __contains__(self, key: object) -> bool:
        return bool(super().__contains__(storable(key)))
