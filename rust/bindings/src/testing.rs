//! Tests and stopping rules.

use extremal_core::{Edf, MaxStability, OrderTest, Recording, Rule, Scan, ThresholdTest, Verdict};
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::call::{Array, Floats, Run};
use crate::names::Named;
use crate::problem::Problem;

/// The statistic, its p-value, its null distribution and the number of failed replicates.
pub type Outcome<'py> = (f64, f64, Array<'py>, usize);

pub fn outcome(py: Python, verdict: Verdict) -> Outcome {
    (verdict.statistic, verdict.pvalue, verdict.null.into_pyarray(py), verdict.failed)
}

#[pyfunction]
pub fn test_order(py: Python, problem: Problem, test: Named<OrderTest>, run: Run) -> PyResult<Outcome> {
    Ok(outcome(
        py,
        run.drive(py, |replicates, runner| {
            test.0.run(&problem.rows.0, problem.r, &problem.spec(), replicates, runner)
        })?,
    ))
}

#[pyfunction]
pub fn test_threshold(
    py: Python,
    excesses: Floats,
    rounding: f64,
    test: Named<ThresholdTest>,
    bootstrap: bool,
    run: Run,
) -> PyResult<Outcome> {
    Ok(outcome(
        py,
        run.drive(py, |replicates, runner| test.0.run(&excesses.0, rounding, bootstrap, replicates, runner))?,
    ))
}

#[pyfunction]
pub fn edf_pvalue(test: Named<Edf>, statistic: f64, shape: f64) -> f64 {
    test.0.pvalue(statistic, shape)
}

/// Mirrors `extremal._testing.stability.Stability`.
#[derive(FromPyObject)]
pub struct Stability {
    m: usize,
    alternative: usize,
    rounding: f64,
    censor_below: Option<f64>,
    published: bool,
    bootstrap: bool,
}

impl Stability {
    pub fn test(&self) -> MaxStability {
        let &Self { m, alternative, rounding, censor_below, published, bootstrap } = self;
        MaxStability { m, alternative, recording: Recording { rounding, censor_below }, published, bootstrap }
    }
}

#[pyfunction]
pub fn test_stability(py: Python, maxima: Floats, test: Stability, run: Run) -> PyResult<Outcome> {
    Ok(outcome(py, run.drive(py, |replicates, runner| test.test().run(&maxima.0, replicates, runner))?))
}

#[pyfunction]
pub fn stop(py: Python, pvalues: Floats, rule: Named<Rule>, alpha: f64) -> (usize, Array) {
    (rule.0.rejections(&pvalues.0, alpha), rule.0.adjust(&pvalues.0).into_pyarray(py))
}

#[pyfunction]
pub fn choose(
    py: Python,
    pvalues: Floats,
    scan: Named<Scan>,
    rule: Named<Rule>,
    alpha: f64,
) -> (Option<usize>, Array) {
    let choice = scan.0.choose(&pvalues.0, rule.0, alpha);
    (choice.selected, choice.adjusted.into_pyarray(py))
}
