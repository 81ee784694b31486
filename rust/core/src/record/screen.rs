//! The first look that every analysis takes at a site's values.

use std::borrow::Cow;

use super::codes::{accumulated, missing_codes};
use super::gaps::{lost_to_gaps, sparse_values};
use super::short_gaps::{find_short_gaps, gaps_to_bridge};
use super::site::{BlockLabels, Record, Site, Unwindowed};
use crate::error::{Error, Result, require};
use crate::notes::Note;
use crate::numeric::arrays;
use crate::sample::frequencies::equivalent_years;
use crate::sample::tail::{Extent, Tail};
use crate::series::observed::Observed;
use crate::series::running::Window;

impl<'a> Site<'a> {
    pub(crate) fn record(self, notes: &mut Vec<Note>) -> Result<Record<'a>> {
        require(
            self.width > 0 && self.values.len() == self.width * self.timeline.len(),
            "there must be one time for each row",
        )?;
        let labels_each_row =
            |labels: &BlockLabels| [labels.years.len(), labels.coverage.len()] == [self.timeline.len(); 2];
        require(self.labels.is_none_or(labels_each_row), "there must be one label for each row")?;
        require(self.width == 1 || self.season.is_none(), "months= applies to a series")?;
        let are_rates = |rates: &[f64]| {
            rates.len() == self.values.len() && rates.iter().all(|&rate| rate > 0.0 && rate.is_finite())
        };
        require(self.frequencies.is_none_or(are_rates), "each value needs a positive frequency")?;
        let running = self.window.map(|window| self.windowed(window, notes)).transpose()?;
        let (running, unwindowed) = running.unzip();
        let given = running.as_deref().unwrap_or(self.values);
        let mut values = match running.is_none() && self.tail == Tail::Upper {
            true => Cow::Borrowed(self.values),
            false => given.iter().map(|&x| self.tail.orient(x)).collect(),
        };
        let out_of_season =
            self.season.map(|season| self.timeline.keep_to(&season, values.to_mut())).transpose()?;
        let present = arrays::count_if(&values, |x| !x.is_nan());
        let lowest = arrays::lowest(&values);
        let highest = arrays::highest(&values);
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
        let observe = || {
            (self.width == 1).then(|| Observed::of(self.timeline, &values, self.season.is_some())).flatten()
        };
        let is_complete = self.width == 1 && present == values.len() && self.season.is_none();
        let observed =
            if is_complete { self.timeline.when_complete.get_or_init(observe).clone() } else { observe() };
        let missing = values.len() - present - out_of_season.unwrap_or(0);
        let extent = Extent { lowest, highest };
        let rows = if self.width == 1 { present } else { self.timeline.len() };
        let years = self.frequencies.map(|rates| equivalent_years(&values, rates)).or(self.years);
        let mut record = Record {
            site: Site {
                rows_per_year: years.map(|years| rows as f64 / years).or(self.rows_per_year),
                ..self
            },
            values,
            extent,
            present,
            missing,
            observed,
            short_gaps: Vec::new(),
            unwindowed,
        };
        record.short_gaps = find_short_gaps(&record);
        notes.extend(sparse_values(&record).filter(|_| unwindowed.is_none()));
        notes.extend(accumulated(&record).filter(|_| unwindowed.is_none()));
        Ok(record)
    }

    /// The running means or sums, with the notes on the values themselves, which a window would hide.
    pub fn running(self, window: Window, notes: &mut Vec<Note>) -> Result<Vec<f64>> {
        Ok(self.windowed(window, notes)?.0)
    }

    fn windowed(self, window: Window, notes: &mut Vec<Note>) -> Result<(Vec<f64>, Unwindowed)> {
        let raw = Site { window: None, ..self }.record(notes)?;
        raw.require_series()?;
        let steps = window.steps(self.timeline)?.into_iter().map(|(_, steps)| steps).min().unwrap_or(1);
        let bridges = if window.bridges_gaps { gaps_to_bridge(&raw, steps) } else { Vec::new() };
        let running = window.apply(self.timeline, self.values, &bridges)?;
        require(running.iter().any(|x| !x.is_nan()), "every window has a gap in it")?;
        notes.extend(lost_to_gaps(&raw, &running, steps));
        let bridged = bridges.iter().map(|gap| gap.steps as usize).sum();
        Ok((running, Unwindowed { missing_share: raw.missing_share(), bridged }))
    }

    /// Refuses values that no analysis could use, and notes anything odd in them.
    pub fn screen(self, notes: &mut Vec<Note>) -> Result<()> {
        self.record(notes)?.require_variation()
    }
}
