//! The upper tail of a weighted sum of independent χ²₁ variables, with relative accuracy.

use std::f64::consts::PI;

use nalgebra::{Complex, ComplexField};

const STEP: f64 = 0.125;
/// As a share of its distance from the nearer pole.
const NEAR_SADDLE: f64 = 0.01;

/// The principal root, without the trigonometry of the general one.
fn square_root(z: Complex<f64>) -> Complex<f64> {
    let larger = ((z.norm_sqr().sqrt() + z.re.abs()) / 2.0).sqrt();
    let smaller = z.im.abs() / (2.0 * larger);
    let sign = if z.im < 0.0 { -1.0 } else { 1.0 };
    if z.re >= 0.0 { Complex::new(larger, sign * smaller) } else { Complex::new(smaller, sign * larger) }
}

/// `P(Σ λⱼ χ²₁ > x)` for weights that are not negative.
///
/// The tail is a contour integral of `exp(φ(s))`, with `φ = −½ Σ ln(1 − 2λs) − sx − ln s`. On a
/// hyperbola through the saddle of φ nothing cancels, and the trapezoid rule converges fast.
pub fn upper_tail(weights: &[f64], x: f64) -> f64 {
    let largest = weights.iter().copied().fold(0.0, f64::max);
    if x <= 1e-12 * largest {
        return 1.0;
    }
    // The tail is below the smallest float long before this.
    if x > 4e3 * weights.iter().sum::<f64>() || x.is_nan() {
        return if x.is_nan() { x } else { 0.0 };
    }
    let ratios = |s: f64| weights.iter().map(move |weight| weight / (1.0 - 2.0 * weight * s));
    // Any point near the saddle serves as well, since the integral is the same.
    let (mut low, mut high) = (0.0, 0.5 / largest);
    let pole = high;
    while high - low > NEAR_SADDLE * low.min(pole - high) && high - low > f64::EPSILON * pole {
        let s = (low + high) / 2.0;
        if ratios(s).sum::<f64>() - 1.0 / s > x { high = s } else { low = s }
    }
    let saddle = (low + high) / 2.0;
    let width =
        (2.0 * ratios(saddle).map(|ratio| ratio * ratio).sum::<f64>() + saddle.powi(-2)).sqrt().recip();
    // Each factor is 1 at the saddle and turns clockwise above it, so the product's turns can be counted.
    let rates: Vec<f64> = ratios(saddle).map(|ratio| 2.0 * ratio).collect();
    let relative = |step: Complex<f64>| {
        let mut product = Complex::new(1.0, 0.0);
        let mut sign = 1.0;
        for rate in &rates {
            let next = product * (1.0 - rate * step);
            sign *= if product.im < 0.0 && next.im >= 0.0 { -1.0 } else { 1.0 };
            product = next;
        }
        ComplexField::exp(-step * x) * sign / (square_root(product) * (1.0 + step / saddle))
    };
    let determinant: f64 = weights.iter().map(|weight| 1.0 - 2.0 * weight * saddle).product();
    let at_saddle = -0.5 * determinant.ln() - saddle * x - saddle.ln();
    let mut sum = 0.5;
    let growth = STEP.exp();
    let mut power = 1.0;
    for _ in 1..400 {
        power *= growth;
        let sinh = (power - power.recip()) / 2.0;
        let cosh = power - sinh;
        let term =
            relative(Complex::new(0.5 * width * (cosh - 1.0), width * sinh)) * Complex::new(0.5 * sinh, cosh);
        if !term.im.is_finite() {
            break;
        }
        sum += term.im;
        if term.norm_sqr() < 1e-22 {
            break;
        }
    }
    (at_saddle.exp() * sum * width * STEP / PI).clamp(0.0, 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::gamma;

    #[test]
    fn matches_closed_forms_far_into_the_tail() {
        for x in [0.01f64, 0.7, 5.0, 40.0, 300.0, 1200.0] {
            for count in [1, 4, 30] {
                let exact = gamma::upper_tail(count as f64 / 2.0, x / 2.0);
                assert!(
                    (upper_tail(&vec![1.0; count], x) / exact - 1.0).abs() < 1e-7,
                    "{count} terms at {x}"
                );
            }
            // Two equal pairs are two exponentials.
            let exact = (3.0 * (-x / 6.0).exp() - (-x / 2.0).exp()) / 2.0;
            assert!((upper_tail(&[3.0, 3.0, 1.0, 1.0], x) / exact - 1.0).abs() < 1e-7);
        }
    }
}
