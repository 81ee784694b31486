//! Tests that the r largest values of each block follow the GEV_r law.

use std::f64::consts::FRAC_1_SQRT_2;

use nalgebra::DMatrix;

use super::entropy::EntropyDifference;
use super::score::Score;
use super::verdict::{Tails, Verdict, observe};
use crate::bootstrap::multiplier::{Weights, multiplier};
use crate::engine::driver::Runner;
use crate::engine::replicates::Replicates;
use crate::error::{Result, require, require_count};
use crate::estimate::fit::Fit;
use crate::model::scheme::Scheme;
use crate::model::spec::{Estimator, Spec};

/// Fewer give the statistics no variance to speak of.
const MIN_FULL_BLOCKS: usize = 5;

/// A statistic for r together with its calibration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OrderTest {
    /// Entropy difference, by the equal-tailed parametric bootstrap.
    EntropyParametric,
    /// Entropy difference against the normal law, as published. Conservative.
    EntropyNormal,
    /// Score, by the parametric bootstrap.
    ScoreParametric,
    /// Score, by the multiplier bootstrap.
    ScoreMultiplier,
    /// Entropy difference, by a shared table where that applies, and else by the parametric bootstrap.
    EntropyTable,
    /// Score, likewise.
    ScoreTable,
}

impl OrderTest {
    /// The test that a scan uses at `r`: the entropy difference does not exist at r = 1.
    pub fn at(self, r: usize) -> Self {
        match self {
            Self::EntropyParametric | Self::EntropyNormal if r == 1 => Self::ScoreParametric,
            Self::EntropyTable if r == 1 => Self::ScoreTable,
            _ => self,
        }
    }

    /// Tests `spec` on `rows` of `r` values.
    ///
    /// The statistics take values as exact; the replicates that calibrate them are rounded as the data were.
    pub fn run(
        self,
        rows: &[f64],
        r: usize,
        spec: &Spec,
        replicates: Replicates,
        runner: &mut Runner,
    ) -> Result<Verdict> {
        require(
            spec.scheme == Scheme::Blocks && spec.recording.censor_below.is_none(),
            "the tests for r need a GEV model without censoring",
        )?;
        let estimator = if spec.estimator == Estimator::Likelihood {
            Estimator::ContinuousLikelihood
        } else {
            spec.estimator
        };
        self.run_on(&Fit::new(rows, r, &Spec { estimator, ..spec.clone() })?, replicates, runner)
    }

    /// Tests a fit that takes its values as exact.
    pub(crate) fn run_on(self, fit: &Fit, replicates: Replicates, runner: &mut Runner) -> Result<Verdict> {
        require(
            self == self.at(fit.r()),
            "the entropy difference test needs r of at least 2; use the score test for r = 1",
        )?;
        require_count("blocks with all r values", fit.model.blocks.full, MIN_FULL_BLOCKS)?;
        let hasty = fit.often_lacks_maximum().then(|| fit.hasty());
        let fit = hasty.as_ref().unwrap_or(fit);
        match self {
            Self::EntropyParametric => {
                Verdict::parametric(fit, &EntropyDifference, Tails::Both, replicates, runner)
            }
            Self::ScoreParametric => {
                Verdict::parametric(fit, &Score::new(fit.r()), Tails::Upper, replicates, runner)
            }
            Self::EntropyTable => Verdict::tabled(fit, &EntropyDifference, Tails::Both, replicates, runner),
            Self::ScoreTable => Verdict::tabled(fit, &Score::new(fit.r()), Tails::Upper, replicates, runner),
            Self::EntropyNormal => {
                let statistic = observe(fit, &EntropyDifference, replicates)?;
                Verdict::asymptotic(statistic, special::Error::compl_error(statistic.abs() * FRAC_1_SQRT_2))
            }
            Self::ScoreMultiplier => {
                let plain = fit.model.design.is_stationary() && fit.beta.len() == 3;
                require(
                    plain,
                    "the multiplier bootstrap needs three free, constant parameters; use the parametric bootstrap",
                )?;
                let score = Score::new(fit.r());
                let (influences, width) = score.influences(&fit.model)?;
                let sums =
                    multiplier(&condensed(&influences, width), width, Weights::Normal, replicates, runner)?;
                let null = sums.chunks(width).map(|sum| sum.iter().map(|x| x * x).sum()).collect();
                Verdict::monte_carlo(observe(fit, &score, replicates)?, null, Tails::Upper)
            }
        }
    }
}

/// At most `2 × width` rows with mean zero and the same cross products as the centred `rows`.
///
/// Under normal weights a weighted sum is exactly normal, so those products fix its law, and a
/// replicate needs a handful of draws in place of one for each block.
fn condensed(rows: &[f64], width: usize) -> Vec<f64> {
    let mut columns = DMatrix::from_column_slice(width, rows.len() / width, rows);
    let mean = columns.column_mean();
    columns.column_iter_mut().for_each(|mut column| column -= &mean);
    let root = columns.transpose().qr().unpack_r().transpose() * FRAC_1_SQRT_2;
    root.iter().copied().chain(root.iter().map(|x| -x)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn condensing_keeps_the_cross_products() {
        let rows: Vec<f64> = (0..60).map(|k| f64::from(k * k).sin() + 2.0).collect();
        let products = |rows: &[f64]| {
            let columns = DMatrix::from_column_slice(3, rows.len() / 3, rows);
            &columns * columns.transpose() - columns.column_sum() * columns.column_mean().transpose()
        };
        assert!((products(&rows) - products(&condensed(&rows, 3))).norm() < 1e-12);
    }
}
