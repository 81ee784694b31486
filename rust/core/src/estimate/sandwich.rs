//! The covariance of an estimate that took dependent values for independent ones.

use nalgebra::DMatrix;

use super::fit::Fit;
use crate::error::Result;
use crate::interrupt::paced;
use crate::numeric::quadratic::{Quadratic, quadratic_form};

/// Covariances of the standardised coefficients, row by row.
pub(crate) struct Sandwich {
    pub by_cluster: Vec<f64>,
    /// As if each value were a cluster of its own.
    pub by_value: Vec<f64>,
}

impl Sandwich {
    /// How many times the dependence multiplies the variance of a quantity with this gradient.
    ///
    /// For a far level the plain ratio to the `inverse_information` rests on one or two clusters, and is
    /// smallest in just the records whose estimate is too low. So two steadier ratios hold it up.
    pub fn design_effect(&self, inverse_information: &[f64], gradient: &[f64]) -> f64 {
        let [assumed, by_value, by_cluster] = [inverse_information, &self.by_value, &self.by_cluster]
            .map(|matrix| quadratic_form(matrix, gradient));
        // A record with no great storm has small scores, dependent or not, and the second ratio cancels that.
        let own = by_cluster / assumed.min(by_value);
        // Every cluster informs that of the location, which is the first coefficient.
        let of_location = self.by_cluster[0] / self.by_value[0];
        own.max((own * of_location).sqrt())
    }
}

impl Fit {
    /// How many independent clusters the values come in, if they do.
    pub(crate) fn cluster_count(&self) -> Option<usize> {
        self.model.clusters.iter().max().map(|last| last + 1)
    }

    /// Of the standardised coefficients: the inverse information, around the scores of any clusters.
    pub(crate) fn robust_covariance(&self) -> Result<Vec<f64>> {
        self.sandwich()?.map_or_else(|| self.standardized_covariance(), |sandwich| Ok(sandwich.by_cluster))
    }

    pub(crate) fn sandwich(&self) -> Result<Option<Sandwich>> {
        let Some(count) = self.cluster_count() else { return Ok(None) };
        let size = self.beta.len();
        let inverse = DMatrix::from_vec(size, size, self.standardized_covariance()?);
        let model = &self.model;
        let mut of_values = DMatrix::zeros(size, model.clusters.len());
        let mut of_clusters = DMatrix::zeros(size, count);
        let mut own = Quadratic::dense(size);
        for (block, &cluster) in paced(&model.clusters).enumerate() {
            own.clear();
            let scale = model.points.get(block).scale;
            model.design.accumulate(block, &self.beta, scale, model.recorded_block(block), &mut own);
            of_values.column_mut(block).copy_from_slice(&own.gradient);
            of_clusters.column_mut(cluster).axpy(1.0, &of_values.column(block), 1.0);
        }
        let around =
            |scores: DMatrix<f64>| (&inverse * (&scores * scores.transpose()) * &inverse).data.into();
        Ok(Some(Sandwich { by_cluster: around(of_clusters), by_value: around(of_values) }))
    }
}
