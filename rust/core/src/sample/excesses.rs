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

fn positions_if(count: usize, is_kept: impl Fn(usize) -> bool) -> Vec<usize> {
    let mut positions: Vec<usize> = (0..count).collect();
    positions.retain(|&position| is_kept(position));
    positions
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
        let mut indices = positions_if(values.len(), |index| values[index] > threshold(index));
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

        let above: Vec<f64> = indices.iter().map(|&index| values[index]).collect();
        let grid = Grid::through(above.iter().copied(), rounding);
        let cells: Vec<f64> = values.iter().map(|&x| grid.index(x)).collect();
        // After a change of unit a cell's stored value is off its middle, and may be the threshold itself.
        let mut slack = 0.0;
        let mut lowest = f64::INFINITY;
        for (&index, x) in indices.iter().zip(above) {
            let offset = (x - grid.value(cells[index])).abs();
            slack = if offset > slack { offset } else { slack };
            lowest = if cells[index] < lowest { cells[index] } else { lowest };
        }
        let clear_of = |level: f64| {
            ((level - grid.origin) / rounding + (SLACK_MARGIN * slack / rounding + ON_GRID).min(0.5)).floor()
                + 1.0
        };
        checkpoint();
        let firsts: Vec<f64> = if shared {
            let first = clear_of(thresholds[0]).min(lowest);
            indices = positions_if(values.len(), |index| cells[index] >= first);
            vec![first]
        } else {
            indices.iter().map(|&index| clear_of(thresholds[index]).min(cells[index])).collect()
        };
        let excess = |(k, &index): (usize, &usize)| {
            (cells[index] - firsts[if shared { 0 } else { k }] + 0.5) * rounding
        };
        let values = indices.iter().enumerate().map(excess).collect();
        Ok(Self { indices, values, thresholds: firsts.iter().map(|first| grid.value(first - 0.5)).collect() })
    }
}
