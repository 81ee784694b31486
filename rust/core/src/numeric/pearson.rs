//! The standardised gamma law of a given skew (Pearson's type III), which is safe at and near zero skew.
//!
//! With ξ half the skew, `1 + ξz` is a gamma variable of order `1/ξ²` and mean 1. Tails and quantiles are
//! found in `t = log1p(ξz)/ξ`, which has no endpoint, and which is `z` itself at zero skew.

use special::Gamma;

use super::gamma::ln_gamma;
use super::kernel::{expand, exprel, ln_1m_exp, reduce};
use super::normal::{self, LN_SQRT_TAU};

/// Below this half skew, the central series need hundreds of terms, and Temme's expansion has 13 digits.
const NEARLY_NORMAL: f64 = 0.03;
/// The reach of that expansion in its own variable. Beyond it the series converge geometrically.
const CENTRAL: f64 = 0.1;
/// Several times what the slowest series or continued fraction takes.
const MOST_TERMS: usize = 2000;
/// The logarithm of a tail is concave in `t`, so Newton's method always converges, and mostly in three steps.
const MOST_STEPS: usize = 100;
/// Relative. The last step squares it.
const TOLERANCE: f64 = 1e-8;

/// A polynomial and its first two derivatives. The coefficients come highest power first.
fn polynomial(coefficients: impl Iterator<Item = f64>, x: f64) -> [f64; 3] {
    coefficients.fold([0.0; 3], |[value, slope, curvature], coefficient| {
        [value * x + coefficient, slope * x + value, curvature * x + 2.0 * slope]
    })
}

/// What Stirling's formula leaves out of `ln Γ(1/ξ²)`, with its first two derivatives in ξ.
pub fn stirling_remainder(xi: f64) -> [f64; 3] {
    /// The series then has 15 digits.
    const SERIES_BELOW: f64 = 0.25;
    const SERIES: [f64; 10] =
        [1.0 / 1188.0, 0.0, -1.0 / 1680.0, 0.0, 1.0 / 1260.0, 0.0, -1.0 / 360.0, 0.0, 1.0 / 12.0, 0.0];
    if xi.abs() < SERIES_BELOW {
        let [value, slope, curvature] = polynomial(SERIES.into_iter(), xi * xi);
        return [value, 2.0 * xi * slope, 2.0 * slope + 4.0 * xi * xi * curvature];
    }
    let order = xi.powi(-2);
    let value = ln_gamma(order) - (order - 0.5) * order.ln() + order - LN_SQRT_TAU;
    let slope = order.digamma() - order.ln() + 0.5 / order;
    let curvature = order.trigamma() - (1.0 + 0.5 / order) / order;
    let change = -2.0 * order / xi;
    [value, slope * change, curvature * change * change + 6.0 * slope * order * order]
}

/// `(log1p(u) − u) / u²` and its first two derivatives.
pub fn log_remainder(u: f64) -> [f64; 3] {
    /// Sixteen terms of the series then have every digit, and beyond it the closed form has twelve.
    const SERIES_BELOW: f64 = 0.1;
    if u.abs() < SERIES_BELOW {
        let coefficient = |k: i32| f64::from(2 * (k % 2) - 1) / f64::from(k + 2);
        return polynomial((0..16).rev().map(coefficient), u);
    }
    let inverse = u.recip();
    let ratio = inverse / (1.0 + u);
    let value = (u.ln_1p() - u) * inverse * inverse;
    let slope = -ratio - 2.0 * value * inverse;
    [value, slope, (1.0 + 2.0 * u) * ratio * ratio + 2.0 * (value * inverse - slope) * inverse]
}

/// The law of `t` at a half skew that is not negative.
struct LogGamma {
    xi: f64,
    log_constant: f64,
}

impl LogGamma {
    fn new(skew: f64) -> Self {
        let xi = skew.abs() / 2.0;
        Self { xi, log_constant: LN_SQRT_TAU + stirling_remainder(xi)[0] }
    }

    /// How far the log density at `t` lies below its peak.
    fn fall(&self, t: f64) -> f64 {
        let [ratio, slope, _] = exprel(self.xi * t);
        if ratio.is_finite() { t * t * (ratio - slope) } else { f64::INFINITY }
    }

    fn log_density(&self, t: f64) -> f64 {
        -self.fall(t) - self.log_constant
    }

    fn log_tails(&self, t: f64) -> [f64; 2] {
        let with_rest = |log_tail: f64, is_above: bool| {
            let rest = ln_1m_exp(-log_tail);
            if is_above { [rest, log_tail] } else { [log_tail, rest] }
        };
        let fall = self.fall(t);
        if !fall.is_finite() {
            return with_rest(if t.is_nan() { t } else { f64::NEG_INFINITY }, t > 0.0);
        }
        let score = (2.0 * fall).sqrt().copysign(t);
        if self.xi < NEARLY_NORMAL && (self.xi * score).abs() < CENTRAL {
            return with_rest(self.nearly_normal_tail(score), score > 0.0);
        }
        let order = self.xi.powi(-2);
        let x = order * (self.xi * t).exp();
        let log_factor = -fall - self.log_constant - self.xi.ln();
        if x < order + 1.0 {
            with_rest(log_factor + lower_series(order, x).ln(), false)
        } else {
            with_rest(log_factor + upper_fraction(order, x).ln(), true)
        }
    }

