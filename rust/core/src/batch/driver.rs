//! Runs each site's plan, and reduces its outcome to one row of numbers.

use super::member::{Member, Plan};
use super::row::{Field, Row};
use super::status::Status;
use crate::analysis::recipe::Analysis;
use crate::engine::driver::{Runner, Stop, Task};
use crate::engine::replicates::Replicates;
use crate::error::{Error, Result};
use crate::intervals::limits::Method;
use crate::notes::Note;
use crate::quantity::question::{Context, Question};
use crate::report::checks::verdict::Verdict;
use crate::report::run::{Report, Reporter};
use crate::testing::trend::trend_pvalue;

/// What each site's row is to hold.
#[derive(Clone, Copy, Debug)]
pub enum Product {
    /// The fit at its choice.
    Fits {
        /// How many coefficients the model has.
        coefficients: usize,
        /// How to find the limits of answers that are not averaged, if they are wanted.
        method: Option<Method>,
    },
    /// Its report.
    Reports,
}

/// An analysis of many sites. A site that fails gets a status and NaN; it never stops the run.
pub struct Batch<'a> {
    /// The sites.
    pub members: &'a [Member<'a>],
    /// What to keep of each.
    pub product: Product,
    /// What to ask of each. A scenario's base is each site's own threshold.
    pub questions: &'a [Box<dyn Question>],
    /// The confidence level.
    pub confidence: f64,
    /// The replicates of each bootstrap.
    pub replicates: Replicates,
}

/// The work at one site.
struct Job<'a> {
    batch: &'a Batch<'a>,
    member: &'a Member<'a>,
    plan: &'a Plan,
    replicates: Replicates,
    runner: Runner<'a>,
}

impl Batch<'_> {
    /// One row for each site; see [`Field`].
    pub fn run(&self, runner: &mut Runner) -> Result<Vec<f64>> {
        runner.run(self, self.members.len())
    }

    fn coefficients(&self) -> usize {
        match self.product {
            Product::Fits { coefficients, .. } => coefficients,
            Product::Reports => 0,
        }
    }

    fn analyse(&self, member: &Member, row: &mut Row, stop: &Stop, notes: &mut Vec<Note>) -> Result<Status> {
        let mut replicates = self.replicates;
        replicates.seed.site = member.number;
        let own_plan = member.overrides.applied_to(member.plan)?;
        let plan = own_plan.as_ref().unwrap_or(member.plan);
        let mut job = Job { batch: self, member, plan, replicates, runner: Runner::inline(stop) };
        match self.product {
            Product::Fits { method, .. } => job.put_fit(method, row, notes),
            Product::Reports => job.put_report(row, notes),
        }
    }
}

