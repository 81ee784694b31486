//! The storms in order of size, and a resample of their years that needs no new sort.

use rand::RngExt;

use super::events::JointEvents;
use crate::engine::streams::Stream;
use crate::error::Result;
use crate::numeric::sorted::sorted_by_value;

/// The multiples of these, less their whole parts, fill the unit square evenly: the powers −1 and −2 of the plastic number.
const EVEN_STEPS: [f64; 2] = [0.754_877_666_246_692_7, 0.569_840_290_998_053_3];

/// Where among its equals one side's value is put, between 0 and 1. The two sides' places are unrelated.
pub(super) fn place_in_tie(index: usize, side: usize) -> f64 {
    (0.5 + index as f64 * EVEN_STEPS[side]).fract()
}

/// Some of one side's values, ascending, with their blocks.
struct Ordered {
    values: Vec<f64>,
    blocks: Vec<usize>,
}

/// The storms with everything that their resamples share.
pub struct JointSample {
    pub(super) events: JointEvents,
    /// Each side's values at the peaks of the other. They show its ordinary range, which its own peaks miss.
    partners: [Ordered; 2],
    peaks: [Ordered; 2],
    /// The storms that count in a joint rate: those that are a peak of the variable that is rarer in them.
    /// They descend in the rarity of the other, so the joint extremes come first.
    pub(super) distinct: Vec<usize>,
    /// The storms in which either variable passes either of its thresholds.
    pub(super) high: Vec<usize>,
}

impl JointSample {
    /// Sorts the storms once.
    pub fn new(events: JointEvents) -> Result<Self> {
        events.check()?;
        let orders =
            events.values.each_ref().map(|values| sorted_by_value(values.iter().copied().zip(0..).collect()));
        let ordered = |side: usize, peak_side: usize| {
            let kept = orders[side].iter().filter(|&&(_, event)| events.is_peak[peak_side][event]);
            let (values, blocks) = kept.map(|&(value, event)| (value, events.blocks[event])).unzip();
            Ordered { values, blocks }
        };
        let peaks_above = [0, 1].map(|side| {
            let mut above = vec![0; events.len()];
            let mut count = 0;
            for tied in orders[side].chunk_by(|a, b| a.0 == b.0).rev() {
                count += tied.iter().filter(|&&(_, event)| events.is_peak[side][event]).count();
                tied.iter().for_each(|&(_, event)| above[event] = count);
            }
            // No rain is not rare, however few the storms of rain are.
            let least = orders[side].iter().find(|&&(_, event)| events.is_peak[side][event]).map(|&(x, _)| x);
            let lowest = orders[side].iter().take_while(|&&(x, _)| least.is_some_and(|least| x < least));
            lowest.for_each(|&(_, event)| above[event] = usize::MAX);
            above
        });
        let rarer = |event: usize| usize::from(peaks_above[1][event] < peaks_above[0][event]);
        let distinct: Vec<usize> =
            (0..events.len()).filter(|&event| events.is_peak[rarer(event)][event]).collect();
        let lowest = [0, 1].map(|side| events.thresholds[side].min(events.dependence_thresholds[side]));
        let is_high = |&event: &usize| (0..2).any(|side| events.values[side][event] > lowest[side]);
        let mut sample = Self {
            partners: [0, 1].map(|side| ordered(side, 1 - side)),
            peaks: [0, 1].map(|side| ordered(side, side)),
            distinct,
            high: (0..events.len()).filter(is_high).collect(),
            events,
        };
        let whole = sample.whole();
        let ranked = sample.distinct.iter().map(|&event| (whole.joint_rank(event), event)).collect();
        sample.distinct = sorted_by_value(ranked).into_iter().map(|(_, event)| event).collect();
        Ok(sample)
    }

    /// The record as it is.
    pub(super) fn whole(&self) -> Resample<'_> {
        self.with_counts(vec![1; self.events.block_years.len()])
    }

    /// As many blocks as the record has, drawn with replacement.
    pub(super) fn resample(&self, stream: &mut Stream) -> Resample<'_> {
        let blocks = self.events.block_years.len();
        let mut counts = vec![0; blocks];
        for _ in 0..blocks {
            counts[stream.random_range(0..blocks as u64) as usize] += 1;
        }
        self.with_counts(counts)
    }

    fn with_counts(&self, counts: Vec<u32>) -> Resample<'_> {
        let total = |amounts: &[f64]| {
            amounts.iter().zip(&counts).map(|(x, &count)| x * f64::from(count)).sum::<f64>()
        };
        Resample {
            sample: self,
            years: total(&self.events.block_years),
            trials: total(&self.events.block_trials).round(),
            partners: self.partners.each_ref().map(|ordered| Ranks::new(ordered, &counts)),
            peaks: self.peaks.each_ref().map(|ordered| Ranks::new(ordered, &counts)),
            counts,
        }
    }
}

