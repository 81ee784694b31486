"""A valid call of everything public, for the sweeps in test_options.py and test_limits.py.

A new function or method needs an entry in EXAMPLES, unless it takes no argument. A new class needs
one in OBJECTS. An example should put all its options to use, so that a bad one cannot go unread.
"""

import atexit
import functools
import inspect
import tempfile

import numpy as np
import pandas as pd
from scipy import stats

import extremal as ex

ROWS = ex.GEVr(3, 10, 2, 0.1).rvs(40, rng=0)
MAXIMA = ROWS[:, 0]
PAIRS = ex.GEV(10, 2, 0.1).rvs((40, 2), rng=0)
SITES = ex.GEV(10, 2, 0.1).rvs((30, 5), rng=0)
VALUES = ex.GPD(0, 2, 0.1).rvs(400, rng=0)
DAILY = pd.Series(ex.GPD(0, 2, 0.1).rvs(1461, rng=0), pd.date_range("2000", periods=1461))
TWO_SERIES = VALUES.reshape(-1, 2)
TIME = {"t": np.linspace(0, 1, len(ROWS))}
EVENT = {"event": 14, "factual": {"t": 1}, "counterfactual": {"t": 0}}
HISTORY = {"floods": {1850: (20, 25)}, "periods": [(1800, 1900, 20)]}
DURATIONS = ex.simulate.duration_maxima(20, ["10min", "1h", "6h"], rng=0)
PLACES = [[0, 0], [1, 0], [0, 2]]
GAUGES = [*PLACES, [1, 1], [2, 2]]
TWO = dict(
    zip("xy", np.random.default_rng(0).multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], 600).T, strict=True)
)
RUN = {"n_resamples": 39, "rng": 0, "workers": 1}
BOOTSTRAP = {"method": "bootstrap", **RUN}
CHAINS = {"draws": 100, "chains": 2, "rng": 0, "workers": 1}
LEVELS = {"return_periods": 10, "interval": "delta", **RUN}
OTHER_LAWS = ("GLO", "GNO", "Kappa", "LogPearsonIII", "PearsonIII", "Weibull")
SCRATCH = tempfile.TemporaryDirectory()
atexit.register(SCRATCH.cleanup)

