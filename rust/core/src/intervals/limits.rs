//! An estimate and its two limits, by any of the three methods.

use std::f64::consts::SQRT_2;

use super::draws::{Draws, Rate};
use crate::engine::driver::Runner;
use crate::engine::replicates::Replicates;
use crate::error::{Result, require};
use crate::estimate::fit::Fit;
use crate::numeric::quadratic::dot;
use crate::numeric::sorted::{quantile, sort};
use crate::quantity::Target;

/// How confidence limits are found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// The profile likelihood. It holds the rate of exceedance fixed.
    Profile,
    /// The normal approximation.
    Delta,
    /// The parametric bootstrap.
    Bootstrap,
}

/// A request for confidence intervals.
#[derive(Clone, Copy, Debug)]
pub struct Intervals {
    /// The method.
    pub method: Method,
    /// The confidence level, such as 0.95.
    pub confidence: f64,
    /// The rate of exceedance, whose uncertainty widens the interval of a level.
    pub rate: Option<Rate>,
}

impl Intervals {
    /// `[estimate, low, high]` for each target, and how many bootstrap replicates failed.
    pub fn of(
        &self,
        fit: &mut Fit,
        targets: &[Target],
        replicates: Replicates,
        runner: &mut Runner,
    ) -> Result<(Vec<[f64; 3]>, usize)> {
        require(
            self.confidence > 0.0 && self.confidence < 1.0,
            "the confidence level must be between 0 and 1",
        )?;
        let critical = SQRT_2 * special::Error::inv_error(self.confidence);
        let needs_draws = self.method == Method::Bootstrap && !targets.is_empty();
        let draws = needs_draws.then(|| Draws::new(fit, self.rate, replicates, runner)).transpose()?;
        let interval = |&target: &Target| {
            let (estimate, gradient) = fit.estimate(target)?;
            let [low, high] = match &draws {
                Some(draws) => self.percentiles(fit, target, draws)?,
                None if self.method == Method::Profile => fit.profile(target, critical)?,
                None => {
                    let margin = critical * self.standard_error(fit, target, &gradient)?;
                    [estimate - margin, estimate + margin]
                }
            };
            Ok([estimate, low, high])
        };
        Ok((targets.iter().map(interval).collect::<Result<_>>()?, draws.map_or(0, |draws| draws.failed)))
    }

    fn standard_error(&self, fit: &Fit, target: Target, gradient: &[f64]) -> Result<f64> {
        let pull: Vec<f64> =
            fit.covariance()?.chunks(gradient.len().max(1)).map(|row| dot(row, gradient)).collect();
        let mut variance = dot(&pull, gradient);
        if let (Target::Level { scenario, reduced }, Some(rate)) = (target, self.rate) {
            const STEP: f64 = 1e-3;
            let level =
                |reduced: f64| fit.estimate(Target::Level { scenario, reduced }).map(|(level, _)| level);
            variance += ((level(reduced + STEP)? - level(reduced - STEP)?) / (2.0 * STEP)).powi(2)
                * rate.log_variance();
        }
        Ok(variance.sqrt())
    }

    fn percentiles(&self, fit: &Fit, target: Target, draws: &Draws) -> Result<[f64; 2]> {
        let mut values: Vec<f64> = match target {
            Target::Linear([]) => vec![0.0],
            Target::Linear(weights) => {
                draws.coefficients.chunks(weights.len()).map(|row| dot(row, weights)).collect()
            }
            Target::Level { scenario, reduced } => {
                let reduced: Vec<f64> = draws.log_rates.iter().map(|shift| reduced + shift).collect();
                fit.levels(scenario, &draws.coefficients, &reduced)?
            }
        };
        values.retain(|value| !value.is_nan());
        sort(&mut values);
        Ok([-1.0, 1.0].map(|side| quantile(&values, (1.0 + side * self.confidence) / 2.0)))
    }
}
