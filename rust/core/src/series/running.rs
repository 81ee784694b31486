//! Running means and sums.

use super::schedule::Spacing;
use super::timeline::{Duration, Timeline};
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
}

impl Window {
    pub(crate) fn steps(&self, timeline: &Timeline) -> Result<usize> {
        let is_regular = match timeline.spacing {
            Spacing::Events => false,
            Spacing::Scheduled => matches!(self.length, Duration::Steps(_)),
            _ => true,
        };
        require(is_regular, "a window needs evenly spaced times or, on a schedule, a number of steps")?;
        timeline.require_one_interval()?;
        let steps = match self.length {
            Duration::Steps(steps) => steps,
            Duration::Ticks(ticks) => ticks / timeline.step,
        };
        if steps.round() < 1.0 || (steps - steps.round()).abs() > WHOLE_STEPS {
            let problem =
                format!("a window must be a whole number of the series' steps, but is {steps:.4} of them");
            return Err(Error::invalid(problem));
        }
        require(steps.round() <= timeline.len() as f64, "the window is longer than the series")?;
        Ok(steps.round() as usize)
    }

    /// NaN wherever the stretch has a gap, or reaches back before the record.
    pub(crate) fn apply(&self, timeline: &Timeline, values: &[f64]) -> Result<Vec<f64>> {
        let steps = self.steps(timeline)?;
        let divisor = if self.is_sum { 1.0 } else { steps as f64 };
        let mut sums = running_sums(values, steps);
        let mut unbroken = 0;
        for (position, sum) in paced(&mut sums).enumerate() {
            unbroken += 1;
            *sum = if unbroken >= steps { *sum / divisor } else { f64::NAN };
            if timeline.is_gap_after(position) {
                unbroken = 0;
            }
        }
        Ok(sums)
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
