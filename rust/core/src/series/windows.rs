//! Declustering that does not depend on a threshold.

use crate::interrupt::checkpoint;
use crate::numeric::arrays::positions_if;
use crate::numeric::lanes::dispatch;

/// The positions of the values above `floor` that are the largest within `reach` ticks on either side; the first of equals.
///
/// Unlike runs of exceedances, these peaks do not merge as a threshold falls, so candidates are nested.
pub(crate) fn window_peaks(values: &[f64], ticks: &[f64], reach: f64, floor: f64) -> Vec<usize> {
    if reach == 0.0 {
        return positions_if(values, |x| x > floor);
    }
    // Most values yield to a next neighbour. They are passed over in vectors, with no branch to predict.
    let mut stands = vec![true; values.len()];
    let pairs = || values.iter().zip(&values[1..]).zip(ticks.iter().zip(&ticks[1..]));
    dispatch!(_zero => {
        for (stands, ((own, later), (now, then))) in stands.iter_mut().zip(pairs()) {
            *stands = (*own > floor) & !((then - now <= reach) & (later > own));
        }
        for (stands, ((earlier, own), (then, now))) in stands[1..].iter_mut().zip(pairs()) {
            *stands &= (*own > floor) & !((now - then <= reach) & (earlier >= own));
        }
    });
    // The search goes outward on both sides at once. At most one value in d outlasts d steps, so it is short on the whole.
    let is_peak = |&own: &usize| {
        for steps in 2.. {
            let earlier = own.checked_sub(steps).filter(|&other| ticks[own] - ticks[other] <= reach);
            let later =
                Some(own + steps).filter(|&other| other < values.len() && ticks[other] - ticks[own] <= reach);
            if earlier.is_some_and(|other| values[other] >= values[own])
                || later.is_some_and(|other| values[other] > values[own])
            {
                return false;
            } else if earlier.is_none() && later.is_none() {
                break;
            }
        }
        values[own] > floor
    };
    let mut peaks = positions_if(&stands, |stands| stands);
    checkpoint();
    peaks.retain(is_peak);
    peaks
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::seeded;

    proptest! {
        #![proptest_config(seeded(200))]
        #[test]
        fn matches_the_definition(values in prop::collection::vec(0..6u8, 1..40), reach in 0..5usize, floor in -1..3i8) {
            let floats: Vec<f64> = values.iter().map(|&x| f64::from(x)).collect();
            let ticks: Vec<f64> = (0..values.len()).map(|position| position as f64).collect();
            let beats = |other: usize, own: usize| values[other] > values[own] || (values[other] == values[own] && other < own);
            let is_peak = |&own: &usize| floats[own] > f64::from(floor) && !(0..values.len()).any(|other| other.abs_diff(own) <= reach && beats(other, own));
            prop_assert_eq!(window_peaks(&floats, &ticks, reach as f64, f64::from(floor)), (0..values.len()).filter(is_peak).collect::<Vec<_>>());
        }
    }
}
