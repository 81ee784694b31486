//! Every block's parameters, ready to load into vectors.

use crate::interrupt::paced;
use crate::numeric::kernel::Point;
use crate::numeric::lanes::{MAX_LANES, Real};

#[derive(Clone, Debug)]
pub struct Points {
    groups: Vec<Point<[f64; MAX_LANES]>>,
    /// Zero when all blocks share one group, so that indexing needs no branch.
    mask: usize,
}

impl Points {
    pub fn new(blocks: usize, shared: bool) -> Self {
        let one = [1.0; MAX_LANES];
        let group =
            Point { loc: one, scale: one, shape: one, log_scale: one, inv_scale: one, inv_shape: one };
        let (groups, mask) = if shared { (1, 0) } else { (blocks.div_ceil(MAX_LANES), usize::MAX) };
        Self { groups: vec![group; groups], mask }
    }

    /// Fills the table for `blocks` blocks, and returns the lowest shape.
    pub fn fill(&mut self, blocks: usize, point: impl Fn(usize) -> Point<f64>) -> f64 {
        let (count, width) = if self.mask == 0 { (1, MAX_LANES) } else { (blocks, 1) };
        let mut lowest = f64::INFINITY;
        for block in paced(0..count) {
            let (from, to) = (point(block), &mut self.groups[block / MAX_LANES]);
            for lane in block % MAX_LANES..block % MAX_LANES + width {
                (to.loc[lane], to.scale[lane], to.shape[lane]) = (from.loc, from.scale, from.shape);
                (to.log_scale[lane], to.inv_scale[lane], to.inv_shape[lane]) =
                    (from.log_scale, from.inv_scale, from.inv_shape);
            }
            lowest = lowest.min(from.shape);
        }
        lowest
    }

    /// The parameters of the blocks from `block` on.
    #[inline(always)]
    pub fn load<T: Real>(&self, zero: T, block: usize) -> Point<T> {
        let block = block & self.mask;
        let (group, lane) =
            (&self.groups[block / MAX_LANES], if T::LANES == MAX_LANES { 0 } else { block % MAX_LANES });
        Point {
            loc: zero.load(&group.loc[lane..]),
            scale: zero.load(&group.scale[lane..]),
            shape: zero.load(&group.shape[lane..]),
            log_scale: zero.load(&group.log_scale[lane..]),
            inv_scale: zero.load(&group.inv_scale[lane..]),
            inv_shape: zero.load(&group.inv_shape[lane..]),
        }
    }

    #[inline]
    pub fn get(&self, block: usize) -> Point<f64> {
        self.load(0.0, block)
    }
}
