//! A sample as it is drawn from a site's record.

use super::atom::Atom;

/// The estimated chance of exceeding a threshold: `events` out of `trials` observations.
#[derive(Clone, Copy, Debug)]
pub struct Rate {
    /// How many exceedances, or clusters of them.
    pub events: u64,
    /// How many observations.
    pub trials: u64,
}

impl Rate {
    pub(crate) fn chance(&self) -> f64 {
        self.events as f64 / self.trials as f64
    }

    /// The variance of the logarithm of the estimate.
    pub fn log_variance(&self) -> f64 {
        (1.0 - self.chance()) / self.events as f64
    }
}

/// The values that one model is fitted to, with large values as the extremes.
#[derive(Clone, Debug, Default)]
pub struct Sample {
    /// Rows of `r` descending values, or excesses. No row is empty.
    pub rows: Vec<f64>,
    /// The length of a row.
    pub r: usize,
    /// Which of the site's rows each is or, if blocks were extracted, which of those.
    pub sources: Vec<usize>,
    /// The numbers of the rows in ascending order of their values, if that is known already. Otherwise empty.
    pub order: Vec<usize>,
    /// For excesses, the thresholds as used: one, or one for each.
    pub thresholds: Vec<f64>,
    /// The rounding step, or 0.
    pub rounding: f64,
    /// Blocks or exceedances a year, if that is known.
    pub per_year: Option<f64>,
    /// For excesses, how often the threshold is passed.
    pub rate: Option<Rate>,
    /// For the events of a catalogue, the rate a year of each. Otherwise empty.
    pub frequencies: Vec<f64>,
    /// How many missing values were left out.
    pub missing: usize,
    /// For a test of the block length: the maxima in whole runs, and the length of a run.
    pub runs: Option<(Vec<f64>, usize)>,
    /// The blocks that were set aside at a bound.
    pub atom: Option<Atom>,
}
