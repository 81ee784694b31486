//! How long the storms of a series last.

use extremal_core as core;
use pyo3::prelude::*;

use crate::call::detached;
use crate::outcome::{Outcome, Vector};
use crate::site::Sites;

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
