//! Runs a recipe at every site, and reduces each to one row of numbers.

use crate::analysis::recipe::Recipe;
use crate::engine::driver::{Runner, Stop, Task};
use crate::engine::replicates::Replicates;
use crate::error::{Error, Result, require};
use crate::intervals::limits::Method;
use crate::model::spec::Parameter;
use crate::notes::Note;
use crate::quantity::question::{Context, Question};
use crate::record::site::Site;
use crate::report::average::Averaging;
use crate::sampling::peaks::{PeakRule, Thresholds};
use crate::sampling::scheme::Sampling;
use crate::testing::trend::trend_pvalue;

/// How a site's analysis ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr, strum::VariantNames)]
#[strum(serialize_all = "snake_case")]
pub enum Status {
    /// With a fit.
    Ok,
    /// Every value is missing.
    Empty,
    /// Every value is the same.
    Constant,
    /// There are too few blocks or exceedances.
    TooFew,
    /// The data break a requirement.
    Invalid,
    /// The estimator has no solution.
    NoEstimate,
    /// Every candidate is rejected.
    AllRejected,
}

impl From<&Error> for Status {
    fn from(error: &Error) -> Self {
        match error {
            Error::Empty => Self::Empty,
            Error::Constant(_) => Self::Constant,
            Error::TooFew { .. } | Error::NoCoverage(_) => Self::TooFew,
            Error::NoEstimate(_) => Self::NoEstimate,
            _ => Self::Invalid,
        }
    }
}

/// One site of a batch.
#[derive(Clone, Copy)]
pub struct Member<'a> {
    /// Its data.
    pub site: Site<'a>,
    /// What to do with them.
    pub recipe: &'a Recipe,
    /// Its number, which keys its random streams.
    pub number: u64,
    /// Its own threshold, in place of the recipe's.
    pub threshold: Option<f64>,
    /// Its own event, in place of the questions'.
    pub event: Option<f64>,
    /// Its own covariates, in place of columns of the recipe's designs.
    pub columns: &'a [OwnColumn<'a>],
}

/// One column of a design matrix.
#[derive(Clone, Copy)]
pub struct OwnColumn<'a> {
    /// Whose design: 0, 1 or 2 for the location, the scale or the shape.
    pub parameter: usize,
    /// Which of its columns.
    pub column: usize,
    /// One value for each of its rows.
    pub values: &'a [f64],
}

/// Where the answers of a batch come from.
#[derive(Clone, Copy, Debug)]
pub enum Limits {
    /// The fit at the choice, with limits by this method, if any.
    OfFit(Option<Method>),
    /// The average over the candidates.
    Averaged(Averaging),
}

/// An analysis of many sites. A site that fails gets a status and NaN; it never stops the run.
pub struct Batch<'a> {
    /// The sites.
    pub members: &'a [Member<'a>],
    /// How many coefficients each one's model has.
    pub coefficients: usize,
    /// What to ask of each fit. A scenario's base is each site's own threshold.
    pub questions: &'a [Box<dyn Question>],
    /// How to answer.
    pub limits: Limits,
    /// The confidence level.
    pub confidence: f64,
    /// The replicates of each bootstrap.
    pub replicates: Replicates,
}

/// A part of a site's row. Levels have the user's sign; coefficients are oriented.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr, strum::VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum Field {
    /// The number of its [`Status`].
    Status,
    /// One bit for each [`crate::Flag`] that was raised.
    Notes,
    /// Blocks or exceedances.
    N,
    /// The log-likelihood.
    Loglik,
    /// The chosen candidate.
    Selected,
    /// Its p-value or, for a model with covariates, that of the likelihood ratio against none.
    Pvalue,
    /// The share of the tests that ran a bootstrap of their own.
    Resampled,
    /// The threshold as used.
    Threshold,
    /// The rounding step.
    Rounding,
    /// Blocks or exceedances a year.
    Rate,
    /// The share of the blocks that lie at the atom.
    AtomShare,
    /// The coefficients.
    Coefficients,
    /// Their standard errors.
    Errors,
    /// The estimate and the two limits of each answer.
    Answers,
}

impl Field {
    /// Where it lies in the row of a batch with so many coefficients and questions.
    pub fn columns(self, coefficients: usize, questions: usize) -> std::ops::Range<usize> {
        let first = Self::Coefficients as usize;
        match self {
            Self::Coefficients => first..first + coefficients,
            Self::Errors => first + coefficients..first + 2 * coefficients,
            Self::Answers => first + 2 * coefficients..first + 2 * coefficients + 3 * questions,
            single => single as usize..single as usize + 1,
        }
    }
}

