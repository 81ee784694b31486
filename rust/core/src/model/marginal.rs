//! The likelihood of all but the largest value of each row (Belzile and Davison, 2026, §S.3).

use super::censored::Distribution;
use crate::interrupt::paced;
use crate::numeric::jet::{Jet, SHAPE};
use crate::sample::recording::Gauge;

/// The row maxima must stay inside the support. A weak barrier that vanishes once
/// `1 + ξz` is a few times `BARRIER_REACH` keeps them there and moves no other estimate.
const BARRIER_WEIGHT: f64 = 0.01;
const BARRIER_REACH: f64 = 1e-3;

/// The log-likelihood of `values`, which are rows of `m`, each in ascending order.
pub fn log_likelihood(law: Distribution, values: &[f64], m: usize, gauge: &Gauge) -> Jet<f64> {
    let mut total = Jet::constant(0.0);
    for row in paced(values.chunks_exact(m)) {
        let (lower, next) = (&row[..m - 1], row[m - 2]);
        total = lower.iter().fold(total, |sum, &x| sum + law.recorded(x, gauge));
        let censored = next < gauge.limit;
        let above =
            law.log_probability(if censored { gauge.limit } else { next + gauge.half }, f64::INFINITY);
        // The largest may also share the cell of the next, as one of that many equals.
        let equals =
            lower.iter().filter(|&&x| if censored { x < gauge.limit } else { next - x < gauge.half }).count();
        total = total
            + match equals {
                0 => above,
                _ => (above.exp() + law.recorded(next, gauge).exp() * (1.0 / (equals + 1) as f64)).ln(),
            };
    }
    let largest = values.iter().copied().fold(f64::NEG_INFINITY, f64::max) - gauge.half;
    if law.point.shape >= 0.0 {
        return total;
    }
    let room = law.point.reduced_jet(largest).times_parameter(SHAPE, law.point.shape).exp();
    total + (room * BARRIER_REACH.recip()).ln_1m_exp() * BARRIER_WEIGHT
}