/// Ascending values, each of which occurs as often as its block was drawn.
pub(super) struct Ranks<'a> {
    values: &'a [f64],
    /// How many come before each position, and before the end.
    before: Vec<u32>,
}

impl<'a> Ranks<'a> {
    fn new(ordered: &'a Ordered, counts: &[u32]) -> Self {
        let mut before = vec![0; ordered.blocks.len() + 1];
        let mut total = 0;
        for (slot, &block) in before[1..].iter_mut().zip(&ordered.blocks) {
            total += counts[block];
            *slot = total;
        }
        Self { values: &ordered.values, before }
    }

    pub fn total(&self) -> f64 {
        f64::from(self.before[self.values.len()])
    }

    pub fn at_most(&self, level: f64) -> f64 {
        f64::from(self.before[self.values.partition_point(|&x| x <= level)])
    }

    pub fn above(&self, level: f64) -> f64 {
        self.total() - self.at_most(level)
    }

    /// The rank of a level from the top, where the largest is 1 and equals share their mean.
    pub fn rank_from_top(&self, level: f64) -> f64 {
        let below = f64::from(self.before[self.values.partition_point(|&x| x < level)]);
        self.total() - (below + self.at_most(level) - 1.0) / 2.0
    }

    /// The same, but equals are spread over the ranks that they fill, by `place`. The lowest fill all up to `trials`.
    fn spread_rank(&self, level: f64, place: f64, trials: f64) -> f64 {
        let first = self.values.partition_point(|&x| x < level);
        let end = self.values.partition_point(|&x| x <= level);
        if first > 0 && end <= first + 1 {
            return self.rank_from_top(level);
        }
        let last =
            if first == 0 { trials.max(self.total()) } else { self.total() - f64::from(self.before[first]) };
        let above = self.above(level);
        above + 0.5 + place * (last - above)
    }

    /// Whether a level is the lowest value, and is shared, as no rain is.
    pub fn is_atom(&self, level: f64) -> bool {
        self.values.get(1).is_some_and(|&second| level <= second && second == self.values[0])
    }

    /// The least value that has `count` at or below it.
    pub fn value_at(&self, count: f64) -> f64 {
        let wanted = (count.ceil() as u32).max(1);
        let position = self.before[1..].partition_point(|&total| total < wanted);
        self.values[position.min(self.values.len() - 1)]
    }

    /// The largest value whose rank from the top fails `is_high`, or −∞.
    pub fn last_below(&self, is_high: impl Fn(f64) -> bool) -> f64 {
        let count = self.values.partition_point(|&x| !is_high(self.rank_from_top(x)));
        count.checked_sub(1).map_or(f64::NEG_INFINITY, |position| self.values[position])
    }
}

/// The storms of some years, each year as often as it was drawn.
pub(super) struct Resample<'a> {
    pub sample: &'a JointSample,
    pub years: f64,
    pub trials: f64,
    pub partners: [Ranks<'a>; 2],
    pub peaks: [Ranks<'a>; 2],
    counts: Vec<u32>,
}

impl Resample<'_> {
    /// How often a storm was drawn.
    pub fn count(&self, event: usize) -> u32 {
        self.counts[self.sample.events.blocks[event]]
    }

    /// The rank from the top of a storm's less rare value. Ranks that rounding or dry days tie would feign dependence.
    pub fn joint_rank(&self, event: usize) -> f64 {
        let pair = self.sample.events.pair(event);
        let [x, y] = [0, 1]
            .map(|side| self.peaks[side].spread_rank(pair[side], place_in_tie(event, side), self.trials));
        x.max(y)
    }

    /// The storms whose peak on one side passes `level`, which is no lower than its thresholds, with repeats.
    pub fn peaks_over(&self, side: usize, level: f64) -> impl Iterator<Item = [f64; 2]> {
        let events = &self.sample.events;
        let passes =
            move |&&event: &&usize| events.is_peak[side][event] && events.values[side][event] > level;
        let repeated = |&event: &usize| std::iter::repeat_n(events.pair(event), self.count(event) as usize);
        self.sample.high.iter().filter(passes).flat_map(repeated)
    }

    /// How many distinct storms meet a condition.
    pub fn count_where(&self, holds: impl Fn([f64; 2]) -> bool) -> f64 {
        let count =
            |&event: &usize| if holds(self.sample.events.pair(event)) { self.count(event) } else { 0 };
        f64::from(self.sample.distinct.iter().map(count).sum::<u32>())
    }
}
