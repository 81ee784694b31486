//! Profile limits for a quantity that may be infinite, from those of the smooth one that fixes it.

use roots::{SimpleConvergency, find_root_brent};

use super::profile::{CriticalValue, Cutoff};
use crate::error::{Failure, Result};
use crate::estimate::fit::Fit;
use crate::quantity::function::Inverse;

/// Where the search starts when the estimate is infinite, as a share of the range.
const FARTHEST_START: f64 = 0.2;
/// On the working scale. The stride doubles until it has passed the limit.
const FIRST_STRIDE: f64 = 0.5;
/// On the working scale, where it is the relative error of a small probability.
const TOLERANCE: f64 = 1e-7;
/// Several times what bisection would need.
const MOST_STEPS: usize = 200;

impl Fit {
    /// The working value at which the known level is a profile limit of the smooth quantity.
    ///
    /// `side` is −1 for the lower limit, where the smooth quantity's *upper* limit meets the level.
    pub(super) fn inverted_limit(
        &mut self,
        inverse: &dyn Inverse,
        estimate: f64,
        cutoff: &Cutoff,
        critical_of: CriticalValue,
        side: f64,
    ) -> Result<f64> {
        if estimate.is_nan() || (side > 0.0 && estimate == f64::INFINITY) {
            return Ok(estimate);
        }
        let [lowest, highest] = inverse.range();
        let mut failure = None;
        let mut cutoff = cutoff.clone();
        let mut excess = |working: f64| {
            let smooth = inverse.given(working);
            cutoff.critical = critical_of(self, &*smooth);
            match self.profile_limit(&*smooth, &cutoff, -side) {
                // The arctangent keeps an infinite limit usable by the root finder.
                Ok(limit) => (limit - inverse.level()).atan(),
                Err(error) => {
                    failure = Some(error);
                    0.0
                }
            }
        };
        let mut near = estimate.clamp(lowest.max(-FARTHEST_START * highest), FARTHEST_START * highest);
        let mut stride = FIRST_STRIDE * if excess(near) > 0.0 { -1.0 } else { 1.0 };
        let limit = loop {
            let far = (near + stride).clamp(lowest, highest);
            // A ratio is fixed one way above 1 and another below, so no stride may leap over that point.
            let far = if near * far < 0.0 { 0.0f64.copysign(near) } else { far };
            if far == near {
                break if stride < 0.0 { lowest } else { f64::INFINITY };
            }
            if stride * excess(far) >= 0.0 {
                let mut convergency = SimpleConvergency { eps: TOLERANCE, max_iter: MOST_STEPS };
                break find_root_brent(near, far, &mut excess, &mut convergency)
                    .map_err(|_| Failure::NotConverged)?;
            }
            near = far;
            stride *= 2.0;
        };
        // An estimate outside the range searched is its own limit on that side.
        let limit = if side < 0.0 { limit.min(estimate) } else { limit.max(estimate) };
        failure.map_or(Ok(limit), Err)
    }
}

#[cfg(test)]
mod tests {
    use crate::{
        Context, ExceedanceProbability, Extent, Fit, Question, ReturnLevel, Scenario, Scheme, Spec, Tail,
    };

    const CRITICAL: f64 = 1.96;
    const SHAPE: f64 = -0.2;

    /// A fit to 40 evenly spread quantiles of a law whose endpoint is 5.
    fn short_tailed(scheme: Scheme) -> Fit {
        let quantile = |rank: u8| {
            let chance = (f64::from(rank) + 0.5) / 40.0;
            let rate = if scheme == Scheme::Blocks { -chance.ln() } else { 1.0 - chance };
            (rate.powf(-SHAPE) - 1.0) / SHAPE
        };
        Fit::new(&(0..40).map(quantile).collect::<Vec<_>>(), 1, &Spec::new(scheme)).unwrap()
    }

    fn answer(fit: &mut Fit, question: &dyn Question) -> [f64; 3] {
        let context = Context::new(Tail::Upper, Extent { lowest: -2.0, highest: 5.0 });
        let quantity = question.quantity(fit, &context).unwrap().unwrap();
        let [low, high] = fit.profile(&*quantity, CRITICAL).unwrap();
        [fit.estimate(&*quantity), low, high]
    }

    /// The estimate and the limits of the chance of passing `level`.
    fn chance_of(fit: &mut Fit, level: f64) -> [f64; 3] {
        answer(fit, &ExceedanceProbability { scenario: Scenario::stationary(0.0), level, periods: 1.0 })
    }

    /// The limits of the level that is passed with this chance.
    fn level_limits(fit: &mut Fit, chance: f64) -> [f64; 2] {
        let frequency = -(-chance).ln_1p();
        let [_, low, high] = answer(fit, &ReturnLevel { scenario: Scenario::stationary(0.0), frequency });
        [low, high]
    }

    #[test]
    fn a_level_is_a_limit_at_each_limit_of_its_probability() {
        for scheme in [Scheme::Blocks, Scheme::Excesses] {
            let mut fit = short_tailed(scheme);
            for level in [0.5, 2.0] {
                let [estimate, low, high] = chance_of(&mut fit, level);
                assert!(0.0 < low && low < estimate && estimate < high);
                assert!((level_limits(&mut fit, low)[0] - level).abs() < 1e-5);
                assert!((level_limits(&mut fit, high)[1] - level).abs() < 1e-5);
            }
        }
    }

    #[test]
    fn a_level_beyond_the_fitted_endpoint_has_only_an_upper_limit() {
        for scheme in [Scheme::Blocks, Scheme::Excesses] {
            let mut fit = short_tailed(scheme);
            let params = fit.params(0);
            let level = params.loc - params.scale / params.shape + 0.5;
            let [estimate, low, high] = chance_of(&mut fit, level);
            assert!(estimate == 0.0 && low == 0.0 && high > 0.0);
            assert!((level_limits(&mut fit, high)[1] - level).abs() < 1e-5);
        }
    }
}
