//! Estimates by L-moments.

use std::f64::consts::LN_2;

use crate::distribution::information::gev_mean;
use crate::distribution::{Family, Params};
use crate::numeric::gamma::ln_gamma;
use crate::numeric::kernel::exprel;

/// The first four sample L-moments of ascending values. Those the sample is too small for are NaN.
pub fn sample_lmoments(ascending: &[f64]) -> [f64; 4] {
    let n = ascending.len() as f64;
    let steps = [n - 1.0, n - 2.0, n - 3.0].map(f64::recip);
    let mut b = [0.0; 4];
    for (i, &x) in ascending.iter().enumerate() {
        let mut weighted = x / n;
        b[0] += weighted;
        for k in 0..3 {
            weighted *= (i as f64 - k as f64) * steps[k];
            b[k + 1] += weighted;
        }
    }
    [b[0], 2.0 * b[1] - b[0], 6.0 * (b[2] - b[1]) + b[0], 20.0 * b[3] - 30.0 * b[2] + 12.0 * b[1] - b[0]]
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

/// Matches one L-moment for each of (loc, scale, shape) that is not `known`.
pub fn estimate(
    family: Family,
    [l1, l2, l3, _]: [f64; 4],
    [loc, scale, shape]: [Option<f64>; 3],
) -> Option<Params> {
    let params = match family {
        Family::Gev => {
            let shape = shape.unwrap_or_else(|| gev_shape(l3 / l2));
            let scale = scale.unwrap_or_else(|| l2 / gev_l_scale(shape));
            Params { loc: loc.unwrap_or_else(|| l1 - scale * gev_mean(shape)), scale, shape }
        }
        Family::Gpd => {
            let shape = shape.unwrap_or_else(|| scale.map_or(2.0 - l1 / l2, |scale| 1.0 - scale / l1));
            Params { loc: 0.0, scale: scale.unwrap_or((1.0 - shape) * l1), shape }
        }
    };
    ((params.loc + params.scale + params.shape).is_finite() && params.shape < 1.0 && params.scale > 0.0)
        .then_some(params)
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
