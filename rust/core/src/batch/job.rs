//! What is done at one site, up to its fit.

use crate::engine::driver::Runner;
use crate::engine::replicates::Replicates;
use crate::error::{Error, Result, require};
use crate::estimate::fit::Fit;
use crate::intervals::draws::Rate;
use crate::model::spec::Spec;
use crate::sample::excesses::Excesses;
use crate::selection::candidates::{default_lengths, default_thresholds, rounding_above};
use crate::selection::stopping::{Rule, Scan};
use crate::series::groups::grouped_maxima;
use crate::series::runs::cluster_peaks;
use crate::testing::order::OrderTest;
use crate::testing::stability::MaxStability;
use crate::testing::threshold::ThresholdTest;
use crate::testing::verdict::Verdict;

/// How a site's values become the sample that is fitted.
#[derive(Clone, Debug)]
pub enum Job {
    /// Fit the r largest of each block as they are.
    Blocks,
    /// Choose r.
    SelectOrder(OrderTest),
    /// Fit the peaks over the site's threshold, with clusters this many steps apart.
    Peaks(f64),
    /// Choose the threshold.
    SelectThreshold {
        /// The test.
        test: ThresholdTest,
        /// Whether to calibrate it by the bootstrap everywhere.
        bootstrap: bool,
        /// As for [`Job::Peaks`].
        run_length: f64,
        /// Whether to find the rounding from each site's values.
        find_rounding: bool,
    },
    /// Choose the block length. A test's `m` is taken from this list, or its last entry.
    SelectLength(MaxStability, Vec<usize>),
}

/// One site's data and settings.
pub(crate) struct Site<'a> {
    pub values: &'a [f64],
    pub r: usize,
    /// Thresholds or block lengths; empty for the defaults.
    pub candidates: &'a [f64],
    pub spec: &'a Spec,
    pub rule: Rule,
    pub alpha: f64,
    pub replicates: Replicates,
}

/// A site's fit, and what led to it.
pub(crate) struct Analysis {
    pub fit: Fit,
    /// The chosen candidate and its p-value; NaN if there was no choice to make.
    pub choice: [f64; 2],
    pub threshold: f64,
    pub rounding: f64,
    /// Blocks or events for each row of the site's data.
    pub per_row: f64,
    pub rate: Option<Rate>,
}

