//! A model together with its estimated coefficients.

use nalgebra::DMatrix;

use crate::distribution::{Family, Params};
use crate::error::{Failure, Result, require};
use crate::model::likelihood::Model;
use crate::model::scheme::Scheme;
use crate::model::spec::{Estimator, Spec};
use crate::numeric::jet::SHAPE;
use crate::numeric::newton::Newton;
use crate::numeric::quadratic::Quadratic;
use crate::sample::step::step_of_ascending;

/// How close to the end of its range, such as −1, the solver may take the shape.
const SHAPE_MARGIN: f64 = 1e-4;
/// The rounding step, in scales, above which ignoring it matters.
const COARSE: f64 = 1.0 / 3.0;

/// A fitted model. Its methods take and return values in the units of the data.
///
/// Its *coefficients* are those of the location, then of the linked scale (by default the log
/// scale), then of the shape. A constant parameter has one and a fixed parameter none.
#[derive(Clone, Debug)]
pub struct Fit {
    pub(crate) model: Model,
    /// The coefficients in standardised units.
    pub(crate) beta: Vec<f64>,
    pub(crate) solver: Newton,
    /// If set, a replicate that does not climb to a maximum is given up, with no scan for another.
    /// It is the solver for a climb in one dimension, which is tried first.
    pub(crate) hasty_solver: Option<Box<Newton>>,
}

impl Fit {
    /// Fits `spec` to `rows` of `r` descending values, with NaN after the last of a short block.
    ///
    /// A likelihood estimate is the best interior local maximum with shape above −1.
    pub fn new(rows: &[f64], r: usize, spec: &Spec) -> Result<Self> {
        Self::following(rows, r, spec, None)
    }

    /// The same, and faster from a GPD that should be near the estimate.
    /// A fit from such a `start` needs [`Fit::expand_at_estimate`] before it gives standard errors.
    pub(crate) fn following(rows: &[f64], r: usize, spec: &Spec, start: Option<Params>) -> Result<Self> {
        let mut fit = Self::unfitted(Model::new(rows, r, spec)?);
        fit.search_identified(&spec.prior, start)?;
        let shape = fit.model.locate(&fit.beta);
        if !spec.law.holds(shape) {
            return Err(Failure::OtherLaw.into());
        }
        Ok(fit)
    }

    /// Rebuilds a fit from coefficients found earlier.
    pub fn with_coefficients(rows: &[f64], r: usize, spec: &Spec, coefficients: &[f64]) -> Result<Self> {
        let mut fit = Self::unfitted(Model::new(rows, r, spec)?);
        require(coefficients.len() == fit.beta.len(), "the coefficients do not match the model")?;
        fit.model.design.standardize(coefficients, &mut fit.beta);
        fit.solver.start_at(&mut fit.model, &fit.beta);
        Ok(fit)
    }

    pub(crate) fn unfitted(mut model: Model) -> Self {
        let mut solver = Newton::new(Quadratic::dense(model.design.size()));
        let shape = &model.design.terms[SHAPE];
        if shape.span.len() == 1 && shape.intercept {
            let shapes = model.shapes();
            solver.bounds[shape.span.start] = (shapes.start + SHAPE_MARGIN, shapes.end - SHAPE_MARGIN);
        }
        // From 1 up, a kappa's density is infinite at its lower end.
        solver.bounds[model.design.second_shape()].fill((f64::NEG_INFINITY, 1.0 - 2.0 * SHAPE_MARGIN));
        model.penalty.restrict(&mut solver.bounds);
        model.penalty.jacobian = model.estimator == Estimator::PosteriorMean;
        Self { beta: vec![0.0; model.design.size()], model, solver, hasty_solver: None }
    }

    /// The estimated coefficients.
    pub fn coefficients(&self) -> impl Iterator<Item = f64> {
        self.model.design.restore(&self.beta)
    }

    /// What the values are.
    pub fn scheme(&self) -> Scheme {
        self.model.scheme
    }

    /// The limit law of such values.
    pub fn family(&self) -> Family {
        self.model.scheme.limit()
    }

    /// Whether this is the likelihood of the limit law of `scheme`, with every parameter free and nothing more.
    pub(super) fn is_plain(&self, scheme: Scheme) -> bool {
        let model = &self.model;
        let parameters = if scheme == Scheme::Blocks { 3 } else { 2 };
        let is_whole =
            model.gauge.limit.is_infinite() && model.observations.is_empty() && model.weights.is_empty();
        let is_free =
            model.design.is_stationary() && self.beta.len() == parameters && model.penalty.is_flat();
        let is_limit = model.scheme == scheme && model.law.is_limit();
        is_limit && model.estimator == Estimator::Likelihood && is_whole && is_free
    }

