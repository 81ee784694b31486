//! Coefficients that could have produced the estimate, from the parametric bootstrap.
//!
//! Plain percentiles of the refits repeat the estimator's bias and skew instead of undoing them.
//! So each replicate's error is taken back off the estimate, which is exact for location and
//! scale when the shape is known.

use rand::RngExt;
use rand_distr::Binomial;

use crate::bootstrap::parametric::{Scratch, Statistic, parametric};
use crate::engine::driver::Runner;
use crate::engine::replicates::Replicates;
use crate::error::{Error, Failure, Result};
use crate::estimate::fit::Fit;
use crate::model::spec::ScaleLink;
use crate::numeric::jet::{LOC, SCALE};
use crate::sample::drawn::Rate;

/// Draws of the coefficients whose quantiles, through any function, are confidence limits.
#[derive(Clone, Debug)]
pub struct Draws {
    /// One row for each replicate that had an estimate.
    pub coefficients: Vec<f64>,
    /// What each draw adds to the logarithm of the rate.
    pub log_rates: Vec<f64>,
    /// How many replicates had no estimate.
    pub failed: usize,
}

/// Takes a refit's error back off the estimate. `ratio` is the estimate's scale over the refit's, for
/// a coefficient whose error grows with the scale, and otherwise 1.
pub(crate) fn reflect(estimate: f64, refit: f64, ratio: f64) -> f64 {
    estimate - (refit - estimate) * ratio
}

struct Reflection<'a> {
    truth: &'a Fit,
    events: Option<(f64, Binomial)>,
}

fn typical_scale(fit: &Fit) -> f64 {
    let design = &fit.model.design;
    let count = if design.terms[SCALE].is_constant() && design.scaling.is_none() { 1 } else { fit.n() };
    (0..count).map(|block| fit.model.points.get(block).scale).sum::<f64>() / count as f64
}

impl Statistic for Reflection<'_> {
    fn width(&self) -> usize {
        self.truth.beta.len() + 1
    }

    fn compute(&self, fit: &Fit, scratch: &mut Scratch, out: &mut [f64]) {
        let design = &fit.model.design;
        let ratio = typical_scale(self.truth) / typical_scale(fit);
        let has_units = |k: &usize| {
            design.terms[LOC].span.contains(k)
                || (design.link == ScaleLink::Identity && design.terms[SCALE].span.contains(k))
        };
        let reflected = self.truth.beta.iter().zip(&fit.beta).enumerate();
        scratch.buffer.clear();
        scratch.buffer.extend(reflected.map(|(k, (&estimate, &refit))| {
            reflect(estimate, refit, if has_units(&k) { ratio } else { 1.0 })
        }));
        out.iter_mut().zip(design.restore(&scratch.buffer)).for_each(|(slot, value)| *slot = value);
        let log_rate =
            |(observed, law): (f64, Binomial)| (observed / scratch.stream.sample(law).max(1) as f64).ln();
        out[fit.beta.len()] = self.events.map_or(0.0, log_rate);
    }
}

impl Draws {
    /// Bootstraps `fit`, and `rate` with it.
    pub fn new(fit: &Fit, rate: Option<Rate>, replicates: Replicates, runner: &mut Runner) -> Result<Self> {
        let law = |rate: Rate| Binomial::new(rate.trials, rate.chance()).map(|law| (rate.events as f64, law));
        let events = rate
            .map(law)
            .transpose()
            .map_err(|_| Error::invalid("there are more exceedances than observations"))?;
        let size = fit.beta.len();
        let table = parametric(fit, &[&Reflection { truth: fit, events }], replicates, runner)?;
        let rows = table.chunks(2 * size + 1).filter(|row| !row[2 * size].is_nan());
        let log_rates: Vec<f64> = rows.clone().map(|row| row[2 * size]).collect();
        if log_rates.is_empty() {
            return Err(Failure::NoReplicates.into());
        }
        let coefficients = rows.flat_map(|row| &row[size..2 * size]).copied().collect();
        Ok(Self { coefficients, failed: replicates.count - log_rates.len(), log_rates })
    }
}
