//! The core's enums, by the names Python uses for them.

use extremal_core::{
    Counting, Edf, Estimator, Family, Function, JointModel, Method, OrderTest, RegionalMethod, Rule,
    ScaleLink, Scan, Scheme, SkewWeighting, Tail, ThresholdTest, Weights,
};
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
    Scheme { "blocks" => Blocks, "excesses" => Excesses }
    Function {
        "pdf" => Pdf, "logpdf" => LogPdf, "cdf" => Cdf, "logcdf" => LogCdf, "sf" => Sf, "logsf" => LogSf,
        "ppf" => Ppf, "isf" => Isf, "log_intensity" => LogIntensity, "reduced" => Reduced, "level" => Level,
    }
    ScaleLink { "log" => Log, "identity" => Identity }
    Estimator { "mle" => Likelihood, "mps" => Spacings, "lmoments" => LMoments, "bayes" => PosteriorMean }
    RegionalMethod { "mle" => Likelihood, "mps" => Spacings, "hybrid" => LMoments, "lmoments" => LMoments }
    Method { "profile" => Profile, "delta" => Delta, "bootstrap" => Bootstrap }
    ThresholdTest { "ad" => AndersonDarling, "cvm" => CramerVonMises, "moran" => Moran, "score" => Score }
    Edf { "ad" => AndersonDarling, "cvm" => CramerVonMises }
    Weights { "normal" => Normal, "rademacher" => Rademacher, "mammen" => Mammen }
    Counting { "years" => Years, "storms" => Storms }
    Tail { "upper" => Upper, "lower" => Lower }
    Rule { "forward" => Forward, "strong" => Strong, "unadjusted" => Unadjusted }
    SkewWeighting { "bulletin" => Bulletin, "halloween" => Halloween }
    JointModel { "weighted" => Weighted, "conditional" => Conditional, "lasting" => Lasting, "logistic" => Logistic }
    Scan { "downward" => Downward, "upward" => Upward }
}

pub fn order_test(statistic: &str, calibration: &str) -> PyResult<OrderTest> {
    match (statistic, calibration) {
        ("ed", "parametric") => Ok(OrderTest::EntropyParametric),
        ("ed", "normal") => Ok(OrderTest::EntropyNormal),
        ("ed", "table") => Ok(OrderTest::EntropyTable),
        ("score", "table") => Ok(OrderTest::ScoreTable),
        ("score", "parametric") => Ok(OrderTest::ScoreParametric),
        ("score", "multiplier") => Ok(OrderTest::ScoreMultiplier),
        _ => Err(PyValueError::new_err(format!("unknown test {statistic:?} by {calibration:?}"))),
    }
}
