"""What calls return, by their names or else by their annotations."""

from .parameters import Entry

_BATCH = "BatchResult, DataFrame or Dataset"
_OF_FITS = (
    "For each site: status, n, the parameters with their ``_stderr``, loglik, notes and, if asked for, "
    "return_level with its ``_low`` and ``_high``."
)
_OF_CHOICES = f"{_OF_FITS} They are those of the fit at the choice, which is in selected, with its pvalue."
_LAWS = "GEV|GPD|GEVr|GLO|GNO|Gumbel|Kappa|(Log)?PearsonIII|Weibull"
_NUMBERS = "float or ndarray"

# For the calls whose names match each pattern. The first that matches is used.
BY_NAME = {
    r".*\.to_frame": Entry("DataFrame", "A pandas table."),
    r".*\.to_dict": Entry("dict", "Plain JSON types, fit for storage."),
    r".*\.summary": Entry("str", "What printing the result shows."),
    r"(.*\.)?plot(_.*)?": Entry(
        "Axes or array of Axes", "What was drawn on. Nothing is shown until you call Matplotlib's ``show``."
    ),
    r".*\.confint": Entry("dict of Estimate", "By the names in params."),
    r"LawComparison\.return_level_curves": Entry("dict", "Arrays of periods and values, by law."),
    r".*\.return_level_curves": Entry("dict of Estimate", 'Under "factual" and "counterfactual".'),
    r".*\.return_level_samples": Entry("ndarray", "In the shape of period, and then (chains, draws)."),
    r".*\.to_scipy": Entry("frozen scipy.stats distribution", "With SciPy's own sign of the shape."),
    r".*\.from_scipy": Entry("GEV or GPD", "The same law."),
    r".*\.(max_of|distribution)|simulate\.penultimate": Entry("GEV", "A frozen distribution."),
    r".*\.support": Entry("tuple", "The two endpoints."),
    r".*\.rvs": Entry(_NUMBERS, "The draws."),
    r".*\.(mean|var)": Entry(_NUMBERS, "In the shape of the parameters."),
    r"GEVr\.information": Entry("ndarray", "A 3 × 3 matrix."),
    rf"({_LAWS}|Pickands)\..*|.*\.predictive_return_level|simulate\.(true_level|to_gev)": Entry(
        _NUMBERS, "In the shape of the arguments."
    ),
    r"Likelihood\.__call__": Entry("float", "It is -inf outside the support."),
    r"Likelihood\..*": Entry("ndarray", "In the order of names. It is NaN outside the support."),
    r"Bands\.columns": Entry("dict of ndarray", "By the names of the columns."),
    r"IDF\.table": Entry("DataFrame", "With the durations as its index."),
    r"varying_threshold": Entry(
        "Series, DataArray or ndarray", "One level for each value, in the form of the data."
    ),
    r"batch\.block_maxima": Entry(
        "ndarray, DataFrame or DataArray", "In the form of the data, with blocks first."
    ),
    r"batch\.false_discovery": Entry("ndarray, Series or DataArray", "The adjusted p-values."),
    r"batch\.analyze": Entry(
        _BATCH,
        "For each site: status, route, years, storm_length (in days, or in steps without dates), the "
        "median shape, return_level with its ``_low`` and ``_high``, checks (the names of those that "
        "did not pass), checks_not_made and notes. With levels, also period with its ``_low`` and ``_high``; "
        "where there may be one, also the bound.",
    ),
    r"batch\.fit_(gev|maxima)": Entry(_BATCH, _OF_FITS),
    r"batch\.fit_gpd": Entry(
        _BATCH, f"{_OF_FITS} Also threshold, rounding and rate. A level short of a site's threshold is NaN."
    ),
    r"batch\.select_r": Entry(
        _BATCH,
        f'{_OF_CHOICES} With calibration="table", calibration says what ran at each site: "table", '
        '"parametric", or "table and parametric" where it differs by r.',
    ),
    r"batch\.select_threshold": Entry(
        _BATCH,
        f'{_OF_CHOICES} With calibration="asymptotic", calibration says what ran at each site: "asymptotic", '
        '"parametric", or "asymptotic and parametric" where it differs by threshold.',
    ),
    r"batch\.select_block_length": Entry(_BATCH, _OF_CHOICES),
    r"bootstrap\.multiplier": Entry("ndarray", "In shape (n_resamples, k)."),
    r"simulate\.daily_record": Entry("Series", "Indexed by day, with a name and units."),
    r"simulate\.(smith|schlather|gaussian_copula)": Entry(
        "ndarray", "Unit Fréchet values in shape (n, sites); see `to_gev`."
    ),
    r"simulate\.(beta_then_gpd|max_autoregressive)": Entry("ndarray", "The values."),
    r"simulate\..*": Entry("ndarray", "A matrix with n rows."),
}

BY_TYPE = {
    "Attribution": "The probability ratio and the change in intensity, with a statement and a plot.",
    "Bands": "The ordered data, with their pointwise and simultaneous limits.",
    "Blocks": "The extremes with their times, and the blocks that were dropped. Any fit of blocks takes it.",
    "Bulletin17C": "The moments, the low outliers and the skews, with the methods for levels and the plot.",
    "Contour": "The corners, the extremes along the axes with their intervals, and a plot.",
    "Efficiency": "The ratios, for each m.",
    "Estimate": "Its estimate, low and high are floats, or arrays in the shape of the arguments.",
    "Extremogram": "The storm length, with the chances by lag that it was found from.",
    "Fit": "The parameters with their errors, and the methods for levels, intervals and plots.",
    "HistoricalPositions": "Arrays of periods, values, lows and highs. They are empty without a history.",
    "Joint": "The dependence and both models, with the methods for periods, responses and plots.",
    "JointEvents": "The two values of each storm, and its year.",
    "LawComparison": "Each law's fit, levels, AIC and p-value, with a verdict and plots.",
    "Homogeneity": "The measures of heterogeneity, each site's discordancy, and each law's Z.",
    "Peaks": "The peaks with their times and rate. Any fit of exceedances takes it.",
    "Pickands": "The estimates, with the methods sf and isf.",
    "PlottingPositions": "Arrays of periods and values.",
    "Posterior": "The draws with their diagnostics, and the methods for levels and plots.",
    "ProfileCurve": "Arrays of values and loglik, the cutoff, and the interval.",
    "Pooled": "Levels and periods at every site, with what was borrowed for them.",
    "SiteCurves": "The pooled levels with their intervals, the site's own levels, and its extremes by "
    "their ranks.",
    "RegionalFit": "The shared parameters and the sites' locations, and the methods for levels.",
    "Replicates": "The refitted parameters and the statistics, with a row for each replicate.",
    "Report": "Levels with intervals that allow for the choices made, and the checks on them.",
    "Selection": "The choice and its fit, the evidence at each candidate, and levels that allow for "
    "the choice.",
    "Stopping": "How many hypotheses are rejected, and the values that were compared with alpha.",
    "TestResult": "The statistic and its p-value, with the fit under the null hypothesis.",
}
