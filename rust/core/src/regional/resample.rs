//! The semi-parametric bootstrap of a region: fitted margins, and dependence taken from the ranks.
//!
//! A replicate draws whole years, gaps included. A value of rank `k` among a site's `n` becomes a
//! point of `((k − 1) / n, k / n)`, at a random depth that the year's sites share. Each margin is
//! then exactly uniform, and a wet year stays wet everywhere.
//!
//! Reordering independent uniforms by those ranks, as Heffernan and Tawn (2004) do, would not
//! serve: it leaves each site's set of values independent of the others', and a stationary
//! estimate depends on nothing else.

use rand::RngExt;

use super::estimate::RegionalFit;
use super::model::MIN_YEARS;
use crate::engine::driver::{Runner, Stop, Task};
use crate::engine::replicates::Replicates;
use crate::engine::streams::fill_uniform;
use crate::error::Result;
use crate::intervals::draws::reflect;
use crate::numeric::kernel::Point;

/// How often to redraw years that leave some site with too few values.
const MOST_REDRAWS: usize = 200;

struct Resampler<'a> {
    fit: &'a RegionalFit,
    /// Each cell's fitted parameters.
    truth: Vec<Point<f64>>,
    /// The start and the length of each cell's stretch of (0, 1); NaN if it has no value.
    stretches: Vec<(f64, f64)>,
    replicates: Replicates,
}

impl Task for Resampler<'_> {
    type Workspace = (RegionalFit, Vec<usize>, Vec<f64>);

    fn width(&self) -> usize {
        self.fit.beta.len()
    }

    fn workspace(&self) -> Self::Workspace {
        (self.fit.clone(), vec![0; self.fit.region.years], vec![0.0; self.fit.region.years])
    }

    fn fill(&self, (fit, sources, depths): &mut Self::Workspace, index: usize, row: &mut [f64], _: &Stop) {
        let (mut stream, years) = (self.replicates.stream(index), fit.region.years);
        for _ in 0..MOST_REDRAWS {
            sources.fill_with(|| stream.random_range(0..years as u64) as usize);
            fill_uniform(&mut stream, depths);
            fit.region.set_values(|cell| {
                let year = cell % years;
                let (start, length) = self.stretches[cell - year + sources[year]];
                self.truth[cell].level(-(-(start + length * depths[year]).ln()).ln())
            });
            if (0..fit.region.sites).all(|site| fit.region.observed(site).count() >= MIN_YEARS) {
                if fit.estimate().is_ok() {
                    row.iter_mut().zip(fit.coefficients()).for_each(|(slot, value)| *slot = value);
                }
                return;
            }
        }
    }
}

impl RegionalFit {
    /// Rows of refitted coefficients, as draws whose quantiles through any function are confidence limits.
    pub fn reflect(&self, refits: &[f64]) -> Vec<f64> {
        let estimates: Vec<f64> = self.coefficients().collect();
        let draw = |(index, &refit): (usize, &f64)| {
            let k = index % estimates.len();
            // A site's scale is proportional to its mean.
            reflect(estimates[k], refit, if k < self.region.sites { estimates[k] / refit } else { 1.0 })
        };
        refits.iter().enumerate().map(draw).collect()
    }

    /// One row of refitted coefficients for each replicate; all NaN if it had no estimate.
    pub fn bootstrap(&self, replicates: Replicates, runner: &mut Runner) -> Result<Vec<f64>> {
        let truth: Vec<Point<f64>> =
            (0..self.region.cells.n).map(|cell| self.region.point(cell, &self.beta)).collect();
        let mut stretches = vec![(f64::NAN, f64::NAN); truth.len()];
        for site in 0..self.region.sites {
            let mut residuals: Vec<(usize, f64)> =
                self.region.observed(site).map(|(cell, x)| (cell, truth[cell].reduce(x))).collect();
            residuals.sort_by(|a, b| a.1.total_cmp(&b.1));
            let mut below = 0;
            for tied in residuals.chunk_by(|a, b| a.1 == b.1) {
                let stretch =
                    (below as f64 / residuals.len() as f64, tied.len() as f64 / residuals.len() as f64);
                tied.iter().for_each(|&(cell, _)| stretches[cell] = stretch);
                below += tied.len();
            }
        }
        runner.run(&Resampler { fit: self, truth, stretches, replicates }, replicates.count)
    }
}
