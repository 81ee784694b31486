//! Signs that a fit, though verified, is not to be relied on.

use crate::estimate::fit::Fit;
use crate::estimate::search::IRREGULAR_SHAPE;
use crate::interrupt::paced;
use crate::model::prior::Penalty;
use crate::model::spec::Estimator;
use crate::notes::{Flag, Note};
use crate::numeric::jet::SHAPE;

/// Adds to `notes` what there is to know of `fit`.
pub fn check(fit: &mut Fit, notes: &mut Vec<Note>) {
    let shape = fit.model.locate(&fit.beta);
    let is_short = fit.model.law.is_limit() && shape < IRREGULAR_SHAPE;
    if is_short && fit.has_information() && fit.model.design.terms[SHAPE].fixed().is_none() {
        notes.push(Flag::ShortTail.with([("shape", shape)]));
    }
    if fit.model.estimator == Estimator::LMoments && fit.log_likelihood() == f64::NEG_INFINITY {
        notes.push(Flag::OutsideSupport.with([]));
    }
    let step = fit.ignored_rounding();
    if step > 0.0 {
        notes.push(Flag::IgnoredRounding.with([("step", step)]));
    }
    notes.extend(ranks_misfit(fit));
    notes.extend(contradicted_prior(fit, shape));
}

/// A bounded prior can hold a heavy tail's levels below floods that the record already has.
fn contradicted_prior(fit: &mut Fit, shape: f64) -> Option<Note> {
    /// In log-likelihood. A prior that suits the site costs this much in about one record in 200.
    const TOO_COSTLY: f64 = 4.0;
    if fit.model.penalty.is_flat() || fit.model.design.terms[SHAPE].fixed().is_some() {
        return None;
    }
    let mut model = fit.model.clone();
    model.penalty = Penalty::default();
    let mut free = Fit::unfitted(model);
    free.beta.clone_from(&fit.beta);
    free.solver.maximize(&mut free.model, &mut free.beta).into_result().ok()?;
    let own = free.model.locate(&free.beta);
    let is_held_back = free.log_likelihood() - fit.log_likelihood() > TOO_COSTLY && own > shape;
    is_held_back.then(|| Flag::ContradictedPrior.with([("shape", shape), ("own", own)]))
}

/// The steps between the reduced variates of a block's ranks are exponential, and so often tiny. Columns
/// that are in order for another reason, such as rainfall over growing durations, keep their distance.
fn ranks_misfit(fit: &Fit) -> Option<Note> {
    /// The squared coefficient of variation of the steps is 1 under the model, and above 0.7 in real tables of storms.
    const LEAST_VARIATION: f64 = 0.55;
    /// Standard errors of its logarithm, each 2 / √count.
    const SIGNIFICANT: f64 = 3.5;
    let blocks = &fit.model.blocks;
    if blocks.r == 1 || fit.model.gauge.limit.is_finite() {
        return None;
    }
    // For each pair of neighbouring ranks: the number of steps, their sum, and that of their squares.
    let mut sums = vec![[0.0; 3]; blocks.r - 1];
    for block in paced(0..blocks.n) {
        let point = fit.model.points.get(block);
        let mut reduced = blocks.block(block).map(|x| point.reduce(x));
        let mut above = reduced.next()?;
        for (sum, below) in sums.iter_mut().zip(reduced) {
            *sum = [sum[0] + 1.0, sum[1] + above - below, sum[2] + (above - below).powi(2)];
            above = below;
        }
    }
    let usable = || sums.iter().filter(|[count, ..]| *count > 1.0);
    let count: f64 = usable().map(|[count, ..]| count - 1.0).sum();
    let variation =
        usable().map(|[count, sum, squares]| count * (count * squares / (sum * sum) - 1.0)).sum::<f64>()
            / count;
    let is_too_even =
        variation < LEAST_VARIATION && variation.max(0.0).ln() < -SIGNIFICANT * 2.0 / count.sqrt();
    is_too_even.then(|| Flag::RanksMisfit.with([("variation", variation.max(0.0).sqrt())]))
}
