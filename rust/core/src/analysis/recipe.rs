//! A recipe, and its run on one site.

use std::cell::OnceCell;
use std::sync::Arc;

use super::fit_checks;
use crate::distribution::Params;
use crate::engine::driver::Runner;
use crate::engine::replicates::Replicates;
use crate::error::{Error, Result};
use crate::estimate::fit::Fit;
use crate::model::prior::{Density, Form};
use crate::model::spec::{Estimator, Parameter, Spec};
use crate::notes::{Flag, Note, failed_replicates};
use crate::numeric::jet::SHAPE;
use crate::record::site::{Record, Site};
use crate::sample::drawn::Sample;
use crate::sample::frequencies::unequal_rates;
use crate::sample::tail::Extent;
use crate::sampling::blocks::Rows;
use crate::sampling::checks::check_sample;
use crate::sampling::lengths;
use crate::sampling::rounding::Rounding;
use crate::sampling::scheme::Sampling;
use crate::selection::selector::{Candidate, Evidence, Selector};
use crate::series::extraction::Extraction;

/// For the shape of a tail that is known to end. It falls to zero at −1, so a mode always exists.
const BOUNDED_PRIOR: Density = Density { form: Form::Beta(2.0, 2.0), loc: -1.0, scale: 1.0 };

/// Everything that is done at a site.
pub struct Recipe {
    /// How to draw samples.
    pub sampling: Sampling,
    /// Their rounding, which takes the place of that in `spec`.
    pub rounding: Rounding,
    /// How to choose among them. Without one, the first is used.
    pub selector: Option<Arc<dyn Selector + Send>>,
    /// The model, for values whose extremes are large. A design has one row for each of a sample's possible sources.
    pub spec: Spec,
    /// The oriented bound at which blocks are set aside, if there is one.
    pub atom: Option<f64>,
    /// Whether the findings at the candidates that are not chosen go unread, as in a batch.
    pub is_brief: bool,
}

/// The samples of a site.
#[derive(Clone, Debug)]
pub struct Samples {
    /// Each candidate's r, oriented threshold or block length, with its sample or why it has none.
    pub candidates: Vec<(f64, Result<Sample>)>,
    /// If blocks were taken from a series, which.
    pub extraction: Option<Extraction>,
    /// Of the whole record.
    pub extent: Extent,
    /// How many of its values are present.
    pub present: usize,
    /// The years that they cover, with no weight for the season of a gap, if the record has a rate.
    pub years: Option<f64>,
}

/// What a recipe made of a site.
#[derive(Clone, Debug)]
pub struct Analysis {
    /// Each candidate's r, oriented threshold or block length.
    pub values: Vec<f64>,
    /// Each one's fit, or why it has none, as far as the selector looked.
    pub candidates: Vec<Result<Candidate>>,
    /// The selector's findings, if there is one.
    pub evidence: Option<Evidence>,
    /// The index of the candidate to use, unless none will do.
    pub selected: Option<usize>,
    /// As in [`Samples`].
    pub extraction: Option<Extraction>,
    /// As in [`Samples`].
    pub extent: Extent,
    /// As in [`Samples`].
    pub present: usize,
    /// As in [`Samples`].
    pub years: Option<f64>,
}

impl Recipe {
    /// The samples alone, for an estimator that needs no maximum. Adds to `notes` what the last of them calls for.
    pub fn draw(&self, site: Site, notes: &mut Vec<Note>) -> Result<Samples> {
        self.checked_samples(&site.record(notes)?, notes)
    }

    pub(crate) fn checked_samples(&self, record: &Record, notes: &mut Vec<Note>) -> Result<Samples> {
        let samples = self.samples(record, notes)?;
        if let Some((_, Ok(sample))) = samples.candidates.last() {
            check_sample(&self.sampling, &self.spec, record, sample, samples.extraction.as_ref(), notes);
        }
        Ok(samples)
    }

