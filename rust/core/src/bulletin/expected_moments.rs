//! The expected moments algorithm: a year that is known only to lie in an interval gives its expected powers.

use nalgebra::{Matrix3, Vector3};

use super::moments::LogMoments;
use super::record::{LogRecord, total};
use super::truncated::Truncated;
use crate::error::{Failure, Result, require, require_count};
use crate::interrupt::checkpoint;

/// The procedure's floor. Below it the fitted law would crowd against its upper bound.
const LEAST_SKEW: f64 = -1.41;
/// The correction of the skew for bias divides by the count less two.
const LEAST_EXACT: usize = 3;
/// The moments have settled when a round moves them by less than this, in their own units.
const SETTLED: f64 = 1e-11;
const MOST_ROUNDS: usize = 20_000;
/// With centuries of quiet years, plain rounds close in by under 1% each. After this many, one looks ahead.
const ROUNDS_PER_LEAP: usize = 8;
/// In the moments' units. A longer leap might land by another solution than the one that the rounds approach.
const LONGEST_LEAP: f64 = 0.1;
const DIFFERENCE_STEP: f64 = 1e-6;

/// What each round does to the skew: it keeps `weight` of its own, and takes the rest from `towards`.
#[derive(Clone, Copy)]
pub(super) struct Shrinkage {
    pub weight: f64,
    pub towards: f64,
}

impl Shrinkage {
    pub const NONE: Self = Self { weight: 1.0, towards: 0.0 };
}

pub(super) struct ExpectedMoments<'a> {
    record: &'a LogRecord,
    /// Of the exact values: their number, their mean, and the sums of squares and cubes about it.
    count: f64,
    centre: f64,
    squares: f64,
    cubes: f64,
}

impl<'a> ExpectedMoments<'a> {
    pub fn new(record: &'a LogRecord) -> Result<Self> {
        let count = total(&record.exact);
        require_count("exact peaks at or above the low_outlier_threshold", count as usize, LEAST_EXACT)?;
        require(
            record.exact.len() > 1,
            "the exact peaks at or above the low_outlier_threshold are constant, so they have no spread to fit",
        )?;
        let sum = |about: f64, power: i32| -> f64 {
            record.exact.iter().map(|group| group.count * (group.limits[0] - about).powi(power)).sum()
        };
        let centre = sum(0.0, 1) / count;
        Ok(Self { record, count, centre, squares: sum(centre, 2), cubes: sum(centre, 3) })
    }

    pub fn solve(&self, shrinkage: Shrinkage) -> Result<LogMoments> {
        let mut moments = LogMoments { mean: self.centre, variance: self.squares / self.count, skew: 0.0 };
        for round in 1..=MOST_ROUNDS {
            let next = self.round(moments, shrinkage);
            if !next.is_valid() {
                break;
            }
            if change(moments, next).amax() < SETTLED {
                return Ok(next);
            }
            moments = next;
            if round % ROUNDS_PER_LEAP == 0 {
                checkpoint();
                moments = self.leap(moments, shrinkage).unwrap_or(moments);
            }
        }
        Err(Failure::NotConverged.into())
    }

    fn round(&self, from: LogMoments, shrinkage: Shrinkage) -> LogMoments {
        let years = self.record.years;
        let count = self.count;
        // The years in intervals: the sums of their expected powers of the distance from the old mean.
        let centred = LogMoments { mean: 0.0, ..from };
        let mut sums = Vector3::zeros();
        for group in &self.record.intervals {
            let truncated = Truncated::new(group.limits.map(|limit| from.standardise(limit)), from.skew);
            sums += group.count * centred.raw_from(truncated.first_three());
        }
        let shift = (count * (self.centre - from.mean) + sums[0]) / years;
        let mean = from.mean + shift;
        let others = years - count;
        let expected_squares = sums[1] - 2.0 * shift * sums[0] + others * shift.powi(2);
        let expected_cubes =
            sums[2] - 3.0 * shift * sums[1] + 3.0 * shift.powi(2) * sums[0] - others * shift.powi(3);

        // The corrections for bias count the exact values alone, and apply to them alone.
        let offset = self.centre - mean;
        let squares = (self.squares + count * offset.powi(2)) * count / (count - 1.0);
        let cubes = (self.cubes + 3.0 * offset * self.squares + count * offset.powi(3)) * count.powi(2)
            / ((count - 1.0) * (count - 2.0));

        let variance = (squares + expected_squares) / years;
        let own_skew = (cubes + expected_cubes) / (years * variance.powf(1.5));
        let skew = shrinkage.weight * own_skew + (1.0 - shrinkage.weight) * shrinkage.towards;
        LogMoments { mean, variance, skew: skew.max(LEAST_SKEW) }
    }

    /// Newton's step towards the point that a round leaves unmoved, if that is where the rounds are heading.
    fn leap(&self, from: LogMoments, shrinkage: Shrinkage) -> Option<LogMoments> {
        let moved = |step: Vector3<f64>| {
            LogMoments::from_vector(from.to_vector() + step.component_mul(&from.units()))
        };
        let residual = |at: LogMoments| change(at, self.round(at, shrinkage));
        let here = residual(from);
        let slope = |axis| (here - residual(moved(Vector3::ith(axis, DIFFERENCE_STEP)))) / DIFFERENCE_STEP;
        let slopes = Matrix3::from_columns(&[0, 1, 2].map(slope));
        let step = slopes.try_inverse()? * here;
        let mut landing = moved(step * (LONGEST_LEAP / step.amax()).min(1.0));
        landing.skew = landing.skew.max(LEAST_SKEW);
        let is_ahead = slopes.determinant() > 0.0 && step.dot(&here) > 0.0;
        (is_ahead && landing.is_valid() && residual(landing).norm() < here.norm()).then_some(landing)
    }
}

fn change(from: LogMoments, to: LogMoments) -> Vector3<f64> {
    (to.to_vector() - from.to_vector()).component_div(&from.units())
}
