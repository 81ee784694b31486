//! Choosing by a sequence of tests and a stopping rule.

use super::selector::{Candidate, Candidates, Evidence, Finding, Selector, finding_at};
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

    /// The choices, with whether each calls for a note, if the p-values from `first_rough` on were as low and
    /// as high as they may be. Of `count` candidates, those with no finding yet may have any p-value.
    /// Every rule rejects more as p-values fall, so the true choice lies between the two.
    fn extremes(
        &self,
        findings: &[Result<Finding>],
        first_rough: usize,
        count: usize,
    ) -> [(Option<usize>, bool); 2] {
        [(1.0 - ROUGH_ERROR, 0.0), (1.0 + ROUGH_ERROR, 1.0)].map(|(factor, pvalue)| {
            let mut moved = findings.to_vec();
            for finding in moved[first_rough..].iter_mut().flatten().filter(|finding| finding.resamples == 0)
            {
                finding.pvalue = (finding.pvalue * factor).min(1.0);
            }
            moved.resize(count, Ok(Finding { statistic: f64::NAN, pvalue, resamples: 0, failed: 0 }));
            let (selected, note) = self.choose(&moved);
            (selected, note.is_some())
        })
    }

    /// Works out each p-value only as far as it can change the choice, or else what `is_noted` adds:
    /// the notes and the choice's own finding. Without those, the evidence ends where the choice is settled.
    fn settle(
        &self,
        is_noted: bool,
        candidates: Candidates,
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
        let count = candidates.len();
        let mut seen = Vec::with_capacity(count);
        let mut findings = Vec::with_capacity(count);
        let mut is_settled = false;
        while (is_noted || !is_settled)
            && let Some(candidate) = candidates.next()
        {
            // Once the choice is settled, a p-value matters only if it is a strong rejection.
            let strong = self.alpha / (findings.iter().flatten().count() + 1) as f64;
            let precision = Precision::RoughBelow(if is_settled { strong } else { 1.0 });
            let assess = |candidate: &Candidate, own, runner: &mut Runner| {
                self.assess_to(precision, candidate, own, runner)
            };
            findings.push(finding_at(seen.len(), candidate, replicates, runner, assess)?);
            seen.push(candidate);
            is_settled = is_settled
                || matches!(self.extremes(&findings, 0, count), [(low, _), (high, _)] if low == high);
        }
        runner.count_as_done((count - seen.len()) * replicates.count)?;
        let mut refine = |findings: &mut [Result<Finding>], index: usize| {
            if let (Ok(candidate), Ok(Finding { resamples: 0, .. })) = (seen[index], &findings[index]) {
                findings[index] = self.assess(candidate, replicates, runner);
            }
        };
        let mut refined = 0;
        while refined < findings.len()
            && let [low, high] = self.extremes(&findings, refined, count)
            && (low.0 != high.0 || (is_noted && low != high))
        {
            refine(&mut findings, refined);
            refined += 1;
        }
        let (selected, note) = self.choose(&findings);
        if let Some(index) = selected.filter(|&index| is_noted && index >= refined) {
            refine(&mut findings, index);
        }
        Ok(Evidence { selected, findings, notes: note.into_iter().collect() })
    }
}

/// The same tests, for a caller that keeps nothing of a decision but which candidates are rejected.
pub(crate) struct Rejections(pub Sequence);

impl Selector for Rejections {
    fn assess(&self, candidate: &Candidate, replicates: Replicates, runner: &mut Runner) -> Result<Finding> {
        self.0.assess(candidate, replicates, runner)
    }

    fn decide(
        &self,
        candidates: Candidates,
        replicates: Replicates,
        runner: &mut Runner,
    ) -> Result<Evidence> {
        self.0.settle(false, candidates, replicates, runner)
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
        candidates: Candidates,
        replicates: Replicates,
        runner: &mut Runner,
    ) -> Result<Evidence> {
        self.settle(true, candidates, replicates, runner)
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
