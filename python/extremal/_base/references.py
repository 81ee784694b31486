"""The papers that calls implement."""

# Each, with a pattern for the names of the calls that cite it.
REFERENCES = (
    (
        "Coles (2001). An Introduction to Statistical Modeling of Extreme Values. Springer.",
        r"(batch\.)?(fit_gev|fit_gpd)|fit_point_process|peaks_over_threshold|plot_(mean_residual_life|"
        r"parameter_stability)",
    ),
    (
        "Bader, Yan and Zhang (2017). Automated selection of r for the r largest order statistics "
        "approach with adjustment for sequential testing. Statistics and Computing 27, 1435-1451.",
        r"(batch\.)?select_r|ed_test|score_test|simulate\.(rank_mixture|kumaraswamy_gevr)",
    ),
    (
        "Bader, Yan and Zhang (2018). Automated threshold selection for extreme value analysis via "
        "ordered goodness-of-fit tests with adjustment for false discovery rate. Annals of Applied "
        "Statistics 12, 310-329.",
        r"(batch\.)?(select_threshold|analyze)|gpd_test",
    ),
    (
        "Bader (2016). Automated, efficient, and practical extreme value analysis with environmental "
        "applications. Doctoral thesis, University of Connecticut.",
        r"fit_regional|simulate\.beta_then_gpd",
    ),
    (
        "Murphy, Tawn and Varty (2025). Automated threshold selection and associated inference "
        "uncertainty for univariate extremes. Technometrics 67, 215-224.",
        r"(batch\.)?select_threshold",
    ),
    (
        "Northrop and Coleman (2014). Improved threshold diagnostic plots for extreme value analyses. "
        "Extremes 17, 289-303.",
        r"gpd_test",
    ),
    (
        "Besag and Clifford (1991). Sequential Monte Carlo p-values. Biometrika 78, 301-304.",
        r"gpd_test",
    ),
    (
        "Belzile and Davison (2026). How long should a block be? arXiv:2605.12760.",
        r"(batch\.)?select_block_length|max_stability_test|fit_gev_marginal|block_efficiency|Fit\.bands|"
        r"simulate\.(shifted_maximum_rows|penultimate_rows|max_autoregressive)",
    ),
    (
        "G'Sell, Wager, Chouldechova and Tibshirani (2016). Sequential selection procedures and false "
        "discovery rate control. Journal of the Royal Statistical Society B 78, 423-444.",
        r"(forward|strong)_stop",
    ),
    (
        "Silva and Nascimento (2019). Extreme value theory applied to r largest order statistics under "
        "the Bayesian approach. Revista Colombiana de Estadística 42, 143-166.",
        r"bayes_gev",
    ),
    (
        "Pickands (1975). Statistical inference using extreme order statistics. Annals of Statistics 3, "
        "119-131.",
        r"pickands",
    ),
    (
        "Hill (1975). A simple general approach to inference about the tail of a distribution. Annals of "
        "Statistics 3, 1163-1174.",
        r"plot_hill",
    ),
    (
        "Tawn (1988). An extreme-value theory model for dependent observations. Journal of Hydrology 101, "
        "227-250.",
        r"(batch\.)?block_maxima",
    ),
    (
        "Ferro and Segers (2003). Inference for clusters of extreme values. Journal of the Royal "
        "Statistical Society B 65, 545-556.",
        r"extremal_index",
    ),
    (
        "Süveges (2007). Likelihood estimation of the extremal index. Extremes 10, 41-55.",
        r"extremal_index",
    ),
    (
        "Davis and Mikosch (2009). The extremogram: a correlogram for extreme events. Bernoulli 15, "
        "977-1009.",
        r"extremogram",
    ),
    (
        "Hosking and Wallis (1997). Regional Frequency Analysis: An Approach Based on L-Moments. "
        "Cambridge University Press.",
        r"regional_homogeneity|fit_regional|RegionalFit\.homogeneity",
    ),
    (
        "Koenker and Bassett (1978). Regression quantiles. Econometrica 46, 33-50.",
        r"varying_threshold",
    ),
    (
        "Philip and others (2020). A protocol for probabilistic extreme event attribution analyses. "
        "Advances in Statistical Climatology, Meteorology and Oceanography 6, 177-203.",
        r".*\.attribute",
    ),
    (
        "Benjamini and Hochberg (1995). Controlling the false discovery rate: a practical and powerful "
        "approach to multiple testing. Journal of the Royal Statistical Society B 57, 289-300.",
        r"batch\.false_discovery",
    ),
    (
        "Hirsch and Stedinger (1987). Plotting positions for historical floods and their precision. Water "
        "Resources Research 23, 715-727.",
        r".*\.historical_positions",
    ),
    (
        "Chandler and Bate (2007). Inference for clustered data using the independence loglikelihood. "
        "Biometrika 94, 167-183.",
        r"IDF\.return_level",
    ),
    (
        "Smith (1987). Approximations in extreme value theory. Technical report 205, Center for "
        "Stochastic Processes, University of North Carolina.",
        r"simulate\.penultimate",
    ),
    (
        "Smith (1990). Max-stable processes and spatial extremes. Unpublished manuscript, University of "
        "Surrey.",
        r"simulate\.smith",
    ),
    (
        "Schlather (2002). Models for stationary max-stable random fields. Extremes 5, 33-44.",
        r"simulate\.schlather",
    ),
)
