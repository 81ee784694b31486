"""Plots of results. Each registers itself with _base.drawing; Matplotlib is imported on first use."""

from . import bands, fit, posterior, regional, report, selection, series

__all__ = ["bands", "fit", "posterior", "regional", "report", "selection", "series"]
