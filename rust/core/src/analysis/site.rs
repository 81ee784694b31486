//! One site's data, and the first look that every analysis takes at them.

use std::borrow::Cow;

use super::codes::missing_codes;
use super::gaps::{lost_to_gaps, sparse_values};
use super::sample_checks::check_extraction;
use crate::error::{Error, Result, require};
use crate::notes::Note;
use crate::series::calendar::Season;
use crate::series::extraction::{BlockRule, Extraction};
use crate::series::observed::Observed;
use crate::series::running::Window;
use crate::series::timeline::Timeline;

/// Which end of the data is extreme.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tail {
    /// Large values.
    #[default]
    Upper,
    /// Small values.
    Lower,
}

impl Tail {
    /// Turns the user's values into ones whose extremes are large, and back.
    pub fn orient(self, x: f64) -> f64 {
        if self == Self::Upper { x } else { 0.0 - x }
    }
}

/// A site's data as the user holds them, and what is known of them.
#[derive(Clone, Copy, Debug)]
pub struct Site<'a> {
    /// One row for each time, with NaN where missing.
    pub values: &'a [f64],
    /// The length of a row: 1 for a series.
    pub width: usize,
    /// When the rows are.
    pub timeline: &'a Timeline,
    /// Which end is extreme.
    pub tail: Tail,
    /// The months to use, if not all.
    pub season: Option<Season>,
    /// How many rows make a year, if that is not to be taken from the dates.
    pub rows_per_year: Option<f64>,
    /// If set, the running means or sums take the place of the values.
    pub window: Option<Window>,
}

/// The least and the most extreme of a record's values, oriented.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Extent {
    /// The least extreme.
    pub lowest: f64,
    /// The most extreme.
    pub highest: f64,
}

/// A site's values once they are oriented, kept to their season and found usable.
pub(crate) struct Record<'a> {
    pub site: Site<'a>,
    pub values: Cow<'a, [f64]>,
    pub extent: Extent,
    pub present: usize,
    /// Within the season.
    pub missing: usize,
    /// For a dated series.
    pub observed: Option<Observed>,
}

impl<'a> Site<'a> {
    pub(crate) fn record(self, notes: &mut Vec<Note>) -> Result<Record<'a>> {
        require(
            self.width > 0 && self.values.len() == self.width * self.timeline.len(),
            "there must be one time for each row",
        )?;
        require(self.width == 1 || self.season.is_none(), "months= applies to a series")?;
        let running = self.window.map(|window| self.running(window, notes)).transpose()?;
        let given = running.as_deref().unwrap_or(self.values);
        let mut values = match running.is_none() && self.tail == Tail::Upper {
            true => Cow::Borrowed(self.values),
            false => given.iter().map(|&x| self.tail.orient(x)).collect(),
        };
        let out_of_season =
            self.season.map(|season| self.timeline.keep_to(&season, values.to_mut())).transpose()?;
        let present = values.iter().filter(|x| !x.is_nan()).count();
        let lowest = values.iter().fold(f64::INFINITY, |lowest, &x| if x < lowest { x } else { lowest });
        let highest =
            values.iter().fold(f64::NEG_INFINITY, |highest, &x| if x > highest { x } else { highest });
        if present == 0 {
            return Err(Error::Empty);
        }
        if let Some(position) = (lowest.is_infinite() || highest.is_infinite())
            .then(|| values.iter().position(|x| x.is_infinite()))
            .flatten()
        {
            return Err(Error::Infinite(position));
        }
        notes.extend(missing_codes(given, [lowest, highest].map(|x| self.tail.orient(x))));
        let observed =
            (self.width == 1).then(|| Observed::of(self.timeline, &values, self.season.is_some())).flatten();
        let missing = values.len() - present - out_of_season.unwrap_or(0);
        let record =
            Record { site: self, values, extent: Extent { lowest, highest }, present, missing, observed };
        notes.extend(sparse_values(&record));
        Ok(record)
    }

    /// The running means or sums, with the notes on the values themselves, which a window would hide.
    pub fn running(self, window: Window, notes: &mut Vec<Note>) -> Result<Vec<f64>> {
        let raw = Site { window: None, ..self }.record(notes)?;
        raw.require_series()?;
        let running = window.apply(self.timeline, self.values)?;
        require(running.iter().any(|x| !x.is_nan()), "every window has a gap in it")?;
        notes.extend(lost_to_gaps(&raw, &running, window.steps(self.timeline)?));
        Ok(running)
    }

    /// Refuses values that no analysis could use, and notes anything odd in them.
    pub fn screen(self, notes: &mut Vec<Note>) -> Result<()> {
        self.record(notes)?.require_variation()
    }

    /// The extremes of each block of this series, and anything to know of them.
    pub fn extract(self, rule: &BlockRule, notes: &mut Vec<Note>) -> Result<Extraction> {
        Ok(self.checked_extraction(rule, notes)?.1)
    }

    pub(super) fn checked_extraction(
        self,
        rule: &BlockRule,
        notes: &mut Vec<Note>,
    ) -> Result<(Record<'a>, Extraction)> {
        let record = self.record(notes)?;
        let extraction = record.extract(rule)?;
        check_extraction(&record, rule, &extraction, rule.r, notes);
        Ok((record, extraction))
    }
}

impl Record<'_> {
    pub fn require_series(&self) -> Result<()> {
        require(self.site.width == 1, "the data must be a series, with one value for each time")
    }

    pub fn require_variation(&self) -> Result<()> {
        let is_constant = self.extent.lowest == self.extent.highest && self.present > 1;
        if is_constant { Err(Error::Constant(self.extent.lowest)) } else { Ok(()) }
    }

    pub fn extract(&self, rule: &BlockRule) -> Result<Extraction> {
        self.require_series()?;
        rule.apply(self.site.timeline, &self.values, self.site.season.as_ref(), self.observed.as_ref())
    }

    /// The years in which peaks at these positions came, if the record has a rate.
    pub fn years_for(&self, peaks: &[usize]) -> Option<f64> {
        let by_dates =
            || self.observed.as_ref().map(|observed| observed.years_for(self.site.timeline, peaks));
        self.site.rows_per_year.map(|rate| self.present as f64 / rate).or_else(by_dates)
    }
}
