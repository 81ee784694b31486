//! Peaks under covariates: thresholds that follow them, and the point process of the peaks above each.

use nalgebra::{DMatrix, DVector};

use super::covariates::Covariates;
use super::part::Part;
use crate::error::Result;
use crate::model::scheme::Scheme;
use crate::model::spec::{Estimator, Parameter, Spec};
use crate::numeric::jet::{LOC, SCALE, SHAPE};
use crate::numeric::nodes::GOLDEN_RATIO;
use crate::numeric::quantile_regression::regression_quantile;
use crate::numeric::sorted::ascending;
use crate::record::site::Record;
use crate::sample::drawn::Sample;
use crate::sample::observation::Observation;
use crate::sample::recording::ON_GRID;

/// With so many stretches of exposure, the error of their sum is a small part of that of the peaks' count.
const MOST_STRETCHES: usize = 1000;
/// As a share of a level: far above rounding error, and far below any real difference.
const ON_CURVE: f64 = 1e-12;

/// Rising oriented curves, with a level for each time, that each leave about so many of the `peaks` above them.
///
/// Each is a regression quantile of the peaks that the one before left, which keeps the curves apart.
pub(super) fn threshold_curves(
    record: &Record,
    covariates: &Covariates,
    peaks: &[usize],
    counts: &[usize],
) -> Vec<Vec<f64>> {
    let basis = standardized(covariates);
    let rows = &covariates.rows;
    let mut curve = DVector::zeros(rows.len());
    let mut left: Vec<usize> = peaks.iter().map(|peak| rows.partition_point(|row| row < peak)).collect();
    let mut curves = Vec::with_capacity(counts.len());
    for &count in counts {
        if count < left.len() || curves.is_empty() {
            let mut heights =
                DVector::from_iterator(left.len(), left.iter().map(|&k| record.values[rows[k]] - curve[k]));
            let below = left.len().saturating_sub(count).max(1);
            // The search starts from a level curve, and the slopes that it finds are then put at the right height.
            let quantile = |values: &DVector<f64>| ascending(values.iter().copied())[below - 1];
            let start = quantile(&heights);
            heights.add_scalar_mut(-start);
            let at_peaks = basis.select_rows(&left);
            let slopes = regression_quantile(&at_peaks, &heights, below as f64 / left.len() as f64);
            let rise = (&basis * &slopes).add_scalar(start + quantile(&(heights - at_peaks * &slopes)));
            curve += if curves.is_empty() { rise } else { rise.map(|x| x.max(0.0)) };
            // The curve passes through a peak, which must not exceed it by rounding error.
            curve = curve.map(|level| level + ON_CURVE * (level.abs() + start.abs()));
            left.retain(|&k| record.values[rows[k]] > curve[k]);
        }
        let mut levels = vec![f64::NAN; record.values.len()];
        rows.iter().zip(&curve).for_each(|(&row, &level)| levels[row] = level);
        curves.push(levels);
    }
    curves
}

/// A column of ones, and then each covariate that varies, with mean 0 and variance 1.
fn standardized(covariates: &Covariates) -> DMatrix<f64> {
    let varying = covariates.columns().into_iter().filter(|column| column.iter().any(|&x| x != column[0]));
    let scaled = varying
        .map(DVector::from_vec)
        .map(|column| column.add_scalar(-column.mean()) / column.variance().sqrt());
    let ones = DVector::from_element(covariates.rows.len(), 1.0);
    DMatrix::from_columns(&std::iter::once(ones).chain(scaled).collect::<Vec<_>>())
}

/// The model of the excesses over such a curve. A shift moves the threshold alone, and leaves them as they were.
pub(super) fn model_of_excesses(spec: &Spec) -> Spec {
    let varying = |which: usize| match &spec.parameters[which] {
        linear @ Parameter::Linear(_) => linear.clone(),
        _ => Parameter::Free,
    };
    let scale = varying(if spec.scaling { LOC } else { SCALE });
    let mut of_excesses =
        Spec { parameters: [Parameter::Fixed(0.0), scale, varying(SHAPE)], ..Spec::new(Scheme::Excesses) };
    if !of_excesses.is_stationary() {
        // Its test allows for rounding by itself, so the fits may take the values as exact.
        of_excesses.estimator = Estimator::ContinuousLikelihood;
    }
    of_excesses
}

/// The peaks of `excesses`, which lie over `curve`, as a point process. `censored` holds any others.
pub(super) fn point_process(
    record: &Record,
    covariates: &Covariates,
    spec: &Spec,
    (quantile, excesses): (f64, &Sample),
    curve: &[f64],
    censored: &[(usize, Observation)],
) -> Result<Part> {
    let mut years = excesses.sources.len() as f64 / excesses.per_year.unwrap_or(f64::NAN);
    if let (true, Some(plain), Some(weighted)) =
        (covariates.is_seasonal, record.years_for(&[]), record.years_for(&excesses.sources))
    {
        // A seasonal model gives each gap its own weight.
        years *= plain / weighted;
    }
    // Under rounding a threshold lies between two recordable values, as those of the peaks do.
    let threshold = |row: usize| match (excesses.rounding, excesses.thresholds[0]) {
        (0.0, _) => curve[row],
        (step, edge) => edge + step * ((curve[row] - edge) / step + 0.5 + ON_GRID).floor(),
    };
    let rows = &covariates.rows;
    let are_alike = |&a: &usize, &b: &usize| {
        (curve[a] == curve[b] || threshold(a) == threshold(b))
            && covariates.entries(a).eq(covariates.entries(b))
    };
    let weights = record.site.timeline.weights();
    let time_of = |rows: &[usize]| rows.iter().map(|&row| weights[row]).sum::<f64>();
    let total = time_of(rows);
    let mut stretches: Vec<(usize, f64)> =
        rows.chunk_by(are_alike).map(|run| (run[0], time_of(run) / total)).collect();
    if stretches.len() > MOST_STRETCHES {
        let add = |elapsed: &mut f64, &row: &usize| {
            *elapsed += weights[row] / total;
            Some(*elapsed)
        };
        let elapsed: Vec<f64> = rows.iter().scan(0.0, add).collect();
        let spread = |k: usize| {
            let place = elapsed.partition_point(|&share| share <= (k as f64 * GOLDEN_RATIO).fract());
            rows[place.min(rows.len() - 1)]
        };
        stretches = (0..MOST_STRETCHES).map(|k| (spread(k), (MOST_STRETCHES as f64).recip())).collect();
    }
    let exposure = |&(row, share): &(usize, f64)| {
        (row, Observation::Exposure { above: threshold(row), blocks: years * share })
    };
    let added: Vec<(usize, Observation)> =
        stretches.iter().map(exposure).chain(censored.iter().copied()).collect();
    let spec = Spec {
        thresholds: excesses.thresholds.clone(),
        ..spec.in_rows(covariates.design_rows(), &excesses.sources, &added)?
    };
    let sample = Sample {
        rows: excesses
            .rows
            .iter()
            .zip(&excesses.thresholds)
            .map(|(excess, threshold)| excess + threshold)
            .collect(),
        r: 1,
        sources: excesses.sources.clone(),
        rounding: excesses.rounding,
        ..Sample::default()
    };
    Ok(Part { size: sample.rows.len() + censored.len(), ..Part::new(quantile, sample, spec) })
}