# An instance of each public class, on which its methods are called.
OBJECTS = {
    "GEV": lambda: ex.GEV(10, 2, 0.1),
    "GPD": lambda: ex.GPD(10, 2, 0.1),
    **{law: functools.partial(getattr(ex, law), 1, 0.2, 0.1) for law in OTHER_LAWS},
    "Gumbel": lambda: ex.Gumbel(10, 2),
    "GEVr": lambda: ex.GEVr(3, 10, 2, 0.1),
    "Bands": lambda: instance("Fit").bands(**RUN),
    "Blocks": lambda: ex.block_maxima(DAILY),
    "Bulletin17C": lambda: ex.bulletin_17c(MAXIMA),
    "Attribution": lambda: instance("Fit with a trend").attribute(**EVENT),
    "Posterior with a trend": lambda: ex.bayes_gev(MAXIMA, loc="~ t", covariates=TIME, **CHAINS),
    "Contour": lambda: ex.contour(**TWO, obs_per_year=20, directions=4),
    "Joint": lambda: ex.fit_joint(**TWO, obs_per_year=20, **RUN),
    "JointEvents": lambda: instance("Joint").storms,
    "Checks": lambda: instance("Report").checks,
    "Extremogram": lambda: ex.extremogram(DAILY),
    "Report": lambda: ex.analyze(DAILY),
    "Report with a trend": lambda: ex.analyze(MAXIMA, loc="~ t", covariates=TIME),
    "Selection with a trend": lambda: ex.select_r(ROWS, loc="~ t", covariates=TIME, **RUN),
    "Efficiency": lambda: ex.block_efficiency(2),
    "Estimate": lambda: instance("Fit").return_level(10),
    "Fit": lambda: ex.fit_gev(MAXIMA),
    "History": lambda: ex.History(**HISTORY),
    "IDF": lambda: ex.fit_idf(DURATIONS),
    "GPD fit": lambda: ex.fit_gpd(VALUES, 2),
    "GPD posterior": lambda: ex.bayes_gpd(VALUES, 2, **CHAINS),
    "Homogeneity": lambda: ex.regional_homogeneity(SITES, n_resamples=20, rng=0),
    "LawComparison": lambda: ex.compare_laws(MAXIMA, ["gev", "glo"], **RUN),
    "Likelihood": lambda: instance("Fit").likelihood,
    "Peaks": lambda: ex.peaks_over_threshold(DAILY, 5),
    "Pickands": lambda: ex.pickands(VALUES),
    "Pooled": lambda: ex.pool(SITES, GAUGES),
    "Posterior": lambda: ex.bayes_gev(MAXIMA, **CHAINS),
    "Prior": ex.Prior,
    "RegionalFit": lambda: ex.fit_regional(SITES),
    "Selection": lambda: ex.select_block_length(VALUES, [1, 2], obs_per_year=10),
    "Stopping": lambda: ex.forward_stop([0.01, 0.5]),
    "TestResult": lambda: ex.max_stability_test(PAIRS),
    "batch.BatchResult": lambda: ex.batch.fit_gev(SITES),
    "bootstrap.Replicates": lambda: ex.bootstrap.parametric(instance("Fit"), **RUN),
    "Fit with a trend": lambda: ex.fit_gev(MAXIMA, loc="~ t", covariates=TIME),
    "Smaller fit": lambda: ex.fit_gev(MAXIMA, shape=0),
}


@functools.cache
def instance(name):
    return OBJECTS[name]()


class Made(str):
    """Stands for the entry of OBJECTS with this name."""


