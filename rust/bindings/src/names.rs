//! The core's enums, by the names Python uses for them.

use extremal_core::{Estimator, Family, Function, OrderTest, Rule, ScaleLink, Scan, Weights};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

pub struct Named<T>(pub T);

macro_rules! names {
    ($($type:ident { $($name:literal => $variant:ident),+ $(,)? })+) => {$(
        impl<'py> FromPyObject<'_, 'py> for Named<$type> {
            type Error = PyErr;

            fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
                match object.extract::<&str>()? {
                    $($name => Ok(Self($type::$variant)),)+
                    other => Err(PyValueError::new_err(format!("unknown {} {other:?}", stringify!($type)))),
                }
            }
        }
    )+};
}

names! {
    Family { "gev" => Gev, "gpd" => Gpd }
    Function {
        "pdf" => Pdf, "logpdf" => LogPdf, "cdf" => Cdf, "logcdf" => LogCdf, "sf" => Sf, "logsf" => LogSf,
        "ppf" => Ppf, "isf" => Isf, "log_intensity" => LogIntensity, "reduced" => Reduced, "level" => Level,
    }
    ScaleLink { "log" => Log, "identity" => Identity }
    Estimator {
        "mle" => Likelihood, "continuous" => ContinuousLikelihood, "mps" => Spacings, "lmoments" => LMoments,
    }
    Weights { "normal" => Normal, "rademacher" => Rademacher, "mammen" => Mammen }
    OrderTest {
        "ed parametric" => EntropyParametric, "ed normal" => EntropyNormal,
        "score parametric" => ScoreParametric, "score multiplier" => ScoreMultiplier,
    }
    Rule { "forward" => Forward, "strong" => Strong, "unadjusted" => Unadjusted }
    Scan { "downward" => Downward, "upward" => Upward }
}
