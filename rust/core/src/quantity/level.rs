//! The level that is passed at a given rate.

use std::borrow::Borrow;

use super::conditions::Conditions;
use super::function::Quantity;
use super::question::{Context, ONLY_LEVELS_AND_CHANCES, OfOthers, Question};
use crate::error::{Result, require};
use crate::estimate::fit::Fit;
use crate::law::table::Law;
use crate::mixture::spreads::CLOSE;
use crate::mixture::year::Year;
use crate::model::scenario::Scenario;
use crate::notes::Note;
use crate::numeric::jet::{Jet, LOC};
use crate::numeric::kernel::Point;
use crate::numeric::quadratic::Quadratic;
use crate::sample::atom::Atom;

/// Enough for bisection alone to reach the precision of a float.
const MOST_STEPS: usize = 100;
const TOLERANCE: f64 = 1e-14;

/// The level that is passed `frequency` times in a unit of period, on average, over the rows of a scenario.
#[derive(Clone, Debug)]
pub struct ReturnLevel {
    /// Where.
    pub scenario: Scenario,
    /// How often.
    pub frequency: f64,
}

impl Question for ReturnLevel {
    fn quantity(&self, fit: &Fit, context: &Context) -> Result<Option<Box<dyn Quantity>>> {
        let reduced = (context.per_period / self.frequency).ln();
        if context.rate.is_some() && reduced <= -f64::EPSILON {
            return Ok(None);
        }
        Ok(Some(Box::new(Level::new(context.conditions(fit, &self.scenario)?, reduced))))
    }

    fn averaged(&self, year: &Year, context: &Context, probabilities: [f64; 3]) -> Result<[f64; 3]> {
        Ok(year.under(&self.scenario)?.level_quantiles(
            self.frequency,
            context.counting,
            probabilities,
            CLOSE,
        ))
    }

    fn beside_atom(&self, atom: &Atom, share: f64, context: &Context, of_others: OfOthers) -> Result<f64> {
        require(self.scenario.bases.len() == 1, ONLY_LEVELS_AND_CHANCES)?;
        let Some(reduced) = atom.reduced_of_others((context.per_period / self.frequency).ln(), share) else {
            return Ok(atom.level);
        };
        let frequency = context.per_period * (-reduced).exp();
        Ok(atom.bound(of_others(&Self { frequency, ..self.clone() })?))
    }

    fn is_level(&self) -> bool {
        true
    }
}

/// The level that one observation passes with this chance.
#[derive(Clone, Debug)]
pub struct ValueAtRisk {
    /// Where.
    pub scenario: Scenario,
    /// The chance.
    pub chance: f64,
}

impl Question for ValueAtRisk {
    fn quantity(&self, fit: &Fit, context: &Context) -> Result<Option<Box<dyn Quantity>>> {
        let Some(reduced) = context.reduced_of_loss(self.chance) else { return Ok(None) };
        Ok(Some(Box::new(Level::new(context.conditions(fit, &self.scenario)?, reduced))))
    }

    fn is_level(&self) -> bool {
        true
    }

    fn notes_on(&self, _: [f64; 3], context: &Context) -> Vec<Note> {
        context.wrong_tail().into_iter().collect()
    }
}

/// The `x` with `Σ exp(−yᵢ(x)) = exp(−reduced)` over the rows. With one row, `reduced` is its reduced variate.
pub(crate) struct Level<C> {
    conditions: C,
    reduced: f64,
}

impl<C: Borrow<Conditions>> Level<C> {
    pub fn new(conditions: C, reduced: f64) -> Self {
        Self { conditions, reduced }
    }
}

impl<C: Borrow<Conditions>> Quantity for Level<C> {
    fn expand(&self, beta: &[f64], log_rate: f64, out: &mut Quadratic) {
        let conditions = self.conditions.borrow();
        let reduced = self.reduced + log_rate;
        out.clear();
        if conditions.rows() == 1 {
            let point = conditions.point(0, beta);
            conditions.accumulate(0, beta, &point, conditions.law(beta).level_jet(reduced, &point), out);
        } else {
            expand_joint_level(conditions, reduced, beta, out);
        }
    }

    fn report(&self, working: f64) -> f64 {
        self.conditions.borrow().restore(working)
    }

    fn is_bounded_below(&self) -> bool {
        true
    }
}

/// One row's expected exceedances of `x`, as a share of the number wanted.
fn share(law: Law, point: &Point<f64>, x: f64, reduced: f64) -> Jet<f64> {
    (Jet::constant(reduced) - law.reduced_jet(x, point)).exp()
}

/// The `x` at which the rows' shares add up to 1.
fn joint_level(law: Law, points: &[Point<f64>], reduced: f64) -> f64 {
    let highest = |y: f64| points.iter().map(|point| law.level(y, point)).fold(f64::NEG_INFINITY, f64::max);
    // The level lies between the highest that one row reaches alone and with an equal share.
    let mut low = highest(reduced);
    let mut high = highest(reduced + (points.len() as f64).ln());
    let mut x = high;
    for _ in 0..MOST_STEPS {
        let total = points.iter().fold(Jet::constant(0.0), |sum, point| sum + share(law, point, x, reduced));
        if total.value > 1.0 {
            low = x
        } else {
            high = x
        }
        // Raising x is lowering every location.
        let step = total.value.ln() * total.value / total.gradient[LOC];
        if step.abs() < TOLERANCE * (1.0 + x.abs()) {
            break;
        }
        x = if (low..=high).contains(&(x + step)) { x + step } else { (low + high) / 2.0 };
    }
    x
}

/// Differentiates the joint level implicitly.
fn expand_joint_level(conditions: &Conditions, reduced: f64, beta: &[f64], out: &mut Quadratic) {
    let points: Vec<Point<f64>> = (0..conditions.rows()).map(|row| conditions.point(row, beta)).collect();
    let law = conditions.law(beta);
    let x = joint_level(law, &points, reduced);
    let mut by_x = 0.0;
    let mut by_x_twice = 0.0;
    let mut mixed = Quadratic::dense(beta.len());
    for (row, point) in points.iter().enumerate() {
        let jet = share(law, point, x, reduced);
        conditions.accumulate(row, beta, point, jet, out);
        let gradient = [0, 1, 2].map(|k| -jet.second(LOC, k));
        conditions.accumulate(row, beta, point, Jet { gradient, ..Jet::constant(0.0) }, &mut mixed);
        by_x -= jet.gradient[LOC];
        by_x_twice += jet.second(LOC, LOC);
    }
    out.value = if points.iter().all(|point| point.scale > 0.0) { x } else { f64::NAN };
    out.gradient.iter_mut().for_each(|slope| *slope /= -by_x);
    for i in 0..beta.len() {
        for j in i..beta.len() {
            let (a, b) = (out.gradient[i], out.gradient[j]);
            let chain = mixed.gradient[i] * b + mixed.gradient[j] * a + by_x_twice * a * b;
            *out.second_mut(i, j) = -(out.second(i, j) + chain) / by_x;
        }
    }
}
