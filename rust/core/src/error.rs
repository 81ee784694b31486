//! Everything that can go wrong, in words a user can act on.

/// The result of any fallible operation in this crate.
pub type Result<T> = std::result::Result<T, Error>;

/// Why an operation gave no answer.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input breaks a documented requirement.
    #[error("{0}")]
    Invalid(String),
    /// The sample is too small for the model or the test.
    #[error("too few {what}: found {found}, need at least {needed}")]
    TooFew {
        /// What was counted.
        what: &'static str,
        /// How many there are.
        found: usize,
        /// How many it takes.
        needed: usize,
    },
    /// Every value is missing.
    #[error("too few values: all are missing")]
    Empty,
    /// The value at this position is infinite.
    #[error("the value at position {0} is infinite")]
    Infinite(usize),
    /// This row of the r largest is not in the order of the others.
    #[error("row {0} is out of order")]
    OutOfOrder(usize),
    /// No block has the coverage asked for. The best has this much.
    #[error("no block has the coverage asked for; the best has {0:.2}")]
    NoCoverage(f64),
    /// Every value is the same.
    #[error("the data are constant (every value is {0}), so they have no scale to estimate")]
    Constant(f64),
    /// Some columns of a design matrix depend on each other. One alone is constant.
    #[error("the columns {columns:?} of the design of parameter {parameter} are constant or collinear")]
    Collinear {
        /// 0, 1 or 2 for location, scale or shape.
        parameter: usize,
        /// Which columns.
        columns: Vec<usize>,
    },
    /// The data are valid, but the estimator has no solution.
    #[error(transparent)]
    NoEstimate(#[from] Failure),
    /// The monitor asked the run to stop.
    #[error("interrupted")]
    Interrupted,
    /// The operating system refused to start worker threads.
    #[error("could not start worker threads: {0}")]
    Threads(String),
}

/// Why an estimator has no solution. In a bootstrap this costs one replicate, not the run.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// The objective rises all the way to shape −1.
    #[error(
        "the likelihood has no interior maximum: it keeps rising as the shape falls to -1, \
         where the upper endpoint meets the largest value"
    )]
    ShortTail,
    /// The objective rises without bound as the shape grows.
    #[error(
        "the likelihood has no interior maximum: it keeps rising as the shape grows and the \
         distribution piles up on the smallest value{}",
        if *.tied_minima > 1 { format!(", which is tied {tied_minima} times") } else { String::new() }
    )]
    HeavyTail {
        /// How many values equal the smallest.
        tied_minima: usize,
    },
    /// No start led to a point with zero gradient and negative definite Hessian.
    #[error("no start led to a verified maximum (zero gradient, negative definite Hessian)")]
    NotConverged,
    /// Many values of the parameters fit the data equally well.
    #[error(
        "the data cannot determine {parameters} free parameter(s): {}",
        match .distinct {
            Some(count) => format!("they take only {count} distinct values (all censored ones count as one)"),
            None => "the likelihood is flat along a ridge".to_owned(),
        }
    )]
    NotIdentified {
        /// How many coefficients are estimated.
        parameters: usize,
        /// How many distinct values there are, if that is the cause.
        distinct: Option<usize>,
    },
    /// The posterior is highest where the prior ends.
    #[error("the posterior has no interior mode: it is highest at an edge of the prior's support")]
    PriorEdge,
    /// No member of the family has the sample's L-moments.
    #[error("no distribution of this family has the sample's L-moments (too many values are tied)")]
    LMoments,
    /// The best fit lies beyond a limit of the law, as a Weibull's does when its bound recedes without end.
    #[error("no member of this law is skewed as far to that side as the sample is")]
    OtherLaw,
    /// The likelihood of a law other than the limit law rises all the way to an end of its shapes.
    #[error("the likelihood has no interior maximum: it keeps rising as the endpoint nears the data")]
    Endpoint,
    /// No kappa has the sample's L-moments.
    #[error("no kappa distribution has the sample's L-skewness and L-kurtosis")]
    NoKappa,
    /// The test statistic is not a number.
    #[error("the test statistic is not defined for these data and their fit")]
    NoStatistic,
    /// Every replicate failed.
    #[error("no bootstrap replicate could be fitted")]
    NoReplicates,
}

impl Error {
    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self::Invalid(message.into())
    }
}

/// Fails with `message` unless `condition` holds.
pub(crate) fn require(condition: bool, message: &str) -> Result<()> {
    if condition { Ok(()) } else { Err(Error::invalid(message)) }
}

/// Fails unless there are `needed` of `what`.
pub(crate) fn require_count(what: &'static str, found: usize, needed: usize) -> Result<()> {
    if found >= needed { Ok(()) } else { Err(Error::TooFew { what, found, needed }) }
}
