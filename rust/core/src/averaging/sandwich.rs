//! The posterior of a GPD for events of unequal rates.
//!
//! A weighted likelihood is not the chance of the data, so it gives no posterior of its own. The sampling law of
//! its estimate takes its place (Müller, 2013): a Student t with the sandwich covariance, joint with the rate.

use nalgebra::DVector;

use crate::error::{Failure, Result};
use crate::estimate::fit::Fit;
use crate::mixture::laws::Laws;
use crate::mixture::posterior::Mixture;
use crate::model::prior::Density;
use crate::model::spec::Spec;
use crate::numeric::arrays::map;
use crate::numeric::nodes::{NODES, gamma_quantile};
use crate::sample::drawn::Sample;
use crate::sample::frequencies::effective_count;

/// With fewer nodes' worth of weight than this, the prior lies where the nodes do not reach.
const FEWEST_NODES: f64 = 20.0;

/// The law of a year's maximum, on `count` nodes. The priors of `spec` give way to the shape's `prior`.
pub fn posterior(sample: &Sample, spec: &Spec, prior: &Density, count: usize) -> Result<Mixture> {
    let spec = Spec { prior: [None; 3], frequencies: sample.frequencies.clone(), ..spec.clone() };
    let fit = Fit::new(&sample.rows, 1, &spec)?;
    let influence = fit.steadied_influence()?;
    let root = (&influence * influence.transpose()).cholesky().ok_or(Failure::NotConverged)?.unpack();
    let size = fit.beta.len();
    let center = DVector::from_iterator(size + 1, fit.beta.iter().copied().chain([0.0]));
    let half_freedom = (effective_count(&sample.frequencies) - 1.0) / 2.0;
    let draws: Vec<DVector<f64>> = NODES[..count]
        .iter()
        .map(|node| {
            let stretch = (half_freedom / gamma_quantile(half_freedom, node.normal[size + 1])).sqrt();
            &center + &root * DVector::from_column_slice(&node.normal[..=size]) * stretch
        })
        .collect();
    let law = |draw: &DVector<f64>| {
        let mut params = fit.model.units.params(&fit.model.design.point(0, &draw.as_slice()[..size]));
        params.loc += sample.thresholds[0];
        params
    };
    let laws: Laws = draws.iter().map(law).collect();
    // No law may end short of an event that the catalogue has.
    let largest = sample.rows.iter().copied().fold(0.0, f64::max) - sample.rounding / 2.0;
    let allowed = |(log, (&scale, &shape)): (f64, (&f64, &f64))| {
        if shape > -1.0 && scale + shape * largest > 0.0 { log } else { f64::NEG_INFINITY }
    };
    let logs = map!(shape = laws.shapes => prior.log_in_lanes(shape))
        .into_iter()
        .zip(laws.scales.iter().zip(&laws.shapes));
    let log_weights: Vec<f64> = logs.map(allowed).collect();
    let per_year: f64 = sample.frequencies.iter().sum();
    let annual = laws.max_of(draws.iter().map(|draw| per_year * draw[size].exp()));
    let mixture = Mixture { laws: annual, ..Mixture::default() }.with_log_weights(&log_weights);
    Ok(mixture
        .filter(|found| effective_count(&found.weights) >= FEWEST_NODES)
        .ok_or(Failure::NotConverged)?)
}
