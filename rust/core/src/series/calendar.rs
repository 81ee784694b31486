//! Where months begin. Zones and the calendars of climate models are the caller's job.

pub(crate) const HOUR: f64 = 3.6e9;
pub(crate) const DAY: f64 = 24.0 * HOUR;

/// Which months of the year count, from January.
pub type Season = [bool; 12];

/// Whole calendar years of months, from before a record to after it.
#[derive(Clone, Debug)]
pub struct Calendar {
    /// The year in whose January `month_starts` begins.
    pub first_year: i64,
    /// The tick at which each month begins, and that at which the last ends.
    pub month_starts: Vec<f64>,
    /// The ticks in a mean year.
    pub year: f64,
}

impl Calendar {
    pub(crate) fn months(&self) -> usize {
        self.month_starts.len() - 1
    }

    pub(crate) fn month_length(&self, month: usize) -> f64 {
        self.month_starts[month + 1] - self.month_starts[month]
    }

    /// The mean length of a month of the year, which is 0 for January.
    pub(crate) fn mean_month_length(&self, month: usize) -> f64 {
        let total: f64 = (month..self.months()).step_by(12).map(|month| self.month_length(month)).sum();
        total / (self.months() / 12) as f64
    }

    /// The month of the year at a tick, which is 0 for January.
    pub(crate) fn month_of_year(&self, tick: f64) -> usize {
        self.month_starts.partition_point(|&start| start <= tick).saturating_sub(1) % 12
    }
}
