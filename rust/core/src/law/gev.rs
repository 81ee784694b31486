//! The generalised extreme value law, whose variate is the reduced variate itself.

use std::f64::consts::LN_2;
use std::ops::Range;

use super::formulas::{Formulas, Shapes};
use super::weibull::OfMinima;
use crate::distribution::information::gev_mean;
use crate::numeric::gamma::ln_gamma;
use crate::numeric::jet::Jet;
use crate::numeric::kernel::{Point, exprel};

pub struct Gev;

impl Formulas for Gev {
    fn log_density(&self, x: f64, point: &Point<f64>, h: f64) -> Jet<f64> {
        // The Weibull law of minima is this one, held to short tails.
        OfMinima.log_density(x, point, h)
    }

    fn log_likelihood(&self, padded: &[f64], point: &Point<f64>, h: f64) -> Jet<f64> {
        OfMinima.log_likelihood(padded, point, h)
    }

    fn reduce(&self, x: f64, point: &Point<f64>, _: f64) -> f64 {
        point.reduce(x)
    }

    fn reduced_jet(&self, x: f64, point: &Point<f64>, _: f64) -> Jet<f64> {
        point.reduced_jet(x)
    }

    fn level(&self, y: f64, point: &Point<f64>, _: f64) -> f64 {
        point.level(y)
    }

    fn level_jet(&self, y: f64, point: &Point<f64>, _: f64) -> Jet<f64> {
        point.level_jet(y)
    }

    fn level_slope(&self, y: f64, point: &Point<f64>, _: f64) -> (Jet<f64>, f64) {
        let slope = point.level_slope(y);
        (slope, point.shape * slope.value)
    }
}

impl Shapes for Gev {
    fn bounded_shapes(&self) -> Range<f64> {
        -1.0..f64::INFINITY
    }

    fn mean_and_l_scale(&self, shape: f64, _: f64) -> [f64; 2] {
        if shape < 1.0 { [gev_mean(shape), gev_l_scale(shape)] } else { [f64::NAN; 2] }
    }

    fn match_ratios(&self, skewness: f64, _: f64) -> Option<[f64; 2]> {
        Some([gev_shape(skewness), 0.0])
    }

    fn l_kurtosis(&self, shape: f64, _: f64) -> f64 {
        let growth = |count: f64| count.ln() * exprel(shape * count.ln())[0];
        6.0 + (5.0 * growth(4.0) - 10.0 * growth(3.0)) / growth(2.0)
    }
}

/// The shape of the GEV whose L-skewness is `skewness`, which must lie strictly between −1 and 1.
pub fn gev_shape(skewness: f64) -> f64 {
    if skewness.abs() > 1.0 - 1e-9 {
        return f64::NAN;
    }
    // Solves ln[(3^ξ − 1) / (2^ξ − 1)] = ln[(3 + τ₃) / 2], which is increasing and convex in ξ.
    let ln_3 = 3f64.ln();
    let target = (3.0 + skewness) / 2.0 * LN_2 / ln_3;
    let mut shape = 1.5 * (skewness - 0.17);
    for _ in 0..60 {
        let (three, two) = (exprel(shape * ln_3), exprel(shape * LN_2));
        let step = (three[0] / two[0] / target).ln() / (ln_3 * three[1] / three[0] - LN_2 * two[1] / two[0]);
        shape -= step;
        if step.abs() < 1e-8 {
            break;
        }
    }
    shape
}

/// The second L-moment of the standard GEV, `Γ(1 − ξ) (2^ξ − 1) / ξ`.
pub fn gev_l_scale(shape: f64) -> f64 {
    ln_gamma(1.0 - shape).exp() * LN_2 * exprel(shape * LN_2)[0]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shape_is_recovered_from_its_l_skewness() {
        for shape in [-12.0, -3.0, -0.5, 0.01, 0.4, 0.99f64] {
            let skewness = 2.0 * (3f64.powf(shape) - 1.0) / (2f64.powf(shape) - 1.0) - 3.0;
            assert!((gev_shape(skewness) - shape).abs() < 1e-10);
        }
    }
}
