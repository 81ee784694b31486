//! One site's data, as they are given and as an analysis takes them.

use std::borrow::Cow;

use crate::error::{Error, Result, require};
use crate::sample::tail::{Extent, Tail};
use crate::series::calendar::Season;
use crate::series::extraction::{BlockRule, Extraction};
use crate::series::observed::Observed;
use crate::series::running::Window;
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
    /// If set, the running means or sums take the place of the values.
    pub window: Option<Window>,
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
