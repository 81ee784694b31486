//! Declustering that does not depend on a threshold.

use crate::interrupt::paced;

/// The positions of the values that are the largest within `reach` ticks on either side; the first of equals.
///
/// Unlike runs of exceedances, these peaks do not merge as a threshold falls, so candidates are nested.
pub(crate) fn window_peaks(values: &[f64], ticks: &[f64], reach: f64) -> Vec<usize> {
    let mut is_peak = vec![false; values.len()];
    // Earlier values that no later one has yet topped, in descending order.
    let mut standing: Vec<usize> = Vec::new();
    for position in paced(0..values.len()).filter(|&position| !values[position].is_nan()) {
        let is_near = |earlier: usize| reach > 0.0 && ticks[position] - ticks[earlier] <= reach;
        while let Some(topped) = standing.pop_if(|earlier| values[*earlier] < values[position]) {
            is_peak[topped] &= !is_near(topped);
        }
        is_peak[position] = !standing.last().is_some_and(|&earlier| is_near(earlier));
        standing.push(position);
    }
    (0..values.len()).filter(|&position| is_peak[position]).collect()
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
