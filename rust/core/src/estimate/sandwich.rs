//! The covariance of an estimate that took dependent values for independent ones.

use nalgebra::{DMatrix, DVector};

use super::fit::Fit;
use crate::error::Result;
use crate::interrupt::paced;
use crate::numeric::quadratic::Quadratic;

impl Fit {
    /// How many independent clusters the values come in, if they do.
    pub(crate) fn cluster_count(&self) -> Option<usize> {
        self.model.clusters.iter().max().map(|last| last + 1)
    }

    /// Of the standardised coefficients: the inverse information, around the scores of any clusters.
    pub(crate) fn robust_covariance(&self) -> Result<Vec<f64>> {
        let inverse = self.standardized_covariance()?;
        let Some(count) = self.cluster_count() else { return Ok(inverse) };
        let size = self.beta.len();
        let model = &self.model;
        let mut scores = DMatrix::zeros(size, count);
        let mut own = Quadratic::dense(size);
        for (block, &cluster) in paced(&model.clusters).enumerate() {
            own.clear();
            let scale = model.points.get(block).scale;
            model.design.accumulate(block, &self.beta, scale, model.recorded_block(block), &mut own);
            scores.column_mut(cluster).axpy(1.0, &DVector::from_column_slice(&own.gradient), 1.0);
        }
        let influences = DMatrix::from_vec(size, size, inverse) * scores;
        Ok((&influences * influences.transpose()).data.into())
    }
}
