//! Estimates by L-moments.

use crate::distribution::Params;
use crate::law::table::Law;
use crate::model::scheme::Scheme;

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

/// For the limit law, matches one L-moment for each of (loc, scale, shape) that is not `known`.
pub fn estimate(scheme: Scheme, moments: [f64; 4], known: [Option<f64>; 3]) -> Option<Params> {
    match scheme {
        Scheme::Blocks => Law::GEV.match_lmoments(moments, known).map(|(_, params)| params),
        Scheme::Excesses => {
            let [l1, l2, ..] = moments;
            let [_, scale, shape] = known;
            let shape = shape.unwrap_or_else(|| scale.map_or(2.0 - l1 / l2, |scale| 1.0 - scale / l1));
            let scale = scale.unwrap_or((1.0 - shape) * l1);
            let is_law = (scale + shape).is_finite() && shape < 1.0 && scale > 0.0;
            is_law.then_some(Params { loc: 0.0, scale, shape })
        }
    }
}
