import os

# Each process of the pool has one core. This must come before NumPy loads.
os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

from ..report import run_chosen
from . import bayes, block_length, coverage, orders, regional, thresholds

if __name__ == "__main__":
    studies = (orders, thresholds, block_length, coverage, regional, bayes)
    run_chosen({study.__name__.rpartition(".")[2]: study.report for study in studies})
