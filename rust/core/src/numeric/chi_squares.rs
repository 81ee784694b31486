//! The upper tail of a weighted sum of independent χ²₁ variables, with relative accuracy.

use std::f64::consts::PI;

use nalgebra::{Complex, ComplexField};

const STEP: f64 = 0.125;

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
    let (mut low, mut high) = (0.0, 0.5 / largest);
    for _ in 0..40 {
        let s = (low + high) / 2.0;
        if ratios(s).sum::<f64>() - 1.0 / s > x { high = s } else { low = s }
    }
    let saddle = (low + high) / 2.0;
    let width =
        (2.0 * ratios(saddle).map(|ratio| ratio * ratio).sum::<f64>() + saddle.powi(-2)).sqrt().recip();
    let phi = |s: Complex<f64>| {
        let log = |z: Complex<f64>| Complex::new(0.5 * z.norm_sqr().ln(), z.im.atan2(z.re));
        -0.5 * weights.iter().map(|weight| log(1.0 - 2.0 * weight * s)).sum::<Complex<f64>>() - s * x - log(s)
    };
    let at_saddle = phi(saddle.into()).re;
    let mut sum = 0.5;
    for k in 1..400 {
        let (sinh, cosh) = ((STEP * f64::from(k)).sinh(), (STEP * f64::from(k)).cosh());
        let s = Complex::new(saddle + 0.5 * width * (cosh - 1.0), width * sinh);
        let term = ComplexField::exp(phi(s) - at_saddle) * Complex::new(0.5 * sinh, cosh);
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
