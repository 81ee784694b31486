//! What a record lacks, and signs that its gaps are not what they seem.

use super::site::{BlockLabels, Record};
use crate::notes::{Flag, Note};
use crate::numeric::sorted::ascending;
use crate::series::schedule::Spacing;

/// Even a wet climate is dry on more days than this share, and few gauges lose as many at random.
const MOSTLY: f64 = 0.6;
/// Outages leave long runs of values. In a list of events or wet days, more than this share end their run.
const MOST_ALONE: f64 = 0.3;
/// A pause in a list of events this unlikely, were they Poisson, may be an outage.
const UNLIKELY_PAUSE: f64 = 0.001;
/// In years. The seasons explain a shorter one.
const SHORTEST_PAUSE: f64 = 2.0;

/// A note if NaN seems to stand for calm times or for other sites' dates, and not for missing values.
pub(crate) fn sparse_values(record: &Record) -> Option<Note> {
    if record.missing <= record.present || record.observed.is_none() || record.site.rows_per_year.is_some() {
        return None;
    }
    let runs = record.values.windows(2).filter(|pair| !pair[0].is_nan() && pair[1].is_nan()).count();
    let share = record.missing_share();
    (share > MOSTLY && runs as f64 > MOST_ALONE * record.present as f64)
        .then(|| Flag::SparseValues.with([("share", share), ("present", record.present as f64)]))
}

/// A note if a value as extreme as a typical year's lies so close between gaps that no window of `steps` holds it.
pub(crate) fn lost_to_gaps(record: &Record, running: &[f64], steps: usize) -> Option<Note> {
    let mut next_whole = usize::MAX;
    let mut worst = f64::NEG_INFINITY;
    for (position, &x) in record.values.iter().enumerate().rev() {
        next_whole = if running[position].is_nan() { next_whole } else { position };
        worst = if next_whole - position >= steps { worst.max(x) } else { worst };
    }
    let rank = record.values.iter().filter(|&&x| x >= worst).count() as f64;
    (rank <= record.years_for(&[])? / 2.0)
        .then(|| Flag::LostToGaps.with([("value", record.site.tail.orient(worst))]))
}

impl Record<'_> {
    /// Of the time from the first value to the last, within the record's season; without dates, of the rows.
    pub(crate) fn missing_share(&self) -> f64 {
        if let Some(unwindowed) = self.unwindowed {
            return unwindowed.missing_share;
        }
        if let Some(labels) = self.site.labels {
            return self.missing_share_of_years(labels);
        }
        let timeline = self.site.timeline;
        let rows = || self.values.chunks(self.site.width).map(|row| row.iter().any(|x| !x.is_nan()));
        let first = rows().position(|is_present| is_present).unwrap_or(0);
        let last = rows().rposition(|is_present| is_present).unwrap_or(0);
        let share = match (&self.observed, &timeline.calendar) {
            (Some(observed), Some(calendar)) if self.site.rows_per_year.is_none() => {
                let spanned =
                    (timeline.ticks[last] + timeline.spans[last] - timeline.ticks[first]) / calendar.year;
                observed.years / spanned
            }
            _ => rows().filter(|&is_present| is_present).count() as f64 / (last + 1 - first) as f64,
        };
        (1.0 - share).max(0.0)
    }

    /// For blocks that are years, of which some may have no row. An ensemble has each year several times.
    fn missing_share_of_years(&self, labels: &BlockLabels) -> f64 {
        let rows = self.values.chunks(self.site.width).zip(&labels.years);
        let present = rows.filter(|(row, _)| row.iter().any(|x| !x.is_nan()));
        let mut years = ascending(present.map(|(_, &year)| year));
        years.dedup();
        let coverage = labels.coverage.iter().sum::<f64>() / labels.coverage.len() as f64;
        let spanned =
            years.last().zip(years.first()).map_or(1.0, |(last, first)| (last - first).round() + 1.0);
        (1.0 - coverage * years.len() as f64 / spanned).max(0.0)
    }

    /// In a dated list of events, the years of the longest time without one, if chance cannot explain it.
    pub(crate) fn unlikely_pause(&self) -> Option<f64> {
        let timeline = self.site.timeline;
        let year = timeline.calendar.as_ref()?.year;
        if timeline.spacing != Spacing::Events || self.site.rows_per_year.is_some() {
            return None;
        }
        let ticks = &timeline.ticks;
        let longest = ticks.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f64::max);
        let pauses = (ticks.len() - 1) as f64;
        let chance = pauses * (1.0 - longest / (ticks.last()? - ticks[0])).powf(pauses - 1.0);
        (chance < UNLIKELY_PAUSE && longest > SHORTEST_PAUSE * year).then_some(longest / year)
    }
}
