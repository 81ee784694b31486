//! The noncentral t distribution, as the low-outlier test uses it.

use std::f64::consts::{FRAC_2_SQRT_PI, SQRT_2};

use statrs::function::beta::checked_beta_reg;

use crate::numeric::gamma::ln_gamma;
use crate::numeric::normal;

/// Above this the agency's program takes a normal approximation. The official counts depend on it:
/// the exact law finds 38 low outliers in the Bulletin's Orestimba Creek example, and not 30.
const MOST_EXACT_FREEDOM: f64 = 20.0;
/// The series stops when the terms that are left add up to less than this.
const NEGLIGIBLE: f64 = 1e-12;
/// Enough for any shift at which the first Poisson weight does not underflow.
const MOST_TERMS: usize = 1200;

/// The chance of exceeding `t`.
pub(super) fn upper_tail(t: f64, freedom: f64, shift: f64) -> f64 {
    if freedom > MOST_EXACT_FREEDOM {
        let spread = (1.0 + t * t / (2.0 * freedom)).sqrt();
        return normal::cdf((shift - t * (1.0 - 0.25 / freedom)) / spread);
    }
    let tail = if t < 0.0 { cdf(-t, freedom, -shift) } else { 1.0 - cdf(t, freedom, shift) };
    tail.clamp(0.0, 1.0)
}

/// For t ≥ 0: a Poisson mixture of incomplete beta functions, at half orders and at whole ones.
fn cdf(t: f64, freedom: f64, shift: f64) -> f64 {
    let x = t * t / (t * t + freedom);
    let rate = shift * shift / 2.0;
    let mut half = RisingBeta::new(x, 0.5, freedom / 2.0);
    let mut whole = RisingBeta::new(x, 1.0, freedom / 2.0);
    let mut half_weight = (-rate).exp();
    let mut whole_weight = half_weight * shift * FRAC_2_SQRT_PI / SQRT_2;
    let mut weight_left = 1.0;
    let mut sum = 0.0;
    for term in 1..=MOST_TERMS {
        sum += half_weight * half.value + whole_weight * whole.value;
        weight_left -= half_weight;
        if weight_left * half.value < NEGLIGIBLE {
            break;
        }
        half.advance();
        whole.advance();
        half_weight *= rate / term as f64;
        whole_weight *= rate / (term as f64 + 0.5);
    }
    normal::cdf(-shift) + sum / 2.0
}

/// The regularised incomplete beta function Iₓ(a, b), as a rises by one at a time.
struct RisingBeta {
    x: f64,
    a: f64,
    b: f64,
    value: f64,
    next_fall: f64,
}

impl RisingBeta {
    fn new(x: f64, a: f64, b: f64) -> Self {
        let log_fall = ln_gamma(a + b) - ln_gamma(a + 1.0) - ln_gamma(b) + a * x.ln() + b * (-x).ln_1p();
        Self { x, a, b, value: checked_beta_reg(a, b, x).unwrap_or(f64::NAN), next_fall: log_fall.exp() }
    }

    fn advance(&mut self) {
        self.value -= self.next_fall;
        self.next_fall *= self.x * (self.a + self.b) / (self.a + 1.0);
        self.a += 1.0;
    }
}
