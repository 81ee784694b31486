//! The generalised normal law, which is the lognormal with three parameters: the variate is normal.

use std::f64::consts::PI;
use std::ops::Range;

use super::formulas::{Shapes, ratios_by_quadrature, root};
use super::variate::Variate;
use crate::numeric::kernel::{expand, exprel};
use crate::numeric::lanes::Real;
use crate::numeric::normal::{self, LN_SQRT_TAU};

/// The shape is between so many times the L-skewness, up to an L-skewness of 0.9999.
const SHAPE_OVER_SKEWNESS: Range<f64> = 2.0..6.0;

pub struct Normal;

fn ratios(shape: f64) -> [f64; 2] {
    ratios_by_quadrature(|score| expand(score, shape, shape.recip()))
}

impl Variate for Normal {
    #[inline(always)]
    fn log_density<T: Real>(v: T, _: f64) -> [T; 3] {
        [v * v * -0.5 - LN_SQRT_TAU, -v, v.splat(-1.0)]
    }

    fn log_tails(v: f64, _: f64) -> [f64; 2] {
        [normal::log_cdf(v), normal::log_cdf(-v)]
    }

    fn at_log_tails(tails: [f64; 2], _: f64) -> f64 {
        normal::at_log_tails(tails)
    }
}

impl Shapes for Normal {
    fn bounded_shapes(&self) -> Range<f64> {
        f64::NEG_INFINITY..f64::INFINITY
    }

    fn mean_and_l_scale(&self, shape: f64, _: f64) -> [f64; 2] {
        let half_square = shape * shape / 2.0;
        let spread =
            if shape == 0.0 { PI.sqrt().recip() } else { special::Error::error(shape / 2.0) / shape };
        [shape / 2.0 * exprel(half_square)[0], half_square.exp() * spread]
    }

    fn match_ratios(&self, skewness: f64, _: f64) -> Option<[f64; 2]> {
        /// Below this, the shape is proportional to the L-skewness to the last digit.
        const TINY: f64 = 1e-8;
        if skewness.abs() < TINY {
            return Some([skewness * (4.0 * PI / 3.0).sqrt(), 0.0]);
        }
        let Range { start, end } = SHAPE_OVER_SKEWNESS;
        Some([root(start * skewness, end * skewness, |shape| ratios(shape)[0] - skewness)?, 0.0])
    }

    fn l_kurtosis(&self, shape: f64, _: f64) -> f64 {
        ratios(shape)[1]
    }
}
