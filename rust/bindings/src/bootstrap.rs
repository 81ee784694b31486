//! The bootstrap engine.

use extremal_core::{self as core, EntropyDifference, Error, Fit, Result, SampleValues, Score, Statistic, Weights};
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::call::{Array, Floats, Run};
use crate::fit::Solution;
use crate::names::Named;

fn statistic(name: &str, fit: &Fit) -> Result<Box<dyn Statistic>> {
    Ok(match name {
        "sample" => Box::new(SampleValues::new(fit)),
        "ed" => Box::new(EntropyDifference),
        "score" => Box::new(Score::new(fit.r())),
        _ => return Err(Error::Invalid(format!("unknown statistic {name:?}"))),
    })
}

#[pyfunction]
pub fn parametric(py: Python, solution: Solution, statistics: Vec<String>, run: Run) -> PyResult<Array> {
    let table = run.drive(py, |replicates, runner| {
        let fit = solution.rebuild()?;
        let statistics = statistics.iter().map(|name| statistic(name, &fit)).collect::<Result<Vec<_>>>()?;
        core::parametric(&fit, &statistics.iter().map(Box::as_ref).collect::<Vec<_>>(), replicates, runner)
    })?;
    Ok(table.into_pyarray(py))
}

#[pyfunction]
pub fn multiplier(py: Python, contributions: Floats, width: usize, weights: Named<Weights>, run: Run) -> PyResult<Array> {
    let table = run.drive(py, |replicates, runner| core::multiplier(&contributions.0, width, weights.0, replicates, runner))?;
    Ok(table.into_pyarray(py))
}
