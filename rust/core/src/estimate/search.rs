//! Finds the best interior maximum: one climb, and a scan over the shape if that fails or fits poorly.

use super::fit::Fit;
use crate::distribution::Params;
use crate::error::Failure;
use crate::model::scheme::Scheme;
use crate::model::spec::Estimator;
use crate::numeric::jet::{SCALE, SHAPE};
use crate::numeric::newton::{Newton, Outcome};
use crate::numeric::quadratic::Quadratic;

/// Above this a shape is clear of the solver's bound at −1, so another bound has stopped it.
pub(crate) const CLEAR_OF_LOWEST_SHAPE: f64 = -0.999;
/// From here down the likelihood is not regular (Smith, 1985), and a statistic nears its limit law slowly.
pub(crate) const IRREGULAR_SHAPE: f64 = -0.5;
/// The misfit at which a better maximum is looked for. [`Fit::may_have_another_maximum`] sets the unit.
const POOR_FIT: f64 = 1.0;

impl Fit {
    /// Estimates the coefficients from scratch.
    pub(crate) fn search(&mut self) -> Result<(), Failure> {
        match self.model.estimator {
            Estimator::LMoments => self.match_lmoments(),
            Estimator::Spacings if !self.model.design.is_stationary() => self.alternate(),
            Estimator::PosteriorMean => {
                self.find_maximum()?;
                // The scan may have ended elsewhere, and the quadrature needs the curvature here.
                self.solver.maximize(&mut self.model, &mut self.beta);
                self.move_to_posterior_mean()
            }
            _ => self.find_maximum(),
        }
    }

    pub(crate) fn find_maximum(&mut self) -> Result<(), Failure> {
        if let Some(failure) = self.piles_up() {
            return Err(failure);
        }
        let found = self.start(None) && self.climb();
        let found = self.try_second_shapes(found);
        if found && !self.may_have_another_maximum(POOR_FIT) {
            return Ok(());
        }
        self.scan(found)
            .map_err(|failure| if self.stops_at_edge_of_prior() { Failure::PriorEdge } else { failure })
    }

    /// A kappa's likelihood often has two maxima far apart in h, so it is climbed from several.
    /// `found` says that the coefficients are at one already, and the answer that they are at the best.
    fn try_second_shapes(&mut self, found: bool) -> bool {
        const STARTS: [f64; 3] = [0.5, -1.0, -2.5];
        let Some(place) = self.model.design.second_shape().next() else { return found };
        let mut best = found.then(|| (self.solver.current.value, self.beta.clone()));
        for h in STARTS {
            self.start(None);
            self.beta[place] = h;
            self.solver.held[place] = true;
            let is_near = self.repair(true) && self.climb();
            self.solver.held[place] = false;
            let is_maximum =
                is_near && self.solver.maximize(&mut self.model, &mut self.beta) == Outcome::Interior;
            if is_maximum && best.as_ref().is_none_or(|best| self.solver.current.value > best.0) {
                best = Some((self.solver.current.value, self.beta.clone()));
            }
        }
        let Some((_, beta)) = best else { return false };
        self.beta = beta;
        self.solver.start_at(&mut self.model, &self.beta)
    }

    /// Whether a plain GPD climbs from `start` to a maximum that is in no doubt.
    pub(super) fn climbs_to_sure_maximum(&mut self, start: Params) -> bool {
        if !self.is_plain(Scheme::Excesses) || start.scale <= 0.0 {
            return false;
        }
        self.set_constant(SCALE, start.scale / self.model.units.spread);
        self.set_constant(SHAPE, start.shape);
        self.repair(true) && self.climb() && !self.may_have_another_maximum(POOR_FIT)
    }

    fn stops_at_edge_of_prior(&mut self) -> bool {
        self.model.penalty.has_edges()
            && self.start(None)
            && self.solver.climb(&mut self.model, &mut self.beta) == Outcome::OnBound
            && self.model.locate(&self.beta) > CLEAR_OF_LOWEST_SHAPE
    }

    /// Estimates the coefficients of a replicate, starting from those that generated it.
    pub(crate) fn search_from(&mut self, start: &[f64]) -> Result<(), Failure> {
        if self.climb_hastily(start) {
            return Ok(());
        }
        self.beta.copy_from_slice(start);
        if self.has_information() && self.repair(true) && self.climb() {
            return Ok(());
        }
        if self.hasty_solver.is_some() {
            return Err(Failure::NotConverged);
        }
        match self.search() {
            Err(Failure::NoKappa) => self.match_nearest_kappa(),
            outcome => outcome,
        }
    }

    fn climb_hastily(&mut self, start: &[f64]) -> bool {
        let Some(mut solver) = self.hasty_solver.take() else { return false };
        let is_found = self.is_plain(Scheme::Excesses)
            && self.climb_ratio(&mut solver, self.model.design.point(0, start).shape);
        self.hasty_solver = Some(solver);
        is_found
    }

    /// Whether the tail is so short that the likelihood of a replicate often rises all the way to shape −1.
    pub(crate) fn often_lacks_maximum(&self) -> bool {
        let model = &self.model;
        let is_free = model.design.is_stationary() && model.design.terms[SHAPE].fixed().is_none();
        let is_likelihood =
            matches!(model.estimator, Estimator::Likelihood | Estimator::ContinuousLikelihood);
        is_free && is_likelihood && model.penalty.is_flat() && model.points.get(0).shape <= IRREGULAR_SHAPE
    }

    /// A copy for replicates of a very short tail. Many have no maximum, and the search for one costs a hundred fits.
    pub(crate) fn hasty(&self) -> Self {
        /// A climb that ends at a maximum takes under ten steps, with few of them shortened.
        const MOST_EVALUATIONS: usize = 40;
        /// Along the ratio it takes about four. A climb that needs more is left to the fit's own solver.
        const MOST_ALONG_RATIO: usize = 8;
        /// The last step then lands within about 1e-4 standard errors, which no p-value can tell.
        const TOLERANCE: f64 = 1e-4;
        let mut solver = Newton::new(Quadratic::dense(1));
        solver.most_evaluations = MOST_ALONG_RATIO;
        solver.tolerance = TOLERANCE;
        let mut hasty = Self { hasty_solver: Some(Box::new(solver)), ..self.clone() };
        hasty.solver.most_evaluations = MOST_EVALUATIONS;
        hasty
    }

    pub(super) fn climb(&mut self) -> bool {
        self.solver.climb(&mut self.model, &mut self.beta) == Outcome::Interior
    }
}
