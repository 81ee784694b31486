//! Simulate from a fit, refit, and compute statistics.

use crate::engine::driver::{Runner, Stop, Task};
use crate::engine::replicates::Replicates;
use crate::engine::streams::Stream;
use crate::error::{Result, require};
use crate::estimate::fit::Fit;

/// One or more numbers computed from a sample and its fit.
pub trait Statistic: Sync {
    /// How many numbers.
    fn width(&self) -> usize {
        1
    }

    /// Whether it has a number for each of the data's rows. A point process then keeps its number of peaks.
    fn is_by_row(&self) -> bool {
        false
    }

    /// Whether it reads the values in ascending order only. Replicates may then be drawn in that order.
    fn is_by_rank(&self) -> bool {
        false
    }

    /// Writes them to `out`. This runs once a replicate, so it should not allocate.
    fn compute(&self, fit: &Fit, scratch: &mut Scratch, out: &mut [f64]);
}

/// What a [`Statistic`] may use while it works.
#[derive(Clone, Debug)]
pub struct Scratch {
    /// Memory that outlives the replicate. Its contents on entry mean nothing.
    pub buffer: Vec<f64>,
    /// The rest of the replicate's random stream.
    pub stream: Stream,
}

/// The sample itself, block by block in the order of the data, with NaN where a block is short.
/// The data must have had no empty row.
#[derive(Clone, Copy, Debug)]
pub struct SampleValues(usize);

impl SampleValues {
    /// For replicates of `fit`.
    pub fn new(fit: &Fit) -> Self {
        Self(fit.model.blocks.order.iter().max().map_or(0, |last| (last + 1) * fit.r()))
    }
}

impl Statistic for SampleValues {
    fn width(&self) -> usize {
        self.0
    }

    fn is_by_row(&self) -> bool {
        true
    }

    fn compute(&self, fit: &Fit, _: &mut Scratch, out: &mut [f64]) {
        out.fill(f64::NAN);
        for (block, row) in fit.model.blocks.order.iter().enumerate() {
            out.iter_mut().skip(row * fit.r()).zip(fit.values(block)).for_each(|(slot, x)| *slot = x);
        }
    }
}

struct Parametric<'a> {
    truth: &'a Fit,
    statistics: &'a [&'a dyn Statistic],
    replicates: Replicates,
    width: usize,
}

impl Task for Parametric<'_> {
    type Workspace = (Fit, Scratch);

    fn width(&self) -> usize {
        self.width
    }

    fn workspace(&self) -> Self::Workspace {
        (self.truth.clone(), Scratch { buffer: Vec::new(), stream: self.replicates.stream(0) })
    }

    fn fill(&self, (fit, scratch): &mut Self::Workspace, index: usize, row: &mut [f64], _: &Stop) {
        scratch.stream = self.replicates.stream(index);
        if self.truth.model.is_process() && !self.statistics.iter().any(|statistic| statistic.is_by_row()) {
            let Ok(model) = self.truth.model.simulate_process(&self.truth.beta, &mut scratch.stream) else {
                return row.fill(f64::NAN);
            };
            fit.model = model;
        } else {
            let may_ascend = matches!(self.statistics, [only] if only.is_by_rank());
            fit.model.simulate(&self.truth.model, may_ascend, &mut scratch.stream);
            fit.model.simulate_history(&self.truth.model, &self.truth.beta, &mut scratch.stream);
        }
        if fit.search_from(&self.truth.beta).is_err() {
            return row.fill(f64::NAN);
        }
        fit.model.locate(&fit.beta);
        let (coefficients, mut rest) = row.split_at_mut(fit.beta.len());
        coefficients.iter_mut().zip(fit.coefficients()).for_each(|(slot, value)| *slot = value);
        for statistic in self.statistics {
            let (own, others) = rest.split_at_mut(statistic.width());
            statistic.compute(fit, scratch, own);
            rest = others;
        }
    }
}

/// One row for each replicate: the refitted coefficients, then each statistic in turn.
///
/// Replicates copy the data's short blocks, covariates, rounding, censoring and history, and are fitted
/// by the same estimator. The row of one that has no estimate is all NaN.
pub fn parametric(
    fit: &Fit,
    statistics: &[&dyn Statistic],
    replicates: Replicates,
    runner: &mut Runner,
) -> Result<Vec<f64>> {
    require(
        fit.model.observations.len() == fit.model.perception.len() || fit.model.is_process(),
        "replicates cannot copy observations beyond the sample",
    )?;
    require(fit.model.weights.is_empty(), "replicates cannot copy how a catalogue's events were chosen")?;
    require(fit.model.clusters.is_empty(), "replicates cannot copy the dependence within clusters")?;
    let width = fit.beta.len() + statistics.iter().map(|statistic| statistic.width()).sum::<usize>();
    runner.run(&Parametric { truth: fit, statistics, replicates, width }, replicates.count)
}

/// The value of `statistic` on the data themselves.
pub fn observed(fit: &Fit, statistic: &dyn Statistic, replicates: Replicates) -> Vec<f64> {
    let mut out = vec![f64::NAN; statistic.width()];
    // No replicate has this stream.
    let stream = replicates.seed.stream(u64::MAX);
    statistic.compute(fit, &mut Scratch { buffer: Vec::new(), stream }, &mut out);
    out
}
