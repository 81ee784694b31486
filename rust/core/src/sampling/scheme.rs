//! The ways to take samples from a record.

use super::peaks::PeakRule;
use crate::series::extraction::BlockRule;

/// How a site's values become samples.
#[derive(Clone, Debug)]
pub enum Sampling {
    /// The rows are blocks already.
    Rows {
        /// How many values of each to use.
        r: usize,
        /// Blocks a year, as their dates show it.
        per_year: Option<f64>,
    },
    /// Blocks are taken from a series.
    Blocks(BlockRule),
    /// Peaks are taken from a series.
    Peaks(PeakRule),
    /// The maxima of blocks of each of several lengths are taken from a series.
    Lengths {
        /// In steps, ascending. Empty for the defaults.
        lengths: Vec<usize>,
        /// Each is tested against this many times itself. By default, against the next.
        m: Option<usize>,
    },
}
