//! How much likelier, and how much more intense, an event is in one climate than in another (Philip et al., 2020).

use super::conditions::Conditions;
use super::function::{Inverse, Quantity};
use super::probability::{CERTAIN, IMPOSSIBLE};
use super::question::{Context, Question};
use crate::error::{Result, require};
use crate::estimate::fit::Fit;
use crate::law::table::Law;
use crate::mixture::year::Year;
use crate::model::scenario::Scenario;
use crate::notes::{Flag, Note};
use crate::numeric::jet::Jet;
use crate::numeric::kernel::Point;
use crate::numeric::quadratic::Quadratic;

const FACTUAL: usize = 0;
const COUNTERFACTUAL: usize = 1;
/// Below the exponential of this, a chance equals its expected count to twelve digits.
const RARE: f64 = -28.0;
/// A ratio beyond the exponential of this, about 1e13, counts as infinite, and its inverse as 0.
const MOST_LOG_RATIO: f64 = 30.0;

/// An event in two climates.
#[derive(Clone, Debug)]
pub struct Event {
    /// The factual row of covariates, and then the counterfactual one.
    pub scenario: Scenario,
    /// The event's level.
    pub level: f64,
}

impl Event {
    fn oriented(&self, context: &Context) -> Result<f64> {
        require(
            self.scenario.bases.len() == 2,
            "attribution needs one row of covariates for each of two climates",
        )?;
        Ok(context.tail.orient(context.event.unwrap_or(self.level)))
    }
}

/// How many times likelier an event is, in a unit of period, in the factual climate. NaN if it is impossible in both.
#[derive(Clone, Debug)]
pub struct ProbabilityRatio(pub Event);

impl Question for ProbabilityRatio {
    fn quantity(&self, fit: &Fit, context: &Context) -> Result<Option<Box<dyn Quantity>>> {
        let Some(climates) = Climates::new(fit, &self.0, context)? else { return Ok(None) };
        Ok(Some(Box::new(Ratio { climates, count: context.per_period })))
    }

    fn averaged(&self, year: &Year, context: &Context, probabilities: [f64; 3]) -> Result<[f64; 3]> {
        let level = self.0.oriented(context)?;
        let chances = |row: usize| Result::Ok(year.under(&self.0.scenario.row(row))?.chances(level, 1.0));
        let pairs = chances(FACTUAL)?.into_iter().zip(chances(COUNTERFACTUAL)?);
        let ratios: Vec<f64> = pairs.map(|(factual, counterfactual)| factual / counterfactual).collect();
        Ok(year.mixture.quantiles(&ratios, probabilities))
    }

    fn may_be_infinite(&self) -> bool {
        true
    }

    fn notes_on(&self, [estimate, ..]: [f64; 3], _: &Context) -> Vec<Note> {
        estimate.is_nan().then(|| Flag::ImpossibleEvent.with([])).into_iter().collect()
    }
}

/// An event, less the level that is as likely in the counterfactual climate as the event is in the factual one.
#[derive(Clone, Debug)]
pub struct IntensityChange(pub Event);

impl Question for IntensityChange {
    fn quantity(&self, fit: &Fit, context: &Context) -> Result<Option<Box<dyn Quantity>>> {
        let Some(climates) = Climates::new(fit, &self.0, context)? else { return Ok(None) };
        Ok(Some(Box::new(Change(climates))))
    }

    fn averaged(&self, year: &Year, context: &Context, probabilities: [f64; 3]) -> Result<[f64; 3]> {
        let level = self.0.oriented(context)?;
        let event = year.to_model(level);
        if year.mixture.bound.is_some_and(|bound| level > bound.level) {
            return Ok([f64::NAN; 3]);
        }
        let factual = year.under(&self.0.scenario.row(FACTUAL))?;
        let counterfactual = year.under(&self.0.scenario.row(COUNTERFACTUAL))?;
        let (from, to) = (&factual.parts[0], &counterfactual.parts[0]);
        let matched: Vec<f64> = if from.shapes == to.shapes {
            // The climates then differ by a shift and a stretch, which apply beyond an endpoint too.
            from.iter()
                .zip(to.iter())
                .map(|(from, to)| to.loc + to.scale * (event - from.loc) / from.scale)
                .collect()
        } else {
            let reduced = from.reduced(&[event]).into_iter().map(|y| y.clamp(CERTAIN, IMPOSSIBLE));
            to.levels(&reduced.collect::<Vec<_>>())
        };
        let changes: Vec<f64> =
            matched.into_iter().map(|y| level - year.within_atom(year.to_data(y))).collect();
        Ok(year.mixture.quantiles(&changes, probabilities))
    }

