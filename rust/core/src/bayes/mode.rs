//! Where an exploration of the posterior begins.

use nalgebra::DMatrix;

use crate::error::{Failure, Result, require};
use crate::estimate::fit::Fit;
use crate::model::likelihood::Model;
use crate::model::spec::{Estimator, Spec};

/// The variance of a standardised coefficient is about this over the number of blocks.
const TYPICAL_VARIANCE: f64 = 0.5;

impl Fit {
    /// The mode, with the covariance of its standardised coefficients; or a start and a guess, if there is no mode.
    pub(crate) fn near_posterior_mode(rows: &[f64], r: usize, spec: &Spec) -> Result<(Self, DMatrix<f64>)> {
        require(spec.estimator == Estimator::Likelihood, "the posterior needs the likelihood")?;
        let mut start = Fit::unfitted(Model::new(rows, r, spec)?);
        let size = start.beta.len();
        require(size > 0, "every parameter is fixed, so there is nothing to sample")?;
        start.model.penalty.jacobian = true;
        let at_mode = start.find_maximum().is_ok() && start.solver.start_at(&mut start.model, &start.beta);
        if !at_mode && !start.start(None) {
            return Err(Failure::NotConverged.into());
        }
        let curvature = start
            .solver
            .current
            .covariance()
            .filter(|_| at_mode)
            .map(|covariance| DMatrix::from_vec(size, size, covariance));
        let guess = || DMatrix::identity(size, size) * (TYPICAL_VARIANCE / start.n() as f64);
        let covariance =
            curvature.filter(|covariance| covariance.clone().cholesky().is_some()).unwrap_or_else(guess);
        Ok((start, covariance))
    }
}
