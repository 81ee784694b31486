//! The probability integral transform of a sample under its own fit.

use rand::RngExt;

use super::parametric::{Scratch, Statistic};
use crate::error::{Result, require};
use crate::estimate::fit::Fit;
use crate::interrupt::paced;
use crate::model::scheme::Scheme;
use crate::numeric::gamma::upper_tail;

/// Values that are uniform if the model is right, in the order of the data.
///
/// A rounded value is drawn from within its cell. A censored or missing one is NaN, and the
/// others are uniform given that they are not censored.
#[derive(Clone, Copy, Debug)]
pub struct Pivots {
    rank: usize,
    group: usize,
    count: usize,
}

impl Pivots {
    /// For the `rank`-th largest of each block, or for the largest of each `group` blocks in a row.
    pub fn new(fit: &Fit, rank: usize, group: usize) -> Result<Self> {
        require((1..=fit.r()).contains(&rank), "the rank must be between 1 and r")?;
        require((1..=fit.n()).contains(&group), "a group must hold between one block and all of them")?;
        require(
            group == 1 || (rank == 1 && fit.model.design.is_stationary()),
            "maxima of groups need rank 1 and no covariates",
        )?;
        Ok(Self { rank, group, count: fit.n() / group })
    }

    fn cdf(&self, fit: &Fit, block: usize, x: f64) -> f64 {
        let point = fit.model.points.get(block);
        if let Some(&threshold) = fit.model.thresholds.get(block) {
            return (-(point.reduce(threshold) - point.reduce(x)).exp_m1()).max(0.0);
        }
        let mass = (-fit.model.law.reduce(x, &point)).exp();
        match (fit.scheme(), self.rank) {
            (Scheme::Excesses, _) => (1.0 - mass).max(0.0),
            (Scheme::Blocks, 1) => (-mass).exp(),
            (Scheme::Blocks, rank) => upper_tail(rank as f64, mass),
        }
    }
}

impl Statistic for Pivots {
    fn width(&self) -> usize {
        self.count
    }

    fn is_by_row(&self) -> bool {
        true
    }

    fn compute(&self, fit: &Fit, scratch: &mut Scratch, out: &mut [f64]) {
        let (blocks, gauge) = (&fit.model.blocks, &fit.model.gauge);
        out.fill(f64::NAN);
        for (block, row) in paced(&blocks.order).enumerate() {
            let value = blocks.block(block).nth(self.rank - 1).filter(|&x| x >= gauge.limit);
            let (Some(x), Some(slot)) = (value, out.get_mut(row / self.group)) else { continue };
            let mut chance = self.cdf(fit, block, x + gauge.half);
            if gauge.half > 0.0 {
                chance -= scratch.stream.random::<f64>() * (chance - self.cdf(fit, block, x - gauge.half));
            }
            let censored = if gauge.limit.is_finite() {
                self.cdf(fit, block, gauge.limit).powi(self.group as i32)
            } else {
                0.0
            };
            *slot = slot.max((chance.powi(self.group as i32) - censored) / (1.0 - censored));
        }
    }
}
