//! Log-likelihoods of single observations, of rounded or censored blocks, and of spacings.

use super::exact::log_intensity;
use super::scheme::Scheme;
use crate::distribution::Params;
use crate::interrupt::paced;
use crate::law::table::Law;
use crate::numeric::gamma::{ln_gamma, ln_lower_tail};
use crate::numeric::jet::{Jet, LOC};
use crate::numeric::kernel::Point;
use crate::sample::observation::Observation;
use crate::sample::recording::Gauge;

/// In a cell narrower than this many scales, the difference of two CDFs is noisier than the
/// midpoint rule is wrong.
const NARROW: f64 = 1e-5;

/// One distribution. The data of a GPD are excesses.
#[derive(Clone, Copy)]
pub struct Distribution {
    pub scheme: Scheme,
    pub law: Law,
    pub point: Point<f64>,
    /// If set, `point` is the law's local form at a fixed level whose reduced variate is this.
    /// Derivatives are then in that reduced variate, in place of the location.
    pub anchored: Option<f64>,
}

impl Distribution {
    pub fn new(scheme: Scheme, law: Law, point: Point<f64>) -> Self {
        Self { scheme, law, point, anchored: None }
    }

    /// The GEV or the GPD.
    pub fn limit(scheme: Scheme, point: Point<f64>) -> Self {
        Self::new(scheme, Law::GEV, point)
    }

    /// Completes the logarithm of a mass or of an intensity.
    fn anchor(&self, mut log: Jet<f64>) -> Jet<f64> {
        if let Some(reduced) = self.anchored {
            (log.value, log.gradient[LOC]) = (log.value - reduced, -1.0);
            log.hessian[..3].fill(0.0);
        }
        log
    }

    /// `exp(−y)`: the expected number of a block's values above `x`, or a GPD's survival function.
    pub fn mass_above(&self, x: f64) -> Jet<f64> {
        if self.scheme == Scheme::Excesses && x <= 0.0 {
            return Jet::constant(1.0);
        }
        self.anchor(-self.law.reduced_jet(x, &self.point)).exp()
    }

    fn log_intensity(&self, x: f64) -> Jet<f64> {
        let y = self.point.reduced_jet(x);
        if y.value.is_finite() {
            self.anchor(log_intensity(y, 1.0, &self.point))
        } else {
            Jet::constant(f64::NEG_INFINITY)
        }
    }

    pub fn log_density(&self, x: f64) -> Jet<f64> {
        match self.scheme {
            Scheme::Blocks if !self.law.is_limit() => self.law.log_density(x, &self.point),
            Scheme::Blocks => self.log_intensity(x) - self.mass_above(x),
            Scheme::Excesses => self.log_intensity(x),
        }
    }

    fn is_narrow(&self, low: f64, high: f64) -> bool {
        let middle = (low + high) / 2.0;
        let growth = if self.law.is_limit() { self.point.shape * (middle - self.point.loc) } else { 0.0 };
        high - low < NARROW * (self.point.scale + growth)
    }

    /// The log probability of `(low, high]`, given the masses above its ends.
    fn log_probability_from(
        &self,
        (low, above_low): (f64, Jet<f64>),
        (high, above_high): (f64, Jet<f64>),
    ) -> Jet<f64> {
        if self.is_narrow(low, high) {
            return self.log_density((low + high) / 2.0) + Jet::constant((high - low).ln());
        }
        match self.scheme {
            Scheme::Blocks => (above_low - above_high).ln_1m_exp() - above_high,
            Scheme::Excesses => (above_low - above_high).ln(),
        }
    }

    /// The log probability of `(low, high]`.
    pub fn log_probability(&self, low: f64, high: f64) -> Jet<f64> {
        self.log_probability_from((low, self.mass_above(low)), (high, self.mass_above(high)))
    }

    /// The log-likelihood of one observation.
    #[inline]
    pub fn observed(&self, observation: Observation) -> Jet<f64> {
        match observation {
            Observation::Exact(x) => self.log_density(x),
            Observation::Between(low, high) => self.log_probability(low, high),
            Observation::Below(limit) => self.log_probability(f64::NEG_INFINITY, limit),
            Observation::Exposure { above, blocks } => self.mass_above(above) * -blocks,
            Observation::Unobserved { above, blocks } => self.mass_above(above) * blocks,
            Observation::PeakAbove(level) => self.mass_above(level).ln(),
        }
    }

    /// The contribution of a single recorded value.
    pub fn recorded(&self, x: f64, gauge: &Gauge) -> Jet<f64> {
        self.observed(gauge.observation(x))
    }

    /// The contribution of a recorded point of a process: the log of its cell's expected count.
    pub fn recorded_point(&self, x: f64, gauge: &Gauge) -> Jet<f64> {
        let low = x - gauge.half;
        let high = x + gauge.half;
        if self.is_narrow(low, high) {
            return self.log_intensity(x) + Jet::constant((high - low).ln());
        }
        (self.mass_above(low) - self.mass_above(high)).ln()
    }

