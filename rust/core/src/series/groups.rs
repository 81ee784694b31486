//! Maxima of blocks that never straddle a gap.

use crate::interrupt::checkpoint;

/// The maxima of consecutive blocks of `length` values, in runs of `m` blocks.
///
/// NaN marks a gap. What is left before a gap, too short for a whole run, is not used.
pub fn grouped_maxima(values: &[f64], length: usize, m: usize) -> Vec<f64> {
    checkpoint();
    let run = length.saturating_mul(m).max(1);
    let blocks = values
        .split(|x| x.is_nan())
        .flat_map(|stretch| stretch.chunks_exact(run))
        .flat_map(|run| run.chunks(length.max(1)));
    blocks.map(|block| block.iter().copied().fold(f64::NEG_INFINITY, f64::max)).collect()
}
