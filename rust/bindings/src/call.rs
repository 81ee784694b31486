//! Calls into the core: without the GIL, open to Ctrl-C, and with every failure an exception.

use std::panic::{AssertUnwindSafe, catch_unwind};

use extremal_core::{Error, Replicates, Runner, Seed};
use numpy::{PyArray1, PyReadonlyArrayDyn};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

pyo3::import_exception!(extremal._base.errors, DataError);
pyo3::import_exception!(extremal._base.errors, FitError);

pub type Array<'py> = Bound<'py, PyArray1<f64>>;

/// A copy, in row order, of a float64 array, which no Python thread can change under us.
pub struct Floats(pub Vec<f64>);

impl<'py> FromPyObject<'_, 'py> for Floats {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let array = object.extract::<PyReadonlyArrayDyn<f64>>()?;
        let view = array.as_array();
        Ok(Self(view.as_slice().map_or_else(|| view.iter().copied().collect(), <[f64]>::to_vec)))
    }
}

pub fn exception(error: Error) -> PyErr {
    match error {
        Error::NoEstimate(_) => FitError::new_err(error.to_string()),
        Error::Interrupted | Error::Threads(_) => PyRuntimeError::new_err(error.to_string()),
        _ => DataError::new_err(error.to_string()),
    }
}

pub fn detached<T: Send>(py: Python, work: impl FnOnce() -> extremal_core::Result<T> + Send) -> PyResult<T> {
    py.detach(|| catch_unwind(AssertUnwindSafe(work)))
        .map_err(|_| {
            PyRuntimeError::new_err("internal error in extremal's core; please report it with the data")
        })?
        .map_err(exception)
}

/// Mirrors `extremal._base.running.Run`.
#[derive(FromPyObject)]
pub struct Run {
    entropy: u128,
    site: u64,
    candidate: u64,
    first: u64,
    count: usize,
    workers: Option<usize>,
    advance: Option<Py<PyAny>>,
}

impl Run {
    /// Like [`detached`], for parallel work. Ctrl-C, or an exception in the progress callback, stops it.
    pub fn drive<T: Send>(
        &self,
        py: Python,
        work: impl FnOnce(Replicates, &mut Runner) -> extremal_core::Result<T> + Send,
    ) -> PyResult<T> {
        let seed = Seed { entropy: self.entropy, site: self.site, candidate: self.candidate };
        let replicates = Replicates { seed, first: self.first, count: self.count };
        let mut raised = None;
        let mut monitor = |finished: usize| {
            let poll = |py: Python| {
                py.check_signals()?;
                self.advance.iter().try_for_each(|advance| advance.call1(py, (finished,)).map(drop))
            };
            // An interpreter that is shutting down cannot be attached to, and wants no result.
            Python::try_attach(poll)
                .is_some_and(|result| result.map_err(|error| raised = Some(error)).is_ok())
        };
        let result =
            detached(py, || work(replicates, &mut Runner::monitored(self.workers, Some(&mut monitor))));
        raised.map_or(result, Err)
    }
}
