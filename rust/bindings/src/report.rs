//! Averaged levels and their reports, at one site or many.

use std::collections::HashMap;

use extremal_core::{
    self as core, Averaging, Context, Density, Mixture, Params, Recipe, ReportField, Route, Topic,
};
use pyo3::prelude::*;
use strum::VariantNames;

use crate::analysis::Analysis;
use crate::call::{Floats, Run, Wire, detached, tagged};
use crate::fit::Answers;
use crate::outcome::{Atom, Outcome, Vector, notes, positions};
use crate::question::Questions;
use crate::site::Sites;
use crate::spec::Problem;

tagged! { Averaging {
    Averaging { prior: Option<Wire<Density>>, first_month: usize } => Averaging { prior: prior.map(|prior| prior.0), first_month: first_month % 12 },
}}

tagged! { Mixture {
    Mixture { laws: Floats, weights: Floats } => Mixture {
        laws: laws.0.as_chunks().0.iter().map(|&[loc, scale, shape]| Params { loc, scale, shape }).collect(),
        weights: weights.0,
        ..Mixture::default()
    },
}}

#[derive(IntoPyObject)]
struct Component {
    value: f64,
    size: usize,
    nodes: usize,
}

#[derive(IntoPyObject)]
struct Check {
    topic: &'static str,
    passed: bool,
    facts: HashMap<&'static str, f64>,
}

#[derive(IntoPyObject)]
struct Extremogram {
    step: f64,
    chance: Vector<f64>,
    seasonal: Vector<f64>,
    margin: f64,
}

#[derive(IntoPyObject)]
pub struct Storms {
    reach: Option<f64>,
    extremogram: Option<Extremogram>,
}

impl From<core::Storms> for Storms {
    fn from(storms: core::Storms) -> Self {
        let extremogram = |core::Extremogram { step, chance, seasonal, margin, .. }| Extremogram {
            step,
            chance: Vector(chance),
            seasonal: Vector(seasonal),
            margin,
        };
        Self { reach: storms.reach, extremogram: storms.extremogram.map(extremogram) }
    }
}

#[pyfunction]
pub fn storms(py: Python, site: Sites) -> PyResult<Outcome<Storms>> {
    detached(py, || Outcome::of(|notes| Ok(site.panel()?.only_site().storms(notes)?.into())))
}

#[derive(IntoPyObject)]
struct Maxima {
    values: Vector<f64>,
    labels: Vector<i64>,
    positions: Vector<i64>,
    atom: Option<Atom>,
    per_year: Option<f64>,
}

#[derive(IntoPyObject)]
pub struct Report {
    route: &'static str,
    fallback: Option<&'static str>,
    laws: Vector<f64>,
    weights: Vector<f64>,
    components: Vec<Component>,
    choice: Option<Analysis>,
    storms: Option<Storms>,
    peaks: Vector<i64>,
    maxima: Option<Maxima>,
    checks: Vec<Check>,
    rounding: f64,
    years: f64,
    present: usize,
    lowest: f64,
    highest: f64,
}

impl Report {
    fn of(report: core::Report) -> core::Result<Self> {
        let core::Report { averaged, mixture, checks, extent, present, years } = report;
        let component = |part: &core::Component| Component {
            value: part.value,
            size: part.size,
            nodes: part.posterior.weights.len(),
        };
        let check = |check: core::Check| Check {
            topic: check.topic.into(),
            passed: check.passed,
            facts: check.facts.into_iter().collect(),
        };
        Ok(Self {
            route: averaged.route.into(),
            fallback: averaged.fallback.map(Into::into),
            laws: Vector(mixture.laws.iter().flat_map(|law| [law.loc, law.scale, law.shape]).collect()),
            weights: Vector(mixture.weights),
            components: averaged.components.iter().map(component).collect(),
            choice: averaged.choice.map(Analysis::of).transpose()?,
            storms: averaged.storms.map(Storms::from),
            peaks: positions(averaged.peaks),
            maxima: averaged.maxima.map(|(sample, labels)| Maxima {
                values: Vector(sample.rows),
                labels: Vector(labels),
                positions: positions(averaged.maxima_positions),
                atom: sample.atom.map(Atom::from),
                per_year: sample.per_year,
            }),
            checks: checks.into_iter().map(check).collect(),
            rounding: averaged.rounding,
            years,
            present,
            lowest: extent.lowest,
            highest: extent.highest,
        })
    }
}

/// With a period, the checks are made for its level.
#[pyfunction]
pub fn report(
    py: Python,
    site: Sites,
    recipe: Wire<Recipe>,
    averaging: Wire<Averaging>,
    period: Option<f64>,
    run: Run,
) -> PyResult<Outcome<Report>> {
    run.drive(py, |replicates, runner| {
        Outcome::of(|notes| {
            Report::of(averaging.0.report(
                &recipe.0,
                site.panel()?.only_site(),
                period,
                replicates,
                runner,
                notes,
            )?)
        })
    })
}

#[pyfunction]
pub fn answer_mixture(
    py: Python,
    mixture: Wire<Mixture>,
    context: Wire<Context>,
    questions: Questions,
    confidence: f64,
) -> PyResult<Answers> {
    detached(py, || {
        let mut made = Vec::new();
        let mixture = Mixture { atom: context.0.atom, ..mixture.0 };
        let answers = context.0.answer_mixture(&mixture, &questions.0, confidence, &mut made)?;
        Ok(Answers { values: Vector(answers.into_flattened()), notes: notes(made) })
    })
}

#[pyfunction]
pub fn storm_peaks(py: Python, site: Sites, reach: f64) -> PyResult<Vector<i64>> {
    detached(py, || site.panel()?.only_site().storm_peaks(reach).map(positions))
}

#[pyfunction]
pub fn mixed_orders(selected: usize) -> Vec<usize> {
    core::mixed_orders(selected).collect()
}

#[derive(IntoPyObject)]
pub struct Drawn {
    draws: Vector<f64>,
    weight: f64,
}

#[pyfunction]
pub fn average_with_covariates(
    py: Python,
    problems: Vec<(Wire<Problem>, f64)>,
    averaging: Wire<Averaging>,
    draws: usize,
    run: Run,
) -> PyResult<Vec<Drawn>> {
    let parts: Vec<core::Part> = problems
        .into_iter()
        .map(|(Wire(Problem { rows, r, spec }), weight)| core::Part { rows, r, spec, weight })
        .collect();
    run.drive(py, |chains, runner| {
        let drawn = core::average_with_covariates(&parts, averaging.0.prior, draws, chains, runner)?;
        Ok(drawn.into_iter().map(|part| Drawn { draws: Vector(part.draws), weight: part.weight }).collect())
    })
}

/// The names of a batch report's first columns, of the routes, and of the checks.
#[pyfunction]
pub fn report_names() -> HashMap<&'static str, Vec<&'static str>> {
    HashMap::from([
        ("fields", ReportField::VARIANTS.to_vec()),
        ("routes", Route::VARIANTS.to_vec()),
        ("checks", Topic::VARIANTS.to_vec()),
    ])
}
