//! From a site's record to a level that allows for the choices made, with the checks on it.

pub(crate) mod average;
pub(crate) mod checks;
pub(crate) mod covariate_average;
pub(crate) mod ladder;
