//! A few hundred order statistics that stand for a long record.
//!
//! A second maximum of a GEV's likelihood, or the lack of any, comes from the bulk of the values, which thinning
//! keeps. The full search would take a thousand passes over the record.

use super::fit::Fit;
use crate::error::Failure;
use crate::model::likelihood::Model;
use crate::model::scheme::Scheme;
use crate::model::spec::{ScaleLink, Spec};

/// So many evenly spaced order statistics stand for the record. Both ends are among them, so the supports agree.
const THINNED: usize = 400;
/// A shorter record is searched in full about as fast.
const LEAST_VALUES: usize = 3 * THINNED;
/// Fewer tied values than one in so many seldom leave the likelihood without a maximum.
const TIED_ONE_IN: usize = 20;
/// A climb to a clear maximum takes under ten.
const MOST_EVALUATIONS: usize = 25;
/// From this many excesses on, a distance's p-values near 5% move by about a tenth,
/// which is less than the noise of 999 replicates.
const ENOUGH_FOR_NULL: f64 = 500.0;
/// Nearly every sample has a maximum if its size times (1 + shape)² is at least this.
const ENOUGH_FOR_MAXIMUM: f64 = 12.0;

fn evenly_spaced(ascending: &[f64], count: usize) -> Vec<f64> {
    (0..count).map(|k| ascending[k * (ascending.len() - 1) / (count - 1)]).collect()
}

impl Fit {
    /// The same GPD and rounding with fewer excesses, whose replicates give an [`crate::Edf`] the same law.
    /// `None` unless this is a plain GPD with more than that needs.
    pub(crate) fn with_fewer_excesses(&self) -> Option<Self> {
        let point = self.model.points.get(0);
        let count = ENOUGH_FOR_NULL.max(ENOUGH_FOR_MAXIMUM / (1.0 + point.shape).powi(2)) as usize;
        if count >= self.n() || !self.is_plain(Scheme::Excesses) || self.model.design.link != ScaleLink::Log {
            return None;
        }
        let mut spec = Spec::new(Scheme::Excesses);
        spec.recording.rounding = 2.0 * self.model.gauge.half;
        let kept = evenly_spaced(&self.model.blocks.values[..self.n()], count);
        Self::with_coefficients(&kept, 1, &spec, &self.beta).ok()
    }

    /// Whether this is one GEV with three free parameters, for many exact maxima.
    fn can_be_thinned(&self) -> bool {
        let model = &self.model;
        let is_of_exact_maxima = self.r() == 1 && !model.is_process() && model.gauge.is_exact();
        self.n() >= LEAST_VALUES
            && self.is_plain(Scheme::Blocks)
            && is_of_exact_maxima
            && model.design.is_linear()
    }

    /// Its data are this fit's standardised values, so its coefficients are this fit's `beta`.
    fn thinned(&mut self) -> Option<Self> {
        let kept = evenly_spaced(self.model.ascending(), THINNED);
        Model::new(&kept, 1, &Spec::new(Scheme::Blocks)).ok().map(Self::unfitted)
    }

    /// Starts near each local maximum. `None` if the record must be searched in full.
    pub(super) fn starts_from_thinned(&mut self) -> Option<Vec<Vec<f64>>> {
        let mut thinned = self.can_be_thinned().then(|| self.thinned())??;
        let maxima = thinned.local_maxima();
        let restored = |beta: &Vec<f64>| thinned.model.design.restore(beta).collect();
        (!maxima.is_empty()).then(|| maxima.iter().map(restored).collect())
    }

    /// The failure of a GEV that piles up on a tied minimum, as on the dry days of daily rain.
    /// A short climb on the whole record must fail too.
    pub(super) fn piles_up(&mut self) -> Option<Failure> {
        if !self.can_be_thinned() {
            return None;
        }
        let values = self.model.ascending();
        let tied_minima = values.partition_point(|&x| x == values[0]);
        if tied_minima * TIED_ONE_IN < values.len() {
            return None;
        }
        let allowed = std::mem::replace(&mut self.solver.most_evaluations, MOST_EVALUATIONS);
        let is_found = self.start(None) && self.climb();
        self.solver.most_evaluations = allowed;
        let is_piled = !is_found && matches!(self.thinned()?.find_maximum(), Err(Failure::HeavyTail { .. }));
        is_piled.then_some(Failure::HeavyTail { tied_minima })
    }
}
