//! Order statistics.

use std::cmp::Ordering;

use super::arrays::{ALL_WHOLE, highest, lowest, map, picked, positions_if};
use super::lanes::{Real, dispatch};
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

/// As [`slice::is_sorted`], but in vectors.
pub fn is_ascending(values: &[f64]) -> bool {
    dispatch!(_zero => values.iter().zip(values.iter().skip(1)).fold(true, |all, (x, next)| all & (x <= next)))
}

pub fn sort(values: &mut [f64]) {
    sort_by(values, f64::total_cmp);
}

/// Items in order of a value that is never NaN, and then by `compare`, which must agree with that.
///
/// They are dealt into as many bins as there are items. That leaves few out of order, and none if they are rounded.
pub fn dealt_in_order<T: Copy>(
    items: &[T],
    value: impl Fn(&T) -> f64,
    compare: impl Fn(&T, &T) -> Ordering + Copy,
) -> Vec<T> {
    if items.is_sorted_by(|a, b| compare(a, b).is_le()) {
        return items.to_vec();
    }
    let values: Vec<f64> = items.iter().map(value).collect();
    let least = lowest(&values);
    let last = items.len().saturating_sub(1) as f64;
    let density = last / (highest(&values) - least);
    // The sum has the rounded place in its lowest bits. An infinite range puts all in the first bin.
    let places = map!(x = values => {
        let place = (x - least) * density;
        place.when(place.below(last + 0.5), x.splat(0.0)) + ALL_WHOLE
    });
    let bins: Vec<usize> =
        places.into_iter().map(|place| (place.to_bits() - ALL_WHOLE.to_bits()) as usize).collect();
    // Each entry is at first where its bin starts, and once the items are dealt, where it ends.
    let mut ends = vec![0; items.len() + 1];
    bins.iter().for_each(|&bin| ends[bin + 1] += 1);
    let mut total = 0;
    for end in &mut ends {
        total += *end;
        *end = total;
    }
    checkpoint();
    let mut dealt = items.to_vec();
    for (item, &bin) in items.iter().zip(&bins) {
        dealt[ends[bin]] = *item;
        ends[bin] += 1;
    }
    let mut done = 0;
    while let Some(fall) = dealt[done..].windows(2).position(|pair| compare(&pair[0], &pair[1]).is_gt()) {
        let bin = ends.partition_point(|&end| end <= done + fall + 1);
        let start = if bin == 0 { 0 } else { ends[bin - 1] };
        done = ends[bin];
        sort_by(&mut dealt[start..done], compare);
    }
    dealt
}

/// Pairs in order of their value and then of their index.
pub fn sorted_by_value(pairs: Vec<(f64, usize)>) -> Vec<(f64, usize)> {
    dealt_in_order(&pairs, |pair| pair.0, |a, b| (a.0 + 0.0).total_cmp(&(b.0 + 0.0)).then(a.1.cmp(&b.1)))
}

/// The values that pass a test, which is made without a branch.
pub fn kept_if(values: &[f64], is_kept: impl Fn(f64) -> bool) -> Vec<f64> {
    picked(values, &positions_if(values, is_kept))
}

/// The least of the `count` largest values. So many must be present; NaN is passed over.
pub fn nth_largest(values: &[f64], count: usize) -> f64 {
    let among = |mut values: Vec<f64>, count: usize| {
        *values.select_nth_unstable_by(count - 1, |a, b| b.partial_cmp(a).unwrap_or(Ordering::Equal)).1
    };
    // One value in so many gives a bar that a few more than `count` of them pass, and only those are searched.
    // This stride balances the two searches.
    let stride = ((values.len() as f64).powi(2) / (3 * count) as f64).cbrt() as usize + 1;
    let probe = |&x: &f64| if x.is_nan() { f64::NEG_INFINITY } else { x };
    let probes: Vec<f64> = values.iter().step_by(stride).map(probe).collect();
    // Two standard deviations more than are expected among the largest.
    let depth = (count / stride + 2 * (count / stride).isqrt() + 2).min(probes.len());
    let bar = among(probes, depth);
    let passing = kept_if(values, |x| x >= bar);
    among(if passing.len() < count { kept_if(values, |x| !x.is_nan()) } else { passing }, count)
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
        fn dealing_agrees_with_a_stable_sort(values in prop::collection::vec(-20..20i8, 0..300), power in 1..9, far in 0..3usize) {
            let values = values.into_iter().map(|x| f64::from(x).powi(power));
            let mut pairs: Vec<(f64, usize)> = values.chain([0.5, f64::MAX, f64::NEG_INFINITY].into_iter().take(far + 1)).zip(0..).collect();
            let dealt = sorted_by_value(pairs.clone());
            pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
            prop_assert_eq!(dealt, pairs);
        }

        #[test]
        fn the_nth_largest_is_that_of_a_full_sort(values in prop::collection::vec(-20..20i8, 1..300), share in 0.0..1.0f64) {
            let values: Vec<f64> = values.into_iter().map(f64::from).collect();
            let count = 1 + (share * values.len() as f64) as usize;
            let sorted = ascending(values.iter().copied());
            prop_assert_eq!(nth_largest(&values, count), sorted[values.len() - count]);
        }
    }
}
