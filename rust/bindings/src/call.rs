//! Calls into the core: without the GIL, open to Ctrl-C, and with every failure an exception.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use extremal_core::{Error, Replicates, Runner, Seed, interruptible};
use numpy::{IntoPyArray, PyArray1, PyArrayDyn, PyArrayMethods, PyUntypedArrayMethods};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

pyo3::import_exception!(extremal._base.errors, DataError);
pyo3::import_exception!(extremal._base.errors, FitError);

/// A copy, in row order, of a float64 array, which no Python thread can change under us.
pub struct Floats(pub Vec<f64>);

impl<'py> FromPyObject<'_, 'py> for Floats {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let array = object.cast::<PyArrayDyn<f64>>()?;
        // NumPy makes the copy of anything else, since a stride need not be a whole number of floats.
        let is_plain = array.is_c_contiguous() && array.is_aligned();
        let array = if is_plain { array.to_owned() } else { array.call_method0("copy")?.cast_into()? };
        Ok(Self(array.try_readonly()?.as_slice()?.to_vec()))
    }
}

impl<'py> IntoPyObject<'py> for Floats {
    type Target = PyArray1<f64>;
    type Output = Bound<'py, PyArray1<f64>>;
    type Error = std::convert::Infallible;

    fn into_pyobject(self, py: Python<'py>) -> Result<Self::Output, Self::Error> {
        Ok(self.0.into_pyarray(py))
    }
}

/// One of the core's types, read from a class of `extremal._wire`.
pub struct Wire<T>(pub T);

/// Reads a type from one of several classes, each told by its name, and its fields by theirs.
macro_rules! tagged {
    ($type:ty { $($class:ident { $($field:ident: $kind:ty),* } => $value:expr,)+ }) => {
        impl<'py> FromPyObject<'_, 'py> for Wire<$type> {
            type Error = PyErr;

            fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
                match object.get_type().name()?.to_str()? {
                    $(stringify!($class) => {
                        $(let $field: $kind = object.getattr(pyo3::intern!(object.py(), stringify!($field)))?.extract()?;)*
                        Ok(Self($value))
                    })+
                    other => Err(pyo3::exceptions::PyTypeError::new_err(format!("{other} is no {}", stringify!($type)))),
                }
            }
        }
    };
}
pub(crate) use tagged;

pub fn exception(error: Error) -> PyErr {
    match error {
        Error::NoEstimate(_) => FitError::new_err(error.to_string()),
        Error::Interrupted | Error::Threads(_) => PyRuntimeError::new_err(error.to_string()),
        _ => DataError::new_err(error.to_string()),
    }
}

/// Runs `work` without the GIL. Ctrl-C stops it, and a panic becomes an exception.
pub fn detached<T: Send>(py: Python, work: impl FnOnce() -> extremal_core::Result<T> + Send) -> PyResult<T> {
    py.detach(|| {
        let raised = Rc::new(Cell::new(None));
        let slot = Rc::clone(&raised);
        // An interpreter that is shutting down cannot be attached to, and wants no result.
        let should_stop = move || {
            Python::try_attach(|py| py.check_signals().map_err(|error| slot.set(Some(error))))
                .is_none_or(|poll| poll.is_err())
        };
        let result =
            catch_unwind(AssertUnwindSafe(|| interruptible(should_stop, work).flatten())).map_err(|_| {
                PyRuntimeError::new_err("internal error in extremal's core; please report it with the data")
            })?;
        raised.take().map_or_else(|| result.map_err(exception), Err)
    })
}

#[derive(FromPyObject)]
pub struct Run {
    entropy: u128,
    site: u64,
    candidate: u64,
    first: u64,
    size: usize,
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
        let replicates = Replicates { seed, first: self.first, count: self.size };
        let mut raised = None;
        let mut monitor = |finished: usize| {
            let poll = |py: Python| {
                py.check_signals()?;
                self.advance.iter().try_for_each(|advance| advance.call1(py, (finished,)).map(drop))
            };
            Python::try_attach(poll)
                .is_some_and(|result| result.map_err(|error| raised = Some(error)).is_ok())
        };
        let result =
            detached(py, || work(replicates, &mut Runner::monitored(self.workers, Some(&mut monitor))));
        raised.map_or(result, Err)
    }
}
