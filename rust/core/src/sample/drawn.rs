//! A sample as it is drawn from a site's record.

use super::atom::Atom;
use crate::numeric::arrays::{picked, positions_if};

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
    /// Rows of `r` descending values, or excesses. No row is empty. Excesses may come in order of size, which
    /// spares each fit a sort.
    pub rows: Vec<f64>,
    /// The length of a row.
    pub r: usize,
    /// Which of the site's rows each is or, if blocks were extracted, which of those.
    pub sources: Vec<usize>,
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

impl Sample {
    /// The same sample, with any excesses in the order of the record.
    pub fn in_order_of_time(self) -> Self {
        if self.rate.is_none() || self.sources.is_sorted() {
            return self;
        }
        let mut row_at = vec![u32::MAX; self.sources.iter().max().map_or(0, |last| last + 1)];
        self.sources.iter().zip(0..).for_each(|(&position, row)| row_at[position] = row);
        let sources = positions_if(&row_at, |row| row != u32::MAX);
        let order: Vec<usize> = sources.iter().map(|&position| row_at[position] as usize).collect();
        let frequencies = order.iter().map_while(|&row| self.frequencies.get(row)).copied().collect();
        Self { rows: picked(&self.rows, &order), sources, frequencies, ..self }
    }
}
