//! Quantiles of weighted values, in linear time.

use super::arrays::{ALL_WHOLE, positions_if};
use super::lanes::{Real, dispatch};
use super::sorted::sorted_by_value;

/// Values are first counted into bins, so that only one bin's need be put in order. A byte numbers so many,
const BINS: usize = 256;
/// and they hold no fewer than this on average.
const IN_A_BIN: usize = 4;
/// The bins span the range of about this many of the values.
const LOOKED_AT: usize = 24;

/// The least value whose weight, with that of all below it, reaches `wanted`.
fn select(mut nodes: &mut [(f64, f64)], mut wanted: f64) -> f64 {
    let mut found = f64::NAN;
    while !nodes.is_empty() {
        let (lower, &mut (value, weight), upper) =
            nodes.select_nth_unstable_by(nodes.len() / 2, |a, b| a.0.total_cmp(&b.0));
        let below: f64 = lower.iter().map(|node| node.1).sum();
        found = value;
        if wanted <= below {
            nodes = lower;
        } else if wanted <= below + weight {
            break;
        } else {
            wanted -= below + weight;
            nodes = upper;
        }
    }
    found
}

/// For each probability, the least value with that share of the weight at or below it.
pub fn weighted_quantiles<const N: usize>(
    values: &[f64],
    weights: &[f64],
    probabilities: [f64; N],
) -> [f64; N] {
    let seen = values.iter().step_by(values.len() / LOOKED_AT + 1).filter(|x| x.is_finite());
    let [lowest, highest] = seen.fold([f64::MAX, f64::MIN], |[low, high], &x| [low.min(x), high.max(x)]);
    let count = (values.len() / IN_A_BIN).min(BINS - 1) as f64;
    let density = (count / (highest - lowest).abs()).clamp(f64::MIN_POSITIVE, f64::MAX);
    let mut bins = vec![0u8; values.len().min(weights.len())];
    dispatch!(_zero => for (bin, x) in bins.iter_mut().zip(values) {
        // All that is out of range goes in the end bins. The sum has the rounded place in its lowest bits.
        let place = (x - lowest) * density;
        let place = if place > 0.0 { place.at_most(count) } else { 0.0 };
        *bin = (place + ALL_WHOLE).to_bits() as u8;
    });
    let mut masses = [0.0; BINS];
    bins.iter().zip(weights).for_each(|(&bin, weight)| masses[usize::from(bin)] += weight);
    let masses = &masses[..=count as usize];
    let total: f64 = masses.iter().sum();
    let last = masses.iter().rposition(|&mass| mass > 0.0).unwrap_or(0);
    probabilities.map(|probability| {
        let mut wanted = probability * total;
        let mut bin = 0;
        while bin < last && (masses[bin] < wanted || masses[bin] == 0.0) {
            wanted -= masses[bin];
            bin += 1;
        }
        let members = positions_if(&bins, |own| own == bin as u8).into_iter();
        select(&mut members.map(|index| (values[index], weights[index])).collect::<Vec<_>>(), wanted)
    })
}

/// For values that stand for the stretches around them, as the few nodes of a quadrature do.
/// Each has half of its weight on either side, and the weights add up to 1.
pub fn interpolated_quantiles<const N: usize>(
    values: &[f64],
    weights: &[f64],
    probabilities: [f64; N],
) -> [f64; N] {
    let sorted = sorted_by_value(values.iter().copied().zip(0..).collect());
    probabilities.map(|mut wanted| {
        wanted -= weights[sorted[0].1] / 2.0;
        for pair in sorted.windows(2) {
            let between = weights[pair[0].1].midpoint(weights[pair[1].1]);
            if wanted < between {
                return pair[0].0 + (pair[1].0 - pair[0].0) * (wanted / between).max(0.0);
            }
            wanted -= between;
        }
        sorted[sorted.len() - 1].0
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::seeded;

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn matches_a_full_sort(nodes in prop::collection::vec((-9..9i32, 1..9u8), 1..300), share in 0.0..1.0f64) {
            let mut nodes: Vec<(f64, f64)> = nodes.into_iter().map(|(x, weight)| (f64::from(x.pow(5)), f64::from(weight))).collect();
            let (values, weights): (Vec<f64>, Vec<f64>) = nodes.iter().copied().unzip();
            nodes.sort_by(|a, b| a.0.total_cmp(&b.0));
            let mut left = share * weights.iter().sum::<f64>();
            let expected = nodes.iter().find(|node| { left -= node.1; left <= 0.0 }).unwrap().0;
            prop_assert_eq!(weighted_quantiles(&values, &weights, [share]), [expected]);
        }
    }
}
