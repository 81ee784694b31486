//! The years of a series, and how much of each year's extremes could have been seen.

use std::ops::Range;

use super::site::Record;
use crate::numeric::sorted::ascending;
use crate::series::extraction::{BlockRule, Extraction};
use crate::series::observed::time_observed;
use crate::series::partition::Block;
use crate::series::schedule::Spacing;

/// Undated values make years if a year is within this share of a whole number of them.
const WHOLE_YEAR: f64 = 0.02;
/// A year with this share is whole. The two days that it may lack change nothing, and allowing for them takes time.
const COMPLETE: f64 = 0.995;
/// The season of the extremes is that of this many of the highest monthly maxima a year.
const HIGH_MONTHS_A_YEAR: f64 = 2.0;
/// The weights of the month before, the month itself and the month after, in smoothing that season.
const SMOOTHING: [f64; 3] = [0.25, 0.5, 0.25];

/// A number for each month of a year, counted from its start.
type ByMonth = [f64; 12];

/// Every year of a series, however little of it was observed.
#[derive(Clone, Debug)]
pub struct Years {
    /// The maximum of each.
    pub extraction: Extraction,
    /// The share of each one's extremes that would have been seen. The maximum of a year with share `p` has the law `G^p`.
    pub shares: Vec<f64>,
}

impl Record<'_> {
    /// `None` if the rows make no years.
    pub(crate) fn years(&self, first_month: usize) -> Option<Years> {
        let block = match (&self.site.timeline.calendar, self.site.rows_per_year) {
            (Some(_), _) => Block::Year(first_month),
            _ if self.has_no_order_of_time() => return None,
            (None, Some(rate)) if (rate.round() - rate).abs() < WHOLE_YEAR * rate => {
                Block::Steps(rate.round() as usize)
            }
            _ => return None,
        };
        let rule = BlockRule { block, r: 1, storm_length: None, min_coverage: 0.0, follows_season: true };
        let extraction = self.extract(&rule).ok()?;
        let mut shares = extraction.coverage.clone();
        let has_part_years = shares.iter().any(|&share| share > 0.0 && share < COMPLETE);
        if has_part_years && self.site.timeline.spacing != Spacing::Events {
            // Under a stated rate, absent rows were calm as far as that rate needs them to be.
            let stated = self.site.rows_per_year.map_or(0.0, |rate| self.present as f64 / rate);
            let calm = (stated / shares.iter().sum::<f64>()).max(1.0);
            let gains = self.extremes_over_time(&extraction);
            for (share, gain) in shares.iter_mut().zip(gains).filter(|(share, _)| **share < COMPLETE) {
                *share *= calm * gain;
            }
        }
        shares.iter_mut().filter(|share| **share >= COMPLETE).for_each(|share| *share = 1.0);
        Some(Years { extraction, shares })
    }

    /// For each year, the share of its extremes that would have been seen over the share of its time that was observed.
    /// The two differ where its gaps fall in or out of season, or are too short to hide an event.
    fn extremes_over_time(&self, years: &Extraction) -> Vec<f64> {
        let months: Vec<Range<usize>> =
            (0..years.coverage.len()).flat_map(|year| self.months_of(years, year)).collect();
        let spans = &self.site.timeline.spans;
        let observed: Vec<f64> = months
            .iter()
            .map(|month| time_observed(&spans[month.clone()], &self.values[month.clone()]))
            .collect();
        let highest =
            |month: &Range<usize>| self.values[month.clone()].iter().copied().fold(f64::NAN, f64::max);
        let maxima: Vec<f64> = months.iter().map(highest).collect();
        let sorted = ascending(maxima.iter().copied());
        let count = (HIGH_MONTHS_A_YEAR * years.coverage.iter().sum::<f64>()).ceil() as usize;
        let level = sorted[sorted.len().saturating_sub(count.max(1))];

        let mut seen = observed.clone();
        for (position, ticks) in self.seen_in_gaps(|position| self.values[position] >= level) {
            seen[months.partition_point(|month| month.start <= position).saturating_sub(1)] += ticks;
        }
        let rates = monthly_rates(&maxima, &seen, level);
        let whole: ByMonth =
            std::array::from_fn(|k| observed[k..].iter().step_by(12).copied().fold(0.0, f64::max));
        let extremes_in =
            |months: &[f64]| months.iter().zip(rates).map(|(ticks, rate)| ticks * rate).sum::<f64>();
        let mean_rate = extremes_in(&whole) / whole.iter().sum::<f64>();
        let gain = |(seen, observed): (&[f64], &[f64])| {
            extremes_in(seen) / (mean_rate * observed.iter().sum::<f64>()).max(f64::MIN_POSITIVE)
        };
        seen.chunks(12).zip(observed.chunks(12)).map(gain).collect()
    }

    /// The positions in each month of a year or, without dates, in each twelfth of it.
    fn months_of(&self, years: &Extraction, year: usize) -> [Range<usize>; 12] {
        let timeline = self.site.timeline;
        let partition = &years.partition;
        if let Some(calendar) = &timeline.calendar {
            let opening = partition.opening_month(calendar, partition.labels[year]);
            return std::array::from_fn(|k| timeline.positions_in(opening + k..opening + k + 1));
        }
        let [start, end] = partition.bounds[year];
        let steps = partition.durations[year] as usize;
        let edge = |k: usize| start.saturating_add(k.saturating_mul(steps) / 12).min(end);
        std::array::from_fn(|k| edge(k)..edge(k + 1))
    }
}

/// How often each month of the year reaches `level`, for the time in which that would have been seen.
fn monthly_rates(maxima: &[f64], seen: &[f64], level: f64) -> ByMonth {
    // One more high month, spread over the year, leaves no month in which an extreme is impossible.
    let counts: ByMonth = std::array::from_fn(|k| {
        maxima[k..].iter().step_by(12).filter(|&&x| x >= level).count() as f64 + 1.0 / 12.0
    });
    let times: ByMonth = std::array::from_fn(|k| seen[k..].iter().step_by(12).sum());
    let smoothed =
        |values: &ByMonth, k: usize| (0..3).map(|j| SMOOTHING[j] * values[(k + 11 + j) % 12]).sum::<f64>();
    std::array::from_fn(|k| if times[k] > 0.0 { smoothed(&counts, k) / smoothed(&times, k) } else { 0.0 })
}
