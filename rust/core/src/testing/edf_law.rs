//! The limit law of an [`Edf`] statistic with estimated scale and shape: `Σ λⱼ χ²₁`.
//!
//! The `λⱼ` are the eigenvalues of the weighted kernel `min(s, t) − st − g(s)ᵀ I⁻¹ g(t)`, where
//! `g = ∂F/∂θ`. They are computed afresh for each fit.

use std::f64::consts::PI;

use nalgebra::{DMatrix, Matrix2, Vector2};

use super::edf::{CELLS, Edf, Node, cell_edges, cosine_grid};
use crate::numeric::chi_squares;
use crate::numeric::kernel::Point;

/// The survival function at `x`, and `g` there.
fn tail_and_slope(point: &Point<f64>, x: f64) -> (f64, Vector2<f64>) {
    let y = point.reduced_jet(x);
    let tail = (-y.value).exp();
    (tail, Vector2::new(y.gradient[1], y.gradient[2]) * tail)
}

/// The information in one value rounded to `step`. Cells too fine to matter are pooled.
fn grouped_information(point: &Point<f64>, step: f64) -> Matrix2<f64> {
    let (mut edge, mut last, mut information) = (0.0, (1.0, Vector2::zeros()), Matrix2::zeros());
    for _ in 0..1000 {
        edge = ((point.level(0.04 - f64::ln(last.0)) / step).round() * step).max(edge + step);
        let next = tail_and_slope(point, edge);
        let change = next.1 - last.1;
        if next.0 < last.0 {
            information += change * change.transpose() / (last.0 - next.0);
        }
        last = next;
        if last.0 < 1e-12 {
            break;
        }
    }
    information
}

impl Edf {
    /// `quadrature` corrects for the kernel's kink on the diagonal, when the nodes stand for an integral.
    fn tail(
        self,
        statistic: f64,
        point: &Point<f64>,
        nodes: &[Node],
        covariance: Matrix2<f64>,
        quadrature: bool,
    ) -> f64 {
        let slopes: Vec<Vector2<f64>> = nodes.iter().map(|node| tail_and_slope(point, node.x).1).collect();
        let roots: Vec<f64> = nodes.iter().map(|node| (node.mass * self.weight(node.cdf)).sqrt()).collect();
        let mut kernel = DMatrix::from_fn(nodes.len(), nodes.len(), |i, j| {
            let (s, t) = (nodes[i].cdf, nodes[j].cdf);
            (s.min(t) - s * t - slopes[i].dot(&(covariance * slopes[j]))) * roots[i] * roots[j]
        });
        // What the correction takes from the trace belongs to eigenvalues too small to vary.
        let mut shift = 0.0;
        for (i, node) in nodes.iter().enumerate().filter(|_| quadrature) {
            let correction = node.mass / 12.0 * roots[i] * roots[i];
            kernel[(i, i)] -= correction;
            shift += correction;
        }
        if !kernel.sum().is_finite() {
            return f64::NAN;
        }
        let weights: Vec<f64> = kernel.symmetric_eigenvalues().iter().map(|value| value.max(0.0)).collect();
        chi_squares::upper_tail(&weights, statistic - shift)
    }

    /// The asymptotic p-value for exact data, for a shape above −1/2.
    pub fn pvalue(self, statistic: f64, shape: f64) -> f64 {
        let point = Point::new(0.0, 0.0, shape);
        let node = |j: usize| {
            let cdf = cosine_grid(j as f64 + 0.5);
            Node {
                x: point.level(-(-cdf).ln_1p()),
                cdf,
                mass: (cdf * (1.0 - cdf)).sqrt() * PI / CELLS as f64,
            }
        };
        let covariance = Matrix2::new(2.0, -1.0, -1.0, 1.0 + shape) * (1.0 + shape);
        self.tail(statistic, &point, &(0..CELLS).map(node).collect::<Vec<_>>(), covariance, true)
    }

    /// The asymptotic p-value for data rounded to `step`. NaN if there are too few cells to test.
    pub(crate) fn grouped_pvalue(self, statistic: f64, point: &Point<f64>, step: f64) -> f64 {
        let (nodes, count) = cell_edges(point, step);
        let covariance = grouped_information(point, step).try_inverse().filter(|_| count > 2);
        covariance
            .map_or(f64::NAN, |covariance| self.tail(statistic, point, &nodes[..count], covariance, false))
    }
}
