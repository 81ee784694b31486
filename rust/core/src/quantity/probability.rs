//! The chance that a level is passed.

use super::conditions::Conditions;
use super::function::{Inverse, Quantity};
use super::level::Level;
use super::question::{Context, ONLY_LEVELS_AND_CHANCES, OfOthers, Question};
use crate::error::{Result, require};
use crate::estimate::fit::Fit;
use crate::mixture::year::{Counting, Year};
use crate::model::scenario::Scenario;
use crate::model::scheme::Scheme;
use crate::numeric::jet::Jet;
use crate::numeric::quadratic::Quadratic;
use crate::sample::atom::Atom;

/// A reduced variate below this means a chance of 1.
pub(super) const CERTAIN: f64 = -20.0;
/// One above this means a chance below 1e-43, which counts as none.
pub(super) const IMPOSSIBLE: f64 = 100.0;
/// Keeps a search just above the threshold, where a GPD's level no longer depends on its parameters.
const ABOVE_THRESHOLD: f64 = 1e-9;

/// The chance that `level` is passed at least once, if each row of the scenario lasts `periods`.
#[derive(Clone, Debug)]
pub struct ExceedanceProbability {
    /// Where.
    pub scenario: Scenario,
    /// Which level.
    pub level: f64,
    /// For how long.
    pub periods: f64,
}

impl Question for ExceedanceProbability {
    fn quantity(&self, fit: &Fit, context: &Context) -> Result<Option<Box<dyn Quantity>>> {
        let conditions = context.conditions(fit, &self.scenario)?;
        let level = conditions.standardize(context.tail.orient(self.level))?;
        Ok(Some(Box::new(Probability { conditions, level, count: self.periods * context.per_period })))
    }

    fn averaged(&self, year: &Year, context: &Context, probabilities: [f64; 3]) -> Result<[f64; 3]> {
        let level = context.tail.orient(self.level);
        let frequencies =
            year.under(&self.scenario)?.frequency_quantiles(level, Counting::Years, probabilities);
        Ok(frequencies.map(|frequency| 0.0 - (-self.periods * frequency).exp_m1()))
    }

    fn beside_atom(&self, atom: &Atom, share: f64, context: &Context, of_others: OfOthers) -> Result<f64> {
        require(self.scenario.bases.len() == 1, ONLY_LEVELS_AND_CHANCES)?;
        let in_one_block = of_others(&Self { periods: context.per_period.recip(), ..self.clone() })?;
        Ok(atom.chance(
            context.tail.orient(self.level),
            self.periods * context.per_period,
            in_one_block,
            share,
        ))
    }

    fn given_level(&self) -> Option<f64> {
        Some(self.level)
    }
}

/// The period whose return level is `level`.
#[derive(Clone, Debug)]
pub struct ReturnPeriod {
    /// Where.
    pub scenario: Scenario,
    /// Which level.
    pub level: f64,
}

impl ReturnPeriod {
    /// The chance of passing the level in one unit of period.
    fn chance(&self) -> ExceedanceProbability {
        ExceedanceProbability { scenario: self.scenario.clone(), level: self.level, periods: 1.0 }
    }
}

impl Question for ReturnPeriod {
    fn quantity(&self, fit: &Fit, context: &Context) -> Result<Option<Box<dyn Quantity>>> {
        let conditions = context.conditions(fit, &self.scenario)?;
        let level = conditions.standardize(context.tail.orient(self.level))?;
        Ok(Some(Box::new(Period(Probability { conditions, level, count: context.per_period }))))
    }

    fn averaged(&self, year: &Year, context: &Context, probabilities: [f64; 3]) -> Result<[f64; 3]> {
        let year = year.under(&self.scenario)?;
        let level = context.tail.orient(context.event.unwrap_or(self.level));
        let period = |frequency: f64| match context.counting {
            Counting::Years => (0.0 - (-frequency).exp_m1()).recip(),
            Counting::Storms => frequency.recip(),
        };
        Ok(year.frequency_quantiles(level, context.counting, probabilities.map(|p| 1.0 - p)).map(period))
    }

    fn beside_atom(&self, atom: &Atom, share: f64, context: &Context, of_others: OfOthers) -> Result<f64> {
        // The other blocks are asked for their period too, so that a limit of theirs lies on the same side.
        let mut by_period = |_: &dyn Question| {
            let period = of_others(self)?;
            Ok(-((-period.recip()).ln_1p() / context.per_period).exp_m1())
        };
        Ok(self.chance().beside_atom(atom, share, context, &mut by_period)?.recip())
    }

    fn given_level(&self) -> Option<f64> {
        Some(self.level)
    }

    fn rises_with_extremes(&self) -> bool {
        false
    }

    fn may_be_infinite(&self) -> bool {
        true
    }
}

/// One over the chance of a maximum, or over the mean number of excesses.
struct Period(Probability);

impl Quantity for Period {
    fn expand(&self, beta: &[f64], log_rate: f64, out: &mut Quadratic) {
        self.0.expand(beta, log_rate, out);
    }

    fn report(&self, reduced: f64) -> f64 {
        match self.0.conditions.scheme {
            Scheme::Blocks => self.0.report(reduced).recip(),
            Scheme::Excesses => reduced.exp() / self.0.count,
        }
    }

    fn as_inverse(&self) -> Option<&dyn Inverse> {
        Some(&self.0)
    }

    fn is_bounded_below(&self) -> bool {
        true
    }
}

/// Its working value is the level's reduced variate: minus the log of its expected exceedances over the rows.
struct Probability {
    conditions: Conditions,
    level: f64,
    count: f64,
}

impl Quantity for Probability {
    fn expand(&self, beta: &[f64], log_rate: f64, out: &mut Quadratic) {
        let points = || (0..self.conditions.rows()).map(|row| self.conditions.point(row, beta));
        let law = self.conditions.law(beta);
        // Measured from the likeliest row, so that nothing underflows.
        let least = points().map(|point| law.reduce(self.level, &point)).fold(f64::INFINITY, f64::min);
        out.clear();
        if least.is_infinite() {
            out.value = least;
            return;
        }
        for (row, point) in points().enumerate() {
            let mass = (Jet::constant(least) - law.reduced_jet(self.level, &point)).exp();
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

    fn is_bounded_below(&self) -> bool {
        true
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
        [if self.conditions.scheme == Scheme::Excesses { at_threshold } else { CERTAIN }, IMPOSSIBLE]
    }
}
