//! Quantiles of weighted values.

use super::arrays::sum;
use super::sorted::sorted_by_value;

/// The least value whose weight, with that of all below it, reaches `wanted`. It takes linear time.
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
    let mut nodes: Vec<(f64, f64)> = values.iter().copied().zip(weights.iter().copied()).collect();
    let total = sum(weights);
    probabilities.map(|probability| select(&mut nodes, probability * total))
}

/// For values that stand for the stretches around them, as the few nodes of a quadrature do.
/// Each has half of its weight on either side, and the weights add up to 1.
pub fn interpolated_quantiles<const N: usize>(
    values: &[f64],
    weights: &[f64],
    probabilities: [f64; N],
) -> [f64; N] {
    let sorted = sorted_by_value(values.iter().copied().zip(0..).collect());
    let merged = |tied: &[(f64, usize)]| [tied[0].0, tied.iter().map(|&(_, node)| weights[node]).sum()];
    let nodes: Vec<[f64; 2]> = sorted.chunk_by(|a, b| a.0 == b.0).map(merged).collect();
    probabilities.map(|mut wanted| {
        wanted -= nodes[0][1] / 2.0;
        for (&[low, of_low], &[high, of_high]) in nodes.iter().zip(&nodes[1..]) {
            let between = of_low.midpoint(of_high);
            if wanted < between {
                return low + (high - low) * (wanted / between).max(0.0);
            }
            wanted -= between;
        }
        nodes[nodes.len() - 1][0]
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
