//! Undoes the storage of decimal readings as 32-bit floats.
//!
//! Stored so, 10.3 becomes 10.30000019 and passes a threshold of 10.3.

use crate::numeric::arrays::{count_if, highest, lowest, nearest};
use crate::numeric::lanes::dispatch;

/// A 32-bit float holds every decimal of this many digits.
const DIGITS: i32 = 6;
/// Unpacking an integer with a 32-bit scale factor can add a second rounding error.
const TOLERANCE: f64 = 1.25 * f32::EPSILON as f64;

/// Replaces values that came from 32-bit floats by the decimals they stand for, if every one stands for one.
pub fn restore_decimals(values: &mut [f64]) {
    let largest = highest(values).max(-lowest(values));
    let places = (DIGITS - 1).saturating_sub(largest.log10().floor() as i32).min(f64::DIGITS as i32);
    let factor = 10f64.powi(places);
    let decimal = |x: f64| nearest(x * factor) / factor;
    let is_off = |x: f64| (nearest(x * factor) - x * factor).abs() > TOLERANCE * (x * factor).abs();
    if places > 0 && count_if(values, is_off) == 0 {
        dispatch!(_zero => values.iter_mut().for_each(|x| *x = decimal(*x)));
    }
}