    /// Draws, fits and chooses. `notes` gains what is found on the way, even if the analysis then fails.
    pub fn run(
        &self,
        site: Site,
        replicates: Replicates,
        runner: &mut Runner,
        notes: &mut Vec<Note>,
    ) -> Result<Analysis> {
        self.run_on(&site.record(notes)?, replicates, runner, notes)
    }

    pub(crate) fn run_on(
        &self,
        record: &Record,
        replicates: Replicates,
        runner: &mut Runner,
        notes: &mut Vec<Note>,
    ) -> Result<Analysis> {
        let Samples { candidates, extraction, .. } = self.samples(record, notes)?;
        let check = |sample: &Sample, notes: &mut Vec<Note>| {
            check_sample(&self.sampling, &self.spec, record, sample, extraction.as_ref(), notes)
        };
        if self.selector.is_none() {
            // What is wrong with the sample may be why it has no fit.
            candidates[0].1.iter().for_each(|sample| check(sample, notes));
        }
        let sources =
            extraction.as_ref().map_or(record.site.timeline.len(), |extraction| extraction.coverage.len());
        let mut analysis = self.choose(record, candidates, sources, replicates, runner)?;
        analysis.evidence.iter().for_each(|evidence| note_evidence(evidence, notes));
        if let Some(Ok(candidate)) = analysis.selected.map(|index| &mut analysis.candidates[index]) {
            if self.selector.is_some() {
                check(&candidate.sample, notes);
            }
            notes.extend(unequal_rates(&candidate.sample.frequencies));
            if candidate.spec.prior == self.spec.prior {
                fit_checks::check(&mut candidate.fit, notes);
            } else {
                notes.push(Flag::ShapePrior.with([("count", candidate.fit.n() as f64)]));
            }
        }
        Ok(Analysis { extraction, ..analysis })
    }

    /// Fits each sample, whose rows are among so many `sources`, and chooses.
    pub(crate) fn choose(
        &self,
        record: &Record,
        samples: Vec<(f64, Result<Sample>)>,
        sources: usize,
        replicates: Replicates,
        runner: &mut Runner,
    ) -> Result<Analysis> {
        let values = samples.iter().map(|(value, _)| *value).collect();
        let slots = vec![OnceCell::new(); samples.len()];
        let mut neighbour = None;
        let mut fitted = samples.into_iter().zip(&slots).map(|((_, sample), slot)| {
            let candidate = slot.get_or_init(|| self.fit(sample?, sources, neighbour));
            neighbour = candidate.as_ref().ok();
            candidate
        });
        let evidence = self
            .selector
            .as_ref()
            .map(|selector| match self.is_brief {
                true => selector.decide(&mut fitted, replicates, runner),
                false => selector.select(&mut fitted, replicates, runner),
            })
            .transpose()?;
        if evidence.is_none() {
            fitted.for_each(drop);
        }
        let mut candidates: Vec<_> = slots.into_iter().map_while(OnceCell::into_inner).collect();
        let selected =
            evidence.as_ref().map_or(candidates[0].is_ok().then_some(0), |evidence| evidence.selected);
        // The first had no neighbour to start from, and those that go unread need no standard errors.
        for (index, candidate) in candidates.iter_mut().enumerate().skip(1) {
            if let (Ok(found), true) = (&mut *candidate, !self.is_brief || selected == Some(index))
                && let Err(failure) = found.fit.expand_at_estimate()
            {
                *candidate = Err(failure.into());
            }
        }
        Ok(Analysis {
            values,
            candidates,
            evidence,
            selected,
            extraction: None,
            extent: record.extent,
            present: record.present,
            years: record.years_for(&[]),
        })
    }

    /// The same recipe, with other samples.
    pub(crate) fn with(&self, sampling: Sampling) -> Self {
        Self { sampling, selector: self.selector.clone(), spec: self.spec.clone(), ..*self }
    }

