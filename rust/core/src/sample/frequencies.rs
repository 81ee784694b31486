//! The rates a year of a catalogue's events.

use crate::notes::{Flag, Note};
use crate::numeric::arrays::sum;
use crate::numeric::sorted::sort_by;

/// So many of the largest events say how finely a catalogue's tail is sampled.
const LARGEST_EVENTS: usize = 20;

/// How many events of equal rate would fix their total as well as these do (Kish's effective size).
pub(crate) fn effective_count(frequencies: &[f64]) -> f64 {
    let inverse = sum(frequencies).recip();
    sum(&frequencies.iter().map(|frequency| (frequency * inverse).powi(2)).collect::<Vec<_>>()).recip()
}

/// A note if the events are worth so few equal ones that a sandwich understates their error.
pub(crate) fn unequal_rates(frequencies: &[f64]) -> Option<Note> {
    /// Intervals covered 74–89% with about 35 effective events, and over 88% with about 110.
    const ENOUGH: f64 = 80.0;
    let count = frequencies.len() as f64;
    let effective = effective_count(frequencies);
    (count > 0.0 && effective < ENOUGH.min(count / 2.0))
        .then(|| Flag::UnequalRates.with([("count", count), ("effective", effective)]))
}

/// The positions of the values that are present, from the largest down.
pub(crate) fn descending(values: &[f64]) -> Vec<usize> {
    let mut positions: Vec<usize> = (0..values.len()).filter(|&row| !values[row].is_nan()).collect();
    sort_by(&mut positions, |a: &usize, b: &usize| values[*b].total_cmp(&values[*a]));
    positions
}

/// The length of a record that would show the largest events as well as the catalogue does.
pub(crate) fn equivalent_years(values: &[f64], frequencies: &[f64]) -> f64 {
    let largest: Vec<f64> =
        descending(values).into_iter().take(LARGEST_EVENTS).map(|row| frequencies[row]).collect();
    effective_count(&largest) / largest.iter().sum::<f64>()
}
