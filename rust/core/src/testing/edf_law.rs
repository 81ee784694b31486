//! The limit law of an [`Edf`] statistic with estimated scale and shape: `Σ λⱼ χ²₁`.
//!
//! The `λⱼ` are the eigenvalues of the weighted kernel `min(s, t) − st − g(s)ᵀ I⁻¹ g(t)`, where
//! `g = ∂F/∂θ`. They are computed afresh for each fit.

use std::f64::consts::PI;
use std::sync::LazyLock;

use nalgebra::{Matrix2, Vector2, Vector3};

use super::edf::{CELLS, Edf, Node, cell_edges, cosine_grid, edges_near};
use crate::numeric::arrays::nearest;
use crate::numeric::chi_squares;
use crate::numeric::gamma::chi_square_tail;
use crate::numeric::kernel::{Point, Reduced};
use crate::numeric::lanes::{Real, dispatch};
use crate::numeric::spectrum::Semiseparable;

/// For their information, cells are pooled to this width in the reduced variate,
const STRIDE: f64 = 0.04;
/// up to where so little is left,
const NEGLIGIBLE_TAIL: f64 = 1e-12;
/// which takes fewer than this many. It and the next are whole numbers of vectors.
const MOST_POOLED: usize = 1000;
/// A rough law makes do with this many.
const POOLED: usize = 160;
/// It takes this many steps of Lanczos's method, which give the first four or five eigenvalues exactly.
const ROUGH_STEPS: usize = 10;

/// In scales. A finer rounding step leaves the first weights of the limit law nearly as they are.
const FINE_STEP: f64 = 0.21;

