//! Bulletin 17C.

use extremal_core::{FloodCurve, FloodStudy, FloodYear, LogMoments, RegionalSkew, SkewWeighting};
use pyo3::prelude::*;

use crate::call::{Floats, detached};
use crate::names::Named;
use crate::outcome::Vector;

#[derive(FromPyObject)]
pub struct Study {
    /// Five numbers a year: the limits of the flow and of perception, and 1 if gauged.
    rows: Floats,
    low_outlier_threshold: Option<f64>,
    regional: Option<(f64, f64)>,
    weighting: Named<SkewWeighting>,
}

impl Study {
    fn to_core(&self) -> FloodStudy {
        let year = |&[low, high, seen_low, seen_high, gauged]: &[f64; 5]| FloodYear {
            flow: [low, high],
            seen: [seen_low, seen_high],
            is_gauged: gauged != 0.0,
        };
        FloodStudy {
            rows: self.rows.0.as_chunks().0.iter().map(year).collect(),
            low_outlier_threshold: self.low_outlier_threshold,
            regional: self.regional.map(|(skew, mse)| RegionalSkew { skew, mse }),
            weighting: self.weighting.0,
        }
    }
}

#[derive(IntoPyObject)]
pub struct Solution {
    moments: [f64; 3],
    station: [f64; 3],
    station_skew_mse: f64,
    station_weight: f64,
    low_outlier_threshold: f64,
    is_low_outlier: Vector<bool>,
    pvalues: Vector<f64>,
}

#[derive(FromPyObject)]
pub struct Curve {
    study: Study,
    moments: [f64; 3],
    low_outlier_threshold: f64,
    confidence: f64,
}

impl Curve {
    fn to_core(&self) -> extremal_core::Result<FloodCurve> {
        let [mean, deviation, skew] = self.moments;
        let moments = LogMoments { mean, variance: deviation * deviation, skew };
        self.study.to_core().curve(moments, self.low_outlier_threshold, self.confidence)
    }
}

#[pyfunction]
pub fn fit_bulletin(py: Python, study: Study) -> PyResult<Solution> {
    let listed = |moments: LogMoments| [moments.mean, moments.variance.sqrt(), moments.skew];
    let fit = detached(py, || study.to_core().fit())?;
    Ok(Solution {
        moments: listed(fit.moments),
        station: listed(fit.station),
        station_skew_mse: fit.station_skew_mse,
        station_weight: fit.station_weight,
        low_outlier_threshold: fit.low_outlier_threshold,
        is_low_outlier: Vector(fit.is_low_outlier),
        pvalues: Vector(fit.pvalues),
    })
}

#[pyfunction]
pub fn bulletin_levels(py: Python, curve: Curve, periods: Floats) -> PyResult<Vector<f64>> {
    detached(py, || {
        let curve = curve.to_core()?;
        Ok(Vector(periods.0.iter().flat_map(|&period| curve.return_level(period)).collect()))
    })
}

#[pyfunction]
pub fn bulletin_periods(py: Python, curve: Curve, levels: Floats) -> PyResult<Vector<f64>> {
    detached(py, || {
        let curve = curve.to_core()?;
        Ok(Vector(levels.0.iter().flat_map(|&level| curve.return_period(level)).collect()))
    })
}
