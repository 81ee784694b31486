"""Optional dependencies, imported on first use."""

import importlib
import sys
from typing import Any

import numpy as np

_EXTRAS = {
    "matplotlib": "plot",
    "pandas": "pandas",
    "formulaic": "pandas",
    "xarray": "xarray",
    "dask": "xarray",
    "tqdm": "progress",
}


def import_extra(module: str) -> Any:
    """Import an optional module, or say how to install it."""
    package = module.partition(".")[0]
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"this needs {package}. Install it with: pip install {package} "
            f'(or, in a clone of extremal: pip install ".[{_EXTRAS[package]}]", '
            f"which is the extra extremal[{_EXTRAS[package]}])"
        ) from error


def is_instance(value: object, package: str, *classes: str) -> bool:
    """Whether value is one of an optional package's classes, without importing that package."""
    module = sys.modules.get(package)
    # The commonest input is asked about a dozen times in a fit that takes 0.1 ms.
    if module is None or type(value) is np.ndarray:
        return False
    return isinstance(value, tuple(getattr(module, name) for name in classes))
