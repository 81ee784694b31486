//! One variable's law: the record's own below a threshold, and generalised Pareto above it.

use std::f64::consts::LN_2;

use super::sample::{Ranks, Resample};
use crate::error::Result;
use crate::estimate::fit::Fit;
use crate::model::scheme::Scheme;
use crate::model::spec::Spec;
use crate::numeric::kernel::Point;

#[derive(Clone, Copy)]
pub(super) struct Margin<'a> {
    /// Its location is the threshold.
    pub tail: Point<f64>,
    /// The chance of passing the threshold in one trial.
    pub share: f64,
    body: &'a Ranks<'a>,
    /// The chance of each value in the body.
    chance_each: f64,
}

impl<'a> Margin<'a> {
    pub fn fit(storms: &'a Resample<'a>, side: usize) -> Result<Self> {
        let threshold = storms.sample.events.thresholds[side];
        let excesses: Vec<f64> =
            storms.peaks_over(side, threshold).map(|pair| pair[side] - threshold).collect();
        let params = Fit::new(&excesses, 1, &Spec::new(Scheme::Excesses))?.params(0);
        let count = excesses.len() as f64;
        let body = &storms.partners[side];
        Ok(Self {
            tail: Point::new(threshold, params.scale.ln(), params.shape),
            share: count / storms.trials,
            body,
            chance_each: (storms.trials - count) / (storms.trials + 1.0) / body.at_most(threshold).max(1.0),
        })
    }

    /// The chance of passing a level in one trial.
    pub fn survival(&self, level: f64) -> f64 {
        match level >= self.tail.loc {
            true => self.share * (-self.tail.reduce(level)).exp(),
            false => 1.0 - self.chance_each * self.body.at_most(level),
        }
    }

    /// A level on the standard Laplace scale. A value at the threshold counts as one of the body.
    pub fn laplace(&self, level: f64) -> f64 {
        match level > self.tail.loc {
            true => laplace_of(self.survival(level)),
            false => laplace_of(1.0 - self.chance_each * self.body.at_most(level)),
        }
    }

    /// The same, but a value in the lowest atom, such as no rain, takes its `place` in the range that the atom fills.
    pub fn spread_laplace(&self, level: f64, place: f64) -> f64 {
        if level > self.tail.loc || !self.body.is_atom(level) {
            return self.laplace(level);
        }
        let rank = (place * self.body.at_most(level)).max(1.0);
        laplace_of(1.0 - self.chance_each * rank)
    }

    /// The inverse of [`Margin::laplace`].
    pub fn level(&self, laplace: f64) -> f64 {
        let log_survival = if laplace > 0.0 { -laplace - LN_2 } else { survival_of(laplace).ln() };
        let reduced = self.share.ln() - log_survival;
        match reduced > 0.0 {
            true => self.tail.level(reduced),
            false => self.body.value_at((1.0 - survival_of(laplace)) / self.chance_each).min(self.tail.loc),
        }
    }
}

/// The standard Laplace value that is passed with this chance.
pub(super) fn laplace_of(survival: f64) -> f64 {
    if survival < 0.5 { -(2.0 * survival).ln() } else { (2.0 * (1.0 - survival)).ln() }
}

/// The chance of passing a standard Laplace value.
pub(super) fn survival_of(laplace: f64) -> f64 {
    if laplace > 0.0 { (-laplace).exp() / 2.0 } else { 1.0 - laplace.exp() / 2.0 }
}
