//! The laws of `loc + scale · expm1(shape · V) / shape`, which differ only in the law of the variate V.

use super::formulas::{Formulas, reduced_of_tails, slopes_of_reduced, tails_of_reduced};
use crate::numeric::jet::{Jet, SCALE, SHAPE};
use crate::numeric::kernel::{Point, Reduced};
use crate::numeric::lanes::{Real, dispatch};

/// The law of V. It is all that such a law needs for its [`Formulas`], and the kernel keeps them safe at shape 0.
pub trait Variate: Sync {
    /// The log density and its first two derivatives.
    fn log_density<T: Real>(v: T, h: f64) -> [T; 3];

    /// The logarithms of the chances below and above `v`.
    fn log_tails(v: f64, h: f64) -> [f64; 2];

    /// The inverse of [`Variate::log_tails`].
    fn at_log_tails(tails: [f64; 2], h: f64) -> f64;
}

/// It is zero where `x` is missing, and NaN outside the support.
#[inline(always)]
fn log_density<V: Variate, T: Real>(x: T, point: &Point<T>, h: f64) -> Jet<T> {
    let count = x.splat(1.0).when(x.is_number(), x.splat(0.0));
    let v = Reduced::of(x, point).jet(point);
    let [value, slope, curvature] = V::log_density(v.value, h);
    let of_variate = v.compose(value.when(x.is_number(), count), slope, curvature);
    let mut jet = of_variate - v.times_parameter(SHAPE, point.shape);
    jet.value = jet.value - count * point.log_scale;
    jet.gradient[SCALE] = jet.gradient[SCALE] - count;
    jet
}

#[inline(always)]
fn sum<V: Variate, T: Real>(zero: T, padded: &[f64], point: &Point<f64>, h: f64) -> Jet<f64> {
    let point = point.splat(zero);
    let mut total = Jet::constant(zero);
    for values in padded.chunks_exact(T::LANES) {
        total = total + log_density::<V, T>(zero.load(values), &point, h);
    }
    total.total()
}

impl<V: Variate> Formulas for V {
    fn log_density(&self, x: f64, point: &Point<f64>, h: f64) -> Jet<f64> {
        let jet = log_density::<V, f64>(x, point, h);
        if jet.value.is_finite() { jet } else { Jet::constant(f64::NEG_INFINITY) }
    }

    fn log_likelihood(&self, padded: &[f64], point: &Point<f64>, h: f64) -> Jet<f64> {
        dispatch!(zero => sum::<V, _>(zero, padded, point, h))
    }

    fn reduce(&self, x: f64, point: &Point<f64>, h: f64) -> f64 {
        let v = point.reduce(x);
        if v.is_finite() { reduced_of_tails(V::log_tails(v, h)) } else { v }
    }

    fn reduced_jet(&self, x: f64, point: &Point<f64>, h: f64) -> Jet<f64> {
        let v = point.reduced_jet(x);
        if !v.value.is_finite() {
            return v;
        }
        let y = reduced_of_tails(V::log_tails(v.value, h));
        let [log_density, density_slope, _] = V::log_density(v.value, h);
        let [slope, curvature] = slopes_of_reduced(y, log_density, density_slope);
        v.through(y, slope, curvature)
    }

    fn level(&self, y: f64, point: &Point<f64>, h: f64) -> f64 {
        point.level(V::at_log_tails(tails_of_reduced(y), h))
    }

    fn level_jet(&self, y: f64, point: &Point<f64>, h: f64) -> Jet<f64> {
        point.level_jet(V::at_log_tails(tails_of_reduced(y), h))
    }
}