    /// The contribution of a block's recorded values, largest first.
    ///
    /// They are points of a Poisson process, so the counts in the cells are independent. Only
    /// the lowest cell may hold more points than were kept.
    pub fn recorded_block(&self, values: impl Iterator<Item = f64>, gauge: &Gauge) -> Jet<f64> {
        let (mut values, mut total) = (values.peekable(), Jet::constant(0.0));
        while let Some(x) = values.next() {
            if x < gauge.limit {
                return total - self.mass_above(gauge.limit);
            }
            let mut count = 1.0;
            while values.next_if(|next| x - next < gauge.half).is_some() {
                count += 1.0;
            }
            let (low, high, lowest) = (x - gauge.half, x + gauge.half, values.peek().is_none());
            if gauge.half == 0.0 || self.is_narrow(low, high) {
                let log_width = if gauge.half > 0.0 { (high - low).ln() } else { 0.0 };
                total = total
                    + self.log_intensity(x) * count
                    + Jet::constant(count * log_width - ln_gamma(count + 1.0));
                if lowest {
                    total = total - self.mass_above(x);
                }
                continue;
            }
            let above = self.mass_above(high);
            let mean = self.mass_above(low) - above;
            total = total
                + if lowest {
                    log_poisson_at_least(count, mean) - above
                } else {
                    mean.ln() * count - Jet::constant(ln_gamma(count + 1.0))
                };
        }
        total
    }

    /// The sum of the log spacings of ascending values. A tie contributes its density.
    pub fn log_spacings(&self, ascending: &[f64]) -> Jet<f64> {
        let mut low = (f64::NEG_INFINITY, self.mass_above(f64::NEG_INFINITY));
        let mut total = Jet::constant(0.0);
        for &x in paced(ascending).chain(&[f64::INFINITY]) {
            let high = (x, self.mass_above(x));
            total =
                total + if x == low.0 { self.log_density(x) } else { self.log_probability_from(low, high) };
            low = high;
        }
        total
    }
}

/// The log density of a block's largest values. It is −∞ unless they descend. NaN at the end makes a
/// short block; anywhere else, it gives NaN.
pub fn block_log_density(values: &[f64], params: Params) -> f64 {
    let present = &values[..values.iter().take_while(|x| !x.is_nan()).count()];
    let Some(&lowest) = present.last().filter(|_| values[present.len()..].iter().all(|x| x.is_nan())) else {
        return f64::NAN;
    };
    if !present.is_sorted_by(|a, b| a >= b) {
        return f64::NEG_INFINITY;
    }
    let law = Distribution::limit(Scheme::Blocks, Point::new(params.loc, params.scale.ln(), params.shape));
    present.iter().map(|&x| law.log_intensity(x).value).sum::<f64>() - law.mass_above(lowest).value
}

fn log_poisson_at_least(count: f64, mean: Jet<f64>) -> Jet<f64> {
    let value = ln_lower_tail(count, mean.value);
    let slope = ((count - 1.0) * mean.value.ln() - mean.value - ln_gamma(count) - value).exp();
    mean.through(value, slope, slope * ((count - 1.0) / mean.value - 1.0 - slope))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::jet::assert_matches_differences;

    fn law(scheme: Scheme, [loc, log_scale, shape]: [f64; 3]) -> Distribution {
        Distribution::limit(scheme, Point::new(loc, log_scale, shape))
    }

    const GAUGE: Gauge = Gauge { grid: None, half: 0.25, limit: -0.75 };

    #[test]
    fn the_chances_of_all_recorded_pairs_add_up_to_one() {
        let law = law(Scheme::Blocks, [0.1, 0.2, -0.2]);
        let cell = |k: i32| 0.5 * f64::from(k);
        let pairs = (-2..20).flat_map(|top| (-2..=top).map(move |next| [cell(top), cell(next)]));
        let chances = pairs.map(|pair| law.recorded_block(pair.into_iter(), &GAUGE).value.exp());
        // A censored second value leaves the first alone above the limit, as the likelihood says.
        assert!((chances.filter(|p| !p.is_nan()).sum::<f64>() - 1.0).abs() < 1e-12);
    }

    #[test]
    fn derivatives_match_differences() {
        for shape in [-0.3, 0.0, 0.4] {
            let at = [0.1, 0.2, shape];
            assert_matches_differences(at, |at| {
                law(Scheme::Blocks, at).recorded_block([2.0, 2.0, 1.0, 0.5, 0.5].into_iter(), &GAUGE)
            });
            for scheme in [Scheme::Blocks, Scheme::Excesses] {
                assert_matches_differences(at, |at| law(scheme, at).recorded(1.0, &GAUGE));
                assert_matches_differences(at, |at| {
                    law(scheme, at).log_spacings(&[0.3, 0.9, 0.9, 0.900_000_1, 2.5])
                });
            }
        }
    }
}
