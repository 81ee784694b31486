"""Real records and reference values, read in place from ../shared."""

import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


def path(name, folder="data"):
    if not (SHARED / folder).is_dir():
        reason = f"needs the records and reference values in ../shared/{folder}"
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)
    return SHARED / folder / name


def reference(name):
    return json.loads(path(f"{name}.json", "reference").read_text())


def table(name):
    if name.startswith("hard_fits"):
        return np.loadtxt(path(name))
    return pd.read_csv(path(name), index_col=None if name.startswith(("blocks", "rain")) else 0)


def series(name):
    if name.endswith(".rdb"):
        frame = pd.read_csv(
            path(name), sep="\t", comment="#", header=[0, 1], index_col=2, parse_dates=True, na_values="Eqp"
        )
        return frame.iloc[:, 2]
    return pd.read_csv(path(name), index_col=0, parse_dates=True, na_values=-9999).iloc[:, 0]
