//! How long a storm lasts, from how long one extreme raises the chance of another.

use std::borrow::Cow;
use std::ops::Range;

use super::calendar::DAY;
use super::schedule::Spacing;
use super::timeline::Timeline;
use crate::numeric::arrays::{count_if, positions_if};
use crate::numeric::lanes::dispatch;
use crate::numeric::sorted::nth_largest;

/// The share of the days that count as extreme.
const TOP_SHARE: f64 = 0.02;
/// A short record takes more, up to a tenth, so as to have this many.
const LEAST_EXTREMES: f64 = 100.0;
/// A storm is over once the chance of another extreme is raised by less than this.
const OVER: f64 = 0.03;
/// Wet and dry years raise that chance for months, by up to this much. That is no storm.
const MOST_PERSISTENT: f64 = 0.05;
/// A storm that reaches further than this share of a year either way leaves too few others to tell it from the season.
const LONGEST_REACH: f64 = 1.0 / 6.0;
/// The season's share is averaged over this many days either way: one cycle of spring and neap tides.
const SMOOTHING_DAYS: f64 = 7.0;

/// The chance that a value so many steps after an extreme is one too.
#[derive(Clone, Debug)]
pub struct Extremogram {
    /// The ticks in a step: a day's, or the sampling interval if that is longer.
    /// Finer data give their daily maxima, so that tides and daily cycles do not pass for calm.
    pub step: f64,
    /// At lags 1, 2 and so on.
    pub chance: Vec<f64>,
    /// The same about a year away, which is what the season alone explains.
    pub seasonal: Vec<f64>,
    /// How far above `seasonal` the chance must lie to count.
    pub margin: f64,
    /// The last lag at which it does, or 0. `None` if it never stops.
    pub reach: Option<usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Day {
    Missing,
    Ordinary,
    Extreme,
}

impl Extremogram {
    /// `year` is the number of ticks in one.
    pub(crate) fn new(timeline: &Timeline, values: &[f64], year: f64) -> Self {
        let day = if timeline.calendar.is_some() { DAY } else { (year / 365.0).round() };
        // Weekdays are 1.4 days apart on average, but still fall on whole days.
        let step = if timeline.step < 2.0 * day { day } else { timeline.step };
        let days = classify(&maxima_by_step(timeline, values, step));
        let extremes = positions_if(&days, |day| day == Day::Extreme);
        // At each of these lags after an extreme, how many days are extreme and how many are present.
        let counts = |lags: Range<usize>| {
            let mut counts = [vec![0u32; lags.len()], vec![0u32; lags.len()]];
            dispatch!(_zero => for later in extremes.iter().filter_map(|index| days.get(index + lags.start..)) {
                let [extreme, present] = &mut counts;
                for ((extreme, present), &day) in extreme.iter_mut().zip(present).zip(later) {
                    *extreme += u32::from(day == Day::Extreme);
                    *present += u32::from(day != Day::Missing);
                }
            });
            counts[0]
                .iter()
                .zip(&counts[1])
                .map(|(&extreme, &present)| [extreme, present])
                .collect::<Vec<_>>()
        };
        let ratio = |pooled: &[[u32; 2]]| {
            let [extreme, present] =
                [0, 1].map(|k| pooled.iter().map(|count| u64::from(count[k])).sum::<u64>() as f64);
            if present > 0.0 { extreme / present } else { 0.0 }
        };

        let per_year = (year / step).round() as usize;
        let longest = ((LONGEST_REACH * per_year as f64) as usize).max(1);
        let smoothing = (SMOOTHING_DAYS * per_year as f64 / 365.0) as usize;
        let near = counts(1..2 * longest + 1);
        let first_far = per_year.saturating_sub(smoothing) + 1;
        let far = counts(first_far..first_far + 2 * (longest + smoothing));
        let chance: Vec<f64> = near.chunks(1).map(ratio).collect();
        let seasonal: Vec<f64> = far.windows(2 * smoothing + 1).map(ratio).collect();

        let raised = |lag: usize| chance[lag] - seasonal[lag];
        let persistent = (longest..2 * longest).map(raised).sum::<f64>() / longest as f64;
        let margin = OVER + persistent.clamp(0.0, MOST_PERSISTENT);
        let reach = (0..longest).find(|&lag| raised(lag) < margin);
        Self { step, chance, seasonal, margin, reach }
    }
}

fn maxima_by_step<'a>(timeline: &Timeline, values: &'a [f64], step: f64) -> Cow<'a, [f64]> {
    // Half an interval's slack keeps a value on its own day when the clocks change.
    let offset = timeline.step.min(step) / 2.0 - timeline.ticks[0];
    let index = |tick: f64| ((tick + offset) / step) as usize;
    let steps = index(timeline.ticks[timeline.len() - 1]) + 1;
    if steps == values.len() && timeline.spacing == Spacing::Regular && !timeline.has_gaps {
        return Cow::Borrowed(values);
    }
    let mut maxima = vec![f64::NAN; steps];
    timeline
        .ticks
        .iter()
        .zip(values)
        .for_each(|(&tick, &x)| maxima[index(tick)] = maxima[index(tick)].max(x));
    Cow::Owned(maxima)
}

fn classify(maxima: &[f64]) -> Vec<Day> {
    let count = count_if(maxima, |x| !x.is_nan()) as f64;
    let rank = (TOP_SHARE * count).max(LEAST_EXTREMES.min(count / 10.0)) as usize;
    let bar = nth_largest(maxima, rank + 1);
    // Where a ceiling or coarse rounding ties nearly all the top values, those are the extremes.
    let takes_ties = 2 * count_if(maxima, |x| x > bar) < rank && maxima.iter().any(|&x| x < bar);
    let least = if takes_ties { bar } else { bar.next_up() };
    let mut days = vec![Day::Missing; maxima.len()];
    dispatch!(_zero => for (day, &x) in days.iter_mut().zip(maxima) {
        *day = if x.is_nan() { Day::Missing } else if x >= least { Day::Extreme } else { Day::Ordinary };
    });
    days
}
