//! The bootstrap engine.

use extremal_core::{
    self as core, Edf, EntropyDifference, Error, Fit, Moran, PiecewiseShape, Pivots, Result, SampleValues,
    Score, Statistic, Weights,
};
use pyo3::prelude::*;

use crate::call::{Floats, Run};
use crate::names::Named;
use crate::outcome::Vector;
use crate::spec::Solution;

fn statistic(name: &str, fit: &Fit) -> Result<Box<dyn Statistic>> {
    Ok(match name {
        "sample" => Box::new(SampleValues::new(fit)),
        "ed" => Box::new(EntropyDifference),
        "score" => Box::new(Score::new(fit.r())),
        "ad" => Box::new(Edf::AndersonDarling),
        "cvm" => Box::new(Edf::CramerVonMises),
        "moran" => Box::new(Moran),
        "piecewise" => Box::new(PiecewiseShape),
        _ => return Err(Error::Invalid(format!("unknown statistic {name:?}"))),
    })
}

#[pyfunction]
pub fn parametric(
    py: Python,
    solution: Solution,
    statistics: Vec<String>,
    run: Run,
) -> PyResult<Vector<f64>> {
    let table = run.drive(py, |replicates, runner| {
        let fit = solution.rebuild()?;
        let statistics = statistics.iter().map(|name| statistic(name, &fit)).collect::<Result<Vec<_>>>()?;
        core::parametric(&fit, &statistics.iter().map(Box::as_ref).collect::<Vec<_>>(), replicates, runner)
    })?;
    Ok(Vector(table))
}

#[pyfunction]
pub fn multiplier(
    py: Python,
    contributions: Floats,
    width: usize,
    weights: Named<Weights>,
    run: Run,
) -> PyResult<Vector<f64>> {
    let table = run.drive(py, |replicates, runner| {
        core::multiplier(&contributions.0, width, weights.0, replicates, runner)
    })?;
    Ok(Vector(table))
}

#[pyfunction]
pub fn observed(py: Python, solution: Solution, name: String, run: Run) -> PyResult<Vec<f64>> {
    run.drive(py, |replicates, _| {
        let fit = solution.rebuild()?;
        Ok(core::observed(&fit, statistic(&name, &fit)?.as_ref(), replicates))
    })
}

#[derive(IntoPyObject)]
pub struct PivotTable {
    observed: Vector<f64>,
    replicates: Vector<f64>,
}

/// The pivots of the data, and the table of the replicates' coefficients and pivots.
#[pyfunction]
pub fn pivots(py: Python, solution: Solution, rank: usize, group: usize, run: Run) -> PyResult<PivotTable> {
    let (data, table) = run.drive(py, |replicates, runner| {
        let fit = solution.rebuild()?;
        let pivots = Pivots::new(&fit, rank, group)?;
        Ok((
            core::observed(&fit, &pivots, replicates),
            core::parametric(&fit, &[&pivots], replicates, runner)?,
        ))
    })?;
    Ok(PivotTable { observed: Vector(data), replicates: Vector(table) })
}
