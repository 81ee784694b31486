//! Fits and the quantities derived from them. Python keeps the data and the coefficients, so
//! that results pickle; each call rebuilds the core's fit from them.

use extremal_core::{Estimator, Family, Fit, Parameter, Recording, Result, ScaleLink, Scenario, Spec, Target};
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::call::{Array, Floats, detached};
use crate::names::Named;

pub struct Modelled(pub Parameter);

impl<'py> FromPyObject<'_, 'py> for Modelled {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        Ok(Self(if object.is_none() {
            Parameter::Free
        } else if object.is_instance_of::<pyo3::types::PyFloat>() {
            Parameter::Fixed(object.extract()?)
        } else {
            Parameter::Linear(object.extract::<Floats>()?.0)
        }))
    }
}

/// Mirrors `extremal._fit.problem.Problem`.
#[derive(FromPyObject)]
pub struct Problem {
    family: Named<Family>,
    pub rows: Floats,
    pub r: usize,
    parameters: [Modelled; 3],
    scale_link: Named<ScaleLink>,
    estimator: Named<Estimator>,
    rounding: f64,
    censor_below: Option<f64>,
}

impl Problem {
    pub fn spec(&self) -> Spec {
        Spec {
            family: self.family.0,
            parameters: self.parameters.each_ref().map(|parameter| parameter.0.clone()),
            scale_link: self.scale_link.0,
            estimator: self.estimator.0,
            recording: Recording { rounding: self.rounding, censor_below: self.censor_below },
        }
    }
}

/// Mirrors `extremal._fit.problem.Solution`.
#[derive(FromPyObject)]
pub struct Solution {
    problem: Problem,
    coefficients: Floats,
}

impl Solution {
    pub fn rebuild(&self) -> Result<Fit> {
        Fit::with_coefficients(&self.problem.rows.0, self.problem.r, &self.problem.spec(), &self.coefficients.0)
    }
}

/// Mirrors `extremal._fit.problem.Scenario`.
#[derive(FromPyObject)]
pub struct Rows {
    bases: Floats,
    matrices: [Floats; 3],
}

impl From<Rows> for Scenario {
    fn from(rows: Rows) -> Self {
        Self { bases: rows.bases.0, matrices: rows.matrices.map(|matrix| matrix.0) }
    }
}

/// Weights on the coefficients, or a scenario and a reduced variate.
#[derive(FromPyObject)]
pub enum Wanted {
    Level(Rows, f64),
    Linear(Floats),
}

impl Wanted {
    fn with<T>(self, work: impl FnOnce(Target) -> T) -> T {
        match self {
            Self::Linear(weights) => work(Target::Linear(&weights.0)),
            Self::Level(rows, reduced) => work(Target::Level { scenario: &rows.into(), reduced }),
        }
    }
}

#[pyfunction]
pub fn fit(py: Python, problem: Problem) -> PyResult<(Array, Option<Array>, f64)> {
    let (coefficients, covariance, loglik) = detached(py, || {
        let mut fit = Fit::new(&problem.rows.0, problem.r, &problem.spec())?;
        let covariance = if fit.has_information() { Some(fit.covariance()?) } else { None };
        Ok((fit.coefficients().collect::<Vec<_>>(), covariance, fit.log_likelihood()))
    })?;
    Ok((coefficients.into_pyarray(py), covariance.map(|covariance| covariance.into_pyarray(py)), loglik))
}

#[pyfunction]
pub fn derivatives(py: Python, solution: Solution) -> PyResult<Option<(Vec<f64>, Vec<f64>)>> {
    detached(py, || Ok(solution.rebuild()?.derivatives()))
}

#[pyfunction]
pub fn estimate(py: Python, solution: Solution, targets: Vec<Wanted>) -> PyResult<Vec<(f64, Vec<f64>)>> {
    detached(py, || {
        let fit = solution.rebuild()?;
        targets.into_iter().map(|wanted| wanted.with(|target| fit.estimate(target))).collect()
    })
}

#[pyfunction]
pub fn profile(py: Python, solution: Solution, target: Wanted, critical: f64) -> PyResult<[f64; 2]> {
    detached(py, || target.with(|target| solution.rebuild()?.profile(target, critical)))
}

#[pyfunction]
pub fn levels(py: Python, solution: Solution, scenario: Rows, draws: Floats, reduced: Floats) -> PyResult<Array> {
    Ok(detached(py, || solution.rebuild()?.levels(&scenario.into(), &draws.0, &reduced.0))?.into_pyarray(py))
}
