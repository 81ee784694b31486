//! Tests and stopping rules.

use extremal_core::{Edf, MaxStability, Rule, Scan, Test};
use pyo3::prelude::*;

use crate::call::{Floats, Run, Wire};
use crate::names::Named;
use crate::outcome::{Note, Vector, notes};
use crate::spec::Problem;

#[derive(IntoPyObject)]
pub struct Verdict {
    statistic: f64,
    pvalue: f64,
    null: Vector<f64>,
    failed: usize,
}

#[pyfunction]
pub fn test(py: Python, problem: Wire<Problem>, test: Wire<Test>, run: Run) -> PyResult<Verdict> {
    let Problem { rows, r, spec } = problem.0;
    let verdict = run.drive(py, |replicates, runner| match test.0 {
        Test::Order(test) => test.run(&rows, r, &spec, replicates, runner),
        Test::Threshold { test, bootstrap }
            if spec
                .parameters
                .iter()
                .any(|parameter| matches!(parameter, extremal_core::Parameter::Linear(_))) =>
        {
            test.run_on(&extremal_core::Fit::new(&rows, r, &spec)?, bootstrap, replicates, runner)
        }
        Test::Threshold { test, bootstrap } => {
            test.run(&rows, spec.recording.rounding, bootstrap, replicates, runner)
        }
        Test::Length(test) => {
            MaxStability { recording: spec.recording, ..test }.run(&rows, replicates, runner)
        }
    })?;
    Ok(Verdict {
        statistic: verdict.statistic,
        pvalue: verdict.pvalue,
        null: Vector(verdict.null),
        failed: verdict.failed,
    })
}

#[pyfunction]
pub fn failed_replicates(failed: usize, total: usize) -> Vec<Note> {
    notes(extremal_core::failed_replicates(failed, total))
}

#[pyfunction]
pub fn edf_pvalue(test: Named<Edf>, statistic: f64, shape: f64) -> f64 {
    test.0.pvalue(statistic, shape)
}

#[derive(IntoPyObject)]
pub struct Rejections {
    count: usize,
    adjusted: Vector<f64>,
}

#[pyfunction]
pub fn stop(pvalues: Floats, rule: Named<Rule>, alpha: f64) -> Rejections {
    Rejections { count: rule.0.rejections(&pvalues.0, alpha), adjusted: Vector(rule.0.adjust(&pvalues.0)) }
}

#[derive(IntoPyObject)]
pub struct Choice {
    selected: Option<usize>,
    adjusted: Vector<f64>,
}

#[pyfunction]
pub fn choose(pvalues: Floats, scan: Named<Scan>, rule: Named<Rule>, alpha: f64) -> Choice {
    let choice = scan.0.choose(&pvalues.0, rule.0, alpha);
    Choice { selected: choice.selected, adjusted: Vector(choice.adjusted) }
}
