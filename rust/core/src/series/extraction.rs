//! The r largest storms of each block of one site's series.

use super::calendar::Season;
use super::observed::{Observed, time_observed};
use super::partition::{Block, Partition};
use super::schedule::Spacing;
use super::storms::largest_storms;
use super::timeline::{Duration, Timeline};
use crate::error::Result;

/// Lets a block with exactly the coverage asked for pass, despite rounding.
const COVERAGE_SLACK: f64 = 1e-9;

/// How to take extremes from a series.
#[derive(Clone, Copy, Debug)]
pub struct BlockRule {
    /// What makes a block.
    pub block: Block,
    /// How many values to take from each.
    pub r: usize,
    /// Once a value is taken, all within half of this on either side are removed. `None` if it was not considered.
    pub storm_length: Option<Duration>,
    /// A block observed for a smaller share of its time is left empty.
    pub min_coverage: f64,
    /// Whether a record that keeps to some months is complete when it has all of those.
    pub follows_season: bool,
}

/// The extremes of one site.
#[derive(Clone, Debug)]
pub struct Extraction {
    /// The blocks.
    pub partition: Partition,
    /// `r` positions for each block, largest value first, with −1 for those it lacks.
    pub positions: Vec<i64>,
    /// The share of each block that was observed.
    pub coverage: Vec<f64>,
    /// Blocks a year, if the series has dates.
    pub per_year: Option<f64>,
}

impl BlockRule {
    /// `values` are NaN outside `season`, if that is given.
    pub(crate) fn apply(
        &self,
        timeline: &Timeline,
        values: &[f64],
        season: Option<&Season>,
        observed: Option<&Observed>,
    ) -> Result<Extraction> {
        let own = observed.filter(|_| self.follows_season && season.is_none());
        let partition = Partition::new(
            timeline,
            self.block,
            season.or(own.map(|own| &own.season)).unwrap_or(&[true; 12]),
        )?;
        let duty = observed.map_or(1.0, |observed| observed.duty);
        let covered = |(&[start, end], &duration): (&[usize; 2], &f64)| {
            let time = match (self.block, timeline.spacing) {
                (Block::Steps(_), Spacing::Scheduled) => {
                    timeline.step * values[start..end].iter().filter(|x| !x.is_nan()).count() as f64
                }
                // The time between events was watched, so a block with any of them is whole.
                (Block::Year(_) | Block::Month | Block::Ticks(_), Spacing::Events)
                    if values[start..end].iter().any(|x| !x.is_nan()) =>
                {
                    duration
                }
                _ => time_observed(&timeline.spans[start..end], &values[start..end]) / duty,
            };
            // A record's own season may begin or end within a month.
            (time / own.map_or(duration, |own| duration.min(own.year_length))).min(1.0)
        };
        let coverage: Vec<f64> = partition.bounds.iter().zip(&partition.durations).map(covered).collect();

        let mut kept = std::borrow::Cow::Borrowed(values);
        for (&[start, end], &share) in partition.bounds.iter().zip(&coverage) {
            if share > 0.0 && share < self.min_coverage - COVERAGE_SLACK {
                kept.to_mut()[start..end].fill(f64::NAN);
            }
        }
        let (ticks, storm_length) = timeline.measure(self.storm_length.unwrap_or(Duration::Steps(0.0)), 2.0);
        let positions = largest_storms(&kept, &ticks, &partition.bounds, self.r, storm_length)?;
        let per_year = observed.map(|observed| match self.block {
            Block::Year(_) => 1.0,
            Block::Month => observed.season.iter().filter(|&&is_in| is_in).count() as f64,
            Block::Steps(steps) => observed.year_length / (steps as f64 * timeline.step),
            Block::Ticks(length) => observed.year_length / length,
        });
        Ok(Extraction { partition, positions, coverage, per_year })
    }
}

impl Extraction {
    /// The values at `positions`, with NaN for those that a block lacks.
    pub(crate) fn values(&self, series: &[f64]) -> impl Iterator<Item = f64> {
        self.positions
            .iter()
            .map(|&position| usize::try_from(position).map_or(f64::NAN, |position| series[position]))
    }
}