    /// The number of blocks, or of excesses.
    pub fn n(&self) -> usize {
        self.model.blocks.n
    }

    /// The number of values in a full block.
    pub fn r(&self) -> usize {
        self.model.blocks.r
    }

    /// The parameters of a block below [`Fit::n`]. Blocks are not in the order of the data.
    pub fn params(&self, block: usize) -> Params {
        self.model.units.of_parameters(self.model.law).params(&self.model.points.get(block))
    }

    /// The values of a block below [`Fit::n`], largest first.
    pub fn values(&self, block: usize) -> impl Iterator<Item = f64> {
        self.model.blocks.block(block).map(|x| self.model.units.restore(x))
    }

    /// The log-likelihood, which is −∞ if an L-moment estimate leaves a value outside the support.
    pub fn log_likelihood(&mut self) -> f64 {
        self.model.locate(&self.beta);
        self.model.log_likelihood() + self.model.log_jacobian()
    }

    /// The step to which the values seem rounded, if the fit ignores it and it is coarse enough
    /// to matter. Otherwise 0.
    pub fn ignored_rounding(&mut self) -> f64 {
        let stretch = if self.model.law.is_logarithmic() { std::f64::consts::LN_10 } else { 1.0 };
        let coarse = COARSE * stretch * self.model.points.get(0).scale;
        let gauge = self.model.gauge;
        let spread = self.model.units.spread;
        let all = self.model.ascending();
        let kept = &all[all.partition_point(|&x| x < gauge.limit)..];
        // After a change of unit neighbours can be a little closer than a step, but not by half.
        let fine = |pair: &[f64]| pair[1] > pair[0] + 1e-9 * coarse && pair[1] < pair[0] + coarse / 2.0;
        if gauge.grid.is_some() || kept.windows(2).any(fine) {
            return 0.0;
        }
        Some(step_of_ascending(kept)).filter(|&step| step >= coarse).map_or(0.0, |step| step * spread)
    }

    /// The level below which values count as censored, or −∞. With rounding it is the edge of a cell.
    pub fn censoring_edge(&self) -> f64 {
        self.model.units.restore(self.model.gauge.limit)
    }

    /// The gradient and the Hessian (row by row) of the objective, if it is defined here.
    pub fn derivatives(&mut self) -> Option<(Vec<f64>, Vec<f64>)> {
        self.solver.start_at(&mut self.model, &self.beta).then(|| {
            let expansion = &self.solver.current;
            let inverse = self.model.design.inverse_jacobian(&self.beta);
            let gradient = self.model.design.gradient_for_user(&self.beta, &expansion.gradient);
            // The user's location curves in the solver's coefficients if it is scaled.
            let mut curved = Quadratic::dense(self.beta.len());
            if let Some(scaling) = &self.model.design.scaling {
                scaling.expand_log_location(&self.beta, &mut curved);
                let weight = gradient[0] * scaling.restore(0, 0.0, &self.beta);
                curved.compose(0.0, weight, weight);
            }
            let second = |i: usize, j: usize| expansion.second(i, j) - curved.second(i, j);
            let hessian = DMatrix::from_fn(self.beta.len(), self.beta.len(), second);
            (gradient, (inverse.tr_mul(&hessian) * inverse).data.into())
        })
    }

    /// Whether the estimate maximises one objective, whose curvature gives standard errors.
    pub fn has_information(&self) -> bool {
        match self.model.estimator {
            Estimator::LMoments | Estimator::PosteriorMean => false,
            Estimator::Spacings => self.model.design.is_stationary(),
            _ => true,
        }
    }

    pub(crate) fn standardized_covariance(&self) -> Result<Vec<f64>> {
        require(self.has_information(), "these estimates have no observed information; use the bootstrap")?;
        Ok(self.solver.current.covariance().ok_or(Failure::NotConverged)?)
    }

    /// The covariance of the coefficients, row by row, from the observed information and any clusters.
    pub fn covariance(&self) -> Result<Vec<f64>> {
        let jacobian = self.model.design.jacobian(&self.beta);
        let covariance = DMatrix::from_vec(self.beta.len(), self.beta.len(), self.robust_covariance()?);
        Ok((&jacobian * covariance * jacobian.transpose()).data.into())
    }
}
