//! What a node of a quadrature leaves unknown, and limits that integrate over it.
//!
//! Under a node's own law a level has the reduced variate r. Its true one is r + (r − p)D + bQ − ln G.
//! G is a gamma factor on the rate of storms, with mean 1. The stretch 1 + D is the node's scale over the true one.
//! It leaves ξ/σ as it is, and turns the law about a pivot p within the data. Q is D² less its regression on D.
//! The sum is taken for the gamma variable with its first three moments, whose cube root is nearly normal
//! (Wilson and Hilferty).
//!
//! The chance that a level is passed at most so often is then a smooth sum over the nodes.
//! A level and a frequency are roots of that one sum, so each inverts the other.

use crate::numeric::arrays::{map, sum};
use crate::numeric::kernel::{expand, reduce};
use crate::numeric::lanes::Real;
use crate::numeric::normal;

/// A node that was sampled has no spread. Beside others it gets this one, which moves no limit.
const LEAST_SPREAD: f64 = 0.01;
/// An exponential law's. The cube root of a gamma variable with more is far from normal.
const MOST_SKEWNESS: f64 = 2.0;
/// The normal tail is half of this polynomial to the power −16, within 1.5e-7 (Abramowitz and Stegun, 26.2.19).
const TAIL: [f64; 7] =
    [1.0, 0.049_867_347, 0.021_141_006_1, 0.003_277_626_3, 0.000_038_003_6, 0.000_048_890_6, 0.000_005_383];
/// For the product of a search's last two misses, in normal scores. Its error is then about a fifth of this.
pub const CLOSE: f64 = 1e-6;
/// Two values of the function are then usual.
pub const ROUGH: f64 = 0.02;
/// Four or five are usual. The rest allow for bisection.
const MOST_STEPS: usize = 80;

/// For each node. All are empty if the nodes were sampled, as they must be under covariates.
#[derive(Clone, Debug, Default)]
pub struct Spreads {
    /// The coefficient of variation of the rate,
    pub rates: Vec<f64>,
    /// and that of the stretch.
    pub stretches: Vec<f64>,
    /// The stretch's skewness.
    pub skewnesses: Vec<f64>,
    /// The reduced variate that a stretch leaves where it is.
    pub pivots: Vec<f64>,
    /// The b above. It is 0 for excesses, whose rate says nothing of their scale.
    pub bends: Vec<f64>,
}

#[inline(always)]
fn normal_cdf<T: Real>(score: T) -> T {
    let mut polynomial = score.splat(TAIL[6]);
    for power in (0..6).rev() {
        polynomial = polynomial.fma(score.magnitude(), score.splat(TAIL[power]));
    }
    let fourth = (polynomial * polynomial) * (polynomial * polynomial);
    let tail = score.splat(0.5) / ((fourth * fourth) * (fourth * fourth));
    (-tail + 1.0).when(score.above(0.0), tail)
}

impl Spreads {
    /// Its lists, in order.
    pub fn columns(&self) -> [&Vec<f64>; 5] {
        [&self.rates, &self.stretches, &self.skewnesses, &self.pivots, &self.bends]
    }

    /// From those lists.
    pub fn of([rates, stretches, skewnesses, pivots, bends]: [Vec<f64>; 5]) -> Self {
        Self { rates, stretches, skewnesses, pivots, bends }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.rates.is_empty()
    }

    /// The standard deviation of the true reduced variate, about one value or about one for each node.
    pub(crate) fn deviations(&self, reduced: &[f64]) -> Vec<f64> {
        map!(rate = self.rates, stretch = self.stretches, pivot = self.pivots, bend = self.bends, r = reduced => {
            let of_bend = bend * stretch * stretch;
            let of_stretch = (r - pivot) * stretch;
            let of_rate = (rate * rate).at_least(LEAST_SPREAD * LEAST_SPREAD);
            (of_stretch * of_stretch + of_bend * of_bend * 2.0 + of_rate * (of_rate * 0.5 + 1.0)).root()
        })
    }

    /// The posterior chance that a level, which has these `reduced` variates, truly has at least the `wanted` ones.
    /// The weights add up to 1.
    pub(super) fn chance_beyond(&self, reduced: &[f64], wanted: &[f64], weights: &[f64]) -> f64 {
        let deviations = self.deviations(reduced);
        let skewnesses = map!(
            deviation = deviations, r = reduced, pivot = self.pivots, bend = self.bends,
            rate = self.rates, stretch = self.stretches, skewness = self.skewnesses => {
            let of_stretch = (r - pivot) * stretch;
            let of_bend = bend * stretch * stretch;
            let third = (of_stretch * of_stretch).fma(of_stretch * skewness + of_bend * 6.0, (rate * rate) * (rate * rate));
            (third / (deviation * deviation * deviation)).at_least(-MOST_SKEWNESS).at_most(MOST_SKEWNESS)
        });
        let scores = map!(r = reduced, wanted = wanted, rate = self.rates, deviation = deviations, skewness = skewnesses => {
            let inverse = r.splat(1.0) / skewness;
            let log = reduce((wanted - r - rate * rate * 0.5) / deviation, skewness * 0.5, inverse * 2.0);
            let score = expand(log, skewness * (1.0 / 6.0), inverse * 6.0) + skewness * (1.0 / 6.0);
            // Beyond an endpoint, of the node's law or of that gamma law, there is no doubt.
            score.when(log.magnitude().below(f64::INFINITY), (wanted - r.at_least(f64::MIN).at_most(f64::MAX)) * f64::INFINITY)
        });
        sum(&map!(score = scores, weight = weights => normal_cdf(-score) * weight))
    }
}

/// Where a distribution function reaches `probability`. The secant method runs on the normal score, in which it is
/// nearly straight. `unit` is a distance over which it may change a good deal.
pub(super) fn solve(
    cdf: impl Fn(f64) -> f64,
    probability: f64,
    start: f64,
    unit: f64,
    tolerance: f64,
) -> f64 {
    /// In those units. The first step only finds the slope.
    const FIRST_STRIDE: f64 = 0.03;
    /// Each step may be this many times as long as the one before could be, so that a plateau sends none too far.
    const GROWTH: f64 = 16.0;
    let wanted = normal::quantile(probability);
    let mut bracket = [f64::NEG_INFINITY, f64::INFINITY];
    let mut stride = FIRST_STRIDE * unit;
    let mut last = [f64::NAN; 2];
    let mut x = start;
    for _ in (0..MOST_STEPS).take_while(|_| start.is_finite()) {
        let miss = normal::quantile(cdf(x).min(1.0)) - wanted;
        bracket[usize::from(miss > 0.0)] = x;
        let secant = x - miss * (x - last[0]) / (miss - last[1]);
        let is_inside = bracket[0] <= secant && secant <= bracket[1];
        if is_inside && (miss * last[1]).abs() < tolerance {
            return secant;
        }
        last = [x, miss];
        // While the bracket is open, its middle lies at infinity on the right side.
        let next = if is_inside { secant } else { bracket[0].midpoint(bracket[1]) };
        x = next.max(x - stride).min(x + stride);
        stride *= GROWTH;
    }
    x
}
