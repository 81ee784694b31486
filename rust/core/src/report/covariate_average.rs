//! Posteriors of one model with covariates, from several samples of the same record.
//!
//! A point process, the r largest and the annual maxima all have the parameters of the annual maximum,
//! so their draws of the coefficients can be mixed as they are.

use super::average::{Component, MAXIMA_PRIOR, PEAKS_PRIOR, weigh_by_agreement};
use crate::bayes::sampler::sample_posterior;
use crate::engine::driver::Runner;
use crate::engine::replicates::Replicates;
use crate::error::{Error, Result};
use crate::estimate::fit::Fit;
use crate::mixture::posterior::Mixture;
use crate::model::prior::Density;
use crate::model::scenario::Scenario;
use crate::model::spec::{Parameter, Spec};
use crate::numeric::jet::SHAPE;

/// One sample of the record, with the model's designs for its rows.
pub struct Part {
    /// Rows of `r` descending values.
    pub rows: Vec<f64>,
    /// The length of a row.
    pub r: usize,
    /// The model.
    pub spec: Spec,
    /// How many candidates it stands for.
    pub weight: f64,
}

/// The posterior of one [`Part`].
pub struct Drawn {
    /// Rows of the coefficients.
    pub draws: Vec<f64>,
    /// Its share of the mixture.
    pub weight: f64,
}

impl Part {
    fn is_of_maxima(&self) -> bool {
        self.r == 1 && self.spec.thresholds.is_empty()
    }

    /// The mean of its covariates.
    fn centre(&self) -> Scenario {
        let count = self.rows.len() / self.r + self.spec.observations.len();
        let means = |parameter: &Parameter| {
            let Parameter::Linear(matrix) = parameter else { return Vec::new() };
            let width = matrix.len() / count;
            (0..width).map(|k| matrix[k..].iter().step_by(width).sum::<f64>() / count as f64).collect()
        };
        Scenario { bases: vec![0.0], matrices: self.spec.parameters.each_ref().map(means) }
    }

    /// Its draws, and their laws at `centre`.
    fn sample(
        &self,
        prior: Option<Density>,
        centre: &Scenario,
        draws: usize,
        chains: Replicates,
        runner: &mut Runner,
    ) -> Result<(Vec<f64>, Component)> {
        let prior = prior.unwrap_or(if self.is_of_maxima() { MAXIMA_PRIOR } else { PEAKS_PRIOR });
        let mut spec = self.spec.clone();
        spec.prior[SHAPE] = Some(prior);
        let sample = sample_posterior(&self.rows, self.r, &spec, draws, chains, runner)?;
        let count = draws * chains.count;
        let fit = Fit::with_coefficients(&self.rows, self.r, &spec, &sample[..sample.len() / count.max(1)])?;
        let laws = fit.params_at(centre, &sample, count)?.into_iter().collect();
        let posterior = Mixture { laws, weights: vec![(count as f64).recip(); count], ..Mixture::default() };
        Ok((sample, Component { value: f64::NAN, size: fit.n(), weight: 1.0, prior, posterior }))
    }
}

/// Samples each part, and weighs them as a stationary average would at the mean covariates.
/// One with no posterior gets no draws and no weight, unless none has one.
pub fn average_with_covariates(
    parts: &[Part],
    prior: Option<Density>,
    draws: usize,
    mut chains: Replicates,
    runner: &mut Runner,
) -> Result<Vec<Drawn>> {
    let mut failure = Error::invalid("there is nothing to average");
    let centre = parts.last().ok_or(failure.clone())?.centre();
    let mut sampled = Vec::new();
    for part in parts {
        chains.seed.candidate += 1;
        sampled.push(match part.sample(prior, &centre, draws, chains, runner) {
            Err(error @ (Error::Interrupted | Error::Threads(_))) => return Err(error),
            outcome => outcome.map_err(|error| failure = error).ok(),
        });
    }
    let of_maxima = parts.iter().position(Part::is_of_maxima).and_then(|index| sampled[index].clone());
    for (part, own) in parts.iter().zip(&mut sampled) {
        if let (Some((_, component)), Some((_, of_maxima)), false) =
            (own.as_mut(), &of_maxima, part.is_of_maxima())
        {
            weigh_by_agreement(std::slice::from_mut(component), of_maxima);
        }
        own.iter_mut().for_each(|(_, component)| component.weight *= part.weight);
    }
    let total: f64 = sampled.iter().flatten().map(|(_, component)| component.weight).sum();
    let drawn = |own: Option<(Vec<f64>, Component)>| match own {
        Some((draws, component)) => Drawn { draws, weight: component.weight / total },
        None => Drawn { draws: Vec::new(), weight: 0.0 },
    };
    if total > 0.0 { Ok(sampled.into_iter().map(drawn).collect()) } else { Err(failure) }
}
