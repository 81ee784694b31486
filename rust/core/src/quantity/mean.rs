//! The mean of an extreme: the expected shortfall, and the mean of a maximum.
//!
//! Each is the level at a reduced variate that the shape raises, without bound as it nears 1.

use special::Gamma;

use super::conditions::Conditions;
use super::function::Quantity;
use super::question::{Context, Question};
use crate::distribution::Family;
use crate::error::{Result, require};
use crate::estimate::fit::Fit;
use crate::model::scenario::Scenario;
use crate::notes::{Flag, Note};
use crate::numeric::gamma::ln_gamma;
use crate::numeric::jet::{Jet, SHAPE};
use crate::numeric::quadratic::Quadratic;

/// Nearer to a shape of 0 than this, the closed forms cancel, and eight terms of their series do not.
const NEAR_ZERO: f64 = 0.01;
/// Euler's constant and then ζ(2), ζ(3) and so on: `ln Γ(1 − ξ)` is the sum of these times `ξᵏ / k`.
const ZETA: [f64; 8] = [
    0.577_215_664_901_532_9,
    1.644_934_066_848_226_4,
    1.202_056_903_159_594_3,
    1.082_323_233_711_138_2,
    1.036_927_755_143_37,
    1.017_343_061_984_449,
    1.008_349_277_381_923,
    1.004_077_356_197_944_3,
];

/// The mean of the observations beyond the level that one passes with this chance.
#[derive(Clone, Debug)]
pub struct ExpectedShortfall {
    /// Where.
    pub scenario: Scenario,
    /// The chance.
    pub chance: f64,
}

impl Question for ExpectedShortfall {
    fn quantity(&self, fit: &Fit, context: &Context) -> Result<Option<Box<dyn Quantity>>> {
        let Some(reduced) = context.reduced_of_loss(self.chance) else { return Ok(None) };
        Ok(Some(Box::new(Mean::new(context.conditions(fit, &self.scenario)?, reduced, Family::Gpd)?)))
    }

    fn has_units(&self) -> bool {
        true
    }

    fn may_be_infinite(&self) -> bool {
        true
    }

    fn notes_on(&self, answer: [f64; 3], context: &Context) -> Vec<Note> {
        infinite_mean(answer).into_iter().chain(context.wrong_tail()).collect()
    }
}

/// The mean of the most extreme value in so many units of period.
#[derive(Clone, Debug)]
pub struct MaximumMean {
    /// Where.
    pub scenario: Scenario,
    /// How many.
    pub periods: f64,
}

impl Question for MaximumMean {
    fn quantity(&self, fit: &Fit, context: &Context) -> Result<Option<Box<dyn Quantity>>> {
        require(
            fit.model.law.is_limit(),
            "the mean of a maximum needs the GEV; ask for maximum_quantile(0.5)",
        )?;
        let reduced = (self.periods * context.per_period).ln();
        Ok(Some(Box::new(Mean::new(context.conditions(fit, &self.scenario)?, reduced, Family::Gev)?)))
    }

    fn has_units(&self) -> bool {
        true
    }

    fn may_be_infinite(&self) -> bool {
        true
    }

    fn notes_on(&self, answer: [f64; 3], _: &Context) -> Vec<Note> {
        infinite_mean(answer).into_iter().collect()
    }
}

fn infinite_mean(answer: [f64; 3]) -> Option<Note> {
    answer.iter().any(|limit| limit.is_infinite()).then(|| Flag::InfiniteMean.with([]))
}

/// `law` is `Gpd` for the values beyond a level, and `Gev` for the maximum of the time in which it is passed once.
struct Mean {
    conditions: Conditions,
    reduced: f64,
    law: Family,
}

impl Mean {
    fn new(conditions: Conditions, reduced: f64, law: Family) -> Result<Self> {
        let is_simple = conditions.rows() == 1 && conditions.has_one_shape();
        require(is_simple, "the mean of an extreme needs a shape without covariates")?;
        Ok(Self { conditions, reduced, law })
    }

    /// What the reduced variate gains: `ln Γ(1 − ξ) / ξ` for a maximum, and `−ln(1 − ξ) / ξ` for an excess.
    fn gain(&self, shape: f64) -> Jet<f64> {
        let variable = Jet { gradient: [0.0, 0.0, 1.0], ..Jet::constant(shape) };
        let is_maximum = self.law == Family::Gev;
        if shape.abs() < NEAR_ZERO {
            let term = |k: usize| if is_maximum { ZETA[k] } else { 1.0 } / (k + 1) as f64;
            let horner = |sum: Jet<f64>, k| sum.times_parameter(SHAPE, shape) + Jet::constant(term(k));
            return (0..ZETA.len()).rev().fold(Jet::constant(0.0), horner);
        }
        let rest = Jet::constant(1.0) - variable;
        let numerator = match is_maximum {
            true => rest.compose(ln_gamma(rest.value), rest.value.digamma(), rest.value.trigamma()),
            false => -rest.ln(),
        };
        numerator.times(variable.compose(shape.recip(), -shape.powi(-2), 2.0 * shape.powi(-3)))
    }
}

impl Quantity for Mean {
    fn expand(&self, beta: &[f64], log_rate: f64, out: &mut Quadratic) {
        let point = self.conditions.point(0, beta);
        out.clear();
        if point.shape >= 1.0 {
            out.value = f64::INFINITY;
            return;
        }
        let gain = self.gain(point.shape);
        let reduced = self.reduced + log_rate + gain.value;
        // To second order in the change of the gain, which is all that the derivatives need.
        let change = gain - Jet::constant(gain.value);
        let slope = point.level_slope(reduced);
        let mean = point.level_jet(reduced)
            + slope.times(change)
            + change.times(change) * (point.shape * slope.value / 2.0);
        self.conditions.accumulate(0, beta, &point, mean, out);
    }

    fn report(&self, working: f64) -> f64 {
        self.conditions.units.restore(working)
    }

    fn is_bounded_below(&self) -> bool {
        true
    }

    fn is_mean(&self) -> bool {
        true
    }
}
