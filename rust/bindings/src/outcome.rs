//! What the core found, as the typed dicts of `extremal._wire`.

use std::collections::HashMap;

use extremal_core::{self as core, Error, Fit, Status};
use numpy::{Element, IntoPyArray, PyArray1};
use pyo3::prelude::*;

/// A vector that becomes a NumPy array without a copy.
pub struct Vector<T>(pub Vec<T>);

impl<'py, T: Element> IntoPyObject<'py> for Vector<T> {
    type Target = PyArray1<T>;
    type Output = Bound<'py, PyArray1<T>>;
    type Error = std::convert::Infallible;

    fn into_pyobject(self, py: Python<'py>) -> Result<Self::Output, Self::Error> {
        Ok(self.0.into_pyarray(py))
    }
}

pub fn positions(indices: Vec<usize>) -> Vector<i64> {
    Vector(indices.into_iter().map(|index| index as i64).collect())
}

#[derive(IntoPyObject)]
pub struct Note {
    flag: &'static str,
    facts: HashMap<&'static str, f64>,
}

pub fn notes(notes: impl IntoIterator<Item = core::Note>) -> Vec<Note> {
    notes
        .into_iter()
        .map(|note| Note { flag: note.flag.into(), facts: note.facts.into_iter().collect() })
        .collect()
}

/// An error that Python may word better, since it knows the labels.
#[derive(IntoPyObject)]
pub struct Failure {
    status: &'static str,
    cause: &'static str,
    message: String,
    facts: HashMap<&'static str, f64>,
    columns: Vec<usize>,
}

impl From<&Error> for Failure {
    fn from(error: &Error) -> Self {
        let (cause, facts) = match *error {
            Error::Empty => ("empty", vec![]),
            Error::Infinite(position) => ("infinite", vec![("position", position as f64)]),
            Error::OutOfOrder(row) => ("out_of_order", vec![("row", row as f64)]),
            Error::NoCoverage(best) => ("no_coverage", vec![("best", best)]),
            Error::Constant(value) => ("constant", vec![("value", value)]),
            Error::Collinear { parameter, .. } => ("collinear", vec![("parameter", parameter as f64)]),
            Error::TooFew { what: "exceedances", found, needed } => {
                ("few_exceedances", vec![("found", found as f64), ("needed", needed as f64)])
            }
            _ => ("other", vec![]),
        };
        let columns = if let Error::Collinear { columns, .. } = error { columns.clone() } else { Vec::new() };
        Self {
            status: Status::from(error).into(),
            cause,
            message: error.to_string(),
            facts: facts.into_iter().collect(),
            columns,
        }
    }
}

/// A result or its failure, with the notes that were made on the way to either.
#[derive(IntoPyObject)]
pub struct Outcome<T> {
    notes: Vec<Note>,
    result: Option<T>,
    failure: Option<Failure>,
}

impl<T> Outcome<T> {
    pub fn of(work: impl FnOnce(&mut Vec<core::Note>) -> core::Result<T>) -> core::Result<Self> {
        let mut made = Vec::new();
        match work(&mut made) {
            Err(error @ (Error::Interrupted | Error::Threads(_))) => Err(error),
            result => Ok(Self {
                notes: notes(made),
                failure: result.as_ref().err().map(Failure::from),
                result: result.ok(),
            }),
        }
    }
}

#[derive(IntoPyObject)]
pub struct Atom {
    level: f64,
    ties: usize,
    total: usize,
    is_extreme: bool,
    evidence: [f64; 2],
}

impl From<core::Atom> for Atom {
    fn from(core::Atom { level, count, total, is_extreme, evidence }: core::Atom) -> Self {
        Self { level, ties: count, total, is_extreme, evidence }
    }
}

#[derive(IntoPyObject)]
pub struct Sample {
    rows: Vector<f64>,
    r: usize,
    sources: Vector<i64>,
    thresholds: Vector<f64>,
    rounding: f64,
    per_year: Option<f64>,
    missing: usize,
    in_runs: usize,
    run_length: usize,
    atom: Option<Atom>,
}

impl From<core::Sample> for Sample {
    fn from(sample: core::Sample) -> Self {
        let core::Sample { rows, r, sources, thresholds, rounding, per_year, missing, runs, atom, .. } =
            sample.in_order_of_time();
        let (in_runs, run_length) = runs.map_or((0, 1), |(maxima, m)| (maxima.len(), m));
        Self {
            rows: Vector(rows),
            r,
            sources: positions(sources),
            thresholds: Vector(thresholds),
            rounding,
            per_year,
            missing,
            in_runs,
            run_length,
            atom: atom.map(Atom::from),
        }
    }
}

#[derive(IntoPyObject)]
pub struct Estimate {
    coefficients: Vector<f64>,
    covariance: Option<Vector<f64>>,
    loglik: f64,
}

impl Estimate {
    pub fn of(fit: &mut Fit) -> core::Result<Self> {
        let covariance = fit.has_information().then(|| fit.covariance()).transpose()?.map(Vector);
        Ok(Self {
            coefficients: Vector(fit.coefficients().collect()),
            covariance,
            loglik: fit.log_likelihood(),
        })
    }
}

#[derive(IntoPyObject)]
pub struct Extraction {
    positions: Vector<i64>,
    labels: Vector<i64>,
    coverage: Vector<f64>,
    first_month: usize,
    per_year: Option<f64>,
}

impl From<core::Extraction> for Extraction {
    fn from(extraction: core::Extraction) -> Self {
        let core::Extraction { partition, positions, coverage, per_year } = extraction;
        Self {
            positions: Vector(positions),
            labels: Vector(partition.labels),
            coverage: Vector(coverage),
            first_month: partition.first_month,
            per_year,
        }
    }
}
