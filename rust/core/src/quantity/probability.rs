//! The chance that a level is passed.

use super::conditions::Conditions;
use super::level::Level;
use super::{Inverse, Quantity};
use crate::distribution::Family;
use crate::numeric::jet::Jet;
use crate::numeric::quadratic::Quadratic;

/// A reduced variate below this means a chance of 1.
pub(super) const CERTAIN: f64 = -20.0;
/// One above this means a chance below 1e-43, which counts as none.
pub(super) const IMPOSSIBLE: f64 = 100.0;
/// Keeps a search just above the threshold, where a GPD's level no longer depends on its parameters.
const ABOVE_THRESHOLD: f64 = 1e-9;

/// Its working value is the level's reduced variate: minus the log of its expected exceedances over the rows.
pub struct Probability {
    conditions: Conditions,
    level: f64,
    count: f64,
}

impl Probability {
    pub fn new(conditions: Conditions, level: f64, count: f64) -> Self {
        Self { level: conditions.units.standardize(level), conditions, count }
    }
}

impl Quantity for Probability {
    fn expand(&self, beta: &[f64], log_rate: f64, out: &mut Quadratic) {
        let points = || (0..self.conditions.rows()).map(|row| self.conditions.point(row, beta));
        // Measured from the likeliest row, so that nothing underflows.
        let least = points().map(|point| point.reduce(self.level)).fold(f64::INFINITY, f64::min);
        out.clear();
        if least.is_infinite() {
            out.value = least;
            return;
        }
        for (row, point) in points().enumerate() {
            let mass = (Jet::constant(least) - point.reduced_jet(self.level)).exp();
            self.conditions.accumulate(row, beta, &point, mass, out);
        }
        let total = out.value;
        out.compose(least - total.ln() - log_rate, -total.recip(), total.powi(-2));
    }

    fn report(&self, reduced: f64) -> f64 {
        -(-self.count * (-reduced).exp()).exp_m1()
    }

    fn as_inverse(&self) -> Option<&dyn Inverse> {
        Some(self)
    }
}

impl Inverse for Probability {
    fn given(&self, reduced: f64) -> Box<dyn Quantity + '_> {
        Box::new(Level::new(&self.conditions, reduced))
    }

    fn level(&self) -> f64 {
        self.level
    }

    fn range(&self) -> [f64; 2] {
        let at_threshold = ABOVE_THRESHOLD - (self.conditions.rows() as f64).ln();
        [if self.conditions.family == Family::Gpd { at_threshold } else { CERTAIN }, IMPOSSIBLE]
    }
}
