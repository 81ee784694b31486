//! The one path from a site's record to its fit, its evidence and its notes. Many sites repeat it.

pub(crate) mod answers;
pub(crate) mod average;
mod averaged_answers;
pub(crate) mod batch;
pub(crate) mod batch_blocks;
pub(crate) mod batch_reports;
mod blocks;
pub(crate) mod codes;
pub(crate) mod covariate_average;
pub(crate) mod fit_checks;
mod gaps;
pub(crate) mod grid_blocks;
mod ladder;
mod lengths;
mod neighbour;
pub(crate) mod peaks;
pub(crate) mod recipe;
pub(crate) mod report;
mod sample_checks;
pub(crate) mod site;
pub(crate) mod storms;