impl Site<'_> {
    /// `None` if every candidate is rejected.
    pub fn analyse(&self, job: &Job, runner: &mut Runner) -> Result<Option<Analysis>> {
        match *job {
            Job::Blocks => self.blocks(self.values, self.r, 1.0).map(Some),
            Job::Peaks(run_length) => {
                require(
                    self.candidates.len() == 1 && self.candidates[0].is_finite(),
                    "a site needs one threshold",
                )?;
                self.peaks(self.candidates[0], run_length, self.spec.recording.rounding).map(Some)
            }
            Job::SelectOrder(test) => {
                let top = |r: usize| {
                    self.values.chunks(self.r).flat_map(|row| &row[..r]).copied().collect::<Vec<_>>()
                };
                let orders: Vec<f64> = (1..=self.r).map(|r| r as f64).collect();
                let run = |k: usize, replicates| {
                    test.at(k + 1).run(&top(k + 1), k + 1, self.spec, replicates, runner)
                };
                self.select(&orders, Scan::Downward, run, |k| self.blocks(&top(k + 1), k + 1, 1.0))
            }
            Job::SelectThreshold { test, bootstrap, run_length, find_rounding } => {
                let thresholds = self.candidates_or(|| default_thresholds(self.values, false));
                let lowest = thresholds.first().copied().unwrap_or(f64::NAN);
                let rounding = if find_rounding {
                    rounding_above(self.values, lowest)
                } else {
                    self.spec.recording.rounding
                };
                let run = |k: usize, replicates| {
                    test.run(
                        &self.excesses(thresholds[k], run_length, rounding)?.values,
                        rounding,
                        bootstrap,
                        replicates,
                        runner,
                    )
                };
                self.select(&thresholds, Scan::Upward, run, |k| {
                    self.peaks(thresholds[k], run_length, rounding)
                })
            }
            Job::SelectLength(test, ref ms) => {
                let m = |k: usize| ms.get(k).or(ms.last()).copied().unwrap_or(test.m);
                let lengths = self.candidates_or(|| {
                    default_lengths(self.values, m(0)).into_iter().map(|length| length as f64).collect()
                });
                let maxima = |k: usize, m: usize| grouped_maxima(self.values, lengths[k] as usize, m);
                let run = |k: usize, replicates| {
                    MaxStability { m: m(k), ..test }.run(&maxima(k, m(k)), replicates, runner)
                };
                self.select(&lengths, Scan::Upward, run, |k| {
                    self.blocks(&maxima(k, 1), 1, lengths[k].recip())
                })
            }
        }
    }

    fn candidates_or(&self, default: impl FnOnce() -> Vec<f64>) -> Vec<f64> {
        let mut candidates = if self.candidates.is_empty() { default() } else { self.candidates.to_vec() };
        candidates.dedup();
        candidates
    }

    fn blocks(&self, rows: &[f64], r: usize, per_row: f64) -> Result<Analysis> {
        let (fit, rounding) = (Fit::new(rows, r, self.spec)?, self.spec.recording.rounding);
        Ok(Analysis { fit, choice: [f64::NAN; 2], threshold: 0.0, rounding, per_row, rate: None })
    }

    fn excesses(&self, threshold: f64, run_length: f64, rounding: f64) -> Result<Excesses> {
        if run_length == 0.0 {
            return Excesses::new(self.values, &[threshold], rounding);
        }
        let peaks = cluster_peaks(self.values, |index| index as f64, threshold, run_length);
        Excesses::new(
            &peaks.iter().map(|&index| self.values[index]).collect::<Vec<_>>(),
            &[threshold],
            rounding,
        )
    }

    fn peaks(&self, threshold: f64, run_length: f64, rounding: f64) -> Result<Analysis> {
        let (excesses, mut spec) = (self.excesses(threshold, run_length, rounding)?, self.spec.clone());
        spec.recording.rounding = rounding;
        let fit = Fit::new(&excesses.values, 1, &spec)?;
        let rate = Rate {
            events: fit.n() as u64,
            trials: self.values.iter().filter(|x| !x.is_nan()).count() as u64,
        };
        Ok(Analysis {
            fit,
            choice: [f64::NAN; 2],
            threshold: excesses.thresholds[0],
            rounding,
            per_row: rate.chance(),
            rate: Some(rate),
        })
    }

    /// Tests each candidate that can be fitted, and fits the one chosen. Candidate `k` draws from stream `k + 1`.
    fn select(
        &self,
        candidates: &[f64],
        scan: Scan,
        mut test: impl FnMut(usize, Replicates) -> Result<Verdict>,
        fit: impl Fn(usize) -> Result<Analysis>,
    ) -> Result<Option<Analysis>> {
        let (mut pvalues, mut first_error) = (Vec::new(), None);
        for k in 0..candidates.len() {
            let mut replicates = self.replicates;
            replicates.seed.candidate = k as u64 + 1;
            match fit(k).and_then(|_| test(k, replicates)) {
                Err(Error::Interrupted) => return Err(Error::Interrupted),
                Err(error) => {
                    first_error.get_or_insert(error);
                    pvalues.push(f64::NAN);
                }
                Ok(verdict) => pvalues.push(verdict.pvalue),
            }
        }
        if pvalues.iter().all(|p| p.is_nan()) {
            return Err(first_error.unwrap_or(Error::TooFew { what: "candidates", found: 0, needed: 1 }));
        }
        let chosen = |k: usize| Ok(Analysis { choice: [candidates[k], pvalues[k]], ..fit(k)? });
        scan.choose(&pvalues, self.rule, self.alpha).selected.map(chosen).transpose()
    }
}
