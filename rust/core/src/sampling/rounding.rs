//! The step to which a sample's values were rounded.

use crate::notes::{Flag, Note};
use crate::numeric::sorted::ascending;
use crate::selection::candidates::rounding_above;

/// The step to which values were rounded.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rounding {
    /// This one, or none if it is 0.
    Given(f64),
    /// The one that each site's values show.
    Found,
}

impl Rounding {
    pub(crate) fn step(self, values: &[f64], above: f64, notes: &mut Vec<Note>) -> f64 {
        match self {
            Self::Found => rounding_above(values, above),
            Self::Given(step) => {
                notes.extend(rounding_too_coarse(values, above, step));
                step
            }
        }
    }
}

/// A step given as a number of digits, say, is far longer than the distances between the values.
fn rounding_too_coarse(values: &[f64], above: f64, step: f64) -> Option<Note> {
    /// Distances, in steps, that are neither floating-point noise nor a step seen through a change of unit.
    const TOO_CLOSE: std::ops::Range<f64> = 1e-6..0.3;
    /// Fewer distances than this show nothing.
    const FEWEST_DISTANCES: usize = 10;
    if step == 0.0 {
        return None;
    }
    let mut distinct = ascending(values.iter().copied().filter(|&x| x > above));
    distinct.dedup();
    let close = distinct.windows(2).filter(|pair| TOO_CLOSE.contains(&((pair[1] - pair[0]) / step))).count();
    (2 * close > distinct.len().saturating_sub(1).max(FEWEST_DISTANCES))
        .then(|| Flag::RoundingTooCoarse.with([("step", step)]))
}
