//! From a record to the samples that models are fitted to.

pub(crate) mod blocks;
pub(crate) mod checks;
pub(crate) mod extraction;
pub(crate) mod lengths;
pub(crate) mod peaks;
pub(crate) mod rounding;
pub(crate) mod scheme;
mod years;
