//! What a user asks of a fit or a mixture, answered in the user's terms and with the notes that the answers call for.

use crate::engine::driver::Runner;
use crate::engine::replicates::Replicates;
use crate::error::Result;
use crate::estimate::fit::Fit;
use crate::interrupt::checkpoint;
use crate::intervals::limits::{Intervals, Method};
use crate::mixture::posterior::{Mixture, median_and_limits};
use crate::model::scenario::Scenario;
use crate::notes::{Flag, Note, failed_replicates};
use crate::numeric::nodes::MOST_NODES;
use crate::numeric::sorted::{ascending, quantile};
use crate::quantity::function::Quantity;
use crate::quantity::question::{Context, Question};
use crate::sample::tail::{Extent, Tail};

/// A level this many times farther from a typical extreme than the record's most extreme value
/// rests on the shape alone. The 1,000-year level of 50 years with shape 0.2 is about 2.5 times.
const FAR: f64 = 6.0;

impl Context {
    /// `[estimate, low, high]` for each question. Without `interval`, the limits are NaN.
    pub fn answer(
        &self,
        fit: &mut Fit,
        questions: &[Box<dyn Question>],
        interval: Option<(Method, f64)>,
        replicates: Replicates,
        runner: &mut Runner,
        notes: &mut Vec<Note>,
    ) -> Result<Vec<[f64; 3]>> {
        let quantities: Vec<Option<Box<dyn Quantity>>> =
            questions.iter().map(|question| question.quantity(fit, self)).collect::<Result<_>>()?;
        let (answerable, functions): (Vec<&dyn Question>, Vec<&dyn Quantity>) =
            (questions.iter().zip(&quantities))
                .filter_map(|(question, quantity)| Some((&**question, quantity.as_deref()?)))
                .unzip();
        let atom = self.atom.filter(|_| answerable.iter().any(|question| question.depends_on_atom()));
        let answers = match interval {
            Some((method, confidence)) => {
                let intervals = Intervals { method, confidence, rate: self.rate };
                let (answers, failed) = match atom {
                    Some(atom) => atom.intervals(intervals, fit, &answerable, self, replicates, runner),
                    None => intervals.of(fit, &functions, replicates, runner),
                }?;
                notes.extend(failed_replicates(failed, replicates.count));
                let lacks_limit = |(question, answer): (&&dyn Question, &[f64; 3])| {
                    !question.may_be_infinite() && answer.iter().any(|limit| limit.is_infinite())
                };
                if method == Method::Profile && answerable.iter().zip(&answers).any(lacks_limit) {
                    notes.push(Flag::InfiniteLimit.with([("confidence", confidence)]));
                }
                answers
            }
            None => {
                let estimate = |(&question, &function): (&&dyn Question, &&dyn Quantity)| {
                    let estimate = atom.map_or_else(
                        || Ok(fit.estimate(function)),
                        |atom| atom.estimate(fit, question, self),
                    );
                    Ok([estimate?, f64::NAN, f64::NAN])
                };
                answerable.iter().zip(&functions).map(estimate).collect::<Result<_>>()?
            }
        };
        if answerable.len() < questions.len() && self.rate.is_some() {
            notes.push(Flag::BelowThreshold.with([("rate", self.per_period)]));
        }
        let mut answers = self.finish(&answerable, answers, record_height(fit), notes).into_iter();
        let in_place =
            |quantity: &Option<_>| quantity.as_ref().and_then(|_| answers.next()).unwrap_or([f64::NAN; 3]);
        Ok(quantities.iter().map(in_place).collect())
    }

