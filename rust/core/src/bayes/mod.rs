//! Sampling from the posterior.

mod chart;
mod proposal;
pub(crate) mod sampler;
