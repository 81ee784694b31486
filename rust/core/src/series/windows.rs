//! Declustering that does not depend on a threshold.

use crate::interrupt::paced;

/// The positions of the values that are the largest within `reach` ticks on either side; the first of equals.
///
/// Unlike runs of exceedances, these peaks do not merge as a threshold falls, so candidates are nested.
pub(crate) fn window_peaks(values: &[f64], ticks: &[f64], reach: f64) -> Vec<usize> {
    let is_near = |earlier: usize, later: usize| (reach > 0.0) & (ticks[later] - ticks[earlier] <= reach);
    let yields_to_earlier = |own: usize, other: usize| is_near(other, own) & (values[other] >= values[own]);
    let yields_to_later = |own: usize, other: usize| is_near(own, other) & (values[other] > values[own]);
    // Most values yield to a next neighbour. They are passed over without a branch, which could not be predicted.
    let mut peaks = vec![0; values.len()];
    let mut count = 0;
    for own in 0..values.len() {
        let yields = (own > 0 && yields_to_earlier(own, own - 1))
            | (own + 1 < values.len() && yields_to_later(own, own + 1));
        peaks[count] = own;
        count += usize::from(!yields & !values[own].is_nan());
    }
    // The search goes outward on both sides at once. At most one value in d outlasts d steps, so it is short on the whole.
    let is_peak = |&own: &usize| {
        let neighbours = |steps: usize| {
            let earlier = own.checked_sub(steps).filter(|&other| is_near(other, own));
            let later = Some(own + steps).filter(|&other| other < values.len() && is_near(own, other));
            earlier.or(later).map(|_| (earlier, later))
        };
        !(2..).map_while(neighbours).any(|(earlier, later)| {
            earlier.is_some_and(|other| yields_to_earlier(own, other))
                || later.is_some_and(|other| yields_to_later(own, other))
        })
    };
    paced(peaks[..count].iter().copied()).filter(is_peak).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::seeded;

    proptest! {
        #![proptest_config(seeded(200))]
        #[test]
        fn matches_the_definition(values in prop::collection::vec(0..6u8, 1..40), reach in 0..5usize) {
            let floats: Vec<f64> = values.iter().map(|&x| f64::from(x)).collect();
            let ticks: Vec<f64> = (0..values.len()).map(|position| position as f64).collect();
            let beats = |other: usize, own: usize| values[other] > values[own] || (values[other] == values[own] && other < own);
            let is_peak = |&own: &usize| !(0..values.len()).any(|other| other.abs_diff(own) <= reach && beats(other, own));
            prop_assert_eq!(window_peaks(&floats, &ticks, reach as f64), (0..values.len()).filter(is_peak).collect::<Vec<_>>());
        }
    }
}
