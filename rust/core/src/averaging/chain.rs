//! The posterior of a model with covariates, by a Markov chain.
//!
//! A point process, the r largest and the annual maxima all have the parameters of the annual maximum,
//! so their draws can be mixed as they are.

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
use crate::sample::drawn::Sample;

/// So many `draws` of the law of a year's maximum at the centre of `trend`, each with its slopes.
pub fn posterior(
    sample: &Sample,
    spec: &Spec,
    trend: &Trend,
    draws: usize,
    replicates: Replicates,
    runner: &mut Runner,
) -> Result<Mixture> {
    let one_chain = Replicates { count: 1, ..replicates };
    let coefficients = sample_posterior(&sample.rows, sample.r, spec, draws, one_chain, runner)?;
    let size = coefficients.len() / draws;
    let fit = Fit::with_coefficients(&sample.rows, sample.r, spec, &coefficients[..size])?;
    let centre = Scenario { bases: vec![0.0], matrices: trend.centre.clone() };
    let laws: Laws = fit.params_at(&centre, &coefficients, draws)?.into_iter().collect();
    let varying = || fit.model.design.terms.iter().filter(|term| !term.is_constant());
    let slopes =
        coefficients.chunks(size).flat_map(|draw| varying().flat_map(|term| &draw[term.span.clone()]));
    Ok(Mixture {
        laws,
        weights: vec![(draws as f64).recip(); draws],
        trend: Some(trend.with_slopes(slopes.copied().collect())),
        ..Mixture::default()
    })
}
