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
use crate::quantity::function::Quantity;
use crate::quantity::question::{Context, Question};
use crate::sample::atom::Atom;

/// A limit is nearly a cosine of the angle at which the cut-off is split, so few angles find its top.
const ANGLES: usize = 4;
/// Enough for the precision of a float.
const BISECTIONS: usize = 52;

/// A question of the blocks away from an atom. They have no threshold for it to lie short of.
fn of_blocks(question: &dyn Question, fit: &Fit, context: &Context) -> Result<Box<dyn Quantity>> {
    question.quantity(fit, context)?.ok_or_else(|| Error::invalid("an atom needs block extremes"))
}

impl Atom {
    pub(crate) fn estimate(&self, fit: &Fit, question: &dyn Question, context: &Context) -> Result<f64> {
        let mut of_others = |question: &dyn Question| Ok(fit.estimate(&*of_blocks(question, fit, context)?));
        question.beside_atom(self, self.share(), context, &mut of_others)
    }

    /// The answer under each row of `draws` of the coefficients, and the matching share.
    pub(crate) fn evaluate(
        &self,
        fit: &Fit,
        question: &dyn Question,
        context: &Context,
        draws: &[f64],
        shares: &[f64],
    ) -> Result<Vec<f64>> {
        let one = |(draw, &share): (&[f64], &f64)| {
            let mut of_others = |question: &dyn Question| {
                Ok(fit.evaluate(&*of_blocks(question, fit, context)?, draw, &[0.0])?[0])
            };
            question.beside_atom(self, share, context, &mut of_others)
        };
        draws.chunks(fit.beta.len().max(1)).zip(shares).map(one).collect()
    }

    /// As [`Intervals::of`].
    pub(crate) fn intervals(
        &self,
        intervals: Intervals,
        fit: &mut Fit,
        questions: &[&dyn Question],
        context: &Context,
        replicates: Replicates,
        runner: &mut Runner,
    ) -> Result<(Vec<[f64; 3]>, usize)> {
        let is_resampled = intervals.method == Method::Bootstrap;
        let draws = is_resampled.then(|| Draws::new(fit, None, replicates, runner)).transpose()?;
        let shares = self.draw_shares(draws.as_ref().map_or(0, |draws| draws.log_rates.len()), replicates)?;
        let interval = |&question: &&dyn Question| {
            let [low, high] = match &draws {
                Some(draws) => equal_tailed(
                    &self.evaluate(fit, question, context, &draws.coefficients, &shares)?,
                    intervals.confidence,
                ),
                None => [
                    self.limit(intervals, fit, question, context, -1.0)?,
                    self.limit(intervals, fit, question, context, 1.0)?,
                ],
            };
            Ok([self.estimate(fit, question, context)?, low, high])
        };
        Ok((questions.iter().map(interval).collect::<Result<_>>()?, draws.map_or(0, |draws| draws.failed)))
    }

    fn draw_shares(&self, count: usize, replicates: Replicates) -> Result<Vec<f64>> {
        let Some([at_atom, away]) = self.posterior() else { return Ok(vec![0.0; count]) };
        let law = Beta::new(at_atom, away).map_err(|_| Error::invalid("the atom has no valid share"))?;
        // No replicate has this stream.
        let mut stream = replicates.seed.stream(u64::MAX - 1);
        Ok((0..count).map(|_| stream.sample(law)).collect())
    }

    /// Twice what the share's own log-likelihood loses at `share`.
    fn deviance(&self, share: f64) -> f64 {
        let estimate = self.share();
        let [at_atom, away] = self.evidence;
        2.0 * (at_atom * (estimate / share).ln() + away * ((1.0 - estimate) / (1.0 - share)).ln())
    }

    /// The share between its estimate and `end` that has this deviance.
    fn share_at(&self, deviance: f64, end: f64) -> f64 {
        if self.posterior().is_none() {
            return 0.0;
        }
        let mut inside = self.share();
        let mut outside = end;
        for _ in 0..BISECTIONS {
            let middle = inside.midpoint(outside);
            if self.deviance(middle) < deviance { inside = middle } else { outside = middle }
        }
        inside
    }

    /// The likelihood is a product, so a joint limit is the farthest over all splits of the cut-off between its factors.
    fn limit(
        &self,
        intervals: Intervals,
        fit: &mut Fit,
        question: &dyn Question,
        context: &Context,
        side: f64,
    ) -> Result<f64> {
        let critical = intervals.critical()?;
        let rises_with_extremes = question.rises_with_extremes();
        let end = f64::from(self.is_extreme == ((side > 0.0) == rises_with_extremes));
        let mut reach = |angle: f64| {
            let share = self.share_at((critical * angle.sin()).powi(2), end);
            let mut of_others = |question: &dyn Question| {
                let quantity = of_blocks(question, fit, context)?;
                Ok(match angle < FRAC_PI_2 {
                    true => intervals.analytic(fit, &*quantity, critical * angle.cos(), None)?
                        [usize::from(side > 0.0)],
                    false => fit.estimate(&*quantity),
                })
            };
            Result::Ok(side * question.beside_atom(self, share, context, &mut of_others)?)
        };
        let stride = FRAC_PI_2 / ANGLES as f64;
        let reached = (0..=ANGLES).map(|k| reach(k as f64 * stride)).collect::<Result<Vec<f64>>>()?;
        let best = (0..=ANGLES).fold(0, |best, k| if reached[k] > reached[best] { k } else { best });
        // The top of the parabola through the best and its neighbours.
        let middle = best.clamp(1, ANGLES - 1);
        let [before, at, after] = [middle - 1, middle, middle + 1].map(|k| reached[k]);
        let top = stride * (middle as f64 + (after - before) / (2.0 * (2.0 * at - before - after)));
        let refined = if top > 0.0 && top < FRAC_PI_2 { reach(top)? } else { f64::NEG_INFINITY };
        Ok(side * reached[best].max(refined))
    }
}
