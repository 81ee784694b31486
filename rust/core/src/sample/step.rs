//! Finds the step to which values were rounded, even through a later change of unit.
//!
//! Rounded values lie near a lattice, so `Σ exp(2πi x f)` over the distinct values peaks at the
//! frequency `f = 1 / step`. The step is the longest one with a peak too high to be chance.

use std::f64::consts::TAU;

use crate::interrupt::{checkpoint, paced};
use crate::numeric::arrays::{load_padded, map, nearest, padded};
use crate::numeric::elementary::phase;
use crate::numeric::lanes::{Real, dispatch};
use crate::numeric::sorted::{ascending, quantile};

/// How many distinct values, where they are densest, the search looks at.
const WINDOW: usize = 80;
const MOST_FREQUENCIES: f64 = 60_000.0;
/// Storing in a unit two thirds as large as the step still leaves this much of the peak.
const WEAKEST_PEAK: f64 = 0.4;
/// A peak of this share of another's height is as high, but for chance.
const LIKE_PEAK: f64 = 0.75;
/// In trial frequencies. A sparse tail gives each peak shoulders this wide, which are not peaks of their own.
const SHOULDER: usize = 40;
/// Between one power of ten and the next.
const MOST_OVERTONES: u8 = 9;
/// The number of values that the unused ones would otherwise have had, at the least.
const LEAST_HOLE_EVIDENCE: usize = 15;
/// The highest values that speak for a threshold with few exceedances.
pub(crate) const LEAST_TOP: usize = 500;

/// The rounding step of the ascending values above `threshold`, where a gauge may be coarser.
pub(crate) fn step_above(ascending: &[f64], threshold: f64) -> f64 {
    let first = ascending.partition_point(|&x| x <= threshold);
    step_of_ascending(&ascending[first.min(ascending.len().saturating_sub(LEAST_TOP))..])
}

/// The rounding step of ascending values, or 0 if they show none.
pub(crate) fn step_of_ascending(values: &[f64]) -> f64 {
    let [first, .., last] = values else { return 0.0 };
    let noise = 1e-11 * (last - first) + 4.0 * f64::EPSILON * first.abs().max(last.abs());
    let runs = values.chunk_by(|a, b| b - a <= noise);
    // One tied value is an atom, such as dry days, and no sign of rounding.
    if !noise.is_finite() || runs.clone().filter(|run| run.len() > 1).take(2).count() < 2 {
        return 0.0;
    }
    let (distinct, counts): (Vec<f64>, Vec<usize>) =
        paced(runs).map(|run| (run[0] - first, run.len())).unzip();
    let width = WINDOW.min(distinct.len());
    let span = |start: usize| distinct[start + width - 1] - distinct[start];
    let start = (0..=distinct.len() - width).min_by(|&a, &b| span(a).total_cmp(&span(b))).unwrap_or(0);
    let window = &distinct[start..start + width];
    let gaps = ascending(window.windows(2).map(|pair| pair[1] - pair[0]));

    let at_peak = |step: f64| refine(&distinct, window, lattice_offset(window, 0.0, step), step);
    let believable = |step: &f64| {
        let merged = distinct.windows(2).filter(|pair| pair[1] - pair[0] < *step / 2.0).count();
        coherence(&distinct, step.recip()) > WEAKEST_PEAK
            && 4 * merged < distinct.len()
            && !is_overtone(&distinct, *step)
    };
    let by_peaks = || peaks(window, &gaps).map(|frequency| at_peak(frequency.recip())).find(believable);
    // A few distinct values cannot make a significant peak, but they can fit a lattice exactly.
    let stored = (1..=5)
        .map(|k| at_peak(gaps[0] / f64::from(k)))
        .find(|step| coherence(&distinct, step.recip()) > 0.99999);
    let by_holes = stored.and_then(|unit| step_from_holes(&distinct, &counts, unit));
    // A whole window of neighbouring cells has no peak at any longer step.
    let by_cells = stored.filter(|unit| width == WINDOW && gaps[gaps.len() - 1] < 1.5 * unit);
    by_holes.or(by_cells).or_else(by_peaks).or(stored).map_or(0.0, |step| tidy(step, &distinct))
}

/// Whether the peak at this step only echoes that of a multiple, on which most of the values lie.
/// Values that are kept to two significant figures do that.
fn is_overtone(distinct: &[f64], step: f64) -> bool {
    let own = coherence(distinct, step.recip());
    let echoes = |multiple: u8| coherence(distinct, (f64::from(multiple) * step).recip()) > LIKE_PEAK * own;
    own < LIKE_PEAK && (2..=MOST_OVERTONES).any(echoes)
}

/// A step longer than the storage `unit` leaves some stored values unused, between others that
/// are used often. That shows even when there are too few distinct values for a peak.
fn step_from_holes(distinct: &[f64], counts: &[usize], unit: f64) -> Option<f64> {
    // The commonest value that has common neighbours: an atom has none.
    let center = (1..counts.len().saturating_sub(1)).max_by_key(|&k| counts[k - 1..k + 2].iter().min())?;
    let least = (counts[center - 1..center + 2].iter().min()? / 12).max(2);
    let gap = |k: usize| ((distinct[k + 1] - distinct[k]) / unit).round();
    let shortest = gap(center - 1).min(gap(center));
    let joins = |&k: &usize| counts[k].min(counts[k + 1]) >= least && (gap(k) - shortest).abs() <= 1.0;
    let start = center - (0..center).rev().take_while(joins).count();
    let end = center + (center..counts.len() - 1).take_while(joins).count();
    let holes =
        (start..end).filter(|&k| gap(k) > 1.0).map(|k| counts[k].min(counts[k + 1]) - 1).sum::<usize>();
    let run = &distinct[start..=end];
    let (origin, step) = regress(run, |k, _| k as f64);
    let is_even = run.iter().enumerate().all(|(k, x)| (x - origin - step * k as f64).abs() < 0.7 * unit);
    (holes >= LEAST_HOLE_EVIDENCE && run.len() > 3 && is_even).then(|| refine(distinct, run, origin, step))
}

