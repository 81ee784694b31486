//! Tells a schedule from a gap: weekdays, tide tables and three readings a day are complete records.

use super::calendar::{DAY, HOUR};
use crate::interrupt::paced;
use crate::numeric::sorted::{ascending, quantile};

/// A step this many times the sampling interval is a gap: halfway to one missing value.
pub(crate) const GAP: f64 = 1.5;
/// The same where the interval itself varies. At a mixed tide a high water can fail to come.
const LOOSE_GAP: f64 = 2.25;
/// The sampling interval is judged afresh for each stretch of this many steps.
const STRETCH: usize = 48;
/// Steps within this share of each other are equal. Clock changes and unequal months stay inside it.
const EQUAL: f64 = 0.08;
/// If fewer steps than this share equal the interval, and they vary widely, the rows are events.
const LEAST_REGULAR: f64 = 0.25;
/// If more than this share are no multiple of the interval, there is no fixed one.
const MOST_UNEVEN: f64 = 0.15;
/// The ratio of the quartiles of the steps is below this on any schedule, and 4.8 for random events.
const WIDEST_QUARTILES: f64 = 2.0;
/// With more gaps than this for each value, calm times may have been left out on purpose.
const MOST_GAPS: f64 = 0.1;
/// A holiday weekend.
const LONGEST_BREAK: f64 = 5.0 * DAY;
/// Exchanges and offices close on up to about 17 weekdays a year.
const MOST_HOLIDAYS: f64 = 0.07;
const HOURS_IN_WEEK: usize = 168;

/// How the rows of a series are spaced in time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum Spacing {
    /// At a sampling interval, which may change from time to time.
    Regular,
    /// Unevenly, but by a plan: weekdays, or a tide table.
    Scheduled,
    /// At an interval, with so many rows absent that they may have been calm and not missing.
    Scattered,
    /// At no interval: each row is an event, and the time between them was watched.
    Events,
}

/// The spacing of ascending ticks, and the time that each value stands for.
pub(crate) fn spans(ticks: &[f64]) -> (Spacing, Vec<f64>) {
    let mut steps = Vec::with_capacity(ticks.len());
    steps.extend(ticks.windows(2).map(|pair| pair[1] - pair[0]));
    let shortest = steps.iter().copied().fold(f64::INFINITY, f64::min);
    let spacing = if steps.iter().all(|&step| step <= GAP * shortest) {
        Spacing::Regular
    } else if shortest == 0.0 {
        Spacing::Events
    } else {
        cut_gaps(ticks, &mut steps)
    };
    let mean = || steps.iter().sum::<f64>() / steps.len() as f64;
    steps.push(if spacing == Spacing::Regular { steps.last().copied().unwrap_or(1.0) } else { mean() });
    (spacing, steps)
}

/// Shortens each step that is a gap to the time that its value stands for.
fn cut_gaps(ticks: &[f64], steps: &mut [f64]) -> Spacing {
    let intervals = local_intervals(steps);
    let multiples = || steps.iter().enumerate().map(|(index, step)| step / intervals[index / STRETCH]);
    let share =
        |holds: fn(f64) -> bool| multiples().filter(|&x| holds(x)).count() as f64 / steps.len() as f64;
    let is_regular = share(|multiple| (multiple - 1.0).abs() < EQUAL) >= LEAST_REGULAR;
    let is_uneven = share(|multiple| (multiple - multiple.round()).abs() > 2.0 * EQUAL) > MOST_UNEVEN;
    if is_uneven || !is_regular {
        let sorted = ascending(steps.iter().copied());
        let median = quantile(&sorted, 0.5);
        if quantile(&sorted, 0.75) < WIDEST_QUARTILES * quantile(&sorted, 0.25) {
            steps.iter_mut().filter(|step| **step > LOOSE_GAP * median).for_each(|step| *step = median);
            return Spacing::Scheduled;
        }
    }
    let cut = |(index, &step): (usize, &f64)| {
        let interval = intervals[index / STRETCH];
        if step > GAP * interval { interval } else { step }
    };
    let spans: Vec<f64> = steps.iter().enumerate().map(cut).collect();
    let duty = weekly_duty(ticks.iter().copied().zip(spans.iter().copied()));
    if duty < 1.0 {
        spread_over_week(steps, &spans, duty);
        return Spacing::Scheduled;
    }
    if !is_regular {
        return Spacing::Events;
    }
    let gaps = steps.iter().zip(&spans).filter(|(step, span)| step > span).count();
    steps.copy_from_slice(&spans);
    if gaps as f64 > MOST_GAPS * ticks.len() as f64 { Spacing::Scattered } else { Spacing::Regular }
}

