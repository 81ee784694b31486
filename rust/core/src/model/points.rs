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
            let point = point(block);
            (block..block + width).for_each(|slot| self.set(slot, &point));
            lowest = lowest.min(point.shape);
        }
        lowest
    }

    /// The same, for blocks that each have the parameters of the first that is like them.
    pub fn fill_alike(&mut self, first_alike: &[usize], point: impl Fn(usize) -> Point<f64>) -> f64 {
        let mut lowest = f64::INFINITY;
        for (block, &first) in paced(first_alike).enumerate() {
            let point = if first == block { point(block) } else { self.get(first) };
            self.set(block, &point);
            lowest = lowest.min(point.shape);
        }
        lowest
    }

    #[inline]
    fn set(&mut self, block: usize, point: &Point<f64>) {
        let group = &mut self.groups[block / MAX_LANES];
        let lane = block % MAX_LANES;
        group.loc[lane] = point.loc;
        group.scale[lane] = point.scale;
        group.shape[lane] = point.shape;
        group.log_scale[lane] = point.log_scale;
        group.inv_scale[lane] = point.inv_scale;
        group.inv_shape[lane] = point.inv_shape;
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
