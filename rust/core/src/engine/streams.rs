//! Counter-based random streams: replicate `i` draws the same numbers on any thread.

use rand::SeedableRng;

/// The generator handed to each replicate.
pub type Stream = rand_chacha::ChaCha8Rng;

/// The key of a family of streams. Keys that differ in any field are independent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Seed {
    /// The user's seed.
    pub entropy: u128,
    /// Which site of a many-site run this is.
    pub site: u64,
    /// Which candidate of a scan this is.
    pub candidate: u64,
}

impl Seed {
    /// The key for site 0 and candidate 0.
    pub fn new(entropy: u128) -> Self {
        Self { entropy, ..Self::default() }
    }

    /// Stream number `index`.
    pub fn stream(&self, index: u64) -> Stream {
        let mut key = [0; 32];
        key[..16].copy_from_slice(&self.entropy.to_le_bytes());
        key[16..24].copy_from_slice(&self.site.to_le_bytes());
        key[24..].copy_from_slice(&self.candidate.to_le_bytes());
        let mut stream = Stream::from_seed(key);
        stream.set_stream(index);
        stream
    }
}

/// Fills `out` with uniform draws strictly between 0 and 1.
pub(crate) fn fill_uniform(stream: &mut Stream, out: &mut [f64]) {
    rand::Rng::fill_bytes(stream, bytemuck::cast_slice_mut(out));
    for value in out {
        let between_one_and_two = f64::from_bits(u64::from_le(value.to_bits()) >> 12 | 1f64.to_bits());
        *value = between_one_and_two - (1.0 - f64::EPSILON / 2.0);
    }
}