/// The reduced variates of the edges between them: a stride apart at first, and ever farther in the tail, up to 28.
static POOLED_REDUCED: LazyLock<[f64; POOLED]> = LazyLock::new(|| {
    std::array::from_fn(|k| STRIDE * (k + 1) as f64 + 22.0 * (k as f64 / POOLED as f64).powi(5))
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

/// The survival function at some levels, and `g` there.
type Tails = [(f64, Vector2<f64>)];

fn tails_and_slopes<const N: usize>(point: &Point<f64>, levels: &[f64; N]) -> [(f64, Vector2<f64>); N] {
    let mut out = [[0.0; N]; 3];
    dispatch!(zero => store_tails(zero, point, levels, &mut out));
    std::array::from_fn(|k| (out[0][k], Vector2::new(out[1][k], out[2][k])))
}

/// How closely a limit law is worked out.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Precision {
    Full,
    /// Ten times faster, with p-values within [`ROUGH_ERROR`] of those.
    /// One that is plainly above this level may be given as a lower bound that is above it too.
    RoughBelow(f64),
}

/// Relative, and at least twice the largest that the tests find down to p = 1e-4.
pub(crate) const ROUGH_ERROR: f64 = 0.02;

/// The information in one value rounded to `step`. Cells too fine to matter are pooled.
fn grouped_information(point: &Point<f64>, step: f64, precision: Precision) -> Matrix2<f64> {
    let mut edge = 0.0;
    if precision != Precision::Full {
        let edges = dispatch!(zero => edges_near(zero, point, step, &POOLED_REDUCED)).map(|x| {
            edge = x.max(edge + step);
            edge
        });
        return information_between(&tails_and_slopes(point, &edges));
    }
    // The level at a reduced variate one stride higher is linear in the level.
    let growth = (point.shape * STRIDE).exp();
    let rise = point.level(STRIDE);
    let edges: [f64; MOST_POOLED] = std::array::from_fn(|_| {
        edge = (nearest((edge * growth + rise) / step) * step).max(edge + step);
        edge
    });
    information_between(&tails_and_slopes(point, &edges))
}

/// The information in the cells between some edges, and in all that lies beyond them.
fn information_between(tails: &Tails) -> Matrix2<f64> {
    let mut last = (1.0, Vector2::zeros());
    let mut information = Matrix2::zeros();
    for &next in tails.iter().chain(&[(0.0, Vector2::zeros())]) {
        let change = next.1 - last.1;
        if next.0 < last.0 {
            information += change * change.transpose() / (last.0 - next.0);
        }
        last = next;
        if last.0 < NEGLIGIBLE_TAIL {
            break;
        }
    }
    information
}

fn upper_tail(kernel: &Semiseparable, statistic: f64, precision: Precision) -> f64 {
    let steps = if precision == Precision::Full { CELLS } else { ROUGH_STEPS };
    let Some(mut spectrum) = kernel.spectrum(steps) else { return f64::NAN };
    // The small eigenvalues act as one term with their variance, and a shift that restores their mean.
    // What the correction takes from the trace belongs to eigenvalues too small to vary.
    let lumped = spectrum.rest_squared.max(0.0).sqrt();
    spectrum.leading.push(lumped);
    let shift = spectrum.rest - lumped + kernel.lowered.iter().sum::<f64>();
    chi_squares::upper_tail(&spectrum.leading, statistic - shift)
}

impl Edf {
    /// `quadrature` corrects for the kernel's kink on the diagonal, when the nodes stand for an integral.
    fn kernel(
        self,
        nodes: &[Node],
        tails: &Tails,
        covariance: Matrix2<f64>,
        quadrature: bool,
    ) -> Semiseparable {
        let mut kernel = Semiseparable {
            left: Vec::with_capacity(CELLS),
            right: Vec::with_capacity(CELLS),
            lowered: Vec::with_capacity(CELLS),
        };
        for (node, (_, slope)) in nodes.iter().zip(tails) {
            let weight = node.mass * self.weight(node.cdf);
            let taken = covariance * slope;
            kernel.left.push(Vector3::new(node.cdf, slope.x, slope.y) * weight.sqrt());
            kernel.right.push(Vector3::new(1.0 - node.cdf, -taken.x, -taken.y) * weight.sqrt());
            kernel.lowered.push(if quadrature { node.mass / 12.0 * weight } else { 0.0 });
        }
        kernel
    }

    /// A lower bound on the p-value, if the `precision` allows one and it is above that level.
    ///
    /// The sum is at least its first term. Two estimates can lower that term's weight no further than to the third
    /// weight of a known law, which is 1/12 or 1/9π². These are a little less, for rounded values.
    fn plainly_above(self, statistic: f64, precision: Precision) -> Option<f64> {
        let Precision::RoughBelow(level) = precision else { return None };
        let least_weight = if self == Self::AndersonDarling { 0.075 } else { 0.01 };
        Some(chi_square_tail(1, statistic / least_weight)).filter(|&bound| bound > level)
    }

    /// The asymptotic p-value for exact data, for a shape above −1/2.
    pub fn pvalue(self, statistic: f64, shape: f64) -> f64 {
        self.exact_pvalue(statistic, shape, Precision::Full)
    }

    pub(crate) fn exact_pvalue(self, statistic: f64, shape: f64, precision: Precision) -> f64 {
        if let Some(bound) = self.plainly_above(statistic, precision) {
            return bound;
        }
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
        let nodes: [Node; CELLS] = std::array::from_fn(node);
        let kernel =
            self.kernel(&nodes, &tails_and_slopes(&point, &nodes.map(|node| node.x)), covariance, true);
        upper_tail(&kernel, statistic, precision)
    }

    /// The asymptotic p-value for data rounded to `step`. NaN if there are too few cells to test.
    pub(crate) fn grouped_pvalue(
        self,
        statistic: f64,
        point: &Point<f64>,
        step: f64,
        precision: Precision,
    ) -> f64 {
        if let Some(bound) =
            self.plainly_above(statistic, precision).filter(|_| step < FINE_STEP * point.scale)
        {
            return bound;
        }
        let (nodes, count) = cell_edges(point, step);
        let tails = &tails_and_slopes(point, &nodes.map(|node| node.x))[..count];
        let covariance = grouped_information(point, step, precision).try_inverse().filter(|_| count > 2);
        covariance.map_or(f64::NAN, |covariance| {
            upper_tail(&self.kernel(&nodes, tails, covariance, false), statistic, precision)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rough_law_is_well_within_its_stated_error() {
        let shapes = [-0.49, -0.3, 0.0, 0.2, 1.0];
        for (shape, step) in
            shapes.into_iter().flat_map(|shape| [0.0, 0.001, 0.02, 0.2, 0.7].map(|step| (shape, step)))
        {
            for (edf, unit) in [(Edf::AndersonDarling, 1.0), (Edf::CramerVonMises, 0.15)] {
                for statistic in [0.1, 0.3, 0.8, 1.5, 3.0].map(|x| x * unit) {
                    let precisions =
                        [Precision::Full, Precision::RoughBelow(1.0), Precision::RoughBelow(0.0)];
                    let [full, rough, bound] = precisions.map(|precision| match step {
                        0.0 => edf.exact_pvalue(statistic, shape, precision),
                        _ => edf.grouped_pvalue(statistic, &Point::new(0.0, 0.0, shape), step, precision),
                    });
                    if step < FINE_STEP {
                        assert!(bound <= full, "{shape} {step}: {bound} is above {full}");
                    } else {
                        assert_eq!(bound.to_bits(), rough.to_bits(), "coarse cells have no bound");
                    }
                    let is_close = (rough / full - 1.0).abs() < ROUGH_ERROR / 2.0;
                    assert!(
                        is_close || full < 1e-4 || (full.is_nan() && rough.is_nan()),
                        "{shape} {step}: {rough} for {full}"
                    );
                }
            }
        }
    }
}
