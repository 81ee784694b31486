//! What a user asks of a fit, answered in the user's terms and with the notes that the answers call for.

use crate::distribution::Family;
use crate::engine::driver::Runner;
use crate::engine::replicates::Replicates;
use crate::error::Result;
use crate::estimate::fit::Fit;
use crate::intervals::limits::{Intervals, Method};
use crate::notes::{Flag, Note, failed_replicates};
use crate::numeric::sorted::{ascending, quantile};
use crate::quantity::Target;
use crate::quantity::conditions::Scenario;
use crate::sample::atom::Atom;
use crate::sample::drawn::Rate;
use crate::sample::tail::{Extent, Tail};

/// A level this many times farther from a typical extreme than the record's most extreme value
/// rests on the shape alone. The 1,000-year level of 50 years with shape 0.2 is about 2.5 times.
const FAR: f64 = 6.0;
/// A reduced variate this close to 0 is the threshold's own, but for rounding error.
const AT_THRESHOLD: f64 = 1e-9;

/// What a fit alone does not know of its data.
#[derive(Clone, Copy, Debug)]
pub struct Context {
    /// Which end is extreme.
    pub tail: Tail,
    /// Of the whole record.
    pub extent: Extent,
    /// Blocks or exceedances in a unit of period.
    pub per_period: f64,
    /// For excesses, how often the threshold is passed.
    pub rate: Option<Rate>,
    /// For blocks, those that were set aside at a bound.
    pub atom: Option<Atom>,
}

/// A quantity as a user asks for it. Scenarios are oriented; levels have the user's sign.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Question {
    /// The oriented coefficients, weighted and added up.
    Coefficient(Vec<f64>),
    /// The level that is passed `frequency` times in a unit of period, on average.
    Level {
        /// Where.
        scenario: Scenario,
        /// How often.
        frequency: f64,
    },
    /// The chance of passing `level` if each row of the scenario lasts `periods`.
    Probability {
        /// Where.
        scenario: Scenario,
        /// Which level.
        level: f64,
        /// For how long.
        periods: f64,
    },
    /// How many times likelier `event` is, in a unit of period, in the scenario's first row than in its second.
    ProbabilityRatio {
        /// The factual and the counterfactual climate.
        scenario: Scenario,
        /// Its level.
        event: f64,
    },
    /// `event`, less the level that is as likely in the scenario's second row as it is in the first.
    IntensityChange {
        /// The factual and the counterfactual climate.
        scenario: Scenario,
        /// Its level.
        event: f64,
    },
    /// The level that one observation passes with this chance.
    ValueAtRisk {
        /// Where.
        scenario: Scenario,
        /// The chance.
        chance: f64,
    },
    /// The mean of the observations beyond that level.
    ExpectedShortfall {
        /// Where.
        scenario: Scenario,
        /// The chance.
        chance: f64,
    },
    /// The mean of the most extreme value in so many units of period.
    MaximumMean {
        /// Where.
        scenario: Scenario,
        /// How many.
        periods: f64,
    },
}

