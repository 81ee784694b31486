//! The flood-index model.

use extremal_core::{Region, RegionalFit, RegionalMethod, Result};
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::call::{Array, Floats, Run, detached};
use crate::names::Named;

/// Mirrors `extremal._regional.setup.RegionalProblem`.
#[derive(FromPyObject)]
pub struct RegionalProblem {
    values: Floats,
    years: usize,
    covariates: Floats,
    widths: [usize; 3],
    method: Named<RegionalMethod>,
}

impl RegionalProblem {
    fn region(&self) -> Result<Region> {
        Region::new(&self.values.0, self.years, &self.covariates.0, self.widths)
    }
}

#[pyfunction]
pub fn fit_regional(py: Python, problem: RegionalProblem) -> PyResult<(Array, f64)> {
    let (coefficients, loglik) = detached(py, || {
        let mut fit = RegionalFit::new(problem.region()?, problem.method.0)?;
        Ok((fit.coefficients().collect::<Vec<_>>(), fit.log_likelihood()))
    })?;
    Ok((coefficients.into_pyarray(py), loglik))
}

#[pyfunction]
pub fn bootstrap_regional(
    py: Python,
    problem: RegionalProblem,
    coefficients: Floats,
    run: Run,
) -> PyResult<Array> {
    let table = run.drive(py, |replicates, runner| {
        RegionalFit::with_coefficients(problem.region()?, problem.method.0, &coefficients.0)?
            .bootstrap(replicates, runner)
    })?;
    Ok(table.into_pyarray(py))
}
