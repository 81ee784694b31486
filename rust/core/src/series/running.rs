//! Running means and sums.

use std::ops::Range;

use super::calendar::DAY;
use super::schedule::Spacing;
use super::short_gaps::Gap;
use super::timeline::{Duration, Stretch, Timeline};
use crate::error::{Error, Result, require};
use crate::interrupt::paced;

/// A duration within this share of a step of a whole number of them is that number.
const WHOLE_STEPS: f64 = 0.01;

/// Replaces each value by the mean or the sum of the stretch that ends with it.
#[derive(Clone, Copy, Debug)]
pub struct Window {
    /// The length of the stretch.
    pub length: Duration,
    /// Whether it is summed, not averaged.
    pub is_sum: bool,
    /// Whether it may interpolate over gaps that are much shorter than the series' events.
    pub bridges_gaps: bool,
}

impl Window {
    /// The positions of each stretch that has one sampling interval, and the window's length in its steps.
    pub(crate) fn steps(&self, timeline: &Timeline) -> Result<Vec<(Range<usize>, usize)>> {
        let is_regular = match timeline.spacing {
            Spacing::Events => false,
            Spacing::Scheduled => matches!(self.length, Duration::Steps(_)),
            _ => true,
        };
        require(is_regular, "a window needs evenly spaced times or, on a schedule, a number of steps")?;
        let stretches = timeline.stretches();
        if stretches.len() == 1 || matches!(self.length, Duration::Steps(_)) {
            timeline.require_one_interval()?;
        }
        let in_steps = |Stretch { positions, step }: Stretch| {
            let steps = match self.length {
                Duration::Steps(steps) => steps,
                Duration::Ticks(ticks) => ticks / step,
            };
            if steps.round() < 1.0 || (steps - steps.round()).abs() > WHOLE_STEPS {
                return Err(Error::invalid(format!(
                    "a window must be a whole number of the series' steps, but is {steps:.4} of those of {:.4} days",
                    step / DAY
                )));
            }
            require(steps.round() <= timeline.len() as f64, "the window is longer than the series")?;
            Ok((positions, steps.round() as usize))
        };
        stretches.into_iter().map(in_steps).collect()
    }

    /// NaN where a value is missing, and wherever the window has a gap, or reaches back before the record or across
    /// a change of its step. The gaps in `bridges`, which ascend, are first filled by a straight line.
    pub(crate) fn apply(&self, timeline: &Timeline, values: &[f64], bridges: &[Gap]) -> Result<Vec<f64>> {
        let mut running = Vec::with_capacity(values.len());
        for (positions, steps) in self.steps(timeline)? {
            running.extend(self.over_stretch(timeline, values, bridges, positions, steps));
        }
        Ok(running)
    }

    fn over_stretch(
        &self,
        timeline: &Timeline,
        values: &[f64],
        bridges: &[Gap],
        Range { start, end }: Range<usize>,
        steps: usize,
    ) -> Vec<f64> {
        let divisor = if self.is_sum { 1.0 } else { steps as f64 };
        // The series with a row for each filled value, and a NaN for each stretch of absent rows that is left.
        let mut filled = Vec::with_capacity(end - start);
        let mut places = vec![usize::MAX; end - start];
        let mut bridges = bridges.iter().filter(|gap| gap.before >= start && gap.after < end).peekable();
        let mut position = start;
        while position < end {
            places[position - start] = filled.len();
            filled.push(values[position]);
            if let Some(gap) = bridges.next_if(|gap| gap.before == position) {
                let slope = (values[gap.after] - values[position]) / (gap.steps + 1.0);
                filled.extend((1..=gap.steps as usize).map(|step| values[position] + slope * step as f64));
                position = gap.after;
            } else {
                filled.extend(timeline.is_gap_after(position).then_some(f64::NAN));
                position += 1;
            }
        }
        let sums = running_sums(&filled, steps);
        let ending_at = |place: usize| {
            sums.get(place).filter(|_| place >= steps - 1).map_or(f64::NAN, |sum| sum / divisor)
        };
        paced(places).map(ending_at).collect()
    }
}

/// Each is the end of one run of `steps` values plus the start of the next. Nothing is subtracted,
/// so no error builds up, and a dry spell sums to exactly zero.
fn running_sums(values: &[f64], steps: usize) -> Vec<f64> {
    let mut sums = values.to_vec();
    for run in paced(sums.chunks_mut(steps)) {
        (1..run.len()).for_each(|k| run[k] += run[k - 1]);
    }
    for (earlier, run) in paced(values.chunks(steps).zip(sums.chunks_mut(steps).skip(1))) {
        let mut rest = 0.0;
        for k in (1..steps).rev() {
            rest += earlier[k];
            run.get_mut(k - 1).into_iter().for_each(|sum| *sum += rest);
        }
    }
    sums
}
