"""Parameters that many calls share, each as its type and its description."""

from typing import NamedTuple


class Entry(NamedTuple):
    kind: str
    text: str


_RECORD = (
    "A pandas Series or a DataArray indexed by time, or plain values; see the manual's page on input. "
    "NaN is missing."
)
_FORMULA = "float, str or matrix, optional"
_PARAMETER = (
    'None estimates a constant, and a number fixes it. A formula such as ``"~ year + soi"``, or a matrix '
    "with a row for each row of the data, makes {} linear in covariates."
)
_CLIMATE = 'One row of covariates, such as ``{{"gmst": {}}}``, or a bare number if the model has only one.'

# What a name means unless a scope below says otherwise.
COMMON = {
    # Records
    "data": Entry("series, array or Peaks", f"The whole record. {_RECORD}"),
    "series": Entry("series or array", _RECORD),
    "rows": Entry(
        '{"series", "events", "maxima", "largest"}, optional',
        "What a row is, if its dates do not show it: a value of a series, whose absent rows are missing; an "
        "event, with all the time between events watched; the extreme of a year; or the most extreme values "
        "of a year.",
    ),
    "years": Entry(
        "float, optional",
        "How long the record was observed, with any calm years. By default, as its dates show.",
    ),
    "value": Entry(
        "str or list, optional",
        "The column of a table, or the variable of a Dataset, to analyse. By default, the only one that is "
        "no time, flag or station.",
    ),
    "where": Entry(
        "booleans or str, optional",
        "True at the times that can hold an extreme, such as those with a westerly wind, or the name of such "
        "a column. The other times count as observed. It is matched by its labels, and NaN is missing.",
    ),
    "frequencies": Entry(
        "array, Series or str, optional",
        "For a catalogue, the rate a year of each event, or the name of such a column. It is matched by its "
        "labels, and takes the place of years. Events with a rate of 0 are left out.",
    ),
    "by": Entry(
        "str, optional", "The column that names the sites of a tidy table. By default, one that plainly does."
    ),
    "times": Entry(
        "array of dates, optional", "The time of each value, if the data have no dates of their own."
    ),
    "tail": Entry('{"upper", "lower"}', '"lower" is for minima. Results are in the data\'s own sign.'),
    "months": Entry(
        "list of int, optional",
        "Use only these months. A season that crosses New Year, such as ``[11, 12, 1, 2, 3]``, is one block.",
    ),
    "year_start": Entry(
        "int", "The month in which a year begins: 10 for water years. A year is labelled by its end."
    ),
    "obs_per_year": Entry(
        "float, optional", "How many values make a year. Return levels need it, unless the data have dates."
    ),
    "blocks_per_year": Entry(
        "float, optional", "Makes periods count years. Blocks and dated data bring their own."
    ),
    "block": Entry(
        '"year", "month", duration or int',
        'A calendar block, a length of time such as ``"10min"`` counted from midnight, or a number of '
        "steps. Calendars follow the series' own time zone.",
    ),
    "r": Entry(
        "int, optional",
        "How many of the most extreme values of each block to use. By default, all that are given.",
    ),
    "min_coverage": Entry("float", "A block that was observed for a smaller share of its time is dropped."),
    "storm_length": Entry(
        "duration or int, optional",
        'For a series: a length of time such as ``"60h"``, or a number of steps. Once a value is taken, '
        "all within half of this on either side are removed, in the neighbouring blocks too.",
    ),
    "run_length": Entry(
        "duration or int, optional",
        'A length of time such as ``"3D"``, or a number of steps. Exceedances no further apart than this '
        "form one cluster, which gives one peak. By default each is its own.",
    ),
    "window": Entry(
        "duration or int, optional",
        'Take the running mean or sum over this time, such as ``"7D"``. A window counts in the block and '
        "the month in which it ends, and is missing if it has a gap.",
    ),
    "aggregate": Entry('{"mean", "sum"}', 'What a window takes: "mean" for flows, "sum" for rain.'),
    "threshold": Entry(
        "float or array",
        "A number, or one for each value. Values strictly beyond it are exceedances. Peaks bring their own.",
    ),
    "thresholds": Entry(
        "list of float, optional",
        "The candidates. By default, percentiles from 75 to 99.5 of the values above any atom at the "
        "minimum, such as dry days; lower ones for a short record.",
    ),
    "lengths": Entry(
        "list of int, optional",
        "The candidates, in steps. By default 1, 2, 4 and so on, while 20 rows remain.",
    ),
    "m": Entry(
        "int, optional", "Each length is tested against m times itself. By default that is the next length."
    ),
    "max_r": Entry("int, optional", "The largest r to try. By default all the columns, or 10 for a series."),
    "rounding": Entry(
        'float or "auto"',
        'The step to which values were rounded, such as 0.1; 0 for none; or "auto" to find it from them. '
        "Each value then counts as its interval.",
    ),
    "censor_below": Entry(
        "float, optional", "Of values below this level (above it, for the lower tail) only that fact is used."
    ),
    "history": Entry(
        "History, optional",
        "Floods from before the gauge. The blocks must be years, and any covariates must be "
        "labelled by year and cover those of the history too.",
    ),
    "atom": Entry(
        "float, optional",
        "A bound at which blocks may lie, such as 0 for a river that dries up. The law is fitted to "
        "the others; levels and intervals allow for the share at the atom, and never pass it.",
    ),
    # Models
    "method": Entry(
        '{"mle", "mps", "lmoments"}',
        "Maximum likelihood or, with one value a block, product spacings or L-moments.",
    ),
    "loc": Entry(_FORMULA, f"The location. {_PARAMETER.format('it')}"),
    "scale": Entry(_FORMULA, f"The scale. {_PARAMETER.format('its logarithm')}"),
    "shape": Entry(
        _FORMULA,
        "The shape ξ: positive is a heavy tail, and 0 the Gumbel or exponential law. "
        f"{_PARAMETER.format('it')}",
    ),
    "scaling": Entry(
        "str, optional",
        'A formula such as ``"~ gmst"``. The location and the scale are both multiplied by exp(slopes · '
        "covariates), as is usual for rain; loc and scale are their values at 0.",
    ),
    "covariates": Entry(
        "DataFrame or dict, optional",
        "The columns of the formulas, matched to the data by dates or labels where both have them.",
    ),
    "links": Entry(
        "dict, optional",
        '``{"scale": "identity"}`` makes the scale linear in its covariates, in place of its logarithm.',
    ),
    "prior": Entry(
        'Prior, "rain" or "heat", optional',
        "Makes the estimate the posterior mode, which steadies the shape of a short record.",
    ),
    "draws": Entry("int", "How many draws to keep from each chain after its warm-up."),
    "chains": Entry("int", "How many chains to run."),
    # Questions
    "period": Entry("float or array", "The return period: in years or, if the data have no rate, in blocks."),
    "periods": Entry("list of float", "The return periods to show."),
    "return_periods": Entry("float or list, optional", "The periods whose levels are wanted."),
    "level": Entry("float or array", "A level, in the data's units."),
    "confidence_level": Entry("float", "That of the interval, between 0 and 1."),
    "extremal_index": Entry(
        "float or Estimate",
        "Shortens the period, for blocks or exceedances that come in clusters. It is taken as known.",
    ),
    "event": Entry("float", "The level of the event."),
    "factual": Entry("dict or float", f"Today's climate. {_CLIMATE.format(1.2)}"),
    "counterfactual": Entry("dict or float", f"The climate without the change. {_CLIMATE.format(0)}"),
    "at": Entry("dict, optional", "One row of covariates, at which the levels are wanted."),
    # Tests and choices
    "alpha": Entry("float", "The level of the rule."),
    "rule": Entry(
        '{"forward", "strong", "unadjusted"}',
        "ForwardStop, StrongStop, or a stop at the first test that does not reject. Nested samples "
        "make the tests dependent, so no rule holds its error rate exactly, and none limits the "
        "chance of keeping a wrong candidate.",
    ),
    "test": Entry(
        '{"ad", "cvm", "moran", "score"}',
        "Anderson–Darling, Cramér–von Mises, Moran's (which refuses tied data), or Northrop and "
        "Coleman's score test for a shape that changes at the deciles.",
    ),
    "calibration": Entry(
        '{"asymptotic", "parametric"}',
        "The limit law, or the bootstrap. The limit law gives way to a bootstrap that stops early "
        "where it does not hold: at a shape of -0.5 or less, unless the misfit is gross, and for the "
        "score test on rounded data. The result says which ran.",
    ),
    "alternative": Entry(
        '{"A1", "A2", "A3"}',
        'The row maxima may behave as those of another number of blocks ("A1", the most powerful), have '
        'their own location and scale ("A2"), or their own shape too ("A3").',
    ),
    "likelihood": Entry(
        '{"exact", "published"}',
        'For rounded data. "published" is that of Belzile and Davison, which ignores ties with a row\'s '
        'maximum and so rejects too often; "exact" allows for them.',
    ),
    "pvalues": Entry("array", "The p-values, in the order in which their hypotheses may be rejected."),
    # Running
    "n_resamples": Entry("int", "How many replicates a bootstrap draws."),
    "first": Entry(
        "int", "The number of the first replicate. To split a run, give each piece the same integer rng."
    ),
    "rng": Entry("int or Generator, optional", "The seed: anything that ``numpy.random.default_rng`` takes."),
    "workers": Entry(
        "int, optional",
        "How many threads to use. By default every core, but one for each task under Dask. No result "
        "depends on it.",
    ),
    "progress": Entry(
        "bool or callable",
        "True for a tqdm bar, or a function that is called with the work done and the total.",
    ),
    "site": Entry("int", "Draws the random numbers that ``extremal.batch`` gives the site with this number."),
    "ax": Entry(
        "Axes or array of Axes, optional", "Where to draw, with one for each panel. By default, a new figure."
    ),
    "log": Entry(
        "bool", "Whether levels are on a logarithmic axis, which suits a heavy tail of positive values."
    ),
}

