//! Evenly spaced knots over the stretch of one coordinate that holds a posterior.

use crate::numeric::arrays::{count_if, highest};

/// A grid is made to end where the log density has fallen this far from its highest,
const NEGLIGIBLE: f64 = 9.5;
/// and will do if it has fallen this far. A normal law then loses a ten-thousandth of its mass.
const SMALL: f64 = 7.5;
/// A grid is too wide if less than this share of its knots count. Three in eight show where a peak ends.
const LEAST_SHARE: f64 = 0.375;

#[derive(Clone, Copy)]
pub(super) struct Grid {
    pub ends: [f64; 2],
    pub count: usize,
}

impl Grid {
    fn spacing(&self) -> f64 {
        (self.ends[1] - self.ends[0]) / (self.count - 1) as f64
    }

    pub fn knots(&self) -> Vec<f64> {
        let spacing = self.spacing();
        (0..self.count).map(|knot| self.ends[0] + spacing * knot as f64).collect()
    }

    /// Whether it spans and resolves a density with these logarithms at its knots.
    pub fn holds(&self, logs: &[f64]) -> bool {
        let top = highest(logs);
        let counted = count_if(logs, |log| log > top - NEGLIGIBLE);
        logs[0].max(logs[self.count - 1]) < top - SMALL && counted as f64 >= LEAST_SHARE * self.count as f64
    }

    /// The grid that such a density calls for. `None` if no knot has any.
    pub fn refitted(&self, logs: &[f64]) -> Option<Self> {
        let top = highest(logs);
        let counts = |log: &f64| *log > top - NEGLIGIBLE;
        // The root of a normal density's fall is linear in the coordinate. A cliff is taken for no more than a slope.
        let depth = |knot: usize| (top - logs[knot]).min(4.0 * NEGLIGIBLE).sqrt();
        let end = |inner: usize, outward: isize| {
            let beyond = match inner.checked_add_signed(outward).filter(|&outer| outer < self.count) {
                Some(outer) => (NEGLIGIBLE.sqrt() - depth(inner)) / (depth(outer) - depth(inner)),
                None if logs[inner] < top - SMALL => 0.0,
                None => self.count as f64,
            };
            self.ends[0] + self.spacing() * (inner as f64 + outward as f64 * beyond)
        };
        let ends = [end(logs.iter().position(counts)?, -1), end(logs.iter().rposition(counts)?, 1)];
        Some(Self { ends, ..*self })
    }
}
