//! How a site's analysis ended.

use crate::error::Error;

/// How a site's analysis ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr, strum::VariantNames)]
#[strum(serialize_all = "snake_case")]
pub enum Status {
    /// With a fit.
    Ok,
    /// Every value is missing.
    Empty,
    /// Every value is the same.
    Constant,
    /// There are too few blocks or exceedances.
    TooFew,
    /// The data break a requirement.
    Invalid,
    /// The estimator has no solution.
    NoEstimate,
    /// Every candidate is rejected.
    AllRejected,
}

impl From<&Error> for Status {
    fn from(error: &Error) -> Self {
        match error {
            Error::Empty => Self::Empty,
            Error::Constant(_) => Self::Constant,
            Error::TooFew { .. } | Error::NoCoverage(_) => Self::TooFew,
            Error::NoEstimate(_) => Self::NoEstimate,
            _ => Self::Invalid,
        }
    }
}
