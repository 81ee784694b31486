"""A type checker gives each batch function's result the type that it has."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import extremal as ex

PACKAGE = Path(ex.__file__).parent
# These stand in for the libraries, which take most of a minute to follow.
STUBS = {
    "xarray": "class DataArray: ...\nclass Dataset: ...",
    "pandas": "from typing import Generic, TypeVar\nT = TypeVar('T')\n"
    "class DataFrame: ...\nclass Series(Generic[T]): ...",
}
FUNCTIONS = [
    "analyze",
    "fit_gev",
    "fit_gpd",
    "fit_maxima",
    "select_block_length",
    "select_r",
    "select_threshold",
]
RESULTS = {"array": "ex.batch.BatchResult", "frame": "pd.DataFrame", "{'a': array}": "pd.DataFrame"}


def test_the_type_of_the_data_sets_that_of_the_result(tmp_path):
    pytest.importorskip("mypy")
    lines = [
        "import numpy as np, pandas as pd, xarray as xr, extremal as ex",
        "from typing_extensions import assert_type",
        "array, frame, grid = np.ones((9, 2)), pd.DataFrame(), xr.DataArray()",
        *(
            f"assert_type(ex.batch.{name}({data}, return_periods=100), {result})"
            for name in FUNCTIONS
            for data, result in {**RESULTS, "grid": "xr.Dataset"}.items()
        ),
        "assert_type(ex.batch.block_maxima(data=grid, r=2), xr.DataArray)",
        "assert_type(ex.batch.block_maxima(frame), pd.DataFrame)",
        "assert_type(ex.batch.false_discovery(grid), xr.DataArray)",
        "assert_type(ex.pool(grid).to_xarray(), xr.Dataset)",
        # Strict mypy fails on an ignore that is not needed, so this shows that options are still checked.
        "ex.batch.fit_gev(grid, tail='left')  # type: ignore[call-overload]",
    ]
    (tmp_path / "user.py").write_text("\n".join(lines))
    for name, stub in STUBS.items():
        (tmp_path / f"{name}.pyi").write_text(stub)
    (tmp_path / "mypy.ini").write_text(
        "[mypy]\nfollow_imports = silent\n"
        "[mypy-scipy.*,dask.*]\nfollow_imports = skip\nignore_missing_imports = true\n"
    )
    is_installed = "site-packages" in PACKAGE.parts
    output = subprocess.run(
        [sys.executable, "-m", "mypy", "--strict", "user.py"],
        cwd=tmp_path,
        env={**os.environ, **({} if is_installed else {"MYPYPATH": str(PACKAGE.parent)})},
        capture_output=True,
        text=True,
    ).stdout
    assert "Success" in output, output
