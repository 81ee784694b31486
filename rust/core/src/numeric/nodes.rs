//! Evenly spread points for integrals in a few dimensions, with no seed.

use std::sync::LazyLock;

use super::normal;

/// The most points that any integral uses.
pub const MOST_NODES: usize = 4096;
/// Its multiples fill a line more evenly than those of any other number, and fall in step with no cycle.
pub const GOLDEN_RATIO: f64 = 0.618_033_988_749_895;
/// One base for each dimension. Beyond a dozen, Halton's points are no better than random ones.
const PRIMES: [usize; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];
pub const MOST_DIMENSIONS: usize = PRIMES.len();

/// Halton's points, each coordinate as a standard normal variate.
pub struct Node {
    pub normal: [f64; MOST_DIMENSIONS],
}

pub static NODES: LazyLock<Vec<Node>> = LazyLock::new(|| {
    let node =
        |index: usize| Node { normal: PRIMES.map(|base| normal::quantile(radical_inverse(index, base))) };
    (1..=MOST_NODES).map(node).collect()
});

/// The golden sequence from one half on. Any run of it is evenly spread between 0 and 1.
pub fn golden_share(index: usize) -> f64 {
    (0.5 + index as f64 * GOLDEN_RATIO).fract()
}

/// The digits of `index` in this base, mirrored about the point.
fn radical_inverse(mut index: usize, base: usize) -> f64 {
    let mut value = 0.0;
    let mut place = 1.0;
    while index > 0 {
        place /= base as f64;
        value += place * (index % base) as f64;
        index /= base;
    }
    value
}

/// The Gamma(`order`) quantile at a standard normal one, by Wilson and Hilferty's cube.
/// From order 9 up it is within 0.4% over the central 99%.
#[inline]
pub fn gamma_quantile(order: f64, normal: f64) -> f64 {
    let variance = 1.0 / (9.0 * order);
    order * (1.0 - variance + normal * variance.sqrt()).max(0.0).powi(3)
}
