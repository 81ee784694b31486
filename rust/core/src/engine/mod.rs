//! The one parallel loop, and the random streams that make it reproducible.

pub(crate) mod driver;
pub(crate) mod replicates;
pub(crate) mod streams;
