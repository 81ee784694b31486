//! The flood-index model.

use extremal_core::{Basis, Error, Region, RegionalFit, RegionalMethod, Result};
use pyo3::prelude::*;

use crate::call::{Floats, Run, detached};
use crate::names::Named;
use crate::outcome::{Outcome, Vector};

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

#[derive(IntoPyObject)]
pub struct RegionalEstimate {
    coefficients: Vector<f64>,
    loglik: f64,
}

#[pyfunction]
pub fn fit_regional(py: Python, problem: RegionalProblem) -> PyResult<RegionalEstimate> {
    let (coefficients, loglik) = detached(py, || {
        let mut fit = RegionalFit::new(problem.region()?, problem.method.0)?;
        Ok((fit.coefficients().collect::<Vec<_>>(), fit.log_likelihood()))
    })?;
    Ok(RegionalEstimate { coefficients: Vector(coefficients), loglik })
}

#[pyfunction]
pub fn bootstrap_regional(
    py: Python,
    problem: RegionalProblem,
    coefficients: Floats,
    run: Run,
) -> PyResult<Vector<f64>> {
    let table = run.drive(py, |replicates, runner| {
        RegionalFit::with_coefficients(problem.region()?, problem.method.0, &coefficients.0)?
            .bootstrap(replicates, runner)
    })?;
    Ok(Vector(table))
}

/// Turns refits into draws whose quantiles are confidence limits.
#[pyfunction]
pub fn reflect_regional(
    py: Python,
    problem: RegionalProblem,
    coefficients: Floats,
    refits: Floats,
) -> PyResult<Vector<f64>> {
    detached(py, || {
        Ok(Vector(
            RegionalFit::with_coefficients(problem.region()?, problem.method.0, &coefficients.0)?
                .reflect(&refits.0),
        ))
    })
}

/// The matrix, column by column, that makes the columns of one parameter's design orthonormal.
#[pyfunction]
pub fn orthonormal_map(
    py: Python,
    rows: Floats,
    width: usize,
    parameter: usize,
) -> PyResult<Outcome<Vector<f64>>> {
    let basis =
        || Basis::of(&rows.0, width.max(1)).map_err(|columns| Error::Collinear { parameter, columns });
    detached(py, || Outcome::of(|_| Ok(Vector(basis()?.to_user.data.into()))))
}
