//! The parametric and multiplier bootstraps, as tasks for the driver.

pub(crate) mod multiplier;
pub(crate) mod parametric;
pub(crate) mod pivots;