impl Question {
    /// `None` for a level short of the threshold.
    fn target(&self, context: &Context) -> Option<Target<'_>> {
        let beyond = |chance: f64| {
            Some((context.rate?.chance() / chance).ln()).filter(|&reduced| reduced > -AT_THRESHOLD)
        };
        Some(match self {
            Self::ValueAtRisk { scenario, chance } => Target::Level { scenario, reduced: beyond(*chance)? },
            Self::ExpectedShortfall { scenario, chance } => {
                Target::Mean { scenario, reduced: beyond(*chance)?, law: Family::Gpd }
            }
            Self::MaximumMean { scenario, periods } => {
                Target::Mean { scenario, reduced: (periods * context.per_period).ln(), law: Family::Gev }
            }
            Self::Coefficient(weights) => Target::Linear(weights),
            Self::Level { scenario, frequency } => {
                let reduced = (context.per_period / frequency).ln();
                (context.rate.is_none() || reduced > -f64::EPSILON)
                    .then_some(Target::Level { scenario, reduced })?
            }
            Self::Probability { scenario, level, periods } => Target::Probability {
                scenario,
                level: context.tail.orient(*level),
                count: periods * context.per_period,
            },
            // A site may lack its event, and a GPD says nothing of one short of its threshold.
            Self::ProbabilityRatio { scenario, event } | Self::IntensityChange { scenario, event }
                if event.is_nan()
                    || (context.rate.is_some()
                        && context.tail.orient(*event) < *scenario.bases.first()?) =>
            {
                return None;
            }
            Self::ProbabilityRatio { scenario, event } => Target::ProbabilityRatio {
                scenario,
                level: context.tail.orient(*event),
                count: context.per_period,
            },
            Self::IntensityChange { scenario, event } => {
                Target::IntensityChange { scenario, level: context.tail.orient(*event) }
            }
        })
    }

    fn is_level(&self) -> bool {
        matches!(self, Self::Level { .. } | Self::ValueAtRisk { .. })
    }

    fn has_units(&self) -> bool {
        !matches!(self, Self::Coefficient(_) | Self::Probability { .. } | Self::ProbabilityRatio { .. })
    }

    /// The same question of a site with this oriented threshold, and perhaps with an event of its own.
    pub(crate) fn of_site(&self, threshold: f64, own_event: Option<f64>) -> Self {
        let mut question = self.clone();
        match &mut question {
            Self::Coefficient(_) => {}
            Self::Level { scenario, .. }
            | Self::Probability { scenario, .. }
            | Self::ValueAtRisk { scenario, .. }
            | Self::ExpectedShortfall { scenario, .. }
            | Self::MaximumMean { scenario, .. } => scenario.bases.fill(threshold),
            Self::ProbabilityRatio { scenario, event } | Self::IntensityChange { scenario, event } => {
                scenario.bases.fill(threshold);
                *event = own_event.unwrap_or(*event);
            }
        }
        question
    }
}

impl Context {
    /// `[estimate, low, high]` for each question. Without `interval`, the limits are NaN.
    pub fn answer(
        &self,
        fit: &mut Fit,
        questions: &[Question],
        interval: Option<(Method, f64)>,
        replicates: Replicates,
        runner: &mut Runner,
        notes: &mut Vec<Note>,
    ) -> Result<Vec<[f64; 3]>> {
        let targets: Vec<Option<Target>> = questions.iter().map(|question| question.target(self)).collect();
        let valid: Vec<Target> = targets.iter().flatten().copied().collect();
        let found = match interval {
            Some((method, confidence)) => {
                let intervals = Intervals { method, confidence, rate: self.rate };
                let (found, failed) = match self.atom {
                    Some(atom) => atom.intervals(intervals, fit, &valid, replicates, runner),
                    None => intervals.of(fit, &valid, replicates, runner),
                }?;
                notes.extend(failed_replicates(failed, replicates.count));
                // A ratio without an upper limit is an ordinary result, and a mean has a note of its own.
                let mut limited = valid.iter().zip(&found).filter(|(target, _)| {
                    !matches!(target, Target::ProbabilityRatio { .. } | Target::Mean { .. })
                });
                if method == Method::Profile
                    && limited.any(|(_, limits)| limits.iter().any(|limit| limit.is_infinite()))
                {
                    notes.push(Flag::InfiniteLimit.with([("confidence", confidence)]));
                }
                found
            }
            None => valid
                .iter()
                .map(|&target| Ok([self.estimate(fit, target)?, f64::NAN, f64::NAN]))
                .collect::<Result<_>>()?,
        };
        let means = valid.iter().zip(&found).filter(|(target, _)| matches!(target, Target::Mean { .. }));
        if means.flat_map(|(_, limits)| limits).any(|limit| limit.is_infinite()) {
            notes.push(Flag::InfiniteMean.with([]));
        }
        let is_loss = |question: &Question| {
            matches!(question, Question::ValueAtRisk { .. } | Question::ExpectedShortfall { .. })
        };
        let share = self.rate.map_or(0.0, |rate| rate.chance());
        if share > 0.5
            && self.extent.lowest < 0.0
            && self.extent.highest > 0.0
            && questions.iter().any(is_loss)
        {
            notes.push(Flag::WrongTail.with([("share", share)]));
        }
        if valid.len() < targets.len() && self.rate.is_some() {
            notes.push(Flag::BelowThreshold.with([("rate", self.per_period)]));
        }
        let mut found = found.into_iter();
        let mut answers: Vec<[f64; 3]> =
            targets.iter().map(|target| target.and_then(|_| found.next()).unwrap_or([f64::NAN; 3])).collect();

        let is_impossible = |(target, answer): (&Option<Target>, &[f64; 3])| {
            matches!(target, Some(Target::ProbabilityRatio { .. })) && answer[0].is_nan()
        };
        if targets.iter().zip(&answers).any(is_impossible) {
            notes.push(Flag::ImpossibleEvent.with([]));
        }
        let levels = questions.iter().zip(&answers).filter(|(question, _)| question.is_level());
        let highest = levels.map(|(_, answer)| answer[0]).fold(f64::NAN, f64::max);
        notes.extend(self.check_level(fit, highest));
        for (_, answer) in questions
            .iter()
            .zip(&mut answers)
            .filter(|(question, _)| question.has_units() && self.tail == Tail::Lower)
        {
            *answer = [answer[0], answer[2], answer[1]].map(|x| self.tail.orient(x));
        }
        Ok(answers)
    }

