//! The estimators, and the fit that they give.

pub(crate) mod alternate;
pub(crate) mod fit;
mod identifiability;
pub(crate) mod lmoments;
mod misfit;
pub(crate) mod pickands;
pub(crate) mod posterior_mean;
mod ratio;
pub(crate) mod sandwich;
mod scan;
pub(crate) mod search;
mod starts;
mod thinned;
