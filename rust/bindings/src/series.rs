//! From a series to its extremes.

use extremal_core::{self as core, Block, BlockRule, Duration, Partition, Season};
use numpy::{Element, PyReadonlyArray2, PyReadonlyArrayDyn, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::call::{Floats, Run, Wire, detached};
use crate::outcome::{Extraction, Note, Outcome, Vector, notes, positions};
use crate::site::{Sites, Times};

#[derive(IntoPyObject)]
pub struct Schedule {
    spacing: &'static str,
    step: f64,
    after_gaps: Vector<i64>,
    observed: f64,
    steps: Vec<f64>,
}

#[pyfunction]
pub fn row_weights(py: Python, times: Times) -> PyResult<Vector<f64>> {
    detached(py, || Ok(Vector(times.timeline()?.weights())))
}

#[pyfunction]
pub fn schedule(py: Python, times: Times) -> PyResult<Schedule> {
    detached(py, || {
        let timeline = times.timeline()?;
        Ok(Schedule {
            spacing: timeline.spacing.into(),
            step: timeline.step,
            after_gaps: positions(timeline.after_gaps()),
            observed: timeline.observed(),
            steps: timeline.stretches().into_iter().map(|stretch| stretch.step).collect(),
        })
    })
}

#[pyfunction]
pub fn block_labels(
    py: Python,
    times: Times,
    block: Wire<Block>,
    season: Option<Season>,
) -> PyResult<Vector<i64>> {
    detached(py, || {
        Ok(Vector(Partition::new(&times.timeline()?, block.0, &season.unwrap_or([true; 12]))?.labels))
    })
}

#[pyfunction]
pub fn extract(py: Python, site: Sites, rule: Wire<BlockRule>) -> PyResult<Outcome<Extraction>> {
    detached(py, || Outcome::of(|notes| Ok(site.panel()?.only_site().extract(&rule.0, notes)?.into())))
}

#[pyfunction]
pub fn extract_many(
    py: Python,
    sites: Sites,
    rule: Wire<BlockRule>,
    blocks: usize,
    run: Run,
) -> PyResult<Vector<f64>> {
    run.drive(py, |_, runner| {
        core::extract_all(&sites.panel()?.sites().collect::<Vec<_>>(), rule.0, blocks, runner).map(Vector)
    })
}

/// A matrix of either kind of float, which is read in place.
#[derive(FromPyObject)]
pub enum StoredMatrix<'py> {
    Single(PyReadonlyArray2<'py, f32>),
    Double(PyReadonlyArray2<'py, f64>),
}

/// [`core::Grid::extremes`] of a matrix in shape (sites, times), stored in either order. `complete` is a site with every value.
#[pyfunction]
pub fn extract_grid(
    py: Python,
    values: StoredMatrix,
    complete: Sites,
    rule: Wire<BlockRule>,
) -> PyResult<Vector<f64>> {
    fn extremes<T: core::Stored + Element>(
        py: Python,
        matrix: PyReadonlyArray2<T>,
        complete: Sites,
        rule: BlockRule,
    ) -> PyResult<Vector<f64>> {
        let sites = matrix.shape()[0];
        let is_time_first = !matrix.is_c_contiguous();
        let values = matrix.as_slice()?;
        detached(py, || {
            let panel = complete.panel()?;
            let site = panel.only_site();
            let blocks = site.extract(&rule, &mut Vec::new())?;
            let grid = core::Grid { values, sites, is_time_first, tail: site.tail };
            Ok(Vector(grid.extremes(&blocks.partition.bounds, &blocks.coverage, rule.min_coverage)))
        })
    }
    match values {
        StoredMatrix::Single(matrix) => extremes(py, matrix, complete, rule.0),
        StoredMatrix::Double(matrix) => extremes(py, matrix, complete, rule.0),
    }
}

#[pyfunction]
pub fn running(py: Python, site: Sites, window: Wire<core::Window>) -> PyResult<Outcome<Vector<f64>>> {
    detached(py, || Outcome::of(|notes| site.panel()?.only_site().running(window.0, notes).map(Vector)))
}

#[derive(IntoPyObject)]
pub struct Peaks {
    positions: Vector<i64>,
    years: Option<f64>,
    present: usize,
    missing: usize,
}

#[pyfunction]
pub fn peaks(
    py: Python,
    site: Sites,
    threshold: f64,
    run_length: Option<Wire<Duration>>,
) -> PyResult<Outcome<Peaks>> {
    detached(py, || {
        Outcome::of(|notes| {
            let found =
                site.panel()?.only_site().peaks(threshold, run_length.map(|length| length.0), notes)?;
            Ok(Peaks {
                positions: positions(found.positions),
                years: found.years,
                present: found.present,
                missing: found.missing,
            })
        })
    })
}

/// The first look that every analysis takes at a site's values, for a caller that makes no other.
#[pyfunction]
pub fn screen(py: Python, site: Sites) -> PyResult<Outcome<bool>> {
    detached(py, || Outcome::of(|notes| site.panel()?.only_site().screen(notes).map(|()| true)))
}

#[pyfunction]
pub fn missing_codes(py: Python, values: Floats) -> PyResult<Vec<Note>> {
    let ends = [f64::min, f64::max].map(|outer| values.0.iter().copied().fold(f64::NAN, outer));
    detached(py, || Ok(notes(core::missing_codes(&values.0, ends))))
}

/// For each run of `length` values in turn, of an array in row order.
#[pyfunction]
pub fn restore_decimals(py: Python, stored: PyReadonlyArrayDyn<f32>, length: usize) -> PyResult<Vector<f64>> {
    let mut values: Vec<f64> = stored.as_slice()?.iter().copied().map(f64::from).collect();
    detached(py, || {
        values.chunks_mut(length.max(1)).for_each(core::restore_decimals);
        Ok(Vector(values))
    })
}

/// Each column has an entry for each of the site's values that is present.
#[pyfunction]
pub fn follows_the_seasons(py: Python, site: Sites, columns: Vec<Floats>) -> PyResult<bool> {
    let columns: Vec<Vec<f64>> = columns.into_iter().map(|column| column.0).collect();
    detached(py, || site.panel()?.only_site().follows_the_seasons(&columns))
}
