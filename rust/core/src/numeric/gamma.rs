//! Incomplete gamma functions, defined on the whole half-line.

use special::Gamma;
use statrs::function::gamma::checked_gamma_ur;

pub fn ln_gamma(x: f64) -> f64 {
    Gamma::ln_gamma(x).0
}

/// The chance that a Gamma(`order`) variable exceeds `x`, accurate in the far tail.
pub fn upper_tail(order: f64, x: f64) -> f64 {
    match x {
        ..=0.0 => 1.0,
        f64::INFINITY => 0.0,
        _ => checked_gamma_ur(order, x).unwrap_or(f64::NAN),
    }
}

/// The log of the chance that a Gamma(`order`) variable is below `x`, accurate for tiny `x`.
pub fn ln_lower_tail(order: f64, x: f64) -> f64 {
    if x > order {
        return (-upper_tail(order, x)).ln_1p();
    }
    let (mut sum, mut term, mut divisor) = (1.0, 1.0, order);
    while term > 1e-17 * sum {
        divisor += 1.0;
        term *= x / divisor;
        sum += term;
    }
    order * x.ln() - x - ln_gamma(order + 1.0) + sum.ln()
}

pub fn chi_square_tail(freedom: usize, x: f64) -> f64 {
    upper_tail(freedom as f64 / 2.0, x / 2.0)
}
