//! Sampling from the posterior.

pub(crate) mod proposal;
pub(crate) mod sampler;
