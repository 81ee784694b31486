//! The value, gradient and Hessian of an objective at one point.

/// A second-order expansion whose first `local` coordinates do not interact with each other.
///
/// That arrowhead shape lets a model with one parameter a site be solved in linear time.
#[derive(Clone, Debug)]
pub struct Quadratic {
    pub value: f64,
    pub gradient: Vec<f64>,
    /// The Hessian's diagonal in the local coordinates.
    diagonal: Vec<f64>,
    /// Its columns for the shared coordinates, row by row, on and above the diagonal.
    columns: Vec<f64>,
}

impl Quadratic {
    pub fn dense(size: usize) -> Self {
        Self::arrowhead(0, size)
    }

    pub fn arrowhead(local: usize, shared: usize) -> Self {
        let size = local + shared;
        Self {
            value: 0.0,
            gradient: vec![0.0; size],
            diagonal: vec![0.0; local],
            columns: vec![0.0; size * shared],
        }
    }

    pub fn size(&self) -> usize {
        self.gradient.len()
    }

    pub fn clear(&mut self) {
        self.value = 0.0;
        self.gradient.fill(0.0);
        self.diagonal.fill(0.0);
        self.columns.fill(0.0);
    }

    /// Turns a dense expansion into that of `f(self)`, given `f` and its first two derivatives at `self.value`.
    pub fn compose(&mut self, value: f64, slope: f64, curvature: f64) {
        for i in 0..self.size() {
            for j in i..self.size() {
                *self.second_mut(i, j) =
                    slope * self.second(i, j) + curvature * self.gradient[i] * self.gradient[j];
            }
        }
        self.gradient.iter_mut().for_each(|part| *part *= slope);
        self.value = value;
    }

    /// Expands a function whose own `expand` leaves out the last coordinate, by differences in that one.
    /// The last call of `expand` is at `x` itself.
    pub fn expand_with_differences(
        &mut self,
        x: &[f64],
        mut expand: impl FnMut(&[f64], &mut Self) -> bool,
    ) -> bool {
        /// Leaves eight digits of the slope and five of the curvature.
        const STEP: f64 = 1e-4;
        let last = x.len() - 1;
        let mut beside = |step: f64| {
            let mut moved = x.to_vec();
            moved[last] += step;
            let mut expansion = Self::dense(x.len());
            expand(&moved, &mut expansion).then_some(expansion)
        };
        let (Some(before), Some(after)) = (beside(-STEP), beside(STEP)) else { return false };
        if !expand(x, self) {
            return false;
        }
        self.gradient[last] = (after.value - before.value) / (2.0 * STEP);
        for i in 0..last {
            *self.second_mut(i, last) = (after.gradient[i] - before.gradient[i]) / (2.0 * STEP);
        }
        *self.second_mut(last, last) = (before.value + after.value - 2.0 * self.value) / (STEP * STEP);
        true
    }

    pub fn is_finite(&self) -> bool {
        let entries = self.gradient.iter().chain(&self.diagonal).chain(&self.columns);
        (self.value + entries.sum::<f64>()).is_finite()
    }

    #[inline]
    fn slot(&self, i: usize, j: usize) -> usize {
        let local = self.diagonal.len();
        i * (self.size() - local) + j - local
    }

    /// The Hessian's entry `(i, j)`.
    #[inline]
    pub fn second(&self, i: usize, j: usize) -> f64 {
        let (i, j) = (i.min(j), i.max(j));
        match self.diagonal.get(j) {
            Some(&entry) => {
                if i == j {
                    entry
                } else {
                    0.0
                }
            }
            None => self.columns[self.slot(i, j)],
        }
    }

    /// The Hessian's entry `(i, j)` with `i ≤ j`, which must not join two local coordinates.
    #[inline]
    pub fn second_mut(&mut self, i: usize, j: usize) -> &mut f64 {
        if j < self.diagonal.len() {
            return &mut self.diagonal[j];
        }
        let slot = self.slot(i, j);
        &mut self.columns[slot]
    }

