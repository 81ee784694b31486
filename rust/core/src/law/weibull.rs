//! The Weibull law with a lower bound, `F = 1 − exp(−((x − bound) / β)^δ)`.
//!
//! It is the mirror image of a GEV with shape −1/δ, and takes the GEV's parameters. In them the likelihood
//! is smooth as δ grows without end, so an interval can pass through that limit, though an estimate cannot.

use std::ops::Range;

use super::formulas::{Shapes, reduced_of_tails, tails_of_reduced};
use super::gev::Gev;
use super::variate::Variate;
use crate::numeric::lanes::Real;

/// For minima, which the core has negated. The shape is −1/δ.
pub struct OfMinima;

/// For maxima. The shape is 1/δ.
pub struct OfMaxima;

impl Variate for OfMinima {
    #[inline(always)]
    fn log_density<T: Real>(v: T, _: f64) -> [T; 3] {
        let mass = (-v).expo();
        [-v - mass, mass - 1.0, -mass]
    }

    fn log_tails(v: f64, _: f64) -> [f64; 2] {
        tails_of_reduced(v)
    }

    fn at_log_tails(tails: [f64; 2], _: f64) -> f64 {
        reduced_of_tails(tails)
    }
}

impl Variate for OfMaxima {
    #[inline(always)]
    fn log_density<T: Real>(v: T, h: f64) -> [T; 3] {
        let [value, slope, curvature] = OfMinima::log_density(-v, h);
        [value, -slope, curvature]
    }

    fn log_tails(v: f64, _: f64) -> [f64; 2] {
        let [above, below] = tails_of_reduced(-v);
        [below, above]
    }

    fn at_log_tails([below, above]: [f64; 2], _: f64) -> f64 {
        -reduced_of_tails([above, below])
    }
}

impl Shapes for OfMinima {
    fn bounded_shapes(&self) -> Range<f64> {
        Gev.bounded_shapes()
    }

    fn holds(&self, shape: f64) -> bool {
        shape < 0.0
    }

    fn mean_and_l_scale(&self, shape: f64, h: f64) -> [f64; 2] {
        Gev.mean_and_l_scale(shape, h)
    }

    fn match_ratios(&self, skewness: f64, kurtosis: f64) -> Option<[f64; 2]> {
        Gev.match_ratios(skewness, kurtosis)
    }

    fn l_kurtosis(&self, shape: f64, h: f64) -> f64 {
        Gev.l_kurtosis(shape, h)
    }
}

impl Shapes for OfMaxima {
    fn bounded_shapes(&self) -> Range<f64> {
        f64::NEG_INFINITY..1.0
    }

    fn holds(&self, shape: f64) -> bool {
        shape > 0.0
    }

    fn mean_and_l_scale(&self, shape: f64, h: f64) -> [f64; 2] {
        let [mean, l_scale] = Gev.mean_and_l_scale(-shape, h);
        [-mean, l_scale]
    }

    fn match_ratios(&self, skewness: f64, kurtosis: f64) -> Option<[f64; 2]> {
        Gev.match_ratios(-skewness, kurtosis).map(|[shape, h]| [-shape, h])
    }

    fn l_kurtosis(&self, shape: f64, h: f64) -> f64 {
        Gev.l_kurtosis(-shape, h)
    }
}
