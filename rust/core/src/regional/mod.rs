//! The flood-index model of a region: `Y ~ GEV(μ, γμ, ξ)`, with one mean of μ for each site.

pub(crate) mod estimate;
pub(crate) mod model;
pub(crate) mod resample;
mod stationary;