/// Lets the values of a weekly schedule stand for the whole week, and for its holidays if they are few.
fn spread_over_week(steps: &mut [f64], spans: &[f64], duty: f64) {
    let unbroken = || steps.iter().zip(spans).filter(|(step, _)| **step <= LONGEST_BREAK);
    let covered =
        unbroken().map(|(_, span)| span / duty).sum::<f64>() / unbroken().map(|(step, _)| step).sum::<f64>();
    for (step, span) in steps.iter_mut().zip(spans) {
        if covered < 1.0 - MOST_HOLIDAYS || *step > LONGEST_BREAK {
            *step = span / duty;
        }
    }
}

/// The sampling interval in each stretch: the shortest step that is common there.
///
/// A median would mistake a record with many scattered gaps for a coarser one.
fn local_intervals(steps: &[f64]) -> Vec<f64> {
    let mut window = Vec::new();
    let mut shortest_common = |stretch: usize| {
        window.clear();
        window.extend(steps[stretch * STRETCH..].iter().take(2 * STRETCH));
        window.sort_unstable_by(f64::total_cmp);
        // Steps are of a kind if they lie in the same half octave, counted from the shortest.
        let kind = |step: f64| (2.0 * (step / window[0]).log2()).round();
        let kinds = || window.chunk_by(|&a, &b| a == b || kind(a) == kind(b));
        let most = kinds().map(<[f64]>::len).max().unwrap_or(0);
        kinds().find(|same| 2 * same.len() >= most).map_or(f64::NAN, |same| same[same.len() / 2])
    };
    let stretches = steps.len().div_ceil(STRETCH);
    let common: Vec<f64> = paced(0..stretches.max(2) - 1).map(&mut shortest_common).collect();
    // Where the interval changes, the coarser side must not be taken for gaps in the finer one.
    let widest =
        |stretch: usize| common[stretch.saturating_sub(2)..].iter().take(4).copied().fold(0.0, f64::max);
    (0..stretches).map(widest).collect()
}

/// The share of the week in which values are taken, given each one's tick and span. It is 1 unless
/// some hours of the week are covered far less often than chance would explain.
pub(crate) fn weekly_duty(values: impl Iterator<Item = (f64, f64)>) -> f64 {
    /// Standard deviations between the least and the most covered hour. Chance gives about 5.4.
    const CLEAR_DIFFERENCE: f64 = 8.0;
    /// Two weeks could agree by chance.
    const LEAST_WEEKS: f64 = 3.0;
    /// An hour covered this nearly as often as the best is fully on the schedule.
    const FULLY_COVERED: f64 = 0.75;

    let mut covered = [0.0; HOURS_IN_WEEK];
    let mut first = f64::INFINITY;
    let mut last = 0.0;
    for (tick, span) in paced(values) {
        if span > LONGEST_BREAK {
            return 1.0;
        }
        let start = tick / HOUR;
        last = start + span / HOUR;
        first = first.min(start);
        for hour in start as usize..last.ceil() as usize {
            covered[hour % HOURS_IN_WEEK] += last.min(hour as f64 + 1.0) - start.max(hour as f64);
        }
    }
    let most = covered.iter().copied().fold(0.0, f64::max);
    let least = covered.iter().copied().fold(most, f64::min);
    let weeks = (last - first) / HOURS_IN_WEEK as f64;
    let noise = (most * (1.0 - most / weeks)).max(0.0).sqrt();
    if most < LEAST_WEEKS || least > FULLY_COVERED * most || most - least < 1.0 + CLEAR_DIFFERENCE * noise {
        return 1.0;
    }
    let full = || covered.iter().filter(|&&count| count > FULLY_COVERED * most);
    covered.iter().sum::<f64>() / HOURS_IN_WEEK as f64 / (full().sum::<f64>() / full().count() as f64)
}
