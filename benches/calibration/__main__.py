import os

# Each process of the pool has one core. This must come before NumPy loads.
os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

from ..report import run_chosen
from . import (
    averaged,
    bayes,
    block_length,
    bulletin,
    catalogues,
    climate,
    coverage,
    discrepancy,
    imperfect,
    joint,
    laws,
    long_records,
    nodes,
    orders,
    pooling,
    records,
    regional,
    thresholds,
)

if __name__ == "__main__":
    studies = (
        averaged,
        nodes,
        imperfect,
        long_records,
        discrepancy,
        orders,
        thresholds,
        block_length,
        coverage,
        climate,
        records,
        joint,
        laws,
        bulletin,
        catalogues,
        pooling,
        regional,
        bayes,
    )
    parts = {study.__name__.rpartition(".")[2]: study.report for study in studies}
    run_chosen(
        {
            **parts,
            "mixed_laws": laws.report_mixing,
            "pooled_laws": pooling.report_laws,
            "priors": long_records.report_priors,
            "checks": averaged.report_checks,
            "trends": climate.report_averaged,
            "table": orders.report_table,
            "short_tails": orders.report_short_tails,
            "sequential": thresholds.report_sequential,
            "choices": averaged.report_choices,
            "false_rejections": thresholds.report_false_rejections,
        }
    )
