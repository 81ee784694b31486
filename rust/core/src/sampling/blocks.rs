//! Samples of block maxima, or of the r largest of each block.

use super::rounding::Rounding;
use crate::error::{Error, Result, require};
use crate::notes::{Flag, Note};
use crate::record::site::Record;
use crate::sample::drawn::Sample;
use crate::series::extraction::Extraction;

/// Rows that descend with NaN last. Some may be empty.
pub(crate) struct Rows {
    values: Vec<f64>,
    width: usize,
    per_year: Option<f64>,
    /// Whether an empty row is missing data. A block that was dropped is counted as such, not here.
    counts_empty: bool,
}

impl Rows {
    /// From a record whose rows are blocks already, and come `per_year` to a year if it has every month.
    pub fn given(record: &Record, per_year: Option<f64>, notes: &mut Vec<Note>) -> Result<Self> {
        let width = record.site.width;
        let mut values = record.values.to_vec();
        if width > 1 {
            check_order(&values, width, notes)?;
            let last = |x: &f64| if x.is_nan() { f64::NEG_INFINITY } else { *x };
            values.chunks_mut(width).for_each(|row| row.sort_unstable_by(|a, b| last(b).total_cmp(&last(a))));
        }
        let by_dates = || per_year.map(|rate| rate * share_of_months(record, rate));
        Ok(Self { values, width, per_year: record.site.rows_per_year.or_else(by_dates), counts_empty: true })
    }

    pub fn extracted(record: &Record, extraction: &Extraction, r: usize) -> Result<Self> {
        if extraction.positions.iter().all(|&position| position < 0) {
            return Err(Error::NoCoverage(extraction.coverage.iter().copied().fold(0.0, f64::max)));
        }
        Ok(Self {
            values: extraction.values(&record.values).collect(),
            width: r,
            per_year: extraction.per_year,
            counts_empty: false,
        })
    }

    /// A sample of the `r` largest or, with `every_order`, one for each number up to `r`.
    pub fn samples(
        &self,
        r: usize,
        every_order: bool,
        rounding: Rounding,
        notes: &mut Vec<Note>,
    ) -> Result<Vec<(f64, Result<Sample>)>> {
        require((1..=self.width).contains(&r), "r must be between 1 and the number of values in a block")?;
        let mut full = self.top(r);
        full.rounding = rounding.step(&full.rows, f64::NEG_INFINITY, notes);
        let fewer = (1..r).filter(|_| every_order).map(|r| Sample { rounding: full.rounding, ..self.top(r) });
        let mut samples: Vec<Sample> = fewer.collect();
        samples.push(full);
        Ok(samples.into_iter().map(|sample| (sample.r as f64, Ok(sample))).collect())
    }

    fn top(&self, r: usize) -> Sample {
        let count = self.values.len() / self.width;
        let mut sources = Vec::with_capacity(count);
        let mut rows = Vec::with_capacity(count * r);
        for (source, row) in self.values.chunks(self.width).enumerate().filter(|(_, row)| !row[0].is_nan()) {
            sources.push(source);
            rows.extend_from_slice(&row[..r]);
        }
        let empty = if self.counts_empty { count - sources.len() } else { 0 };
        let missing = empty * r + rows.iter().filter(|x| x.is_nan()).count();
        Sample { rows, r, sources, per_year: self.per_year, missing, ..Sample::default() }
    }
}

/// For monthly blocks, the share of the timeline's months of the year in which this site has any.
fn share_of_months(record: &Record, per_year: f64) -> f64 {
    /// With fewer years, a month may be empty by chance.
    const LEAST_YEARS: f64 = 3.0;
    let timeline = record.site.timeline;
    if record.missing == 0 || timeline.calendar.is_none() || (timeline.len() as f64) < LEAST_YEARS * per_year
    {
        return 1.0;
    }
    let mut listed = [false; 12];
    let mut present = [false; 12];
    for (position, row) in record.values.chunks(record.site.width).enumerate() {
        listed[timeline.month_of(position)] = true;
        present[timeline.month_of(position)] |= row.iter().any(|x| !x.is_nan());
    }
    let count = |months: [bool; 12]| months.iter().filter(|&&has| has).count() as f64;
    if count(listed) == per_year { count(present) / per_year } else { 1.0 }
}

/// Rows may all descend or all ascend. If they do neither, the error names the first of the rarer kind.
fn check_order(values: &[f64], width: usize, notes: &mut Vec<Note>) -> Result<()> {
    let rows = || values.chunks(width).enumerate();
    let breaking = |order: fn(&&f64, &&f64) -> bool| {
        rows()
            .filter(move |(_, row)| !row.iter().filter(|x| !x.is_nan()).is_sorted_by(order))
            .map(|(index, _)| index)
    };
    let rising: Vec<usize> = breaking(|a, b| a >= b).collect();
    if !rising.is_empty() {
        let falling: Vec<usize> = breaking(|a, b| a <= b).collect();
        if !falling.is_empty() {
            return Err(Error::OutOfOrder(if rising.len() <= falling.len() {
                rising[0]
            } else {
                falling[0]
            }));
        }
    }
    let is_broken = |row: &[f64]| row.split(|x| x.is_nan()).filter(|run| !run.is_empty()).count() > 1;
    notes.extend(
        rows().find(|(_, row)| is_broken(row)).map(|(row, _)| Flag::MissingRank.with([("row", row as f64)])),
    );
    Ok(())
}
