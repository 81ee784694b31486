//! Distribution functions, moments and information.

use extremal_core::{self as core, Family, Function, Law, Params};
use numpy::{PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;

use crate::call::{DataError, Floats, Wire, detached, exception};
use crate::names::Named;
use crate::outcome::Vector;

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

/// The same for any law of maxima, whose last argument is its second shape.
#[pyfunction]
pub fn evaluate_law(
    py: Python,
    law: Wire<Law>,
    function: Named<Function>,
    arguments: [PyReadonlyArray1<f64>; 5],
    mut out: PyReadwriteArray1<f64>,
) -> PyResult<()> {
    let [x, loc, scale, shape, h] = &arguments;
    let arguments = [x.as_slice()?, loc.as_slice()?, scale.as_slice()?, shape.as_slice()?, h.as_slice()?];
    let out = out.as_slice_mut()?;
    detached(py, || law.0.evaluate(function.0, arguments, out))
}

/// The law's L-kurtosis at each L-skewness.
#[pyfunction]
pub fn l_kurtosis(py: Python, law: Wire<Law>, skewness: Floats) -> PyResult<Vector<f64>> {
    detached(py, || Ok(Vector(skewness.0.iter().map(|&skewness| law.0.l_kurtosis_at(skewness)).collect())))
}

/// The location, scale, shape and second shape of the member with these four L-moments, if there is one.
#[pyfunction]
pub fn match_lmoments(law: Wire<Law>, moments: [f64; 4]) -> Option<[f64; 4]> {
    let (law, Params { loc, scale, shape }) = law.0.match_lmoments(moments, [None; 3])?;
    Some([loc, scale, shape, law.h])
}

#[pyfunction]
pub fn gev_mean(shape: f64) -> f64 {
    core::gev_mean(shape)
}

#[pyfunction]
pub fn gev_variance(shape: f64) -> f64 {
    core::gev_variance(shape)
}

/// Of each row of `r` values, under the matching row of location, scale and shape.
#[pyfunction]
pub fn gevr_log_density(py: Python, rows: Floats, r: usize, params: Floats) -> PyResult<Vector<f64>> {
    let density = |(row, &[loc, scale, shape]): (&[f64], &[f64; 3])| {
        core::block_log_density(row, Params { loc, scale, shape })
    };
    detached(py, || Ok(Vector(rows.0.chunks(r.max(1)).zip(params.0.as_chunks().0).map(density).collect())))
}

#[pyfunction]
pub fn block_information(r: usize, scale: f64, shape: f64) -> PyResult<[[f64; 3]; 3]> {
    core::block_information(r, scale, shape).map_err(exception)
}

/// Forces an instruction set if one is named, and gives the name of that in use.
#[pyfunction]
pub fn use_instructions(name: Option<&str>) -> PyResult<&'static str> {
    let named = |error| DataError::new_err(format!("EXTREMAL_INSTRUCTIONS cannot be followed: {error}"));
    name.into_iter().try_for_each(core::force_instruction_set).map_err(named)?;
    Ok(core::instruction_set_name())
}
