//! The standard normal law, accurate far into both tails.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use statrs::function::erf::erfc_inv;

/// `ln √(2π)`.
pub const LN_SQRT_TAU: f64 = 0.918_938_533_204_672_8;
/// Below this the distribution function underflows, and its asymptotic series is exact to a float.
const FAR: f64 = -37.0;
/// The logarithm of a chance that is about to underflow.
const LEAST_LOG_CHANCE: f64 = -700.0;

pub fn log_density(z: f64) -> f64 {
    -0.5 * z * z - LN_SQRT_TAU
}

pub fn cdf(z: f64) -> f64 {
    special::Error::compl_error(-z * FRAC_1_SQRT_2) / 2.0
}

pub fn log_cdf(z: f64) -> f64 {
    if z > 0.0 {
        return (-cdf(-z)).ln_1p();
    }
    if z > FAR {
        return cdf(z).ln();
    }
    let series = (1..=7).rev().fold(1.0, |sum, k| 1.0 - f64::from(2 * k - 1) * sum / (z * z));
    log_density(z) + (series / -z).ln()
}

pub fn quantile(chance: f64) -> f64 {
    if chance.is_nan() { chance } else { -SQRT_2 * erfc_inv(2.0 * chance) }
}

/// The value with these logarithms of the chances below and above it. It uses the smaller, which has more digits.
pub fn at_log_tails([below, above]: [f64; 2]) -> f64 {
    if above < below {
        return -at_log_tails([above, below]);
    }
    if below > LEAST_LOG_CHANCE || !below.is_finite() {
        return quantile(below.exp());
    }
    // Newton's method, from the leading term. Four steps are exact to a float this far out.
    let step = |z: f64| (log_cdf(z) - below) / (-z - z.recip());
    (0..4).fold(-(-2.0 * below).sqrt(), |z, _| z - step(z))
}
