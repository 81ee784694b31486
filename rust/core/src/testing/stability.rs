//! Likelihood ratio tests of max-stability.

use super::stability_model::Rows;
use super::verdict::{Tails, Verdict, observe};
use crate::bootstrap::parametric::{Scratch, Statistic};
use crate::engine::driver::Runner;
use crate::engine::replicates::Replicates;
use crate::error::{Error, Failure, Result, require, require_count};
use crate::estimate::fit::Fit;
use crate::model::scheme::Scheme;
use crate::model::spec::{Parameter, Spec};
use crate::numeric::gamma::chi_square_tail;
use crate::numeric::jet::SHAPE;
use crate::numeric::newton::{Newton, Outcome};
use crate::numeric::quadratic::Quadratic;
use crate::numeric::sorted::sort;
use crate::sample::recording::Recording;

const MIN_ROWS: usize = 8;
const LOWEST_SHAPE: f64 = -0.99;
/// Far enough along the ridge that the ratio is within about 1e-4 of its limit.
const HIGHEST_SHAPE: f64 = 1e4;
/// The cap where the ridge ends in a spike, on which the likelihood is unbounded.
const CAPPED_SHAPE: f64 = 1.5;

/// The test that the largest of each `m` maxima follows the m-th power of their law.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MaxStability {
    /// How many maxima make a row.
    pub m: usize,
    /// The alternative, 1 to 3, which is also its degrees of freedom.
    pub alternative: usize,
    /// Rounding and censoring.
    pub recording: Recording,
    /// Use the published likelihood for rounded data, which rejects too often, not the exact one.
    pub published: bool,
    /// Calibrate by the parametric bootstrap, not by χ².
    pub bootstrap: bool,
}

impl MaxStability {
    /// Tests `maxima`, which are whole rows in any order within each.
    pub fn run(&self, maxima: &[f64], replicates: Replicates, runner: &mut Runner) -> Result<Verdict> {
        self.run_with(None, maxima, replicates, runner)
    }

    /// `known` is the plain GEV fit of the same maxima, if one has been made.
    pub(crate) fn run_with(
        &self,
        known: Option<&Fit>,
        maxima: &[f64],
        replicates: Replicates,
        runner: &mut Runner,
    ) -> Result<Verdict> {
        require((1..=3).contains(&self.alternative), "the alternative must be 1, 2 or 3")?;
        let whole = self.m >= 2 && maxima.len().is_multiple_of(self.m) && !maxima.iter().any(|x| x.is_nan());
        require(whole, "the test needs whole rows of at least two maxima")?;
        require_count("rows", maxima.len() / self.m, MIN_ROWS)?;
        let mut spec = Spec { recording: self.recording, ..Spec::new(Scheme::Blocks) };
        let fit = match known.cloned().map_or_else(|| Fit::new(maxima, 1, &spec), Ok) {
            // The ratio is still defined when the null's supremum is on the boundary.
            Err(Error::NoEstimate(Failure::ShortTail)) => {
                spec.parameters[SHAPE] = Parameter::Fixed(LOWEST_SHAPE);
                Fit::new(maxima, 1, &spec)?
            }
            other => other?,
        };
        let kept = |row: &[f64]| {
            row.iter().filter(|&&x| fit.model.units.standardize(x) >= fit.model.gauge.limit).count()
        };
        require_count(
            "rows with two values above the censoring level",
            maxima.chunks(self.m).filter(|row| kept(row) > 1).count(),
            3,
        )?;
        if self.bootstrap {
            return Verdict::parametric(&fit, self, Tails::Upper, replicates, runner);
        }
        let ratio = observe(&fit, self, replicates)?;
        Verdict::asymptotic(ratio, chi_square_tail(self.alternative, ratio))
    }

    /// Each hypothesis starts from the maximum of the one nested in it, so the ratios cannot fall.
    fn ratio(&self, mut rows: Rows, mut x: [f64; 6]) -> f64 {
        let mut solver = Newton::new(Quadratic::dense(6));
        let lowest = (2.0 + LOWEST_SHAPE).ln().min(x[SHAPE]);
        let (mut null, mut best) = (f64::NAN, f64::NEG_INFINITY);
        for own in 0..=self.alternative {
            let shared = rows.of_maxima(&x);
            x[3..].copy_from_slice(&shared);
            rows.own = own;
            solver.held.iter_mut().enumerate().for_each(|(k, held)| *held = k >= 3 + own);
            let start = x;
            for cap in [HIGHEST_SHAPE, CAPPED_SHAPE] {
                x = start;
                [SHAPE, 3 + SHAPE]
                    .into_iter()
                    .for_each(|k| solver.bounds[k] = (lowest, (2.0 + cap).ln().max(x[k])));
                if solver.maximize(&mut rows, &mut x) == Outcome::BadStart && own == 0 {
                    return f64::NAN;
                }
                if !rows.is_on_spike(&x) {
                    break;
                }
            }
            best = best.max(solver.current.value);
            null = if own == 0 { best } else { null };
        }
        2.0 * (best - null)
    }
}

impl Statistic for MaxStability {
    fn compute(&self, fit: &Fit, scratch: &mut Scratch, out: &mut [f64]) {
        let (model, n) = (&fit.model, fit.n());
        scratch.buffer.resize(2 * n, 0.0);
        let (values, arranged) = scratch.buffer.split_at_mut(n);
        model.blocks.order.iter().zip(model.blocks.maxima()).for_each(|(&row, x)| values[row] = x);
        let (maxima, lower) = arranged.split_at_mut(n / self.m);
        for ((row, maximum), lower) in
            values.chunks_mut(self.m).zip(&mut *maxima).zip(lower.chunks_mut(self.m - 1))
        {
            sort(row);
            *maximum = row[self.m - 1];
            lower.copy_from_slice(&row[..self.m - 1]);
        }
        sort(maxima);
        sort(lower);

        // Both laws must have the anchor inside their support.
        let anchor =
            maxima[maxima.len() / 2].min(lower[lower.len() - 1] - model.gauge.half).max(model.gauge.limit);
        let level =
            self.recording.censor_below.map_or(f64::NEG_INFINITY, |level| model.units.standardize(level));
        let published = (self.published && model.gauge.half > 0.0).then_some(level);
        let point = model.points.get(0);
        let start = [
            point.reduce(anchor),
            (point.scale + point.shape * (anchor - point.loc)).ln(),
            (2.0 + point.shape).ln(),
            0.0,
            0.0,
            0.0,
        ];
        out[0] = self.ratio(Rows { lower, maxima, gauge: model.gauge, published, anchor, own: 0 }, start);
    }
}
