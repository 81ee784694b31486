//! Metropolis–Hastings that tunes itself.
//!
//! Each sweep makes an independent Student t proposal, which mixes fast when the posterior is
//! near normal, and a random-walk proposal, which copes when it is not. Both are tuned during
//! warm-up only, so the draws that are kept come from a fixed, valid kernel.

use nalgebra::DMatrix;
use rand::RngExt;
use rand_distr::Exp1;

use super::chart::Chart;
use super::proposal::Ellipsoid;
use crate::engine::driver::{Runner, Stop, Task};
use crate::engine::replicates::Replicates;
use crate::engine::streams::Stream;
use crate::error::{Failure, Result};
use crate::estimate::fit::Fit;
use crate::model::likelihood::Model;
use crate::model::spec::Spec;

/// Sweeps in each stage of warm-up, for every three coefficients.
const STAGES: [usize; 4] = [50, 100, 200, 400];
const WALK_ACCEPTANCE: f64 = 0.3;
/// Sweeps are repeated between draws until about this many independent proposals are accepted.
const JUMPS_PER_DRAW: f64 = 0.6;
const MOST_SWEEPS_PER_DRAW: f64 = 20.0;

/// With fewer jumps accepted than this, the posterior is far from normal.
const LEAST_JUMPS_IF_NORMAL: f64 = 0.55;

struct Chain<'a> {
    model: &'a mut Model,
    /// If set, the chain moves in this chart's coordinates.
    chart: Option<Chart>,
    /// The states of the last stage of warm-up.
    history: Vec<f64>,
    stream: Stream,
    shape: Ellipsoid,
    stride: f64,
    beta: Vec<f64>,
    value: f64,
    proposed: Vec<f64>,
}

impl Chain<'_> {
    fn proposed_value(&mut self) -> f64 {
        match self.chart.map(|chart| chart.leave(&self.proposed)) {
            Some((beta, jacobian)) => self.model.log_posterior(&beta) + jacobian,
            None => self.model.log_posterior(&self.proposed),
        }
    }

    fn try_proposed(&mut self, correction: f64) -> bool {
        let value = self.proposed_value();
        let accepted =
            value - self.value + correction > -self.stream.sample::<f64, _>(Exp1) && value.is_finite();
        if accepted {
            std::mem::swap(&mut self.beta, &mut self.proposed);
            self.value = value;
        }
        accepted
    }

    /// Whether the jump and the walk were accepted.
    fn sweep(&mut self) -> (bool, bool) {
        let here = self.shape.log_density(&self.beta, &mut self.proposed);
        let there = self.shape.draw(&mut self.stream, &mut self.proposed);
        let jumped = self.try_proposed(here - there);
        self.shape.step(&self.beta, self.stride, &mut self.stream, &mut self.proposed);
        (jumped, self.try_proposed(0.0))
    }

    /// Moves about three standard deviations out, so that R-hat can show a failure to mix.
    fn disperse(&mut self) {
        let allowed = self.value - 50.0 * self.beta.len() as f64;
        for attempt in 0..50 {
            self.shape.step(&self.beta, 3.0 * 0.9f64.powi(attempt), &mut self.stream, &mut self.proposed);
            if self.try_proposed(self.value - allowed) {
                break;
            }
        }
    }

    /// Tunes the walk's stride, and returns the share of jumps accepted.
    fn explore(&mut self, sweeps: usize, stop: &Stop) -> f64 {
        let mut jumps = 0.0;
        self.stride = 2.4 / (self.beta.len() as f64).sqrt();
        self.history.clear();
        for sweep in (0..sweeps).take_while(|_| !stop.requested()) {
            let (jumped, walked) = self.sweep();
            jumps += f64::from(jumped) / sweeps as f64;
            self.stride *= ((f64::from(walked) - WALK_ACCEPTANCE) / (1.0 + sweep as f64).sqrt()).exp();
            self.history.extend(&self.beta);
        }
        jumps
    }

    fn enter_chart(&mut self) {
        let Some(chart) = Chart::new(self.model) else { return };
        self.history.chunks_mut(3).for_each(|state| chart.enter(state));
        let small = Ellipsoid::new(&self.beta, DMatrix::identity(3, 3) * 0.1);
        if let Some(shape) = small.and_then(|small| small.refit(&self.history)) {
            chart.enter(&mut self.beta);
            self.proposed.copy_from_slice(&self.beta);
            (self.chart, self.shape) = (Some(chart), shape);
            self.value = self.proposed_value();
        }
    }

    /// Returns the share of jumps accepted in the last stage.
    fn warm_up(&mut self, stop: &Stop) -> f64 {
        let mut jumps = 1.0;
        for (stage, sweeps) in STAGES.into_iter().enumerate() {
            let is_far_from_normal = jumps < LEAST_JUMPS_IF_NORMAL && stage > 1;
            if is_far_from_normal && stage == 2 {
                self.enter_chart();
            }
            jumps = self
                .explore(sweeps * self.beta.len().div_ceil(3) * if is_far_from_normal { 4 } else { 1 }, stop);
            // The first stage only forgets the dispersed start.
            if let Some(shape) = self.shape.refit(&self.history).filter(|_| stage > 0 || jumps < 0.05) {
                self.shape = shape;
            }
        }
        jumps
    }
}

struct Sampler {
    start: Fit,
    shape: Ellipsoid,
    draws: usize,
    chains: Replicates,
}

impl Task for Sampler {
    type Workspace = Model;

    fn width(&self) -> usize {
        self.draws * self.start.beta.len()
    }

    fn workspace(&self) -> Model {
        self.start.model.clone()
    }

    fn fill(&self, model: &mut Model, index: usize, row: &mut [f64], stop: &Stop) {
        let (beta, value) = (self.start.beta.clone(), model.log_posterior(&self.start.beta));
        let (stream, shape) = (self.chains.stream(index), self.shape.clone());
        let mut chain = Chain {
            model,
            chart: None,
            history: Vec::new(),
            stream,
            shape,
            stride: 1.0,
            proposed: beta.clone(),
            beta,
            value,
        };
        chain.disperse();
        let sweeps =
            (JUMPS_PER_DRAW / chain.warm_up(stop)).powi(2).round().clamp(1.0, MOST_SWEEPS_PER_DRAW) as usize;
        for draw in row.chunks_mut(chain.beta.len()).take_while(|_| !stop.requested()) {
            for _ in 0..sweeps {
                chain.sweep();
            }
            let charted = chain.chart.map(|chart| chart.leave(&chain.beta).0);
            let beta = charted.as_ref().map_or(&chain.beta[..], |beta| beta);
            draw.iter_mut().zip(chain.model.design.restore(beta)).for_each(|(slot, value)| *slot = value);
        }
    }
}

/// `draws` rows of coefficients for each of `chains.count` chains, from the posterior under the
/// prior of `spec`. No maximum of the likelihood need exist.
pub fn sample_posterior(
    rows: &[f64],
    r: usize,
    spec: &Spec,
    draws: usize,
    chains: Replicates,
    runner: &mut Runner,
) -> Result<Vec<f64>> {
    let (start, covariance) = Fit::near_posterior_mode(rows, r, spec)?;
    let shape = Ellipsoid::new(&start.beta, covariance).ok_or(Failure::NotConverged)?;
    runner.run(&Sampler { start, shape, draws, chains }, chains.count)
}
