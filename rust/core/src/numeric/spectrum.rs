//! The eigenvalues of a symmetric matrix with the structure of a Brownian bridge's covariance, in linear time.

use nalgebra::{SMatrix, Vector3};

use super::quadratic::dot;

/// Eigenvalues that fall like 1/k² are then exact for the first five or six.
const STEPS: usize = 14;
/// A residual this small beside the first eigenvalue means that all of them have been found.
const EXHAUSTED: f64 = 1e-10;

/// The symmetric matrix whose entry `(i, j)`, for `i ≤ j`, is `left[i] · right[j]`, less `lowered[i]` if `i = j`.
pub struct Semiseparable {
    pub left: Vec<Vector3<f64>>,
    pub right: Vec<Vector3<f64>>,
    pub lowered: Vec<f64>,
}

/// The leading eigenvalues, and what the rest add up to.
pub struct Spectrum {
    pub leading: Vec<f64>,
    pub rest: f64,
    pub rest_squared: f64,
}

impl Semiseparable {
    fn multiply(&self, vector: &[f64], out: &mut [f64]) {
        let mut before = Vector3::zeros();
        for (i, slot) in out.iter_mut().enumerate() {
            before += self.left[i] * vector[i];
            *slot = before.dot(&self.right[i]) - self.lowered[i] * vector[i];
        }
        let mut after = Vector3::zeros();
        for (i, slot) in out.iter_mut().enumerate().rev() {
            *slot += self.left[i].dot(&after);
            after += self.right[i] * vector[i];
        }
    }

    /// The traces of the matrix and of its square.
    fn traces(&self) -> [f64; 2] {
        let mut moments = SMatrix::<f64, 3, 3>::zeros();
        let mut traces = [0.0; 2];
        for ((left, right), lowered) in self.left.iter().zip(&self.right).zip(&self.lowered) {
            let diagonal = left.dot(right) - lowered;
            traces[0] += diagonal;
            traces[1] += diagonal * diagonal + 2.0 * right.dot(&(moments * right));
            moments += left * left.transpose();
        }
        traces
    }

    /// By Lanczos's method. `None` if an entry is not finite.
    pub fn spectrum(&self) -> Option<Spectrum> {
        let size = self.left.len();
        let [trace, squared] = self.traces();
        if !squared.is_finite() {
            return None;
        }
        let mut tridiagonal = SMatrix::<f64, STEPS, STEPS>::zeros();
        let mut basis = Vec::with_capacity(STEPS * size);
        // The start has a part of every smooth eigenvector.
        let mut next: Vec<f64> = (0..size).map(|i| (1.0 + i as f64).powi(-1)).collect();
        for step in 0..STEPS.min(size) {
            let length = dot(&next, &next).sqrt();
            if step > 0 {
                if length < EXHAUSTED * squared.sqrt() {
                    break;
                }
                tridiagonal[(step, step - 1)] = length;
            }
            basis.extend(next.iter().map(|x| x / length));
            self.multiply(&basis[step * size..], &mut next);
            tridiagonal[(step, step)] = dot(&next, &basis[step * size..]);
            for earlier in basis.chunks(size).rev() {
                let overlap = dot(&next, earlier);
                next.iter_mut().zip(earlier).for_each(|(x, along)| *x -= overlap * along);
            }
        }
        let leading: Vec<f64> =
            tridiagonal.symmetric_eigenvalues().iter().copied().filter(|&x| x > 0.0).collect();
        Some(Spectrum {
            rest: trace - leading.iter().sum::<f64>(),
            rest_squared: squared - dot(&leading, &leading),
            leading,
        })
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::DMatrix;

    use super::*;

    #[test]
    fn agrees_with_the_dense_matrix() {
        for size in [3, 14, 60] {
            let at = |i: usize| (i as f64 + 1.0) / (size as f64 + 1.0);
            let slope = |i: usize| 0.5 * at(i) * at(i).ln();
            let matrix = Semiseparable {
                left: (0..size).map(|i| Vector3::new(at(i), slope(i), 0.0)).collect(),
                right: (0..size).map(|i| Vector3::new(1.0 - at(i), -slope(i), 0.0)).collect(),
                lowered: vec![0.0; size],
            };
            let dense =
                DMatrix::from_fn(size, size, |i, j| matrix.left[i.min(j)].dot(&matrix.right[i.max(j)]));
            let exact = dense.symmetric_eigenvalues();
            let found = matrix.spectrum().unwrap();
            let cubes = |values: &[f64]| values.iter().map(|x| x.powi(3)).sum::<f64>();
            assert!((cubes(&found.leading) / cubes(exact.as_slice()) - 1.0).abs() < 1e-5);
            assert!((found.leading.iter().sum::<f64>() + found.rest - exact.sum()).abs() < 1e-10);
        }
    }
}
