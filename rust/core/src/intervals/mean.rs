//! Profile limits of a mean, which is infinite wherever the shape reaches 1.

use super::profile::Cutoff;
use crate::error::{Failure, Result};
use crate::estimate::fit::Fit;
use crate::numeric::jet::SHAPE;
use crate::quantity::coefficient::Coefficient;
use crate::quantity::function::Quantity;

impl Fit {
    /// A constant shape, if it is estimated.
    pub(crate) fn estimated_shape(&self) -> Option<Coefficient> {
        let span = &self.model.design.terms[SHAPE].span;
        let weights: Vec<f64> = (0..self.beta.len()).map(|k| f64::from(k == span.start)).collect();
        Coefficient::new(&self.model, &weights).ok().filter(|_| !span.is_empty())
    }

    /// On the working scale.
    pub(super) fn mean_limits(&mut self, mean: &dyn Quantity, cutoff: &Cutoff) -> Result<[f64; 2]> {
        let shape = self.model.locate(&self.beta);
        let [least, most] = match self.estimated_shape() {
            Some(shape) => self.profile(&shape, cutoff.critical)?,
            None => [shape; 2],
        };
        let high = if most < 1.0 { self.profile_limit(mean, cutoff, 1.0)? } else { f64::INFINITY };
        if shape < 1.0 {
            return Ok([self.profile_limit(mean, cutoff, -1.0)?, high]);
        }
        if least >= 1.0 {
            return Ok([f64::INFINITY; 2]);
        }
        // The estimate is no start, so the search begins at a shape within the interval that has a mean.
        let inside = self.best_at_shape(least.max(0.0).midpoint(1.0)).ok_or(Failure::NotConverged)?;
        Ok([self.limit_beyond(&inside, mean, cutoff, -1.0), high])
    }
}
