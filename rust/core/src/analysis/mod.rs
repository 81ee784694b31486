//! The one path from a site's record to its fit, its evidence and its notes. Many sites repeat it.

pub(crate) mod answers;
pub(crate) mod batch;
pub(crate) mod batch_blocks;
mod blocks;
pub(crate) mod codes;
mod fit_checks;
mod lengths;
pub(crate) mod peaks;
pub(crate) mod recipe;
mod sample_checks;
pub(crate) mod site;
