//! Distribution functions, moments and information.

use extremal_core::{self as core, Family, Function};
use numpy::{PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;

use crate::call::{detached, exception};
use crate::names::Named;

#[pyfunction]
pub fn evaluate(
    py: Python,
    family: Named<Family>,
    function: Named<Function>,
    arguments: [PyReadonlyArray1<f64>; 4],
    mut out: PyReadwriteArray1<f64>,
) -> PyResult<()> {
    let [x, loc, scale, shape] = &arguments;
    let (arguments, out) =
        ([x.as_slice()?, loc.as_slice()?, scale.as_slice()?, shape.as_slice()?], out.as_slice_mut()?);
    detached(py, || core::evaluate(family.0, function.0, arguments, out))
}

#[pyfunction]
pub fn gev_moments(shape: f64) -> (f64, f64) {
    (core::gev_mean(shape), core::gev_variance(shape))
}

#[pyfunction]
pub fn block_information(r: usize, scale: f64, shape: f64) -> PyResult<[[f64; 3]; 3]> {
    core::block_information(r, scale, shape).map_err(exception)
}
