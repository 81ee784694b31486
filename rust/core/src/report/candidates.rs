//! The route by a recipe's own candidates: those that its choice keeps.

use super::part::Part;
use super::route::{Basis, Fallback, Route};
use crate::analysis::recipe::{Recipe, Samples};
use crate::error::Result;
use crate::record::site::Record;
use crate::record::storms::Storms;
use crate::sampling::scheme::Sampling;
use crate::series::extraction::BlockRule;

/// The values of r that are mixed: about evenly spaced in their logarithm, as thresholds are.
const ORDERS: [usize; 12] = [2, 3, 4, 6, 10, 15, 22, 33, 50, 75, 110, 160];

/// For the r largest of a series with no storm length: the storms that the record shows, and the recipe
/// that keeps them apart, unless it would take the same samples.
pub(super) fn with_storms(recipe: &Recipe, record: &Record) -> Result<(Option<Storms>, Option<Recipe>)> {
    let &Sampling::Blocks(rule @ BlockRule { storm_length: None, r: 2.., .. }) = &recipe.sampling else {
        return Ok((None, None));
    };
    let storms = record.storms(None)?;
    let rule = match storms.reach {
        Some(0.0) => None,
        Some(reach) => Some(BlockRule { storm_length: Some(record.duration(2.0 * reach)), ..rule }),
        None => Some(BlockRule { r: 1, ..rule }),
    };
    Ok((Some(storms), rule.map(|rule| recipe.with(Sampling::Blocks(rule)))))
}

/// The parts that go with the `selected` candidate. The maxima of blocks are not among them.
pub(super) fn basis(
    recipe: &Recipe,
    record: &Record,
    samples: &Samples,
    selected: Option<usize>,
) -> Result<Basis> {
    let count = samples.candidates.len();
    let from_selected = || (selected.unwrap_or(count)..count).collect();
    let (route, kept): (Route, Vec<usize>) = match (&recipe.sampling, selected) {
        (Sampling::Peaks(_), _) => (Route::Peaks, from_selected()),
        (Sampling::Lengths { .. }, _) => (Route::Lengths, from_selected()),
        (_, Some(top @ 1..)) => (
            Route::Largest,
            (1..=top).filter(|&index| index == top || ORDERS.contains(&(index + 1))).collect(),
        ),
        _ => (Route::Maxima, Vec::new()),
    };
    let rows = samples
        .extraction
        .as_ref()
        .map_or(record.site.timeline.len(), |extraction| extraction.coverage.len());
    let usable = kept.into_iter().filter_map(|index| {
        let (value, sample) = &samples.candidates[index];
        Some((*value, sample.as_ref().ok()?))
    });
    let parts = usable.map(|(value, sample)| {
        Ok(Part::new(value, sample.clone(), recipe.spec.in_rows(rows, &sample.sources, &[])?))
    });
    let fallback = (route == Route::Maxima && count > 1).then_some(Fallback::AllRejected);
    Ok(Basis { route, parts: parts.collect::<Result<_>>()?, ..Basis::of_maxima(fallback) })
}
