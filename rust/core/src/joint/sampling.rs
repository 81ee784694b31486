//! From two aligned records to their storms, sampled both ways.

use super::events::JointEvents;
use super::lag::delay_beyond;
use super::pairing::{Near, blocks, paired};
use crate::error::{Error, Result, require};
use crate::numeric::sorted::{ascending, quantile};
use crate::record::site::{Record, Site};
use crate::series::calendar::DAY;
use crate::series::timeline::Duration;

/// By default this many storms a year pass each threshold,
const EXCEEDANCES_A_YEAR: f64 = 5.0;
/// or this many in all if that is more,
const WANTED_EXCEEDANCES: f64 = 100.0;
/// but never more than this share of the storms.
const LARGEST_SHARE: f64 = 0.2;
/// Fewer cannot bear a margin's two parameters and the conditional model's four.
const LEAST_EXCEEDANCES: usize = 20;
/// Where the record shows no end to its storms, they reach this share of a year: half a month.
const FALLBACK_REACH: f64 = 1.0 / 24.0;

/// How a threshold is set.
#[derive(Clone, Copy, Debug)]
pub enum JointThreshold {
    /// By the length of the record.
    Automatic,
    /// At a quantile of the variable's peaks.
    Quantile(f64),
    /// At an oriented level.
    Level(f64),
}

/// How storms are taken from two records.
#[derive(Clone, Copy, Debug)]
pub struct JointSampling {
    /// Whether each row is a storm already.
    pub are_events: bool,
    /// How far each side's storms reach from their peaks. By default the records show it.
    pub reaches: [Option<Duration>; 2],
    /// If set, the storms above a threshold are runs of exceedances, which end after this long below it.
    pub run_length: Option<Duration>,
    /// How far from a peak the other variable's largest value is sought.
    pub lag: Option<Duration>,
    /// For the margins.
    pub thresholds: [JointThreshold; 2],
    /// The quantiles of the peaks above which the conditional model holds, if not the margins' thresholds.
    pub dependence_quantiles: [Option<f64>; 2],
}

/// The storms of two records, and how they were found.
#[derive(Clone, Debug)]
pub struct JointStorms {
    /// What the models take.
    pub events: JointEvents,
    /// The row of each storm's peak.
    pub rows: Vec<usize>,
    /// In ticks.
    pub reaches: [f64; 2],
    /// Whether the record showed no end to that side's storms.
    pub is_reach_assumed: [bool; 2],
    /// In ticks.
    pub lag: f64,
    /// Whether the lag was lengthened to a delay that the records show.
    pub is_delayed: bool,
    /// For each side, the years for which one storm keeps it above its threshold within the lag.
    pub windows: [f64; 2],
}

impl JointSampling {
    /// The sites must share a timeline. Each shows its own peaks, and those count at which both were observed.
    pub fn storms(&self, sites: [Site; 2]) -> Result<JointStorms> {
        // Each was screened before it was aligned, so its notes have been given.
        let records = [sites[0].record(&mut Vec::new())?, sites[1].record(&mut Vec::new())?];
        records.iter().try_for_each(Record::require_series)?;
        require(sites[0].values.len() == sites[1].values.len(), "the two records must share their times")?;
        let beside = |(&x, y): (&f64, &f64)| if y.is_nan() { f64::NAN } else { x };
        let in_common: Vec<f64> = sites[0].values.iter().zip(sites[1].values).map(beside).collect();
        let common = &Site { values: &in_common, ..sites[0] }.record(&mut Vec::new())?;
        let timeline = common.site.timeline;
        let year = common.ticks_in_year()?;
        let plain_years = common.years_for(&[]).ok_or(Error::Empty)?;

        let reach_of = |side: usize| match self.are_events {
            true => Ok(Some(0.0)),
            false => records[side].storms(self.reaches[side]).map(|storms| storms.reach),
        };
        let found = [reach_of(0)?, reach_of(1)?];
        let own_reaches = found.map(|reach| reach.unwrap_or(FALLBACK_REACH * year));
        let mut lag = match self.lag {
            Some(Duration::Steps(steps)) => steps * timeline.step,
            Some(Duration::Ticks(ticks)) => ticks,
            None => own_reaches[0].min(own_reaches[1]),
        };
        require(lag < year / 2.0, "lag must be shorter than half a year")?;
        // A peak must be the largest within the lag, or one meeting would count twice.
        let reaches_at = |lag: f64| own_reaches.map(|reach| reach.max(lag));
        let mut peaks = self.peaks(&records, common, reaches_at(lag), plain_years)?;
        let mut delay = None;
        if self.lag.is_none() && !self.are_events {
            let step = if timeline.calendar.is_some() { timeline.step.max(DAY) } else { 1.0 };
            let times = peaks.each_ref().map(|own| own.high.iter().map(|&row| timeline.ticks[row]).collect());
            delay = delay_beyond(&times, step, lag);
        }
        if let Some(delay) = delay {
            lag = delay;
            peaks = self.peaks(&records, common, reaches_at(lag), plain_years)?;
        }

        let (ticks, measured_lag) = timeline.measure(common.duration(lag), 1.0);
        let near = Near { ticks: &ticks, lag: measured_lag };
        let storms = paired(&records, [&peaks[0].rows, &peaks[1].rows], near);
        let watched =
            peaks.each_ref().map(|own| own.gain * common.years_for(&own.high).unwrap_or(plain_years));
        let years = watched[0].midpoint(watched[1]);
        let windows = [0, 1].map(|side| {
            let share = near.share_above(&records[side].values, common, peaks[side].threshold);
            if self.are_events {
                years / storms.len() as f64
            } else {
                share * years / peaks[side].high.len() as f64
            }
        });
        let fewest_peaks = peaks[0].rows.len().min(peaks[1].rows.len());
        let trials = (2.0 * years / (windows[0] + windows[1])).max(fewest_peaks as f64);

        let (block_of_row, shares) = blocks(&records, common, year);
        let blocks: Vec<usize> = storms.iter().map(|storm| block_of_row[storm.row]).collect();
        let mut block_trials: Vec<f64> = shares.iter().map(|share| share * trials).collect();
        if self.are_events {
            block_trials.fill(0.0);
            blocks.iter().for_each(|&block| block_trials[block] += 1.0);
        }
        let events = JointEvents {
            values: [0, 1].map(|side| storms.iter().map(|storm| storm.values[side]).collect()),
            is_peak: [0, 1].map(|side| storms.iter().map(|storm| storm.is_peak[side]).collect()),
            blocks,
            block_years: shares.iter().map(|share| share * years).collect(),
            block_trials,
            thresholds: peaks.each_ref().map(|own| own.threshold),
            dependence_thresholds: peaks.each_ref().map(|own| own.dependence_threshold),
        };
        Ok(JointStorms {
            events,
            rows: storms.iter().map(|storm| storm.row).collect(),
            reaches: reaches_at(lag),
            is_reach_assumed: found.map(|reach| reach.is_none()),
            lag,
            is_delayed: delay.is_some(),
            windows,
        })
    }

