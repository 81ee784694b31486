//! Choosing a threshold by the expected quantile discrepancy (Murphy, Tawn and Varty, 2025).
//!
//! The excesses are resampled and refitted. A low threshold keeps the fitted quantiles away from the
//! resample's own through bias, and a high one through noise; the best has the least mean distance.

use rand::RngExt;

use super::selector::{Candidate, Finding, Selector};
use crate::distribution::Family;
use crate::distribution::functions::{Function, evaluate};
use crate::engine::driver::{Runner, Stop, Task};
use crate::engine::replicates::Replicates;
use crate::error::{Failure, Result, require_count};
use crate::estimate::fit::Fit;
use crate::notes::Note;
use crate::numeric::sorted::quantile;

/// The quantiles compared are at 1/501, 2/501 … 500/501, as in the paper.
const QUANTILES: usize = 500;
/// The paper takes only candidates with more than ten excesses.
const MIN_EXCESSES: usize = 11;

/// The selector.
#[derive(Clone, Copy, Debug)]
pub struct QuantileDiscrepancy;

struct Resampling<'a> {
    truth: &'a Fit,
    ascending: Vec<f64>,
    probabilities: Vec<f64>,
    replicates: Replicates,
}

impl Task for Resampling<'_> {
    type Workspace = (Fit, Vec<u32>);

    fn width(&self) -> usize {
        1
    }

    fn workspace(&self) -> Self::Workspace {
        (self.truth.clone(), vec![0; self.ascending.len()])
    }

    fn fill(&self, (fit, counts): &mut Self::Workspace, index: usize, row: &mut [f64], _: &Stop) {
        let mut stream = self.replicates.stream(index);
        let n = counts.len();
        // Counting how often each is drawn leaves the resample in order.
        counts.fill(0);
        (0..n).for_each(|_| counts[stream.random_range(0..n as u32) as usize] += 1);
        let drawn = self
            .ascending
            .iter()
            .zip(&*counts)
            .flat_map(|(&x, &count)| std::iter::repeat_n(x, count as usize));
        fit.model.blocks.values.iter_mut().zip(drawn).for_each(|(slot, x)| *slot = x);
        fit.model.forget_order();
        if fit.search_from(&self.truth.beta).is_err() {
            return;
        }
        let point = fit.model.design.point(0, &fit.beta);
        let mut fitted = [f64::NAN; QUANTILES];
        if evaluate(
            Family::Gpd,
            Function::Ppf,
            [&self.probabilities, &[0.0], &[point.scale], &[point.shape]],
            &mut fitted,
        )
        .is_ok()
        {
            let resample = &fit.model.blocks.values[..n];
            let total: f64 = self
                .probabilities
                .iter()
                .zip(fitted)
                .map(|(&p, fitted)| (fitted - quantile(resample, p)).abs())
                .sum();
            row[0] = fit.model.units.spread * total / QUANTILES as f64;
        }
    }
}

impl Selector for QuantileDiscrepancy {
    fn assess(&self, candidate: &Candidate, replicates: Replicates, runner: &mut Runner) -> Result<Finding> {
        let truth = &candidate.fit;
        require_count("exceedances", truth.n(), MIN_EXCESSES)?;
        let ascending = crate::numeric::sorted::ascending(truth.model.blocks.maxima());
        let probabilities = (1..=QUANTILES).map(|k| k as f64 / (QUANTILES + 1) as f64).collect();
        let mut distances =
            runner.run(&Resampling { truth, ascending, probabilities, replicates }, replicates.count)?;
        distances.retain(|distance| !distance.is_nan());
        if distances.is_empty() {
            return Err(Failure::NoReplicates.into());
        }
        let statistic = distances.iter().sum::<f64>() / distances.len() as f64;
        Ok(Finding {
            statistic,
            pvalue: f64::NAN,
            resamples: replicates.count,
            failed: replicates.count - distances.len(),
        })
    }

    fn choose(&self, findings: &[Result<Finding>]) -> (Option<usize>, Option<Note>) {
        let assessed = findings
            .iter()
            .enumerate()
            .filter_map(|(index, finding)| Some((index, finding.as_ref().ok()?.statistic)));
        (assessed.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(index, _)| index), None)
    }
}