impl Job<'_> {
    fn report(&mut self, choice: Option<&Analysis>, notes: &mut Vec<Note>) -> Result<Report> {
        let options =
            self.plan.options.as_ref().ok_or_else(|| Error::invalid("a report needs its options"))?;
        let reporter = Reporter { recipe: &self.plan.recipe, options, replicates: self.replicates, choice };
        reporter.report(self.member.site, &mut self.runner, notes)
    }

    fn put_averaged_answers(&self, report: &Report, row: &mut Row, notes: &mut Vec<Note>) -> Result<()> {
        let context = Context { event: self.member.overrides.event, ..report.context };
        let answers =
            context.answer_mixture(&report.mixture, self.batch.questions, self.batch.confidence, notes)?;
        row.put(Field::Answers, answers.into_iter().flatten());
        Ok(())
    }

    fn put_report(&mut self, row: &mut Row, notes: &mut Vec<Note>) -> Result<Status> {
        let report = self.report(None, notes)?;
        let bits = |counts: fn(&Verdict) -> bool| {
            let checks = report.checks.iter().filter(|check| counts(&check.verdict));
            f64::from(checks.fold(0u32, |bits, check| bits | 1 << check.number))
        };
        row.put(Field::Checks, [bits(Verdict::is_raised)]);
        row.put(Field::ChecksNotMade, [bits(|verdict| matches!(verdict, Verdict::NotMade(_)))]);
        row.put(Field::Route, [f64::from(report.basis.route as u8)]);
        row.put(Field::Years, [report.years]);
        row.put(Field::StormLength, report.storm_length);
        row.put(Field::MedianShape, report.mixture.shape_quantiles([0.5]));
        row.put(Field::Bound, report.bounds.bound.map(|bound| report.context.tail.orient(bound.level)));
        self.put_averaged_answers(&report, row, notes)?;
        Ok(Status::Ok)
    }

    fn put_fit(&mut self, method: Option<Method>, row: &mut Row, notes: &mut Vec<Note>) -> Result<Status> {
        let Self { batch, member, plan, replicates, .. } = *self;
        let mut analysis = plan.recipe.run(member.site, replicates, &mut self.runner, notes)?;
        if let Some(error) = analysis.failure() {
            return Ok(error.into());
        }
        if let Some(evidence) = &analysis.evidence {
            let findings = || evidence.findings.iter().flatten();
            let resampled = findings().filter(|finding| finding.resamples > 0).count();
            row.put(Field::Resampled, [resampled as f64 / findings().count() as f64]);
        }
        if plan.options.is_some() {
            // The choice has already made whatever notes the values call for.
            let report = self.report(Some(&analysis), &mut Vec::new());
            // A site that chooses nothing may still have its maxima to fall back on.
            if analysis.selected.is_some() || report.is_ok() {
                self.put_averaged_answers(&report?, row, notes)?;
            }
        }
        let Some(index) = analysis.selected else { return Ok(Status::AllRejected) };
        let candidate = analysis.candidates[index].as_mut().map_err(|error| error.clone())?;
        let (sample, fit) = (&candidate.sample, &mut candidate.fit);
        let tail = member.site.tail;
        let threshold = sample.thresholds.first().copied();
        if plan.options.is_none() && !batch.questions.is_empty() {
            let context = Context {
                per_period: sample.per_year.unwrap_or(1.0),
                rate: sample.rate,
                atom: sample.atom,
                threshold: threshold.unwrap_or(0.0),
                event: member.overrides.event,
                ..Context::new(tail, analysis.extent)
            };
            let interval = method.map(|method| (method, batch.confidence));
            let answers =
                context.answer(fit, batch.questions, interval, replicates, &mut self.runner, notes)?;
            row.put(Field::Answers, answers.into_iter().flatten());
        }
        let finding = analysis.evidence.as_ref().and_then(|evidence| evidence.findings[index].as_ref().ok());
        let selected = analysis.values[index];
        row.put(Field::N, [fit.n() as f64]);
        row.put(Field::Loglik, [fit.log_likelihood()]);
        row.put(Field::Selected, [if threshold.is_some() { tail.orient(selected) } else { selected }]);
        row.put(
            Field::Pvalue,
            finding.map(|finding| finding.pvalue).or_else(|| trend_pvalue(fit, sample, &candidate.spec)),
        );
        row.put(Field::Threshold, threshold.map(|level| tail.orient(level)));
        row.put(Field::Rounding, [sample.rounding]);
        row.put(Field::Rate, sample.per_year);
        row.put(Field::AtomShare, sample.atom.map(|atom| atom.share()));
        row.put(Field::Coefficients, fit.coefficients());
        let covariance = if fit.has_information() { fit.covariance()? } else { Vec::new() };
        row.put(Field::Errors, covariance.iter().step_by(fit.beta.len() + 1).map(|variance| variance.sqrt()));
        Ok(Status::Ok)
    }
}

impl Task for Batch<'_> {
    type Workspace = Vec<Note>;

    fn width(&self) -> usize {
        Field::Answers.columns(self.coefficients(), self.questions.len()).end
    }

    fn workspace(&self) -> Vec<Note> {
        Vec::new()
    }

    fn fill(&self, notes: &mut Vec<Note>, index: usize, values: &mut [f64], stop: &Stop) {
        notes.clear();
        let mut row = Row { values, coefficients: self.coefficients(), questions: self.questions.len() };
        let status =
            self.analyse(&self.members[index], &mut row, stop, notes).unwrap_or_else(|error| (&error).into());
        if !matches!(status, Status::Ok | Status::AllRejected) {
            row.values.fill(f64::NAN);
        }
        row.put(Field::Status, [f64::from(status as u8)]);
        row.put(Field::Notes, [Note::bits(notes)]);
    }
}
