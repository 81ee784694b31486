//! Models as Python describes them. Python keeps the data and the coefficients, so that results
//! pickle; each call rebuilds the core's fit from them.

use extremal_core::{
    Density, Estimator, Family, Fit, Form, Parameter, Recording, Result, ScaleLink, Scenario, Spec, Target,
};
use pyo3::prelude::*;

use crate::call::Floats;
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

/// Mirrors `extremal._fit.prior.Density`.
pub struct PriorDensity(Density);

impl<'py> FromPyObject<'_, 'py> for PriorDensity {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let (name, shapes, loc, scale): (String, Vec<f64>, f64, f64) = object.extract()?;
        let form = match (name.as_str(), &shapes[..]) {
            ("norm", []) => Form::Normal,
            ("uniform", []) => Form::Beta(1.0, 1.0),
            ("gamma", &[shape]) => Form::Gamma(shape),
            ("lognorm", &[sd]) => Form::LogNormal(sd),
            ("beta", &[a, b]) => Form::Beta(a, b),
            _ => return Err(pyo3::exceptions::PyValueError::new_err(format!("unknown prior {name:?}"))),
        };
        Ok(Self(Density { form, loc, scale }))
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
    prior: [Option<PriorDensity>; 3],
    marginal: Option<usize>,
}

impl Problem {
    pub fn spec(&self) -> Spec {
        Spec {
            family: self.family.0,
            parameters: self.parameters.each_ref().map(|parameter| parameter.0.clone()),
            scale_link: self.scale_link.0,
            estimator: self.marginal.map_or(self.estimator.0, Estimator::Marginal),
            prior: self.prior.each_ref().map(|density| density.as_ref().map(|density| density.0)),
            recording: Recording { rounding: self.rounding, censor_below: self.censor_below },
            observations: Vec::new(),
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
        Fit::with_coefficients(
            &self.problem.rows.0,
            self.problem.r,
            &self.problem.spec(),
            &self.coefficients.0,
        )
    }
}

/// From an `extremal._fit.problem.Scenario`.
pub fn scenario(object: &Bound<PyAny>) -> PyResult<Scenario> {
    let (bases, matrices): (Floats, [Floats; 3]) = object.extract()?;
    Ok(Scenario { bases: bases.0, matrices: matrices.map(|matrix| matrix.0) })
}

/// Weights on the coefficients, or a scenario and a reduced variate.
#[derive(FromPyObject)]
pub enum Wanted {
    Level(#[pyo3(from_py_with = scenario)] Scenario, f64),
    Linear(Floats),
}

impl Wanted {
    pub fn target(&self) -> Target<'_> {
        match self {
            Self::Linear(weights) => Target::Linear(&weights.0),
            Self::Level(scenario, reduced) => Target::Level { scenario, reduced: *reduced },
        }
    }
}
