//! The posterior of any model with few coefficients, by importance sampling on fixed nodes.
//!
//! The proposal is a Student t, moved to the weighted mean and covariance of its own nodes a few times.

use nalgebra::{DMatrix, DVector};

use crate::bayes::chart::Chart;
use crate::error::{Failure, Result};
use crate::estimate::fit::Fit;
use crate::mixture::laws::Laws;
use crate::mixture::posterior::Mixture;
use crate::model::likelihood::Model;
use crate::model::spec::Spec;
use crate::numeric::nodes::{MOST_DIMENSIONS, NODES, Node, gamma_quantile};
use crate::sample::drawn::Sample;

/// Of the proposal. Its tails must be heavier than the posterior's.
const FREEDOM: f64 = 8.0;
/// Enough nodes for a mean and a covariance.
const TUNING_NODES: usize = 384;
const MOST_ROUNDS: usize = 12;
/// Tuning ends once the weights are as even as this share of the nodes would be.
const EFFICIENT: f64 = 0.6;
/// Below this share in the end, the proposal never found the posterior.
const LEAST_EFFICIENT: f64 = 0.02;
/// So many nodes' worth of the old covariance steadies the new one when a few weights rule.
const STEADYING: f64 = 4.0;

struct Sampler<'a> {
    model: &'a mut Model,
    chart: Option<Chart>,
    center: DVector<f64>,
    /// The lower Cholesky factor of the proposal's scale matrix.
    root: DMatrix<f64>,
    /// Where its stretch of the nodes begins.
    first: usize,
}

/// Nodes in the sampler's coordinates, one to a column, with their weights.
struct Weighted {
    nodes: DMatrix<f64>,
    log_weights: Vec<f64>,
}

impl Weighted {
    /// The weights, adding up to 1, and the number of equal ones that they are worth.
    fn normalized(&self) -> (DVector<f64>, f64) {
        let heaviest = self.log_weights.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let weights = DVector::from_iterator(
            self.log_weights.len(),
            self.log_weights.iter().map(|weight| (weight - heaviest).exp()),
        );
        let weights = &weights / weights.sum();
        let effective = weights.norm_squared().recip();
        (weights, effective)
    }
}

impl Sampler<'_> {
    fn weigh(&mut self, count: usize) -> Weighted {
        let size = self.center.len();
        let mut steps = DMatrix::zeros(size, count);
        for (node, mut step) in NODES.iter().cycle().skip(self.first).zip(steps.column_iter_mut()) {
            let stretch = (FREEDOM / 2.0 / gamma_quantile(FREEDOM / 2.0, node.normal[size])).sqrt();
            step.iter_mut().zip(node.normal).for_each(|(slot, z)| *slot = stretch * z);
        }
        let mut nodes = &self.root * &steps;
        nodes.column_iter_mut().for_each(|mut node| node += &self.center);
        let log_weight = |(at, step): (&[f64], &[f64])| {
            let posterior = match self.chart.map(|chart| chart.leave(at)) {
                Some((beta, jacobian)) => self.model.log_posterior(&beta) + jacobian,
                None => self.model.log_posterior(at),
            };
            let square: f64 = step.iter().map(|z| z * z).sum();
            let weight = posterior + 0.5 * (FREEDOM + size as f64) * (square / FREEDOM).ln_1p();
            if weight.is_finite() { weight } else { f64::NEG_INFINITY }
        };
        let log_weights =
            nodes.as_slice().chunks(size).zip(steps.as_slice().chunks(size)).map(log_weight).collect();
        Weighted { nodes, log_weights }
    }

    /// Moves the proposal to the mean and the covariance of weighted nodes.
    fn tune(&mut self, weighted: Weighted) -> Option<()> {
        let (weights, effective) = weighted.normalized();
        let mut nodes = weighted.nodes;
        nodes.iter_mut().filter(|x| !x.is_finite()).for_each(|x| *x = 0.0);
        self.center = &nodes * &weights;
        for (mut node, weight) in nodes.column_iter_mut().zip(&weights) {
            node -= &self.center;
            node *= weight.sqrt();
        }
        let covariance = (&nodes * nodes.transpose() * effective
            + &self.root * self.root.transpose() * STEADYING)
            / (effective + STEADYING);
        self.root = covariance.cholesky()?.unpack();
        Some(())
    }

    /// Moves the proposal into the chart's coordinates, to first order.
    fn enter(&mut self, chart: Chart) {
        /// A step of this many standard deviations stays inside the support.
        const STEP: f64 = 1e-3;
        let entered = |mut at: DVector<f64>| {
            chart.enter(at.as_mut_slice());
            at
        };
        let center = entered(self.center.clone());
        let columns: Vec<_> = self
            .root
            .column_iter()
            .map(|column| (entered(&self.center + column * STEP) - &center) / STEP)
            .collect();
        let root = DMatrix::from_columns(&columns);
        if let Some(factors) = (&root * root.transpose()).cholesky().filter(|_| root.sum().is_finite()) {
            self.root = factors.unpack();
            self.center = center;
            self.chart = Some(chart);
        }
    }
}

