//! Two variables at once.

use extremal_core::{self as core, Duration, JointModel, JointQuestion, JointSample, JointThreshold};
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use crate::call::{Floats, Run, Wire, detached, tagged};
use crate::names::Named;
use crate::outcome::{Outcome, Vector, positions};
use crate::site::{Sites, Times};

fn pairs(values: &Floats) -> Vec<[f64; 2]> {
    values.0.as_chunks().0.to_vec()
}

tagged! { JointQuestion {
    JointChi { quantiles: Floats } => JointQuestion::Chi(quantiles.0),
    JointRates { model: Named<JointModel>, levels: Floats } => JointQuestion::Rates(model.0, pairs(&levels)),
    WeightedStorms { model: Named<JointModel>, each_side: usize, period: f64 } =>
        JointQuestion::WeightedStorms { model: model.0, count: each_side, period },
}}

#[derive(FromPyObject)]
pub struct Sampling {
    are_events: bool,
    reaches: [Option<Wire<Duration>>; 2],
    run_length: Option<Wire<Duration>>,
    lag: Option<Wire<Duration>>,
    thresholds: [Option<f64>; 2],
    quantiles: [Option<f64>; 2],
    dependence_quantiles: [Option<f64>; 2],
}

impl From<Sampling> for core::JointSampling {
    fn from(given: Sampling) -> Self {
        let threshold = |side: usize| match (given.thresholds[side], given.quantiles[side]) {
            (Some(level), _) => JointThreshold::Level(level),
            (None, Some(p)) => JointThreshold::Quantile(p),
            (None, None) => JointThreshold::Automatic,
        };
        Self {
            are_events: given.are_events,
            thresholds: [0, 1].map(threshold),
            reaches: given.reaches.map(|reach| reach.map(|reach| reach.0)),
            run_length: given.run_length.map(|length| length.0),
            lag: given.lag.map(|lag| lag.0),
            dependence_quantiles: given.dependence_quantiles,
        }
    }
}

#[derive(IntoPyObject)]
pub struct Events {
    values: [Vector<f64>; 2],
    is_peak: [Vector<bool>; 2],
    blocks: Vector<i64>,
    block_years: Vector<f64>,
    block_trials: Vector<f64>,
    thresholds: [f64; 2],
    dependence_thresholds: [f64; 2],
}

impl<'py> FromPyObject<'_, 'py> for Wire<core::JointEvents> {
    type Error = PyErr;

    fn extract(events: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let values: [Floats; 2] = events.get_item("values")?.extract()?;
        let is_peak: [PyReadonlyArray1<bool>; 2] = events.get_item("is_peak")?.extract()?;
        let blocks: PyReadonlyArray1<i64> = events.get_item("blocks")?.extract()?;
        Ok(Self(core::JointEvents {
            values: values.map(|side| side.0),
            is_peak: is_peak.map(|side| side.as_array().to_vec()),
            blocks: blocks.as_array().iter().map(|&block| block as usize).collect(),
            block_years: events.get_item("block_years")?.extract::<Floats>()?.0,
            block_trials: events.get_item("block_trials")?.extract::<Floats>()?.0,
            thresholds: events.get_item("thresholds")?.extract()?,
            dependence_thresholds: events.get_item("dependence_thresholds")?.extract()?,
        }))
    }
}

#[derive(IntoPyObject)]
pub struct Storms {
    events: Events,
    rows: Vector<i64>,
    reaches: [f64; 2],
    is_reach_assumed: [bool; 2],
    lag: f64,
    is_delayed: bool,
    windows: [f64; 2],
}

#[derive(IntoPyObject)]
pub struct Parameters {
    margins: [[f64; 3]; 2],
    conditional: [[f64; 3]; 2],
    laplace_pairs: [Vector<f64>; 2],
    logistic: Option<([f64; 5], [f64; 5], f64)>,
    eta: f64,
    lasting_weight: f64,
    is_distinct: Vector<bool>,
}

#[pyfunction]
pub fn on_rows_of(py: Python, site: Sites, grid: Times, shift: f64) -> PyResult<Outcome<Vector<f64>>> {
    detached(py, || {
        Outcome::of(|notes| site.panel()?.only_site().on_rows_of(&grid.timeline()?, shift, notes).map(Vector))
    })
}

#[pyfunction]
pub fn joint_storms(py: Python, x: Sites, y: Sites, sampling: Sampling) -> PyResult<Storms> {
    let found = detached(py, || {
        core::JointSampling::from(sampling).storms([x.panel()?.only_site(), y.panel()?.only_site()])
    })?;
    let events = found.events;
    Ok(Storms {
        events: Events {
            values: events.values.map(Vector),
            is_peak: events.is_peak.map(Vector),
            blocks: positions(events.blocks),
            block_years: Vector(events.block_years),
            block_trials: Vector(events.block_trials),
            thresholds: events.thresholds,
            dependence_thresholds: events.dependence_thresholds,
        },
        rows: positions(found.rows),
        reaches: found.reaches,
        is_reach_assumed: found.is_reach_assumed,
        lag: found.lag,
        is_delayed: found.is_delayed,
        windows: found.windows,
    })
}

#[pyfunction]
pub fn fit_joint(py: Python, events: Wire<core::JointEvents>) -> PyResult<Parameters> {
    let found = detached(py, || JointSample::new(events.0)?.parameters())?;
    Ok(Parameters {
        margins: found.margins,
        conditional: found.conditional,
        laplace_pairs: found.laplace_pairs.map(|pairs| Vector(pairs.into_flattened())),
        logistic: found.logistic,
        eta: found.eta,
        lasting_weight: found.lasting_weight,
        is_distinct: Vector(found.is_distinct),
    })
}

#[pyfunction]
pub fn answer_joint(
    py: Python,
    events: Wire<core::JointEvents>,
    question: Wire<JointQuestion>,
) -> PyResult<Vector<f64>> {
    detached(py, || JointSample::new(events.0)?.answer(&question.0).map(Vector))
}

#[pyfunction]
pub fn bootstrap_joint(
    py: Python,
    events: Wire<core::JointEvents>,
    question: Wire<JointQuestion>,
    run: Run,
) -> PyResult<Vector<f64>> {
    run.drive(py, |replicates, runner| {
        JointSample::new(events.0)?.bootstrap(&question.0, replicates, runner).map(Vector)
    })
}

#[pyfunction]
pub fn simulate_joint(
    py: Python,
    events: Wire<core::JointEvents>,
    model: Named<JointModel>,
    run: Run,
) -> PyResult<Vector<f64>> {
    run.drive(py, |years, _| {
        Ok(Vector(JointSample::new(events.0)?.simulate(model.0, years.count, years.seed)?.into_flattened()))
    })
}

#[pyfunction]
pub fn response_levels(
    py: Python,
    responses: Floats,
    rates: Floats,
    width: usize,
    shared: Floats,
    periods: Floats,
) -> PyResult<Vector<f64>> {
    detached(py, || {
        core::response_levels(&responses.0, &rates.0, width, &pairs(&shared), &periods.0).map(Vector)
    })
}

#[pyfunction]
pub fn joint_limits(
    py: Python,
    estimates: Floats,
    draws: Floats,
    share_model: Vec<bool>,
    blocks: usize,
    confidence: f64,
) -> PyResult<Vector<f64>> {
    detached(py, || {
        Ok(Vector(
            core::corrected_limits(&estimates.0, &draws.0, &share_model, blocks, confidence)?
                .into_flattened(),
        ))
    })
}