    fn has_units(&self) -> bool {
        true
    }
}

/// An event and the two rows of covariates, in a model's standardised units.
struct Climates {
    conditions: Conditions,
    event: f64,
}

/// A level of one climate as a function of its parameters and of one more argument.
struct Matched {
    level: Jet<f64>,
    /// Its first derivative in that argument,
    slope: Jet<f64>,
    /// and its second.
    curvature: f64,
}

impl Matched {
    fn at_reduced(law: Law, point: &Point<f64>, reduced: f64) -> Self {
        let (slope, curvature) = law.level_slope(reduced, point);
        Self { level: law.level_jet(reduced, point), slope, curvature }
    }

    /// So many scales above the location.
    fn at_distance(_: Law, point: &Point<f64>, distance: f64) -> Self {
        let [loc, log_scale] = location_and_log_scale(point);
        Self { level: loc + log_scale.exp() * distance, slope: log_scale.exp(), curvature: 0.0 }
    }
}

fn location_and_log_scale(point: &Point<f64>) -> [Jet<f64>; 2] {
    [
        Jet { gradient: [1.0, 0.0, 0.0], ..Jet::constant(point.loc) },
        Jet { gradient: [0.0, 1.0, 0.0], ..Jet::constant(point.log_scale) },
    ]
}

/// A reduced variate that is held still where a level would no longer respond to it.
fn bounded(reduced: Jet<f64>) -> Jet<f64> {
    let value = reduced.value.clamp(CERTAIN, IMPOSSIBLE);
    if value == reduced.value { reduced } else { Jet::constant(value) }
}

impl Climates {
    /// `None` if a site lacks its event, or if that lies short of a GPD's threshold.
    fn new(fit: &Fit, event: &Event, context: &Context) -> Result<Option<Self>> {
        let level = event.oriented(context)?;
        let threshold = event.scenario.bases[FACTUAL] + context.threshold;
        if level.is_nan() || (context.rate.is_some() && level < threshold) {
            return Ok(None);
        }
        let conditions = context.conditions(fit, &event.scenario)?;
        Ok(Some(Self { event: conditions.standardize(level)?, conditions }))
    }

    /// Of the event's being passed in `count` blocks or exceedances.
    fn log_chance(&self, beta: &[f64], point: &Point<f64>, count: f64) -> Jet<f64> {
        let log_expected =
            Jet::constant(count.ln()) - self.conditions.law(beta).reduced_jet(self.event, point);
        if log_expected.value < RARE { log_expected } else { log_expected.exp().ln_1m_exp() }
    }

    /// How far the event lies above a level of the other climate, whose `argument` is set in the climate `from`.
    fn expand_gap(
        &self,
        from: usize,
        argument: impl Fn(&Point<f64>) -> Jet<f64>,
        matched: fn(Law, &Point<f64>, f64) -> Matched,
        beta: &[f64],
        out: &mut Quadratic,
    ) {
        let expand = |row: usize, jet: Jet<f64>| {
            let mut expansion = Quadratic::dense(beta.len());
            self.conditions.accumulate(row, beta, &self.conditions.point(row, beta), jet, &mut expansion);
            expansion
        };
        let to = 1 - from;
        let inner = expand(from, argument(&self.conditions.point(from, beta)));
        let matched = matched(self.conditions.law(beta), &self.conditions.point(to, beta), inner.value);
        let level = expand(to, matched.level);
        let slope = expand(to, matched.slope);
        out.value = self.event - level.value;
        for i in 0..beta.len() {
            out.gradient[i] = -level.gradient[i] - slope.value * inner.gradient[i];
            for j in i..beta.len() {
                let mixed = slope.gradient[i] * inner.gradient[j] + slope.gradient[j] * inner.gradient[i];
                let within = matched.curvature * inner.gradient[i] * inner.gradient[j]
                    + slope.value * inner.second(i, j);
                *out.second_mut(i, j) = -(level.second(i, j) + mixed + within);
            }
        }
    }
}