# The arguments of each call, by name. "self" replaces the usual instance.
EXAMPLES = {
    "GEV": {},
    "GPD": {},
    "GEVr": {"r": 3},
    "Prior": {},
    **{
        f"{law}.{method}": arguments
        for law in ("GEV", "GPD", "Gumbel", *OTHER_LAWS)
        for methods, arguments in (
            (("cdf", "logcdf", "logpdf", "logsf", "pdf", "sf"), {"x": 12}),
            (("isf", "ppf"), {"q": 0.3}),
            (("rvs",), {"size": 3}),
        )
        for method in methods
    },
    "GEV.from_scipy": {"frozen": stats.genextreme(0.1)},
    "GPD.from_scipy": {"frozen": stats.genpareto(0.1)},
    "GEV.max_of": {"m": 3},
    "Gumbel.from_scipy": {"frozen": stats.genextreme(0.0)},
    "Gumbel.max_of": {"m": 3},
    **{law: {} for law in ("Gumbel", *OTHER_LAWS)},
    **{f"{law}.return_level": {"period": 10} for law in ("GEV", "Gumbel", *OTHER_LAWS)},
    **{f"{law}.return_period": {"x": 12} for law in ("GEV", "Gumbel", *OTHER_LAWS)},
    "GEVr.logpdf": {"x": ROWS},
    "GEVr.pdf": {"x": ROWS},
    "GEVr.marginal_cdf": {"x": 12, "k": 2},
    "GEVr.rvs": {"size": 3},
    "Bands.columns": {},
    "Bands.plot": {},
    "Bands.to_frame": {},
    "Blocks.plot": {},
    "Peaks.plot": {},
    "Fit.bands": RUN,
    "Fit.confint": BOOTSTRAP,
    "Fit.design_life_risk": {
        "self": Made("Fit with a trend"),
        "level": 15,
        "covariates": {"t": [1, 2]},
        **BOOTSTRAP,
    },
    "Fit.exceedance_probability": {"level": 15, **BOOTSTRAP},
    "Fit.maximum_quantile": {"q": 0.5, **BOOTSTRAP},
    "Fit.return_level": {"period": 10, **BOOTSTRAP},
    "Fit.plotting_positions": {},
    "Fit.return_level_curve": {"method": "delta"},
    "Bulletin17C.plot": {},
    "Bulletin17C.return_level": {"period": 10},
    "Bulletin17C.return_period": {"level": 14},
    "Bulletin17C.to_frame": {},
    "bulletin_17c": {"peaks": MAXIMA, "regional_skew": 0, "regional_skew_mse": 0.1},
    "History": HISTORY,
    "contour": {**TWO, "obs_per_year": 20, "directions": 4},
    "fit_joint": {**TWO, "obs_per_year": 20, **RUN},
    "Joint.chi_curves": {"quantiles": 0.9},
    "Joint.likelier": {"x": 2, "y": 2},
    "Joint.plot": {"periods": 10},
    "Joint.plot_chi": {},
    "Joint.plot_diagnostics": {},
    "Contour.plot": {},
    "Joint.marginal_levels": {"period": 10},
    "Joint.response_level": {"response": np.add, "period": 10},
    "Joint.return_period": {"x": 2, "y": 2},
    "Joint.simulate": {"years": 2},
    "fit_idf": {"data": DURATIONS},
    "simulate.duration_maxima": {"years": 10, "rng": 0},
    "IDF.distribution": {"duration": "1h"},
    "IDF.plot": {"periods": 10},
    "IDF.return_level": {"period": 10, "duration": "1h"},
    "IDF.return_period": {"level": 30, "duration": "1h", "method": "delta"},
    "IDF.table": {"periods": 10},
    "Fit.maximum_mean": {"period": 10, **BOOTSTRAP},
    "Fit.plot_profile": {"parameter": "shape"},
    "Fit.profile_curve": {"parameter": "shape"},
    "Fit.value_at_risk": {"self": Made("GPD fit"), "q": 0.99, **BOOTSTRAP},
    "Fit.expected_shortfall": {"self": Made("GPD fit"), "q": 0.99, **BOOTSTRAP},
    "Posterior.maximum_mean": {"period": 10},
    "Posterior.value_at_risk": {"self": Made("GPD posterior"), "q": 0.99},
    "Posterior.expected_shortfall": {"self": Made("GPD posterior"), "q": 0.99},
    "Attribution.plot": {},
    "Fit.annual_return_level": {
        "self": Made("Fit with a trend"),
        "period": 10,
        "covariates": {"t": [0, 1]},
        **BOOTSTRAP,
    },
    "Fit.attribute": {"self": Made("Fit with a trend"), **EVENT, **BOOTSTRAP},
    "Fit.return_period": {"level": 15, **BOOTSTRAP},
    "Fit.plot_trend": {"self": Made("Fit with a trend"), "periods": 10},
    "Posterior.attribute": {"self": Made("Posterior with a trend"), **EVENT},
    "Posterior.return_period": {"level": 15},
    "Posterior.exceedance_probability": {"level": 15},
    "fit_point_process": {"data": DAILY, "threshold": 5},
    "varying_threshold": {"data": MAXIMA, "q": 0.5, "formula": "~ t", "covariates": TIME},
    "batch.false_discovery": {"pvalues": [0.01, 0.5]},
    "Fit.plot": {},
    "Fit.plot_marginals": {},
    "Fit.plot_residuals": {"self": Made("Fit with a trend")},
    "Fit.plot_return_levels": {"method": "delta"},
    "Likelihood.__call__": {"params": [10, 2, 0.1]},
    "Likelihood.gradient": {"params": [10, 2, 0.1]},
    "Likelihood.hessian": {"params": [10, 2, 0.1]},
    "Pickands.isf": {"p": 0.001},
    "Pickands.sf": {"x": 30},
    "Posterior.confint": {},
    "Posterior.endpoint": {},
    "Posterior.plot": {},
    "Posterior.plot_pairs": {},
    "Posterior.plot_return_levels": {},
    "Posterior.predictive_return_level": {"period": 10},
    "Posterior.return_level": {"period": 10},
    "Posterior.plotting_positions": {},
    "Posterior.return_level_curve": {},
    "Posterior.return_level_samples": {"period": 10},
    "Pooled.at": {"places": PLACES},
    "Pooled.own_return_level": {"period": 10},
    "Pooled.plot": {},
    "Pooled.plot_site": {"site": 1},
    "Pooled.return_level": {"period": 10},
    "Pooled.return_period": {"level": 14},
    "Pooled.site_curves": {"site": 1},
    "Pooled.to_frame": {},
    "Pooled.to_html": {"path": f"{SCRATCH.name}/pooled.html"},
    "Pooled.to_xarray": {},
    "RegionalFit.bootstrap": RUN,
    "RegionalFit.confint": RUN,
    "RegionalFit.growth_curve": {"period": 10, **RUN},
    "RegionalFit.homogeneity": {"n_resamples": 20, "rng": 0},
    "RegionalFit.plot": {},
    "Homogeneity.plot": {},
    "RegionalFit.return_level": {"period": 10, **RUN},
    **{
        f"{result}.{method}": arguments
        for result in ("Report", "Selection")
        for method, arguments in (
            ("return_level", {"period": 10}),
            ("predictive_return_level", {"period": 10}),
            ("exceedance_probability", {"level": 20}),
            ("return_period", {"level": 20}),
            ("attribute", {"self": Made(f"{result} with a trend"), **EVENT}),
        )
    },
    "Report.candidate_levels": {"period": 10},
    "Report.plot": {},
    "Report.to_html": {"path": f"{SCRATCH.name}/report.html"},
    "Report.plot_return_levels": {},
    "Report.return_level_curve": {},
    "Extremogram.plot": {},
    "analyze": {"data": DAILY, "rng": 0},
    "extremogram": {"series": DAILY},
    "batch.analyze": {"data": DAILY.to_frame("a"), "rng": 0},
    "simulate.daily_record": {"years": 2},
    "simulate.true_level": {"world": "exact tail", "period": 10},
    "Selection.plot": {},
    "Selection.plot_gumbel": {},
    "Selection.plot_stability": {"method": "delta"},
    "TestResult.plot": {},
    "bayes_gev": {"data": MAXIMA, **CHAINS},
    "bayes_gpd": {"data": VALUES, "threshold": 4, **CHAINS},
    "block_efficiency": {"m": 2},
    "block_maxima": {"series": DAILY},
    "ed_test": {"data": ROWS, **RUN},
    "extremal_index": {"series": VALUES, "threshold": 4},
    "fit_gev": {"data": ROWS},
    "fit_gev_marginal": {"rows": PAIRS},
    "compare_laws": {"data": MAXIMA, "laws": ["gev", "glo"], **RUN},
    **{f"LawComparison.{plot}": {} for plot in ("plot", "plot_ratios", "plot_return_levels")},
    "fit_maxima": {"data": MAXIMA, "law": "glo"},
    "fit_gpd": {"data": VALUES, "threshold": 4},
    "fit_regional": {"data": SITES},
    "forward_stop": {"pvalues": [0.01, 0.5]},
    "gpd_test": {"data": VALUES, "threshold": 4, "calibration": "parametric", **RUN},
    "likelihood_ratio_test": {"smaller": Made("Smaller fit"), "larger": Made("Fit")},
    "max_stability_test": {"rows": PAIRS, "calibration": "parametric", **RUN},
    "peaks_over_threshold": {"series": DAILY, "threshold": 5},
    "pickands": {"data": VALUES},
    "pool": {"data": SITES, "places": GAUGES},
    "plot_hill": {"data": VALUES},
    "plot_mean_residual_life": {"data": VALUES},
    "plot_parameter_stability": {"data": VALUES, "thresholds": [1, 2]},
    "regional_homogeneity": {"data": SITES, "n_resamples": 20, "rng": 0},
    "score_test": {"data": ROWS, **RUN},
    "select_block_length": {"data": VALUES, "lengths": [1, 2], **RUN},
    "select_r": {"data": ROWS, **RUN},
    "select_threshold": {"data": VALUES, "thresholds": [1, 2], **RUN},
    "strong_stop": {"pvalues": [0.01, 0.5]},
    "batch.block_maxima": {"data": DAILY.to_frame("a")},
    "batch.fit_gev": {"data": SITES, **LEVELS},
    "batch.fit_maxima": {"data": SITES, "law": "glo", **LEVELS},
    "batch.fit_gpd": {"data": TWO_SERIES, "threshold": 2, "obs_per_year": 10, **LEVELS},
    "batch.select_block_length": {"data": TWO_SERIES, "lengths": [1, 2], "obs_per_year": 10, **LEVELS},
    "batch.select_r": {"data": ROWS[:, None], **LEVELS},
    "batch.select_threshold": {"data": TWO_SERIES, "thresholds": [1, 2], "obs_per_year": 10, **LEVELS},
    "bootstrap.multiplier": {"contributions": ROWS, **RUN},
    "bootstrap.parametric": {"fit": Made("Fit"), **RUN},
    "simulate.beta_then_gpd": {},
    "simulate.gaussian_copula": {"n": 5, "coordinates": PLACES, "length": 1},
    "simulate.kumaraswamy_gevr": {"n": 5, "r": 3, "a": 1, "b": 2},
    "simulate.max_autoregressive": {"n": 5, "extremal_index": 0.5},
    "simulate.penultimate": {"parent": stats.norm(), "m": 30},
    "simulate.penultimate_rows": {"n": 5, "m": 2, "parent": stats.norm(), "delta": 2},
    "simulate.rank_mixture": {"n": 5, "r": 3, "keep": 0.5},
    "simulate.schlather": {"n": 5, "coordinates": PLACES, "length": 1},
    "simulate.shifted_maximum_rows": {"n": 5, "m": 2, "delta": 1},
    "simulate.smith": {"n": 5, "coordinates": PLACES, "covariance": 1},
    "simulate.to_gev": {"frechet": [1, 2]},
}


