//! Models, as `extremal._wire` describes them. Python keeps the data and the
//! coefficients, so that results pickle; each call rebuilds the core's fit from them.

use extremal_core::{
    self as core, Density, Estimator, Fit, Form, Law, Parameter, Recording, Result, ScaleLink, Scheme,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::call::{Floats, Wire, tagged};
use crate::names::Named;

tagged! { Parameter {
    Free {} => Parameter::Free,
    Fixed { value: f64 } => Parameter::Fixed(value),
    Linear { matrix: Floats } => Parameter::Linear(matrix.0),
}}

tagged! { Density {
    Density { name: String, shapes: Vec<f64>, loc: f64, scale: f64 } => Density { form: form(&name, &shapes)?, loc, scale },
}}

tagged! { Law {
    Law { name: String, is_negated: bool } => Law::named(&name, is_negated)
        .ok_or_else(|| PyValueError::new_err(format!("unknown law {name:?}")))?,
}}

fn form(name: &str, shapes: &[f64]) -> PyResult<Form> {
    Ok(match (name, shapes) {
        ("norm", []) => Form::Normal,
        ("t", &[freedom]) => Form::StudentT(freedom),
        ("uniform", []) => Form::Beta(1.0, 1.0),
        ("gamma", &[shape]) => Form::Gamma(shape),
        ("lognorm", &[sd]) => Form::LogNormal(sd),
        ("beta", &[a, b]) => Form::Beta(a, b),
        _ => return Err(PyValueError::new_err(format!("unknown prior {name:?}"))),
    })
}

#[derive(FromPyObject)]
pub struct Spec {
    scheme: Named<Scheme>,
    law: Wire<Law>,
    parameters: [Wire<Parameter>; 3],
    scale_link: Named<ScaleLink>,
    estimator: Named<Estimator>,
    rounding: f64,
    censor_below: Option<f64>,
    prior: [Option<Wire<Density>>; 3],
    marginal: Option<usize>,
    scaling: bool,
    process: Option<Process>,
    history: Option<Wire<core::History>>,
    atom: Option<Wire<core::Atom>>,
    durations: Option<Durations>,
    frequencies: Option<Floats>,
}

tagged! { core::History {
    History { lows: Floats, highs: Floats, perception: Floats, years: Vec<i64>, designs: [Floats; 3] } => core::History {
        years,
        observations: lows.0.into_iter().zip(highs.0).map(between).collect(),
        perception: perception.0,
        designs: designs.map(|rows| rows.0),
    },
}}

fn between((low, high): (f64, f64)) -> core::Observation {
    match low {
        f64::NEG_INFINITY => core::Observation::Below(high),
        _ if low == high => core::Observation::Exact(low),
        _ => core::Observation::Between(low, high),
    }
}

#[derive(FromPyObject)]
struct Durations {
    exponent: Option<f64>,
    offset: Option<f64>,
    years: Vec<usize>,
}

#[derive(FromPyObject)]
struct Process {
    thresholds: Floats,
    exposed_above: Floats,
    exposed_blocks: Floats,
}

impl Spec {
    pub fn into_core(self) -> core::Spec {
        let exposure = |(&above, &blocks): (&f64, &f64)| core::Observation::Exposure { above, blocks };
        let stretches = self
            .process
            .iter()
            .flat_map(|process| process.exposed_above.0.iter().zip(&process.exposed_blocks.0));
        let spec = core::Spec {
            scheme: self.scheme.0,
            law: self.law.0,
            parameters: self.parameters.map(|parameter| parameter.0),
            scale_link: self.scale_link.0,
            estimator: self.marginal.map_or(self.estimator.0, Estimator::Marginal),
            prior: self.prior.map(|density| density.map(|density| density.0)),
            recording: Recording { rounding: self.rounding, censor_below: self.censor_below },
            observations: stretches.map(exposure).collect(),
            perception: Vec::new(),
            historical_years: Vec::new(),
            atom: self.atom.map(|atom| atom.0),
            durations: self
                .durations
                .as_ref()
                .map(|&Durations { exponent, offset, .. }| core::Durations { exponent, offset }),
            clusters: self.durations.map_or(Vec::new(), |durations| durations.years),
            frequencies: self.frequencies.map_or(Vec::new(), |rates| rates.0),
            scaling: self.scaling,
            thresholds: self.process.map_or(Vec::new(), |process| process.thresholds.0),
        };
        match &self.history {
            Some(history) => spec.with_history(&history.0),
            None => spec,
        }
    }
}

/// A sample with its model.
pub struct Problem {
    pub rows: Vec<f64>,
    pub r: usize,
    pub spec: core::Spec,
}

tagged! { Problem {
    Problem { rows: Floats, r: usize, spec: Spec } => Problem { rows: rows.0, r, spec: spec.into_core() },
}}

impl Problem {
    pub fn at(&self, coefficients: &[f64]) -> Result<Fit> {
        Fit::with_coefficients(&self.rows, self.r, &self.spec, coefficients)
    }
}

#[derive(FromPyObject)]
pub struct Solution {
    problem: Wire<Problem>,
    coefficients: Floats,
}

impl Solution {
    pub fn rebuild(&self) -> Result<Fit> {
        self.problem.0.at(&self.coefficients.0)
    }
}
