//! The moments of a standard Pearson III value that is known to lie in an interval.

use crate::numeric::pearson;

/// The covariance of the third power needs the sixth.
const POWERS: usize = 7;
/// In a narrower interval the recurrence cancels to noise, and the midpoint is right to 1e-10.
const NARROW: f64 = 1e-5;
/// With less chance than e to this power, the value is at the end nearer the centre to within 0.2% of its
/// distance, and the recurrence is no longer to be trusted.
const LEAST_LOG_CHANCE: f64 = -600.0;

pub(super) struct Truncated {
    /// That the value lies in the interval.
    pub chance: f64,
    /// The means of z⁰ to z⁶, given that it does.
    pub powers: [f64; POWERS],
}

impl Truncated {
    pub fn new([low, high]: [f64; 2], skew: f64) -> Self {
        let log_chance = log_chance(low, high, skew);
        let chance = log_chance.exp();
        if high - low < NARROW {
            return Self::at(low.midpoint(high), chance);
        }
        if log_chance < LEAST_LOG_CHANCE {
            return Self::at(if low > 0.0 { low } else { high }, chance);
        }
        // (1 + gz/2) f(z) has the derivative −z f(z), so integration by parts links three powers.
        let boundary = |z: f64| {
            let stretch = 1.0 + skew * z / 2.0;
            match z.is_finite() && stretch > 0.0 {
                true => (z, stretch * (pearson::log_density(z, skew) - log_chance).exp()),
                false => (0.0, 0.0),
            }
        };
        let (low, mut at_low) = boundary(low);
        let (high, mut at_high) = boundary(high);
        let mut powers = [1.0; POWERS];
        powers[1] = at_low - at_high;
        for k in 1..POWERS - 1 {
            at_low *= low;
            at_high *= high;
            powers[k + 1] = k as f64 * (powers[k - 1] + skew * powers[k] / 2.0) + at_low - at_high;
        }
        Self { chance, powers }
    }

    fn at(z: f64, chance: f64) -> Self {
        Self { chance, powers: std::array::from_fn(|k| z.powi(k as i32)) }
    }

    pub fn first_three(&self) -> [f64; 3] {
        [self.powers[1], self.powers[2], self.powers[3]]
    }
}

/// Taken as a difference of the smaller tails, which keeps its digits.
fn log_chance(low: f64, high: f64, skew: f64) -> f64 {
    let tails = |z: f64| match z {
        f64::NEG_INFINITY => [f64::NEG_INFINITY, 0.0],
        f64::INFINITY => [0.0, f64::NEG_INFINITY],
        _ => pearson::log_tails(z, skew),
    };
    let [below_low, above_low] = tails(low);
    let [below_high, above_high] = tails(high);
    let (whole, part) = if low > 0.0 { (above_low, above_high) } else { (below_high, below_low) };
    if part < whole { whole + (-(part - whole).exp_m1()).ln() } else { f64::NEG_INFINITY }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn powers_match_the_midpoint_rule() {
        let steps = 20_000;
        for skew in [-1.2, 0.0, 1e-4, 0.7] {
            for [low, high] in [[-1.0, 0.5], [0.3, 1.4], [-2.5, -2.0]] {
                let step = (high - low) / f64::from(steps);
                let integral = |power: usize| -> f64 {
                    let points = (0..steps).map(|i| low + (f64::from(i) + 0.5) * step);
                    points.map(|z| step * z.powi(power as i32) * pearson::log_density(z, skew).exp()).sum()
                };
                let truncated = Truncated::new([low, high], skew);
                assert!((truncated.chance - integral(0)).abs() < 1e-8);
                for (power, mean) in truncated.powers.into_iter().enumerate() {
                    assert!(
                        (mean * integral(0) / integral(power) - 1.0).abs() < 1e-6,
                        "{skew} {low} {power}"
                    );
                }
            }
        }
    }

    #[test]
    fn an_interval_outside_the_support_is_its_nearer_end() {
        assert_eq!(Truncated::new([f64::NEG_INFINITY, -3.0], 1.0).powers[1], -3.0);
        assert_eq!(Truncated::new([2.5, 4.0], -1.0).powers[1], 2.5);
    }
}
