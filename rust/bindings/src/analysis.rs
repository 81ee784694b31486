//! A recipe at one site, with all its evidence.

use extremal_core::{self as core, Recipe, Sampling};
use pyo3::prelude::*;

use crate::call::{Run, Wire, detached, exception};
use crate::outcome::{Estimate, Extraction, Failure, Outcome, Sample};
use crate::site::Sites;

#[derive(IntoPyObject)]
struct Finding {
    statistic: f64,
    pvalue: f64,
    resamples: usize,
    failed: usize,
}

#[derive(IntoPyObject)]
struct Candidate {
    value: f64,
    sample: Option<Sample>,
    estimate: Option<Estimate>,
    /// The two shapes, the location and the scale of the shape's prior, if it is a beta law.
    beta_prior: Option<[f64; 4]>,
    finding: Option<Finding>,
    failure: Option<Failure>,
}

#[derive(IntoPyObject)]
pub struct Analysis {
    candidates: Vec<Candidate>,
    selected: Option<usize>,
    extraction: Option<Extraction>,
    lowest: f64,
    highest: f64,
    present: usize,
    years: Option<f64>,
}

/// The samples of one site, with no fit.
#[pyfunction]
pub fn draw(py: Python, site: Sites, recipe: Wire<Recipe>) -> PyResult<Outcome<Analysis>> {
    let candidate = |(value, sample): (f64, core::Result<core::Sample>)| Candidate {
        value,
        failure: sample.as_ref().err().map(Failure::from),
        sample: sample.ok().map(Sample::from),
        estimate: None,
        beta_prior: None,
        finding: None,
    };
    detached(py, || {
        Outcome::of(|notes| {
            let core::Samples { candidates, extraction, extent, present, years } =
                recipe.0.draw(site.panel()?.only_site(), notes)?;
            Ok(Analysis {
                candidates: candidates.into_iter().map(candidate).collect(),
                selected: None,
                extraction: extraction.map(Extraction::from),
                lowest: extent.lowest,
                highest: extent.highest,
                present,
                years,
            })
        })
    })
}

fn describe(
    value: f64,
    candidate: core::Result<core::Candidate>,
    finding: Option<&core::Result<core::Finding>>,
) -> core::Result<Candidate> {
    let failure =
        candidate.as_ref().err().or(finding.and_then(|finding| finding.as_ref().err())).map(Failure::from);
    let finding = finding.and_then(|finding| finding.as_ref().ok());
    let finding = finding.map(|&core::Finding { statistic, pvalue, resamples, failed }| Finding {
        statistic,
        pvalue,
        resamples,
        failed,
    });
    let Ok(mut candidate) = candidate else {
        return Ok(Candidate { value, sample: None, estimate: None, beta_prior: None, finding, failure });
    };
    let beta_prior = match candidate.spec.prior {
        [.., Some(core::Density { form: core::Form::Beta(a, b), loc, scale })] => Some([a, b, loc, scale]),
        _ => None,
    };
    Ok(Candidate {
        value,
        beta_prior,
        estimate: Some(Estimate::of(&mut candidate.fit)?),
        sample: Some(candidate.sample.into()),
        finding,
        failure,
    })
}

impl Analysis {
    pub fn of(analysis: core::Analysis) -> core::Result<Self> {
        let finding = |index: usize| analysis.evidence.as_ref().map(|evidence| &evidence.findings[index]);
        let candidates = analysis.values.iter().zip(analysis.candidates).enumerate();
        Ok(Self {
            candidates: candidates
                .map(|(index, (&value, candidate))| describe(value, candidate, finding(index)))
                .collect::<core::Result<_>>()?,
            selected: analysis.selected,
            extraction: analysis.extraction.map(Extraction::from),
            lowest: analysis.extent.lowest,
            highest: analysis.extent.highest,
            present: analysis.present,
            years: analysis.years,
        })
    }
}

#[pyfunction]
pub fn analyse(py: Python, site: Sites, recipe: Wire<Recipe>, run: Run) -> PyResult<Outcome<Analysis>> {
    run.drive(py, |replicates, runner| {
        Outcome::of(|notes| {
            Analysis::of(recipe.0.run(site.panel()?.only_site(), replicates, runner, notes)?)
        })
    })
}

/// Refuses a recipe that no site's data could make valid.
#[pyfunction]
pub fn check_recipe(recipe: Wire<Recipe>) -> PyResult<()> {
    let r = match recipe.0.sampling {
        Sampling::Rows { r, .. } | Sampling::Blocks(core::BlockRule { r, .. }) => r,
        _ => 1,
    };
    core::check_spec(&recipe.0.spec, r).map_err(exception)
}
