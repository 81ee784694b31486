//! Refuses an estimate that is only one of many that fit the data equally well.

use super::fit::Fit;
use crate::distribution::Params;
use crate::error::Failure;
use crate::model::prior::Prior;
use crate::model::spec::Estimator;
use crate::numeric::jet::SCALE;

/// In log-likelihood. A fit this close to the cells' own frequencies learns nothing from the empty cells.
const SATURATED: f64 = 0.01;
/// A standard error of the standardised scale or the shape that is many times their plausible range.
const FLAT_ERROR: f64 = 30.0;
/// Location, scale and shape. More distinct values than this are always enough.
const MOST_PARAMETERS: usize = 3;

impl Fit {
    /// Like [`Fit::search`], but fails if the data and the `prior` do not determine the estimate.
    /// From a `start` it may leave the solver a last small step short, for [`Fit::expand_at_estimate`].
    pub(super) fn search_identified(&mut self, prior: &Prior, start: Option<Params>) -> Result<(), Failure> {
        let is_found = start.is_some_and(|start| self.climbs_to_sure_maximum(start));
        let outcome = if is_found { Ok(()) } else { self.search() };
        let parameters = self.beta.len();
        let terms = self.model.design.terms.iter().zip(prior);
        let without_prior = terms.filter(|(term, prior)| !term.span.is_empty() && prior.is_none()).count();
        if let Some(counts) = self.counts_of_few_values() {
            let is_undetermined = if self.has_rounded_likelihood() {
                // The frequencies of k cells fix k − 1 parameters. Empty cells can fix more.
                counts.len() <= without_prior && (outcome.is_err() || self.is_saturated(&counts))
            } else {
                counts.len() < without_prior
            };
            if is_undetermined {
                return Err(Failure::NotIdentified { parameters, distinct: Some(counts.len()) });
            }
        }
        outcome?;
        if !is_found {
            self.expand_at_estimate()?;
        }
        if self.is_on_flat_ridge() {
            return Err(Failure::NotIdentified { parameters, distinct: None });
        }
        Ok(())
    }

    /// Gives the solver the curvature at the estimate itself.
    pub(crate) fn expand_at_estimate(&mut self) -> Result<(), Failure> {
        let is_defined = !self.has_information() || self.solver.start_at(&mut self.model, &self.beta);
        is_defined.then_some(()).ok_or(Failure::NotConverged)
    }

    fn has_rounded_likelihood(&self) -> bool {
        self.model.gauge.grid.is_some()
            && matches!(self.model.estimator, Estimator::Likelihood | Estimator::Marginal(_))
    }

    /// How often each distinct value occurs, if there are few and nothing else informs the fit.
    fn counts_of_few_values(&self) -> Option<Vec<usize>> {
        if !self.model.design.is_stationary() || !self.model.observations.is_empty() {
            return None;
        }
        let gauge = self.model.gauge;
        let mut cells = [(f64::NAN, 0); MOST_PARAMETERS];
        for x in self.model.blocks.all() {
            let cell =
                if x < gauge.limit { f64::NEG_INFINITY } else { gauge.grid.map_or(x, |grid| grid.index(x)) };
            let entry = cells.iter_mut().find(|(seen, count)| *seen == cell || *count == 0)?;
            *entry = (cell, entry.1 + 1);
        }
        Some(cells.iter().map(|&(_, count)| count).filter(|&count| count > 0).collect())
    }

    /// Whether the fit gives every cell its observed frequency, as then a whole curve of fits does.
    fn is_saturated(&mut self, counts: &[usize]) -> bool {
        // Only then is the likelihood multinomial.
        if self.model.blocks.r > 1 || self.model.estimator != Estimator::Likelihood {
            return false;
        }
        let n = self.model.blocks.n as f64;
        let saturated: f64 = counts.iter().map(|&count| count as f64 * (count as f64 / n).ln()).sum();
        self.log_likelihood() > saturated - SATURATED
    }

    /// Whether the curvature that made this a maximum is no more than rounding error.
    fn is_on_flat_ridge(&self) -> bool {
        // Densities have no such ridge: it takes probabilities that reach 0 or 1.
        if self.model.gauge.is_exact() || !self.has_information() {
            return false;
        }
        let size = self.beta.len();
        self.solver.current.covariance().is_none_or(|covariance| {
            (self.model.design.terms[SCALE].span.start..size)
                .any(|k| covariance[k * size + k].sqrt() > FLAT_ERROR)
        })
    }
}