    /// Stores in `self` the LDLᵀ factors of minus the Hessian of `source`, with its diagonal
    /// inflated by `damping` and the `held` coordinates cut loose. False if not positive definite.
    pub fn factorize(&mut self, source: &Self, damping: f64, held: &[bool]) -> bool {
        let (size, local) = (self.size(), self.diagonal.len());
        for i in 0..size {
            let curvature = -source.second(i, i);
            *self.second_mut(i, i) =
                if held[i] { 1.0 } else { curvature + damping * (curvature.abs() + 1e-8) };
            for j in local.max(i + 1)..size {
                *self.second_mut(i, j) = if held[i] || held[j] { 0.0 } else { -source.second(i, j) };
            }
        }
        for k in 0..size {
            let pivot = self.second(k, k);
            if pivot <= 0.0 || pivot.is_nan() {
                return false;
            }
            let inverse = pivot.recip();
            *self.second_mut(k, k) = inverse;
            for i in local.max(k + 1)..size {
                let multiplier = self.second(k, i) * inverse;
                for j in i..size {
                    *self.second_mut(i, j) -= multiplier * self.second(k, j);
                }
            }
        }
        true
    }

    /// Solves in place with the factors left by [`Quadratic::factorize`].
    pub fn solve(&self, right: &mut [f64]) {
        let (size, local) = (self.size(), self.diagonal.len());
        for k in 0..size {
            let scaled = right[k] * self.second(k, k);
            for (i, entry) in right.iter_mut().enumerate().skip(local.max(k + 1)) {
                *entry -= self.second(k, i) * scaled;
            }
        }
        for k in (0..size).rev() {
            let known: f64 = (local.max(k + 1)..size).map(|j| self.second(k, j) * right[j]).sum();
            right[k] = (right[k] - known) * self.second(k, k);
        }
    }

    /// With the same factors, turns standard normal draws into draws whose precision is minus the Hessian.
    pub fn color(&self, draws: &mut [f64]) {
        let (size, local) = (self.size(), self.diagonal.len());
        for k in (0..size).rev() {
            let known: f64 = (local.max(k + 1)..size).map(|j| self.second(k, j) * draws[j]).sum();
            draws[k] = draws[k] * self.second(k, k).sqrt() - known * self.second(k, k);
        }
    }

    /// The inverse of minus the Hessian, row by row, if that is positive definite.
    pub fn covariance(&self) -> Option<Vec<f64>> {
        let size = self.size();
        let mut factors = self.clone();
        factors.factorize(self, 0.0, &vec![false; size]).then(|| {
            let mut inverse = vec![0.0; size * size];
            for (i, row) in inverse.chunks_mut(size.max(1)).enumerate() {
                row[i] = 1.0;
                factors.solve(row);
            }
            inverse
        })
    }
}

/// `vectorᵀ matrix vector`, for a square matrix stored row by row.
pub fn quadratic_form(matrix: &[f64], vector: &[f64]) -> f64 {
    matrix.chunks(vector.len().max(1)).zip(vector).map(|(row, entry)| entry * dot(row, vector)).sum()
}

#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[cfg(test)]
mod tests {
    use nalgebra::DMatrix;

    use super::*;

    #[test]
    fn an_arrowhead_inverts_like_the_full_matrix() {
        let mut arrow = Quadratic::arrowhead(3, 2);
        for i in 0..5 {
            *arrow.second_mut(i, i) = -4.0 - i as f64;
            for j in (i + 1).max(3)..5 {
                *arrow.second_mut(i, j) = ((i + 2 * j) as f64).sin();
            }
        }
        let full = DMatrix::from_fn(5, 5, |i, j| -arrow.second(i, j));
        let inverse = DMatrix::from_vec(5, 5, arrow.covariance().unwrap());
        assert!((full * inverse - DMatrix::identity(5, 5)).norm() < 1e-14);
        *arrow.second_mut(4, 4) = -0.01;
        assert!(arrow.covariance().is_none());
    }
}
