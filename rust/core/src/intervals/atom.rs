//! Levels and chances under an [`Atom`], with limits that allow for the error in its share.

use std::f64::consts::FRAC_PI_2;

use rand::RngExt;
use rand_distr::Beta;

use super::draws::Draws;
use super::limits::{Intervals, Method, equal_tailed};
use crate::engine::driver::Runner;
use crate::engine::replicates::Replicates;
use crate::error::{Error, Result};
use crate::estimate::fit::Fit;
use crate::quantity::Target;
use crate::sample::atom::Atom;

/// A limit is nearly a cosine of the angle at which the cut-off is split, so few angles find its top.
const ANGLES: usize = 4;
/// Enough for the precision of a float.
const BISECTIONS: usize = 52;

impl Atom {
    /// `target` at this share, from a way to evaluate a target of the other blocks' law.
    fn through(
        &self,
        target: Target,
        share: f64,
        evaluate: impl FnOnce(Target) -> Result<f64>,
    ) -> Result<f64> {
        match target {
            Target::Linear(_) => evaluate(target),
            Target::Level { scenario, reduced } if scenario.bases.len() == 1 => {
                let Some(reduced) = self.reduced_of_others(reduced, share) else { return Ok(self.level) };
                Ok(self.bound(evaluate(Target::Level { scenario, reduced })?))
            }
            Target::Probability { scenario, level, count } if scenario.bases.len() == 1 => {
                let of_others = evaluate(Target::Probability { scenario, level, count: 1.0 })?;
                Ok(self.chance(level, count, of_others, share))
            }
            _ => Err(Error::invalid(
                "a fit with an atom gives only the levels and the chances of single years or periods",
            )),
        }
    }

    pub(crate) fn estimate(&self, fit: &Fit, target: Target) -> Result<f64> {
        self.through(target, self.share(), |target| Ok(fit.estimate(target)?.0))
    }

    /// `target` under each row of `draws` of the coefficients, and the matching share.
    pub(crate) fn evaluate(
        &self,
        fit: &Fit,
        target: Target,
        draws: &[f64],
        shares: &[f64],
    ) -> Result<Vec<f64>> {
        let one = |(draw, &share): (&[f64], &f64)| {
            self.through(target, share, |target| Ok(fit.evaluate(target, draw, &[0.0])?[0]))
        };
        draws.chunks(fit.beta.len().max(1)).zip(shares).map(one).collect()
    }

    /// As [`Intervals::of`].
    pub(crate) fn intervals(
        &self,
        intervals: Intervals,
        fit: &mut Fit,
        targets: &[Target],
        replicates: Replicates,
        runner: &mut Runner,
    ) -> Result<(Vec<[f64; 3]>, usize)> {
        if targets.iter().all(|target| matches!(target, Target::Linear(_))) {
            return intervals.of(fit, targets, replicates, runner);
        }
        let is_resampled = intervals.method == Method::Bootstrap;
        let draws = is_resampled.then(|| Draws::new(fit, None, replicates, runner)).transpose()?;
        let shares = self.draw_shares(draws.as_ref().map_or(0, |draws| draws.log_rates.len()), replicates)?;
        let interval = |&target: &Target| {
            let [low, high] = match &draws {
                Some(draws) => equal_tailed(
                    &self.evaluate(fit, target, &draws.coefficients, &shares)?,
                    intervals.confidence,
                ),
                None => [self.limit(intervals, fit, target, -1.0)?, self.limit(intervals, fit, target, 1.0)?],
            };
            Ok([self.estimate(fit, target)?, low, high])
        };
        Ok((targets.iter().map(interval).collect::<Result<_>>()?, draws.map_or(0, |draws| draws.failed)))
    }

    /// From Jeffreys' law, which unlike the binomial leaves room for an atom that was never seen.
    fn draw_shares(&self, count: usize, replicates: Replicates) -> Result<Vec<f64>> {
        let law = Beta::new(self.count as f64 + 0.5, self.total.saturating_sub(self.count) as f64 + 0.5)
            .map_err(|_| Error::invalid("the atom has no valid share"))?;
        // No replicate has this stream.
        let mut stream = replicates.seed.stream(u64::MAX - 1);
        Ok((0..count).map(|_| stream.sample(law)).collect())
    }

    /// Twice what the share's own log-likelihood loses at `share`.
    fn deviance(&self, share: f64) -> f64 {
        let part = |count: usize, chance: f64| match count {
            0 => 0.0,
            _ => count as f64 * (count as f64 / self.total as f64 / chance).ln(),
        };
        2.0 * (part(self.count, share) + part(self.total.saturating_sub(self.count), 1.0 - share))
    }

    /// The share between its estimate and `end` that has this deviance.
    fn share_at(&self, deviance: f64, end: f64) -> f64 {
        let mut inside = self.share();
        let mut outside = end;
        for _ in 0..BISECTIONS {
            let middle = inside.midpoint(outside);
            if self.deviance(middle) < deviance { inside = middle } else { outside = middle }
        }
        inside
    }

    /// The likelihood is a product, so a joint limit is the farthest over all splits of the cut-off between its factors.
    fn limit(&self, intervals: Intervals, fit: &mut Fit, target: Target, side: f64) -> Result<f64> {
        let critical = intervals.critical()?;
        let end = f64::from(self.is_extreme == (side > 0.0));
        let mut reach = |angle: f64| {
            let share = self.share_at((critical * angle.sin()).powi(2), end);
            let of_others =
                |target: Target| match angle < FRAC_PI_2 {
                    true => Ok(intervals.analytic(fit, target, critical * angle.cos(), None)?
                        [usize::from(side > 0.0)]),
                    false => Ok(fit.estimate(target)?.0),
                };
            Result::Ok(side * self.through(target, share, of_others)?)
        };
        let stride = FRAC_PI_2 / ANGLES as f64;
        let found = (0..=ANGLES).map(|k| reach(k as f64 * stride)).collect::<Result<Vec<f64>>>()?;
        let best = (0..=ANGLES).fold(0, |best, k| if found[k] > found[best] { k } else { best });
        // The top of the parabola through the best and its neighbours.
        let middle = best.clamp(1, ANGLES - 1);
        let [before, at, after] = [middle - 1, middle, middle + 1].map(|k| found[k]);
        let top = stride * (middle as f64 + (after - before) / (2.0 * (2.0 * at - before - after)));
        let refined = if top > 0.0 && top < FRAC_PI_2 { reach(top)? } else { f64::NEG_INFINITY };
        Ok(side * found[best].max(refined))
    }
}
