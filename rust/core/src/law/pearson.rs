//! Pearson's type III law: a gamma law whose location is its mean, scale its deviation, and shape its skew.

use std::f64::consts::PI;
use std::ops::Range;

use statrs::function::beta::checked_beta_reg;

use super::formulas::{
    Formulas, Shapes, ratios_by_quadrature, reduced_of_tails, root, slopes_of_reduced, tails_of_reduced,
};
use crate::numeric::jet::Jet;
use crate::numeric::kernel::Point;
use crate::numeric::normal::LN_SQRT_TAU;
use crate::numeric::pearson::{self, log_remainder, stirling_remainder};

/// The incomplete gamma function has no handy derivative in its order, so differences in the skew stand in.
/// This step leaves nine digits of the first and six of the second.
const SKEW_STEP: f64 = 2e-4;
/// The skew is between so many times the L-skewness, up to an L-skewness of 0.999.
const SKEW_OVER_SKEWNESS: Range<f64> = 5.0..110.0;

pub struct Pearson {
    /// −1 for minima, which the core has negated, so that the shape is still the skew of the user's values.
    pub sign: f64,
}

/// A function of the standardised value and of the shape.
struct Standard {
    /// It and its first two derivatives in the value.
    by_value: [f64; 3],
    /// Its first two in the shape.
    by_shape: [f64; 2],
    mixed: f64,
}

impl Standard {
    fn jet(&self, z: f64, point: &Point<f64>) -> Jet<f64> {
        let inverse = point.inv_scale;
        let [value, slope, curvature] = self.by_value;
        let standardized =
            Jet { value: z, gradient: [-inverse, -z, 0.0], hessian: [0.0, inverse, 0.0, z, 0.0, 0.0] };
        let of_shape = Jet {
            value: 0.0,
            gradient: [0.0, 0.0, self.by_shape[0]],
            hessian: [0.0, 0.0, -inverse * self.mixed, 0.0, -z * self.mixed, self.by_shape[1]],
        };
        standardized.compose(value, slope, curvature) + of_shape
    }
}

/// The first two derivatives at `x` of a function whose value there is `middle`.
fn differences(function: impl Fn(f64) -> f64, x: f64, middle: f64, step: f64) -> [f64; 2] {
    let before = function(x - step);
    let after = function(x + step);
    [(after - before) / (2.0 * step), (before + after - 2.0 * middle) / (step * step)]
}

fn l_skewness(skew: f64) -> f64 {
    /// Below this, two terms of the series have eight digits, and the beta function converges slowly.
    const SMALL: f64 = 0.05;
    if skew.abs() < SMALL {
        return skew / (12.0 * PI).sqrt() * (1.0 + 11.0 * skew * skew / 864.0);
    }
    let order = 4.0 / (skew * skew);
    checked_beta_reg(order, 2.0 * order, 1.0 / 3.0)
        .map_or(f64::NAN, |share| (6.0 * share - 3.0).copysign(skew))
}

impl Pearson {
    /// The log density of `z`, given the `stirling_remainder` at half the skew. `None` outside the support.
    fn standard_density(&self, z: f64, shape: f64, stirling: [f64; 3]) -> Option<Standard> {
        let half = self.sign / 2.0;
        let xi = half * shape;
        let u = xi * z;
        let inverse = (u > -1.0 && u.is_finite()).then(|| (1.0 + u).recip())?;
        let [remainder, slope, curvature] = log_remainder(u);
        let square = z * z;
        let value = square * remainder - u * (1.0 + u * remainder) - stirling[0] - LN_SQRT_TAU;
        Some(Standard {
            by_value: [value, -(z + xi) * inverse, (xi * xi - 1.0) * inverse * inverse],
            by_shape: [
                half * (z * (square * slope - inverse) - stirling[1]),
                half * half * (square * (square * curvature + inverse * inverse) - stirling[2]),
            ],
            mixed: half * (square - 1.0) * inverse * inverse,
        })
    }

    fn stirling(&self, point: &Point<f64>) -> [f64; 3] {
        stirling_remainder(self.sign * point.shape / 2.0)
    }

