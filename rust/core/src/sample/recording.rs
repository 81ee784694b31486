//! Rounding and left-censoring.

use super::observation::Observation;
use super::step::lattice_offset;
use super::units::Units;
use crate::error::{Result, require};
use crate::numeric::arrays::{count_if, lowest, nearest};
use crate::numeric::lanes::dispatch;

/// A level within this share of a step of a recordable value is that value, up to floating-point noise.
pub(crate) const ON_GRID: f64 = 1e-4;

/// How a gauge turned true values into recorded ones.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Recording {
    /// Values are rounded to the nearest multiple of this step. Zero means not rounded.
    pub rounding: f64,
    /// Of values recorded below this level, only that fact is used.
    pub censor_below: Option<f64>,
}

/// The values a gauge can record: `origin + k step`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    pub origin: f64,
    pub step: f64,
}

impl Grid {
    /// The grid with this step that lies closest to `values`, whatever their datum.
    pub fn through(values: &[f64], step: f64) -> Self {
        /// In steps. Values this near a grid differ from it only by floating-point noise.
        const NOISE: f64 = 1e-9;
        let lowest = lowest(values);
        let steps = |x: f64| (x - lowest) * step.recip();
        // Only a change of unit leaves values off the grid through the lowest.
        let is_exact = count_if(values, |x| (steps(x) - nearest(steps(x))).abs() > NOISE) == 0;
        Self { origin: if is_exact { lowest } else { lowest + lattice_offset(values, lowest, step) }, step }
    }

    #[inline(always)]
    pub fn index(&self, x: f64) -> f64 {
        nearest((x - self.origin) / self.step)
    }

    pub fn indices(&self, values: &[f64]) -> Vec<f64> {
        let mut indices = values.to_vec();
        dispatch!(_zero => indices.iter_mut().for_each(|x| *x = self.index(*x)));
        indices
    }

    #[inline(always)]
    pub fn value(&self, index: f64) -> f64 {
        self.origin + index * self.step
    }

    #[inline(always)]
    fn round(&self, values: &mut [f64]) {
        for x in values {
            *x = self.value(self.index(*x));
        }
    }
}

/// A [`Recording`] in standardised units, tied to one sample.
#[derive(Clone, Copy, Debug)]
pub struct Gauge {
    pub grid: Option<Grid>,
    /// Half the rounding step.
    pub half: f64,
    /// Values below this are censored. With rounding it is the lower edge of the first kept cell.
    pub limit: f64,
}

impl Gauge {
    pub fn new(recording: Recording, units: Units, standardized: &[f64]) -> Result<Self> {
        let step = recording.rounding / units.spread;
        require(step >= 0.0 && step.is_finite(), "rounding must be zero or a positive number")?;
        let level = recording.censor_below.map_or(f64::NEG_INFINITY, |level| units.standardize(level));
        require(level < f64::INFINITY, "censor_below must be a finite number")?;
        let grid = (step > 0.0).then(|| Grid::through(standardized, step));
        // A level that is itself on the grid is kept.
        let limit =
            grid.map_or(level, |grid| grid.value(((level - grid.origin) / step - ON_GRID).ceil() - 0.5));
        Ok(Self { grid, half: step / 2.0, limit })
    }

    pub fn is_exact(&self) -> bool {
        self.grid.is_none() && self.limit == f64::NEG_INFINITY
    }

    /// What the recorded value `x` says of the true one.
    #[inline]
    pub fn observation(&self, x: f64) -> Observation {
        if x < self.limit {
            Observation::Below(self.limit)
        } else if self.half > 0.0 {
            Observation::Between(x - self.half, x + self.half)
        } else {
            Observation::Exact(x)
        }
    }

    /// Rounds simulated values as the data were rounded.
    pub fn record(&self, values: &mut [f64]) {
        if let Some(grid) = self.grid {
            dispatch!(_zero => grid.round(values));
        }
    }
}
