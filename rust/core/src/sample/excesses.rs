//! The excesses over a threshold, of exact or of rounded values.

use super::recording::{Grid, ON_GRID};
use crate::error::{Result, require};
use crate::interrupt::checkpoint;

/// The threshold's own cell may be stored a little farther off its middle than any that was seen.
const SLACK_MARGIN: f64 = 1.25;

/// What a generalised Pareto law is fitted to.
#[derive(Clone, Debug, PartialEq)]
pub struct Excesses {
    /// Which of the values exceed their threshold.
    pub indices: Vec<usize>,
    /// By how much.
    pub values: Vec<f64>,
    /// The thresholds as used: one, or one for each excess.
    pub thresholds: Vec<f64>,
}

impl Excesses {
    /// Takes one threshold, or one for each value. NaN never exceeds.
    ///
    /// With `rounding`, values move to the middle of their cell, and a threshold moves to the
    /// lower edge of the first cell above it.
    pub fn new(values: &[f64], thresholds: &[f64], rounding: f64) -> Result<Self> {
        require(
            thresholds.len() == 1 || thresholds.len() == values.len(),
            "there must be one threshold, or one for each value",
        )?;
        require(rounding >= 0.0 && rounding.is_finite(), "rounding must be zero or a positive number")?;
        checkpoint();
        let shared = thresholds.len() == 1;
        let threshold = |index: usize| thresholds[if shared { 0 } else { index }];
        let mut indices: Vec<usize> =
            (0..values.len()).filter(|&index| values[index] > threshold(index)).collect();
        if rounding == 0.0 || indices.is_empty() {
            let used = if shared {
                thresholds.to_vec()
            } else {
                indices.iter().map(|&index| thresholds[index]).collect()
            };
            return Ok(Self {
                values: indices.iter().map(|&index| values[index] - threshold(index)).collect(),
                thresholds: used,
                indices,
            });
        }

        let above = indices.iter().map(|&index| values[index]);
        let grid = Grid::through(above.clone(), rounding);
        // After a change of unit a cell's stored value is off its middle, and may be the threshold itself.
        let slack =
            above.clone().map(|x| (x - grid.value(grid.index(x))).abs()).fold(0.0, f64::max) / rounding;
        let clear_of = |level: f64| {
            ((level - grid.origin) / rounding + (SLACK_MARGIN * slack + ON_GRID).min(0.5)).floor() + 1.0
        };
        checkpoint();
        let firsts: Vec<f64> = if shared {
            let first = clear_of(thresholds[0]).min(grid.index(above.fold(f64::INFINITY, f64::min)));
            indices = (0..values.len()).filter(|&index| grid.index(values[index]) >= first).collect();
            vec![first]
        } else {
            indices.iter().map(|&index| clear_of(thresholds[index]).min(grid.index(values[index]))).collect()
        };
        let excess = |(&index, first): (&usize, &f64)| (grid.index(values[index]) - first + 0.5) * rounding;
        let values = indices.iter().zip(firsts.iter().cycle()).map(excess).collect();
        Ok(Self { indices, values, thresholds: firsts.iter().map(|first| grid.value(first - 0.5)).collect() })
    }
}
