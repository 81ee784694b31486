//! Coordinates in which a GEV posterior has no edge.
//!
//! With few values the support's endpoint hugs the data, and the posterior is a thin curved
//! ridge in location, scale and shape. It is a round hill in the reduced variate of the lowest
//! value, the log of the rise from there to that of the highest, and the shape.

use crate::model::likelihood::Model;
use crate::model::scheme::Scheme;
use crate::numeric::kernel::{Point, expand};

#[derive(Clone, Copy, Debug)]
pub struct Chart {
    low: f64,
    high: f64,
}

impl Chart {
    /// For a GEV with three free, constant parameters.
    pub fn new(model: &Model) -> Option<Self> {
        let (all, gauge) = (model.blocks.all(), model.gauge);
        let low = (all.clone().fold(f64::INFINITY, f64::min) + gauge.half).max(gauge.limit);
        let high = all.fold(f64::NEG_INFINITY, f64::max) - gauge.half;
        let is_plain =
            model.scheme == Scheme::Blocks && model.design.is_stationary() && model.design.size() == 3;
        (is_plain && high > low).then_some(Self { low, high })
    }

    /// Turns coefficients into coordinates.
    pub fn enter(&self, beta: &mut [f64]) {
        let point = Point::new(beta[0], beta[1], beta[2]);
        (beta[0], beta[1]) =
            (point.reduce(self.low), (point.reduce(self.high) - point.reduce(self.low)).ln());
    }

    /// The coefficients at these coordinates, and the log of the map's Jacobian.
    pub fn leave(&self, at: &[f64]) -> ([f64; 3], f64) {
        let (lowest, highest, shape) = (at[0], at[0] + at[1].exp(), at[2]);
        let [start, end] = [lowest, highest].map(|y| expand(y, shape, shape.recip()));
        let scale = (self.high - self.low) / (end - start);
        (
            [self.low - scale * start, scale.ln(), shape],
            (scale / (end - start)).ln() + shape * (lowest + highest) + at[1],
        )
    }
}
