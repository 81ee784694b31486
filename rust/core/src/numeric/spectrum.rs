//! The eigenvalues of a symmetric matrix with the structure of a Brownian bridge's covariance, in linear time.

use nalgebra::{SMatrix, Vector3};

use super::lanes::{MAX_LANES, Real, dispatch};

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

/// Takes from `vector` its part along each of the orthonormal `basis`, and returns its length.
#[inline(always)]
fn orthogonalize<T: Real>(zero: T, vector: &mut [f64], basis: &[f64]) -> f64 {
    for earlier in basis.chunks_exact(vector.len()).rev() {
        let overlap = dot(zero, vector, earlier);
        vector.iter_mut().zip(earlier).for_each(|(x, along)| *x -= overlap * along);
    }
    dot(zero, vector, vector).sqrt()
}

#[inline(always)]
fn dot<T: Real>(zero: T, one: &[f64], other: &[f64]) -> f64 {
    let mut sum = zero;
    for (one, other) in one.chunks_exact(T::LANES).zip(other.chunks_exact(T::LANES)) {
        sum = zero.load(one) * zero.load(other) + sum;
    }
    sum.total()
}

/// The eigenvalues of a symmetric tridiagonal matrix, from its diagonal and the squares of the entries beside it.
/// This is the QR method without roots (Parlett, 1998, section 8.15). nalgebra would first reduce the matrix again.
fn tridiagonal_eigenvalues(mut diagonal: Vec<f64>, mut squares: Vec<f64>) -> Vec<f64> {
    /// Two or three are usual for each eigenvalue.
    const MOST_SWEEPS: usize = 30;
    let negligible = (f64::EPSILON * diagonal.iter().map(|x| x.abs()).sum::<f64>()).powi(2);
    for last in (1..diagonal.len()).rev() {
        for _ in 0..MOST_SWEEPS {
            if squares[last - 1] <= negligible {
                break;
            }
            // Wilkinson's shift: the eigenvalue of the last two rows that is nearer the last entry.
            let half_gap = (diagonal[last - 1] - diagonal[last]) / 2.0;
            let root = (half_gap * half_gap + squares[last - 1]).sqrt();
            let shift = diagonal[last] - squares[last - 1] / (half_gap + root.copysign(half_gap));
            let mut cosine = 1.0;
            let mut sine = 0.0;
            let mut gamma = diagonal[0] - shift;
            let mut pivot = gamma * gamma;
            // The cosine, the sine, the secant and the pivot are all squared.
            for row in 0..last {
                let square = squares[row];
                let length = pivot + square;
                if row > 0 {
                    squares[row - 1] = sine * length;
                }
                let old_cosine = cosine;
                let old_gamma = gamma;
                (cosine, sine) = if length > 0.0 { (pivot / length, square / length) } else { (1.0, 0.0) };
                let secant = if length > 0.0 { length / pivot } else { 1.0 };
                gamma = cosine * (diagonal[row + 1] - shift) - sine * old_gamma;
                diagonal[row] = old_gamma + diagonal[row + 1] - gamma;
                pivot = if cosine > 0.0 { gamma * gamma * secant } else { old_cosine * square };
            }
            squares[last - 1] = sine * pivot;
            diagonal[last] = gamma + shift;
        }
    }
    diagonal
}

impl Semiseparable {
    fn multiply(&self, vector: &[f64], out: &mut [f64]) {
        let mut before = Vector3::zeros();
        let out = &mut out[..self.left.len()];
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

    /// By so many `steps` of Lanczos's method, which finds every eigenvalue if they are as many as the rows.
    /// `None` if an entry is not finite.
    pub fn spectrum(&self, steps: usize) -> Option<Spectrum> {
        let [trace, squared] = Some(self.traces()).filter(|traces| traces[1].is_finite())?;
        let size = self.left.len();
        let padded = size.next_multiple_of(MAX_LANES);
        let mut diagonal = Vec::with_capacity(steps);
        let mut squares = Vec::with_capacity(steps);
        let mut basis = Vec::with_capacity(steps * padded);
        // The start has a part of every smooth eigenvector.
        let mut next: Vec<f64> = (0..padded).map(|i| f64::from(i < size) / (1.0 + i as f64)).collect();
        for step in 0..steps.min(size) {
            let length = dispatch!(zero => orthogonalize(zero, &mut next, &basis));
            if step > 0 && length <= EXHAUSTED * squared.sqrt() {
                break;
            }
            squares.extend((step > 0).then_some(length * length));
            basis.extend(next.iter().map(|x| x * length.recip()));
            self.multiply(&basis[step * padded..], &mut next);
            diagonal.push(dispatch!(zero => dot(zero, &next, &basis[step * padded..])));
        }
        let mut leading = tridiagonal_eigenvalues(diagonal, squares);
        let rest = trace - leading.iter().sum::<f64>();
        let rest_squared = squared - leading.iter().map(|x| x * x).sum::<f64>();
        leading.retain(|&x| x > 0.0);
        Some(Spectrum { leading, rest, rest_squared })
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::DMatrix;
    use proptest::prelude::*;

    use super::*;
    use crate::numeric::sorted::ascending;
    use crate::seeded;

    proptest! {
        #![proptest_config(seeded(100))]
        #[test]
        fn all_the_steps_give_the_eigenvalues_of_the_dense_matrix(nodes in prop::collection::vec((0.1..1.0f64, 0.2..3.0f64), 1..65)) {
            let total = 0.3 + nodes.iter().map(|node| node.0).sum::<f64>();
            let mut kernel = Semiseparable { left: Vec::new(), right: Vec::new(), lowered: vec![0.0; nodes.len()] };
            let mut time = 0.0;
            for (gap, weight) in &nodes {
                time += gap / total;
                kernel.left.push(Vector3::x() * time * *weight);
                kernel.right.push(Vector3::x() * (1.0 - time) * *weight);
            }
            let entry = |i: usize, j: usize| kernel.left[i.min(j)].dot(&kernel.right[i.max(j)]);
            let dense = ascending(DMatrix::from_fn(nodes.len(), nodes.len(), entry).symmetric_eigenvalues().iter().copied());
            let found = ascending(kernel.spectrum(nodes.len()).unwrap().leading);
            prop_assert_eq!(found.len(), dense.len());
            prop_assert!(found.iter().zip(&dense).all(|(a, b)| (a - b).abs() < 1e-10 * dense[dense.len() - 1]));
        }
    }
}
