//! The limit law of an [`Edf`] statistic with estimated scale and shape: `Σ λⱼ χ²₁`.
//!
//! The `λⱼ` are the eigenvalues of the weighted kernel `min(s, t) − st − g(s)ᵀ I⁻¹ g(t)`, where
//! `g = ∂F/∂θ`. They are computed afresh for each fit.

use std::f64::consts::PI;
use std::sync::LazyLock;

use nalgebra::{Matrix2, Vector2, Vector3};

use super::edf::{CELLS, Edf, Node, cell_edges, cosine_grid, of_excesses};
use crate::distribution::functions::Function;
use crate::numeric::arrays::nearest;
use crate::numeric::chi_squares;
use crate::numeric::kernel::{Point, Reduced};
use crate::numeric::lanes::{Real, dispatch};
use crate::numeric::spectrum::Semiseparable;

/// Cells are pooled to about this many for their information. It is a whole number of vectors.
const POOLED: usize = 160;

/// The reduced variates of the edges between them: 0.04 apart at first, and ever farther in the tail, up to 28.
static POOLED_REDUCED: LazyLock<[f64; POOLED]> = LazyLock::new(|| {
    std::array::from_fn(|k| 0.04 * (k + 1) as f64 + 22.0 * (k as f64 / POOLED as f64).powi(5))
});

#[inline(always)]
fn store_tails<T: Real, const N: usize>(
    zero: T,
    point: &Point<f64>,
    levels: &[f64; N],
    out: &mut [[f64; N]; 3],
) {
    let point = point.splat(zero);
    for at in (0..N).step_by(T::LANES) {
        let y = Reduced::of(zero.load(&levels[at..]), &point).jet(&point);
        let tail = (-y.value).expo();
        let is_inside = y.value.is_number();
        tail.when(is_inside, zero).store(&mut out[0][at..]);
        (y.gradient[1] * tail).when(is_inside, zero).store(&mut out[1][at..]);
        (y.gradient[2] * tail).when(is_inside, zero).store(&mut out[2][at..]);
    }
}

/// The survival function at each level, and `g` there.
fn tails_and_slopes<const N: usize>(
    point: &Point<f64>,
    levels: &[f64; N],
) -> impl Iterator<Item = (f64, Vector2<f64>)> {
    let mut out = [[0.0; N]; 3];
    dispatch!(zero => store_tails(zero, point, levels, &mut out));
    (0..N).map(move |k| (out[0][k], Vector2::new(out[1][k], out[2][k])))
}

/// The information in one value rounded to `step`. Cells too fine to matter are pooled.
fn grouped_information(point: &Point<f64>, step: f64) -> Matrix2<f64> {
    let mut edge = 0.0;
    let edges = of_excesses(Function::Level, point, &POOLED_REDUCED).map(|x| {
        edge = (nearest(x / step) * step).max(edge + step);
        edge
    });
    let mut last = (1.0, Vector2::zeros());
    let mut information = Matrix2::zeros();
    for next in tails_and_slopes(point, &edges) {
        let change = next.1 - last.1;
        if next.0 < last.0 {
            information += change * change.transpose() / (last.0 - next.0);
        }
        last = next;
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
        let levels: [f64; CELLS] = std::array::from_fn(|j| nodes.get(j).map_or(0.0, |node| node.x));
        let mut kernel = Semiseparable { left: Vec::new(), right: Vec::new(), lowered: Vec::new() };
        for (node, (_, slope)) in nodes.iter().zip(tails_and_slopes(point, &levels)) {
            let weight = node.mass * self.weight(node.cdf);
            let taken = covariance * slope;
            kernel.left.push(Vector3::new(node.cdf, slope.x, slope.y) * weight.sqrt());
            kernel.right.push(Vector3::new(1.0 - node.cdf, -taken.x, -taken.y) * weight.sqrt());
            kernel.lowered.push(if quadrature { node.mass / 12.0 * weight } else { 0.0 });
        }
        let Some(mut spectrum) = kernel.spectrum() else { return f64::NAN };
        // The small eigenvalues act as one term with their variance, and a shift that restores their mean.
        // What the correction takes from the trace belongs to eigenvalues too small to vary.
        let lumped = spectrum.rest_squared.max(0.0).sqrt();
        spectrum.leading.push(lumped);
        let shift = spectrum.rest - lumped + kernel.lowered.iter().sum::<f64>();
        chi_squares::upper_tail(&spectrum.leading, statistic - shift)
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
