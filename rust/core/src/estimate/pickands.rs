//! The estimator of Pickands (1975), and his choice of how many values it uses.

use std::collections::VecDeque;
use std::f64::consts::LN_2;

use crate::error::{Error, Result, require, require_count};
use crate::interrupt::checkpoint;
use crate::numeric::kernel::{exprel, reduce};
use crate::numeric::sorted::ascending;

/// Each pass over M is this many times finer than the last.
const REFINEMENT: usize = 4;

/// The ranks at the ends of a stretch of the tail, each with the fitted chance of passing its value.
type Stretch = ((usize, f64), (usize, f64));

/// A generalised Pareto tail through the M-th, 2M-th and 4M-th largest values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pickands {
    /// M.
    pub m: usize,
    /// The 4M-th largest value.
    pub threshold: f64,
    /// The scale of the excesses.
    pub scale: f64,
    /// Their shape.
    pub shape: f64,
    /// The largest gap between this tail and that of the values above the threshold.
    pub distance: f64,
}

impl Pickands {
    /// At `m`, or at the smallest M with the least distance. NaN is ignored.
    pub fn new(values: &[f64], m: Option<usize>) -> Result<Self> {
        let mut descending = ascending(values.iter().copied());
        descending.reverse();
        require_count("values", descending.len(), m.unwrap_or(1).saturating_mul(4))?;
        require(m != Some(0), "m must be at least 1")?;
        let most = descending.len() / 4;
        // Most M are abandoned as soon as they are seen to be worse than the best so far. They are tried from coarse
        // to fine, since in plain order each could beat the last, and so need its whole distance.
        let strides = (0..=most.max(1).ilog(REFINEMENT)).rev().map(|power| REFINEMENT.pow(power));
        let skips = strides.flat_map(|stride| {
            let is_new = move |k: &usize| !k.is_multiple_of(REFINEMENT);
            (1..=(most - 1) / stride).filter(is_new).map(move |k| k * stride)
        });
        let others = skips.map(|skipped| most - skipped).take_while(|_| m.is_none());
        let mut pending = VecDeque::new();
        let mut best: Option<Self> = None;
        for m in [m.unwrap_or(most)].into_iter().chain(others) {
            checkpoint();
            let bar = best.map_or(f64::INFINITY, |best| best.distance);
            let beats =
                |tail: &Self| best.is_none_or(|best| (tail.distance, tail.m) < (best.distance, best.m));
            best = Self::at(&descending, m, bar, &mut pending).filter(beats).or(best);
        }
        best.ok_or_else(|| {
            Error::invalid(
                "the M-th, 2M-th and 4M-th largest values must differ, but they are tied for every M tried",
            )
        })
    }

    /// `None` if a spacing is zero. The distance is exact only if it is at most `bar`.
    fn at(descending: &[f64], m: usize, bar: f64, pending: &mut VecDeque<Stretch>) -> Option<Self> {
        let [upper, middle, threshold] = [m, 2 * m, 4 * m].map(|rank| descending[rank - 1]);
        let shape = ((upper - middle) / (middle - threshold)).log2();
        if !shape.is_finite() {
            return None;
        }
        let scale = (middle - threshold) / (LN_2 * exprel(shape * LN_2)[0]);
        let size = (4 * m) as f64;
        let point = |rank: usize| {
            (rank, (-reduce((descending[rank - 1] - threshold) / scale, shape, shape.recip())).exp())
        };
        // Both tails rise with the rank, so the ends of a stretch bound the gap within it.
        let bound = |low: (usize, f64), high: (usize, f64)| {
            (high.1 - (low.0 - 1) as f64 / size).max(high.0 as f64 / size - low.1)
        };
        let (first, last) = (point(1), point(4 * m - 1));
        let mut distance = bound(first, first).max(bound(last, last));
        pending.clear();
        pending.push_back((first, last));
        while let Some((low, high)) = pending.pop_front().filter(|_| distance <= bar) {
            if high.0 - low.0 > 1 && bound(low, high) > distance {
                let between = point(low.0.midpoint(high.0));
                distance = distance.max(bound(between, between));
                pending.extend([(low, between), (between, high)]);
            }
        }
        Some(Self { m, threshold, scale, shape, distance })
    }
}
