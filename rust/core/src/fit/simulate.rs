//! Draws a new sample into a model.

use super::design::Points;
use super::model::Model;
use crate::distribution::Family;
use crate::engine::streams::{Stream, fill_uniform};
use crate::numeric::elementary::ln_normal;
use crate::numeric::lanes::{Real, dispatch};
use crate::sample::blocks::Blocks;

impl Model {
    /// Replaces the values by a draw from `truth`, with the same short blocks and rounding.
    pub fn simulate(&mut self, truth: &Points, stream: &mut Stream) {
        let blocks = &mut self.blocks;
        for row in blocks.values.chunks_mut(blocks.stride) {
            fill_uniform(stream, &mut row[..blocks.n]);
        }
        dispatch!(zero => uniforms_to_levels(zero, self.family, blocks, truth));
        blocks.shorten();
        self.gauge.record(&mut blocks.values);
        self.forget_order();
    }
}

/// A block's `t₁ < t₂ < …` are the arrival times of a unit Poisson process.
#[inline(always)]
fn uniforms_to_levels<T: Real>(zero: T, family: Family, blocks: &mut Blocks, truth: &Points) {
    for at in (0..blocks.n).step_by(T::LANES) {
        let (point, mut arrival) = (truth.load(zero, at), zero);
        for row in 0..blocks.r {
            let slot = &mut blocks.values[row * blocks.stride + at..];
            let uniform = zero.load(slot);
            arrival = arrival - ln_normal(uniform);
            let y = if family == Family::Gev { -ln_normal(arrival) } else { arrival };
            point.level(y).when(uniform.is_number(), uniform).store(slot);
        }
    }
}
