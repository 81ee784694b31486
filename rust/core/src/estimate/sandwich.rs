//! The covariance of an estimate that took dependent values for independent ones, or weighted them by their rates.

use nalgebra::DMatrix;

use super::fit::Fit;
use crate::error::Result;
use crate::interrupt::paced;
use crate::numeric::jet::SHAPE;
use crate::numeric::quadratic::{Quadratic, dot, quadratic_form};

/// Covariances of the standardised coefficients, row by row.
pub(crate) struct Sandwich {
    pub by_cluster: Vec<f64>,
    /// As if each value were a cluster of its own.
    pub by_value: Vec<f64>,
    /// Under frequencies: the covariance of the log rate with each coefficient, and then its own variance.
    pub with_rate: Option<Vec<f64>>,
}

impl Sandwich {
    /// What the error of the rate adds to the variance of a quantity with this `slope` in its logarithm.
    /// It can be negative: a common, small event raises the rate and lowers the scale.
    pub fn of_rate(&self, gradient: &[f64], slope: f64) -> Option<f64> {
        let (variance, covariances) = self.with_rate.as_ref()?.split_last()?;
        Some(slope * (slope * variance + 2.0 * dot(covariances, gradient)))
    }

    /// [`Sandwich::design_effect`] under frequencies, where the error of the rate adds `of_rate`.
    pub fn effect_of_weights(&self, inverse_information: &[f64], gradient: &[f64], of_rate: f64) -> f64 {
        /// Near the threshold all the error is the rate's, and no stretch of the profile can stand for it.
        const MOST_FROM_RATE: f64 = 3.0;
        let [assumed, by_value, own] = [inverse_information, &self.by_value, &self.by_cluster]
            .map(|matrix| quadratic_form(matrix, gradient));
        (own + of_rate.min(MOST_FROM_RATE * own)) / assumed.min(by_value)
    }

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

    /// The score of each block, one to a column, without its weight.
    fn block_scores(&self) -> DMatrix<f64> {
        let model = &self.model;
        let mut scores = DMatrix::zeros(self.beta.len(), model.blocks.n);
        let mut own = Quadratic::dense(self.beta.len());
        for block in paced(0..model.blocks.n) {
            own.clear();
            let scale = model.points.get(block).scale;
            model.design.accumulate(block, &self.beta, scale, model.recorded_block(block), &mut own);
            scores.column_mut(block).copy_from_slice(&own.gradient);
        }
        scores
    }

    pub(crate) fn sandwich(&self) -> Result<Option<Sandwich>> {
        if !self.model.weights.is_empty() {
            return Ok(Some(self.weighted_sandwich()?.0));
        }
        let Some(count) = self.cluster_count() else { return Ok(None) };
        let size = self.beta.len();
        let inverse = DMatrix::from_vec(size, size, self.standardized_covariance()?);
        let of_values = self.block_scores();
        let mut of_clusters = DMatrix::zeros(size, count);
        for (block, &cluster) in paced(&self.model.clusters).enumerate() {
            of_clusters.column_mut(cluster).axpy(1.0, &of_values.column(block), 1.0);
        }
        let around =
            |scores: DMatrix<f64>| (&inverse * (&scores * scores.transpose()) * &inverse).data.into();
        Ok(Some(Sandwich { by_cluster: around(of_clusters), by_value: around(of_values), with_rate: None }))
    }

    /// Each event is a cluster of as many equal values as its weight. With the sandwich comes each event's
    /// influence, one to a column: how far it moves each coefficient, and then the log rate.
    fn weighted_sandwich(&self) -> Result<(Sandwich, DMatrix<f64>)> {
        let size = self.beta.len();
        let weights = &self.model.weights;
        let total: f64 = weights.iter().sum();
        let inverse = DMatrix::from_vec(size, size, self.standardized_covariance()?);
        let mut of_values = inverse * self.block_scores();
        let mut influence = of_values.clone().insert_row(size, total.recip());
        for (block, weight) in paced(weights).enumerate() {
            of_values.column_mut(block).scale_mut(weight.sqrt());
            // A heavy event pulls the fit towards itself, which hides that share of its score.
            influence.column_mut(block).scale_mut(weight / (1.0 - weight / total));
        }
        let joint = &influence * influence.transpose();
        let sandwich = Sandwich {
            by_cluster: joint.view((0, 0), (size, size)).iter().copied().collect(),
            by_value: (&of_values * of_values.transpose()).data.into(),
            with_rate: Some(joint.column(size).iter().copied().collect()),
        };
        Ok((sandwich, influence))
    }

    /// That influence, held up where the shape's scores are small only for want of a great event.
    pub(crate) fn steadied_influence(&self) -> Result<DMatrix<f64>> {
        let (sandwich, mut influence) = self.weighted_sandwich()?;
        let size = self.beta.len();
        if let Some(place) = self.model.design.terms[SHAPE].span.clone().next() {
            let entry = place * size + place;
            let shortfall = self.standardized_covariance()?[entry] / sandwich.by_value[entry];
            influence.rows_mut(0, size).scale_mut(shortfall.max(1.0).sqrt());
        }
        Ok(influence)
    }
}
