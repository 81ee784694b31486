"""How often the limits of Bulletin 17C hold the 100-year flood, when the flows are log-Pearson III."""

from typing import Any

import numpy as np
from scipy import stats

import extremal as ex

from ..report import print_table
from .study import heading, repeat

SAMPLES = 1000
SKEWS = (-1, -0.5, 0, 0.5, 1)
# Gauged years, and earlier years in which a 100-year flood would have been noted.
RECORDS = ((10, 0), (25, 0), (50, 0), (100, 0), (50, 200))


def outcome(rng: Any, gauged: int, earlier: int, skew: float) -> list[bool]:
    """Whether the limits hold the truth, and whether there are none."""
    law = stats.pearson3(skew, 3, 0.3)
    truth = 10 ** law.isf(0.01)
    flows = 10 ** law.rvs(gauged + earlier, random_state=rng)
    floods = {year: flow for year, flow in enumerate(flows[gauged:]) if flow > truth}
    history = ex.History(floods, [(0, earlier - 1, truth)]) if earlier else None
    try:
        level = ex.bulletin_17c(flows[:gauged], history=history).return_level(100)
    except ex.FitError:
        return [False, True]
    return [level.low < truth < level.high, np.isnan(level.low)]


def report() -> None:
    heading("Coverage of the 95% limits, with the station skew. No limits count as a miss.", SAMPLES, 0.95)
    rows = []
    for gauged, earlier in RECORDS:
        shares = 100 * np.array([repeat(SAMPLES, outcome, gauged, earlier, g).mean(axis=0) for g in SKEWS])
        cells = [f"{share:.1f}" for share in (*shares[:, 0], shares[:, 1].mean())]
        rows.append([str(gauged), str(earlier), *cells])
    print_table(["Gauged years", "Historical", *(f"Skew {skew:g}" for skew in SKEWS), "No limits"], rows)
