"""Extreme value analysis: give it a record, and get a return level you can defend.

>>> import extremal as ex
>>> rain = ex.simulate.daily_record("seasonal rain", years=50, rng=0)
>>> level = ex.analyze(rain).return_level(100)
>>> level.low < level.estimate < level.high
True

The shape is ξ throughout: positive means a heavy tail. SciPy's genextreme uses c = −ξ.
"""

import importlib as _importlib
import os as _os
import typing as _typing

from . import _core

__version__: str = _core.VERSION
INSTRUCTIONS: str = _core.use_instructions(_os.environ.get("EXTREMAL_INSTRUCTIONS", "").lower() or None)
"""The vector instructions in use: "avx512", "avx2", "neon" or "scalar". The environment variable
EXTREMAL_INSTRUCTIONS forces a narrower set, if it is given before the import."""

# The public names of each module. A module is loaded when one of its names is first used, since a program
# needs few of them. The imports below tell editors and type checkers the same.
_NAMES = {
    "._analysis.regression_quantiles": ["varying_threshold"],
    "._base.errors": ["DataError", "ExtremalWarning", "FitError"],
    "._base.results": ["Estimate"],
    "._bayes.posterior": ["Posterior"],
    "._bayes.sampling": ["bayes_gev", "bayes_gpd"],
    "._bulletin.result": ["Bulletin17C"],
    "._bulletin.study": ["bulletin_17c"],
    "._distributions.gev": ["GEV"],
    "._distributions.gevr": ["GEVr"],
    "._distributions.gpd": ["GPD"],
    "._distributions.laws": ["GLO", "GNO", "Gumbel", "Kappa", "LogPearsonIII", "PearsonIII", "Weibull"],
    "._fit.attribution": ["Attribution"],
    "._fit.bands": ["Bands"],
    "._fit.efficiency": ["Efficiency", "block_efficiency"],
    "._fit.fit": ["Fit"],
    "._fit.gev": ["fit_gev", "fit_gev_marginal", "fit_maxima"],
    "._fit.gpd": ["fit_gpd"],
    "._fit.likelihood": ["Likelihood"],
    "._fit.pickands": ["Pickands", "pickands"],
    "._fit.point_process": ["fit_point_process"],
    "._idf.fit": ["fit_idf"],
    "._idf.result": ["IDF"],
    "._joint.contour": ["Contour", "contour"],
    "._joint.events": ["JointEvents"],
    "._joint.fit": ["fit_joint"],
    "._joint.result": ["Joint"],
    "._model.history": ["History"],
    "._model.prior": ["Prior"],
    "._plots.threshold": ["plot_hill", "plot_mean_residual_life", "plot_parameter_stability"],
    "._pooling.pool": ["pool"],
    "._pooling.result": ["Pooled"],
    "._regional.fit": ["fit_regional"],
    "._regional.homogeneity": ["Homogeneity", "regional_homogeneity"],
    "._regional.result": ["RegionalFit"],
    "._report.analyze": ["analyze"],
    "._report.checks": ["Checks"],
    "._report.report": ["Report"],
    "._selection.length": ["select_block_length"],
    "._selection.order": ["select_r"],
    "._selection.result": ["Selection"],
    "._selection.stopping": ["Stopping", "forward_stop", "strong_stop"],
    "._selection.threshold": ["select_threshold"],
    "._series.blocks": ["Blocks", "block_maxima"],
    "._series.clustering": ["extremal_index"],
    "._series.extremogram": ["Extremogram", "extremogram"],
    "._series.peaks": ["Peaks", "peaks_over_threshold"],
    "._testing.laws": ["LawComparison", "compare_laws"],
    "._testing.nested": ["likelihood_ratio_test"],
    "._testing.order": ["ed_test", "score_test"],
    "._testing.result": ["TestResult"],
    "._testing.stability": ["max_stability_test"],
    "._testing.threshold": ["gpd_test"],
}
_HOMES = {name: module for module, names in _NAMES.items() for name in names}
_SUBPACKAGES = ("batch", "bootstrap", "simulate")