    /// The answer to each question in turn under every row of `draws`, given what each adds to the log of the rate.
    /// Under an atom, that is the rate of the other blocks.
    pub fn answer_draws(
        &self,
        fit: &Fit,
        questions: &[Box<dyn Question>],
        draws: &[f64],
        log_rates: &[f64],
        notes: &mut Vec<Note>,
    ) -> Result<Vec<f64>> {
        let mut answers = Vec::with_capacity(questions.len() * log_rates.len());
        let mut highest = f64::NAN;
        for question in questions {
            let mut values = match (question.quantity(fit, self)?, self.atom) {
                (Some(quantity), None) => fit.evaluate(&*quantity, draws, log_rates)?,
                (Some(_), Some(atom)) => {
                    let share = |log_rate: &f64| 1.0 - (1.0 - atom.share()) * log_rate.exp();
                    atom.evaluate(
                        fit,
                        &**question,
                        self,
                        draws,
                        &log_rates.iter().map(share).collect::<Vec<_>>(),
                    )?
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
        notes.extend(self.check_level(highest, record_height(fit)));
        Ok(answers)
    }

    /// The median and the equal-tailed limits for each question. Periods are years.
    pub fn answer_mixture(
        &self,
        mixture: &Mixture,
        questions: &[Box<dyn Question>],
        confidence: f64,
        notes: &mut Vec<Note>,
    ) -> Result<Vec<[f64; 3]>> {
        let year = mixture.year()?;
        let questions: Vec<&dyn Question> = questions.iter().map(|question| &**question).collect();
        let answer = |question: &&dyn Question| {
            checkpoint();
            let probabilities = median_and_limits(confidence);
            let Some(&(lowest, first_nodes)) = mixture.rungs.first() else {
                return question.averaged(&year, self, probabilities);
            };
            let by_nodes =
                |count: usize| question.averaged(&mixture.select(0..count).year()?, self, probabilities);
            let level = match question.given_level() {
                Some(level) => self.tail.orient(self.event.unwrap_or(level)),
                None => by_nodes(first_nodes)?[0],
            };
            if level < lowest {
                notes.push(Flag::BelowThreshold.with([("threshold", self.tail.orient(lowest))]));
                return Ok([f64::NAN; 3]);
            }
            by_nodes(mixture.rungs.iter().rfind(|rung| rung.0 <= level).map_or(first_nodes, |rung| rung.1))
        };
        let answers: Vec<[f64; 3]> = questions.iter().map(answer).collect::<Result<_>>()?;
        let level_of = |(question, answer): (&&dyn Question, &[f64; 3])| {
            question
                .given_level()
                .map(|level| self.tail.orient(self.event.unwrap_or(level)))
                .or(question.is_level().then_some(answer[0]))
        };
        let mildest = questions.iter().zip(&answers).filter_map(level_of).fold(f64::INFINITY, f64::min);
        if let Some(floor) = mixture.floor.filter(|&floor| mildest < floor) {
            notes.push(Flag::BelowThreshold.with([("threshold", self.tail.orient(floor))]));
        }
        let typical = year.to_data(mixture.mean(mixture.laws.locs.iter().copied()));
        notes.dedup();
        Ok(self.finish(&questions, answers, self.extent.highest - typical, notes))
    }

    /// For each frequency, the level that is passed so often on average over the mixture.
    pub fn predictive_levels(
        &self,
        mixture: &Mixture,
        scenario: &Scenario,
        frequencies: &[f64],
    ) -> Result<Vec<f64>> {
        let drawn = mixture.drawn(MOST_NODES);
        let own_conditions = drawn.year()?;
        let year = own_conditions.under(scenario)?;
        let level = |&frequency: &f64| {
            checkpoint();
            self.tail.orient(year.predictive_level(frequency, self.counting))
        };
        Ok(frequencies.iter().map(level).collect())
    }

    /// Notes what oriented answers call for, and gives them the user's sign. `height` is as in `check_level`.
    fn finish(
        &self,
        questions: &[&dyn Question],
        mut answers: Vec<[f64; 3]>,
        height: f64,
        notes: &mut Vec<Note>,
    ) -> Vec<[f64; 3]> {
        let mut highest = f64::NAN;
        for (question, answer) in questions.iter().zip(&mut answers) {
            for note in question.notes_on(*answer, self) {
                if !notes.contains(&note) {
                    notes.push(note);
                }
            }
            if question.is_level() {
                highest = highest.max(answer[0]);
            }
            if question.has_units() && self.tail == Tail::Lower {
                *answer = [answer[0], answer[2], answer[1]].map(|x| self.tail.orient(x));
            }
        }
        notes.extend(self.check_level(highest, height));
        answers
    }

    /// A note on the most extreme oriented `level` that was asked for, if the record cannot support it.
    /// `height` is how far the record's most extreme value lies beyond a typical extreme.
    fn check_level(&self, level: f64, height: f64) -> Option<Note> {
        let Extent { lowest, highest } = self.extent;
        let facts = [("level", self.tail.orient(level)), ("record", self.tail.orient(highest))];
        // Flows and depths end at zero, but the GEV does not know it.
        if highest <= 0.0 && level > 0.0 && lowest < 0.0 {
            return Some(Flag::ImpossibleSign.with(facts));
        }
        (height > 0.0 && level - highest > (FAR - 1.0) * height).then(|| Flag::FarLevel.with(facts))
    }
}

/// How far a fit's largest value lies above its median maximum, or above its threshold.
fn record_height(fit: &Fit) -> f64 {
    fit.model.units.spread * fit.model.blocks.maxima().fold(0.0, f64::max)
}
