//! Draws a new sample into a model.

use super::likelihood::Model;
use super::points::Points;
use super::scheme::Scheme;
use crate::engine::streams::{Stream, fill_uniform};
use crate::interrupt::{checkpoint, paced};
use crate::numeric::elementary::ln_normal;
use crate::numeric::lanes::{Real, dispatch};
use crate::sample::blocks::Blocks;

impl Model {
    /// Replaces the values by a draw from `truth`, with the same short blocks and rounding.
    /// With `may_ascend`, excesses that share one law are drawn in ascending order, which saves sorting them.
    pub fn simulate(&mut self, truth: &Self, may_ascend: bool, stream: &mut Stream) {
        if self.is_process() {
            self.simulate_heights(&truth.points, stream);
        } else if !truth.law.is_limit() {
            let values = &mut self.blocks.values[..self.blocks.n];
            fill_uniform(stream, values);
            for (block, x) in paced(values).enumerate() {
                *x = truth.law.level(-(-x.ln()).ln(), &truth.points.get(block));
            }
        } else {
            let blocks = &mut self.blocks;
            for row in blocks.values.chunks_mut(blocks.stride) {
                fill_uniform(stream, &mut row[..blocks.n]);
            }
            let ascends = may_ascend && self.scheme == Scheme::Excesses && self.design.is_stationary();
            dispatch!(zero => uniforms_to_levels(zero, self.scheme, ascends, blocks, &truth.points));
        }
        checkpoint();
        self.blocks.shorten();
        self.gauge.record(&mut self.blocks.values);
        self.forget_order();
    }
}

/// A block's `t₁ < t₂ < …` are the arrival times of a unit Poisson process.
///
/// Three short loops let the processor overlap vectors, which one long one would not.
#[inline(always)]
fn uniforms_to_levels<T: Real>(zero: T, scheme: Scheme, ascends: bool, blocks: &mut Blocks, truth: &Points) {
    let (values, stride) = (&mut blocks.values[..], blocks.stride);
    for at in (0..values.len()).step_by(T::LANES) {
        let (uniform, earlier) =
            (zero.load(&values[at..]), if at < stride { zero } else { zero.load(&values[at - stride..]) });
        (earlier - ln_normal(uniform)).when(uniform.is_number(), uniform).store(&mut values[at..]);
    }
    if ascends {
        // The gap below the k-th highest of n exponential values is itself exponential, with mean 1/k (Rényi, 1953).
        let mut sum = 0.0;
        for (x, k) in values.iter_mut().zip((1..blocks.n as i64 + 1).rev()) {
            sum += *x / k as f64;
            *x = sum;
        }
    }
    for slot in values.chunks_exact_mut(T::LANES).filter(|_| scheme == Scheme::Blocks) {
        let arrival = zero.load(slot);
        (-ln_normal(arrival)).when(arrival.is_number(), arrival).store(slot);
    }
    for row in values.chunks_exact_mut(stride) {
        for at in (0..blocks.n).step_by(T::LANES) {
            truth.load(zero, at).level(zero.load(&row[at..])).store(&mut row[at..]);
        }
    }
}