_BLOCKS = Entry(
    "array, series or Blocks",
    "Maxima; a matrix with the r largest of one block in each row; or Blocks. A dated series or list "
    "of events is first reduced to the largest values of each calendar year. NaN is missing.",
)
_OF_FITS = {
    "method": Entry(
        '{"profile", "delta", "bootstrap"}, optional',
        'How the limits are found. The default is "profile" for a likelihood fit, and else "bootstrap". '
        "For a GPD, the last two allow for the error in the rate of exceedance, and the profile does not.",
    ),
    "covariates": Entry(
        "dict or DataFrame, optional",
        "The values at which to evaluate a model that has covariates. Several rows add a last axis.",
    ),
    "threshold": Entry(
        "float or array, optional", "The threshold at which to evaluate a GPD whose threshold varies."
    ),
}
_OF_ORDERS = {
    "test": Entry(
        '{"ed", "score"}',
        "The entropy difference or the score test. At r = 1 the score test stands in for both.",
    ),
    "calibration": Entry(
        '{"parametric", "table", "normal", "multiplier"}',
        '"parametric" is the bootstrap. "table" simulates each null law once for all the sites of a '
        "process, and gives way to the bootstrap for rounding, covariates, short blocks, fewer than 15 "
        'blocks or a shape outside -0.6 to 1; the result says which ran. "normal" is the published '
        'entropy difference test, which rejects too seldom. "multiplier" is for the score test: it needs '
        "no refits, but takes no covariates and ignores rounding.",
    ),
}
_STABILITY = Entry(
    '{"asymptotic", "parametric"}',
    'The χ² law, which rejects too often with few rows, most of all under "A3"; or the bootstrap.',
)
_SHAPE_PRIOR = Entry(
    'Prior, "rain" or "heat", optional', "For the shape alone, in place of the weak default."
)
_TEST_FORMULA = Entry(
    "str, optional",
    'A formula such as ``"~ year"``. The test is then of the residuals, by "ad" or "cvm" and the bootstrap.',
)
_MODEL_FORMULA = Entry(
    "str, optional",
    'A formula such as ``"~ gmst"`` for this parameter of the annual maximum.',
)

