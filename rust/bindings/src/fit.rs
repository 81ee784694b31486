//! Fits and the quantities derived from them.

use extremal_core::{self as core, Draws, Fit, Intervals, Method, Pickands, Rate, Scenario};
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::call::{Array, Floats, Run, detached};
use crate::names::Named;
use crate::problem::{Problem, Solution, Wanted, scenario};

/// The coefficients, their covariance, the log-likelihood, and the rounding step that the values show.
#[pyfunction]
pub fn fit(py: Python, problem: Problem) -> PyResult<(Array, Option<Array>, f64, f64)> {
    let (coefficients, covariance, loglik, step) = detached(py, || {
        let mut fit = Fit::new(&problem.rows.0, problem.r, &problem.spec())?;
        let covariance = if fit.has_information() { Some(fit.covariance()?) } else { None };
        Ok((fit.coefficients().collect::<Vec<_>>(), covariance, fit.log_likelihood(), fit.ignored_rounding()))
    })?;
    Ok((
        coefficients.into_pyarray(py),
        covariance.map(|covariance| covariance.into_pyarray(py)),
        loglik,
        step,
    ))
}

#[pyfunction]
pub fn derivatives(py: Python, solution: Solution) -> PyResult<Option<(Vec<f64>, Vec<f64>)>> {
    detached(py, || Ok(solution.rebuild()?.derivatives()))
}

fn rate(counts: Option<(u64, u64)>) -> Option<Rate> {
    counts.map(|(events, trials)| Rate { events, trials })
}

#[pyfunction]
pub fn intervals(
    py: Python,
    solution: Solution,
    targets: Vec<Wanted>,
    method: Named<Method>,
    confidence: f64,
    counts: Option<(u64, u64)>,
    run: Run,
) -> PyResult<(Vec<[f64; 3]>, usize)> {
    let request = Intervals { method: method.0, confidence, rate: rate(counts) };
    let targets: Vec<_> = targets.iter().map(Wanted::target).collect();
    run.drive(py, |replicates, runner| request.of(&mut solution.rebuild()?, &targets, replicates, runner))
}

#[pyfunction]
pub fn draws(
    py: Python,
    solution: Solution,
    counts: Option<(u64, u64)>,
    run: Run,
) -> PyResult<(Array, Array, usize)> {
    let draws = run
        .drive(py, |replicates, runner| Draws::new(&solution.rebuild()?, rate(counts), replicates, runner))?;
    Ok((draws.coefficients.into_pyarray(py), draws.log_rates.into_pyarray(py), draws.failed))
}

#[pyfunction]
pub fn levels(
    py: Python,
    solution: Solution,
    #[pyo3(from_py_with = scenario)] at: Scenario,
    draws: Floats,
    reduced: Floats,
) -> PyResult<Array> {
    Ok(detached(py, || solution.rebuild()?.levels(&at, &draws.0, &reduced.0))?.into_pyarray(py))
}

#[pyfunction]
pub fn sample_posterior(py: Python, problem: Problem, draws: usize, run: Run) -> PyResult<Array> {
    let table = run.drive(py, |chains, runner| {
        core::sample_posterior(&problem.rows.0, problem.r, &problem.spec(), draws, chains, runner)
    })?;
    Ok(table.into_pyarray(py))
}

#[pyfunction]
pub fn pickands(py: Python, values: Floats, m: Option<usize>) -> PyResult<(usize, f64, f64, f64, f64)> {
    let Pickands { m, threshold, scale, shape, distance } = detached(py, || Pickands::new(&values.0, m))?;
    Ok((m, threshold, scale, shape, distance))
}

/// The first four L-moments of each row of `width` ascending values.
#[pyfunction]
pub fn lmoments(py: Python, rows: Floats, width: usize) -> Array {
    rows.0.chunks(width.max(1)).flat_map(core::sample_lmoments).collect::<Vec<_>>().into_pyarray(py)
}
