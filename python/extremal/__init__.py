"""Extreme value analysis: give it a record, and get a return level you can defend.

>>> import extremal as ex
>>> rain = ex.simulate.daily_record("seasonal rain", years=50, rng=0)
>>> level = ex.analyze(rain).return_level(100)
>>> level.low < level.estimate < level.high
True

The shape is ξ throughout: positive means a heavy tail. SciPy's genextreme uses c = −ξ.
"""

import os as _os

from . import _core, batch, bootstrap, simulate
from ._analysis.regression_quantiles import varying_threshold
from ._base.errors import DataError, ExtremalWarning, FitError
from ._base.results import Estimate
from ._bayes.posterior import Posterior
from ._bayes.sampling import bayes_gev, bayes_gpd
from ._bulletin.result import Bulletin17C
from ._bulletin.study import bulletin_17c
from ._distributions.gev import GEV
from ._distributions.gevr import GEVr
from ._distributions.gpd import GPD
from ._distributions.laws import GLO, GNO, Gumbel, Kappa, LogPearsonIII, PearsonIII, Weibull
from ._fit.attribution import Attribution
from ._fit.bands import Bands
from ._fit.efficiency import Efficiency, block_efficiency
from ._fit.fit import Fit
from ._fit.gev import fit_gev, fit_gev_marginal, fit_maxima
from ._fit.gpd import fit_gpd
from ._fit.likelihood import Likelihood
from ._fit.pickands import Pickands, pickands
from ._fit.point_process import fit_point_process
from ._idf.fit import fit_idf
from ._idf.result import IDF
from ._joint.contour import Contour, contour
from ._joint.events import JointEvents
from ._joint.fit import fit_joint
from ._joint.result import Joint
from ._model.history import History
from ._model.prior import Prior
from ._plots.threshold import plot_hill, plot_mean_residual_life, plot_parameter_stability
from ._pooling.pool import pool
from ._pooling.result import Pooled
from ._regional.fit import fit_regional
from ._regional.homogeneity import Homogeneity, regional_homogeneity
from ._regional.result import RegionalFit
from ._report.analyze import analyze
from ._report.checks import Checks
from ._report.report import Report
from ._selection.length import select_block_length
from ._selection.order import select_r
from ._selection.result import Selection
from ._selection.stopping import Stopping, forward_stop, strong_stop
from ._selection.threshold import select_threshold
from ._series.blocks import Blocks, block_maxima
from ._series.clustering import extremal_index
from ._series.extremogram import Extremogram, extremogram
from ._series.peaks import Peaks, peaks_over_threshold
from ._testing.laws import LawComparison, compare_laws
from ._testing.nested import likelihood_ratio_test
from ._testing.order import ed_test, score_test
from ._testing.result import TestResult
from ._testing.stability import max_stability_test
from ._testing.threshold import gpd_test

__version__: str = _core.VERSION
INSTRUCTIONS: str = _core.use_instructions(_os.environ.get("EXTREMAL_INSTRUCTIONS", "").lower() or None)
"""The vector instructions in use: "avx512", "avx2", "neon" or "scalar". The environment variable
EXTREMAL_INSTRUCTIONS forces a narrower set, if it is given before the import."""

__all__ = [
    "GEV",
    "GLO",
    "GNO",
    "GPD",
    "IDF",
    "Attribution",
    "Bands",
    "Blocks",
    "Bulletin17C",
    "Checks",
    "Contour",
    "DataError",
    "Efficiency",
    "Estimate",
    "ExtremalWarning",
    "Extremogram",
    "Fit",
    "FitError",
    "GEVr",
    "Gumbel",
    "History",
    "Homogeneity",
    "Joint",
    "JointEvents",
    "Kappa",
    "LawComparison",
    "Likelihood",
    "LogPearsonIII",
    "Peaks",
    "PearsonIII",
    "Pickands",
    "Pooled",
    "Posterior",
    "Prior",
    "RegionalFit",
    "Report",
    "Selection",
    "Stopping",
    "TestResult",
    "Weibull",
    "analyze",
    "batch",
    "bayes_gev",
    "bayes_gpd",
    "block_efficiency",
    "block_maxima",
    "bootstrap",
    "bulletin_17c",
    "compare_laws",
    "contour",
    "ed_test",
    "extremal_index",
    "extremogram",
    "fit_gev",
    "fit_gev_marginal",
    "fit_gpd",
    "fit_idf",
    "fit_joint",
    "fit_maxima",
    "fit_point_process",
    "fit_regional",
    "forward_stop",
    "gpd_test",
    "likelihood_ratio_test",
    "max_stability_test",
    "peaks_over_threshold",
    "pickands",
    "plot_hill",
    "plot_mean_residual_life",
    "plot_parameter_stability",
    "pool",
    "regional_homogeneity",
    "score_test",
    "select_block_length",
    "select_r",
    "select_threshold",
    "simulate",
    "strong_stop",
    "varying_threshold",
]
