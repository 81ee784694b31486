//! A report at every site, reduced to one row of numbers.

use super::fits::{Member, Status};
use crate::engine::driver::{Runner, Stop, Task};
use crate::engine::replicates::Replicates;
use crate::error::Result;
use crate::notes::Note;
use crate::quantity::question::{Context, Question};
use crate::report::average::Averaging;

/// The first columns of a site's row. The estimate and the two limits of each answer follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::VariantNames, strum::EnumCount)]
#[strum(serialize_all = "snake_case")]
pub enum ReportField {
    /// The number of its [`Status`].
    Status,
    /// One bit for each [`crate::Flag`] that was raised.
    Notes,
    /// One bit for each [`crate::Topic`] whose check did not pass.
    Checks,
    /// The number of its [`crate::Route`].
    Route,
    /// The length of its record.
    Years,
    /// Twice a storm's reach, in ticks.
    StormLength,
    /// The posterior median of the shape.
    Shape,
}

/// The reports of many sites. A site that fails gets a status and NaN; it never stops the run.
pub struct BatchReports<'a> {
    /// The sites.
    pub members: &'a [Member<'a>],
    /// How to average.
    pub averaging: Averaging,
    /// The period for which the checks are made.
    pub period: f64,
    /// What to ask.
    pub questions: &'a [Box<dyn Question>],
    /// The confidence level of the answers.
    pub confidence: f64,
    /// The replicates of each bootstrap.
    pub replicates: Replicates,
}

const FIRST_ANSWER: usize = <ReportField as strum::EnumCount>::COUNT;

impl BatchReports<'_> {
    /// One row for each site; see [`ReportField`].
    pub fn run(&self, runner: &mut Runner) -> Result<Vec<f64>> {
        runner.run(self, self.members.len())
    }

    fn report(&self, member: Member, row: &mut [f64], stop: &Stop, notes: &mut Vec<Note>) -> Result<Status> {
        let mut replicates = self.replicates;
        replicates.seed.site = member.number;
        let report = self.averaging.report(
            member.recipe,
            member.site,
            Some(self.period),
            replicates,
            &mut Runner::inline(stop),
            notes,
        )?;
        let raised = report.checks.iter().filter(|check| !check.passed);
        row[ReportField::Checks as usize] =
            raised.map(|check| f64::from(1 << check.topic as u8)).sum::<f64>() + 0.0;
        row[ReportField::Route as usize] = f64::from(report.averaged.route as u8);
        row[ReportField::Years as usize] = report.years;
        row[ReportField::StormLength as usize] =
            report.averaged.storms.and_then(|storms| storms.reach).map_or(f64::NAN, |reach| 2.0 * reach);
        row[ReportField::Shape as usize] = report.mixture.median(&report.mixture.laws.shapes);
        let answers = Context::new(member.site.tail, report.extent).answer_mixture(
            &report.mixture,
            self.questions,
            self.confidence,
            notes,
        )?;
        row[FIRST_ANSWER..].copy_from_slice(answers.as_flattened());
        Ok(Status::Ok)
    }
}

impl Task for BatchReports<'_> {
    type Workspace = Vec<Note>;

    fn width(&self) -> usize {
        FIRST_ANSWER + 3 * self.questions.len()
    }

    fn workspace(&self) -> Vec<Note> {
        Vec::new()
    }

    fn fill(&self, notes: &mut Vec<Note>, index: usize, row: &mut [f64], stop: &Stop) {
        notes.clear();
        let status =
            self.report(self.members[index], row, stop, notes).unwrap_or_else(|error| (&error).into());
        row[ReportField::Status as usize] = f64::from(status as u8);
        row[ReportField::Notes as usize] = Note::bits(notes);
    }
}
