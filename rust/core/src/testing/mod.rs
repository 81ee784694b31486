//! Goodness-of-fit statistics and their p-values.

pub(crate) mod change;
pub(crate) mod edf;
pub(crate) mod edf_law;
pub(crate) mod entropy;
pub(crate) mod moran;
pub(crate) mod order;
pub(crate) mod piecewise;
pub(crate) mod score;
pub(crate) mod stability;
mod stability_model;
mod table;
pub(crate) mod threshold;
pub(crate) mod trend;
pub(crate) mod verdict;
