//! Regression quantiles, by the reweighted least squares of Hunter and Lange (2000).
//!
//! The answer is near the exact one, which is all that a threshold needs: any curve makes a valid threshold.

use nalgebra::{DMatrix, DVector};

use crate::interrupt::checkpoint;

/// Further rounds move the slopes by a small part of their standard errors.
const ROUNDS: usize = 40;
/// As a share of the mean residual. It keeps the weight of a value on the curve finite.
const SOFTENING: f64 = 1e-3;
/// As a share of the largest. Smaller singular values are those of columns that repeat each other.
const NEGLIGIBLE: f64 = 1e-12;

/// The coefficients of a curve that leaves about `share` of the `values` below it. `rows` has one row for each, of about size 1.
pub fn regression_quantile(rows: &DMatrix<f64>, values: &DVector<f64>, share: f64) -> DVector<f64> {
    let mut coefficients = DVector::zeros(rows.ncols());
    let mut residuals = values.clone();
    let softening = (SOFTENING * values.abs().mean()).max(f64::MIN_POSITIVE.sqrt());
    let pull = rows.row_sum_tr() * (2.0 * share - 1.0);
    for _ in 0..ROUNDS {
        checkpoint();
        let weights = residuals.map(|residual| (softening + residual.abs()).recip());
        let mut weighted = rows.clone();
        weighted.column_iter_mut().for_each(|mut column| column.component_mul_assign(&weights));
        let normal = weighted.tr_mul(rows);
        let tolerance = NEGLIGIBLE * normal.amax();
        let Some(inverse) =
            normal.iter().all(|x| x.is_finite()).then(|| normal.pseudo_inverse(tolerance).ok()).flatten()
        else {
            break;
        };
        coefficients = inverse * (weighted.tr_mul(values) + &pull);
        residuals = values - rows * &coefficients;
    }
    coefficients
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The best line passes through two of the points, so trying every pair finds it.
    #[test]
    fn comes_near_the_least_loss_of_any_line() {
        let xs: Vec<f64> = (0..120).map(|k| f64::from(k) / 60.0 - 1.0).collect();
        let noise = |k: usize| -((k * 53 % 120) as f64 / 121.0 + 0.004).ln();
        let ys: Vec<f64> = xs.iter().enumerate().map(|(k, x)| 2.0 * x + (1.5 + x) * noise(k)).collect();
        let rows = DMatrix::from_fn(xs.len(), 3, |row, column| if column == 0 { 1.0 } else { xs[row] });
        for share in [0.3, 0.75, 0.95] {
            let loss = |intercept: f64, slope: f64| -> f64 {
                let residuals = xs.iter().zip(&ys).map(|(x, y)| y - intercept - slope * x);
                residuals.map(|residual| residual * (share - f64::from(residual < 0.0))).sum()
            };
            let through = |(i, j): (usize, usize)| {
                let slope = (ys[j] - ys[i]) / (xs[j] - xs[i]);
                loss(ys[i] - slope * xs[i], slope)
            };
            let pairs = (0..xs.len()).flat_map(|j| (0..j).map(move |i| (i, j)));
            let least = pairs.map(through).fold(f64::INFINITY, f64::min);
            let fitted = regression_quantile(&rows, &DVector::from_column_slice(&ys), share);
            assert!(loss(fitted[0], fitted[1] + fitted[2]) < 1.01 * least);
        }
    }
}
