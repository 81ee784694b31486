//! What every way of choosing r, a threshold or a block length has in common.

use crate::engine::driver::Runner;
use crate::engine::replicates::Replicates;
use crate::error::{Error, Result};
use crate::estimate::fit::Fit;
use crate::model::spec::Spec;
use crate::notes::Note;
use crate::sample::drawn::Sample;

/// One value of what is being chosen, with its sample and its fit.
#[derive(Clone, Debug)]
pub struct Candidate {
    /// The sample.
    pub sample: Sample,
    /// The model, with the sample's own rounding and covariates.
    pub spec: Spec,
    /// Its fit.
    pub fit: Fit,
}

/// Candidates in ascending order. Each is fitted only when it is asked for.
pub type Candidates<'a, 'b> = &'b mut dyn ExactSizeIterator<Item = &'a Result<Candidate>>;

/// What a selector found at one candidate.
#[derive(Clone, Debug)]
pub struct Finding {
    /// The test statistic or the criterion.
    pub statistic: f64,
    /// Its p-value; NaN for a criterion that is no test.
    pub pvalue: f64,
    /// How many replicates were drawn.
    pub resamples: usize,
    /// How many of them had no estimate.
    pub failed: usize,
}

/// A choice, and the reasons for it.
#[derive(Clone, Debug)]
pub struct Evidence {
    /// The index of the chosen candidate, or `None` if all are rejected.
    pub selected: Option<usize>,
    /// For each candidate, its finding or why it has none.
    pub findings: Vec<Result<Finding>>,
    /// What to know of the choice. A fact named `index` is that of a candidate.
    pub notes: Vec<Note>,
}

/// A way to choose among candidates, which are in ascending order.
pub trait Selector: Sync {
    /// Assesses one candidate. An error leaves it out; the scan goes on.
    fn assess(&self, candidate: &Candidate, replicates: Replicates, runner: &mut Runner) -> Result<Finding>;

    /// The index of the choice, and any note on it.
    fn choose(&self, findings: &[Result<Finding>]) -> (Option<usize>, Option<Note>);

    /// As [`Selector::select`], for a caller that keeps only the choice, its own finding and the notes.
    fn decide(
        &self,
        candidates: Candidates,
        replicates: Replicates,
        runner: &mut Runner,
    ) -> Result<Evidence> {
        self.select(candidates, replicates, runner)
    }

    /// Assesses every candidate that has a fit, and chooses.
    fn select(
        &self,
        candidates: Candidates,
        replicates: Replicates,
        runner: &mut Runner,
    ) -> Result<Evidence> {
        let assess = |candidate: &Candidate, own, runner: &mut Runner| self.assess(candidate, own, runner);
        let find = |(index, candidate)| finding_at(index, candidate, replicates, runner, assess);
        let findings: Vec<_> = candidates.enumerate().map(find).collect::<Result<_>>()?;
        let (selected, note) = self.choose(&findings);
        Ok(Evidence { selected, findings, notes: note.into_iter().collect() })
    }
}

/// Assesses the candidate at `index`, which draws from stream `index + 1`. The outer error ends the scan.
pub(super) fn finding_at(
    index: usize,
    candidate: &Result<Candidate>,
    mut replicates: Replicates,
    runner: &mut Runner,
    assess: impl Fn(&Candidate, Replicates, &mut Runner) -> Result<Finding>,
) -> Result<Result<Finding>> {
    replicates.seed.candidate = index as u64 + 1;
    let finding =
        candidate.as_ref().map_err(Error::clone).and_then(|candidate| assess(candidate, replicates, runner));
    if let Err(error @ (Error::Interrupted | Error::Threads(_))) = finding {
        return Err(error);
    }
    if finding.as_ref().map_or(0, |finding| finding.resamples) == 0 {
        runner.count_as_done(replicates.count)?;
    }
    Ok(finding)
}
