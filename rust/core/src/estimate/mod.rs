//! The estimators, and the fit that they give.

pub(crate) mod alternate;
pub(crate) mod fit;
pub(crate) mod lmoments;
pub(crate) mod pickands;
pub(crate) mod posterior_mean;
mod search;
