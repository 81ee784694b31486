//! Product spacings with covariates.
//!
//! The product is zero wherever two residuals cross, so it cannot find a slope. Slopes come from
//! the likelihood; the intercepts come from the spacings of the data moved to the mean covariates.

use super::fit::Fit;
use crate::error::Failure;
use crate::model::censored::Distribution;
use crate::model::design::Design;
use crate::model::scheme::Scheme;
use crate::model::spec::Estimator;
use crate::numeric::newton::{Objective, Outcome};
use crate::numeric::quadratic::Quadratic;
use crate::numeric::sorted::ascending;

pub(crate) const MAX_ROUNDS: usize = 200;
/// On the largest change of a standardised coefficient in one round.
pub(crate) const SETTLED: f64 = 1e-6;

struct Spacings<'a> {
    scheme: Scheme,
    central: &'a Design,
    ascending: Vec<f64>,
}

impl Objective for Spacings<'_> {
    fn expand(&mut self, beta: &[f64], out: &mut Quadratic) -> bool {
        let law = Distribution::new(self.scheme, self.central.law(beta), self.central.point(0, beta));
        out.clear();
        self.central.accumulate(0, beta, law.point.scale, law.log_spacings(&self.ascending), out);
        out.value.is_finite()
    }
}

pub(crate) fn largest_change(now: &[f64], before: &[f64]) -> f64 {
    now.iter().zip(before).map(|(now, before)| (now - before).abs()).fold(0.0, f64::max)
}

impl Fit {
    pub(crate) fn alternate(&mut self) -> Result<(), Failure> {
        self.model.estimator = Estimator::ContinuousLikelihood;
        let result = self.alternate_with_likelihood();
        self.model.estimator = Estimator::Spacings;
        self.solver.held.fill(false);
        result
    }

    fn alternate_with_likelihood(&mut self) -> Result<(), Failure> {
        if self.search().is_err() && !self.start(None) {
            return Err(Failure::NotConverged);
        }
        let central = self.model.design.central();
        let is_intercept =
            |k: usize| central.terms.iter().any(|term| !term.span.is_empty() && term.span.start == k);
        for _ in 0..MAX_ROUNDS {
            let (before, point) = (self.beta.clone(), central.point(0, &self.beta));
            self.model.locate(&self.beta);
            let law = self.model.law;
            let moved = self
                .model
                .blocks
                .maxima()
                .enumerate()
                .map(|(block, x)| law.level(law.reduce(x, &self.model.points.get(block)), &point));
            let mut spacings =
                Spacings { scheme: self.model.scheme, central: &central, ascending: ascending(moved) };
            self.solver.held.iter_mut().enumerate().for_each(|(k, held)| *held = !is_intercept(k));
            if self.solver.maximize(&mut spacings, &mut self.beta) != Outcome::Interior {
                break;
            }
            let spaced = self.beta.clone();
            self.solver.held.iter_mut().for_each(|held| *held = !*held);
            // Where the likelihood is not defined at these intercepts, the last slopes stand.
            let outcome = self.solver.maximize(&mut self.model, &mut self.beta);
            if outcome != Outcome::Interior || largest_change(&self.beta, &before) < SETTLED {
                self.beta = spaced;
                return Ok(());
            }
        }
        Err(Failure::NotConverged)
    }
}
