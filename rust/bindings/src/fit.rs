//! The quantities derived from a fit.

use extremal_core::{self as core, Context, Method, Scenario};
use pyo3::prelude::*;

use crate::call::{Floats, Run, Wire, detached};
use crate::names::Named;
use crate::outcome::{Estimate, Note, Outcome, Vector, notes};
use crate::question::Questions;
use crate::spec::{Problem, Solution};

#[derive(IntoPyObject)]
pub struct Expansion {
    value: f64,
    gradient: Vector<f64>,
    hessian: Vector<f64>,
}

/// The estimate for a sample that is already drawn.
#[pyfunction]
pub fn estimate(py: Python, problem: Wire<Problem>) -> PyResult<Outcome<Estimate>> {
    let Problem { rows, r, spec } = problem.0;
    detached(py, || {
        Outcome::of(|notes| {
            let mut fit = core::Fit::new(&rows, r, &spec)?;
            core::check_fit(&mut fit, notes);
            Estimate::of(&mut fit)
        })
    })
}

/// The log-likelihood at the solution's coefficients, with its derivatives, if it is defined there.
#[pyfunction]
pub fn likelihood(py: Python, solution: Solution) -> PyResult<Option<Expansion>> {
    detached(py, || {
        let mut fit = solution.rebuild()?;
        let derivatives = fit.derivatives();
        Ok(derivatives.map(|(gradient, hessian)| Expansion {
            value: fit.log_likelihood(),
            gradient: Vector(gradient),
            hessian: Vector(hessian),
        }))
    })
}

#[derive(IntoPyObject)]
pub struct Answers {
    pub values: Vector<f64>,
    pub notes: Vec<Note>,
}

/// Three values for each question: the estimate and its limits.
#[pyfunction]
pub fn answer(
    py: Python,
    solution: Solution,
    context: Wire<Context>,
    questions: Questions,
    method: Named<Method>,
    confidence: f64,
    run: Run,
) -> PyResult<Answers> {
    run.drive(py, |replicates, runner| {
        let mut made = Vec::new();
        let answers = context.0.answer(
            &mut solution.rebuild()?,
            &questions.0,
            Some((method.0, confidence)),
            replicates,
            runner,
            &mut made,
        )?;
        Ok(Answers { values: Vector(answers.into_flattened()), notes: notes(made) })
    })
}

/// The answer to each question in turn under every draw. The notes are on the median levels.
#[pyfunction]
pub fn answer_draws(
    py: Python,
    problem: Wire<Problem>,
    context: Wire<Context>,
    questions: Questions,
    draws: Floats,
    log_rates: Floats,
) -> PyResult<Answers> {
    detached(py, || {
        let fit = problem.0.at(&draws.0[..draws.0.len() / log_rates.0.len().max(1)])?;
        let mut made = Vec::new();
        let values = context.0.answer_draws(&fit, &questions.0, &draws.0, &log_rates.0, &mut made)?;
        Ok(Answers { values: Vector(values), notes: notes(made) })
    })
}

/// Location, scale and shape at each row of the scenario, for each of `count` rows of coefficients.
#[pyfunction]
pub fn params_at(
    py: Python,
    problem: Wire<Problem>,
    scenario: Wire<Scenario>,
    coefficients: Floats,
    count: usize,
) -> PyResult<Vector<f64>> {
    detached(py, || {
        let fit = problem.0.at(&coefficients.0[..coefficients.0.len() / count.max(1)])?;
        let params = fit.params_at(&scenario.0, &coefficients.0, count)?;
        Ok(Vector(params.into_iter().flat_map(|params| [params.loc, params.scale, params.shape]).collect()))
    })
}

#[pyfunction]
pub fn censoring_edge(py: Python, solution: Solution) -> PyResult<f64> {
    detached(py, || Ok(solution.rebuild()?.censoring_edge()))
}

#[pyfunction]
pub fn sample_posterior(
    py: Python,
    problem: Wire<Problem>,
    draws: usize,
    run: Run,
) -> PyResult<Outcome<Vector<f64>>> {
    let Problem { rows, r, spec } = problem.0;
    run.drive(py, |chains, runner| {
        Outcome::of(|_| core::sample_posterior(&rows, r, &spec, draws, chains, runner).map(Vector))
    })
}

#[derive(IntoPyObject)]
pub struct Pickands {
    m: usize,
    threshold: f64,
    scale: f64,
    shape: f64,
    distance: f64,
}

#[pyfunction]
pub fn pickands(py: Python, values: Floats, m: Option<usize>) -> PyResult<Pickands> {
    let core::Pickands { m, threshold, scale, shape, distance } =
        detached(py, || core::Pickands::new(&values.0, m))?;
    Ok(Pickands { m, threshold, scale, shape, distance })
}

/// The first four L-moments of each row of `width` ascending values.
#[pyfunction]
pub fn lmoments(rows: Floats, width: usize) -> Vector<f64> {
    Vector(rows.0.chunks(width.max(1)).flat_map(core::sample_lmoments).collect())
}

/// The two equal-tailed limits of each row of `width` draws.
#[pyfunction]
pub fn equal_tailed(py: Python, draws: Floats, width: usize, confidence: f64) -> PyResult<Vector<f64>> {
    detached(py, || {
        Ok(Vector(draws.0.chunks(width.max(1)).flat_map(|row| core::equal_tailed(row, confidence)).collect()))
    })
}
