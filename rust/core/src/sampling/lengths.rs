//! Samples of the maxima of blocks of each candidate length.

use super::rounding::Rounding;
use crate::error::Result;
use crate::notes::Note;
use crate::record::site::Record;
use crate::sample::drawn::Sample;
use crate::selection::candidates::default_lengths;
use crate::series::groups::grouped_maxima;

/// `lengths` ascend, and are empty for the defaults. Each is tested against `m` times itself.
pub(crate) fn samples(
    record: &Record,
    lengths: &[usize],
    m: Option<usize>,
    rounding: Rounding,
    notes: &mut Vec<Note>,
) -> Result<Vec<(f64, Result<Sample>)>> {
    record.require_series()?;
    let timeline = record.site.timeline;
    let series = timeline.with_gaps(&record.values)?;
    let lengths =
        if lengths.is_empty() { default_lengths(&series, m.unwrap_or(2)) } else { lengths.to_vec() };
    let by_dates =
        || record.observed.as_ref().map(|observed| observed.year_length * observed.duty / timeline.step);
    let steps_per_year = record.site.rows_per_year.or_else(by_dates);
    let rounding = rounding.step(&series, f64::NEG_INFINITY, notes);
    let sample = |(index, &length): (usize, &usize)| {
        let m = m.unwrap_or_else(|| run_length(&lengths, index));
        let rows = grouped_maxima(&series, length, 1);
        let sample = Sample {
            r: 1,
            sources: (0..rows.len()).collect(),
            rows,
            rounding,
            per_year: steps_per_year.map(|steps| steps / length as f64),
            runs: Some((grouped_maxima(&series, length, m), m)),
            ..Sample::default()
        };
        (length as f64, Ok(sample))
    };
    Ok(lengths.iter().enumerate().map(sample).collect())
}

/// A length is tested against the next if that is a multiple of it, and else against its double.
/// The last follows the one before it.
fn run_length(lengths: &[usize], index: usize) -> usize {
    match lengths[index.min(lengths.len().saturating_sub(2))..] {
        [length, longer, ..] if longer.is_multiple_of(length) => longer / length.max(1),
        _ => 2,
    }
}