impl Batch<'_> {
    /// One row for each site; see [`Field`].
    pub fn run(&self, runner: &mut Runner) -> Result<Vec<f64>> {
        runner.run(self, self.members.len())
    }

    fn put(&self, row: &mut [f64], field: Field, values: impl IntoIterator<Item = f64>) {
        let columns = field.columns(self.coefficients, self.questions.len());
        row[columns].iter_mut().zip(values).for_each(|(slot, value)| *slot = value);
    }

    fn analyse(&self, member: Member, row: &mut [f64], stop: &Stop, notes: &mut Vec<Note>) -> Result<Status> {
        let runner = &mut Runner::inline(stop);
        let mut replicates = self.replicates;
        replicates.seed.site = member.number;
        let own = member.own_recipe()?;
        let mut analysis =
            own.as_ref().unwrap_or(member.recipe).run(member.site, replicates, runner, notes)?;
        if let Some(error) = analysis.failure() {
            return Ok(error.into());
        }
        if let Some(evidence) = &analysis.evidence {
            let findings = || evidence.findings.iter().flatten();
            let resampled = findings().filter(|finding| finding.resamples > 0).count();
            self.put(row, Field::Resampled, [resampled as f64 / findings().count() as f64]);
        }
        if let Limits::Averaged(averaging) = self.limits {
            // The choice has already made whatever notes the values call for.
            let report =
                averaging.report(member.recipe, member.site, None, replicates, runner, &mut Vec::new());
            // A site that chooses nothing may still have its maxima to fall back on.
            if analysis.selected.is_some() || report.is_ok() {
                let report = report?;
                let answers = Context::new(member.site.tail, report.extent).answer_mixture(
                    &report.mixture,
                    self.questions,
                    self.confidence,
                    notes,
                )?;
                self.put(row, Field::Answers, answers.into_iter().flatten());
            }
        }
        let Some(index) = analysis.selected else { return Ok(Status::AllRejected) };
        let candidate = analysis.candidates[index].as_mut().map_err(|error| error.clone())?;
        let (sample, fit) = (&candidate.sample, &mut candidate.fit);
        let tail = member.site.tail;
        let threshold = sample.thresholds.first().copied();

        let context = Context {
            per_period: sample.per_year.unwrap_or(1.0),
            rate: sample.rate,
            atom: sample.atom,
            threshold: threshold.unwrap_or(0.0),
            event: member.event,
            ..Context::new(tail, analysis.extent)
        };
        if let (Limits::OfFit(method), [_, ..]) = (self.limits, self.questions) {
            let interval = method.map(|method| (method, self.confidence));
            let answers = context.answer(fit, self.questions, interval, replicates, runner, notes)?;
            self.put(row, Field::Answers, answers.into_iter().flatten());
        }
        let finding = analysis.evidence.as_ref().and_then(|evidence| evidence.findings[index].as_ref().ok());
        let selected = analysis.values[index];
        self.put(row, Field::N, [fit.n() as f64]);
        self.put(row, Field::Loglik, [fit.log_likelihood()]);
        self.put(row, Field::Selected, [if threshold.is_some() { tail.orient(selected) } else { selected }]);
        self.put(
            row,
            Field::Pvalue,
            finding.map(|finding| finding.pvalue).or_else(|| trend_pvalue(fit, sample, &candidate.spec)),
        );
        self.put(row, Field::Threshold, threshold.map(|level| tail.orient(level)));
        self.put(row, Field::Rounding, [sample.rounding]);
        self.put(row, Field::Rate, sample.per_year);
        self.put(row, Field::AtomShare, sample.atom.map(|atom| atom.share()));
        self.put(row, Field::Coefficients, fit.coefficients());
        let covariance = if fit.has_information() { fit.covariance()? } else { Vec::new() };
        self.put(
            row,
            Field::Errors,
            covariance.iter().step_by(fit.beta.len() + 1).map(|variance| variance.sqrt()),
        );
        Ok(Status::Ok)
    }
}

impl Member<'_> {
    /// `None` if the shared recipe serves as it is.
    fn own_recipe(&self) -> Result<Option<Recipe>> {
        let sampling = match (&self.recipe.sampling, self.threshold) {
            (Sampling::Peaks(rule), Some(level)) => {
                Sampling::Peaks(PeakRule { thresholds: Thresholds::Levels(vec![level]), ..rule.clone() })
            }
            _ if self.columns.is_empty() => return Ok(None),
            (shared, _) => shared.clone(),
        };
        let mut recipe = self.recipe.with(sampling);
        for own in self.columns {
            let Some(Parameter::Linear(matrix)) = recipe.spec.parameters.get_mut(own.parameter) else {
                continue;
            };
            let width = matrix.len() / own.values.len().max(1);
            require(
                own.column < width && width * own.values.len() == matrix.len(),
                "a site's covariate must fill a column",
            )?;
            matrix[own.column..]
                .iter_mut()
                .step_by(width)
                .zip(own.values)
                .for_each(|(slot, &value)| *slot = value);
        }
        Ok(Some(recipe))
    }
}

impl Task for Batch<'_> {
    type Workspace = Vec<Note>;

    fn width(&self) -> usize {
        Field::Answers.columns(self.coefficients, self.questions.len()).end
    }

    fn workspace(&self) -> Vec<Note> {
        Vec::new()
    }

    fn fill(&self, notes: &mut Vec<Note>, index: usize, row: &mut [f64], stop: &Stop) {
        notes.clear();
        let status =
            self.analyse(self.members[index], row, stop, notes).unwrap_or_else(|error| (&error).into());
        if !matches!(status, Status::Ok | Status::AllRejected) {
            row.fill(f64::NAN);
        }
        self.put(row, Field::Status, [f64::from(status as u8)]);
        self.put(row, Field::Notes, [Note::bits(notes)]);
    }
}
