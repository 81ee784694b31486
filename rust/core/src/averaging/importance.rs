//! The posterior of any stationary model, by importance sampling on fixed nodes.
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
use crate::numeric::nodes::{NODES, Node, gamma_quantile};
use crate::sample::drawn::Sample;

/// Of the proposal. Its tails must be heavier than the posterior's.
const FREEDOM: f64 = 8.0;
/// Enough nodes for a mean and a covariance.
const TUNING_NODES: usize = 256;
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
        for (node, mut step) in NODES.iter().zip(steps.column_iter_mut()) {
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

    /// Returns the share of the nodes that their weights were worth before the move.
    fn tune(&mut self) -> Option<f64> {
        let weighted = self.weigh(TUNING_NODES);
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
        Some(effective / TUNING_NODES as f64)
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

/// The law of the maximum of a year, or of a block if the sample has no rate, under the prior of `spec`.
/// It has `count` nodes.
pub fn posterior(sample: &Sample, spec: &Spec, count: usize) -> Result<Mixture> {
    let (mut start, covariance) = Fit::near_posterior_mode(&sample.rows, sample.r, spec)?;
    let root = covariance.cholesky().ok_or(Failure::NotConverged)?.unpack();
    let chart = Chart::new(&start.model);
    let mut sampler = Sampler {
        center: DVector::from_column_slice(&start.beta),
        model: &mut start.model,
        chart: None,
        root,
    };
    chart.into_iter().for_each(|chart| sampler.enter(chart));
    for _ in 0..MOST_ROUNDS {
        if sampler.tune().ok_or(Failure::NotConverged)? > EFFICIENT {
            break;
        }
    }
    let weighted = sampler.weigh(count);
    if weighted.normalized().1 < LEAST_EFFICIENT * count as f64 {
        return Err(Failure::NotConverged.into());
    }
    let size = sampler.center.len();
    let per_year = sample.per_year.unwrap_or(1.0);
    let law = |at: &[f64]| {
        let charted = sampler.chart.map(|chart| chart.leave(at).0);
        let point = sampler.model.design.point(0, charted.as_ref().map_or(at, |beta| beta));
        let mut params = sampler.model.units.params(&point);
        params.loc += sample.thresholds.first().unwrap_or(&0.0);
        params
    };
    let events = sample.rate.map(|rate| rate.events as f64);
    let rate = |node: &Node| {
        per_year * events.map_or(1.0, |events| gamma_quantile(events, node.normal[size + 1]) / events)
    };
    let laws: Laws = weighted.nodes.as_slice().chunks(size).map(law).collect();
    let annual = laws.max_of(NODES[..count].iter().map(rate));
    Ok(Mixture::from_log_weights(annual, weighted.log_weights).ok_or(Failure::NotConverged)?)
}
