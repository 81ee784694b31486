//! Whether something that is known at each time of a series follows the seasons.

use super::site::{Record, Site};
use crate::error::{Result, require};

/// A column is seasonal if the month of the year explains this share of its variance.
const SEASONAL_SHARE: f64 = 0.3;

impl Site<'_> {
    /// Whether any of these columns follows the seasons. Each has an entry for each value that is present.
    pub fn follows_the_seasons(self, columns: &[Vec<f64>]) -> Result<bool> {
        let record = self.record(&mut Vec::new())?;
        let rows = record.observed_rows();
        require(
            columns.iter().all(|column| column.len() == rows.len()),
            "a column needs an entry for each value",
        )?;
        Ok(record.follows_the_seasons(&rows, columns))
    }
}

impl Record<'_> {
    /// The rows that have a value.
    pub(crate) fn observed_rows(&self) -> Vec<usize> {
        let rows = self.values.chunks(self.site.width).enumerate();
        rows.filter(|(_, row)| row.iter().any(|x| !x.is_nan())).map(|(index, _)| index).collect()
    }

    /// Each column has an entry for each of `rows`.
    pub(crate) fn follows_the_seasons(&self, rows: &[usize], columns: &[Vec<f64>]) -> bool {
        let timeline = self.site.timeline;
        let year = self.ticks_in_year().unwrap_or(f64::INFINITY);
        let month_of = |row: usize| match timeline.calendar {
            Some(_) => timeline.month_of(row),
            None => (12.0 * row as f64 / year) as usize % 12,
        };
        let years = (timeline.ticks[rows[rows.len() - 1]] - timeline.ticks[rows[0]]) / year + 1.0;
        let is_seasonal = |column: &Vec<f64>| {
            // An annual covariate is not seasonal, however the gaps make it look.
            if column.windows(2).filter(|pair| pair[0] != pair[1]).count() as f64 <= years.ceil() {
                return false;
            }
            let mean = column.iter().sum::<f64>() / column.len() as f64;
            let mut sums = [0.0; 12];
            let mut counts = [0.0f64; 12];
            for (&row, x) in rows.iter().zip(column) {
                let month = month_of(row);
                sums[month] += x - mean;
                counts[month] += 1.0;
            }
            let between_months: f64 =
                sums.iter().zip(counts).map(|(sum, count)| sum * sum / count.max(1.0)).sum();
            between_months > SEASONAL_SHARE * column.iter().map(|x| (x - mean).powi(2)).sum::<f64>()
        };
        columns.iter().any(is_seasonal)
    }
}