    fn standard_reduced(&self, z: f64, shape: f64) -> f64 {
        reduced_of_tails(pearson::log_tails(z, self.sign * shape))
    }

    fn standard_level(&self, y: f64, shape: f64) -> f64 {
        pearson::at_log_tails(tails_of_reduced(y), self.sign * shape)
    }
}

impl Formulas for Pearson {
    fn log_density(&self, x: f64, point: &Point<f64>, h: f64) -> Jet<f64> {
        self.log_likelihood(&[x], point, h)
    }

    fn log_likelihood(&self, padded: &[f64], point: &Point<f64>, _: f64) -> Jet<f64> {
        let stirling = self.stirling(point);
        let log_scale = Jet { gradient: [0.0, 1.0, 0.0], ..Jet::constant(point.log_scale) };
        let mut total = Jet::constant(0.0);
        for x in padded.iter().filter(|x| !x.is_nan()) {
            let z = (x - point.loc) * point.inv_scale;
            let Some(density) = self.standard_density(z, point.shape, stirling) else {
                return Jet::constant(f64::NEG_INFINITY);
            };
            total = total + density.jet(z, point) - log_scale;
        }
        total
    }

    fn reduce(&self, x: f64, point: &Point<f64>, _: f64) -> f64 {
        self.standard_reduced((x - point.loc) * point.inv_scale, point.shape)
    }

    fn reduced_jet(&self, x: f64, point: &Point<f64>, _: f64) -> Jet<f64> {
        let z = (x - point.loc) * point.inv_scale;
        let y = self.standard_reduced(z, point.shape);
        let density = self.standard_density(z, point.shape, self.stirling(point));
        let Some(density) = density.filter(|_| y.is_finite()) else { return Jet::constant(y) };
        let [slope, curvature] = slopes_of_reduced(y, density.by_value[0], density.by_value[1]);
        // The endpoint moves with the skew, and a step must not carry it near the value.
        let step = SKEW_STEP * (1.0 + self.sign * point.shape * z / 2.0).min(1.0);
        let by_shape = differences(|shape| self.standard_reduced(z, shape), point.shape, y, step);
        let mixed = slope * (density.by_shape[0] - (-y).exp_m1() * by_shape[0]);
        Standard { by_value: [y, slope, curvature], by_shape, mixed }.jet(z, point)
    }

    fn level(&self, y: f64, point: &Point<f64>, _: f64) -> f64 {
        point.loc + point.scale * self.standard_level(y, point.shape)
    }

    fn level_jet(&self, y: f64, point: &Point<f64>, _: f64) -> Jet<f64> {
        let height = |shape: f64| point.scale * self.standard_level(y, shape);
        let middle = height(point.shape);
        let [slope, curvature] = differences(height, point.shape, middle, SKEW_STEP);
        Jet {
            value: point.loc + middle,
            gradient: [1.0, middle, slope],
            hessian: [0.0, 0.0, 0.0, middle, slope, curvature],
        }
    }
}

impl Shapes for Pearson {
    fn bounded_shapes(&self) -> Range<f64> {
        -2.0..2.0
    }

    fn mean_and_l_scale(&self, skew: f64, _: f64) -> [f64; 2] {
        // Γ(a + ½) / (√(πa) Γ(a)), by Stirling's formula and its remainder, which are safe as a grows.
        let xi = skew / 2.0;
        let half_inverse = xi * xi / 2.0;
        let remainders = stirling_remainder(xi / (1.0 + half_inverse).sqrt())[0] - stirling_remainder(xi)[0];
        [0.0, (remainders + half_inverse * log_remainder(half_inverse)[0] / 2.0).exp() / PI.sqrt()]
    }

    fn match_ratios(&self, skewness: f64, _: f64) -> Option<[f64; 2]> {
        let Range { start, end } = SKEW_OVER_SKEWNESS;
        let skew = root(start * skewness, end * skewness, |skew| l_skewness(skew) - skewness)?;
        Some([self.sign * skew, 0.0])
    }

    fn l_kurtosis(&self, skew: f64, _: f64) -> f64 {
        ratios_by_quadrature(|score| pearson::quantile(score, skew))[1]
    }
}
