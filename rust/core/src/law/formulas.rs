//! What a law of maxima must supply. Likelihoods, intervals, replicates and plots are all built on this.

use std::ops::Range;
use std::sync::LazyLock;

use crate::numeric::jet::Jet;
use crate::numeric::kernel::{Point, ln_1m_exp};
use crate::numeric::normal;

/// Beyond this reduced variate, the chance of passing is `exp(−y)` to the last digit.
const RARE: f64 = 40.0;

/// A law with a location, a scale and a shape. `h` is a second shape, which only the kappa reads.
///
/// Every law speaks in Gumbel's reduced variate, `y = −ln(−ln F)`, so a period means the same under each.
/// Jets are in the location, the log scale and the shape.
pub trait Formulas: Sync {
    /// A constant −∞ outside the support.
    fn log_density(&self, x: f64, point: &Point<f64>, h: f64) -> Jet<f64>;

    /// The sum of the log densities. `padded` ends with NaN, up to a whole number of vectors.
    fn log_likelihood(&self, padded: &[f64], point: &Point<f64>, h: f64) -> Jet<f64>;

    /// The reduced variate of `x`, which is ±∞ beyond an endpoint.
    fn reduce(&self, x: f64, point: &Point<f64>, h: f64) -> f64;

    /// The same, with its derivatives.
    fn reduced_jet(&self, x: f64, point: &Point<f64>, h: f64) -> Jet<f64>;

    /// The level with this reduced variate.
    fn level(&self, y: f64, point: &Point<f64>, h: f64) -> f64;

    /// The same, with its derivatives.
    fn level_jet(&self, y: f64, point: &Point<f64>, h: f64) -> Jet<f64>;

    /// The first derivative of that level in `y`, and the second.
    fn level_slope(&self, y: f64, point: &Point<f64>, h: f64) -> (Jet<f64>, f64) {
        /// Leaves eight digits, between rounding and curvature.
        const STEP: f64 = 1e-4;
        let before = self.level_jet(y - STEP, point, h);
        let after = self.level_jet(y + STEP, point, h);
        let bend = before.value + after.value - 2.0 * self.level(y, point, h);
        ((after - before) * (0.5 / STEP), bend / (STEP * STEP))
    }
}

/// What is known of a law's shape, whatever its location and scale.
pub trait Shapes: Sync {
    /// Those at which the density is bounded. Beyond them a likelihood has no maximum.
    fn bounded_shapes(&self) -> Range<f64>;

    /// Whether an estimate with this shape is still a member of the law.
    fn holds(&self, _shape: f64) -> bool {
        true
    }

    /// Whether `h` is estimated.
    fn has_second_shape(&self) -> bool {
        false
    }

    /// The first two L-moments at location 0 and scale 1. They are not finite if the mean is not.
    fn mean_and_l_scale(&self, shape: f64, h: f64) -> [f64; 2];

    /// The shape and the `h` that give this L-skewness and, if `h` is estimated, this L-kurtosis.
    fn match_ratios(&self, skewness: f64, kurtosis: f64) -> Option<[f64; 2]>;

    /// The L-kurtosis.
    fn l_kurtosis(&self, shape: f64, h: f64) -> f64;
}

/// The reduced variate of a value with these logarithms of the chances below and above it.
pub fn reduced_of_tails([below, above]: [f64; 2]) -> f64 {
    if above < -RARE { -above } else { -(-below).ln() }
}

/// The inverse of [`reduced_of_tails`].
pub fn tails_of_reduced(y: f64) -> [f64; 2] {
    let mass = (-y).exp();
    [-mass, if y > RARE { -y } else { ln_1m_exp(mass) }]
}

/// The first two derivatives of a variable's reduced variate `y`, from its log density and the slope of that.
pub fn slopes_of_reduced(y: f64, log_density: f64, density_slope: f64) -> [f64; 2] {
    let mass = (-y).exp();
    let slope = (log_density + y + mass).exp();
    [slope, slope * (density_slope + slope * (1.0 - mass))]
}

/// Normal scores, each with its weights for the second, third and fourth L-moments. The trapezoid rule
/// is exact to a float at this spacing, and reaches far enough for a lognormal law of shape 6.
static SCORES: LazyLock<Vec<(f64, [f64; 3])>> = LazyLock::new(|| {
    const SPACING: f64 = 0.35;
    const EACH_SIDE: i32 = 40;
    let node = |k: i32| {
        let score = f64::from(k) * SPACING;
        let u = 2.0 * normal::cdf(score) - 1.0;
        let legendre = [u, 1.5 * u * u - 0.5, (2.5 * u * u - 1.5) * u];
        (score, legendre.map(|value| value * SPACING * normal::log_density(score).exp()))
    };
    (-EACH_SIDE..=EACH_SIDE).map(node).collect()
});

/// The L-skewness and L-kurtosis of a law with no power tail, from its quantile at each normal score.
pub fn ratios_by_quadrature(quantile: impl Fn(f64) -> f64) -> [f64; 2] {
    let mut sums = [0.0; 3];
    for (score, weights) in SCORES.iter() {
        let value = quantile(*score);
        sums.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += weight * value);
    }
    [sums[1] / sums[0], sums[2] / sums[0]]
}

/// The root of a function that changes sign between `low` and `high`.
pub fn root(low: f64, high: f64, function: impl FnMut(f64) -> f64) -> Option<f64> {
    let mut convergency = roots::SimpleConvergency { eps: 1e-11, max_iter: 100 };
    roots::find_root_brent(low, high, function, &mut convergency).ok()
}
