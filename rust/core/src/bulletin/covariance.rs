//! The sampling covariance of the expected moments (Cohn, Lane and Stedinger, 2001).
//!
//! It depends on what could have been measured in each year, and not on what was.

use nalgebra::{Matrix3, Vector3};

use super::grid::matching_factor;
use super::moments::{LogMoments, from_raw_jacobian};
use super::record::{Shared, total};
use super::truncated::Truncated;

/// The procedure works out the information at no smaller skew than this, a gamma order of 1,000,
pub(super) const NEAR_ZERO_SKEW: f64 = 0.063_245_55;
/// and at no greater than this.
const GREATEST_SKEW: f64 = 1.41;
const EVERYTHING: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];
/// A side with less chance than this hides nothing that matters.
const NEGLIGIBLE_CHANCE: f64 = 1e-14;
const DIFFERENCE_STEP: f64 = 1e-4;

/// What a record tells of the means of z, z² and z³, where z is the standardised logarithm.
pub(super) struct Information {
    /// The identity, less the share of each moment that a round takes over from the round before.
    sensitivity: Matrix3<f64>,
    /// The mean covariance of what a year contributes.
    spread: Matrix3<f64>,
    jacobian: Matrix3<f64>,
    years: f64,
    skew: f64,
}

impl Information {
    pub fn new(perceptions: &[Shared], at: LogMoments) -> Self {
        let skew = at.skew.abs().clamp(NEAR_ZERO_SKEW, GREATEST_SKEW).copysign(at.skew);
        let jacobian = from_raw_jacobian(skew);
        let years = total(perceptions);
        let mut sensitivity = Matrix3::identity();
        let mut spread = covariance_of_powers(&Truncated::new(EVERYTHING, skew));
        for group in perceptions {
            let [low, high] = group.limits.map(|limit| at.standardise(limit));
            for side in [[f64::NEG_INFINITY, low], [high, f64::INFINITY]] {
                let unseen = Truncated::new(side, skew);
                if unseen.chance > NEGLIGIBLE_CHANCE {
                    let share = unseen.chance * group.count / years;
                    spread -= share * covariance_of_powers(&unseen);
                    sensitivity -= share * slopes_of_powers(side, skew) * jacobian;
                }
            }
        }
        Self { sensitivity, spread, jacobian, years, skew: at.skew }
    }

    /// For so many years in which any flow would have been measured.
    pub fn uncensored(years: f64, skew: f64) -> Self {
        Self::new(&[Shared { limits: EVERYTHING, count: years }], LogMoments::standard(skew))
    }

    /// The share of the skew's information that censoring leaves, once the mean and variance are allowed for.
    pub fn determinant_ratio(&self) -> Option<f64> {
        let sensitivity = self.jacobian * self.sensitivity * self.jacobian.try_inverse()?;
        Some(sensitivity.determinant() / sensitivity.fixed_view::<2, 2>(0, 0).determinant())
    }

    /// Of the variance, mean and skew of a standard law: that whose grid gives the raw moments their
    /// covariance. The delta method alone would move the limits by up to a tenth.
    pub fn covariance(&self) -> Option<Matrix3<f64>> {
        let inverse = self.sensitivity.try_inverse()?;
        let raw = inverse * self.spread * inverse.transpose() / self.years;
        let factor = matching_factor(&raw, self.skew)?;
        Some(factor * factor.transpose())
    }
}

fn covariance_of_powers(truncated: &Truncated) -> Matrix3<f64> {
    let powers = truncated.powers;
    Matrix3::from_fn(|row, column| powers[row + column + 2] - powers[row + 1] * powers[column + 1])
}

/// How the expected powers within a fixed interval move with the variance, mean and skew.
fn slopes_of_powers(interval: [f64; 2], skew: f64) -> Matrix3<f64> {
    let expected = |axis: usize, step: f64| {
        let law = LogMoments::from_vector(LogMoments::standard(skew).to_vector() + Vector3::ith(axis, step));
        law.raw_from(Truncated::new(interval.map(|limit| law.standardise(limit)), law.skew).first_three())
    };
    let slope =
        |axis| (expected(axis, DIFFERENCE_STEP) - expected(axis, -DIFFERENCE_STEP)) / (2.0 * DIFFERENCE_STEP);
    Matrix3::from_columns(&[0, 1, 2].map(slope))
}
