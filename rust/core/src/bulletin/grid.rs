//! Eight weighted points that stand for the sampling distribution of the three moments.

use nalgebra::{Matrix2, Matrix3, Vector2, Vector3};

use super::moments::{LogMoments, SKEW};

/// The variance is spread as a gamma variable, of at most this order.
const GREATEST_ORDER: f64 = 160.0;
pub(super) const POINTS: usize = 8;
/// A grid matches when a round moves its factor by less than this share.
const MATCHED: f64 = 1e-11;
const MOST_ROUNDS: usize = 1000;
/// The least variance that the skew keeps beyond what the other two moments explain.
const LEAST_OWN_VARIANCE: f64 = 1e-10;

pub(super) struct Grid {
    pub points: [LogMoments; POINTS],
    weights: [f64; POINTS],
}

impl Grid {
    /// Two Gaussian nodes along each axis. `factor` is the lower Cholesky factor of the covariance.
    pub fn new(centre: LogMoments, factor: &Matrix3<f64>) -> Self {
        let order = (centre.variance / factor[(0, 0)]).powi(2).min(GREATEST_ORDER);
        let root = (order + 1.0).sqrt();
        let sign = |point: usize, axis: usize| if (point >> axis) & 1 == 0 { 1.0 } else { -1.0 };
        let points = std::array::from_fn(|point| {
            let along_variance = (1.0 - sign(point, 0) * root) / order.sqrt();
            let node = Vector3::new(along_variance, sign(point, 1), sign(point, 2));
            LogMoments::from_vector(centre.to_vector() + factor * node)
        });
        Self { points, weights: std::array::from_fn(|point| (1.0 + sign(point, 0) / root) / POINTS as f64) }
    }

    /// Of two quantities, each given at every point.
    pub fn covariance(&self, first: &[f64; POINTS], second: &[f64; POINTS]) -> f64 {
        let mean = |values: &[f64; POINTS]| -> f64 { (0..POINTS).map(|i| self.weights[i] * values[i]).sum() };
        let first_mean = mean(first);
        let second_mean = mean(second);
        mean(&std::array::from_fn(|i| (first[i] - first_mean) * (second[i] - second_mean)))
    }

    /// Of the means of x, x² and x³.
    fn raw_covariance(&self) -> Matrix3<f64> {
        let raw = self.points.map(LogMoments::raw);
        let powers = [0, 1, 2].map(|power| raw.map(|moments| moments[power]));
        Matrix3::from_fn(|row, column| self.covariance(&powers[row], &powers[column]))
    }
}

/// The factor of the grid, about a standard law, over which the raw moments have the covariance `raw`.
pub(super) fn matching_factor(raw: &Matrix3<f64>, skew: f64) -> Option<Matrix3<f64>> {
    let upper = matching_first_two(raw)?;
    let with_skew_row = |row: Vector3<f64>| {
        let mut factor = upper.fixed_resize::<3, 3>(0.0);
        factor.set_row(SKEW, &row.transpose());
        factor
    };
    let of_cube = |row: Vector3<f64>| -> Vector3<f64> {
        Grid::new(LogMoments::standard(skew), &with_skew_row(row)).raw_covariance().column(SKEW).into()
    };
    // The mean of z³ is linear in the skew, so its covariances with the other two are linear in that row.
    let base = of_cube(Vector3::zeros());
    let slopes = Matrix2::from_columns(&[0, 1].map(|axis| (of_cube(Vector3::ith(axis, 1.0)) - base).xy()));
    let shared: Vector2<f64> = slopes.try_inverse()? * (raw.column(SKEW) - base).xy();
    // The last entry adds to its variance alone. If about half of a short record is censored, the other
    // entries may already give it more than is wanted, and then the nearest grid is the one that adds nothing.
    let explained = of_cube(shared.push(0.0))[SKEW];
    let own_variance = (raw[(SKEW, SKEW)] - explained) / (of_cube(shared.push(1.0))[SKEW] - explained);
    let factor = with_skew_row(shared.push(own_variance.max(LEAST_OWN_VARIANCE).sqrt()));
    factor.iter().all(|entry| entry.is_finite()).then_some(factor)
}

/// The rows of the variance and the mean, which alone decide the means of z and z².
fn matching_first_two(raw: &Matrix3<f64>) -> Option<Matrix2<f64>> {
    // To first order the variance is the mean of z², and it comes first.
    let linearised = |raw: &Matrix3<f64>| {
        Some(Matrix2::new(raw[(1, 1)], raw[(1, 0)], raw[(0, 1)], raw[(0, 0)]).cholesky()?.unpack())
    };
    let wanted = linearised(raw)?;
    let mut factor = wanted;
    for _ in 0..MOST_ROUNDS {
        let grid = Grid::new(LogMoments::standard(0.0), &factor.fixed_resize(0.0));
        // Correcting the factor keeps the covariance positive definite, and half steps do not overshoot.
        let corrected = wanted * linearised(&grid.raw_covariance())?.solve_lower_triangular(&factor)?;
        if (corrected - factor).amax() < MATCHED * factor.amax() {
            return Some(corrected);
        }
        factor = (factor + corrected) / 2.0;
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wide_grid_is_found_again_from_its_raw_moments() {
        let factor = Matrix3::new(0.65, 0.0, 0.0, -0.2, 0.24, 0.0, -0.07, -0.75, 0.68);
        let raw = Grid::new(LogMoments::standard(-1.5), &factor).raw_covariance();
        assert!(matching_factor(&raw, -1.5).is_some_and(|found| (found - factor).amax() < 1e-8));
    }
}
