//! Values that are no measurements of their own time: codes for a missing value, and running totals.

use super::site::Record;
use crate::notes::{Flag, Note};
use crate::series::schedule::Spacing;

const CODES: [f64; 19] = [
    99.0,
    99.9,
    99.99,
    999.0,
    999.25,
    999.9,
    999.99,
    8888.0,
    9999.0,
    9999.9,
    9999.99,
    99999.0,
    999999.0,
    9999999.0,
    // The limits of 16- and 32-bit integers.
    32767.0,
    32768.0,
    65535.0,
    2147483647.0,
    2147483648.0,
];
/// A code stored as a 32-bit float keeps about seven digits.
const STORED_PRECISION: f64 = 2e-7;
/// Fill values such as 1e20 and netCDF's 9.97e36 lie above this.
const HUGE: f64 = 9.9e19;
/// No file uses more codes than this.
const MOST_CODES: usize = 6;
/// A code counts as far from the data if it is this many times their range outside it.
const FAR: f64 = 2.0;

pub(crate) fn is_code(value: f64) -> bool {
    value.abs() > HUGE || CODES.iter().any(|code| (value.abs() - code).abs() < STORED_PRECISION * code)
}

/// A note for each code among the outermost of `values` that lies far from the others.
/// `ends` are the two outermost, in either order.
pub fn missing_codes(values: &[f64], ends: [f64; 2]) -> Vec<Note> {
    let mut lowest = ends[0].min(ends[1]);
    let mut highest = ends[0].max(ends[1]);
    let mut suspects = Vec::new();
    while suspects.len() < MOST_CODES && lowest < highest && (is_code(lowest) || is_code(highest)) {
        suspects.push(if is_code(lowest) { lowest } else { highest });
        let others = || values.iter().copied().filter(|x| !suspects.contains(x));
        lowest = others().fold(f64::INFINITY, f64::min);
        highest = others().fold(f64::NEG_INFINITY, f64::max);
    }
    if let Some(next) = above_small_code(values, lowest, &suspects) {
        suspects.push(lowest);
        lowest = next;
    }
    let stands_out = |&code: &f64| {
        code.is_finite()
            && ((lowest - code).max(code - highest) > FAR * (highest - lowest)
                || (code < 0.0 && lowest >= 0.0))
    };
    let note = |code: f64| {
        let count = values.iter().filter(|&&x| x == code).count() as f64;
        Flag::MissingCode.with([("code", code), ("count", count), ("lowest", lowest), ("highest", highest)])
    };
    suspects.into_iter().filter(stands_out).map(note).collect()
}

/// If `code`, the lowest value but for some `others`, is such as −1 or −9 among values that are never negative: the least of those.
fn above_small_code(values: &[f64], code: f64, others: &[f64]) -> Option<f64> {
    /// So many distinct values show how closely the least ones lie.
    const NEIGHBOURS: usize = 5;
    /// A code that recurs lies this many of their steps below them, and one that stands alone this many.
    const STEPS_BELOW: [f64; 2] = [4.0, 20.0];
    /// With this share of the values at zero, the variable ends there.
    const AT_ZERO: f64 = 0.1;
    let is_round = code % 1.0 == 0.0 || [-9.9, -9.99].iter().any(|nines| (code - nines).abs() < 1e-5);
    if !(code < 0.0 && is_round) || values.iter().any(|&x| x > code && x < 0.0 && !others.contains(&x)) {
        return None;
    }
    let next_above =
        |&floor: &f64| values.iter().copied().filter(|&x| x > floor && x >= 0.0).reduce(f64::min);
    let least: Vec<f64> = std::iter::successors(next_above(&code), next_above).take(NEIGHBOURS).collect();
    let step = (least.get(NEIGHBOURS - 1)? - least[0]) / (NEIGHBOURS - 1) as f64;
    let count = |value: f64| values.iter().filter(|&&x| x == value).count() as f64;
    let ends_at_zero = count(0.0) > AT_ZERO * values.len() as f64 && count(0.0) > 2.0 * count(least[1]);
    let is_far = least[0] - code > STEPS_BELOW[usize::from(count(code) == 1.0)] * step;
    (ends_at_zero || is_far).then_some(least[0])
}

/// A note if a series rises far more often than it falls, and mostly falls by a reset.
pub(super) fn accumulated(record: &Record) -> Option<Note> {
    /// So many values show the pattern.
    const SAMPLED: usize = 2000;
    /// Rain rises as often as it falls. A total rises at least this many times as often,
    const RISES_TO_FALLS: usize = 3;
    /// and this often in all.
    const FEWEST_RISES: usize = 50;
    let site = record.site;
    let is_series = site.timeline.calendar.is_some() && site.timeline.spacing != Spacing::Events;
    if !is_series || site.width > 1 || site.is_selected {
        return None;
    }
    let first = site.values.iter().position(|&x| x > 0.0)?;
    let pairs = || site.values[first..].windows(2).take(SAMPLED);
    let rises = pairs().filter(|pair| pair[1] > pair[0]).count();
    let falls = pairs().filter(|pair| pair[1] < pair[0]).count();
    let resets = || pairs().filter(|pair| pair[1] >= 0.0 && pair[1] < pair[0] / 2.0).count();
    // A total that is never reset stands still in dry spells, as a steady rise does not.
    let is_steady = rises == pairs().count();
    (!is_steady && rises >= FEWEST_RISES && rises > RISES_TO_FALLS * falls && 2 * resets() >= falls)
        .then(|| Flag::Accumulated.with([("rises", rises as f64), ("falls", falls as f64)]))
}