if _typing.TYPE_CHECKING:
    from . import batch as batch
    from . import bootstrap as bootstrap
    from . import simulate as simulate
    from ._analysis.regression_quantiles import varying_threshold as varying_threshold
    from ._base.errors import DataError as DataError
    from ._base.errors import ExtremalWarning as ExtremalWarning
    from ._base.errors import FitError as FitError
    from ._base.results import Estimate as Estimate
    from ._bayes.posterior import Posterior as Posterior
    from ._bayes.sampling import bayes_gev as bayes_gev
    from ._bayes.sampling import bayes_gpd as bayes_gpd
    from ._bulletin.result import Bulletin17C as Bulletin17C
    from ._bulletin.study import bulletin_17c as bulletin_17c
    from ._distributions.gev import GEV as GEV
    from ._distributions.gevr import GEVr as GEVr
    from ._distributions.gpd import GPD as GPD
    from ._distributions.laws import GLO as GLO
    from ._distributions.laws import GNO as GNO
    from ._distributions.laws import Gumbel as Gumbel
    from ._distributions.laws import Kappa as Kappa
    from ._distributions.laws import LogPearsonIII as LogPearsonIII
    from ._distributions.laws import PearsonIII as PearsonIII
    from ._distributions.laws import Weibull as Weibull
    from ._fit.attribution import Attribution as Attribution
    from ._fit.bands import Bands as Bands
    from ._fit.efficiency import Efficiency as Efficiency
    from ._fit.efficiency import block_efficiency as block_efficiency
    from ._fit.fit import Fit as Fit
    from ._fit.gev import fit_gev as fit_gev
    from ._fit.gev import fit_gev_marginal as fit_gev_marginal
    from ._fit.gev import fit_maxima as fit_maxima
    from ._fit.gpd import fit_gpd as fit_gpd
    from ._fit.likelihood import Likelihood as Likelihood
    from ._fit.pickands import Pickands as Pickands
    from ._fit.pickands import pickands as pickands
    from ._fit.point_process import fit_point_process as fit_point_process
    from ._idf.fit import fit_idf as fit_idf
    from ._idf.result import IDF as IDF
    from ._joint.contour import Contour as Contour
    from ._joint.contour import contour as contour
    from ._joint.events import JointEvents as JointEvents
    from ._joint.fit import fit_joint as fit_joint
    from ._joint.result import Joint as Joint
    from ._model.history import History as History
    from ._model.prior import Prior as Prior
    from ._plots.threshold import plot_hill as plot_hill
    from ._plots.threshold import plot_mean_residual_life as plot_mean_residual_life
    from ._plots.threshold import plot_parameter_stability as plot_parameter_stability
    from ._pooling.pool import pool as pool
    from ._pooling.result import Pooled as Pooled
    from ._regional.fit import fit_regional as fit_regional
    from ._regional.homogeneity import Homogeneity as Homogeneity
    from ._regional.homogeneity import regional_homogeneity as regional_homogeneity
    from ._regional.result import RegionalFit as RegionalFit
    from ._report.analyze import analyze as analyze
    from ._report.checks import Checks as Checks
    from ._report.report import Report as Report
    from ._selection.length import select_block_length as select_block_length
    from ._selection.order import select_r as select_r
    from ._selection.result import Selection as Selection
    from ._selection.stopping import Stopping as Stopping
    from ._selection.stopping import forward_stop as forward_stop
    from ._selection.stopping import strong_stop as strong_stop
    from ._selection.threshold import select_threshold as select_threshold
    from ._series.blocks import Blocks as Blocks
    from ._series.blocks import block_maxima as block_maxima
    from ._series.clustering import extremal_index as extremal_index
    from ._series.extremogram import Extremogram as Extremogram
    from ._series.extremogram import extremogram as extremogram
    from ._series.peaks import Peaks as Peaks
    from ._series.peaks import peaks_over_threshold as peaks_over_threshold
    from ._testing.laws import LawComparison as LawComparison
    from ._testing.laws import compare_laws as compare_laws
    from ._testing.nested import likelihood_ratio_test as likelihood_ratio_test
    from ._testing.order import ed_test as ed_test
    from ._testing.order import score_test as score_test
    from ._testing.result import TestResult as TestResult
    from ._testing.stability import max_stability_test as max_stability_test
    from ._testing.threshold import gpd_test as gpd_test
else:
    __all__ = sorted([*_HOMES, *_SUBPACKAGES])

    def __getattr__(name: str) -> object:
        if name in _SUBPACKAGES:
            return _importlib.import_module(f".{name}", __name__)
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        found = getattr(_importlib.import_module(_HOMES[name], __name__), name)
        globals()[name] = found
        return found

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