    /// The answer to each question in turn under every row of `draws`, given what each adds to the log of the rate.
    /// Under an atom, that is the rate of the other blocks.
    pub fn answer_draws(
        &self,
        fit: &Fit,
        questions: &[Question],
        draws: &[f64],
        log_rates: &[f64],
        notes: &mut Vec<Note>,
    ) -> Result<Vec<f64>> {
        let mut answers = Vec::with_capacity(questions.len() * log_rates.len());
        let mut highest = f64::NAN;
        for question in questions {
            let mut values = match (question.target(self), self.atom) {
                (Some(target), None) => fit.evaluate(target, draws, log_rates)?,
                (Some(target), Some(atom)) => {
                    let share = |log_rate: &f64| 1.0 - (1.0 - atom.share()) * log_rate.exp();
                    atom.evaluate(fit, target, draws, &log_rates.iter().map(share).collect::<Vec<_>>())?
                }
                (None, _) => vec![f64::NAN; log_rates.len()],
            };
            if question.is_level() {
                highest = highest.max(quantile(&ascending(values.iter().copied()), 0.5));
            }
            if question.has_units() {
                values.iter_mut().for_each(|x| *x = self.tail.orient(*x));
            }
            answers.append(&mut values);
        }
        notes.extend(self.check_level(fit, highest));
        Ok(answers)
    }

    fn estimate(&self, fit: &Fit, target: Target) -> Result<f64> {
        self.atom.map_or_else(|| Ok(fit.estimate(target)?.0), |atom| atom.estimate(fit, target))
    }

    fn check_level(&self, fit: &Fit, level: f64) -> Option<Note> {
        // Standardised values are measured from the median maximum, or from the threshold.
        check_level(
            self.tail,
            self.extent,
            fit.model.units.spread * fit.model.blocks.maxima().fold(0.0, f64::max),
            level,
        )
    }
}

/// A note on the most extreme oriented `level` that was asked for, if the record cannot support it.
/// `reach` is how far the record's most extreme value lies beyond a typical extreme.
pub(crate) fn check_level(
    tail: Tail,
    Extent { lowest, highest }: Extent,
    reach: f64,
    level: f64,
) -> Option<Note> {
    let facts = [("level", tail.orient(level)), ("record", tail.orient(highest))];
    // Flows and depths end at zero, but the GEV does not know it.
    if highest <= 0.0 && level > 0.0 && lowest < 0.0 {
        return Some(Flag::ImpossibleSign.with(facts));
    }
    (reach > 0.0 && level - highest > (FAR - 1.0) * reach).then(|| Flag::FarLevel.with(facts))
}