struct Change(Climates);

impl Quantity for Change {
    fn expand(&self, beta: &[f64], _: f64, out: &mut Quadratic) {
        let event = self.0.event;
        if self.0.conditions.has_one_shape() {
            // The climates then differ by a shift and a stretch, which apply beyond an endpoint too.
            let distance = |point: &Point<f64>| {
                let [loc, log_scale] = location_and_log_scale(point);
                (Jet::constant(event) - loc).times((-log_scale).exp())
            };
            self.0.expand_gap(FACTUAL, distance, Matched::at_distance, beta, out);
        } else {
            self.0.expand_gap(
                FACTUAL,
                |point| bounded(self.0.conditions.law(beta).reduced_jet(event, point)),
                Matched::at_reduced,
                beta,
                out,
            );
        }
    }

    fn report(&self, working: f64) -> f64 {
        self.0.conditions.restore_gap(self.0.event, working)
    }
}

/// Its working value is its logarithm.
struct Ratio {
    climates: Climates,
    count: f64,
}

impl Quantity for Ratio {
    fn expand(&self, beta: &[f64], log_rate: f64, out: &mut Quadratic) {
        let conditions = &self.climates.conditions;
        out.clear();
        for (row, sign) in [(FACTUAL, 1.0), (COUNTERFACTUAL, -1.0)] {
            let point = conditions.point(row, beta);
            let log_chance = self.climates.log_chance(beta, &point, self.count * log_rate.exp());
            conditions.accumulate(row, beta, &point, log_chance * sign, out);
        }
    }

    fn report(&self, working: f64) -> f64 {
        if working <= -MOST_LOG_RATIO { 0.0 } else { working.exp() }
    }

    fn as_inverse(&self) -> Option<&dyn Inverse> {
        Some(self)
    }
}

impl Inverse for Ratio {
    fn given(&self, log_ratio: f64) -> Box<dyn Quantity + '_> {
        Box::new(GivenRatio { ratio: self, log_ratio })
    }

    fn level(&self) -> f64 {
        0.0
    }

    fn range(&self) -> [f64; 2] {
        [-MOST_LOG_RATIO, MOST_LOG_RATIO]
    }
}

/// Zero when the ratio is this one, and smooth where the ratio itself is infinite.
///
/// It compares the event with the level that, in the climate where it is rarer, has the chance that this ratio implies.
struct GivenRatio<'a> {
    ratio: &'a Ratio,
    log_ratio: f64,
}

impl Quantity for GivenRatio<'_> {
    fn expand(&self, beta: &[f64], _: f64, out: &mut Quadratic) {
        let Ratio { climates, count } = self.ratio;
        let reduced = |point: &Point<f64>| {
            let log_chance = climates.log_chance(beta, point, *count) - Jet::constant(self.log_ratio.abs());
            let log_expected =
                if log_chance.value < RARE { log_chance } else { (-(-log_chance).ln_1m_exp()).ln() };
            bounded(Jet::constant(count.ln()) - log_expected)
        };
        if self.log_ratio.is_sign_negative() {
            climates.expand_gap(COUNTERFACTUAL, reduced, Matched::at_reduced, beta, out);
        } else {
            climates.expand_gap(FACTUAL, reduced, Matched::at_reduced, beta, out);
            out.compose(-out.value, -1.0, 0.0);
        }
    }

    fn report(&self, working: f64) -> f64 {
        working
    }
}
