//! Runs a [`Job`] at every site, and reduces each to one row of numbers.

use super::job::{Analysis, Job, Site};
use crate::engine::driver::{Runner, Stop, Task};
use crate::engine::replicates::Replicates;
use crate::error::{Error, Result, require};
use crate::intervals::limits::{Intervals, Method};
use crate::model::spec::Spec;
use crate::numeric::jet::SCALE;
use crate::quantity::Target;
use crate::quantity::conditions::Scenario;
use crate::selection::stopping::Rule;

/// The names of the codes in the first column of a row.
pub const STATUSES: [&str; 7] =
    ["ok", "empty", "constant", "too_few", "invalid", "no_estimate", "all_rejected"];

/// The names of a row's first columns. An estimate and two limits for each level follow.
pub const COLUMNS: [&str; 14] = [
    "status",
    "n",
    "loc",
    "scale",
    "shape",
    "loc_stderr",
    "scale_stderr",
    "shape_stderr",
    "loglik",
    "selected",
    "pvalue",
    "threshold",
    "rounding",
    "rate",
];

/// An analysis of many sites. A site that fails gets a status and NaN; it never stops the run.
#[derive(Clone, Debug)]
pub struct Batch<'a> {
    /// What to do.
    pub job: Job,
    /// The model, without covariates.
    pub spec: Spec,
    /// The sites' data, one site after another, each as rows of `r` with NaN where missing.
    pub values: &'a [f64],
    /// The length of a row.
    pub r: usize,
    /// Each site's number, which keys its random streams.
    pub numbers: &'a [u64],
    /// Equally many ascending thresholds or block lengths for each site; none for the defaults.
    pub candidates: &'a [f64],
    /// The stopping rule of a scan.
    pub rule: Rule,
    /// Its level.
    pub alpha: f64,
    /// How many rows of data make a year, at each site.
    pub rows_per_year: &'a [f64],
    /// For each return level, the expected number of exceedances a year.
    pub frequencies: &'a [f64],
    /// How to find their limits, and at what confidence level.
    pub interval: Option<(Method, f64)>,
    /// The replicates of each bootstrap.
    pub replicates: Replicates,
}

impl Batch<'_> {
    /// One row for each site; see [`COLUMNS`].
    pub fn run(&self, runner: &mut Runner) -> Result<Vec<f64>> {
        let sites = self.numbers.len();
        require(
            self.r > 0 && self.values.len().is_multiple_of(sites * self.r),
            "every site needs the same number of whole rows",
        )?;
        require(
            self.candidates.len().is_multiple_of(sites),
            "every site needs the same number of candidates",
        )?;
        require(self.rows_per_year.len() == sites, "every site needs its number of rows a year")?;
        runner.run(self, sites)
    }

    fn describe(
        &self,
        analysis: Analysis,
        rows_per_year: f64,
        replicates: Replicates,
        runner: &mut Runner,
        row: &mut [f64],
    ) -> Result<()> {
        let Analysis { mut fit, choice, threshold, rounding, per_row, rate } = analysis;
        let (params, covariance, size) = (fit.params(0), fit.covariance().ok(), fit.beta.len());
        let errors =
            [0, 1, 2].map(|which| match (fit.model.design.terms[which].span.clone().next(), &covariance) {
                (None, _) => 0.0,
                (Some(k), Some(covariance)) => {
                    covariance[k * size + k].sqrt() * if which == SCALE { params.scale } else { 1.0 }
                }
                (Some(_), None) => f64::NAN,
            });
        let per_year = per_row * rows_per_year;
        row[1..5].copy_from_slice(&[fit.n() as f64, params.loc, params.scale, params.shape]);
        row[5..8].copy_from_slice(&errors);
        row[8..COLUMNS.len()].copy_from_slice(&[
            fit.log_likelihood(),
            choice[0],
            choice[1],
            threshold,
            rounding,
            per_year,
        ]);
        if self.frequencies.is_empty() {
            return Ok(());
        }

        let scenario = Scenario::stationary(threshold);
        let reduced = self.frequencies.iter().map(|frequency| (per_year / frequency).ln());
        // A level below the threshold is outside the model, and stays NaN.
        let wanted = reduced
            .zip(row[COLUMNS.len()..].chunks_mut(3))
            .filter(|(reduced, _)| rate.is_none() || *reduced >= 0.0);
        let (targets, slots): (Vec<_>, Vec<_>) =
            wanted.map(|(reduced, slot)| (Target::Level { scenario: &scenario, reduced }, slot)).unzip();
        let levels = match self.interval {
            Some((method, confidence)) => {
                Intervals { method, confidence, rate }.of(&mut fit, &targets, replicates, runner)?.0
            }
            None => targets
                .iter()
                .map(|&target| Ok([fit.estimate(target)?.0, f64::NAN, f64::NAN]))
                .collect::<Result<_>>()?,
        };
        slots.into_iter().zip(levels).for_each(|(slot, level)| slot.copy_from_slice(&level));
        Ok(())
    }

    fn status(&self, index: usize, row: &mut [f64], stop: &Stop) -> &'static str {
        let share = |all: &'_ [f64]| all.len() / self.numbers.len();
        let values = &self.values[index * share(self.values)..][..share(self.values)];
        let mut present = values.iter().filter(|x| !x.is_nan());
        let Some(first) = present.next() else { return "empty" };
        if values.iter().any(|x| x.is_infinite()) {
            return "invalid";
        }
        if present.clone().next().is_some() && present.all(|x| x == first) {
            return "constant";
        }
        let (mut replicates, runner) = (self.replicates, &mut Runner::inline(stop));
        replicates.seed.site = self.numbers[index];
        let candidates = &self.candidates[index * share(self.candidates)..][..share(self.candidates)];
        let site = Site {
            values,
            r: self.r,
            candidates,
            spec: &self.spec,
            rule: self.rule,
            alpha: self.alpha,
            replicates,
        };
        let described = site.analyse(&self.job, runner).and_then(|analysis| {
            analysis
                .map(|analysis| self.describe(analysis, self.rows_per_year[index], replicates, runner, row))
                .transpose()
        });
        match described {
            Ok(Some(())) => "ok",
            Ok(None) => "all_rejected",
            Err(Error::Constant(_)) => "constant",
            Err(Error::TooFew { .. }) => "too_few",
            Err(Error::NoEstimate(_)) => "no_estimate",
            Err(_) => "invalid",
        }
    }
}

impl Task for Batch<'_> {
    type Workspace = ();

    fn width(&self) -> usize {
        COLUMNS.len() + 3 * self.frequencies.len()
    }

    fn workspace(&self) {}

    fn fill(&self, _: &mut (), index: usize, row: &mut [f64], stop: &Stop) {
        let status = self.status(index, row, stop);
        if status != "ok" {
            row.fill(f64::NAN);
        }
        row[0] = STATUSES.iter().position(|&name| name == status).map_or(f64::NAN, |code| code as f64);
    }
}
