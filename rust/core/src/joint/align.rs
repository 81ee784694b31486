//! One series on the rows of another.

use crate::error::Result;
use crate::interrupt::paced;
use crate::notes::Note;
use crate::record::site::Site;
use crate::series::timeline::Timeline;

/// A row that was watched for less than this share of its time counts as not observed.
const LEAST_COVERAGE: f64 = 0.5;
/// A value that lasts this many times longer than a row stands for several rows.
const LONGER: f64 = 1.5;

impl Site<'_> {
    /// The most extreme value in the time of each row of `grid`, or NaN where too little of it was observed.
    ///
    /// `shift` turns this site's ticks into the grid's. A value belongs to the row that holds the middle of its time.
    pub fn on_rows_of(self, grid: &Timeline, shift: f64, notes: &mut Vec<Note>) -> Result<Vec<f64>> {
        let record = self.record(notes)?;
        record.require_series()?;
        record.require_variation()?;
        let own = self.timeline;
        let start_of = |position: usize| own.ticks[position] + shift;
        let mut first = 0;
        let extreme_in = |(&start, &span): (&f64, &f64)| {
            while first < own.len() && start_of(first) + own.spans[first] <= start {
                first += 1;
            }
            let mut extreme = f64::NAN;
            let mut watched = 0.0;
            for position in (first..own.len()).take_while(|&position| start_of(position) < start + span) {
                let own_start = start_of(position);
                let own_span = own.spans[position];
                let belongs = match own_span > LONGER * span {
                    true => (own_start..own_start + own_span).contains(&(start + span / 2.0)),
                    false => (start..start + span).contains(&(own_start + own_span / 2.0)),
                };
                if belongs && !record.values[position].is_nan() {
                    extreme = extreme.max(record.values[position]);
                    watched += own_span;
                }
            }
            if watched >= LEAST_COVERAGE * span { self.tail.orient(extreme) } else { f64::NAN }
        };
        Ok(paced(grid.ticks.iter().zip(&grid.spans)).map(extreme_in).collect())
    }
}
