//! From a series to a sample.

use extremal_core::{self as core, Error, Excesses};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::call::{Array, Floats, detached};

type Positions<'py> = Bound<'py, PyArray1<i64>>;

fn positions(py: Python, indices: Vec<usize>) -> Positions {
    indices.into_iter().map(|index| index as i64).collect::<Vec<_>>().into_pyarray(py)
}

#[pyfunction]
pub fn largest_storms<'py>(
    py: Python<'py>,
    values: PyReadonlyArray1<f64>,
    times: PyReadonlyArray1<f64>,
    blocks: PyReadonlyArray1<i64>,
    r: usize,
    storm_length: f64,
) -> PyResult<Positions<'py>> {
    let (values, times) = (values.as_slice()?, times.as_slice()?);
    let blocks: Vec<[usize; 2]> =
        blocks.as_slice()?.as_chunks::<2>().0.iter().map(|ends| ends.map(|end| end as usize)).collect();
    Ok(detached(py, || core::largest_storms(values, times, &blocks, r, storm_length))?.into_pyarray(py))
}

#[pyfunction]
pub fn cluster_peaks<'py>(
    py: Python<'py>,
    values: PyReadonlyArray1<f64>,
    times: PyReadonlyArray1<f64>,
    threshold: f64,
    run_length: f64,
) -> PyResult<Positions<'py>> {
    let (values, times) = (values.as_slice()?, times.as_slice()?);
    let peaks = detached(py, || match times.len() == values.len() {
        true => Ok(core::cluster_peaks(values, |index| times[index], threshold, run_length)),
        false => Err(Error::Invalid("there must be one time for each value".into())),
    })?;
    Ok(positions(py, peaks))
}

#[pyfunction]
pub fn grouped_maxima(py: Python, values: Floats, length: usize, m: usize) -> PyResult<Array> {
    Ok(detached(py, || Ok(core::grouped_maxima(&values.0, length, m)))?.into_pyarray(py))
}

#[pyfunction]
pub fn excesses(
    py: Python,
    values: Floats,
    thresholds: Floats,
    rounding: f64,
) -> PyResult<(Positions, Array, Array)> {
    let Excesses { indices, values, thresholds } =
        detached(py, || Excesses::new(&values.0, &thresholds.0, rounding))?;
    Ok((positions(py, indices), values.into_pyarray(py), thresholds.into_pyarray(py)))
}

#[pyfunction]
pub fn rounding_above(py: Python, values: Floats, threshold: f64) -> PyResult<f64> {
    detached(py, || Ok(core::rounding_above(&values.0, threshold)))
}

#[pyfunction]
pub fn default_thresholds(py: Python, values: Floats, peaks: bool) -> PyResult<Vec<f64>> {
    detached(py, || Ok(core::default_thresholds(&values.0, peaks)))
}

#[pyfunction]
pub fn default_lengths(py: Python, values: Floats, m: usize) -> PyResult<Vec<usize>> {
    detached(py, || Ok(core::default_lengths(&values.0, m)))
}
