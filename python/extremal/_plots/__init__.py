"""Plots of results. Each registers itself with _base.drawing; Matplotlib is imported on first use."""

from . import (
    bands,
    bulletin,
    climate,
    fit,
    idf,
    joint,
    laws,
    pooled,
    posterior,
    regional,
    report,
    selection,
    series,
)

__all__ = [
    "bands",
    "bulletin",
    "climate",
    "fit",
    "idf",
    "joint",
    "laws",
    "pooled",
    "posterior",
    "regional",
    "report",
    "selection",
    "series",
]
