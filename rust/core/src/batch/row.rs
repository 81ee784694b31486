//! The numbers that a batch keeps of each site.

/// A part of a site's row. Levels have the user's sign; coefficients are oriented.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr, strum::VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum Field {
    /// The number of its [`Status`].
    Status,
    /// One bit for each [`crate::Flag`] that was raised.
    Notes,
    /// Blocks or exceedances.
    N,
    /// The log-likelihood.
    Loglik,
    /// The chosen candidate.
    Selected,
    /// Its p-value or, for a model with covariates, that of the likelihood ratio against none.
    Pvalue,
    /// The share of the tests that ran a bootstrap of their own.
    Resampled,
    /// The threshold as used.
    Threshold,
    /// The rounding step.
    Rounding,
    /// Blocks or exceedances a year.
    Rate,
    /// The share of the blocks that lie at the atom.
    AtomShare,
    /// The number of a report's [`crate::Route`].
    Route,
    /// The length of its record.
    Years,
    /// Its storm length, in days or, without dates, in steps.
    StormLength,
    /// Its posterior median of the shape.
    MedianShape,
    /// The bound that none of its levels passes.
    Bound,
    /// One bit for each of its checks that did not pass.
    Checks,
    /// One bit for each that could not be made.
    ChecksNotMade,
    /// The coefficients.
    Coefficients,
    /// Their standard errors.
    Errors,
    /// The estimate and the two limits of each answer.
    Answers,
}

impl Field {
    /// Where it lies in the row of a batch with so many coefficients and questions.
    pub fn columns(self, coefficients: usize, questions: usize) -> std::ops::Range<usize> {
        let first = Self::Coefficients as usize;
        match self {
            Self::Coefficients => first..first + coefficients,
            Self::Errors => first + coefficients..first + 2 * coefficients,
            Self::Answers => first + 2 * coefficients..first + 2 * coefficients + 3 * questions,
            single => single as usize..single as usize + 1,
        }
    }
}

/// One site's row. What is not put there stays NaN.
pub(super) struct Row<'a> {
    pub values: &'a mut [f64],
    pub coefficients: usize,
    pub questions: usize,
}

impl Row<'_> {
    pub fn put(&mut self, field: Field, values: impl IntoIterator<Item = f64>) {
        let columns = field.columns(self.coefficients, self.questions);
        self.values[columns].iter_mut().zip(values).for_each(|(slot, value)| *slot = value);
    }
}
