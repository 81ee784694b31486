//! A recipe at one site, with all its evidence, or at many, with a row for each.

use std::collections::HashMap;

use extremal_core::{
    self as core, Averaging, Batch, BatchReports, Field, Flag, Limits, Member, Method, OwnColumn, Recipe,
    Sampling, Status,
};
use pyo3::prelude::*;
use strum::{VariantArray, VariantNames};

use crate::call::{Floats, Run, Wire, detached, exception, tagged};
use crate::names::Named;
use crate::outcome::{Estimate, Extraction, Failure, Outcome, Sample, Vector};
use crate::question::Questions;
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

/// Sites that share a timeline and a recipe.
#[derive(FromPyObject)]
pub struct Group {
    sites: Sites,
    recipe: Wire<Recipe>,
    own: Own,
}

/// What each site of a group has for itself.
#[derive(FromPyObject)]
struct Own {
    numbers: Floats,
    thresholds: Option<Floats>,
    events: Option<Floats>,
    fields: Vec<CovariateField>,
}

/// A column of a design that differs between sites.
#[derive(FromPyObject)]
struct CovariateField {
    parameter: usize,
    column: usize,
    values: Floats,
}

impl CovariateField {
    fn of_site(&self, index: usize, sites: usize) -> OwnColumn<'_> {
        let rows = self.values.0.len() / sites;
        OwnColumn {
            parameter: self.parameter,
            column: self.column,
            values: &self.values.0[index * rows..][..rows],
        }
    }
}

/// What each site's row is to hold.
pub enum Product {
    Fits { coefficients: usize, limits: Limits },
    Reports { averaging: Averaging, period: f64 },
}

tagged! { Product {
    Fits { coefficients: usize, method: Option<Named<Method>> } => Product::Fits { coefficients, limits: Limits::OfFit(method.map(|method| method.0)) },
    AveragedFits { coefficients: usize, averaging: Wire<Averaging> } => Product::Fits { coefficients, limits: Limits::Averaged(averaging.0) },
    Reports { averaging: Wire<Averaging>, period: f64 } => Product::Reports { averaging: averaging.0, period },
}}

#[derive(FromPyObject)]
pub struct Wanted {
    product: Wire<Product>,
    questions: Questions,
    confidence_level: f64,
}

#[pyfunction]
pub fn analyse_many(py: Python, groups: Vec<Group>, wanted: Wanted, run: Run) -> PyResult<Vector<f64>> {
    let confidence = wanted.confidence_level;
    run.drive(py, |replicates, runner| {
        let (sites, groups): (Vec<Sites>, Vec<(Recipe, Own)>) = groups
            .into_iter()
            .map(|group| (group.sites, (Recipe { is_brief: true, ..group.recipe.0 }, group.own)))
            .unzip();
        let panels = sites.into_iter().map(Sites::panel).collect::<core::Result<Vec<_>>>()?;
        let mut columns: Vec<Vec<OwnColumn>> = Vec::new();
        for (_, Own { numbers, fields, .. }) in &groups {
            let sites = numbers.0.len();
            columns.extend(
                (0..sites).map(|index| fields.iter().map(|field| field.of_site(index, sites)).collect()),
            );
        }
        let mut members = Vec::new();
        for ((recipe, group), panel) in groups.iter().zip(&panels) {
            for (index, (site, &number)) in panel.sites().zip(&group.numbers.0).enumerate() {
                let own = |all: &Option<Floats>| all.as_ref().and_then(|all| all.0.get(index).copied());
                members.push(Member {
                    site,
                    recipe,
                    number: number as u64,
                    threshold: own(&group.thresholds),
                    event: own(&group.events),
                    columns: &columns[members.len()],
                });
            }
        }
        let members = &members;
        let questions = &wanted.questions.0;
        let rows = match wanted.product.0 {
            Product::Fits { coefficients, limits } => {
                Batch { members, coefficients, questions, limits, confidence, replicates }.run(runner)
            }
            Product::Reports { averaging, period } => {
                BatchReports { members, averaging, period, questions, confidence, replicates }.run(runner)
            }
        };
        rows.map(Vector)
    })
}

/// The columns of each field in a row of [`analyse_many`].
#[pyfunction]
pub fn row_layout(coefficients: usize, questions: usize) -> HashMap<&'static str, Vec<usize>> {
    Field::VARIANTS
        .iter()
        .map(|field| (field.into(), field.columns(coefficients, questions).collect()))
        .collect()
}

#[pyfunction]
pub fn status_names() -> Vec<&'static str> {
    Status::VARIANTS.to_vec()
}

#[pyfunction]
pub fn flag_names() -> Vec<&'static str> {
    Flag::VARIANTS.to_vec()
}