# For the calls whose names match each pattern. A later scope overrides an earlier one.
SCOPED = {
    r"Joint\..*": {
        "model": Entry(
            '{"weighted", "conditional", "lasting", "logistic"}',
            'The model of dependence. "weighted" takes it to fade or to last, by the evidence. "conditional" '
            'is the model of Heffernan and Tawn as published, and "lasting" its case a = 1, b = 0.',
        )
    },
    r"(batch\.)?fit_maxima": {
        "law": Entry(
            "str",
            'One of "gev", "gumbel", "glo" (generalised logistic), "gno" (generalised normal), "pearson3", '
            '"logpearson3", "weibull" and "kappa". The classes `GEV`, `Gumbel`, `GLO`, `GNO`, `PearsonIII`, '
            "`LogPearsonIII`, `Weibull` and `Kappa` say what the parameters of each mean.",
        ),
        "method": Entry(
            '{"mle", "lmoments", "mps"}, optional',
            "Maximum likelihood, L-moments or maximum product of spacings. By default the likelihood, but "
            "L-moments for the kappa.",
        ),
    },
    "fit_gev_marginal|max_stability_test": {
        "rows": Entry("matrix", "Each row holds m consecutive block maxima, in any order.")
    },
    r"(fit_gev|fit_maxima|compare_laws|bayes_gev|ed_test|score_test|select_r)": {"data": _BLOCKS},
    r"(batch\.)?(select_r|ed_test|score_test)": _OF_ORDERS,
    r"(batch\.)?(max_stability_test|select_block_length)": {"calibration": _STABILITY},
    r"(batch\.)?block_maxima": {"r": Entry("int", "How many values to take from each block.")},
    r"gpd_test|select_threshold": {"scale": _TEST_FORMULA, "shape": _TEST_FORMULA},
    r"bayes_.*": {
        "prior": Entry(
            'Prior, "rain" or "heat", optional', "By default ``Prior()``, which does not depend on units."
        )
    },
    r"(batch\.)?analyze": {
        "prior": _SHAPE_PRIOR,
        "storm_length": Entry(
            'duration, int or "auto"',
            "A peak is the most extreme value within half of this on either side. By default it is "
            "found from the record; see `extremogram`.",
        ),
        "return_periods": Entry(
            "float or list", "The periods whose levels are shown. The checks are made for the longest."
        ),
        **dict.fromkeys(("loc", "scale"), _MODEL_FORMULA),
        "shape": Entry(
            "float or str, optional",
            'A number fixes the shape ξ, such as 0 for the Gumbel law. A formula such as ``"~ gmst"`` '
            "makes it linear in covariates.",
        ),
        "at": Entry(
            "dict, optional",
            "One row of covariates, for the levels that are shown. By default, those at the end of the "
            "record.",
        ),
        "window": Entry(
            "duration or int, optional",
            'Take the running mean or sum over this time, such as ``"7D"``. In a persistent series such as a '
            "flow, gaps that are much shorter than its events are bridged; a window with any other gap is "
            "missing.",
        ),
        "bound": Entry(
            "float, optional",
            "A value that the variable cannot pass, on the side of its extremes: 0 for a low flow, or a cap "
            "such as a policy limit. The lower tail of a record that is never negative ends at 0 unless this "
            "is ``-numpy.inf``.",
        ),
        "recurrence": Entry(
            "bool",
            "Whether a period is the mean time between storms that pass its level, which may be a year or "
            "less. By default a year's most extreme value passes the level with chance 1 / period.",
        ),
    },
    r"(batch\.)?select_threshold": {
        "method": Entry(
            '{"test", "eqd"}',
            "A sequence of tests, or the least expected quantile discrepancy over n_resamples "
            "resamples. test, calibration, rule and alpha apply only to the first.",
        )
    },
    r"(Fit|Posterior|Report|Selection|RegionalFit)\..*": _OF_FITS,
    r"Selection\..*": {"prior": _SHAPE_PRIOR},
    r".*\.(exceedance_probability|maximum_quantile|maximum_mean)": {
        "period": Entry("float or array", "For how long: in years or, if the data have no rate, in blocks."),
        "q": Entry("float or array", "The chance that the extreme is at most the level."),
    },
    r".*\.(value_at_risk|expected_shortfall)": {
        "q": Entry(
            "float or array",
            "The confidence, such as 0.99, which leaves the most extreme 1% beyond the level in either tail.",
        ),
    },
    r"Fit\.(plot_profile|profile_curve)": {
        "parameter": Entry("str, optional", 'One of the names in params, such as "shape".'),
        "period": Entry("float, optional", "In place of a parameter: the period of a return level."),
    },
    r"Fit\.bands": {
        "rank": Entry("int", "The bands are for this rank of each block, where 1 is the most extreme."),
        "group": Entry("int", "The bands are for the maxima of each run of this many blocks."),
    },
    r"Fit\.plot_marginals": {
        "ranks": Entry("list of int, optional", "Which ranks to show. By default, all.")
    },
    r"Fit\.plot_trend": {
        "covariate": Entry("str, optional", "Which to plot against. By default, the first numeric one.")
    },
    r"RegionalFit\.return_level": {
        "site": Entry("label, optional", "The name of one site. By default, all of them."),
        "method": Entry('"bootstrap"', "The only method, since the sites are dependent."),
    },
    r"Bands\..*": {
        "kind": Entry('{"probability", "quantile"}', "On the uniform scale, or on that of the data.")
    },
    r"IDF\..*": {
        "duration": Entry(
            "duration or list", 'Such as ``"6h"``; a bare number counts hours. Several add a last axis.'
        ),
        "durations": Entry("list, optional", "Those to show. By default, those of the data."),
        "kind": Entry(
            '{"intensity", "depth"}',
            "Whether levels are intensities by the hour, or depths over the duration.",
        ),
        "method": Entry(
            '{"profile", "delta"}',
            "The profile likelihood, widened for the dependence within a year; or the normal "
            "approximation with the sandwich.",
        ),
    },
    r"Likelihood\..*": {"params": Entry("array or dict", "The parameters, in the order of ``fit.params``.")},
    r"(GEV|GPD|GEVr|GLO|GNO|Gumbel|Kappa|(Log)?PearsonIII|Weibull|Pickands)\..*": {
        "x": Entry("float or array", "Levels. They broadcast against the parameters."),
        "q": Entry("float or array", "Probabilities."),
        "p": Entry("float or array", "Chances of being passed."),
        "k": Entry("int", "The rank, where 1 is the largest."),
        "m": Entry("float or array", "The number of draws."),
        "size": Entry(
            "int or tuple, optional", "The shape of the sample. By default, that of the parameters."
        ),
        "period": Entry("float or array", "The return period, in blocks."),
        "frozen": Entry("frozen scipy.stats distribution", "With its parameters set."),
    },
    r"batch\..*": {
        "data": Entry(
            "array, DataFrame, DataArray, dict or list",
            "The records of many sites. The result is lazy if they are.",
        ),
        "axis": Entry("int", "The axis of an array that runs over time or blocks."),
        "dim": Entry(
            "str, optional",
            "The same dimension of a DataArray. By default it is found by its name or its dates.",
        ),
        "rank_dim": Entry(
            "str, optional",
            "The dimension of a DataArray that holds the r largest of each block. In an array it is "
            "the last.",
        ),
        "interval": Entry(
            '{"profile", "delta", "bootstrap", "averaged", "none"}, optional',
            'How the limits are found, with the default of `Fit.return_level`. "none" is the fastest. '
            '"averaged", for a choice, gives the level and limits that allow for it.',
        ),
        "covariates": Entry(
            "DataFrame, Dataset or dict, optional",
            "For the formulas: one series for all sites, or a field in the form of the data.",
        ),
    },
    r"simulate\..*": {
        "n": Entry("int", "How many rows or values to draw."),
        "r": Entry("int", "How many values a block has."),
        "m": Entry("int", "How many maxima a row has."),
        "loc": Entry("float", "The location."),
        "scale": Entry("float", "The scale."),
        "shape": Entry("float", "The shape ξ, which is positive for a heavy tail."),
        "coordinates": Entry("matrix", "One row for each site."),
        "length": Entry("float", "The distance at which the correlation has fallen to 1/e."),
        "power": Entry("float", "The power of the distance in the correlation, above 0 and at most 2."),
        "parent": Entry("frozen scipy.stats distribution", "The law of one draw."),
        "delta": Entry("float", "How far the largest of each row departs from max-stability."),
        "world": Entry("str", "The name of a world of `daily_record`."),
        "period": Entry("float or array", "The return period, in years."),
    },
}
