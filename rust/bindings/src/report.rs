//! The report of one site.

use std::collections::HashMap;

use extremal_core::{
    self as core, CheckVerdict, Counting, Density, Recipe, ReportOptions, Reporter, Scenario,
};
use pyo3::prelude::*;

use crate::analysis::Analysis;
use crate::call::{Run, Wire, tagged};
use crate::mixture::Mixture;
use crate::names::Named;
use crate::outcome::{Atom, Outcome, Vector, positions};
use crate::site::Sites;
use crate::storms::Storms;

tagged! { ReportOptions {
    ReportOptions { prior: Option<Wire<Density>>, first_month: usize, bound: Option<f64>, at: Option<Wire<Scenario>>, counting: Named<Counting>, checked_period: Option<f64> } =>
        ReportOptions { prior: prior.map(|prior| prior.0), first_month: first_month % 12, bound, at: at.map(|at| at.0), counting: counting.0, checked_period },
}}

#[derive(IntoPyObject)]
struct Component {
    value: f64,
    size: usize,
    weight: f64,
    nodes: usize,
}

#[derive(IntoPyObject)]
struct Check {
    name: &'static str,
    passed: Option<bool>,
    case: &'static str,
    facts: HashMap<&'static str, f64>,
}

impl From<core::Check> for Check {
    fn from(core::Check { name, verdict, .. }: core::Check) -> Self {
        match verdict {
            CheckVerdict::Made { passed, case, facts } => {
                Self { name, passed: Some(passed), case, facts: facts.into_iter().collect() }
            }
            CheckVerdict::NotMade(lack) => {
                Self { name, passed: None, case: lack.into(), facts: HashMap::new() }
            }
        }
    }
}

#[derive(IntoPyObject)]
struct Maxima {
    values: Vector<f64>,
    shares: Vector<f64>,
    per_year: Option<f64>,
    calm_years: usize,
}

#[derive(IntoPyObject)]
struct Bound {
    level: f64,
    is_logged: bool,
    is_unasked: bool,
    is_reached: bool,
}

#[derive(IntoPyObject)]
pub struct Report {
    route: &'static str,
    fallback: Option<&'static str>,
    mixture: Mixture,
    components: Vec<Component>,
    choice: Option<Analysis>,
    storms: Option<Storms>,
    storm_length: Option<f64>,
    peaks: Vector<i64>,
    maxima: Maxima,
    atom: Option<Atom>,
    bound: Option<Bound>,
    latest_row: Option<usize>,
    checks: Vec<Check>,
    rounding: f64,
    years: f64,
    bridged: usize,
    windowed: Option<Vector<f64>>,
    lowest: f64,
    highest: f64,
}

impl Report {
    fn of(report: core::Report) -> core::Result<Self> {
        let core::Report { basis, bounds, context, maxima, .. } = report;
        let component = |part: &core::Component| Component {
            value: part.value,
            size: part.size,
            weight: part.weight,
            nodes: part.posterior.weights.len(),
        };
        let bound = |core::Bound { level, is_logged }| Bound {
            level,
            is_logged,
            is_unasked: bounds.is_unasked,
            is_reached: bounds.cap.is_some(),
        };
        Ok(Self {
            route: basis.route.into(),
            fallback: basis.fallback.map(Into::into),
            mixture: report.mixture.into(),
            components: report.components.iter().map(component).collect(),
            choice: basis.choice.map(Analysis::of).transpose()?,
            storms: basis.storms.map(Storms::from),
            storm_length: report.storm_length,
            peaks: positions(basis.peaks),
            maxima: Maxima {
                values: Vector(maxima.years.iter().map(|year| year.value).collect()),
                shares: Vector(maxima.years.iter().map(|year| year.share).collect()),
                per_year: maxima.per_year,
                calm_years: maxima.calm_years,
            },
            atom: context.atom.map(Atom::from),
            bound: bounds.bound.map(bound),
            latest_row: report.latest_row,
            checks: report.checks.into_iter().map(Check::from).collect(),
            rounding: basis.rounding,
            years: report.years,
            bridged: report.bridged,
            windowed: report.windowed.map(Vector),
            lowest: context.extent.lowest,
            highest: context.extent.highest,
        })
    }
}

#[pyfunction]
pub fn report(
    py: Python,
    site: Sites,
    recipe: Wire<Recipe>,
    options: Wire<ReportOptions>,
    run: Run,
) -> PyResult<Outcome<Report>> {
    run.drive(py, |replicates, runner| {
        let reporter = Reporter { recipe: &recipe.0, options: &options.0, replicates, choice: None };
        Outcome::of(|notes| Report::of(reporter.report(site.panel()?.only_site(), runner, notes)?))
    })
}