def _resolve(name):
    return functools.reduce(getattr, name.split("."), ex)


def public_names(module=ex, prefix=""):
    """Every function and method, and every class that users build themselves."""
    for name in module.__all__:
        member = getattr(module, name)
        if inspect.ismodule(member):
            yield from public_names(member, f"{prefix}{name}.")
        elif not inspect.isclass(member):
            yield prefix + name
        elif not issubclass(member, BaseException):
            if member is ex.History or (not hasattr(member, "summary") and member is not ex.Likelihood):
                yield prefix + name
            for method, function in inspect.getmembers(member, inspect.isroutine):
                is_ours = callable(function) and str(getattr(function, "__module__", "")).startswith(
                    "extremal"
                )
                if is_ours and (not method.startswith("_") or method == "__call__"):
                    yield f"{prefix}{name}.{method}"


def parameters(name):
    return [option for option in inspect.signature(_resolve(name)).parameters if option != "self"]


def call(name, /, **changes):
    """The example of this name, with some of its arguments changed."""
    example = EXAMPLES.get(name, {})
    arguments = {key: instance(value) if isinstance(value, Made) else value for key, value in example.items()}
    owner, _, method = name.rpartition(".")
    if owner and inspect.isclass(_resolve(owner)):
        function = getattr(arguments.pop("self") if "self" in arguments else instance(owner), method)
    else:
        function = _resolve(name)
    return function(**{**arguments, **changes})
