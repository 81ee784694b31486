//! Hosking's (1994) kappa law, whose variate has `F = (1 − h exp(−v))^(1/h)`.
//!
//! It is the generalised logistic at h = −1, the GEV at 0 and the GPD at 1.

use std::ops::Range;

use super::formulas::{Shapes, root};
use super::logistic::Logistic;
use super::variate::Variate;
use crate::numeric::gamma::ln_gamma;
use crate::numeric::kernel::{expand, ln_1m_exp, reduce};
use crate::numeric::lanes::Real;

/// The L-moments exist only for shape < 1 and shape × h < 1.
const NEARLY_ONE: f64 = 0.999;
/// Far below any record's, so that the root lies above it.
const LOWEST_SHAPE: f64 = -30.0;
/// Upper ends to try in turn: the L-kurtosis falls as h grows, and a large h is ill-conditioned.
const BRACKETS_OF_H: [f64; 7] = [0.5, 1.0, 2.0, 3.0, 5.0, 8.0, 12.0];
/// The formulas divide by the shape and by h. Within this of zero, a straight line has more digits than they do.
const NEAR_ZERO: f64 = 3e-4;

pub struct Kappa;

impl Variate for Kappa {
    #[inline(always)]
    fn log_density<T: Real>(v: T, h: f64) -> [T; 3] {
        let mass = (-v).expo();
        let room = mass * -h + 1.0;
        let log_cdf = reduce(-mass, v.splat(h), v.splat(h.recip())).when(room.above(0.0), v.splat(f64::NAN));
        // A missing value comes as v = 0, and must not poison the others' derivatives.
        let inverse = (v.splat(1.0) / room).when(room.above(0.0), v.splat(0.0));
        let rise = mass * inverse * (1.0 - h);
        [log_cdf * (1.0 - h) - v, rise - 1.0, -rise * inverse]
    }

    fn log_tails(v: f64, h: f64) -> [f64; 2] {
        let below = reduce(-(-v).exp(), h, h.recip());
        [below, if below == 0.0 { -v } else { ln_1m_exp(-below) }]
    }

    fn at_log_tails([below, above]: [f64; 2], h: f64) -> f64 {
        match below {
            0.0 => -above,
            f64::NEG_INFINITY if h <= 0.0 => below,
            _ => -(-expand(below, h, h.recip())).ln(),
        }
    }
}

/// `function` itself, or near zero the line between its values on either side.
fn across_zero(x: f64, function: impl Fn(f64) -> [f64; 4]) -> [f64; 4] {
    if x.abs() >= NEAR_ZERO {
        return function(x);
    }
    let before = function(-NEAR_ZERO);
    let after = function(NEAR_ZERO);
    std::array::from_fn(|k| before[k] + (after[k] - before[k]) * (x / NEAR_ZERO + 1.0) / 2.0)
}

/// The mean, the L-scale, the L-skewness and the L-kurtosis.
fn lmoments(shape: f64, h: f64) -> [f64; 4] {
    let away_from_zero = |shape: f64, h: f64| {
        let [g1, g2, g3, g4] = [1.0, 2.0, 3.0, 4.0].map(|r: f64| {
            let first = if h > 0.0 { r / h } else { shape - r / h };
            let log_beta = ln_gamma(1.0 - shape) + ln_gamma(first) - ln_gamma(1.0 - shape + first);
            r * (log_beta + (shape - 1.0) * h.abs().ln()).exp()
        });
        let gap = g2 - g1;
        let kurtosis = (6.0 * g2 - g1 - 10.0 * g3 + 5.0 * g4) / gap;
        [(g1 - 1.0) / shape, gap / shape, (g1 - 3.0 * g2 + 2.0 * g3) / gap, kurtosis]
    };
    across_zero(shape, |shape| across_zero(h, |h| away_from_zero(shape, h)))
}

impl Shapes for Kappa {
    fn bounded_shapes(&self) -> Range<f64> {
        -1.0..f64::INFINITY
    }

    fn has_second_shape(&self) -> bool {
        true
    }

    fn mean_and_l_scale(&self, shape: f64, h: f64) -> [f64; 2] {
        let [mean, l_scale, ..] = lmoments(shape, h);
        if shape < 1.0 && (h >= 0.0 || shape * h < 1.0) { [mean, l_scale] } else { [f64::NAN; 2] }
    }

    /// Above the generalised logistic's L-kurtosis, two kappas or none have the ratios, so none is given.
    fn match_ratios(&self, skewness: f64, kurtosis: f64) -> Option<[f64; 2]> {
        if kurtosis.is_nan() || kurtosis >= Logistic.l_kurtosis(skewness, 0.0) {
            return None;
        }
        let shape_at = |h: f64| {
            let lowest = if h < 0.0 { (NEARLY_ONE / h).max(LOWEST_SHAPE) } else { LOWEST_SHAPE };
            root(lowest, NEARLY_ONE, |shape| lmoments(shape, h)[2] - skewness)
        };
        let excess = |h: f64| shape_at(h).map_or(f64::NAN, |shape| lmoments(shape, h)[3] - kurtosis);
        let highest = BRACKETS_OF_H.into_iter().find(|&h| excess(h) < 0.0)?;
        let h = root(-1.0, highest, excess)?;
        Some([shape_at(h)?, h])
    }

    fn l_kurtosis(&self, shape: f64, h: f64) -> f64 {
        lmoments(shape, h)[3]
    }
}
