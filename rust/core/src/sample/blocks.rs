//! The r largest values of each block, stored rank by rank.

use std::cmp::Ordering;

use crate::error::{Result, require};
use crate::interrupt::checkpoint;
use crate::numeric::arrays::count_if;
use crate::numeric::lanes::MAX_LANES;
use crate::numeric::sorted::{is_ascending, sort_by, sorted_by_value};

/// `r` rows of `stride` values, padded with NaN, so that a vector holds one rank of several blocks.
///
/// The last row holds every block's lowest value, even a short block's: that value alone
/// enters the likelihood twice.
#[derive(Clone, Debug)]
pub struct Blocks {
    pub n: usize,
    pub r: usize,
    pub stride: usize,
    pub values: Vec<f64>,
    /// How many values each block has; zero in the padding.
    pub depths: Vec<f64>,
    /// How many blocks have all `r` values.
    pub full: usize,
    /// Which of the caller's rows each block is.
    pub order: Vec<usize>,
}

/// The rows that are not empty: as they come, or with `sort` in ascending order.
fn order_of(rows: &[f64], r: usize, sort: bool) -> Vec<usize> {
    if r == 1 && rows.len() > 1 && is_ascending(rows) {
        return (0..rows.len()).collect();
    }
    // The largest value is kept beside each index, since it settles nearly every comparison.
    let mut keyed: Vec<(f64, usize)> = rows.iter().step_by(r).copied().zip(0..).collect();
    keyed.retain(|(x, _)| !x.is_nan());
    if sort && r == 1 {
        keyed = sorted_by_value(keyed);
    } else if sort {
        let key = |x: &f64| if x.is_nan() { f64::NEG_INFINITY } else { *x };
        let rest = |index: usize| rows[index * r..][1..r].iter().map(key);
        sort_by(&mut keyed, |a, b| match a.0.partial_cmp(&b.0) {
            Some(Ordering::Equal) | None => {
                rest(a.1).partial_cmp(rest(b.1)).unwrap_or(Ordering::Equal).then(a.1.cmp(&b.1))
            }
            Some(unequal) => unequal,
        });
    }
    keyed.into_iter().map(|(_, index)| index).collect()
}

impl Blocks {
    /// From rows of `r` descending values, with NaN after the last. Empty rows are left out.
    ///
    /// With `sort`, blocks are put in a canonical order, so that no result depends on the caller's.
    pub fn from_rows(rows: &[f64], r: usize, sort: bool) -> Result<Self> {
        require(
            r > 0 && rows.len().is_multiple_of(r),
            "the data must be whole rows of r values, with r at least 1",
        )?;
        require(count_if(rows, f64::is_infinite) == 0, "the data contain an infinite value")?;
        checkpoint();
        let descends = |row: &[f64]| row.windows(2).all(|pair| pair[0] >= pair[1] || pair[1].is_nan());
        require(r == 1 || rows.chunks(r).all(descends), "each row must descend, with missing values last")?;

        let order = order_of(rows, r, sort);
        checkpoint();
        let n = order.len();
        let stride = n.next_multiple_of(MAX_LANES);
        let mut values = vec![f64::NAN; r * stride];
        let mut depths = vec![0.0; stride];
        for (rank, slots) in values.chunks_mut(stride.max(1)).enumerate() {
            slots.iter_mut().zip(&order).for_each(|(slot, index)| *slot = rows[index * r + rank]);
            depths.iter_mut().zip(slots).for_each(|(depth, x)| *depth += if x.is_nan() { 0.0 } else { 1.0 });
        }
        let full = count_if(&depths, |depth| depth == r as f64);
        let mut blocks = Self { n, r, stride, values, depths, full, order };
        blocks.shorten();
        Ok(blocks)
    }

    /// Cuts blocks that were filled from the top down to their depths.
    pub fn shorten(&mut self) {
        if self.full == self.n {
            return;
        }
        for block in 0..self.n {
            let depth = self.depth(block);
            if depth < self.r {
                let lowest = self.values[(depth - 1) * self.stride + block];
                (depth - 1..self.r).for_each(|rank| self.values[rank * self.stride + block] = f64::NAN);
                self.values[(self.r - 1) * self.stride + block] = lowest;
            }
        }
    }

    #[inline]
    pub fn depth(&self, block: usize) -> usize {
        self.depths[block] as usize
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> &[f64] {
        &self.values[row * self.stride..][..self.stride]
    }

    /// A block's values, largest first.
    pub fn block(&self, block: usize) -> impl Iterator<Item = f64> + Clone {
        self.values[block..].iter().step_by(self.stride).copied().filter(|x| !x.is_nan())
    }

    pub fn maxima(&self) -> impl Iterator<Item = f64> + Clone {
        let (top, lowest) = (self.row(0), self.row(self.r - 1));
        top[..self.n].iter().zip(lowest).map(|(&top, &lowest)| if top.is_nan() { lowest } else { top })
    }

    pub fn all(&self) -> impl Iterator<Item = f64> + Clone {
        self.values.iter().copied().filter(|x| !x.is_nan())
    }
}
