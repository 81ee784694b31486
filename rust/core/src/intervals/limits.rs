//! An estimate and its two limits, by any of the three methods.

use std::f64::consts::SQRT_2;

use statrs::distribution::{ContinuousCDF, StudentsT};

use super::draws::Draws;
use crate::engine::driver::Runner;
use crate::engine::replicates::Replicates;
use crate::error::{Result, require};
use crate::estimate::fit::Fit;
use crate::estimate::sandwich::Sandwich;
use crate::interrupt::checkpoint;
use crate::numeric::quadratic::quadratic_form;
use crate::numeric::sorted::{ascending, quantile};
use crate::quantity::function::Quantity;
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
    /// `[estimate, low, high]` for each quantity, and how many bootstrap replicates failed.
    pub fn of(
        &self,
        fit: &mut Fit,
        quantities: &[&dyn Quantity],
        replicates: Replicates,
        runner: &mut Runner,
    ) -> Result<(Vec<[f64; 3]>, usize)> {
        let critical = self.critical()?;
        let needs_draws = self.method == Method::Bootstrap && !quantities.is_empty();
        let draws = needs_draws.then(|| Draws::new(fit, self.rate, replicates, runner)).transpose()?;
        let sandwich = fit.sandwich()?;
        let interval = |&quantity: &&dyn Quantity| {
            checkpoint();
            let estimate = fit.expansion(quantity, 0.0).value;
            let [low, high] = match &draws {
                Some(_) if estimate.is_nan() => [f64::NAN; 2],
                Some(draws) => equal_tailed(
                    &fit.evaluate(quantity, &draws.coefficients, &draws.log_rates)?,
                    self.confidence,
                ),
                None => self.analytic(fit, quantity, critical, sandwich.as_ref())?,
            };
            Ok([quantity.report(estimate), low, high])
        };
        Ok((quantities.iter().map(interval).collect::<Result<_>>()?, draws.map_or(0, |draws| draws.failed)))
    }

    /// The normal quantile.
    pub(super) fn critical(&self) -> Result<f64> {
        require(
            self.confidence > 0.0 && self.confidence < 1.0,
            "the confidence level must be between 0 and 1",
        )?;
        Ok(SQRT_2 * special::Error::inv_error(self.confidence))
    }

    /// The profile or the delta limits at a normal quantile. `sandwich` is for clustered values.
    pub(super) fn analytic(
        &self,
        fit: &mut Fit,
        quantity: &dyn Quantity,
        critical: f64,
        sandwich: Option<&Sandwich>,
    ) -> Result<[f64; 2]> {
        if self.method == Method::Profile && sandwich.is_none() {
            return fit.profile(quantity, critical);
        }
        let expansion = fit.expansion(quantity, 0.0);
        let information = fit.standardized_covariance()?;

        if let Some(sandwich) = sandwich.filter(|_| self.method == Method::Profile) {
            // Chandler and Bate (2007): the profile is flattened to the curvature that the sandwich implies.
            let student = self.student_critical(fit);
            let widened = |fit: &Fit, quantity: &dyn Quantity| {
                let gradient = fit.expansion(quantity, 0.0).gradient;
                let inflation = match sandwich.of_rate(&gradient, slope_in_rate(fit, quantity)) {
                    Some(of_rate) => sandwich.effect_of_weights(&information, &gradient, of_rate),
                    None => sandwich.design_effect(&information, &gradient),
                };
                (student * if inflation > 0.0 { inflation.sqrt() } else { 1.0 }).max(critical * f64::EPSILON)
            };
            return fit.adjusted_profile(quantity, &widened);
        }
        require(
            expansion.value.is_finite() || quantity.as_inverse().is_none(),
            "the level is beyond the fitted endpoint, where the delta method fails; use method='profile'",
        )?;
        let of_count = |rate: Rate| slope_in_rate(fit, quantity).powi(2) * rate.log_variance();
        let of_rate = sandwich
            .and_then(|sandwich| sandwich.of_rate(&expansion.gradient, slope_in_rate(fit, quantity)))
            .or_else(|| self.rate.map(of_count));
        let covariance = sandwich.map_or(&information, |sandwich| &sandwich.by_cluster);
        let variance = quadratic_form(covariance, &expansion.gradient);
        let margin = critical * (variance + of_rate.unwrap_or(0.0)).sqrt();
        let [one, other] = [-margin, margin].map(|step| quantity.report(expansion.value + step));
        if quantity.is_mean()
            && let Some(shape) = fit.estimated_shape()
            && self.analytic(fit, &shape, critical, sandwich)?[1] >= 1.0
        {
            // An infinite estimate has no slope, so only the profile can bound it.
            return if expansion.value.is_finite() {
                Ok([one, f64::INFINITY])
            } else {
                fit.profile(quantity, critical)
            };
        }
        Ok([one.min(other), one.max(other)])
    }

    /// In place of the normal quantile, since a sandwich rests on as few values as there are clusters,
    /// or effective events.
    fn student_critical(&self, fit: &Fit) -> f64 {
        let count = fit.cluster_count().map_or_else(|| fit.model.weights.iter().sum(), |count| count as f64);
        let quantile = |law: StudentsT| law.inverse_cdf((1.0 + self.confidence) / 2.0);
        StudentsT::new(0.0, (count / (count - 1.0)).sqrt(), count - 1.0).map_or(f64::NAN, quantile)
    }
}

/// The limits that leave an equal share of the draws on either side. NaN is ignored.
pub fn equal_tailed(draws: &[f64], confidence: f64) -> [f64; 2] {
    let sorted = ascending(draws.iter().copied());
    [-1.0, 1.0].map(|side| quantile(&sorted, (1.0 + side * confidence) / 2.0))
}

/// In the logarithm of the rate of exceedance.
fn slope_in_rate(fit: &Fit, quantity: &dyn Quantity) -> f64 {
    central_difference(|step| fit.expansion(quantity, step).value)
}

/// The slope at zero of a smooth function of an argument of order one.
fn central_difference(function: impl Fn(f64) -> f64) -> f64 {
    /// Leaves about seven digits, between rounding and curvature.
    const STEP: f64 = 1e-3;
    (function(STEP) - function(-STEP)) / (2.0 * STEP)
}
