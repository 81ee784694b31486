//! Tests and stopping rules.

use extremal_core::{OrderTest, Rule, Scan, Verdict};
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::call::{Array, Floats, Run};
use crate::fit::Solution;
use crate::names::Named;

/// The statistic, its p-value, its null distribution and the number of failed replicates.
pub type Outcome<'py> = (f64, f64, Array<'py>, usize);

pub fn outcome(py: Python, verdict: Verdict) -> Outcome {
    (verdict.statistic, verdict.pvalue, verdict.null.into_pyarray(py), verdict.failed)
}

#[pyfunction]
pub fn test_order(py: Python, solution: Solution, test: Named<OrderTest>, run: Run) -> PyResult<Outcome> {
    Ok(outcome(py, run.drive(py, |replicates, runner| test.0.run(&solution.rebuild()?, replicates, runner))?))
}

#[pyfunction]
pub fn stop(py: Python, pvalues: Floats, rule: Named<Rule>, alpha: f64) -> (usize, Array) {
    (rule.0.rejections(&pvalues.0, alpha), rule.0.adjust(&pvalues.0).into_pyarray(py))
}

#[pyfunction]
pub fn choose(py: Python, pvalues: Floats, scan: Named<Scan>, rule: Named<Rule>, alpha: f64) -> (Option<usize>, Array) {
    let choice = scan.0.choose(&pvalues.0, rule.0, alpha);
    (choice.selected, choice.adjusted.into_pyarray(py))
}
