//! Pooling a network.

use extremal_core::{self as core, Law, Network, PooledQuery, SiteLaw, Tail};
use pyo3::prelude::*;

use crate::call::{Floats, Run, Wire, detached};
use crate::names::Named;
use crate::outcome::Vector;

#[derive(FromPyObject)]
pub struct GivenNetwork {
    values: Floats,
    places: Floats,
    descriptors: Floats,
    tail: Named<Tail>,
    covariate: Option<Floats>,
    scales: bool,
    law: Wire<Law>,
    shape: Option<f64>,
}

#[derive(IntoPyObject)]
pub struct Pooled {
    is_ratio: bool,
    is_never_negative: bool,
    laws: Vector<f64>,
    own: Vector<f64>,
    borrowings: Vec<[f64; 3]>,
    distances: Vector<f64>,
    misfits: Vec<usize>,
}

#[derive(FromPyObject)]
pub struct PooledLaws {
    table: Floats,
    tail: Named<Tail>,
    is_ratio: bool,
    is_never_negative: bool,
    scales: bool,
    law: Wire<Law>,
    shape: Option<f64>,
}

#[pyfunction]
pub fn pool(py: Python, network: GivenNetwork) -> PyResult<Pooled> {
    detached(py, || {
        let network = Network {
            values: &network.values.0,
            places: network.places.0.as_chunks().0,
            descriptors: &network.descriptors.0,
            tail: network.tail.0,
            covariate: network.covariate.as_ref().map(|covariate| &covariate.0[..]),
            scales: network.scales,
            law: network.law.0,
            shape: network.shape,
        };
        let pooled = network.pool()?;
        let table = |laws: &[SiteLaw]| Vector(laws.iter().flat_map(SiteLaw::to_row).collect());
        Ok(Pooled {
            is_ratio: pooled.form.is_ratio,
            is_never_negative: pooled.form.is_never_negative,
            laws: table(&pooled.laws),
            own: table(&pooled.own),
            borrowings: pooled.borrowings.iter().map(|one| [one.worth, one.distance, one.spread]).collect(),
            distances: Vector(pooled.distances),
            misfits: pooled.misfits,
        })
    })
}

#[pyfunction]
pub fn answer_pooled(
    py: Python,
    laws: PooledLaws,
    arguments: Floats,
    are_periods: bool,
    covariate: f64,
    critical: f64,
    run: Run,
) -> PyResult<Vector<f64>> {
    let PooledLaws { table, tail, is_ratio, is_never_negative, scales, law, shape } = laws;
    let form = core::PooledForm { tail: tail.0, is_ratio, is_never_negative, scales, law: law.0, shape };
    let query =
        PooledQuery { laws: &table.0, form, arguments: &arguments.0, are_periods, covariate, critical };
    run.drive(py, |_, runner| query.answer(runner).map(Vector))
}
