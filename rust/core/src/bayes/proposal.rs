//! An ellipsoid that approximates the posterior, and the two proposals that use it.

use nalgebra::{DMatrix, DVector};
use rand::RngExt;
use rand_distr::{Exp1, StandardNormal};

use crate::engine::streams::Stream;

/// Of the Student t proposal, whose heavy tails keep the sampler from sticking in the posterior's.
const FREEDOM: f64 = 6.0;

#[derive(Clone, Debug)]
pub struct Ellipsoid {
    center: DVector<f64>,
    /// The lower Cholesky factor of the covariance.
    root: DMatrix<f64>,
}

impl Ellipsoid {
    pub fn new(center: &[f64], covariance: DMatrix<f64>) -> Option<Self> {
        Some(Self { center: DVector::from_column_slice(center), root: covariance.cholesky()?.unpack() })
    }

    /// The mean and covariance of `draws`, steadied by a little of this ellipsoid's.
    pub fn refit(&self, draws: &[f64]) -> Option<Self> {
        if draws.is_empty() || draws.iter().any(|x| !x.is_finite()) {
            return None;
        }
        let mut points =
            DMatrix::from_column_slice(self.center.len(), draws.len() / self.center.len(), draws);
        let center = points.column_mean();
        points.column_iter_mut().for_each(|mut point| point -= &center);
        let covariance =
            (&points * points.transpose() + &self.root * self.root.transpose()) / points.ncols() as f64;
        Self::new(center.as_slice(), covariance)
    }

    /// Sets `out` to `from` plus a normal step of `length` times the ellipsoid.
    /// Returns the squared length of the step in the ellipsoid's own measure.
    pub fn step(&self, from: &[f64], length: f64, stream: &mut Stream, out: &mut [f64]) -> f64 {
        out.copy_from_slice(from);
        let mut square = 0.0;
        for (j, column) in self.root.as_slice().chunks(out.len()).enumerate() {
            let z = length * stream.sample::<f64, _>(StandardNormal);
            square += z * z;
            out.iter_mut().zip(column).skip(j).for_each(|(x, weight)| *x += weight * z);
        }
        square
    }

    /// A Student t draw, and its log density.
    pub fn draw(&self, stream: &mut Stream, out: &mut [f64]) -> f64 {
        let chi_square: f64 = (0..FREEDOM as usize / 2).map(|_| 2.0 * stream.sample::<f64, _>(Exp1)).sum();
        let square = self.step(self.center.as_slice(), (FREEDOM / chi_square).sqrt(), stream, out);
        self.log_density_at(square)
    }

    /// The Student t log density at `x`. Overwrites `work`.
    pub fn log_density(&self, x: &[f64], work: &mut [f64]) -> f64 {
        for i in 0..x.len() {
            let known: f64 = (0..i).map(|j| self.root[(i, j)] * work[j]).sum();
            work[i] = (x[i] - self.center[i] - known) / self.root[(i, i)];
        }
        self.log_density_at(work.iter().map(|z| z * z).sum())
    }

    fn log_density_at(&self, square: f64) -> f64 {
        -0.5 * (FREEDOM + self.center.len() as f64) * (square / FREEDOM).ln_1p()
    }
}
