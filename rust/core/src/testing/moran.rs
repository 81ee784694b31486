//! Moran's statistic, as standardised by Cheng and Stephens (1989).

use std::f64::consts::PI;

use crate::bootstrap::parametric::{Scratch, Statistic};
use crate::distribution::information::EULER;
use crate::estimate::fit::Fit;
use crate::numeric::sorted::sort;

/// Minus the log product of spacings, scaled to be χ² on n degrees of freedom. For a fit by
/// product spacings, with no covariates and no ties.
#[derive(Clone, Copy, Debug)]
pub struct Moran;

impl Statistic for Moran {
    fn compute(&self, fit: &Fit, scratch: &mut Scratch, out: &mut [f64]) {
        scratch.buffer.clear();
        scratch.buffer.extend(fit.model.blocks.maxima());
        sort(&mut scratch.buffer);
        let raw = -fit.model.distribution(0).log_spacings(&scratch.buffer).value;
        let (n, cells) = (fit.n() as f64, fit.n() as f64 + 1.0);
        let mean = cells * (cells.ln() + EULER) - 0.5 - 1.0 / (12.0 * cells);
        let variance = cells * (PI * PI / 6.0 - 1.0) - 0.5 - 1.0 / (6.0 * cells);
        out[0] = n + (raw + fit.beta.len() as f64 / 2.0 - mean) * (2.0 * n / variance).sqrt();
    }
}
