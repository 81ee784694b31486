//! An estimate and its two limits, by any of the three methods.

use std::f64::consts::SQRT_2;

use super::draws::Draws;
use crate::engine::driver::Runner;
use crate::engine::replicates::Replicates;
use crate::error::{Result, require};
use crate::estimate::fit::Fit;
use crate::interrupt::checkpoint;
use crate::numeric::quadratic::dot;
use crate::numeric::sorted::{ascending, quantile};
use crate::quantity::{Quantity, Target, central_difference};
use crate::sample::drawn::Rate;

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
            checkpoint();
            let quantity = target.quantity(&fit.model)?;
            let estimate = fit.expansion(&*quantity, 0.0).value;
            let [one, other] = match &draws {
                Some(_) if estimate.is_nan() => [f64::NAN; 2],
                Some(draws) => equal_tailed(
                    &fit.evaluate(target, &draws.coefficients, &draws.log_rates)?,
                    self.confidence,
                ),
                None if self.method == Method::Profile => fit.profile(target, critical)?,
                None => {
                    let margin = critical * self.standard_error(fit, &*quantity)?;
                    [estimate - margin, estimate + margin].map(|limit| quantity.report(limit))
                }
            };
            Ok([quantity.report(estimate), one.min(other), one.max(other)])
        };
        Ok((targets.iter().map(interval).collect::<Result<_>>()?, draws.map_or(0, |draws| draws.failed)))
    }

    /// On the working scale.
    fn standard_error(&self, fit: &Fit, quantity: &dyn Quantity) -> Result<f64> {
        let expansion = fit.expansion(quantity, 0.0);
        require(
            expansion.value.is_finite() || quantity.as_inverse().is_none(),
            "the level is beyond the fitted endpoint, where the delta method fails; use method='profile'",
        )?;
        let gradient = &expansion.gradient;
        let covariance = fit.standardized_covariance()?;
        let rows = covariance.chunks(gradient.len().max(1));
        let variance: f64 = rows.zip(gradient).map(|(row, slope)| slope * dot(row, gradient)).sum();
        let of_rate = |rate: Rate| {
            central_difference(|step| fit.expansion(quantity, step).value).powi(2) * rate.log_variance()
        };
        Ok((variance + self.rate.map_or(0.0, of_rate)).sqrt())
    }
}

/// The limits that leave an equal share of the draws on either side. NaN is ignored.
pub fn equal_tailed(draws: &[f64], confidence: f64) -> [f64; 2] {
    let sorted = ascending(draws.iter().copied());
    [-1.0, 1.0].map(|side| quantile(&sorted, (1.0 + side * confidence) / 2.0))
}
