//! The route for events of unequal rates. The tests of fit take every peak as equally likely, so here a
//! threshold is dropped if the shape changes above it by more than the sandwich allows.

use super::part::Part;
use super::route::{Basis, Route};
use crate::analysis::recipe::Recipe;
use crate::error::{Error, Result};
use crate::estimate::fit::Fit;
use crate::model::scheme::Scheme;
use crate::model::spec::Spec;
use crate::notes::Note;
use crate::numeric::jet::SHAPE;
use crate::record::site::Record;
use crate::sample::drawn::Sample;
use crate::sample::frequencies::{descending, effective_count, unequal_rates};
use crate::sampling::peaks::{PeakRule, Thresholds};
use crate::sampling::scheme::Sampling;

/// Each threshold is passed about this many times as often as the next, as in the ladder of a series.
const SPACING: f64 = 1.35;
/// So many thresholds span a factor of 15 in rate, as that ladder does.
const MOST_KEPT: usize = 10;
/// A sandwich from fewer effective events is too rough for an interval,
const FEWEST_EVENTS: f64 = 20.0;
/// and from fewer than this, too rough to reject a lower threshold by.
const FEWEST_TO_REJECT: f64 = 50.0;
/// In standard errors. It is high because each threshold is compared with many others.
const CHANGE_OF_SHAPE: f64 = 3.0;

/// Oriented thresholds, ascending. They depend on the shares of the total rate alone, and not on its size.
fn levels(values: &[f64], frequencies: &[f64]) -> Vec<f64> {
    let order = descending(values);
    // Each value, with the rate of those above it.
    let mut passed = Vec::new();
    let mut rate = 0.0;
    for tied in order.chunk_by(|&a, &b| values[a] == values[b]) {
        passed.push((values[tied[0]], rate));
        rate += tied.iter().map(|&row| frequencies[row]).sum::<f64>();
    }
    let mut levels = Vec::new();
    let mut most = f64::INFINITY;
    for &(level, rate) in passed.iter().rev() {
        if rate <= most {
            levels.push(level);
            most = rate / SPACING;
        }
    }
    levels
}

/// The shape over one threshold.
struct Shape {
    estimate: f64,
    /// How far each of the sample's events moves it, in the sample's order.
    influence: Vec<f64>,
}

impl Shape {
    fn of(sample: &Sample) -> Option<Self> {
        let mut spec = Spec { frequencies: sample.frequencies.clone(), ..Spec::new(Scheme::Excesses) };
        spec.recording.rounding = sample.rounding;
        let fit = Fit::new(&sample.rows, 1, &spec).ok()?;
        let place = fit.model.design.terms[SHAPE].span.start;
        let by_block = fit.steadied_influence().ok()?;
        let mut influence = vec![0.0; sample.rows.len()];
        for (block, &row) in fit.model.blocks.order.iter().enumerate() {
            influence[row] = by_block[(place, block)];
        }
        Some(Self { estimate: fit.beta[place], influence })
    }
}

/// Whether the shape differs over a higher threshold. They share events, so their errors cancel in part.
fn differ((low, of_low): (&Sample, &Shape), (high, of_high): (&Sample, &Shape)) -> bool {
    let in_high = |row: &usize| high.sources.binary_search(row).map_or(0.0, |at| of_high.influence[at]);
    let variance: f64 =
        low.sources.iter().zip(&of_low.influence).map(|(row, own)| (own - in_high(row)).powi(2)).sum();
    (of_low.estimate - of_high.estimate).abs() > CHANGE_OF_SHAPE * variance.sqrt()
}

/// The lowest threshold above which the shape is steady. The highest has none to be compared with.
fn first_steady(samples: &[(f64, Sample)]) -> usize {
    let shapes: Vec<_> = samples.iter().map(|(_, sample)| Some((sample, Shape::of(sample)?))).collect();
    let is_steady = |&index: &usize| {
        let Some((low, of_low)) = &shapes[index] else { return false };
        let higher = shapes[index + 1..].iter().flatten();
        !higher
            .filter(|(high, _)| effective_count(&high.frequencies) >= FEWEST_TO_REJECT)
            .any(|(high, of_high)| differ((low, of_low), (high, of_high)))
    };
    (0..samples.len()).find(is_steady).unwrap_or(0)
}

/// The parts of a record whose rows have these `frequencies`.
pub(super) fn basis(
    record: &Record,
    frequencies: &[f64],
    recipe: &Recipe,
    notes: &mut Vec<Note>,
) -> Result<Basis> {
    let levels = levels(&record.values, frequencies).into_iter().map(|level| record.site.tail.orient(level));
    let rule = PeakRule {
        thresholds: Thresholds::Levels(levels.collect()),
        run_length: None,
        taken: None,
        is_tested: false,
    };
    let drawn = recipe.with(Sampling::Peaks(rule)).checked_samples(record, notes)?.candidates;
    let mut samples: Vec<_> = drawn
        .into_iter()
        .filter_map(|(level, sample)| Some((level, sample.ok()?.in_order_of_time())))
        .collect();
    let most = samples.iter().map(|(_, sample)| effective_count(&sample.frequencies)).fold(0.0, f64::max);
    samples.retain(|(_, sample)| effective_count(&sample.frequencies) >= FEWEST_EVENTS);
    if samples.is_empty() {
        let what = "effective events over any threshold (a few hold most of the frequency)";
        return Err(Error::TooFew { what, found: most as usize, needed: FEWEST_EVENTS as usize });
    }
    let first = first_steady(&samples);
    let mut spec = Spec::new(Scheme::Excesses);
    spec.parameters[SHAPE] = recipe.spec.parameters[SHAPE].clone();
    let kept = samples.into_iter().skip(first).take(MOST_KEPT);
    let parts: Vec<Part> = kept.map(|(level, sample)| Part::new(level, sample, spec.clone())).collect();
    notes.extend(unequal_rates(&parts[0].sample.frequencies));
    Ok(Basis {
        route: Route::Peaks,
        rounding: parts[0].sample.rounding,
        peaks: parts[0].sample.sources.clone(),
        parts,
        ..Basis::of_maxima(None)
    })
}