    /// The log of the tail beyond `score`, by three terms of Temme's (1979) uniform expansion.
    fn nearly_normal_tail(&self, score: f64) -> f64 {
        const TERMS: [&[f64]; 3] = [
            &[1.0 / 1296.0, -139.0 / 51840.0, 25.0 / 6048.0],
            &[1.0 / 4860.0, -77.0 / 77760.0, 1.0 / 378.0, -1.0 / 288.0, -1.0 / 540.0],
            &[
                1.0 / 25515.0,
                -139.0 / 777600.0,
                1.0 / 2835.0,
                1.0 / 864.0,
                -2.0 / 135.0,
                1.0 / 12.0,
                -1.0 / 3.0,
            ],
        ];
        let term = |series: &&[f64]| polynomial(series.iter().copied(), self.xi * score)[0];
        let correction = self.xi * polynomial(TERMS.iter().map(term), self.xi * self.xi)[0];
        let normal_tail = normal::log_cdf(-score.abs());
        let hazard = (normal::log_density(score) - normal_tail).exp();
        normal_tail + (if score > 0.0 { correction } else { -correction } * hazard).ln_1p()
    }

    fn at_log_tails(&self, tails: [f64; 2]) -> f64 {
        /// Wilson and Hilferty's cube root is a poor start below this. The lower tail is then nearly a power.
        const LEAST_CUBE_ROOT: f64 = 0.3;
        let xi = self.xi;
        let score = normal::at_log_tails(tails);
        if !score.is_finite() {
            return score;
        }
        let mut t = if 1.0 + (score - xi / 3.0) * xi / 3.0 > LEAST_CUBE_ROOT {
            reduce(score - xi / 3.0, xi / 3.0, 3.0 / xi)
        } else {
            let order = xi.powi(-2);
            ((tails[0] + ln_gamma(order + 1.0)) / order - order.ln()) / xi
        };
        let side = usize::from(score > 0.0);
        let direction = if score > 0.0 { 1.0 } else { -1.0 };
        for _ in 0..MOST_STEPS {
            let tail = self.log_tails(t)[side];
            let step = direction * (tail - tails[side]) * (tail - self.log_density(t)).exp();
            t += step;
            if step.abs() < TOLERANCE * (1.0 + t.abs()) || step.is_nan() {
                break;
            }
        }
        t
    }
}

/// The lower incomplete gamma function over `x^order exp(−x)`.
fn lower_series(order: f64, x: f64) -> f64 {
    let mut term = order.recip();
    let mut sum = term;
    for k in 1..MOST_TERMS {
        term *= x / (order + k as f64);
        sum += term;
        if term < 0.1 * f64::EPSILON * sum {
            break;
        }
    }
    sum
}

/// The same for the upper function, by Legendre's continued fraction.
fn upper_fraction(order: f64, x: f64) -> f64 {
    let mut denominator = x + 1.0 - order;
    let mut upper_ratio = f64::INFINITY;
    let mut lower_ratio = denominator.recip();
    let mut value = lower_ratio;
    for k in (1..MOST_TERMS).map(|k| k as f64) {
        let numerator = k * (order - k);
        denominator += 2.0;
        lower_ratio = (denominator + numerator * lower_ratio).recip();
        upper_ratio = denominator + numerator / upper_ratio;
        value *= upper_ratio * lower_ratio;
        if (upper_ratio * lower_ratio - 1.0).abs() <= f64::EPSILON {
            break;
        }
    }
    value
}

/// The log density, which is −∞ at and beyond the endpoint.
pub fn log_density(z: f64, skew: f64) -> f64 {
    let t = reduce(z, skew / 2.0, 2.0 / skew);
    if t.is_infinite() {
        return f64::NEG_INFINITY;
    }
    LogGamma::new(skew).log_density(skew.signum() * t) - skew / 2.0 * t
}

/// The logarithms of the chances below and above `z`.
pub fn log_tails(z: f64, skew: f64) -> [f64; 2] {
    let t = reduce(z, skew / 2.0, 2.0 / skew);
    let [below, above] = LogGamma::new(skew).log_tails(skew.signum() * t);
    if skew.is_sign_negative() { [above, below] } else { [below, above] }
}

/// The inverse of [`log_tails`].
pub fn at_log_tails([below, above]: [f64; 2], skew: f64) -> f64 {
    let tails = if skew.is_sign_negative() { [above, below] } else { [below, above] };
    let t = skew.signum() * LogGamma::new(skew).at_log_tails(tails);
    if skew == 0.0 { t } else { expand(t, skew / 2.0, 2.0 / skew) }
}

/// The value that is as rare as the standard normal value `score`: a hydrologist's frequency factor.
pub fn quantile(score: f64, skew: f64) -> f64 {
    at_log_tails([normal::log_cdf(score), normal::log_cdf(-score)], skew)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_skew_of_two_is_the_exponential_law() {
        for z in [-0.999, -0.5, 0.0, 0.7, 30.0, 900.0] {
            assert!((log_density(z, 2.0) + z + 1.0).abs() < 1e-12 * (2.0 + z));
            assert!((log_tails(z, 2.0)[1] + z + 1.0).abs() < 1e-12 * (2.0 + z));
            assert!((log_tails(-z, -2.0)[0] + z + 1.0).abs() < 1e-12 * (2.0 + z));
        }
    }

    #[test]
    fn quantiles_invert_tails_on_both_sides_of_each_switch() {
        for skew in [0.0, 1e-12, -1e-5, 0.0599, 0.0601, -0.49, 0.51, 1.5] {
            for score in [-4.0, -3.3, -0.2, 0.0, 1.0, 3.4, 5.0] {
                let found = normal::at_log_tails(log_tails(quantile(score, skew), skew));
                assert!((found - score).abs() < 1e-10, "{score} came back as {found} at skew {skew}");
            }
        }
    }
}
