//! A statistic with its p-value, and the Monte Carlo rule for that p-value.

use crate::bootstrap::parametric::{Statistic, observed, parametric};
use crate::engine::driver::Runner;
use crate::engine::replicates::Replicates;
use crate::error::{Error, Failure, Result};
use crate::estimate::fit::Fit;

/// The result of a test.
#[derive(Clone, Debug, PartialEq)]
pub struct Verdict {
    /// The statistic on the data.
    pub statistic: f64,
    /// Its p-value.
    pub pvalue: f64,
    /// The statistic on each replicate that had an estimate. Empty for an asymptotic p-value.
    pub null: Vec<f64>,
    /// How many replicates had none.
    pub failed: usize,
}

/// Which values of a statistic count against the null hypothesis.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Tails {
    Upper,
    Both,
}

/// A sequential bootstrap ends once this many replicates have reached the statistic.
const ENOUGH_BEYOND: usize = 20;

impl Tails {
    /// From the chances of a value as low, and of one as high.
    pub(crate) fn pvalue(self, lower: f64, upper: f64) -> f64 {
        if self == Self::Upper { upper } else { 2.0 * upper.min(lower) }.min(1.0)
    }
}

/// Rounded data can tie with the statistic, up to floating-point noise.
fn noise(statistic: f64) -> f64 {
    1e-9 * statistic.abs().min(f64::MAX)
}

impl Verdict {
    pub(crate) fn asymptotic(statistic: f64, pvalue: f64) -> Result<Self> {
        if pvalue.is_nan() {
            return Err(undefined());
        }
        Ok(Self { statistic, pvalue, null: Vec::new(), failed: 0 })
    }

    /// `(b + 1) / (B + 1)` over the replicates that are not NaN, doubled for equal tails.
    pub(crate) fn monte_carlo(statistic: f64, mut null: Vec<f64>, tails: Tails) -> Result<Self> {
        let requested = null.len();
        null.retain(|value| !value.is_nan());
        if null.is_empty() {
            return Err(Failure::NoReplicates.into());
        }
        let share = |beyond: usize| (beyond + 1) as f64 / (null.len() + 1) as f64;
        let noise = noise(statistic);
        let upper = share(null.iter().filter(|&&value| value >= statistic - noise).count());
        let lower = share(null.iter().filter(|&&value| value <= statistic + noise).count());
        let pvalue = tails.pvalue(lower, upper);
        Ok(Self { statistic, pvalue, failed: requested - null.len(), null })
    }

    /// Calibrates a one-number statistic by the parametric bootstrap.
    pub(crate) fn parametric(
        fit: &Fit,
        statistic: &dyn Statistic,
        tails: Tails,
        replicates: Replicates,
        runner: &mut Runner,
    ) -> Result<Self> {
        let value = observe(fit, statistic, replicates)?;
        let table = parametric(fit, &[statistic], replicates, runner)?;
        let width = fit.beta.len() + 1;
        Self::monte_carlo(value, table.into_iter().skip(width - 1).step_by(width).collect(), tails)
    }

    /// The same for an upper tail, by Besag and Clifford's (1991) rule, which stops once the p-value is plainly large.
    /// `value` is the statistic on the data.
    pub(crate) fn sequential(
        fit: &Fit,
        statistic: &dyn Statistic,
        value: f64,
        replicates: Replicates,
        runner: &mut Runner,
    ) -> Result<Self> {
        let hasty = fit.hasty();
        let width = fit.beta.len() + 1;
        let mut null = Vec::new();
        let mut beyond = 0;
        while beyond < ENOUGH_BEYOND && null.len() < replicates.count {
            // Half of those that seem to be needed, so that few are drawn in vain.
            let lacking = ENOUGH_BEYOND - beyond;
            let likely = lacking * null.len() / (beyond + 1);
            let count = (likely / 2).max(lacking).min(replicates.count - null.len());
            let next = Replicates { first: replicates.first + null.len() as u64, count, ..replicates };
            for row in
                runner.uncounted(|runner| parametric(&hasty, &[statistic], next, runner))?.chunks(width)
            {
                if beyond < ENOUGH_BEYOND {
                    null.push(row[width - 1]);
                    beyond += usize::from(row[width - 1] >= value - noise(value));
                }
            }
        }
        runner.count_as_done(replicates.count)?;
        let mut verdict = Self::monte_carlo(value, null, Tails::Upper)?;
        if beyond == ENOUGH_BEYOND {
            verdict.pvalue = beyond as f64 / verdict.null.len() as f64;
        }
        Ok(verdict)
    }
}

/// A one-number statistic on the data.
pub(crate) fn observe(fit: &Fit, statistic: &dyn Statistic, replicates: Replicates) -> Result<f64> {
    Some(observed(fit, statistic, replicates)[0]).filter(|value| !value.is_nan()).ok_or_else(undefined)
}

fn undefined() -> Error {
    Failure::NoStatistic.into()
}
