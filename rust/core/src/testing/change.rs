//! Tests for a trend or a step in a sequence of values, by their ranks.

use std::f64::consts::FRAC_1_SQRT_2;

use crate::numeric::sorted::sort_by;

/// Each value's rank less the mean rank, with ties at their mean.
fn centred_ranks(values: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..values.len()).collect();
    sort_by(&mut order, |&a, &b| values[a].total_cmp(&values[b]));
    let mut ranks = vec![0.0; values.len()];
    let mut below = 0.0;
    for tied in order.chunk_by(|&a, &b| values[a] == values[b]) {
        tied.iter().for_each(|&index| ranks[index] = below + (tied.len() as f64 - values.len() as f64) / 2.0);
        below += tied.len() as f64;
    }
    ranks
}

/// Spearman's correlation with the order, and its two-sided p-value.
pub(crate) fn trend(values: &[f64]) -> (f64, f64) {
    let ranks = centred_ranks(values);
    let n = values.len() as f64;
    let product: f64 = ranks.iter().enumerate().map(|(index, rank)| index as f64 * rank).sum();
    let correlation =
        product / (ranks.iter().map(|rank| rank * rank).sum::<f64>() * n * (n * n - 1.0) / 12.0).sqrt();
    (correlation, special::Error::compl_error(correlation.abs() * (n - 1.0).sqrt() * FRAC_1_SQRT_2))
}

/// Pettitt's (1979) test: the index of the first value after the likeliest step, its sign, and its p-value.
pub(crate) fn step(values: &[f64]) -> (usize, f64, f64) {
    let sums = centred_ranks(values).into_iter().scan(0.0, |sum, rank| {
        *sum += 2.0 * rank;
        Some(*sum)
    });
    let (last, sum) = sums
        .enumerate()
        .fold((0, 0.0f64), |best, next| if next.1.abs() > best.1.abs() { next } else { best });
    let n = values.len() as f64;
    (last + 1, -sum.signum(), (2.0 * (-6.0 * sum * sum / (n * n * (n + 1.0))).exp()).min(1.0))
}
