//! The time axis of a series, with the time that each value stands for.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::OnceLock;

use super::calendar::{Calendar, DAY, Season};
use super::observed::Observed;
use super::schedule::{GAP, Spacing, spans};
use crate::error::{Error, Result, require};
use crate::numeric::sorted::{ascending, quantile};

/// Values this far apart are months or longer.
pub(crate) const SHORTEST_MONTH: f64 = 27.0 * DAY;
/// This many spans are plenty for their median.
const SPANS_SAMPLED: usize = 10_000;
/// Added to a count of steps, so that it survives clock changes and unequal months.
const STEP_SLACK: f64 = 0.25;
/// Added to a duration of days on daily or coarser data, for the day on which clocks go back.
const CLOCK_CHANGE: f64 = DAY / 24.0;
/// Intervals within this factor are the same one, seen through unequal months or a change of the clocks.
const SAME_INTERVAL: f64 = 1.2;
/// Fewer rows at another interval are stray readings, and no change of it.
const SHORTEST_STRETCH: usize = 48;

/// A length of time, as the user gave it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Duration {
    /// A number of sampling intervals.
    Steps(f64),
    /// A number of ticks.
    Ticks(f64),
}

/// Rows in a row that have one sampling interval.
#[derive(Clone, Debug)]
pub struct Stretch {
    /// Their positions.
    pub positions: Range<usize>,
    /// That interval.
    pub step: f64,
}

/// Ascending times, shared by any number of sites.
#[derive(Clone, Debug)]
pub struct Timeline {
    pub(crate) ticks: Vec<f64>,
    /// The time that each value stands for: until the next, unless that is a gap.
    pub(crate) spans: Vec<f64>,
    pub(crate) calendar: Option<Calendar>,
    /// The position of the first value of each month of the calendar.
    month_positions: Vec<usize>,
    /// Whether any rows are absent.
    pub(crate) has_gaps: bool,
    /// The observed time of a site that lacks no value, which all such sites share.
    pub(crate) when_complete: OnceLock<Option<Observed>>,
    /// How the rows are spaced.
    pub spacing: Spacing,
    /// The usual sampling interval.
    pub step: f64,
}

impl Timeline {
    /// For `count` values without dates.
    pub fn undated(count: usize) -> Self {
        let ticks = (0..count).map(|position| position as f64).collect();
        Self {
            ticks,
            spans: vec![1.0; count],
            calendar: None,
            month_positions: Vec::new(),
            has_gaps: false,
            when_complete: OnceLock::new(),
            spacing: Spacing::Regular,
            step: 1.0,
        }
    }

    /// For dated values. If each is the extreme of a block, dated by its own day, `block` is that block's length.
    pub fn dated(ticks: Vec<f64>, calendar: Calendar, block: Option<f64>) -> Result<Self> {
        let starts = &calendar.month_starts;
        require(!ticks.is_empty() && ticks.is_sorted() && ticks[0] >= 0.0, "the times must ascend")?;
        let covers = starts.len() % 12 == 1 && starts[0] <= ticks[0] && starts.last() > ticks.last();
        require(covers && starts.is_sorted(), "the calendar must cover the times")?;
        let (spacing, spans) = match block {
            Some(length) => (Spacing::Regular, vec![length; ticks.len()]),
            None => spans(&ticks),
        };
        let month_positions =
            starts.iter().map(|&start| ticks.partition_point(|&tick| tick < start)).collect();
        let step = usual_span(&spans, spacing);
        let has_gaps = ticks.windows(2).zip(&spans).any(|(pair, span)| pair[1] - pair[0] > GAP * span);
        Ok(Self {
            ticks,
            spans,
            calendar: Some(calendar),
            month_positions,
            has_gaps,
            when_complete: OnceLock::new(),
            spacing,
            step,
        })
    }

    /// The same times, each that of an event, with all the time between them watched.
    pub fn of_events(mut self) -> Self {
        if let [first, .., last] = self.ticks[..] {
            self.step = ((last - first) / (self.len() - 1) as f64).max(1.0);
        }
        self.spans = self.ticks.windows(2).map(|pair| pair[1] - pair[0]).chain([self.step]).collect();
        Self { spacing: Spacing::Events, has_gaps: false, when_complete: OnceLock::new(), ..self }
    }

    /// The stretches that each have one sampling interval. Most records are a single one.
    pub fn stretches(&self) -> Vec<Stretch> {
        let whole = || vec![Stretch { positions: 0..self.len(), step: self.step }];
        if !matches!(self.spacing, Spacing::Regular | Spacing::Scattered) {
            return whole();
        }
        let are_alike = |a: f64, b: f64| a.max(b) < SAME_INTERVAL * a.min(b);
        let mut stretches: Vec<Stretch> = Vec::new();
        let mut end = 0;
        for run in self.spans.chunk_by(|&a, &b| a == b || are_alike(a, b)) {
            let start = end;
            end += run.len();
            let step = run[run.len() / 2];
            match stretches.last_mut() {
                Some(last) if run.len() < SHORTEST_STRETCH || are_alike(last.step, step) => {
                    last.positions.end = end
                }
                Some(_) => stretches.push(Stretch { positions: start..end, step }),
                None => stretches
                    .extend((run.len() >= SHORTEST_STRETCH).then_some(Stretch { positions: 0..end, step })),
            }
        }
        if stretches.len() > 1 { stretches } else { whole() }
    }

