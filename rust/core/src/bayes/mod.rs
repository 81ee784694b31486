//! Sampling from the posterior.

pub(crate) mod chart;
mod mode;
mod proposal;
pub(crate) mod sampler;
