//! Gaps that are too short to hide a long event.
//!
//! A spell beyond a level is missed only if all of it lies in a gap. If each step of a spell is followed
//! by another with chance ρ, a gap of g steps hides as many spells as g − (ρ + ρ² + … + ρᵍ) steps hold.

use super::timeline::Timeline;

/// Missing time between two values.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gap {
    /// The position of the value before it.
    pub before: usize,
    /// That of the value after it.
    pub after: usize,
    /// Its length, in the steps of the value before.
    pub steps: f64,
}

impl Gap {
    /// How many of its steps would have had their spells seen all the same.
    pub fn steps_seen(&self, persistence: f64) -> f64 {
        persistence * (1.0 - persistence.powi(self.steps as i32)) / (1.0 - persistence)
    }
}

impl Timeline {
    /// How many steps lie between two positions, whether their rows are there or absent.
    pub(crate) fn steps_between(&self, before: usize, after: usize) -> f64 {
        ((self.ticks[after] - self.ticks[before]) / self.spans[before]).round() - 1.0
    }

    /// The gaps of a series on an even timeline, whether they are NaN or absent rows.
    pub(crate) fn gaps(&self, values: &[f64]) -> Vec<Gap> {
        let mut gaps = Vec::new();
        let mut present = (0..values.len()).filter(|&position| !values[position].is_nan());
        let Some(mut before) = present.next() else { return gaps };
        for after in present {
            if after > before + 1 || self.is_gap_after(before) {
                gaps.push(Gap { before, after, steps: self.steps_between(before, after) });
            }
            before = after;
        }
        gaps
    }

    /// The chance that a value in a spell is followed by another, from the pairs that have no gap between them.
    pub(crate) fn persistence(&self, values: &[f64], is_in_spell: impl Fn(usize) -> bool) -> f64 {
        let mut pairs = 0.0;
        let mut continued = 0.0;
        for position in (0..values.len().saturating_sub(1)).filter(|&position| is_in_spell(position)) {
            if !values[position + 1].is_nan() && !self.is_gap_after(position) {
                pairs += 1.0;
                continued += f64::from(is_in_spell(position + 1));
            }
        }
        // One more pair that ends its spell keeps the chance below 1.
        continued / (pairs + 1.0)
    }
}
