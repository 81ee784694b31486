//! What a report needs to know beyond its recipe.

use crate::mixture::year::Counting;
use crate::model::prior::Density;
use crate::model::scenario::Scenario;

/// The options of a report, at one site or at many.
#[derive(Clone, Debug, Default)]
pub struct ReportOptions {
    /// For the shape, in place of the default. The tests of the candidates do not use it.
    pub prior: Option<Density>,
    /// The month in which a year begins, which is 0 for January.
    pub first_month: usize,
    /// An oriented level that the variable cannot pass, or infinity if there is none.
    /// If it is not stated, the lower tail of a record that is never negative ends at zero.
    pub bound: Option<f64>,
    /// The covariates at which the levels hold. By default, those at the end of the record.
    pub at: Option<Scenario>,
    /// What a frequency counts.
    pub counting: Counting,
    /// The period for which the checks are made. Without one, none is.
    pub checked_period: Option<f64>,
}