/// The origin and the step of the least-squares line through values and their cell numbers.
fn regress(values: &[f64], cell: impl Fn(usize, f64) -> f64) -> (f64, f64) {
    checkpoint();
    let cells: Vec<f64> = values.iter().enumerate().map(|(k, &x)| cell(k, x)).collect();
    let share = (values.len() as f64).recip();
    let [mean_cell, mean_x] = [&cells, values].map(|all| all.iter().map(|x| x * share).sum::<f64>());
    let products: f64 = cells.iter().zip(values).map(|(cell, x)| (cell - mean_cell) * (x - mean_x)).sum();
    let step = products / cells.iter().map(|cell| (cell - mean_cell).powi(2)).sum::<f64>();
    (mean_x - step * mean_cell, step)
}

/// The sums of the cosines and of the sines of each value's turns from `origin`. NaN is passed over.
#[inline(always)]
fn resultant<T: Real>(zero: T, values: &[f64], origin: f64, frequency: f64) -> [f64; 2] {
    let mut sums = [zero; 2];
    for chunk in values.chunks(T::LANES) {
        let x = load_padded(zero, chunk);
        let [cosine, sine] = phase((x - origin) * frequency);
        sums = [sums[0] + cosine.when(x.is_number(), zero), sums[1] + sine.when(x.is_number(), zero)];
    }
    [sums[0].total(), sums[1].total()]
}

/// How far above `origin` a lattice with this step must pass to lie closest to `values`.
pub(super) fn lattice_offset(values: &[f64], origin: f64, step: f64) -> f64 {
    checkpoint();
    let [cosine, sine] = dispatch!(zero => resultant(zero, values, origin, step.recip()));
    step * sine.atan2(cosine) / TAU
}

/// 1 if the values lie on a lattice of this frequency, and near 0 if they ignore it.
fn coherence(values: &[f64], frequency: f64) -> f64 {
    checkpoint();
    let [cosine, sine] = dispatch!(zero => resultant(zero, values, 0.0, frequency));
    cosine.hypot(sine) / values.len() as f64
}

/// The squared length of the sum of some phases, each of which then moves on by its own turn.
#[inline(always)]
fn advance<T: Real>(zero: T, [cosines, sines]: &mut [Vec<f64>; 2], turns: &[Vec<f64>; 2]) -> f64 {
    let mut sums = [zero; 2];
    for at in (0..cosines.len()).step_by(T::LANES) {
        let now = [zero.load(&cosines[at..]), zero.load(&sines[at..])];
        let turn = [zero.load(&turns[0][at..]), zero.load(&turns[1][at..])];
        sums = [sums[0] + now[0], sums[1] + now[1]];
        (now[0] * turn[0] - now[1] * turn[1]).store(&mut cosines[at..]);
        (now[0] * turn[1] + now[1] * turn[0]).store(&mut sines[at..]);
    }
    sums[0].total().powi(2) + sums[1].total().powi(2)
}

/// The frequencies of the significant peaks, lowest first. The search goes only as far as they are asked for.
fn peaks(window: &[f64], gaps: &[f64]) -> impl Iterator<Item = f64> {
    let (count, spacing) = (window.len() as f64, 0.125 / (window[window.len() - 1] - window[0]));
    let lowest = 0.6 / quantile(gaps, 0.5);
    let trials = ((2.2 / gaps[0] - lowest) / spacing).min(MOST_FREQUENCIES);
    let needed = ((trials.ln() + 5.0) * count).max((WEAKEST_PEAK * count).powi(2));
    let [mut phases, turns] = [lowest, spacing]
        .map(|frequency| [0, 1].map(|side| padded(map!(x = window => phase(x * frequency)[side]))));
    let mut advance = move || dispatch!(zero => advance(zero, &mut phases, &turns));
    let mut power = Vec::new();
    let tops = move |&k: &usize| {
        power.resize_with((k + SHOULDER).min(trials as usize), &mut advance);
        power[k] > needed
            && power[k.saturating_sub(SHOULDER).max(k / 2)..]
                .iter()
                .all(|&other| other <= power[k] * (1.0 + 1e-6))
    };
    (1..trials as usize).filter(tops).take(6).map(move |k| lowest + k as f64 * spacing)
}

/// Regresses values on their cell numbers, over a range that grows until it holds them all.
fn refine(distinct: &[f64], window: &[f64], mut origin: f64, mut step: f64) -> f64 {
    let middle = window[window.len() / 2];
    let mut reach = (middle - window[0]).max(window[window.len() - 1] - middle) * (1.0 + 1e-9);
    loop {
        let near = &distinct[distinct.partition_point(|&x| x < middle - reach)
            ..distinct.partition_point(|&x| x <= middle + reach)];
        (origin, step) = regress(near, |_, x| nearest((x - origin) / step));
        if near.len() == distinct.len() {
            return step;
        }
        reach *= 1.3;
    }
}

/// Drops the digits that are floating-point noise, so that a hundredth is reported as 0.01.
fn tidy(step: f64, distinct: &[f64]) -> f64 {
    let short: f64 = format!("{step:.4e}").parse().unwrap_or(step);
    let drift = (short / step - 1.0).abs() * distinct[distinct.len() - 1] / step;
    if drift < 1e-3 && (short / step - 1.0).abs() < 1e-6 { short } else { step }
}
