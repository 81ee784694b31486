//! A series as independent storms.

use super::site::{Record, Site};
use crate::error::{Error, Result, require};
use crate::notes::Note;
use crate::series::extremogram::Extremogram;
use crate::series::schedule::Spacing;
use crate::series::timeline::Duration;
use crate::series::windows::window_peaks;

/// Undated values that come fewer than this to a year are taken for events, not for a series.
const FEWEST_IN_SERIES: f64 = 50.0;

/// How far a storm reaches on either side of its peak, and how that is known.
#[derive(Clone, Debug)]
pub struct Storms {
    /// In ticks. `None` if the record cannot tell.
    pub reach: Option<f64>,
    /// What it was found from, unless it was given or the rows are events.
    pub extremogram: Option<Extremogram>,
}

impl Site<'_> {
    /// How far a storm reaches in this series.
    pub fn storms(self, notes: &mut Vec<Note>) -> Result<Storms> {
        let record = self.record(notes)?;
        record.require_series()?;
        record.require_variation()?;
        record.storms(None)
    }
}

impl Record<'_> {
    pub(crate) fn ticks_in_year(&self) -> Result<f64> {
        let by_dates = self.site.timeline.calendar.as_ref().map(|calendar| calendar.year);
        by_dates.or(self.site.rows_per_year).ok_or_else(|| {
            Error::invalid("a return period needs a rate: pass obs_per_year=, or data with dates")
        })
    }

    /// Whether undated rows are events in any order, or have been sorted by size.
    pub(crate) fn has_no_order_of_time(&self) -> bool {
        let timeline = self.site.timeline;
        let present = || self.values.iter().filter(|x| !x.is_nan());
        timeline.calendar.is_none()
            && (timeline.spacing == Spacing::Events || present().is_sorted() || present().rev().is_sorted())
    }

    /// Whether each row is an event already, so that there is no storm to find.
    pub(crate) fn holds_events(&self) -> bool {
        let timeline = self.site.timeline;
        timeline.spacing == Spacing::Events
            || self.has_no_order_of_time()
            || (timeline.calendar.is_none()
                && self.site.rows_per_year.is_some_and(|rate| rate < FEWEST_IN_SERIES))
    }

    pub(crate) fn storms(&self, given: Option<Duration>) -> Result<Storms> {
        let timeline = self.site.timeline;
        let spanned = timeline.ticks[timeline.len() - 1] - timeline.ticks[0];
        let reach = match given {
            Some(Duration::Steps(steps)) => steps * timeline.step,
            Some(Duration::Ticks(ticks)) => ticks,
            None if self.holds_events() => 0.0,
            None => {
                let extremogram = Extremogram::new(timeline, &self.values, self.ticks_in_year()?);
                // Values within a day of each other are of one storm, whatever the daily maxima show.
                let least = usize::from(extremogram.step > 1.5 * timeline.step);
                let reach = extremogram.reach.map(|steps| steps.max(least) as f64 * extremogram.step);
                return Ok(Storms { reach, extremogram: Some(extremogram) });
            }
        };
        require(reach <= spanned, "storm_length, or run_length, is longer than the record")?;
        Ok(Storms { reach: Some(reach), extremogram: None })
    }

    /// A reach in ticks, as a duration on this record's timeline.
    pub(crate) fn duration(&self, ticks: f64) -> Duration {
        if self.site.timeline.calendar.is_some() { Duration::Ticks(ticks) } else { Duration::Steps(ticks) }
    }

    pub(crate) fn storm_peaks(&self, reach: f64, floor: f64) -> Vec<usize> {
        let (ticks, reach) = self.site.timeline.measure(self.duration(reach), 1.0);
        window_peaks(&self.values, &ticks, reach, floor)
    }
}
