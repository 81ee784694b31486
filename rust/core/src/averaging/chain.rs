//! The posterior of a model with covariates: by importance sampling or, where that is poor, by a Markov chain.
//!
//! A point process, the r largest and the annual maxima all have the parameters of the annual maximum,
//! so their draws can be mixed as they are.

use super::importance;
use crate::bayes::sampler::sample_posterior;
use crate::engine::driver::Runner;
use crate::engine::replicates::Replicates;
use crate::error::Result;
use crate::estimate::fit::Fit;
use crate::mixture::laws::Laws;
use crate::mixture::posterior::Mixture;
use crate::mixture::trend::Trend;
use crate::model::scenario::Scenario;
use crate::model::spec::Spec;
use crate::numeric::arrays::{highest, sum};
use crate::sample::drawn::Sample;

/// Weighted nodes serve if they are worth this share of their number.
const EFFICIENT: f64 = 0.4;
/// A chain's draws depend on each other and lie unevenly, so it needs this many for each node.
const DRAWS_FOR_A_NODE: usize = 3;

/// So many `draws` of the law of a year's maximum at the centre of `trend`, each with its slopes.
pub fn posterior(
    sample: &Sample,
    spec: &Spec,
    trend: &Trend,
    draws: usize,
    replicates: Replicates,
    runner: &mut Runner,
) -> Result<Mixture> {
    let (fit, coefficients, weights) = match importance::draws(sample, spec, draws) {
        Ok(found) if found.efficiency > EFFICIENT => {
            let heaviest = highest(&found.log_weights);
            let possible =
                || found.betas.iter().zip(&found.log_weights).filter(|(_, weight)| weight.is_finite());
            let coefficients =
                possible().flat_map(|(beta, _)| found.fit.model.design.restore(beta)).collect();
            let weights = possible().map(|(_, weight)| (weight - heaviest).exp()).collect();
            (found.fit, coefficients, weights)
        }
        _ => {
            let count = DRAWS_FOR_A_NODE * draws;
            let one_chain = Replicates { count: 1, ..replicates };
            let coefficients = sample_posterior(&sample.rows, sample.r, spec, count, one_chain, runner)?;
            let first = &coefficients[..coefficients.len() / count];
            (Fit::with_coefficients(&sample.rows, sample.r, spec, first)?, coefficients, vec![1.0; count])
        }
    };
    let size = fit.beta.len();
    let total = sum(&weights);
    let centre = Scenario { bases: vec![0.0], matrices: trend.centre.clone() };
    let laws: Laws = fit.params_at(&centre, &coefficients, weights.len())?.into_iter().collect();
    let varying = || fit.model.design.terms.iter().filter(|term| !term.is_constant());
    let slopes =
        coefficients.chunks(size).flat_map(|draw| varying().flat_map(|term| &draw[term.span.clone()]));
    Ok(Mixture {
        laws,
        weights: weights.iter().map(|weight| weight / total).collect(),
        trend: Some(trend.with_slopes(slopes.copied().collect())),
        ..Mixture::default()
    })
}