    pub(crate) fn samples(&self, record: &Record, notes: &mut Vec<Note>) -> Result<Samples> {
        record.require_variation()?;
        let every_order = self.selector.is_some();
        let mut extraction = None;
        let mut candidates = match &self.sampling {
            &Sampling::Rows { r, per_year } => {
                Rows::given(record, per_year, notes)?.samples(r, every_order, self.rounding, notes)
            }
            Sampling::Blocks(rule) => {
                let extraction = extraction.insert(record.extract(rule)?);
                Rows::extracted(record, extraction, rule.r)?.samples(
                    rule.r,
                    every_order,
                    self.rounding,
                    notes,
                )
            }
            Sampling::Peaks(rule) => rule.samples(record, self.rounding, notes),
            Sampling::Lengths { lengths, m } => lengths::samples(record, lengths, *m, self.rounding, notes),
        }?;
        if let (Some((_, Ok(sample))), [_, ..]) = (candidates.first(), self.spec.history()) {
            let year_of = |&source: &usize| record.year_of_block(source, extraction.as_ref());
            self.spec.require_history_apart_from(sample.sources.iter().filter_map(year_of))?;
        }
        if let Some(level) = self.atom {
            let set_aside = |(value, sample): (f64, Result<Sample>)| {
                Ok((value, sample?.without_atom(level, self.spec.history())))
            };
            candidates = candidates.into_iter().map(set_aside).collect::<Result<_>>()?;
        }
        Ok(Samples {
            candidates,
            extraction,
            extent: record.extent,
            present: record.present,
            years: record.years_for(&[]),
        })
    }

    fn fit(&self, sample: Sample, sources: usize, neighbour: Option<&Candidate>) -> Result<Candidate> {
        let mut spec = self.spec.in_rows(sources, &sample.sources, &[])?;
        spec.recording.rounding = sample.rounding;
        spec.atom = sample.atom;
        spec.frequencies.clone_from(&sample.frequencies);
        let start = neighbour.and_then(|neighbour| start_above(neighbour, &sample));
        let mut fit = Fit::following(&sample.rows, sample.r, &spec, start);
        let is_plain =
            spec.law.is_limit() && spec.estimator == Estimator::Likelihood && spec.prior == [None; 3];
        let is_bounded = sample.atom.is_some_and(|atom| atom.is_extreme);
        if fit.is_err() && is_bounded && is_plain && spec.parameters[SHAPE] == Parameter::Free {
            // The rare levels are the atom whatever the fit, and a failure would withhold them too.
            spec.prior[SHAPE] = Some(BOUNDED_PRIOR);
            fit = Fit::new(&sample.rows, sample.r, &spec);
        }
        Ok(Candidate { fit: fit?, sample, spec })
    }
}

/// Above a higher threshold a GPD keeps its shape, and its scale moves in proportion.
fn start_above(neighbour: &Candidate, sample: &Sample) -> Option<Params> {
    let (&[lower], &[higher]) = (&neighbour.sample.thresholds[..], &sample.thresholds[..]) else {
        return None;
    };
    let params = neighbour.fit.params(0);
    Some(Params { scale: params.scale + params.shape * (higher - lower), ..params })
}

fn note_evidence(evidence: &Evidence, notes: &mut Vec<Note>) {
    let skipped = evidence.findings.iter().filter(|finding| finding.is_err()).count();
    if skipped == evidence.findings.len() {
        return;
    }
    if let Some(first) = evidence.findings.iter().position(Result::is_err) {
        notes.push(Flag::SkippedCandidates.with([("count", skipped as f64), ("index", first as f64)]));
    }
    match evidence.selected.map(|index| &evidence.findings[index]) {
        Some(Ok(finding)) => notes.extend(failed_replicates(finding.failed, finding.resamples)),
        _ => notes.push(Flag::AllRejected.with([("count", evidence.findings.len() as f64)])),
    }
    notes.extend_from_slice(&evidence.notes);
}

impl Analysis {
    /// Why the first candidate failed, if every one did.
    pub fn failure(&self) -> Option<&Error> {
        match &self.evidence {
            Some(evidence) if evidence.findings.iter().any(Result::is_ok) => None,
            Some(evidence) => evidence.findings.first()?.as_ref().err(),
            None => self.candidates.first()?.as_ref().err(),
        }
    }
}