    /// The time that each row stands for, where that changes within the record; and else 1 for each.
    pub fn weights(&self) -> Vec<f64> {
        if self.stretches().len() > 1 { self.spans.clone() } else { vec![1.0; self.len()] }
    }

    pub(crate) fn len(&self) -> usize {
        self.ticks.len()
    }

    pub(crate) fn calendar(&self, wanted: &str) -> Result<&Calendar> {
        let missing =
            || Error::invalid(format!("{wanted} needs dates: pass a Series with a DatetimeIndex, or times="));
        self.calendar.as_ref().ok_or_else(missing)
    }

    /// The positions of the values in a range of the calendar's months.
    pub(crate) fn positions_in(&self, months: Range<usize>) -> Range<usize> {
        self.month_positions[months.start]..self.month_positions[months.end]
    }

    /// The month of the year of the value at a position, which is 0 for January.
    pub(crate) fn month_of(&self, position: usize) -> usize {
        self.calendar.as_ref().map_or(0, |calendar| calendar.month_of_year(self.ticks[position]))
    }

    /// Sets the values that fall outside `season` to NaN, and returns how many rows those are.
    pub(crate) fn keep_to(&self, season: &Season, values: &mut [f64]) -> Result<usize> {
        let outside = (0..self.calendar("months=")?.months()).filter(|month| !season[month % 12]);
        let blank = |month: usize| {
            let positions = self.positions_in(month..month + 1);
            values[positions.clone()].fill(f64::NAN);
            positions.len()
        };
        Ok(outside.map(blank).sum())
    }

    /// Whether time went unobserved between this value and the next.
    pub(crate) fn is_gap_after(&self, position: usize) -> bool {
        self.ticks
            .get(position + 1)
            .is_some_and(|next| next - self.ticks[position] > GAP * self.spans[position])
    }

    /// The ticks that the rows stand for, in all.
    pub fn observed(&self) -> f64 {
        self.spans.iter().sum()
    }

    /// The positions that follow a gap.
    pub fn after_gaps(&self) -> Vec<usize> {
        (1..self.len()).filter(|&position| self.is_gap_after(position - 1)).collect()
    }

    /// Ticks on which the rows of a schedule are one step apart, as Friday and Monday are for a trader.
    pub(crate) fn even_ticks(&self) -> Cow<'_, [f64]> {
        if self.spacing != Spacing::Scheduled {
            return Cow::Borrowed(&self.ticks);
        }
        let advance = |tick: &mut f64, position: usize| {
            let now = *tick;
            *tick += if self.is_gap_after(position) {
                self.ticks[position + 1] - self.ticks[position]
            } else {
                self.step
            };
            Some(now)
        };
        (0..self.len()).scan(0.0, advance).collect()
    }

    /// The ticks on which to measure `duration`, and its length on them. `parts` is how many ways it is then split.
    pub(crate) fn measure(&self, duration: Duration, parts: f64) -> (Cow<'_, [f64]>, f64) {
        match duration {
            Duration::Steps(0.0) | Duration::Ticks(0.0) => (Cow::Borrowed(&self.ticks), 0.0),
            Duration::Steps(steps) if self.calendar.is_none() => (Cow::Borrowed(&self.ticks), steps),
            Duration::Steps(steps) => (self.even_ticks(), self.step * (steps + STEP_SLACK)),
            Duration::Ticks(ticks) => {
                let slack =
                    if self.step > DAY / 2.0 && ticks % DAY == 0.0 { parts * CLOCK_CHANGE } else { 0.0 };
                (Cow::Borrowed(&self.ticks), ticks + slack)
            }
        }
    }

    pub(crate) fn require_one_interval(&self) -> Result<()> {
        let shortest = self.spans.iter().copied().fold(f64::INFINITY, f64::min);
        let longest = self.spans.iter().copied().fold(0.0, f64::max);
        if (self.spacing != Spacing::Scheduled && longest > GAP * GAP * shortest)
            || self.stretches().len() > 1
        {
            return Err(Error::invalid(format!(
                "this needs one sampling interval, but the series' runs from {:.3} to {:.3} days; resample it first",
                shortest / DAY,
                longest / DAY
            )));
        }
        Ok(())
    }

    /// The values with a NaN in each gap, so that neighbours are consecutive.
    pub(crate) fn with_gaps(&self, values: &[f64]) -> Result<Vec<f64>> {
        self.require_one_interval()?;
        let with_gap = |(position, &value)| {
            std::iter::once(value).chain(self.is_gap_after(position).then_some(f64::NAN))
        };
        Ok(values.iter().enumerate().flat_map(with_gap).collect())
    }
}

fn usual_span(spans: &[f64], spacing: Spacing) -> f64 {
    /// Months differ from their median by less than this share.
    const UNEQUAL_MONTHS: f64 = 0.15;
    let sample = ascending(spans.iter().step_by(spans.len() / SPANS_SAMPLED + 1).copied());
    let median = quantile(&sample, 0.5);
    let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
    match spacing {
        Spacing::Scheduled | Spacing::Events => mean(spans),
        _ if median > SHORTEST_MONTH => {
            let months: Vec<f64> =
                sample.into_iter().filter(|span| (span / median - 1.0).abs() < UNEQUAL_MONTHS).collect();
            if months.is_empty() { median } else { mean(&months) }
        }
        _ => median,
    }
}
