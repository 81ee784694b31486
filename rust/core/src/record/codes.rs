//! Finds the customary codes for a missing value.

use crate::notes::{Flag, Note};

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
