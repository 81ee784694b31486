//! The eigenvalues of a symmetric matrix with the structure of a Brownian bridge's covariance, in linear time.

use nalgebra::{DMatrix, SMatrix, Vector3};

/// Eigenvalues that fall like 1/k² are then exact for the first four or five.
const STEPS: usize = 10;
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

/// With four sums side by side, which the processor can overlap.
fn dot(one: &[f64], other: &[f64]) -> f64 {
    let (fours, rest) = one.as_chunks::<4>();
    let mut sums = [0.0; 4];
    for (one, other) in fours.iter().zip(other.as_chunks::<4>().0) {
        (0..4).for_each(|k| sums[k] += one[k] * other[k]);
    }
    sums.iter().sum::<f64>() + super::quadratic::dot(rest, &other[4 * fours.len()..])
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
    pub fn traces(&self) -> [f64; 2] {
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

    /// Every eigenvalue, in cubic time. `None` if an entry is not finite.
    pub fn whole_spectrum(&self) -> Option<Spectrum> {
        let size = self.left.len();
        let entry = |i: usize, j: usize| {
            self.left[i.min(j)].dot(&self.right[i.max(j)]) - if i == j { self.lowered[i] } else { 0.0 }
        };
        let dense = Some(DMatrix::from_fn(size, size, entry)).filter(|dense| dense.sum().is_finite())?;
        let leading = dense.symmetric_eigenvalues().iter().map(|value| value.max(0.0)).collect();
        Some(Spectrum { leading, rest: 0.0, rest_squared: 0.0 })
    }

    /// The first few, by Lanczos's method, given the traces.
    pub fn spectrum(&self, [trace, squared]: [f64; 2]) -> Option<Spectrum> {
        let size = self.left.len();
        if !squared.is_finite() {
            return None;
        }
        let mut tridiagonal = SMatrix::<f64, STEPS, STEPS>::zeros();
        let mut basis = Vec::with_capacity(STEPS * size);
        // The start has a part of every smooth eigenvector.
        let mut next: Vec<f64> = (0..size).map(|i| (1.0 + i as f64).recip()).collect();
        for step in 0..STEPS.min(size) {
            let length = dot(&next, &next).sqrt();
            if step > 0 {
                if length < EXHAUSTED * squared.sqrt() {
                    break;
                }
                tridiagonal[(step, step - 1)] = length;
            }
            basis.extend(next.iter().map(|x| x * length.recip()));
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
