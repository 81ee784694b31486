//! Goodness-of-fit statistics and their p-values.

pub(crate) mod entropy;
pub(crate) mod order;
pub(crate) mod score;
pub(crate) mod verdict;
