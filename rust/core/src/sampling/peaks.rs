//! Samples of the excesses over each candidate threshold.

use super::rounding::Rounding;
use crate::error::{Result, require, require_count};
use crate::notes::Note;
use crate::numeric::arrays::{map, picked, positions_if};
use crate::numeric::sorted::{ascending, quantile, sorted_by_value};
use crate::record::site::{Record, Site};
use crate::sample::drawn::Rate;
use crate::sample::drawn::Sample;
use crate::sample::excesses::Excesses;
use crate::sample::frequencies::effective_count;
use crate::sample::step::LEAST_TOP;
use crate::selection::candidates::default_thresholds;
use crate::series::runs::cluster_peaks;
use crate::series::timeline::Duration;
use crate::testing::threshold::MIN_TESTED;

/// Two parameters, and a few values to spare.
pub(crate) const MIN_EXCEEDANCES: usize = 5;

/// Where the thresholds come from. Levels have the user's sign.
#[derive(Clone, Debug)]
pub enum Thresholds {
    /// The default candidates of a scan.
    Default,
    /// These, from the least extreme on.
    Levels(Vec<f64>),
    /// This quantile of the site's values.
    Quantile(f64),
    /// One threshold, with a level for each value.
    Varying(Vec<f64>),
    /// Several such, from the least extreme on, each with the number that names it.
    Curves(Vec<(f64, Vec<f64>)>),
}

/// Peaks that were taken from the series before.
#[derive(Clone, Debug)]
pub struct TakenPeaks {
    /// Their positions, in order of time or of size.
    pub positions: Vec<usize>,
    /// The threshold at which they were taken.
    pub threshold: f64,
}

/// How to take peaks from a series.
#[derive(Clone, Debug)]
pub struct PeakRule {
    /// The thresholds.
    pub thresholds: Thresholds,
    /// Exceedances no further apart than this belong to one cluster. `None` if it was not considered.
    pub run_length: Option<Duration>,
    /// If set, only these values can be peaks.
    pub taken: Option<TakenPeaks>,
    /// Whether the excesses are to be tested, which takes more of them than a fit.
    pub is_tested: bool,
}

/// The peaks over one threshold, and the time that they came in.
#[derive(Clone, Debug)]
pub struct Peaks {
    /// Their positions in the series.
    pub positions: Vec<usize>,
    /// The years observed, if the series has dates.
    pub years: Option<f64>,
    /// How many values are present.
    pub present: usize,
    /// How many in the season are not.
    pub missing: usize,
}

impl Site<'_> {
    /// The highest value of each cluster of exceedances of `threshold`.
    pub fn peaks(self, threshold: f64, run_length: Option<Duration>, notes: &mut Vec<Note>) -> Result<Peaks> {
        let record = self.record(notes)?;
        record.require_series()?;
        let positions = record.declustered(&record.values, self.tail.orient(threshold), run_length);
        require_count("exceedances", positions.len(), 1)?;
        Ok(Peaks {
            years: record.years_watched(&positions, &[self.tail.orient(threshold)], run_length),
            positions,
            present: record.present,
            missing: record.missing,
        })
    }
}

impl Record<'_> {
    /// The years in which these peaks came, over one threshold or over one for each value.
    /// A cluster is seen across a short gap, whereas a single exceedance is not.
    pub(crate) fn years_watched(
        &self,
        peaks: &[usize],
        levels: &[f64],
        run_length: Option<Duration>,
    ) -> Option<f64> {
        let years = self.years_for(peaks)?;
        let run_length = run_length.map_or(0.0, |length| self.site.timeline.measure(length, 1.0).1);
        let exceeds = |position: usize| self.values[position] > levels[position.min(levels.len() - 1)];
        Some(if run_length > 0.0 {
            years * self.gain_from_gaps(exceeds, peaks.len(), run_length)
        } else {
            years
        })
    }

    pub(crate) fn declustered(
        &self,
        heights: &[f64],
        threshold: f64,
        run_length: Option<Duration>,
    ) -> Vec<usize> {
        let (ticks, length) = self.site.timeline.measure(run_length.unwrap_or(Duration::Steps(0.0)), 1.0);
        // Events may share a time, and without a run length each is still its own.
        cluster_peaks(
            heights,
            |position| ticks[position],
            threshold,
            if length > 0.0 { length } else { -1.0 },
        )
    }
}

