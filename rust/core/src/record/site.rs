//! One site's data, as they are given and as an analysis takes them.

use std::borrow::Cow;

use crate::error::{Error, Result, require};
use crate::sample::tail::{Extent, Tail};
use crate::series::calendar::Season;
use crate::series::extraction::{BlockRule, Extraction};
use crate::series::observed::Observed;
use crate::series::running::Window;
use crate::series::short_gaps::Gap;
use crate::series::timeline::Timeline;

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
    /// How long it was observed, if that is stated. Its values then give it a rate of its own.
    pub years: Option<f64>,
    /// If the rows are the events of a catalogue, the rate a year of each. They take the place of `years`.
    pub frequencies: Option<&'a [f64]>,
    /// Whether the least extreme value stands for the times that were observed but not selected, and is no extreme itself.
    pub is_selected: bool,
    /// If set, the running means or sums take the place of the values.
    pub window: Option<Window>,
    /// If the rows are blocks, what their labels say of them.
    pub labels: Option<&'a BlockLabels>,
}

/// What is known of rows that are blocks already, in any order.
#[derive(Clone, Debug)]
pub struct BlockLabels {
    /// When each was, in years. The whole part is the year's own number.
    pub years: Vec<f64>,
    /// The share of each that was observed.
    pub coverage: Vec<f64>,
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
    /// The gaps of a series that a long event could be seen across.
    pub short_gaps: Vec<Gap>,
    /// Under a window, what there is to know of the values that it was taken of.
    pub unwindowed: Option<Unwindowed>,
}

/// The values that a window was taken of.
#[derive(Clone, Copy, Debug)]
pub struct Unwindowed {
    /// The share of them that is missing.
    pub missing_share: f64,
    /// How many of those were interpolated.
    pub bridged: usize,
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
        let mut extraction =
            rule.apply(self.site.timeline, &self.values, self.site.season.as_ref(), self.observed.as_ref())?;
        if self.site.is_selected {
            let is_calm = |position: &i64| {
                usize::try_from(*position).is_ok_and(|row| self.values[row] == self.extent.lowest)
            };
            require(
                rule.min_coverage == 0.0 || !extraction.positions.iter().step_by(rule.r).any(is_calm),
                "where= leaves some blocks with no value, so the others are no fair sample of maxima; use analyze or fit_gpd",
            )?;
            extraction
                .positions
                .iter_mut()
                .filter(|position| is_calm(position))
                .for_each(|position| *position = -1);
        }
        Ok(extraction)
    }

    /// The year of one of the record's rows, or of one of the yearly blocks that were taken from it, if that is known.
    pub fn year_of_block(&self, block: usize, extraction: Option<&Extraction>) -> Option<i64> {
        match extraction {
            Some(extraction) => {
                self.site.timeline.calendar.as_ref().map(|_| extraction.partition.labels[block])
            }
            None => self.site.labels.map(|labels| labels.years[block].floor() as i64),
        }
    }

    /// The years in which peaks at these positions came, if the record has a rate.
    pub fn years_for(&self, peaks: &[usize]) -> Option<f64> {
        let by_dates =
            || self.observed.as_ref().map(|observed| observed.years_for(self.site.timeline, peaks));
        self.site.rows_per_year.map(|rate| self.present as f64 / rate).or_else(by_dates)
    }
}
