//! The three moments that fix a Pearson III law.

use nalgebra::{Matrix3, Vector3};

use crate::numeric::pearson;

/// Of the base-10 logarithms of the flows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LogMoments {
    /// Their mean.
    pub mean: f64,
    /// Their variance.
    pub variance: f64,
    /// Their skew.
    pub skew: f64,
}

/// The skew's place in a vector or a matrix of moments.
pub(super) const SKEW: usize = 2;

impl LogMoments {
    pub(super) fn standard(skew: f64) -> Self {
        Self { mean: 0.0, variance: 1.0, skew }
    }

    /// The variance comes first in every vector and matrix, because a grid is built outwards from it.
    pub(super) fn to_vector(self) -> Vector3<f64> {
        Vector3::new(self.variance, self.mean, self.skew)
    }

    pub(super) fn from_vector(vector: Vector3<f64>) -> Self {
        Self { variance: vector[0], mean: vector[1], skew: vector[SKEW] }
    }

    /// The natural size of a change in each moment.
    pub(super) fn units(self) -> Vector3<f64> {
        Vector3::new(self.variance, self.variance.sqrt(), 1.0)
    }

    pub(super) fn is_valid(self) -> bool {
        self.variance > 0.0 && self.to_vector().iter().all(|moment| moment.is_finite())
    }

    pub(super) fn standardise(self, value: f64) -> f64 {
        (value - self.mean) / self.variance.sqrt()
    }

    /// The value that is as rare as the standard normal value `score`.
    pub(super) fn quantile(self, score: f64) -> f64 {
        self.mean + self.variance.sqrt() * pearson::quantile(score, self.skew)
    }

    /// The means of x, x² and x³.
    pub(super) fn raw(self) -> Vector3<f64> {
        self.raw_from([0.0, 1.0, self.skew])
    }

    /// The means of x, x² and x³, from those of the standardised value.
    pub(super) fn raw_from(self, [first, second, third]: [f64; 3]) -> Vector3<f64> {
        let mean = self.mean;
        let deviation = self.variance.sqrt();
        let first = deviation * first;
        let second = self.variance * second;
        let third = deviation * self.variance * third;
        Vector3::new(
            mean + first,
            mean.powi(2) + 2.0 * mean * first + second,
            mean.powi(3) + 3.0 * mean.powi(2) * first + 3.0 * mean * second + third,
        )
    }
}

/// How the variance, mean and skew of a standard law move with its raw moments.
pub(super) fn from_raw_jacobian(skew: f64) -> Matrix3<f64> {
    Matrix3::from_rows(&[[0.0, 1.0, 0.0].into(), [1.0, 0.0, 0.0].into(), [-3.0, -1.5 * skew, 1.0].into()])
}