impl PeakRule {
    pub(crate) fn samples(
        &self,
        record: &Record,
        rounding: Rounding,
        notes: &mut Vec<Note>,
    ) -> Result<Vec<(f64, Result<Sample>)>> {
        record.require_series()?;
        let orient = |&level: &f64| record.site.tail.orient(level);
        let taken = self.taken.as_ref().map(|taken| {
            require(
                taken.positions.iter().all(|&position| position < record.values.len()),
                "a peak lies outside the series",
            )?;
            Result::Ok(picked(&record.values, &taken.positions))
        });
        let taken = taken.transpose()?;
        let eligible = taken.as_deref().unwrap_or(&record.values);
        let levels: Vec<f64> = match &self.thresholds {
            Thresholds::Default => self.default_levels(record, eligible)?,
            Thresholds::Levels(levels) => levels.iter().map(orient).collect(),
            Thresholds::Quantile(share) => {
                vec![orient(&quantile(&ascending(eligible.iter().map(orient)), *share))]
            }
            Thresholds::Curves(curves) => {
                let is_whole = !curves.is_empty()
                    && curves.iter().all(|(_, levels)| levels.len() == record.values.len());
                require(is_whole, "there must be one threshold for each value")?;
                let oriented = |levels: &[f64]| levels.iter().map(orient).collect::<Vec<_>>();
                let lowest = oriented(&curves[0].1).into_iter().fold(f64::INFINITY, f64::min);
                let step = rounding.step(eligible, lowest, notes);
                return Ok(curves
                    .iter()
                    .map(|(name, levels)| (*name, self.sample(record, &oriented(levels), step, None)))
                    .collect());
            }
            Thresholds::Varying(levels) => {
                require(levels.len() == record.values.len(), "there must be one threshold for each value")?;
                let levels: Vec<f64> = levels.iter().map(orient).collect();
                let lowest = levels.iter().copied().fold(f64::INFINITY, f64::min);
                return Ok(vec![(
                    lowest,
                    self.sample(record, &levels, rounding.step(eligible, lowest, notes), None),
                )]);
            }
        };
        require(
            !levels.is_empty() && levels.iter().all(|level| level.is_finite()),
            "a threshold is missing",
        )?;
        require(levels.is_sorted(), "the thresholds must run from the least extreme on")?;
        Ok(self.nested_samples(record, eligible, &levels, rounding, notes))
    }

    /// The samples over ascending `levels`, which share one sort. `eligible` are the values that can be peaks.
    fn nested_samples(
        &self,
        record: &Record,
        eligible: &[f64],
        levels: &[f64],
        rounding: Rounding,
        notes: &mut Vec<Note>,
    ) -> Vec<(f64, Result<Sample>)> {
        let between = |low: f64, high: f64| {
            let position = |index: usize| self.taken.as_ref().map_or(index, |taken| taken.positions[index]);
            let found = positions_if(eligible, |x| (x > low) & (x <= high)).into_iter();
            sorted_by_value(found.map(|index| (eligible[index], position(index))).collect())
        };
        let above = between(levels[0], f64::INFINITY);
        let heights: Vec<f64> = above.iter().map(|&(height, _)| height).collect();
        // A step is found from the values above the threshold alone, unless they are few.
        let step =
            rounding.step(if heights.len() >= LEAST_TOP { &heights } else { eligible }, levels[0], notes);
        // After a change of unit, the threshold's own cell may hold values that are not above it.
        let (heights, positions): (Vec<f64>, Vec<usize>) =
            between(levels[0] - step, levels[0]).into_iter().chain(above).unzip();
        let sample = |&level: &f64| {
            let first = heights.partition_point(|&x| x <= level - step);
            self.sample(record, &[level], step, Some((&heights[first..], &positions[first..])))
        };
        levels.iter().copied().zip(levels.iter().map(sample)).collect()
    }

    fn default_levels(&self, record: &Record, eligible: &[f64]) -> Result<Vec<f64>> {
        let mut levels = default_thresholds(eligible, self.taken.is_some());
        if let Some(taken) = &self.taken {
            levels.splice(..levels.len().min(1), [record.site.tail.orient(taken.threshold)]);
        }
        require_count("distinct values to choose a threshold from", levels.len(), 1)?;
        Ok(levels)
    }

    /// `levels` holds one threshold, or one for each value. Under one, only the `high` values can exceed it,
    /// which are given with their positions.
    fn sample(
        &self,
        record: &Record,
        levels: &[f64],
        rounding: f64,
        high: Option<(&[f64], &[usize])>,
    ) -> Result<Sample> {
        let is_declustered =
            !matches!(self.run_length, None | Some(Duration::Steps(0.0) | Duration::Ticks(0.0)));
        let among = |heights: &[f64], peaks: &[usize]| {
            let levels = if levels.len() == 1 { levels } else { &picked(levels, peaks) };
            let excesses = Excesses::new(heights, levels, rounding)?;
            Result::Ok(Excesses { indices: picked(peaks, &excesses.indices), ..excesses })
        };
        let at = |peaks: &[usize]| among(&picked(&record.values, peaks), peaks);
        let excesses = match (&self.taken, high, levels) {
            (None, _, &[level]) if is_declustered => {
                at(&record.declustered(&record.values, level, self.run_length))
            }
            (None, ..) if is_declustered => {
                let heights = map!(x = record.values, level = levels => x - level);
                at(&record.declustered(&heights, 0.0, self.run_length))
            }
            (_, Some((heights, positions)), _) => among(heights, positions),
            (Some(taken), ..) => at(&taken.positions),
            (None, ..) => Excesses::new(&record.values, levels, rounding),
        }?;
        let count = excesses.values.len();
        require_count("exceedances", count, if self.is_tested { MIN_TESTED } else { MIN_EXCEEDANCES })?;
        let mut frequencies = Vec::new();
        let per_year = match record.site.frequencies {
            Some(all) => {
                frequencies.extend(excesses.indices.iter().map(|&position| all[position]));
                let what = "effective exceedances (a few events hold most of the frequency)";
                require_count(what, effective_count(&frequencies).round() as usize, MIN_EXCEEDANCES)?;
                Some(frequencies.iter().sum())
            }
            None => record
                .years_watched(&excesses.indices, levels, self.run_length)
                .map(|years| count as f64 / years),
        };
        Ok(Sample {
            per_year,
            frequencies,
            rows: excesses.values,
            r: 1,
            sources: excesses.indices,
            thresholds: excesses.thresholds,
            rounding,
            rate: Some(Rate { events: count as u64, trials: record.present as u64 }),
            missing: record.missing,
            ..Sample::default()
        })
    }
}
