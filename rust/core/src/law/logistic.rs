//! The generalised logistic law: the variate is logistic.

use std::f64::consts::PI;
use std::ops::Range;

use super::formulas::Shapes;
use super::variate::Variate;
use crate::numeric::lanes::Real;

pub struct Logistic;

impl Variate for Logistic {
    #[inline(always)]
    fn log_density<T: Real>(v: T, _: f64) -> [T; 3] {
        let odds = (-v.magnitude()).expo();
        let larger_tail = v.splat(1.0) / (odds + 1.0);
        let steepness = larger_tail * 2.0 - 1.0;
        [
            larger_tail.loge() * 2.0 - v.magnitude(),
            steepness.when(v.below(0.0), -steepness),
            odds * larger_tail * larger_tail * -2.0,
        ]
    }

    fn log_tails(v: f64, _: f64) -> [f64; 2] {
        let larger = -(-v.abs()).exp().ln_1p();
        [larger + v.min(0.0), larger - v.max(0.0)]
    }

    fn at_log_tails([below, above]: [f64; 2], _: f64) -> f64 {
        below - above
    }
}

impl Shapes for Logistic {
    fn bounded_shapes(&self) -> Range<f64> {
        -1.0..1.0
    }

    fn mean_and_l_scale(&self, shape: f64, _: f64) -> [f64; 2] {
        /// Below this angle, two terms of the series have more digits than the closed form.
        const SMALL: f64 = 3e-3;
        let angle = PI * shape;
        if shape.abs() >= 1.0 {
            return [f64::NAN; 2];
        }
        let mean = if angle.abs() < SMALL {
            PI * angle / 6.0 * (1.0 + 7.0 * angle * angle / 60.0)
        } else {
            (angle / angle.sin() - 1.0) / shape
        };
        [mean, 1.0 + shape * mean]
    }

    fn match_ratios(&self, skewness: f64, _: f64) -> Option<[f64; 2]> {
        Some([skewness, 0.0])
    }

    fn l_kurtosis(&self, shape: f64, _: f64) -> f64 {
        (1.0 + 5.0 * shape * shape) / 6.0
    }
}
