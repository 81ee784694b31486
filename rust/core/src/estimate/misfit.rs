//! Cheap signs that a maximum may not be the only one.
//!
//! A second maximum comes from a sample that no member of the family fits well, such as a mixture.
//! The limits here are empirical: samples from the model seldom pass them, and such mixtures do.

use super::fit::Fit;
use super::scan::LARGE_SAMPLE;
use crate::model::scheme::Scheme;
use crate::numeric::jet::SHAPE;

/// With fewer blocks than this, a second local maximum is likely enough to look for in any case.
const SMALL_SAMPLE: usize = 20;
/// The fitted and empirical CDFs are compared at the octiles, since every value would cost a Newton step.
const PARTS: usize = 8;
/// For the first two octiles: a share of the expected probability below them that chance seldom gives.
const CROWDED_SHARES: [f64; 2] = [0.1, 0.35];
/// A long record shows up any slight misfit, but a second maximum needs a gross one.
const LEAST_GAP: f64 = 0.08;
/// Of √n times the largest gap. Samples from a GEV almost never pass it.
const GEV_DISTANCE: f64 = 1.0;
/// The same for a GPD, which has one parameter fewer to close the gap with.
const GPD_DISTANCE: f64 = 1.3;
/// The same for the maxima of deeper blocks, which the fit follows less closely.
const R_LARGEST_DISTANCE: f64 = 1.5;
/// Of that distance times the ratio of the shape's standard error to its usual (1 + ξ)/√n.
/// Two maxima close together leave a smaller gap, but flatten the likelihood between them.
const FLAT_DISTANCE: f64 = 1.0;
/// In log-likelihood for each block. A maximum at a short tail is seldom farther above the edge at shape −1.
const NEAR_EDGE: f64 = 0.15;
/// A fit below this shape is near that edge because its own tail is short.
const SHORT_TAIL: f64 = -0.25;

impl Fit {
    /// Whether the maximum that the solver is at is in doubt. A `tolerance` below 1 doubts more.
    pub(super) fn may_have_another_maximum(&mut self, tolerance: f64) -> bool {
        // The misfit ranks the values as equally likely, so it would send every weighted fit on a scan.
        if !self.model.weights.is_empty() {
            return false;
        }
        self.fits_poorly(tolerance) && !(self.n() >= LARGE_SAMPLE && self.has_lone_maximum())
    }

    fn fits_poorly(&mut self, tolerance: f64) -> bool {
        let n = self.model.blocks.n;
        if n < SMALL_SAMPLE {
            return true;
        }
        if !self.model.design.is_stationary() || self.model.design.terms[SHAPE].span.is_empty() {
            return false;
        }
        if self.model.is_process() {
            // The measure below is for values that follow the family's own law.
            return true;
        }
        let scheme = self.model.scheme;
        let gauge = self.model.gauge;
        let point = self.model.points.get(0);
        let law = self.model.law;
        let cdf = |x: f64| match scheme {
            Scheme::Blocks => (-(-law.reduce(x, &point)).exp()).exp(),
            Scheme::Excesses => 1.0 - (-point.reduce(x)).exp(),
        };
        let values = self.model.ascending();
        let below_lowest = if scheme == Scheme::Blocks { cdf(values[0] - gauge.half) } else { 0.0 };
        let mut gap = 0.0f64;
        for part in 1..PARTS {
            let rank = part * n / PARTS;
            let value = values[rank];
            let upper = cdf(value + gauge.half);
            // A much heavier tail, which piles its mass on the lowest values, may then fit better.
            let is_crowded = |share: &f64| (upper - below_lowest) * (n as f64) < share * rank as f64;
            if CROWDED_SHARES.get(part - 1).is_some_and(is_crowded) {
                return true;
            }
            if value >= gauge.limit {
                // Rounded values are compared at the upper edge of their cell.
                let count = if gauge.half > 0.0 {
                    values.partition_point(|&x| x <= value) as f64
                } else {
                    rank as f64 + 0.5
                };
                gap = gap.max((count / n as f64 - upper).abs());
            }
        }
        if gap < tolerance * LEAST_GAP {
            return false;
        }
        let distance = gap * (n as f64).sqrt() / tolerance;
        let limit = match scheme {
            Scheme::Excesses => GPD_DISTANCE,
            Scheme::Blocks if self.model.blocks.r == 1 => GEV_DISTANCE,
            Scheme::Blocks => R_LARGEST_DISTANCE,
        };
        if distance > limit {
            return true;
        }
        let usual_error = (1.0 + point.shape) / (n as f64).sqrt();
        law.is_limit()
            && point.shape > SHORT_TAIL
            && distance * self.shape_error() > FLAT_DISTANCE * usual_error
            && self.solver.current.value - self.value_at_edge() < NEAR_EDGE * n as f64 / tolerance
    }

    fn value_at_edge(&mut self) -> f64 {
        let estimate = self.beta.clone();
        let value = self.move_to_edge();
        self.beta = estimate;
        self.model.locate(&self.beta);
        value
    }

    /// The standard error of a constant shape, which is the last coefficient.
    fn shape_error(&self) -> f64 {
        let covariance = self.solver.current.covariance();
        covariance.and_then(|covariance| covariance.last().copied()).map_or(f64::INFINITY, f64::sqrt)
    }
}
