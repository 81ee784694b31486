//! A range of replicates, and the key of their random streams.

use super::streams::{Seed, Stream};

/// Which replicates to compute. Replicate `i` depends only on the seed and on `i`, so runs
/// over adjacent ranges join into exactly the run over both.
#[derive(Clone, Copy, Debug)]
pub struct Replicates {
    /// The key of the random streams.
    pub seed: Seed,
    /// The number of the first replicate.
    pub first: u64,
    /// How many replicates.
    pub count: usize,
}

impl Replicates {
    /// Replicates `0..count`.
    pub fn new(seed: Seed, count: usize) -> Self {
        Self { seed, first: 0, count }
    }

    pub(crate) fn stream(&self, row: usize) -> Stream {
        self.seed.stream(self.first.wrapping_add(row as u64))
    }
}
