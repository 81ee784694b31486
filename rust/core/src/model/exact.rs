//! The log-likelihood of exactly observed values, in vector code.
//!
//! Each value adds its log intensity `−ln σ − (1 + ξ) y`, which is all there is to a GPD.
//! A GEV block also loses `t = exp(−y)` at its lowest value.

use super::points::Points;
use super::scheme::Scheme;
use crate::numeric::jet::{Jet, SCALE, SHAPE};
use crate::numeric::kernel::{Point, Reduced};
use crate::numeric::lanes::{Real, dispatch};
use crate::sample::blocks::Blocks;

/// The log intensities of `count` values whose reduced variates add up to `y`.
#[inline(always)]
pub fn log_intensity<T: Real>(y: Jet<T>, count: T, point: &Point<T>) -> Jet<T> {
    let mut jet = (-y).times_parameter(SHAPE, point.shape + 1.0);
    jet.value = jet.value - count * point.log_scale;
    jet.gradient[SCALE] = jet.gradient[SCALE] - count;
    jet
}

/// `log F = −exp(−y)` of the GEV at `x`, and zero where `x` is missing.
#[inline(always)]
pub fn log_cdf<T: Real>(y: Jet<T>, x: T) -> Jet<T> {
    let t = (-y.value).expo().when(x.is_number(), x.splat(0.0));
    y.compose(-t, t, -t)
}

/// The contributions of the blocks from `at` on. The value is NaN outside the support.
#[inline(always)]
fn contribution<T: Real>(zero: T, scheme: Scheme, blocks: &Blocks, points: &Points, at: usize) -> Jet<T> {
    let point = points.load(zero, at);
    let x = zero.load(&blocks.row(blocks.r - 1)[at..]);
    let lowest = Reduced::of(x, &point);
    let mut sum = lowest;
    for row in 0..blocks.r - 1 {
        sum = sum.plus(Reduced::of(zero.load(&blocks.row(row)[at..]), &point));
    }
    let intensity = log_intensity(sum.jet(&point), zero.load(&blocks.depths[at..]), &point);
    match scheme {
        Scheme::Excesses => intensity,
        Scheme::Blocks => intensity + log_cdf(lowest.jet(&point), x),
    }
}

#[inline(always)]
fn sum<T: Real>(zero: T, scheme: Scheme, blocks: &Blocks, points: &Points) -> Jet<f64> {
    let mut total = Jet::constant(zero);
    for at in (0..blocks.n).step_by(T::LANES) {
        total = total + contribution(zero, scheme, blocks, points, at);
    }
    total.total()
}

#[inline(always)]
fn store_each<T: Real>(zero: T, scheme: Scheme, blocks: &Blocks, points: &Points, out: &mut [Jet<f64>]) {
    for at in (0..blocks.n).step_by(T::LANES) {
        contribution(zero, scheme, blocks, points, at).store(&mut out[at..]);
    }
}

/// The sum over blocks.
pub fn total(scheme: Scheme, blocks: &Blocks, points: &Points) -> Jet<f64> {
    dispatch!(zero => sum(zero, scheme, blocks, points))
}

/// The sum's value alone: the compiler drops the derivatives.
pub fn value(scheme: Scheme, blocks: &Blocks, points: &Points) -> f64 {
    dispatch!(zero => sum(zero, scheme, blocks, points).value)
}

/// Each block's contribution.
pub fn each(scheme: Scheme, blocks: &Blocks, points: &Points, out: &mut Vec<Jet<f64>>) {
    out.resize(blocks.stride, Jet::constant(0.0));
    dispatch!(zero => store_each(zero, scheme, blocks, points, out));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::jet::assert_matches_differences;
    use crate::numeric::lanes::on_every_instruction_set;

    #[test]
    fn matches_the_printed_density_with_short_blocks() {
        let nan = f64::NAN;
        let rows = [2.0, 1.0, 0.5, 1.5, nan, nan, 0.7, -0.2, nan].repeat(4);
        let blocks = Blocks::from_rows(&rows, 3, true).unwrap();
        let jet = |[loc, log_scale, shape]: [f64; 3]| {
            let mut points = Points::new(blocks.n, true);
            points.fill(blocks.n, |_| Point::new(loc, log_scale, shape));
            total(Scheme::Blocks, &blocks, &points)
        };
        let w = |x: f64| 1.0 + 0.3 * (x - 0.1) / 0.2f64.exp();
        let intensities: f64 =
            [2.0, 1.0, 0.5, 1.5, 0.7, -0.2].map(|x| -0.2 - (1.0 / 0.3 + 1.0) * w(x).ln()).iter().sum();
        let printed =
            4.0 * (intensities - [0.5, 1.5, -0.2].map(|x| w(x).powf(-1.0 / 0.3)).iter().sum::<f64>());
        on_every_instruction_set(|| {
            assert!((jet([0.1, 0.2, 0.3]).value - printed).abs() < 1e-12);
            assert!(jet([0.1, 0.2, -0.9]).value.is_nan());
            for shape in [-0.4, 0.0, 0.3] {
                assert_matches_differences([0.1, 0.2, shape], jet);
            }
        });
    }
}