    fn peaks(
        &self,
        records: &[Record; 2],
        common: &Record,
        reaches: [f64; 2],
        years: f64,
    ) -> Result<[SidePeaks; 2]> {
        let [first, second] = [0, 1].map(|side| records[side].storm_peaks(reaches[side], f64::NEG_INFINITY));
        let is_common = |row: &usize| !common.values[*row].is_nan();
        let storms = first
            .iter()
            .copied()
            .filter(is_common)
            .count()
            .min(second.iter().copied().filter(is_common).count());
        let wanted = (EXCEEDANCES_A_YEAR * years).max(WANTED_EXCEEDANCES).min(LARGEST_SHARE * storms as f64);
        let of_side = |side: usize, mut rows: Vec<usize>| {
            let record = &records[side];
            let sorted = ascending(rows.iter().copied().filter(is_common).map(|row| record.values[row]));
            let threshold = match self.thresholds[side] {
                JointThreshold::Automatic => edge_below(&sorted, wanted.round() as usize),
                JointThreshold::Quantile(p) => quantile(&sorted, p),
                JointThreshold::Level(level) => level,
            };
            if self.run_length.is_some() {
                rows.retain(|&row| record.values[row] <= threshold);
                rows.extend(record.declustered(&record.values, threshold, self.run_length));
                rows.sort_unstable();
            }
            let own_high: Vec<usize> =
                rows.iter().copied().filter(|&row| record.values[row] > threshold).collect();
            let watched = record.years_watched(&own_high, &[threshold], Some(record.duration(reaches[side])));
            let gain =
                watched.zip(record.years_for(&own_high)).map_or(1.0, |(watched, years)| watched / years);
            rows.retain(is_common);
            let dependence_threshold =
                self.dependence_quantiles[side].map_or(threshold, |p| quantile(&sorted, p));
            require(
                self.are_events || dependence_threshold >= threshold,
                "for series, dependence_quantile must not lie below the margin's threshold; lower quantile= too",
            )?;
            let above = |level: f64| rows.iter().copied().filter(move |&row| record.values[row] > level);
            // Values that are tied at a bound show no tail, and count as one.
            let extremes = || above(threshold.max(dependence_threshold));
            let tied = extremes().filter(|&row| Some(&record.values[row]) == sorted.last()).count();
            let fewest = extremes().count() - tied.saturating_sub(1);
            if fewest < LEAST_EXCEEDANCES {
                return Err(too_few_storms(side, fewest, rows.len(), years));
            }
            Ok(SidePeaks { high: above(threshold).collect(), rows, threshold, dependence_threshold, gain })
        };
        Ok([of_side(0, first)?, of_side(1, second)?])
    }
}

fn too_few_storms(side: usize, found: usize, storms: usize, years: f64) -> Error {
    Error::invalid(format!(
        "too few joint storms: in the {years:.2} years in which both were observed, {} has {storms} storms, of which \
         {found} pass its threshold, and at least {LEAST_EXCEEDANCES} must. Use longer records, or a less extreme \
         threshold, such as quantile=0.6. If its extremes are tied at a bound, as dry days are, it has no tail there",
        ["x", "y"][side]
    ))
}

struct SidePeaks {
    rows: Vec<usize>,
    /// Those above the threshold.
    high: Vec<usize>,
    threshold: f64,
    dependence_threshold: f64,
    /// The time watched over the time observed, since a storm is seen across a short gap in its own record.
    gain: f64,
}

/// A level under the `count` largest values, midway between two that differ.
///
/// For rounded values that is the edge of a cell, so their excesses are not biased.
fn edge_below(ascending: &[f64], count: usize) -> f64 {
    let Some(&least) = ascending.get(ascending.len().saturating_sub(count)) else { return f64::INFINITY };
    // The lowest value may be an atom, such as no rain, and is never an exceedance.
    let first = match ascending.partition_point(|&x| x < least) {
        0 => ascending.partition_point(|&x| x <= least),
        first => first,
    };
    ascending.get(first).map_or(least, |above| above.midpoint(ascending[first - 1]))
}