/// Standardised coefficients of a fit's model, with their weights.
pub(super) struct Draws {
    pub fit: Fit,
    pub betas: Vec<Vec<f64>>,
    pub log_weights: Vec<f64>,
    /// The share of the draws that they are worth.
    pub efficiency: f64,
    /// The first of the nodes that they were made from.
    first: usize,
}

/// So many draws under the prior of `spec`.
pub(super) fn draws(sample: &Sample, spec: &Spec, count: usize) -> Result<Draws> {
    let (mut fit, covariance) = Fit::near_posterior_mode(&sample.rows, sample.r, spec)?;
    // Two more dimensions stretch the proposal and draw the rate.
    if fit.beta.len() + 2 > MOST_DIMENSIONS {
        return Err(Failure::NotConverged.into());
    }
    let root = covariance.cholesky().ok_or(Failure::NotConverged)?.unpack();
    let chart = Chart::new(&fit.model);
    // Samples of different sizes take different nodes, so that their errors cancel in a mixture.
    let first = sample.rows.len() * count % NODES.len();
    let center = DVector::from_column_slice(&fit.beta);
    let mut sampler = Sampler { center, model: &mut fit.model, chart: None, root, first };
    chart.into_iter().for_each(|chart| sampler.enter(chart));
    let mut weighted = sampler.weigh(TUNING_NODES);
    for _ in 0..MOST_ROUNDS {
        let is_efficient = weighted.normalized().1 > EFFICIENT * TUNING_NODES as f64;
        if is_efficient && count <= TUNING_NODES {
            break;
        }
        sampler.tune(weighted).ok_or(Failure::NotConverged)?;
        weighted = sampler.weigh(if is_efficient { count } else { TUNING_NODES });
        if is_efficient {
            break;
        }
    }
    if weighted.log_weights.len() < count {
        weighted = sampler.weigh(count);
    }
    let efficiency = weighted.normalized().1 / weighted.log_weights.len() as f64;
    let beta = |at: &[f64]| sampler.chart.map_or_else(|| at.to_vec(), |chart| chart.leave(at).0.to_vec());
    let betas = weighted.nodes.as_slice().chunks(sampler.center.len()).map(beta).collect();
    Ok(Draws { fit, betas, log_weights: weighted.log_weights, efficiency, first })
}

/// The law of the maximum of a year, or of a block if the sample has no rate, for a model without covariates.
/// It has `count` nodes.
pub fn posterior(sample: &Sample, spec: &Spec, count: usize) -> Result<Mixture> {
    let Draws { fit, betas, log_weights, efficiency, first } = draws(sample, spec, count)?;
    if efficiency < LEAST_EFFICIENT || efficiency.is_nan() {
        return Err(Failure::NotConverged.into());
    }
    let per_year = sample.per_year.unwrap_or(1.0);
    let law = |beta: &Vec<f64>| {
        let mut params = fit.model.units.params(&fit.model.design.point(0, beta));
        params.loc += sample.thresholds.first().unwrap_or(&0.0);
        params
    };
    let events = sample.rate.map(|rate| rate.events as f64);
    let rate = |node: &Node| {
        per_year
            * events.map_or(1.0, |events| gamma_quantile(events, node.normal[fit.beta.len() + 1]) / events)
    };
    let laws: Laws = betas.iter().map(law).collect();
    let annual = laws.max_of(NODES.iter().cycle().skip(first).take(betas.len()).map(rate));
    Ok(Mixture { laws: annual, ..Mixture::default() }
        .with_log_weights(&log_weights)
        .ok_or(Failure::NotConverged)?)
}
