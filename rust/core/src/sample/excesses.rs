//! The excesses over a threshold, of exact or of rounded values.

use super::recording::{Grid, ON_GRID};
use crate::error::{Result, require};
use crate::interrupt::checkpoint;
use crate::numeric::arrays::{count_if, highest, lowest, map, picked, positions_if};
use crate::numeric::lanes::Real;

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
        let mut indices = match thresholds {
            &[level] => positions_if(values, |x| x > level),
            _ => positions_if(&map!(x = values, level = thresholds => x - level), |height| height > 0.0),
        };
        let above = picked(values, &indices);
        let used = if shared { thresholds.to_vec() } else { picked(thresholds, &indices) };
        if rounding == 0.0 || indices.is_empty() {
            return Ok(Self {
                indices,
                values: map!(x = above, level = used => x - level),
                thresholds: used,
            });
        }

        let grid = Grid::through(&above, rounding);
        let mut cells = grid.indices(&above);
        // After a change of unit a cell's stored value is off its middle, and may be the threshold itself.
        let slack =
            highest(&map!(x = above, cell = cells => (x - (cell * rounding + grid.origin)).magnitude()));
        let clear_of = |level: f64| {
            ((level - grid.origin) / rounding + (SLACK_MARGIN * slack / rounding + ON_GRID).min(0.5)).floor()
                + 1.0
        };
        checkpoint();
        let firsts: Vec<f64> = if shared {
            let first = clear_of(used[0]).min(lowest(&cells));
            let in_cells = |x: f64| grid.index(x) >= first;
            if count_if(values, in_cells) != indices.len() {
                indices = positions_if(values, in_cells);
                cells = grid.indices(&picked(values, &indices));
            }
            vec![first]
        } else {
            used.iter().zip(&cells).map(|(&level, &cell)| clear_of(level).min(cell)).collect()
        };
        let values = map!(cell = cells, first = firsts => (cell - first + 0.5) * rounding);
        Ok(Self { indices, values, thresholds: firsts.iter().map(|first| grid.value(first - 0.5)).collect() })
    }
}
