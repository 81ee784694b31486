//! What is known of each year's flood.

use crate::error::{Result, require};

/// One year. Limits are flows, from 0 to infinity.
#[derive(Clone, Copy, Debug)]
pub struct FloodYear {
    /// The least and the most that the peak can have been.
    pub flow: [f64; 2],
    /// A peak between these perception thresholds would have been measured.
    pub seen: [f64; 2],
    /// Whether it is of the gauge's own record, which alone is tested for low outliers.
    pub is_gauged: bool,
}

impl FloodYear {
    pub(super) fn check(&self) -> Result<()> {
        let is_interval = |[low, high]: [f64; 2]| low.is_finite() && 0.0 <= low && low <= high;
        require(is_interval(self.flow) && is_interval(self.seen), "limits must be in order, and not negative")
    }

    pub(super) fn is_exact(&self) -> bool {
        self.flow[0] == self.flow[1]
    }

    pub(super) fn is_below(&self, threshold: f64) -> bool {
        self.flow[0] < threshold && self.flow[1] <= threshold
    }

    /// As a gauge would have seen it that records nothing under `threshold`.
    fn censored(self, threshold: f64) -> Self {
        let flow = if self.is_below(threshold) { [0.0, threshold] } else { self.flow };
        Self { flow, seen: self.seen.map(|limit| limit.max(threshold)), ..self }
    }
}

/// An interval of logarithms, and how many years share it.
#[derive(Clone, Copy)]
pub(super) struct Shared {
    pub limits: [f64; 2],
    pub count: f64,
}

/// The logarithms of a record whose low outliers are censored. Years that are alike are worked on once.
pub(super) struct LogRecord {
    pub exact: Vec<Shared>,
    pub intervals: Vec<Shared>,
    pub perceptions: Vec<Shared>,
    pub years: f64,
}

impl LogRecord {
    pub fn new(rows: &[FloodYear], threshold: f64) -> Self {
        let censored = || rows.iter().map(|row| row.censored(threshold));
        Self {
            exact: gather(censored().filter(FloodYear::is_exact).map(|row| row.flow)),
            intervals: gather(censored().filter(|row| !row.is_exact()).map(|row| row.flow)),
            perceptions: gather(censored().map(|row| row.seen)),
            years: rows.len() as f64,
        }
    }
}

pub(super) fn total(groups: &[Shared]) -> f64 {
    groups.iter().map(|group| group.count).sum()
}

fn gather(intervals: impl Iterator<Item = [f64; 2]>) -> Vec<Shared> {
    let mut intervals: Vec<_> = intervals.collect();
    intervals.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
    let merged = |alike: &[[f64; 2]]| Shared { limits: alike[0].map(f64::log10), count: alike.len() as f64 };
    intervals.chunk_by(|a, b| a == b).map(merged).collect()
}
