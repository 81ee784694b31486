//! Whether one variable's extremes follow the other's after a delay.

/// Delays are sought up to this many steps either way. A large river answers rain within about ten days.
const LONGEST_DELAY: usize = 10;
/// A delay needs this many Poisson standard deviations above the usual count, since 21 are tried,
const DEVIATIONS: f64 = 5.0;
/// and this many times the pairs of any delay within the lag.
const CLEARLY_MORE: f64 = 1.5;

/// The delay, in ticks, at which high peaks pair most often, if that clearly lies beyond `lag`.
///
/// `times` holds the ascending ticks of each side's high peaks.
pub(super) fn delay_beyond(times: &[Vec<f64>; 2], step: f64, lag: f64) -> Option<f64> {
    let farthest = (LONGEST_DELAY as f64 + 0.5) * step;
    let mut counts = [0.0_f64; 2 * LONGEST_DELAY + 1];
    for &time in &times[0] {
        let first = times[1].partition_point(|&other| other <= time - farthest);
        for other in times[1][first..].iter().take_while(|&&other| other < time + farthest) {
            let bin = ((other - time + farthest) / step) as usize;
            counts[bin.min(2 * LONGEST_DELAY)] += 1.0;
        }
    }
    let delay_of = |bin: usize| bin.abs_diff(LONGEST_DELAY) as f64 * step;
    let bins = || 0..counts.len();
    let within = bins().filter(|&bin| delay_of(bin) <= lag).map(|bin| counts[bin]).fold(0.0, f64::max);
    let best = bins().max_by(|&a, &b| counts[a].total_cmp(&counts[b]))?;
    let usual = ((counts.iter().sum::<f64>() - counts[best]) / (2 * LONGEST_DELAY) as f64).max(1.0);
    let is_clear = counts[best] > (usual + DEVIATIONS * usual.sqrt()).max(CLEARLY_MORE * within);
    is_clear.then(|| delay_of(best))
}
