import os

# The peers get one thread too. This must come before NumPy loads.
os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

from ..report import run_chosen
from . import cluster, floor, grids, interrupts, joint, pooling, ratios, scaling, units

run_chosen(
    {
        "pooling": pooling.report,
        "joint": joint.report,
        "ratios": ratios.report,
        "units": units.report,
        "cliffs": grids.report_cliffs,
        "cluster": cluster.report,
        "scaling": scaling.report,
        "floor": floor.report,
        "interrupts": interrupts.report,
    }
)
