//! Many sites.

use extremal_core::{Batch, COLUMNS, Job, Method, OrderTest, Rule, STATUSES, ThresholdTest};
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::call::{Array, Floats, Run};
use crate::names::Named;
use crate::problem::Problem;
use crate::testing::Stability;

/// A [`Job`], told apart by the form of its description. `None` is [`Job::Blocks`].
#[derive(FromPyObject)]
enum Work {
    SelectOrder(Named<OrderTest>),
    Peaks(f64),
    SelectThreshold(Named<ThresholdTest>, bool, f64, bool),
    SelectLength(Stability, Vec<usize>),
}

/// Mirrors `extremal.batch._plan.Plan`.
#[derive(FromPyObject)]
pub struct Plan {
    problem: Problem,
    work: Option<Work>,
    rule: Named<Rule>,
    alpha: f64,
    frequencies: Floats,
    interval: Option<Named<Method>>,
    confidence_level: f64,
    run: Run,
}

#[pyfunction]
pub fn batch<'py>(
    py: Python<'py>,
    plan: Plan,
    values: PyReadonlyArray1<f64>,
    numbers: PyReadonlyArray1<u64>,
    candidates: Floats,
    rows_per_year: Floats,
) -> PyResult<Array<'py>> {
    let job = match plan.work {
        None => Job::Blocks,
        Some(Work::SelectOrder(test)) => Job::SelectOrder(test.0),
        Some(Work::Peaks(run_length)) => Job::Peaks(run_length),
        Some(Work::SelectThreshold(test, bootstrap, run_length, find_rounding)) => {
            Job::SelectThreshold { test: test.0, bootstrap, run_length, find_rounding }
        }
        Some(Work::SelectLength(test, ms)) => Job::SelectLength(test.test(), ms),
    };
    let (values, numbers) = (values.as_slice()?, numbers.as_slice()?);
    let table = plan.run.drive(py, |replicates, runner| {
        let batch = Batch {
            job,
            spec: plan.problem.spec(),
            values,
            r: plan.problem.r,
            numbers,
            candidates: &candidates.0,
            rule: plan.rule.0,
            alpha: plan.alpha,
            rows_per_year: &rows_per_year.0,
            frequencies: &plan.frequencies.0,
            interval: plan.interval.as_ref().map(|method| (method.0, plan.confidence_level)),
            replicates,
        };
        batch.run(runner)
    })?;
    Ok(table.into_pyarray(py))
}

/// The names of the first columns of a row, and of the status codes.
#[pyfunction]
pub fn batch_layout() -> (Vec<&'static str>, Vec<&'static str>) {
    (COLUMNS.to_vec(), STATUSES.to_vec())
}
