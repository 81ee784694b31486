"""ex.pool on grids of growing size, beside SciPy's fit of one record."""

import resource

import numpy as np

import extremal as ex

from ..report import print_table
from . import peers
from .timing import Work, side_by_side

SIDES = (100, 317)
YEARS = 50
RUNS = 3


def report() -> None:
    rows = []
    for side in SIDES:
        places = np.argwhere(np.ones((side, side))).astype(float)
        maxima = ex.GEV(40 + 10 * np.sin(places[:, 0] / 9), 12, 0.1).rvs((YEARS, side * side), rng=0)
        work = Work(lambda maxima=maxima, places=places: ex.pool(maxima, places, workers=1).return_level(100))
        ours, unit = side_by_side(work, peers.scipy_fits(), RUNS)
        gigabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
        rows.append(
            [f"{side * side:,}", f"{ours:.2f}", f"{side * side * unit / ours:.0f}", f"{gigabytes:.2f}"]
        )
    print_table(
        ["Cells", "Seconds", "Cells in the time of one SciPy fit", "Peak memory of the process, GB"], rows
    )
