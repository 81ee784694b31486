//! Pairs each peak with the other variable, and each row with its year.

use crate::interrupt::paced;
use crate::record::site::Record;

/// Undated rows are resampled in blocks shorter than a year if there would be fewer than this.
const LEAST_UNDATED_BLOCKS: f64 = 30.0;

/// The rows within the lag of each other.
#[derive(Clone, Copy)]
pub(super) struct Near<'a> {
    pub ticks: &'a [f64],
    pub lag: f64,
}

impl Near<'_> {
    fn rows(self, row: usize) -> std::ops::Range<usize> {
        if self.lag == 0.0 {
            return row..row + 1;
        }
        let time = self.ticks[row];
        let start = self.ticks.partition_point(|&tick| tick < time - self.lag);
        start..self.ticks.partition_point(|&tick| tick <= time + self.lag)
    }

    /// The row of the largest value near a row that has one; the first of equals.
    fn largest(self, values: &[f64], row: usize) -> usize {
        let present = self.rows(row).filter(|&other| !values[other].is_nan());
        present.reduce(|best, next| if values[next] > values[best] { next } else { best }).unwrap_or(row)
    }

    /// The share of the observed rows that are near a value above `level`.
    pub fn share_above(self, values: &[f64], common: &Record, level: f64) -> f64 {
        let mut count = 0;
        let mut counted_to = 0;
        for row in (0..values.len()).filter(|&row| values[row] > level) {
            let rows = self.rows(row);
            count +=
                (rows.start.max(counted_to)..rows.end).filter(|&row| !common.values[row].is_nan()).count();
            counted_to = rows.end;
        }
        count as f64 / common.present as f64
    }
}

pub(super) struct Storm {
    pub row: usize,
    pub values: [f64; 2],
    pub is_peak: [bool; 2],
}

/// Each peak with the other's largest value near it, in order of time. Two peaks that choose each other are one storm.
pub(super) fn paired(records: &[Record; 2], peaks: [&[usize]; 2], near: Near) -> Vec<Storm> {
    let mut storms = Vec::new();
    for (side, other) in [(0, 1), (1, 0)] {
        let mut is_others_peak = vec![false; near.ticks.len()];
        peaks[other].iter().for_each(|&row| is_others_peak[row] = true);
        for &row in paced(peaks[side]) {
            let partner = near.largest(&records[other].values, row);
            let is_mutual = is_others_peak[partner] && near.largest(&records[side].values, partner) == row;
            if side == 0 || !is_mutual {
                let rows = if side == 0 { [row, partner] } else { [partner, row] };
                let values = [0, 1].map(|k| records[k].values[rows[k]]);
                storms.push(Storm { row, values, is_peak: [0, 1].map(|k| k == side || is_mutual) });
            }
        }
    }
    storms.sort_by_key(|storm| storm.row);
    storms
}

/// The block of each row, and each block's share of the observed time. A dated block is a year from the record's start.
pub(super) fn blocks(records: &[Record; 2], common: &Record, year: f64) -> (Vec<usize>, Vec<f64>) {
    let timeline = common.site.timeline;
    let is_sorted = |record: &Record| {
        let present = || record.values.iter().filter(|x| !x.is_nan());
        present().is_sorted() || present().rev().is_sorted()
    };
    let length = match timeline.calendar {
        Some(_) => year,
        // Rows in order of size have no years to keep whole.
        None if records.iter().any(is_sorted) => 1.0,
        None => year.min(timeline.len() as f64 / LEAST_UNDATED_BLOCKS).max(1.0),
    };
    let mut block_of_row = vec![0; timeline.len()];
    let mut watched: Vec<f64> = Vec::new();
    let mut current = f64::NAN;
    for row in (0..timeline.len()).filter(|&row| !common.values[row].is_nan()) {
        let label = ((timeline.ticks[row] - timeline.ticks[0]) / length).floor();
        if label != current {
            current = label;
            watched.push(0.0);
        }
        block_of_row[row] = watched.len() - 1;
        watched[block_of_row[row]] += timeline.spans[row];
    }
    let total: f64 = watched.iter().sum();
    (block_of_row, watched.iter().map(|time| time / total).collect())
}
