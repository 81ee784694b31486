//! Order statistics.

use std::cmp::Ordering;

use super::arrays::{picked, positions_if};
use crate::interrupt::checkpoint;

/// Sorting this many items takes a few tens of milliseconds.
const LONGEST_UNBROKEN_SORT: usize = 1 << 19;

/// An unstable sort that can be interrupted.
pub fn sort_by<T>(items: &mut [T], compare: impl Fn(&T, &T) -> Ordering + Copy) {
    if items.len() <= LONGEST_UNBROKEN_SORT {
        return items.sort_unstable_by(compare);
    }
    if items.is_sorted_by(|a, b| compare(a, b).is_le()) {
        return;
    }
    let (lower, _, upper) = items.select_nth_unstable_by(items.len() / 2, compare);
    for half in [lower, upper] {
        checkpoint();
        sort_by(half, compare);
    }
}

pub fn sort(values: &mut [f64]) {
    sort_by(values, f64::total_cmp);
}

/// Pairs in order of their value and then of their index. Integers compare faster than such pairs do.
pub fn sorted_by_value(pairs: Vec<(f64, usize)>) -> Vec<(f64, usize)> {
    const SIGN: u64 = 1 << 63;
    let key = |(x, index): (f64, usize)| {
        let bits = (x + 0.0).to_bits();
        u128::from(if bits < SIGN { bits | SIGN } else { !bits }) << 64 | index as u128
    };
    let pair = |key: u128| {
        let bits = (key >> 64) as u64;
        (f64::from_bits(if bits < SIGN { !bits } else { bits ^ SIGN }), key as u64 as usize)
    };
    let mut keys: Vec<u128> = pairs.into_iter().map(key).collect();
    sort_by(&mut keys, u128::cmp);
    keys.into_iter().map(pair).collect()
}

/// The values that pass a test, which is made without a branch.
pub fn kept_if(values: &[f64], is_kept: impl Fn(f64) -> bool) -> Vec<f64> {
    picked(values, &positions_if(values, is_kept))
}

/// The `count` largest values, with the least of them last. So many must be present; NaN is passed over.
pub fn largest(values: &[f64], count: usize) -> Vec<f64> {
    /// One value in so many gives a bar that a few more than `count` of them pass, and only those are searched.
    const STRIDE: usize = 13;
    let select = |mut values: Vec<f64>, count: usize| {
        values.select_nth_unstable_by(count - 1, |a, b| b.total_cmp(a));
        values.truncate(count);
        values
    };
    let probe = |&x: &f64| if x.is_nan() { f64::NEG_INFINITY } else { x };
    let probes: Vec<f64> = values.iter().step_by(STRIDE).map(probe).collect();
    // Three standard deviations more than are expected among the largest.
    let depth = (count / STRIDE + 3 * (count / STRIDE).isqrt() + 2).min(probes.len());
    let bar = select(probes, depth)[depth - 1];
    let passing = kept_if(values, |x| x >= bar);
    select(if passing.len() >= count { passing } else { kept_if(values, |x| !x.is_nan()) }, count)
}

/// The values that are not NaN, in ascending order.
pub fn ascending(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.retain(|x| !x.is_nan());
    sort(&mut values);
    values
}

/// The `p` quantile of ascending values, by linear interpolation. NaN if there are none.
pub fn quantile(ascending: &[f64], p: f64) -> f64 {
    let position = p * ascending.len().saturating_sub(1) as f64;
    match (ascending.get(position.floor() as usize), ascending.get(position.ceil() as usize)) {
        (Some(low), Some(high)) if low == high || low.is_infinite() => *low,
        (Some(low), Some(high)) => low + position.fract() * (high - low),
        _ => f64::NAN,
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::seeded;

    proptest! {
        #![proptest_config(seeded(200))]
        #[test]
        fn the_largest_are_those_of_a_full_sort(values in prop::collection::vec(-20..20i8, 1..300), share in 0.0..1.0f64) {
            let values: Vec<f64> = values.into_iter().map(f64::from).collect();
            let count = 1 + (share * values.len() as f64) as usize;
            let sorted = ascending(values.iter().copied());
            let found = largest(&values, count);
            prop_assert_eq!(found[count - 1], sorted[values.len() - count]);
            prop_assert_eq!(&ascending(found)[..], &sorted[values.len() - count..]);
        }
    }
}
