//! Choosing by a sequence of tests and a stopping rule.

use super::selector::{Candidate, Evidence, Finding, Selector};
use super::stopping::{Rule, Scan};
use crate::engine::driver::Runner;
use crate::engine::replicates::Replicates;
use crate::error::{Error, Result};
use crate::model::scheme::Scheme;
use crate::model::spec::Spec;
use crate::notes::{Flag, Note};
use crate::testing::edf_law::{Precision, ROUGH_ERROR};
use crate::testing::order::OrderTest;
use crate::testing::stability::MaxStability;
use crate::testing::threshold::ThresholdTest;

/// The test that is made at each candidate.
#[derive(Clone, Copy, Debug)]
pub enum Test {
    /// Of r.
    Order(OrderTest),
    /// Of a threshold.
    Threshold {
        /// The test.
        test: ThresholdTest,
        /// Whether to calibrate it by the bootstrap everywhere.
        bootstrap: bool,
    },
    /// Of a block length. Its `m` and its rounding are those of each candidate.
    Length(MaxStability),
}

/// Tests each candidate, and rejects them in order.
#[derive(Clone, Copy, Debug)]
pub struct Sequence {
    /// The test.
    pub test: Test,
    /// The stopping rule.
    pub rule: Rule,
    /// Its level.
    pub alpha: f64,
}

impl Sequence {
    fn assess_to(
        &self,
        precision: Precision,
        candidate: &Candidate,
        replicates: Replicates,
        runner: &mut Runner,
    ) -> Result<Finding> {
        let Candidate { sample, spec, fit } = candidate;
        let verdict = match self.test {
            Test::Order(test) if fit.model.gauge.is_exact() => {
                test.at(sample.r).run_on(fit, replicates, runner)
            }
            Test::Order(test) => test.at(sample.r).run(&sample.rows, sample.r, spec, replicates, runner),
            Test::Threshold { test: test @ ThresholdTest::Moran, bootstrap } => {
                test.run(&sample.rows, sample.rounding, bootstrap, replicates, runner)
            }
            Test::Threshold { test, bootstrap } => test.run_to(precision, fit, bootstrap, replicates, runner),
            Test::Length(test) => {
                let (maxima, m) = sample
                    .runs
                    .as_ref()
                    .ok_or_else(|| Error::invalid("the candidates are not block lengths"))?;
                let is_plain = *spec == Spec { recording: spec.recording, ..Spec::new(Scheme::Blocks) };
                let known = (is_plain && *maxima == sample.rows).then_some(fit);
                let test = MaxStability { m: *m, recording: spec.recording, ..test };
                test.run_with(known, maxima, replicates, runner)
            }
        }?;
        Ok(Finding {
            statistic: verdict.statistic,
            pvalue: verdict.pvalue,
            resamples: verdict.null.len() + verdict.failed,
            failed: verdict.failed,
        })
    }

    /// Whether no error of a rough law could change the choice, or whether it calls for a note.
    fn is_clear(&self, evidence: &Evidence) -> bool {
        [1.0 - ROUGH_ERROR, 1.0 + ROUGH_ERROR].into_iter().all(|factor| {
            let mut moved = evidence.findings.clone();
            moved
                .iter_mut()
                .flatten()
                .for_each(|finding| finding.pvalue = (finding.pvalue * factor).min(1.0));
            let (selected, note) = self.choose(&moved);
            selected == evidence.selected && note.is_some() != evidence.notes.is_empty()
        })
    }
}

/// The same tests, by rough limit laws.
struct Rough(Sequence);

impl Selector for Rough {
    fn assess(&self, candidate: &Candidate, replicates: Replicates, runner: &mut Runner) -> Result<Finding> {
        self.0.assess_to(Precision::Rough, candidate, replicates, runner)
    }

    fn choose(&self, findings: &[Result<Finding>]) -> (Option<usize>, Option<Note>) {
        self.0.choose(findings)
    }
}

impl Selector for Sequence {
    fn assess(&self, candidate: &Candidate, replicates: Replicates, runner: &mut Runner) -> Result<Finding> {
        self.assess_to(Precision::Full, candidate, replicates, runner)
    }

    fn decide(
        &self,
        candidates: &[Result<Candidate>],
        replicates: Replicates,
        runner: &mut Runner,
    ) -> Result<Evidence> {
        let Test::Threshold {
            test: ThresholdTest::AndersonDarling | ThresholdTest::CramerVonMises,
            bootstrap: false,
        } = self.test
        else {
            return self.select(candidates, replicates, runner);
        };
        let mut evidence = Rough(*self).select(candidates, replicates, runner)?;
        let is_clear = self.is_clear(&evidence);
        for (index, (finding, candidate)) in evidence.findings.iter_mut().zip(candidates).enumerate() {
            let is_rough = finding.as_ref().is_ok_and(|finding| finding.resamples == 0);
            if let (Ok(candidate), true) =
                (candidate, is_rough && (!is_clear || evidence.selected == Some(index)))
            {
                *finding = self.assess(candidate, replicates, runner);
            }
        }
        let (selected, note) = self.choose(&evidence.findings);
        Ok(Evidence { selected, notes: note.into_iter().collect(), ..evidence })
    }

    fn choose(&self, findings: &[Result<Finding>]) -> (Option<usize>, Option<Note>) {
        let pvalues: Vec<f64> = findings
            .iter()
            .map(|finding| finding.as_ref().map_or(f64::NAN, |finding| finding.pvalue))
            .collect();
        let scan = if matches!(self.test, Test::Order(_)) { Scan::Downward } else { Scan::Upward };
        let Some(selected) = scan.choose(&pvalues, self.rule, self.alpha).selected else {
            return (None, None);
        };
        // ForwardStop averages, and so can pass over a rejection that would survive Bonferroni's correction.
        let kept = if scan == Scan::Downward { 0..selected + 1 } else { selected..findings.len() };
        let worst =
            kept.fold(selected, |worst, index| if pvalues[index] < pvalues[worst] { index } else { worst });
        let is_strong = pvalues[worst] < self.alpha / findings.iter().flatten().count() as f64;
        (
            Some(selected),
            is_strong
                .then(|| Flag::StrongRejection.with([("index", worst as f64), ("pvalue", pvalues[worst])])),
        )
    }
}
